/* Reading the file, saving it, and leaving. */
#include <string.h>
#include <sys/param.h>

#include "emu/base/words.h"
#include "server/s360/lab/editor/private.h"

enum {
    OWN_MODE = 'A',
    ANY_MODE = '*',
};

struct file_name {
    struct cms_name id;
    char mode;
};

static struct row row_of_record(const struct xedit *xedit, const uint8_t *record, size_t length)
{
    uint8_t text[LONGEST_LINE];
    length = MIN(length, sizeof text);
    for (size_t at = 0; at < length; at++)
        text[at] = xedit->files.codepage->to_latin1[record[at]];
    return row_of(text, length);
}

static bool take_records(struct xedit *xedit, const struct cms_file *file, struct error *error)
{
    if (file->width > LONGEST_LINE)
        return error_set(error, "XEDIT takes %d columns at most.", LONGEST_LINE);
    xedit->variable = !file->fixed;
    xedit->width = file->fixed ? file->fixed : LONGEST_LINE;
    const uint8_t *record;
    for (size_t place = 0, length; cms_file_next(file, &place, &record, &length);) {
        struct row row = row_of_record(xedit, record, length);
        if (!has_room(xedit, 1, row.length))
            return error_set(error, "The file is too large for this machine's storage. CP DEFINE "
                                    "STORAGE may give you more.");
        text_append(&xedit->text, &row);
    }
    return true;
}

static bool start_new_file(struct xedit *xedit, struct error *error)
{
    if (!has_room(xedit, 1, 0))
        return error_set(error,
                         "There is not enough storage. CP DEFINE STORAGE may give you more.");
    struct row empty = row_of("", 0);
    xedit->width = CARD_WIDTH;
    text_append(&xedit->text, &empty);
    text_line(&xedit->text, 1)->origin = ORIGIN_ADDED;
    say(xedit, "This is a new file.");
    return true;
}

/* A file of another disk is saved there only if that was named, and may be written. */
bool load_file(struct xedit *xedit, char mode, struct error *error)
{
    const struct xedit_files *files = &xedit->files;
    struct error objection;
    bool named = mode != ANY_MODE && files->may_write(files->context, mode, &objection);
    xedit->mode = (char)(named ? mode : OWN_MODE);
    struct cms_file file;
    enum cms_result result = files->read(files->context, &xedit->id, &mode, &file, error);
    bool loaded = result == CMS_DONE ? take_records(xedit, &file, error)
                                     : result == CMS_ABSENT && start_new_file(xedit, error);
    if (result == CMS_DONE && mode == xedit->mode)
        xedit->fingerprint = cms_file_fingerprint(&file);
    else if (result == CMS_DONE)
        say(xedit, "This file is from disk %c. Saving it makes a copy of your own.", mode);
    cms_file_free(&file);
    if (!files->may_write(files->context, xedit->mode, &objection))
        refuse_for(xedit, &objection);
    xedit->text.current = MIN(xedit->text.count, 1);
    return loaded;
}

/* What is left out, or is an equals sign, stays as it is in `name`. */
static bool take_name(struct xedit *xedit, const char *operands, struct file_name *name)
{
    struct words words = words_of(operands);
    char parts[2][WORD_CAPACITY];
    for (size_t i = 0; i < 2; i++) {
        const char *word = words_next(&words);
        if (!word || strcmp(word, "=") == 0)
            word = i == 0 ? name->id.name : name->id.type;
        memcpy(parts[i], word, strlen(word) + 1);
    }
    struct error error;
    if (!cms_name_make(parts[0], parts[1], &name->id, &error))
        return refuse_for(xedit, &error);
    const char *mode = words_next(&words);
    if (mode && strlen(mode) > 2)
        return refuse(xedit, "%s is not a mode, as A is.", mode);
    if (mode && strcmp(mode, "=") != 0)
        name->mode = mode[0];
    return no_operands(xedit, words_rest(&words));
}

/* An empty last line is left out if it was only added, as by the Enter after the one before. */
static struct cms_file file_of_text(const struct xedit *xedit)
{
    const struct text *text = &xedit->text;
    struct cms_file file = {.fixed = xedit->variable ? 0 : xedit->width};
    unsigned count = text->count - (text_line(text, text->count)->origin != ORIGIN_OLD);
    for (unsigned number = 1; number <= count; number++) {
        struct row row = text_row(text, number);
        for (unsigned at = 0; at < row.length; at++)
            row.text[at] = xedit->files.codepage->to_ebcdic[row.text[at]];
        cms_file_add(&file, row.text, row.length);
    }
    return file;
}

static bool is_own_file(const struct xedit *xedit, const struct file_name *name)
{
    return strcmp(name->id.name, xedit->id.name) == 0 &&
           strcmp(name->id.type, xedit->id.type) == 0 && name->mode == xedit->mode;
}

/* Nothing is overwritten unasked, but the very file that was read. */
static bool may_replace(struct xedit *xedit, const struct file_name *name)
{
    struct cms_file there;
    struct error ignored;
    char mode = name->mode;
    if (xedit->files.read(xedit->files.context, &name->id, &mode, &there, &ignored) != CMS_DONE)
        return true;
    uint64_t fingerprint = cms_file_fingerprint(&there);
    cms_file_free(&there);
    if (!is_own_file(xedit, name) || !xedit->fingerprint)
        return refuse(xedit,
                      "You have a file %s %s already. SSAVE or FFILE replaces it; or give "
                      "SAVE another name.",
                      name->id.name, name->id.type);
    return fingerprint == xedit->fingerprint ||
           refuse(xedit,
                  "%s was changed elsewhere since you opened it. SSAVE or FFILE replaces "
                  "that; or give SAVE another name.",
                  xedit->title);
}

static bool save(struct xedit *xedit, const char *operands, bool anyway)
{
    struct file_name name = {xedit->id, xedit->mode};
    struct error error;
    if (!take_name(xedit, operands, &name))
        return false;
    if (!xedit->files.may_write(xedit->files.context, name.mode, &error))
        return refuse_for(xedit, &error);
    if (!anyway && !may_replace(xedit, &name))
        return false;
    struct cms_file file = file_of_text(xedit);
    unsigned records = file.records;
    uint64_t fingerprint = cms_file_fingerprint(&file);
    bool written =
        records && xedit->files.write(xedit->files.context, &name.id, name.mode, &file, &error);
    cms_file_free(&file);
    if (records == 0)
        return refuse(xedit, "A file needs at least one line. Type one, or QQUIT.");
    if (!written)
        return refuse_for(xedit, &error);
    if (is_own_file(xedit, &name)) {
        xedit->fingerprint = fingerprint;
        xedit->has_written = true;
        text_set_saved(&xedit->text, true);
    }
    say(xedit, "%s %s %c is saved.", name.id.name, name.id.type, name.mode);
    return true;
}

static bool leave(struct xedit *xedit)
{
    xedit->request = XEDIT_ENDS;
    return true;
}

bool verb_save(struct xedit *xedit, const char *operands)
{
    return save(xedit, operands, false);
}

bool verb_save_anyway(struct xedit *xedit, const char *operands)
{
    return save(xedit, operands, true);
}

bool verb_file(struct xedit *xedit, const char *operands)
{
    return save(xedit, operands, false) && leave(xedit);
}

bool verb_file_anyway(struct xedit *xedit, const char *operands)
{
    return save(xedit, operands, true) && leave(xedit);
}

bool verb_end(struct xedit *xedit, const char *operands)
{
    return no_operands(xedit, operands) && (xedit_is_saved(xedit) || save(xedit, "", false)) &&
           leave(xedit);
}

bool verb_quit(struct xedit *xedit, const char *operands)
{
    if (!xedit_is_saved(xedit))
        return refuse(xedit, "Your changes are not saved. FILE keeps them, and QQUIT loses them.");
    return verb_cancel(xedit, operands);
}

bool verb_cancel(struct xedit *xedit, const char *operands)
{
    return no_operands(xedit, operands) && leave(xedit);
}

static bool insert_records(struct xedit *xedit, const struct cms_file *file)
{
    const uint8_t *record;
    size_t characters = 0;
    for (size_t place = 0, length; cms_file_next(file, &place, &record, &length);) {
        unsigned used = row_of_record(xedit, record, length).length;
        if (used > xedit->width || length > LONGEST_LINE)
            return refuse(xedit, "That file has a line wider than %u columns.", xedit->width);
        characters += used;
    }
    if (!has_room(xedit, file->records, characters))
        return false;
    unsigned first = MIN(xedit->text.current, xedit->text.count) + 1;
    unsigned number = first;
    for (size_t place = 0, length; cms_file_next(file, &place, &record, &length);) {
        struct row row = row_of_record(xedit, record, length);
        text_insert(&xedit->text, number++, &row);
    }
    place_cursor(xedit, first, 0);
    say(xedit, "%u line%s added.", file->records, file->records == 1 ? "" : "s");
    return true;
}

bool verb_get(struct xedit *xedit, const char *operands)
{
    struct file_name name = {xedit->id, ANY_MODE};
    if (!operands[strspn(operands, " ")])
        return refuse(xedit, "Name the file whose lines are to go after the current one.");
    if (!take_name(xedit, operands, &name))
        return false;
    struct cms_file file;
    struct error error;
    if (xedit->files.read(xedit->files.context, &name.id, &name.mode, &file, &error) != CMS_DONE)
        return refuse_for(xedit, &error);
    bool inserted = insert_records(xedit, &file);
    cms_file_free(&file);
    return inserted;
}

bool verb_erase(struct xedit *xedit, const char *operands)
{
    struct words words = words_of(operands);
    struct file_name name = {xedit->id, xedit->mode};
    struct error error;
    words_next(&words);
    if (words_ended(&words))
        return refuse(xedit, "ERASE takes the name and type of a file.");
    if (!take_name(xedit, operands, &name))
        return false;
    if (!xedit->files.erase(xedit->files.context, &name.id, name.mode, &error))
        return refuse_for(xedit, &error);
    if (is_own_file(xedit, &name))
        text_set_saved(&xedit->text, false);
    say(xedit, "%s %s is erased.", name.id.name, name.id.type);
    return true;
}
