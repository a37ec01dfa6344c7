#include "server/spy/io_trace.h"

#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/history/history.h"
#include "server/cp/crew.h"
#include "server/spy/io_words.h"
#include "server/spy/place.h"

enum {
    EVENTS_PER_SLICE = 1024,
    FIRST_SAVED_VERSION = 3,
};

struct remembered {
    struct io_event event;
    uint64_t cycle;
};

struct io_trace {
    bool on;
    bool fast;             /* only starts and errors are listed */
    struct buffer devices; /* two bytes each; none stands for all */

    /* A search goes round a command and a jump. Such turns are counted, and not listed. */
    struct io_event recent[2]; /* the older first */
    uint64_t turns;
    struct io_event turning;

    uint64_t cycle; /* of the latest event */
    uint64_t at_once;
    uint64_t left_out;
    uint16_t left_out_device;
    unsigned since_cut;

    bool holds;
    struct buffer held; /* lines, each with its NUL */

    bool remembers;
    struct remembered latest[IO_MOST_REMEMBERED];
    size_t latest_count;
    uint64_t latest_cycle;
};

/* Lines. */

static void emit(struct coupling *coupling, struct buffer *line, bool begins_hold)
{
    struct io_trace *trace = coupling->io_trace;

    if (trace->holds && (begins_hold || trace->held.length > 0))
        buffer_add(&trace->held, buffer_text(line), line->length + 1);
    else
        spy_print(coupling, "%s", buffer_text(line));
    buffer_free(line);
}

static void add_start(const struct coupling *coupling, const struct io_event *event,
                      struct buffer *line)
{
    buffer_printf(line, "%s", event->started_by);
    if (event->by_instruction)
        buffer_printf(line, " AT %s",
                      place_text(coupling, event->instruction, event->virtual).text);
    if (event->has_program)
        buffer_printf(line, ", PROGRAM AT %s", place_text(coupling, event->program, false).text);
    if (event->answer)
        buffer_printf(line, ", %s", event->answer);
    if (event->by_instruction)
        place_annotate(coupling, place_of(event->instruction, event->virtual), line);
}

static void add_command(const struct coupling *coupling, const struct io_event *event,
                        struct buffer *line)
{
    const struct io_command *command = &event->command;

    buffer_add_text(line, "  ");
    if (command->code_length > 0)
        buffer_printf(line, "%s ", place_text(coupling, command->address, false).text);
    if (event->resumed) {
        buffer_printf(line, "%s GOES ON", command->name);
    } else {
        io_add_code(command, line);
        io_add_meaning(coupling, command, false, line);
    }
    if (event->waits)
        buffer_add_text(line, "; IT WAITS");
    if (event->data_length > 0) {
        buffer_add_text(line, "  \t");
        io_add_data(coupling, event->data, event->data_length,
                    event->data_length == IO_MOST_DATA && command->count > IO_MOST_DATA, line);
    }
}

static void add_end(const struct io_status *status, struct buffer *line)
{
    buffer_printf(line, "STATUS %s", status->words.text[0] ? status->words.text : "NONE");
    if (status->left > 0)
        buffer_printf(line, "; %" PRIu32 " LEFT", status->left);
    if (status->sense_length > 0) {
        buffer_add_text(line, ";\t");
        io_add_sense(status, line);
    }
}

static void print_event(struct coupling *coupling, const struct io_event *event)
{
    struct buffer line = {0};

    buffer_printf(&line, "%s ", io_device_text(coupling, event->device).text);
    if (event->kind == IO_EVENT_START)
        add_start(coupling, event, &line);
    else if (event->kind == IO_EVENT_COMMAND)
        add_command(coupling, event, &line);
    else
        add_end(&event->status, &line);
    emit(coupling, &line, event->kind == IO_EVENT_START);
}

static void print_counts(struct coupling *coupling)
{
    struct io_trace *trace = coupling->io_trace;
    struct buffer line = {0};

    if (trace->turns > 0) {
        buffer_printf(&line, "%s   %s %s, %" PRIu64 " MORE TIME%s",
                      io_device_text(coupling, trace->turning.device).text,
                      place_text(coupling, trace->turning.command.address, false).text,
                      trace->turning.command.name, trace->turns, trace->turns > 1 ? "S" : "");
        emit(coupling, &line, false);
    }
    if (trace->left_out > 0) {
        buffer_printf(&line, "%s   %" PRIu64 " MORE COMMANDS OF THIS ONE INSTRUCTION ARE LEFT OUT",
                      io_device_text(coupling, trace->left_out_device).text, trace->left_out);
        emit(coupling, &line, false);
    }
    trace->turns = trace->left_out = 0;
}

/* Events. */

static bool same_command(const struct io_event *one, const struct io_event *other)
{
    return one->kind == IO_EVENT_COMMAND && other->kind == IO_EVENT_COMMAND &&
           one->device == other->device && one->command.address == other->command.address &&
           memcmp(one->command.code, other->command.code, sizeof one->command.code) == 0 &&
           one->data_length == other->data_length &&
           memcmp(one->data, other->data, one->data_length) == 0;
}

static bool is_another_turn(const struct io_trace *trace, const struct io_event *event)
{
    const struct io_event *between = &trace->recent[1];

    return same_command(event, &trace->recent[0]) && between->kind == IO_EVENT_COMMAND &&
           between->device == event->device && between->command.jumps != event->command.jumps;
}

static void trace_event(struct coupling *coupling, const struct io_event *event)
{
    struct io_trace *trace = coupling->io_trace;
    uint64_t cycle = machine_cycles(coupling->objet->machine);
    bool turns = is_another_turn(trace, event);

    trace->at_once = cycle == trace->cycle && event->kind == IO_EVENT_COMMAND ? trace->at_once : 0;
    trace->cycle = cycle;
    if (trace->at_once >= IO_MOST_AT_ONCE) {
        trace->left_out++;
        trace->left_out_device = event->device;
        turns = false;
    } else if (!turns) {
        trace->at_once += event->kind == IO_EVENT_COMMAND;
        print_counts(coupling);
        print_event(coupling, event);
    }
    if (turns && !event->command.jumps) {
        trace->turns++;
        trace->turning = *event;
    }
    trace->recent[0] = trace->recent[1];
    trace->recent[1] = *event;
}

static void remember(struct io_trace *trace, const struct io_event *event, uint64_t cycle)
{
    struct remembered *latest = trace->latest;

    while (trace->latest_count > 0 && latest[trace->latest_count - 1].cycle >= cycle &&
           trace->latest_cycle > cycle)
        trace->latest_count--; /* the machine has gone back, and is doing that again */
    trace->latest_cycle = cycle;
    if (event->kind == IO_EVENT_START)
        trace->latest_count = 0;
    else if (trace->latest_count == 0 || event->device != latest[0].event.device)
        return;
    for (size_t i = trace->latest_count; i > 1 && i + 2 > trace->latest_count; i--)
        if (same_command(event, &latest[i - 1].event))
            return;
    if (trace->latest_count == IO_MOST_REMEMBERED)
        memmove(latest + 1, latest + 2, (--trace->latest_count - 1) * sizeof *latest);
    latest[trace->latest_count++] = (struct remembered){*event, cycle};
}

static bool is_traced(const struct io_trace *trace, uint16_t device)
{
    struct reader devices = reader_over(trace->devices.data, trace->devices.length);

    while (devices.left > 0)
        if (reader_big_endian(&devices, sizeof device) == device)
            return trace->on;
    return trace->on && trace->devices.length == 0;
}

static bool is_start_or_error(const struct io_event *event)
{
    return event->kind == IO_EVENT_START ||
           (event->kind == IO_EVENT_END && event->status.sense_length > 0);
}

/* BACK and WHO replay much that the user did not ask to see. A GO in the past is shown. */
static bool is_searching(const struct coupling *coupling)
{
    const struct history *history = coupling->objet->history;

    return history && !history_is_at_rest(history) && !coupling->trace.advancing;
}

static void observe(void *context, const struct io_event *event)
{
    struct coupling *coupling = context;
    struct io_trace *trace = coupling->io_trace;
    struct user *user = coupling->espion->user;

    if (is_searching(coupling))
        return;
    remember(trace, event, machine_cycles(coupling->objet->machine));
    if (is_traced(trace, event->device) && (!trace->fast || is_start_or_error(event))) {
        struct payer *former = payer_switch(user->payer);
        trace_event(coupling, event);
        payer_switch(former);
    }
    if (++trace->since_cut >= EVENTS_PER_SLICE || user_outbox_full(user)) {
        trace->since_cut = 0;
        crew_cut_turn(user);
    }
}

static struct io_trace *trace_of(struct coupling *coupling)
{
    if (!coupling->io_trace)
        coupling->io_trace = memory_new(1, sizeof *coupling->io_trace);
    return coupling->io_trace;
}

static void attach_if_needed(struct coupling *coupling)
{
    struct io_trace *trace = coupling->io_trace;
    bool needed = trace->on || trace->remembers;

    machine_observe_io(coupling->objet->machine, needed ? observe : NULL, coupling);
    if (!needed)
        trace->latest_count = 0;
}

/* The request. */

static bool take_devices(struct request *request, struct buffer *devices, bool *fast)
{
    while (!words_ended(&request->words)) {
        if (words_accept(&request->words, "FAST")) {
            *fast = true;
            continue;
        }
        const struct device_config *device = request_device(request);
        if (!device)
            return false;
        store_be16(buffer_extend(devices, sizeof device->address), device->address);
    }
    return true;
}

static void turn_on(struct request *request)
{
    struct coupling *coupling = request->coupling;
    struct buffer devices = {0};
    bool fast = false;

    if (!machine_architecture(request->machine)->inquiries.reports_io) {
        spy_refuse(coupling, "THIS MACHINE CANNOT TRACE ITS DEVICES: USE ON IO TRACE");
    } else if (take_devices(request, &devices, &fast)) {
        struct io_trace *trace = trace_of(coupling);
        buffer_truncate(&trace->devices, 0);
        buffer_add(&trace->devices, devices.data, devices.length);
        trace->on = true;
        trace->fast = fast;
        attach_if_needed(coupling);
    }
    buffer_free(&devices);
}

/* ON or OFF may stand on either side of CCW. */
bool io_trace_request(struct request *request)
{
    struct words words = request->words;
    bool off = !words_accept(&words, "ON") && words_accept(&words, "OFf");

    if (!words_accept(&words, "CCW"))
        return false;
    off = !words_accept(&words, "ON") && (words_accept(&words, "OFf") || off);
    request->words = words;
    if (!off)
        turn_on(request);
    else if (request_ended(request))
        io_trace_off(request->coupling);
    return true;
}

void io_trace_off(struct coupling *coupling)
{
    if (coupling->io_trace) {
        coupling->io_trace->on = false;
        attach_if_needed(coupling);
    }
}

void io_trace_describe(const struct coupling *coupling, struct buffer *line)
{
    const struct io_trace *trace = coupling->io_trace;

    if (!trace || !trace->on)
        return;
    buffer_add_text(line, trace->fast ? "TRACE CCW FAST" : "TRACE CCW");
    struct reader devices = reader_over(trace->devices.data, trace->devices.length);
    while (devices.left > 0) {
        uint16_t device = (uint16_t)reader_big_endian(&devices, sizeof device);
        buffer_printf(line, " %s", io_device_text(coupling, device).text);
    }
}

void io_trace_hold(struct coupling *coupling)
{
    if (coupling->io_trace)
        coupling->io_trace->holds = true;
}

void io_trace_release(struct coupling *coupling)
{
    struct io_trace *trace = coupling->io_trace;

    if (!trace)
        return;
    struct buffer held = trace->held;
    trace->held = (struct buffer){0};
    trace->holds = false;
    for (size_t at = 0; at < held.length; at += strlen(buffer_text(&held) + at) + 1)
        spy_print(coupling, "%s", buffer_text(&held) + at);
    buffer_free(&held);
}

void io_trace_flush(struct coupling *coupling)
{
    struct io_trace *trace = coupling->io_trace;

    if (trace) {
        print_counts(coupling);
        trace->recent[0].kind = trace->recent[1].kind = IO_EVENT_END;
    }
}

void io_trace_remember(struct coupling *coupling, bool on)
{
    trace_of(coupling)->remembers = on;
    attach_if_needed(coupling);
}

const struct io_event *io_trace_remembered(const struct coupling *coupling, size_t index)
{
    const struct io_trace *trace = coupling->io_trace;
    bool has_happened = trace && index < trace->latest_count &&
                        trace->latest[index].cycle <= machine_cycles(coupling->objet->machine);

    return has_happened ? &trace->latest[index].event : NULL;
}

void io_trace_state(struct coupling *coupling, struct state *state)
{
    bool on = coupling->io_trace && coupling->io_trace->on;

    if (state->version < FIRST_SAVED_VERSION || !STATE_FIELD(state, on, 1))
        return;
    struct io_trace *trace = trace_of(coupling);
    STATE_FIELD(state, trace->fast, 1);
    state_buffer(state, &trace->devices);
    trace->on = state_require(state, trace->devices.length % sizeof(uint16_t) == 0);
    if (state->loading)
        attach_if_needed(coupling);
}

void io_trace_destroy(struct coupling *coupling)
{
    struct io_trace *trace = coupling->io_trace;

    if (!trace)
        return;
    machine_observe_io(coupling->objet->machine, NULL, NULL);
    buffer_free(&trace->devices);
    buffer_free(&trace->held);
    memory_free(trace);
    coupling->io_trace = NULL;
}
