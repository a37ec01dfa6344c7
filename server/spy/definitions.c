#include "server/spy/definitions.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/site/site.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/script.h"

static const struct file_format format = {"ESPNDEFS", 1, "file of defined requests"};

struct definition {
    char name[DEFINED_NAME_CAPACITY];
    struct blob *lines;
};

struct definitions {
    struct definition items[MOST_DEFINITIONS];
    uint32_t count;
    bool unreadable; /* the file is then left as it is */
    struct error error;
};

void definitions_free(struct definitions *definitions)
{
    for (size_t i = 0; definitions && i < MOST_DEFINITIONS; i++)
        blob_release(definitions->items[i].lines);
    memory_free(definitions);
}

static void definitions_state(struct definitions *definitions, struct state *state)
{
    STATE_FIELD(state, definitions->count, 4);
    state_require(state, definitions->count <= MOST_DEFINITIONS);
    for (size_t i = 0; i < definitions->count && state_sound(state); i++) {
        struct definition *definition = &definitions->items[i];
        state_text(state, definition->name, sizeof definition->name);
        state_blob(state, &definition->lines);
        state_require(state, definition->lines != NULL);
    }
}

/* Null under `espion run`, where nothing is kept. */
static char *path_of(const struct coupling *coupling)
{
    const struct user *user = coupling->espion->user;

    return site_path(user->cp->site, "users/%s.spy", user->name);
}

static bool read_file(struct definitions *definitions, const char *path, struct error *error)
{
    struct buffer content = {0};
    uint32_t version;

    if (!file_read(path, DEFINITIONS_MOST_BYTES, &content, error)) {
        bool absent = errno == ENOENT;
        buffer_free(&content);
        return absent || error_set(error, "the file cannot be read");
    }
    struct reader body = reader_over(content.data, content.length);
    bool sound = file_unseal(&format, &body, &version, error);
    if (sound) {
        struct state state = state_loading(body.at, body.left);
        definitions_state(definitions, &state);
        sound = state_sound(&state) || error_set(error, "the file is damaged");
    }
    buffer_free(&content);
    return sound;
}

/* Another level of SPY may have changed the file, so it is read `afresh` before it is written. */
static struct definitions *definitions_of(struct coupling *coupling, bool afresh)
{
    if (coupling->definitions && !afresh)
        return coupling->definitions;
    char *path = path_of(coupling);
    if (path || !coupling->definitions) {
        definitions_free(coupling->definitions);
        coupling->definitions = memory_new(1, sizeof *coupling->definitions);
    }
    struct definitions *definitions = coupling->definitions;
    if (path && !read_file(definitions, path, &definitions->error)) {
        definitions->unreadable = true;
        definitions->count = 0;
    }
    memory_free(path);
    return definitions;
}

static bool readable(struct coupling *coupling, const struct definitions *definitions)
{
    return !definitions->unreadable ||
           spy_refuse(coupling, "YOUR DEFINED REQUESTS: %s. ASK THE OPERATOR ABOUT users/%s.spy",
                      definitions->error.message, coupling->espion->user->name);
}

static struct definition *find(struct definitions *definitions, const char *name)
{
    for (size_t i = 0; i < definitions->count; i++)
        if (strcmp(definitions->items[i].name, name) == 0)
            return &definitions->items[i];
    return NULL;
}

static bool call_abbreviated(struct coupling *coupling, const char *word, const char *arguments)
{
    struct definitions *definitions = definitions_of(coupling, false);
    struct blob *lines = NULL;
    struct buffer names = {0};
    size_t count = 0;

    for (size_t i = 0; i < definitions->count; i++) {
        if (strncmp(definitions->items[i].name, word, strlen(word)) == 0) {
            buffer_printf(&names, "%s%s", count++ > 0 ? ", " : "", definitions->items[i].name);
            lines = definitions->items[i].lines;
        }
    }
    if (count == 1)
        script_start_defined(coupling, lines, arguments);
    else if (count > 1)
        spy_refuse(coupling, "%s IS AMBIGUOUS: TYPE MORE OF %s", word, buffer_text(&names));
    buffer_free(&names);
    return count > 0;
}

bool definitions_begin(struct coupling *coupling, const char *word)
{
    const struct definitions *definitions = definitions_of(coupling, false);

    for (size_t i = 0; i < definitions->count; i++)
        if (strncmp(definitions->items[i].name, word, strlen(word)) == 0)
            return true;
    return false;
}

bool definitions_call(struct coupling *coupling, const char *word, bool abbreviated,
                      const char *arguments)
{
    if (abbreviated)
        return call_abbreviated(coupling, word, arguments);
    const struct definition *definition = find(definitions_of(coupling, false), word);
    if (definition)
        script_start_defined(coupling, definition->lines, arguments);
    return definition != NULL;
}

static void save(struct coupling *coupling)
{
    struct buffer content = {0};
    struct state state = state_saving(&content);
    char *path = path_of(coupling);
    struct error error;

    file_begin(&format, &content);
    definitions_state(coupling->definitions, &state);
    file_seal(&content);
    if (path && content.length > DEFINITIONS_MOST_BYTES) {
        spy_refuse(coupling, "DEFINED REQUESTS MAY TAKE %dK IN ALL: CLEAR SOME",
                   DEFINITIONS_MOST_BYTES / 1024);
        definitions_of(coupling, true);
    } else if (path && !file_replace(path, content.data, content.length, 0600, &error)) {
        spy_refuse(coupling,
                   "THAT LASTS ONLY UNTIL LOGSPY, AS IT CANNOT BE KEPT: TELL THE OPERATOR");
        user_log(coupling->espion->user, "%s", error.message);
    }
    buffer_free(&content);
    memory_free(path);
}

static void forget(struct definitions *definitions, struct definition *definition)
{
    struct definition *last = &definitions->items[--definitions->count];

    blob_release(definition->lines);
    memmove(definition, definition + 1, (size_t)(last - definition) * sizeof *definition);
    last->lines = NULL;
}

void definitions_set(struct coupling *coupling, const char *name, struct blob *lines)
{
    struct definitions *definitions = definitions_of(coupling, true);
    struct definition *old = name ? find(definitions, name) : NULL;

    if (!readable(coupling, definitions))
        return;
    if (name && !old && !lines) {
        spy_refuse(coupling, "%s IS NOT DEFINED: LIST DEFINE SHOWS WHAT IS", name);
        return;
    }
    if (lines && !old && definitions->count == MOST_DEFINITIONS) {
        spy_refuse(coupling, "%d REQUESTS ARE DEFINED ALREADY: CLEAR SOME", MOST_DEFINITIONS);
        return;
    }
    while (!name && definitions->count > 0)
        forget(definitions, definitions->items);
    if (old)
        forget(definitions, old);
    if (name && lines) {
        struct definition *definition = &definitions->items[definitions->count++];
        snprintf(definition->name, sizeof definition->name, "%s", name);
        definition->lines = blob_retain(lines);
    }
    save(coupling);
}

size_t definitions_list(struct coupling *coupling, const char *name)
{
    struct definitions *definitions = definitions_of(coupling, false);
    size_t listed = 0;

    if (!readable(coupling, definitions))
        return 1;
    for (size_t i = 0; i < definitions->count; i++) {
        if (!name || strcmp(name, definitions->items[i].name) == 0) {
            spy_say(coupling, "DEFINE %s", definitions->items[i].name);
            script_list(coupling, definitions->items[i].lines);
            listed++;
        }
    }
    return listed;
}

static bool is_name(const char *word)
{
    size_t length = word ? strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789") : 0;

    return length > 0 && length < DEFINED_NAME_CAPACITY && !word[length] && isalpha(word[0]);
}

void request_define(struct request *request)
{
    struct coupling *coupling = request->coupling;
    const char *word = words_next(&request->words);
    char name[DEFINED_NAME_CAPACITY];

    if (!is_name(word)) {
        request_bad_operand(request, word, "A NAME OF UP TO 16 LETTERS AND DIGITS");
        return;
    }
    const struct request_type *type = request_type_named(coupling, word);
    snprintf(name, sizeof name, "%s", word);
    if (type && strcmp(type->name, name) == 0 && !request_gives_way(type))
        spy_refuse(coupling, "%s IS ONE OF SPY'S OWN REQUESTS: CHOOSE ANOTHER NAME", name);
    else if (request_ended(request) && readable(coupling, definitions_of(coupling, true)))
        draft_definition(coupling, name);
}
