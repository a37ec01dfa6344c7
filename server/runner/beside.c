#include "server/runner/beside.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "emu/base/phrase.h"

struct search {
    const struct build_options *options;
    const char *source;
    enum beside_kind kind;
    struct found_file *file;
};

static const char *const endings[][7] = {
    [BESIDE_MEMBER] = {".mac", ".macro", ".copy", ".cpy", ""},
    [BESIDE_TEXT] = {".txt"},
    [BESIDE_PROGRAM] = {".asm", ".mlc", ".hlasm", ".obj", "", ".txt"},
    [BESIDE_DATA] = {"", ".data", ".dat", ".txt"},
    [BESIDE_DD_FILE] = {".data", ".dat", ".txt"},
};

static const char *without_dot(const char *path)
{
    return strncmp(path, "./", 2) ? path : path + 2;
}

static bool try_path(const struct search *search)
{
    const char *path = buffer_text(&search->file->path);
    struct stat status;
    struct error error;
    if (search->kind != BESIDE_MEMBER && !strcmp(without_dot(path), without_dot(search->source)))
        return false;
    if (!search->options->files.read && (stat(path, &status) != 0 || !S_ISREG(status.st_mode)))
        return false;
    buffer_truncate(&search->file->content, 0);
    return build_read(search->options, path, &search->file->content, &error);
}

static void change_case(struct buffer *path, size_t from, int (*change)(int))
{
    for (size_t i = from; i < path->length; i++)
        path->data[i] = (uint8_t)change(path->data[i]);
}

static bool try_folder(const struct search *search, const char *folder, size_t length,
                       const char *name)
{
    struct buffer *path = &search->file->path;
    for (const char *const *ending = endings[search->kind]; *ending; ending++) {
        buffer_truncate(path, 0);
        buffer_printf(path, "%.*s/%s%s", (int)length, folder, name, *ending);
        if (try_path(search))
            return true;
        change_case(path, length, toupper);
        if (try_path(search))
            return true;
        change_case(path, length, tolower);
        if (try_path(search))
            return true;
    }
    return false;
}

static bool try_libraries(const struct search *search, const char *name)
{
    for (size_t i = 0; i < search->options->folder_count; i++) {
        const char *folder = search->options->folders[i];
        if (try_folder(search, folder, strlen(folder), name))
            return true;
    }
    return false;
}

static bool try_name(const struct search *search, const char *name)
{
    const char *slash = strrchr(search->source, '/');
    return (slash ? try_folder(search, search->source, (size_t)(slash - search->source), name)
                  : try_folder(search, ".", 1, name)) ||
           try_libraries(search, name);
}

/* A folder of the options that is called as the library is. */
static bool try_library(const struct search *search, const char *library, const char *member)
{
    for (size_t i = 0; i < search->options->folder_count; i++) {
        const char *folder = search->options->folders[i];
        size_t length = strlen(folder);
        while (length > 1 && folder[length - 1] == '/')
            length--;
        size_t start = length;
        while (start > 0 && folder[start - 1] != '/')
            start--;
        if (length - start == strlen(library) &&
            !strncasecmp(folder + start, library, length - start) &&
            try_folder(search, folder, length, member))
            return true;
    }
    return false;
}

static const char *next_qualifier(const char *name)
{
    const char *dot = strchr(name, '.');
    return dot ? dot + 1 : NULL;
}

static bool try_data_set(const struct search *search, const char *name)
{
    struct data_set_name parts = jcl_split_name(name);
    if (!*parts.member) {
        for (const char *rest = name; rest; rest = next_qualifier(rest))
            if (try_name(search, rest))
                return true;
        return false;
    }
    if (try_name(search, name))
        return true;
    for (const char *rest = parts.library; rest; rest = next_qualifier(rest))
        if (try_name(search, phrase_of("%s/%s", rest, parts.member).text) ||
            try_library(search, rest, parts.member))
            return true;
    return try_name(search, parts.member);
}

bool beside_find(const struct build_options *options, const char *source, const char *name,
                 enum beside_kind kind, struct found_file *file)
{
    struct search search = {options, source, kind, file};
    *file = (struct found_file){0};
    if (kind == BESIDE_MEMBER ? try_name(&search, name)
        : kind == BESIDE_TEXT ? try_libraries(&search, name)
                              : jcl_is_name(name) && try_data_set(&search, name))
        return true;
    found_file_free(file);
    return false;
}

void found_file_free(struct found_file *file)
{
    buffer_free(&file->path);
    buffer_free(&file->content);
}
