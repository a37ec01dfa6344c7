/* The lines that follow AT or DEFINE. Nothing takes effect before the empty line that ends them. */
#include <ctype.h>
#include <stdio.h>

#include "emu/base/memory.h"
#include "server/spy/definitions.h"
#include "server/spy/request.h"
#include "server/spy/script.h"

struct draft {
    struct stop stop;
    char name[DEFINED_NAME_CAPACITY]; /* empty for an AT */
    struct buffer lines;
    uint32_t count;
};

static bool at_terminal(const struct coupling *coupling)
{
    return !coupling->for_client && (!activity_find(coupling, NULL) || script_reading(coupling));
}

/* Where no lines can follow, an AT is a plain lasting stop. */
void draft_macro(struct coupling *coupling, const struct stop *stop)
{
    if (!at_terminal(coupling)) {
        stops_add(coupling, stop);
        return;
    }
    coupling->draft = memory_new(1, sizeof *coupling->draft);
    coupling->draft->stop = *stop;
}

void draft_definition(struct coupling *coupling, const char *name)
{
    if (!at_terminal(coupling)) {
        spy_refuse(coupling, "DEFINE READS THE LINES THAT FOLLOW: TYPE IT AT THE PROMPT");
        return;
    }
    coupling->draft = memory_new(1, sizeof *coupling->draft);
    snprintf(coupling->draft->name, sizeof coupling->draft->name, "%s", name);
}

void draft_discard(struct coupling *coupling)
{
    if (coupling->draft) {
        stop_release(&coupling->draft->stop);
        buffer_free(&coupling->draft->lines);
        memory_free(coupling->draft);
        coupling->draft = NULL;
    }
}

static void finish(struct coupling *coupling)
{
    struct draft *draft = coupling->draft;
    struct blob *lines = draft->count > 0 ? blob_new(draft->lines.data, draft->lines.length) : NULL;

    if (draft->name[0]) {
        if (lines)
            definitions_set(coupling, draft->name, lines);
        blob_release(lines);
    } else {
        struct stop stop = draft->stop;
        draft->stop.guard = NULL;
        stop.macro = lines;
        stops_add(coupling, &stop);
    }
    draft_discard(coupling);
}

void draft_take(struct coupling *coupling, const char *line)
{
    struct draft *draft = coupling->draft;
    struct words words = words_of(line);

    if (words_ended(&words)) {
        finish(coupling);
        return;
    }
    if (draft->count >= MOST_MACRO_LINES) {
        spy_refuse(coupling, "THERE ARE %d LINES ALREADY: END THEM WITH AN EMPTY ONE",
                   MOST_MACRO_LINES);
        return;
    }
    bool quoted = false;
    for (const char *at = words_rest(&words); *at; at++) {
        if (*at == '\'')
            quoted = !quoted && quote_opens(line, at);
        buffer_add_byte(&draft->lines, (uint8_t)(quoted ? *at : toupper((unsigned char)*at)));
    }
    buffer_add_byte(&draft->lines, '\n');
    draft->count++;
}

void draft_state(struct coupling *coupling, struct state *state)
{
    bool drafting = coupling->draft != NULL;

    if (!STATE_FIELD(state, drafting, 1))
        return;
    if (!coupling->draft)
        coupling->draft = memory_new(1, sizeof *coupling->draft);
    stop_state(coupling, &coupling->draft->stop, state);
    state_text(state, coupling->draft->name, sizeof coupling->draft->name);
    state_buffer(state, &coupling->draft->lines);
    STATE_FIELD(state, coupling->draft->count, 4);
}
