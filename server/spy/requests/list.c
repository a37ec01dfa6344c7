/* LIST and CLEAR. */
#include <limits.h>
#include <string.h>

#include "server/spy/definitions.h"
#include "server/spy/form.h"
#include "server/spy/io_trace.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/requests/stopping.h"
#include "server/spy/run.h"
#include "server/spy/script.h"

/* The first six are those of enum stop_kind. */
enum kind {
    KIND_STOP = STOP_ON + 1,
    KIND_DEFINE,
    KIND_ALL,
    KIND_MODES,
    KIND_SYMBOLS,
};

static bool request_kind(struct request *request, unsigned *kind)
{
    static const char *const kinds[] = {"BREAK", "AT",    "INSTRUCTION", "REFERENCE",
                                        "WHEN",  "ON",    "STOP",        "DEFINE",
                                        "ALL",   "MODES", "SYMBOLS",     NULL};

    if (!request_keyword(request, kinds, kind))
        return false;
    if (*kind == KIND_STOP && request_accept(request, "INSTRUCTION"))
        *kind = STOP_INSTRUCTION;
    else if (*kind == KIND_STOP && request_accept(request, "REFERENCE"))
        *kind = STOP_REFERENCE;
    return true;
}

static bool is_of_kind(const struct stop *stop, unsigned kind)
{
    return kind == KIND_ALL || kind == stop->kind ||
           (kind == KIND_STOP && (stop->kind == STOP_INSTRUCTION || stop->kind == STOP_REFERENCE));
}

void stop_describe(const struct coupling *coupling, const struct stop *stop, struct buffer *line)
{
    const struct probe *probe = &stop->probe;
    struct phrase from = place_text(coupling, probe->from, probe->virtual);

    if (stop->kind >= STOP_WHEN) {
        rule_describe(coupling, stop, line);
        return;
    }
    if (stop->kind == STOP_INSTRUCTION) {
        buffer_add_text(line, "STOP INSTRUCTION: ");
        add_opcode(coupling, line, probe->from);
        guard_describe(stop->guard, line);
        return;
    }
    if (stop->kind == STOP_BREAK) {
        buffer_printf(line, "BREAKPOINT %02u AT %s", stop->number, from.text);
    } else if (stop->kind == STOP_AT) {
        buffer_printf(line, "AT %s %02" PRIu64, from.text, stop->hits);
    } else {
        const char *access = probe->stores ? " WRITE" : " READ";
        buffer_printf(line, "STOP REFERENCE %s %s%s", from.text,
                      place_text(coupling, probe->to, probe->virtual).text,
                      probe->fetches == probe->stores ? "" : access);
    }
    guard_describe(stop->guard, line);
    if (stop->log)
        buffer_printf(line, " LOGS '%s'", log_point_text(stop->log));
    struct place place = place_of(probe->from, probe->virtual);
    if (symbols_near(coupling->objet->symbols, place_in_symbols(coupling, place))) {
        buffer_add_text(line, "   ");
        place_add_name(coupling, place, line);
    }
}

struct listing {
    unsigned kind;
    size_t next;
    size_t listed;
    bool after_instruction;
};

/* Opcodes that follow one another stand under one heading, as in the thesis. */
static enum progress step_stops(struct coupling *coupling, void *context, struct slice *slice)
{
    struct listing *listing = context;
    struct buffer line = {0};

    (void)slice;
    if (listing->next >= coupling->stops.count) {
        if (listing->listed == 0 && listing->kind != STOP_WHEN && listing->kind != STOP_ON)
            spy_say(coupling, "NO %sSTOP IS SET", listing->kind == KIND_ALL ? "" : "SUCH ");
        return PROGRESS_DONE;
    }
    const struct stop *stop = &coupling->stops.items[listing->next++];
    if (is_of_kind(stop, listing->kind)) {
        stop_describe(coupling, stop, &line);
        if (stop->kind == STOP_INSTRUCTION && listing->after_instruction)
            memset(line.data, ' ', strcspn(buffer_text(&line), ":") + 1);
        spy_say(coupling, "%s", buffer_text(&line));
        script_list(coupling, stop->macro);
        buffer_free(&line);
        listing->after_instruction = stop->kind == STOP_INSTRUCTION;
        listing->listed++;
    }
    return PROGRESS_MORE;
}

static enum progress step_symbols(struct coupling *coupling, void *context, struct slice *slice)
{
    struct listing *listing = context;
    const struct symbols *symbols = coupling->objet->symbols;

    (void)slice;
    if (listing->next >= symbols_count(symbols)) {
        if (listing->next == 0)
            spy_say(coupling, "THE OBJET HAS NO SYMBOLS");
        return PROGRESS_DONE;
    }
    const struct symbol *symbol = symbols_item(symbols, listing->next++);
    struct form form = form_of_symbol(coupling, symbol);
    if (symbol->kind != SYMBOL_ABSOLUTE &&
        (!coupling->program[0] || strcmp(symbol->program, coupling->program) == 0)) {
        spy_say(coupling, "%-8s %s %.0u%cL%u IN %s", symbol->name,
                place_text(coupling, symbol->value, symbol->virtual).text,
                form.count > 1 ? form.count : 0, form.type, form.length, symbol->section);
    }
    return PROGRESS_MORE;
}

static const char *on_or_off(bool on)
{
    return on ? "ON" : "OFF";
}

static void list_modes(struct coupling *coupling)
{
    const struct trace *trace = &coupling->trace;
    struct buffer line = {0};

    buffer_printf(&line, "MONITOR %s, TRACE %s %s %s", on_or_off(coupling->monitor),
                  on_or_off(trace->on), trace->fast ? "FAST" : "TAIL",
                  trace->branches_only ? "BRONLY" : "ALLI");
    trace_add_scope(coupling, &line);
    buffer_printf(&line, ", PRINT %s, NUMBINST ", coupling->to_printer ? "PRINTER" : "TERMINAL");
    buffer_printf(&line, "%.0" PRIu64 "%s", coupling->numbinst, coupling->numbinst ? "" : "FLOW");
    spy_say(coupling, "%s", buffer_text(&line));
    spy_say(coupling, "ORIGIN %s, COLLECT %s, COUNT %s, BLIP %" PRIu64,
            place_address(coupling, coupling->origin).text, on_or_off(trace->collecting),
            on_or_off(trace->counting), trace->blip);
    buffer_truncate(&line, 0);
    io_trace_describe(coupling, &line);
    if (line.length > 0)
        spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&line);
}

void request_list(struct request *request)
{
    static const struct activity_type stops = {.step = step_stops};
    static const struct activity_type symbols = {.step = step_symbols};
    struct coupling *coupling = request->coupling;
    unsigned kind = KIND_ALL;

    if (!words_ended(&request->words) && !(request_kind(request, &kind) && request_ended(request)))
        return;
    if (kind == KIND_ALL || kind == KIND_MODES)
        list_modes(coupling);
    if (kind == STOP_WHEN || kind == STOP_ON)
        directives_list(coupling, (enum stop_kind)kind);
    if (kind == KIND_DEFINE) {
        if (definitions_list(coupling, NULL) == 0)
            spy_say(coupling, "NO REQUEST IS DEFINED");
    } else if (kind != KIND_MODES) {
        struct listing *listing =
            activity_start(coupling, kind == KIND_SYMBOLS ? &symbols : &stops, sizeof *listing);
        if (listing)
            listing->kind = kind;
    }
}

/* Fills in what tells one stop of its kind from the others. */
static bool request_which(struct request *request, struct stop *which)
{
    struct words ahead = request->words;
    struct place place;
    uint64_t number = 0;

    if (which->kind == STOP_INSTRUCTION)
        return request_opcode(request, &which->probe);
    which->number = UINT_MAX;
    if (which->kind == STOP_BREAK && word_decimal(words_next(&ahead), LAST_BREAK_NUMBER, &number)) {
        request->words = ahead;
        which->number = (unsigned)number;
        return true;
    }
    if (!request_place(request, &place))
        return false;
    which->probe.from = place.address;
    return which->kind != STOP_REFERENCE || words_ended(&request->words) ||
           request_place(request, &place);
}

static bool is_named_by(const struct stop *stop, const struct stop *which)
{
    if (which->number != UINT_MAX && stop->kind == STOP_BREAK)
        return stop->number == which->number;
    return stop->probe.from <= which->probe.from && which->probe.from <= stop->probe.to;
}

static void clear_stops(struct request *request, unsigned kind)
{
    struct coupling *coupling = request->coupling;
    bool all =
        kind >= KIND_STOP || words_ended(&request->words) || words_accept(&request->words, "ALL");
    struct stop which = {.kind = (enum stop_kind)kind};
    size_t before = coupling->stops.count;

    if (!(all || request_which(request, &which)) || !request_ended(request))
        return;
    for (size_t i = before; i-- > 0;) {
        struct stop *stop = &coupling->stops.items[i];
        if (is_of_kind(stop, kind) && (all || is_named_by(stop, &which)))
            stops_remove(coupling, stop);
    }
    if (!all && coupling->stops.count == before)
        spy_refuse(coupling, "THERE IS NO SUCH STOP: LIST SHOWS THOSE THAT ARE SET");
}

static void clear_definition(struct request *request)
{
    struct words name = request->words;

    if (!words_next(&request->words)) {
        request_bad_operand(request, NULL, "THE NAME OF A DEFINED REQUEST, OR *");
    } else if (request_ended(request)) {
        const char *word = words_next(&name);
        definitions_set(request->coupling, strcmp(word, "*") == 0 ? NULL : word, NULL);
    }
}

void request_clear(struct request *request)
{
    unsigned kind = KIND_ALL;

    if (!request_kind(request, &kind))
        return;
    if (kind == STOP_WHEN || kind == STOP_ON)
        directives_clear(request, (enum stop_kind)kind);
    else if (kind == KIND_DEFINE)
        clear_definition(request);
    else if (kind <= KIND_ALL)
        clear_stops(request, kind);
    else
        spy_refuse(request->coupling, "THAT CAN ONLY BE LISTED: SEE HELP CLEAR");
}
