#include "server/spy/symbols/shelf.h"
#include "emu/media/cards.h"
#include "server/cp/extension.h"

#include <dirent.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/asm/folders.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/cp/devices/devices.h"
#include "server/host/builtin.h"
#include "server/site/spool.h"

enum lookup {
    FOUND,
    ABSENT,
    FAILED, /* the error tells why */
};

/* Changes the case of a path's last name to that of a file in its folder. Counts such files. */
static size_t match_case(char *path, char *name)
{
    struct buffer folder = {0};
    const struct dirent *entry;
    size_t count = 0;

    buffer_printf(&folder, "%.*s.", (int)(name - path), path);
    DIR *listing = opendir(buffer_text(&folder));
    while (listing && (entry = readdir(listing))) {
        if (strcasecmp(entry->d_name, name) == 0 && count++ == 0)
            memcpy(name, entry->d_name, strlen(name));
    }
    if (listing)
        closedir(listing);
    buffer_free(&folder);
    return count;
}

/* A typed line usually reaches SPY in capitals, so a name that is not there may be in any case. */
static enum lookup find_path(char *path, struct error *error)
{
    for (char *name = path + strspn(path, "/"); *name; name += strspn(name, "/")) {
        char *end = name + strcspn(name, "/");
        char separator = *end;

        *end = '\0';
        size_t count = access(path, F_OK) == 0 ? 1 : match_case(path, name);
        if (count > 1)
            error_format(
                error,
                "several files are called %s but for their case; type #CP SET CASE MIXED first",
                path);
        if (count != 1)
            return count == 0 ? ABSENT : FAILED;
        *end = separator;
        name = end;
    }
    return FOUND;
}

static enum lookup from_host(struct shelf *shelf, const char *typed, struct buffer *content,
                             struct error *error)
{
    char path[WORD_CAPACITY];
    struct stat status;

    snprintf(path, sizeof path, "%s", typed);
    enum lookup lookup = find_path(path, error);
    if (lookup != FOUND)
        return lookup;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) {
        error_format(error, "%s is no ordinary file; name a deck, a source or a load map", path);
        return FAILED;
    }
    const char *slash = strrchr(path, '/');
    snprintf(shelf->path, sizeof shelf->path, "%s", path);
    snprintf(shelf->title, sizeof shelf->title, "%s", slash ? slash + 1 : path);
    return file_read(path, ASM_MOST_SOURCE, content, error) ? FOUND : FAILED;
}

/* A name without a suffix. The deck goes first, since that is what was loaded. */
static enum lookup from_host_by_stem(struct shelf *shelf, const char *stem, struct buffer *content,
                                     struct error *error)
{
    static const char *const usual[] = {"obj", "ipl", "asm", "map"};
    enum lookup lookup = ABSENT;
    char name[WORD_CAPACITY];

    for (size_t i = 0; i < COUNT_OF(usual) && lookup == ABSENT; i++)
        if (snprintf(name, sizeof name, "%s.%s", stem, usual[i]) < (int)sizeof name)
            lookup = from_host(shelf, name, content, error);
    return lookup;
}

/* By its number, by its name, or with `by_stem` by what its name has before a dot. */
static bool is_called(const struct spool_file *file, const char *name, bool by_stem)
{
    size_t length = strlen(name);
    uint64_t number;

    if (by_stem)
        return strncasecmp(file->name, name, length) == 0 && file->name[length] == '.';
    return strcasecmp(file->name, name) == 0 ||
           (word_decimal(name, UINT32_MAX, &number) && number == file->id);
}

static enum lookup read_spool_file(struct shelf *shelf, struct spool *spool,
                                   const struct spool_file *file, struct buffer *content,
                                   struct error *error)
{
    struct blob *blob = spool_read(spool, file->owner, file->id, error);

    if (!blob)
        return FAILED;
    if (file->name[0])
        snprintf(shelf->title, sizeof shelf->title, "%s", file->name);
    else
        snprintf(shelf->title, sizeof shelf->title, "%04u", file->id);
    buffer_add(content, blob->data, blob->length);
    blob_release(blob);
    return FOUND;
}

/* The latest of that name. It stays in the spool. */
static enum lookup from_spool(struct shelf *shelf, const char *name, bool by_stem,
                              struct buffer *content, struct error *error)
{
    const struct user *user = shelf->coupling->espion->user;
    struct spool *spool = site_spool(user->cp->site);
    size_t count = 0;
    struct spool_file *files = spool ? spool_list(spool, user->name, &count) : NULL;

    while (count > 0 && !is_called(&files[count - 1], name, by_stem))
        count--;
    enum lookup lookup =
        count > 0 ? read_spool_file(shelf, spool, &files[count - 1], content, error) : ABSENT;
    memory_free(files);
    return lookup;
}

/* The cards of a deck as they are, and any other file as lines of UTF-8. */
static void add_content(const struct cms_file *file, const struct codepage *codepage,
                        struct buffer *content)
{
    struct cms_file cards = {.fixed = CARD_COLUMNS};
    const uint8_t *record;

    for (size_t place = 0, length;
         file->width <= CARD_COLUMNS && cms_file_next(file, &place, &record, &length);)
        cms_file_add(&cards, record, length);
    if (cards_are_text(cards.data.data, cards.data.length, codepage))
        cms_file_to_text(file, codepage, content);
    else
        buffer_add(content, cards.data.data, cards.data.length);
    cms_file_free(&cards);
}

/* With no `content`, it only learns whether the file is there. */
static enum lookup read_from_disk(const struct coupling *coupling, const char *name,
                                  const char *type, struct buffer *content)
{
    const struct vm *espion = coupling->espion;
    struct cms_name id;
    struct cms_file file;
    struct error ignored;

    if (!espion->extension->read_file || !cms_name_make(name, type, &id, &ignored))
        return ABSENT;
    enum cms_result result = espion->extension->read_file(espion, &id, &file, &ignored);
    if (result == CMS_DONE && content)
        add_content(&file, &espion->user->cp->codepage, content);
    cms_file_free(&file);
    return result == CMS_DONE ? FOUND : result == CMS_ABSENT ? ABSENT : FAILED;
}

static enum lookup from_disk_as(struct shelf *shelf, const char *name, const char *type,
                                struct buffer *content, struct error *error)
{
    enum lookup lookup = read_from_disk(shelf->coupling, name, type, content);

    snprintf(shelf->title, sizeof shelf->title, "%.8s.%.8s", name, type);
    if (lookup == FAILED)
        error_format(error, "a disk is damaged, and %s %s cannot be read; tell the operator", name,
                     type);
    return lookup;
}

/* NAME TYPE, NAME.TYPE, or NAME alone. */
static enum lookup from_disk(struct shelf *shelf, const char *typed, const char *type,
                             struct buffer *content, struct error *error)
{
    static const char *const usual[] = {"TEXT", "ASSEMBLE", "MAP"};
    struct words words = words_of(typed);
    const char *name = words_next(&words);
    char *dot = strchr(words.word, '.');
    enum lookup lookup = ABSENT;

    if (!name || !words_ended(&words))
        return ABSENT;
    if (dot && !type[0]) {
        *dot = '\0';
        type = dot + 1;
    }
    if (type[0])
        return from_disk_as(shelf, name, type, content, error);
    for (size_t i = 0; i < COUNT_OF(usual) && lookup == ABSENT; i++)
        lookup = from_disk_as(shelf, name, usual[i], content, error);
    return lookup;
}

bool shelf_fetch(struct shelf *shelf, const char *name, const char *type, struct buffer *content,
                 struct error *error)
{
    bool alone = shelf->coupling->espion->user->cp->alone;
    enum lookup lookup = ABSENT;

    if (alone && !type[0])
        lookup = from_host(shelf, name, content, error);
    if (!type[0] && lookup == ABSENT)
        lookup = from_spool(shelf, name, false, content, error);
    if (lookup == ABSENT)
        lookup = from_disk(shelf, name, type, content, error);
    if (!type[0] && lookup == ABSENT)
        lookup = from_spool(shelf, name, true, content, error);
    if (alone && !type[0] && lookup == ABSENT)
        lookup = from_host_by_stem(shelf, name, content, error);
    if (lookup == ABSENT) {
        error_format(
            error, "there is no file %s%s%s %s", name, type[0] ? " " : "", type,
            alone ? "on the host or on disk 191; give its path"
                  : "in your spool or on your disk 191; espion send puts one in your reader");
    }
    return lookup == FOUND;
}

static bool own_member(const struct shelf *shelf, const char *name, struct buffer *text)
{
    struct asm_folders folders = {.source = shelf->path};

    if (shelf->path[0])
        return asm_find_in_folders(&folders, name, text);
    return read_from_disk(shelf->coupling, name, "MACRO", text) == FOUND ||
           read_from_disk(shelf->coupling, name, "COPY", text) == FOUND;
}

bool shelf_member(const struct shelf *shelf, const char *name, struct buffer *text)
{
    if (own_member(shelf, name, text))
        return true;
    const struct builtin *file =
        shelf->macros ? builtin_find(phrase_of("%s/%s", shelf->macros, name).text) : NULL;
    if (file)
        buffer_add(text, file->data, file->length);
    return file != NULL;
}

bool shelf_has_command(const struct coupling *coupling, const char *name)
{
    return read_from_disk(coupling, name, "EXEC", NULL) == FOUND ||
           read_from_disk(coupling, name, "ASSEMBLE", NULL) == FOUND ||
           read_from_disk(coupling, name, "TEXT", NULL) == FOUND;
}
