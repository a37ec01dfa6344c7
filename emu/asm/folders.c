#include "emu/asm/folders.h"

#include <ctype.h>
#include <string.h>
#include <sys/stat.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"

static void change_case(struct buffer *path, size_t from, int (*change)(int))
{
    for (size_t i = from; i < path->length; i++)
        path->data[i] = (uint8_t)change(path->data[i]);
}

static bool try_file(const struct buffer *path, struct buffer *text)
{
    struct stat status;
    struct error error;
    return stat(buffer_text(path), &status) == 0 && S_ISREG(status.st_mode) &&
           file_read(buffer_text(path), ASM_MOST_SOURCE, text, &error);
}

static bool find_in(const char *folder, size_t length, const char *name, struct buffer *text)
{
    static const char *const endings[] = {".mac", ".macro", ".copy", ".cpy", ""};
    struct buffer path = {0};
    bool found = false;
    for (size_t i = 0; !found && i < COUNT_OF(endings); i++) {
        buffer_truncate(&path, 0);
        buffer_printf(&path, "%.*s/%s%s", (int)length, folder, name, endings[i]);
        found = try_file(&path, text);
        change_case(&path, length, toupper);
        found = found || try_file(&path, text);
        change_case(&path, length, tolower);
        found = found || try_file(&path, text);
    }
    buffer_free(&path);
    return found;
}

bool asm_find_in_folders(void *context, const char *name, struct buffer *text)
{
    const struct asm_folders *folders = context;
    const char *slash = strrchr(folders->source, '/');
    if (slash ? find_in(folders->source, (size_t)(slash - folders->source), name, text)
              : find_in(".", 1, name, text))
        return true;
    for (size_t i = 0; i < folders->count; i++) {
        if (find_in(folders->folders[i], strlen(folders->folders[i]), name, text))
            return true;
    }
    return folders->fallback && folders->fallback(NULL, name, text);
}
