/* TRACE, COLLECT, COUNT and BLIP. */
#include <string.h>

#include "server/spy/io_trace.h"
#include "server/spy/place.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/requests/stopping.h"

enum trace_option {
    OPTION_ON,
    OPTION_OFF,
    OPTION_TAIL,
    OPTION_FAST,
    OPTION_ALLI,
    OPTION_BRONLY,
    OPTION_PROBLEM,
    OPTION_SUPERVISOR,
};

static const char *const options[] = {"ON",     "OFF",     "TAIL",       "FAST", "ALLI",
                                      "BRONLY", "PROBLEM", "SUPERVISOR", NULL};

/* A misspelt option is refused as one, unless it could be an address. */
static bool range_follows(struct request *request)
{
    const struct symbols *symbols = request->coupling->objet->symbols;
    struct words ahead = request->words;
    const char *word = words_next(&ahead);
    uint64_t number;

    if (!word)
        return false;
    bool named = symbols_find(symbols, NULL, word, NULL);
    for (unsigned i = 0; options[i]; i++)
        if (strncmp(options[i], word, strlen(word)) == 0)
            return named && i >= OPTION_PROBLEM && strcmp(options[i], word) != 0;
    return named || word_hex(word, UINT64_MAX, &number) ||
           word[strspn(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")];
}

/* Two addresses, or the name of a control section for all of it. */
static bool request_scope_range(struct request *request, struct trace_scope *scope)
{
    struct place from;
    struct place to;
    bool is_range;

    if (!request_place_or_range(request, &from, &to, &is_range))
        return false;
    bool whole = !is_range && from.symbol && from.symbol->kind == SYMBOL_SECTION &&
                 from.symbol->length > 0 && !range_follows(request);
    if (whole)
        to = place_after(from, from.symbol->length - 1);
    else if (!is_range && words_ended(&request->words))
        return spy_refuse(request->coupling,
                          "TRACE NEEDS THE LAST ADDRESS OF THE RANGE TOO, AS IN: TRACE ON 400 4FF");
    else if (!is_range && !request_place(request, &to))
        return false;
    from.virtual |= to.virtual;
    *scope = (struct trace_scope){true, from.virtual, from.address, to.address, scope->state};
    return check_stop_range(request->coupling, from, to.address);
}

static void choose(struct trace *trace, struct trace_scope *scope, enum trace_option option)
{
    if (option <= OPTION_OFF) {
        trace->on = option == OPTION_ON;
        trace->scope = (struct trace_scope){0};
    } else if (option <= OPTION_FAST) {
        trace->fast = option == OPTION_FAST;
    } else if (option <= OPTION_BRONLY) {
        trace->branches_only = option == OPTION_BRONLY;
    } else {
        scope->state = option == OPTION_PROBLEM ? TRACED_PROBLEM : TRACED_SUPERVISOR;
    }
}

/* ON and OFF lift the scope that was given before. */
static bool request_options(struct request *request, struct trace *trace)
{
    struct trace_scope given = {0};

    trace->on = true;
    do {
        unsigned which = 0;
        if (range_follows(request)) {
            if (!request_scope_range(request, &given))
                return false;
        } else if (request_keyword(request, options, &which)) {
            choose(trace, &given, which);
        } else {
            return false;
        }
    } while (!words_ended(&request->words));
    if (!trace->on && (given.ranged || given.state != TRACED_ANY))
        return spy_refuse(request->coupling,
                          "TRACE OFF ENDS ALL TRACING: GIVE THE PLACE TO TRACE ON");
    given.state = given.state != TRACED_ANY ? given.state : trace->scope.state;
    trace->scope = given.ranged ? given : trace->scope;
    trace->scope.state = given.state;
    return true;
}

void request_trace(struct request *request)
{
    struct trace trace = request->coupling->trace;

    if (io_trace_request(request) || !request_options(request, &trace))
        return;
    request->coupling->trace = trace;
    if (!trace.on)
        io_trace_off(request->coupling);
    request->coupling->stops.current = false;
}

/* An instruction is noted as it starts, and so before a stop at one of its operands. */
static size_t unfinished(const struct coupling *coupling)
{
    const struct probe_hit *hit = &coupling->hit;

    return coupling->halt == HALT_PROBE && hit->kind == PROBE_REFERENCE && !hit->by_device &&
           coupling->trace.collecting && coupling->trace.kept > 0 &&
           hit->instruction == place_of_instruction(coupling->objet->machine).address;
}

/* The context is the number of instructions that are still to be shown. */
static enum progress step_history(struct coupling *coupling, void *context, struct slice *slice)
{
    const struct trace *trace = &coupling->trace;
    size_t *left = context;
    size_t index = (trace->next + trace->capacity - unfinished(coupling) - *left) % trace->capacity;
    const struct machine *machine = coupling->objet->machine;
    struct executed executed = trace_collected(coupling, index);
    uint64_t following = --*left > 0
                             ? trace_collected(coupling, (index + 1) % trace->capacity).address
                             : place_of_instruction(machine).address;

    (void)slice;
    bool taken = instruction_kind(machine, executed.code).is_branch &&
                 following != executed.address + instruction_shape(machine, executed.code).length;
    trace_print(coupling, &executed, taken, false, NULL);
    return *left > 0 ? PROGRESS_MORE : PROGRESS_DONE;
}

static void show_history(struct coupling *coupling, size_t most)
{
    static const struct activity_type type = {.step = step_history};
    size_t kept = coupling->trace.kept - unfinished(coupling);

    if (kept == 0) {
        spy_say(coupling, "NOTHING IS COLLECTED   TYPE COLLECT ON 20, AND GO UNDER MONITOR ON");
        return;
    }
    size_t *left = activity_start(coupling, &type, sizeof *left);
    if (left) {
        most = most < coupling->trace.capacity ? most : coupling->trace.capacity - 1;
        *left = kept < most ? kept : most;
    }
}

void request_collect(struct request *request)
{
    struct trace *trace = &request->coupling->trace;
    char first = words_rest(&request->words)[0];
    uint64_t count = MOST_COLLECTED;
    bool on = false;

    if (!first || (first >= '0' && first <= '9')) {
        if (!first || (request_decimal(request, 1, count, &count) && request_ended(request)))
            show_history(request->coupling, count);
        return;
    }
    if (!request_on_or_off(request, &on) || (on && !request_decimal(request, 1, count, &count)) ||
        !request_ended(request))
        return;
    struct error error;
    if (on && !trace_may_collect(request->coupling, count + 1, &error)) {
        spy_refuse(request->coupling, "%s", error.message);
        return;
    }
    if (on)
        trace_collect(request->coupling, count + 1); /* see `unfinished` */
    trace->collecting = on;
}

void request_count(struct request *request)
{
    struct trace *trace = &request->coupling->trace;
    bool on = false;

    if (words_ended(&request->words)) {
        spy_say(request->coupling, "COUNT = %" PRIu64 "%s", trace->count,
                trace->counting ? "" : "   COUNTING IS OFF");
    } else if (request_on_or_off(request, &on) && request_ended(request)) {
        trace->counting = on;
        trace->count = on ? 0 : trace->count;
    }
}

void request_blip(struct request *request)
{
    uint64_t count = 0;

    if (request_count_or(request, "OFF", 0, &count)) {
        request->coupling->trace.blip = count;
        request->coupling->trace.since_blip = 0;
    }
}
