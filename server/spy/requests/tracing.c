/* TRACE, COLLECT, COUNT and BLIP. */
#include "server/spy/io_trace.h"
#include "server/spy/place.h"
#include "server/spy/requests/handlers.h"

void request_trace(struct request *request)
{
    enum {
        ON,
        OFF,
        TAIL,
        FAST,
        ALLI,
        BRONLY
    };
    static const char *const names[] = {"ON", "OFF", "TAIL", "FAST", "ALLI", "BRONLY", NULL};
    struct trace trace = request->coupling->trace;

    if (io_trace_request(request))
        return;
    trace.on = true;
    do {
        unsigned which = 0;
        if (!request_keyword(request, names, &which))
            return;
        if (which <= OFF)
            trace.on = which == ON;
        else if (which <= FAST)
            trace.fast = which == FAST;
        else
            trace.branches_only = which == BRONLY;
    } while (!words_ended(&request->words));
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
