#include "server/host/builtin.h"

#include <string.h>

#include "emu/asm/records.h"

static const struct builtin *find_in(const char *folder, const char *name)
{
    size_t length = strlen(folder);
    for (const struct builtin *file = builtin_files; file->name; file++) {
        if (!strncmp(file->name, folder, length) && !strcmp(file->name + length, name))
            return file;
    }
    return NULL;
}

const struct builtin *builtin_find(const char *name)
{
    return find_in("", name);
}

struct symbols *builtin_symbols(const char *system)
{
    const struct builtin *file = find_in("symbols/", system);
    struct error error;
    return file ? symbols_unpack(file->data, file->length, &error) : NULL;
}

bool builtin_macro(void *context, const char *name, struct buffer *text)
{
    (void)context;
    const struct builtin *file = find_in("macros/", name);
    if (file)
        buffer_add(text, file->data, file->length);
    return file != NULL;
}
