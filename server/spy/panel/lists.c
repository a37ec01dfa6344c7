/* The panel's panes of stops and of calls. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/panel/picture.h"
#include "server/spy/where.h"

enum {
    COLUMNS_FOR_SOURCE = 48,
};

/* True, after saying so on the last row, if the list goes on beyond it. */
static bool overflows(const struct picture *picture, struct pane pane, unsigned row, size_t count,
                      const char *request)
{
    struct pen pen = pen_in(picture, pane, row);

    if (row + 1 < pane.rows || count <= pane.rows || row == 0)
        return false;
    pen_put_words(&pen, INK_RULE, phrase_of("%zu MORE: TYPE %s", count - row, request).text);
    return true;
}

void draw_stops(const struct picture *picture, struct pane pane)
{
    const struct stops *stops = &picture->coupling->stops;
    bool crowded = pane.rows == 1 && stops->count > 1;

    pane_begin(picture, pane, crowded ? phrase_of("STOPS, 1 OF %zu", stops->count).text : "STOPS");
    if (stops->count == 0)
        pane_say(picture, pane, "NONE");
    for (unsigned i = 0; i < pane.rows && i < stops->count; i++) {
        struct pen pen = pen_in(picture, pane, i);
        struct buffer text = {0};

        if (overflows(picture, pane, i, stops->count, "LIST"))
            break;
        stop_describe(picture->coupling, &stops->items[i], &text);
        for (char *tab = strchr(buffer_text(&text), '\t'); tab; tab = strchr(tab, '\t'))
            *tab = ' ';
        const char *words = buffer_text(&text);
        pen_put_words(&pen, STYLE_PINK, strncmp(words, "STOP ", 5) == 0 ? words + 5 : words);
        buffer_free(&text);
    }
}

static struct call_chain *chain_of(const struct picture *picture)
{
    struct call_chain *chain = memory_new(1, sizeof *chain);

    where_now(picture->coupling, chain);
    return chain;
}

static size_t lines_of(const struct call_chain *chain)
{
    return chain->count + (chain->end != CHAIN_WHOLE);
}

unsigned calls_rows(const struct picture *picture)
{
    struct call_chain *chain = chain_of(picture);
    size_t lines = lines_of(chain);

    memory_free(chain);
    return lines > 0 ? (unsigned)lines : 1;
}

static void draw_call(const struct picture *picture, struct pen pen, const struct open_call *call)
{
    const struct coupling *coupling = picture->coupling;
    struct place site = place_of(call->site, call->virtual);
    const struct source_line *statement = call->from_wait ? NULL : place_statement(coupling, site);
    bool has_room = pen.limit - pen.column >= COLUMNS_FOR_SOURCE;
    struct buffer text = {0};

    pen_put(&pen, INK_LABEL, "%s ", place_text(coupling, call->site, call->virtual).text);
    if (call->interrupted) {
        pen_put(&pen, STYLE_PINK, "%s ",
                machine_architecture(picture->machine)->interruptions[call->interruption].name);
    }
    if (call->from_wait)
        buffer_add_text(&text, "IN A WAIT");
    else
        place_add_name(coupling, site, &text);
    buffer_add_text(&text, call->evidence == EVIDENCE_REGISTER ? " ?" : "");
    if (has_room && statement) {
        buffer_add_text(&text, "   ");
        source_add(statement, &text);
    }
    pen_put_words(&pen, INK_VALUE, buffer_text(&text));
    buffer_free(&text);
}

static void draw_chain_end(struct pen pen, enum chain_end end)
{
    static const char *const words[] = {
        [CHAIN_LOOPS] = "THE CHAIN LOOPS",
        [CHAIN_STRAYS] = "THE CHAIN LEAVES STORAGE",
        [CHAIN_TOO_LONG] = "AND MORE",
    };

    pen_put_words(&pen, INK_RULE, words[end]);
}

void draw_calls(const struct picture *picture, struct pane pane)
{
    struct call_chain *chain = chain_of(picture);
    size_t lines = lines_of(chain);

    picture->view->shows_calls = true;
    pane_begin(picture, pane, "CALLED FROM");
    if (lines == 0)
        pane_say(picture, pane, "NO CALLER IS KNOWN");
    for (unsigned i = 0; i < pane.rows && i < lines; i++) {
        if (overflows(picture, pane, i, lines, "WHERE"))
            break;
        if (i < chain->count)
            draw_call(picture, pen_in(picture, pane, i), &chain->calls[i]);
        else
            draw_chain_end(pen_in(picture, pane, i), chain->end);
    }
    memory_free(chain);
}
