#include "emu/debraine/asm/links.h"

#include "emu/asm/limits.h"
#include "emu/asm/spelling.h"
#include "emu/base/bytes.h"
#include "emu/base/memory.h"

struct checker {
    const struct debraine_files *files;
    const struct codepage *codepage;
    struct buffer *messages;
    unsigned count;
};

static const uint8_t *name_of(const struct debraine_file *file)
{
    return file->tables.data + TABLES_NAME;
}

static struct phrase text_of(const struct checker *checker, const uint8_t *name)
{
    return debraine_name_text(checker->codepage, name);
}

static const struct debraine_file *file_named(const struct debraine_files *files,
                                              const uint8_t *name)
{
    for (size_t i = 0; i < files->count; i++) {
        if (!memcmp(name_of(&files->items[i]), name, FILE_NAME_SIZE))
            return &files->items[i];
    }
    return NULL;
}

static bool has_entry(const struct debraine_file *file, const uint8_t *name)
{
    const uint8_t *entry;
    for (size_t i = 0; (entry = debraine_entry(&file->tables, i)); i++) {
        if (!memcmp(entry, name, FILE_NAME_SIZE))
            return true;
    }
    return false;
}

/* In the manner of the assembler's own messages, for the statement at that local address. */
static void complain(struct checker *checker, const struct debraine_file *file, uint32_t address,
                     struct phrase cause, struct phrase remedy)
{
    if (checker->count++ >= ASM_MOST_MESSAGES)
        return;
    struct symbols *symbols = debraine_symbols(&file->tables);
    const struct source_line *line = symbols_line_at(symbols, address);
    if (line)
        buffer_printf(checker->messages, "%s:%u: error: %s\n%5u | %s\n", line->file, line->number,
                      cause.text, line->number, line->text);
    else
        buffer_printf(checker->messages, "error: %s\n", cause.text);
    buffer_printf(checker->messages, "      = %s\n", remedy.text);
    symbols_release(symbols);
}

static bool is_like(const struct checker *checker, const char *wanted, const uint8_t *name)
{
    struct phrase text = text_of(checker, name);
    struct spelling spelling = spelling_of(wanted);
    spelling_offer(&spelling, text.text);
    return spelling.best != NULL;
}

static struct phrase remedy_for_file(const struct checker *checker, const char *wanted)
{
    for (size_t i = 0; i < checker->files->count; i++) {
        const uint8_t *name = name_of(&checker->files->items[i]);
        if (is_like(checker, wanted, name))
            return phrase_of("did you mean %s?", text_of(checker, name).text);
    }
    return phrase_of("give the source that begins with %s START too", wanted);
}

static struct phrase remedy_for_entry(const struct checker *checker,
                                      const struct debraine_file *file, const char *wanted)
{
    struct symbols *symbols = debraine_symbols(&file->tables);
    bool defined = symbols_find(symbols, NULL, wanted, NULL) != NULL;
    symbols_release(symbols);
    const uint8_t *entry;
    for (size_t i = 0; !defined && (entry = debraine_entry(&file->tables, i)); i++) {
        if (is_like(checker, wanted, entry))
            return phrase_of("did you mean %s?", text_of(checker, entry).text);
    }
    return phrase_of("%s ENTRY %s in %s", defined ? "write" : "define it, and write", wanted,
                     text_of(checker, name_of(file)).text);
}

static void check_external(struct checker *checker, const struct debraine_file *user,
                           const uint8_t *external)
{
    const struct debraine_file *file = file_named(checker->files, external + EXTERNAL_FILE);
    if (file && has_entry(file, external + EXTERNAL_ENTRY))
        return;
    struct phrase name = text_of(checker, external + EXTERNAL_FILE);
    struct phrase entry = text_of(checker, external + EXTERNAL_ENTRY);
    struct phrase need =
        phrase_of("%s needs %s,%s", text_of(checker, name_of(user)).text, name.text, entry.text);
    uint32_t address = load_be32(external + EXTERNAL_MARK);
    if (file)
        complain(checker, user, address,
                 phrase_of("%s, and %s has no entry %s", need.text, name.text, entry.text),
                 remedy_for_entry(checker, file, entry.text));
    else
        complain(checker, user, address,
                 phrase_of("%s, and there is no file %s", need.text, name.text),
                 remedy_for_file(checker, name.text));
}

static void check_identity(struct checker *checker, const struct debraine_file *file)
{
    const uint32_t nowhere = UINT32_MAX;
    uint32_t number = load_be32(file->tables.data + TABLES_NUMBER);
    struct phrase name = text_of(checker, name_of(file));
    if (file_named(checker->files, name_of(file)) != file) {
        complain(checker, file, nowhere, phrase_of("two files are named %s", name.text),
                 phrase_of("give one of them another name in its START"));
        return;
    }
    for (const struct debraine_file *other = checker->files->items; number && other < file;
         other++) {
        if (load_be32(other->tables.data + TABLES_NUMBER) == number)
            complain(checker, file, nowhere,
                     phrase_of("%s and %s both ask for number %u",
                               text_of(checker, name_of(other)).text, name.text, number),
                     phrase_of("leave the number out of one START, and that file gets a free one"));
    }
}

unsigned debraine_check_links(const struct debraine_files *files, const struct codepage *codepage,
                              struct buffer *messages)
{
    struct checker checker = {files, codepage, messages, 0};
    for (const struct debraine_file *file = files->items; file < files->items + files->count;
         file++) {
        check_identity(&checker, file);
        const uint8_t *external;
        for (size_t i = 0; (external = debraine_external(&file->tables, i)); i++)
            check_external(&checker, file, external);
    }
    return checker.count;
}
