#include "server/site/course/bundle.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "emu/base/memory.h"
#include "emu/base/phrase.h"

struct buffer *bundle_add(struct bundle *bundle, const char *name)
{
    bundle->files =
        memory_grow(bundle->files, bundle->count, &bundle->capacity, sizeof *bundle->files);
    bundle->files[bundle->count] = (struct bundled_file){.name = memory_string(name)};
    return &bundle->files[bundle->count++].content;
}

const struct bundled_file *bundle_find(const struct bundle *bundle, const char *name)
{
    for (size_t i = 0; i < bundle->count; i++)
        if (strcasecmp(bundle->files[i].name, name) == 0)
            return &bundle->files[i];
    return NULL;
}

size_t bundle_bytes(const struct bundle *bundle)
{
    size_t bytes = 0;
    for (size_t i = 0; i < bundle->count; i++)
        bytes += bundle->files[i].content.length;
    return bytes;
}

void bundle_state(struct state *state, struct bundle *bundle)
{
    size_t count = state_integer(state, bundle->count, 4);
    for (size_t i = 0; i < count && state_require(state, count <= BUNDLE_MOST_FILES); i++) {
        char name[BUNDLE_NAME_CAPACITY] = "";
        if (!state->loading)
            (void)snprintf(name, sizeof name, "%s", bundle->files[i].name);
        state_text(state, name, sizeof name);
        state_buffer(state, state->loading ? bundle_add(bundle, name) : &bundle->files[i].content);
    }
}

void bundle_free(struct bundle *bundle)
{
    for (size_t i = 0; i < bundle->count; i++) {
        memory_free(bundle->files[i].name);
        buffer_free(&bundle->files[i].content);
    }
    memory_free(bundle->files);
    *bundle = (struct bundle){0};
}

const char *file_ending(const char *name)
{
    const char *period = strrchr(name, '.');
    return period ? period + 1 : "";
}

bool file_ends_in(const char *name, const char *endings)
{
    return strcasestr(endings, phrase_of(" %s ", file_ending(name)).text) != NULL;
}
