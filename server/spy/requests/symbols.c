/* SYMBOLS: lists the programs, chooses the current one, and loads and clears sets of symbols. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "server/spy/place.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/symbols/load.h"

struct listing {
    struct symbols *symbols;
    size_t next;
};

static void list_section(struct coupling *coupling, const struct symbol *symbol)
{
    struct phrase from = phrase_of("   FROM %s", symbol->set);
    struct phrase where =
        phrase_of("AT %s", place_text(coupling, symbol->value, symbol->virtual).text);

    spy_say(coupling, "%-8s %s LENGTH %06" PRIX64 "%s%s", symbol->name,
            symbol->kind == SYMBOL_DSECT ? "DSECT" : where.text,
            address_as_word(coupling->objet->machine, symbol->length),
            strcmp(symbol->name, coupling->program) == 0 ? " CURRENT" : "",
            symbol->set[0] ? from.text : "");
}

static enum progress step_listing(struct coupling *coupling, void *context, struct slice *slice)
{
    struct listing *listing = context;
    const struct symbol *symbol;

    (void)slice;
    while ((symbol = symbols_item(listing->symbols, listing->next++))) {
        if (symbol->kind == SYMBOL_SECTION || (symbol->kind == SYMBOL_DSECT && symbol->set[0])) {
            list_section(coupling, symbol);
            return PROGRESS_MORE;
        }
    }
    return PROGRESS_DONE;
}

static void release_listing(struct coupling *coupling, void *context)
{
    (void)coupling;
    symbols_release(((struct listing *)context)->symbols);
}

static void list_programs(struct coupling *coupling)
{
    static const struct activity_type type = {.step = step_listing, .release = release_listing};

    if (symbols_count(coupling->objet->symbols) == 0) {
        spy_say(coupling, "THE OBJET HAS NO SYMBOLS: SYMBOLS LOAD TAKES THEM FROM A FILE");
        return;
    }
    struct listing *listing = activity_start(coupling, &type, sizeof *listing);
    if (listing)
        listing->symbols = symbols_retain(coupling->objet->symbols);
}

/* By its name, or else by what that has before a dot. Null if there is none. */
static const char *set_named(const struct symbols *symbols, const char *name)
{
    const char *slash = strrchr(name, '/');
    const char *by_stem = NULL;

    name = slash ? slash + 1 : name;
    size_t length = strlen(name);
    for (size_t i = 0; length > 0 && i < symbols_count(symbols); i++) {
        const char *set = symbols_item(symbols, i)->set;
        if (strcasecmp(set, name) == 0)
            return set;
        if (!by_stem && strncasecmp(set, name, length) == 0 && set[length] == '.')
            by_stem = set;
    }
    return by_stem;
}

static void clear(struct request *request)
{
    struct coupling *coupling = request->coupling;
    const struct symbols *symbols = coupling->objet->symbols;
    struct buffer name = {0};

    if (words_ended(&request->words)) {
        symbols_install(coupling, NULL);
        return;
    }
    buffer_add_text(&name, words_rest(&request->words));
    while (name.data[name.length - 1] == ' ')
        buffer_truncate(&name, name.length - 1);
    const char *set = set_named(symbols, buffer_text(&name));
    if (set)
        symbols_install(coupling, symbols_without(symbols, set));
    else
        spy_refuse(coupling, "NO SYMBOLS CAME FROM %s: SYMBOLS ALONE LISTS THE FILES",
                   buffer_text(&name));
    buffer_free(&name);
}

/* A program that is called LOAD or CLEAR can still be chosen. */
void request_symbols(struct request *request)
{
    struct coupling *coupling = request->coupling;
    struct words ahead = request->words;
    const char *word = words_next(&ahead);

    if (!word) {
        list_programs(coupling);
        return;
    }
    const char *program =
        strcmp(word, "*") == 0 ? "" : symbols_program(coupling->objet->symbols, word);
    if (program && words_ended(&ahead)) {
        snprintf(coupling->program, sizeof coupling->program, "%s", program);
    } else if (request_accept(request, "LOAD")) {
        request_symbols_load(request);
    } else if (words_accept(&request->words, "CLEAr")) {
        clear(request);
    } else if (!program) {
        spy_refuse(coupling, "THERE IS NO PROGRAM %s: SYMBOLS ALONE LISTS THEM", word);
    } else {
        request->words = ahead;
        request_ended(request);
    }
}
