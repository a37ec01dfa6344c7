/* Recording and replaying: the two ways in which a machine with a history runs. */
#include "emu/base/least.h"
#include "emu/base/memory.h"
#include "emu/history/parts.h"

enum {
    MOST_IDLE_BURSTS = 3, /* a run may report an event without moving, but not for ever */
};

struct moment history_now(const struct history *history)
{
    return (struct moment){
        .cycles = machine_cycles(history->machine),
        .instructions = machine_instructions(history->machine),
        .input = history->log.next_input,
        .call = history->log.next_call,
    };
}

const struct moment *history_present(const struct history *history)
{
    return &history->checkpoints[history->checkpoint_count - 1].moment;
}

bool history_in_past(const struct history *history)
{
    return history && history->in_past;
}

/* Recording. */

static bool moves_clock(const struct input *input)
{
    return input->kind == INPUT_ELAPSED || input->kind == INPUT_TIME_OF_DAY ||
           input->kind == INPUT_STOPPED || input->kind == INPUT_PACE;
}

static bool record_input(struct history *history, const struct input *input)
{
    struct logbook *log = &history->log;
    struct moment before = history_now(history);
    logbook_add_input(log, before.cycles, input);
    bool taken = machine_input_directly(history->machine, input);
    if (!taken)
        logbook_drop_from(log, before.input, before.call);
    else if (!moves_clock(input))
        history->present_event = MACHINE_PAUSED;
    return taken;
}

static void resume_recording(struct history *history)
{
    history->in_past = false;
    history->astray = false;
    for (size_t i = 0; i < history->deferred_count; i++) {
        record_input(history, &history->deferred[i]);
        input_free(&history->deferred[i]);
    }
    history->deferred_count = 0;
}

static void checkpoint_if_due(struct history *history)
{
    if (machine_instructions(history->machine) < history->checkpoint_due &&
        history->log.bytes < history->log_bytes_due)
        return;
    checkpoints_add(history);
    checkpoints_trim(history);
}

static bool defer(struct history *history, const struct input *input)
{
    if (history->deferred_count == MOST_DEFERRED)
        return false;
    history->deferred[history->deferred_count++] = input_copy(input);
    return true;
}

static bool admit(void *context, const struct input *input)
{
    struct history *history = context;
    history_follow_devices(history);
    if (history->in_past) {
        struct error ignored;
        unsigned kind = input->kind;
        if (moves_clock(input))
            return true;
        if (kind == INPUT_EXTERNAL || kind == INPUT_ATTENTION || kind == INPUT_READY ||
            kind == INPUT_DEVICE)
            return defer(history, input);
        if (!history_alter(history, &ignored))
            return false;
    }
    checkpoint_if_due(history);
    return record_input(history, input);
}

/* Replaying. */

static const struct logged_input *next_input(const struct history *history)
{
    const struct logbook *log = &history->log;
    size_t index = log->next_input - log->first_input;
    return index < log->input_count ? &log->inputs[index] : NULL;
}

const struct input *replay_input(struct history *history)
{
    const struct logged_input *next = next_input(history);
    if (!next || next->cycles > machine_cycles(history->machine))
        return NULL;
    history->log.next_input++;
    if (!machine_input_directly(history->machine, &next->input))
        history->astray = true;
    return &next->input;
}

bool replay_serves_diagnose(const struct history *history)
{
    const struct logbook *log = &history->log;
    for (size_t i = log->next_input - log->first_input - 1; i < log->input_count; i++) {
        if (log->inputs[i].cycles != machine_cycles(history->machine))
            break;
        if (log->inputs[i].input.kind == INPUT_END_DIAGNOSE)
            return true;
    }
    return false;
}

struct machine_stop replay_burst(struct history *history, const struct machine_limits *limits)
{
    const struct logged_input *next = next_input(history);
    struct machine_limits burst = *limits;
    burst.cycles = least(limits->cycles, next ? next->cycles : history_present(history)->cycles);
    uint64_t before = machine_cycles(history->machine);
    struct machine_stop stop = machine_run_directly(history->machine, &burst);
    bool idle = machine_cycles(history->machine) == before && before < burst.cycles &&
                stop.event != MACHINE_PAUSED && stop.event != MACHINE_PROBED;
    history->idle_bursts = idle ? history->idle_bursts + 1 : 0;
    if (history->idle_bursts > MOST_IDLE_BURSTS)
        history->astray = true;
    return stop;
}

static bool has_reached(const struct machine *machine, const struct machine_limits *limits)
{
    return limits_reached(limits, machine_cycles(machine), machine_instructions(machine));
}

struct machine_stop replay(struct history *history, const struct machine_limits *limits)
{
    const struct machine *machine = history->machine;
    for (bool reached = false;;) {
        bool fed = false;
        while (replay_input(history))
            fed = true;
        if (history->astray || (reached && !fed))
            return (struct machine_stop){.event = MACHINE_PAUSED};
        struct machine_stop stop = replay_burst(history, limits);
        if (stop.event == MACHINE_PROBED)
            return stop;
        reached = has_reached(machine, limits) ||
                  machine_cycles(machine) >= history_present(history)->cycles;
    }
}

void history_check_arrival(struct history *history)
{
    struct moment now = history_now(history);
    const struct moment *present = history_present(history);
    if (!history->astray && (now.cycles < present->cycles || now.input < present->input))
        return;
    if (history->astray || now.call != present->call || now.instructions != present->instructions)
        checkpoint_restore(history, &history->checkpoints[history->checkpoint_count - 1]);
    resume_recording(history);
}

static struct machine_stop run_in_past(struct history *history, const struct machine_limits *limits)
{
    struct machine_stop stop = replay(history, limits);
    history_check_arrival(history);
    bool halted = history->present_event == MACHINE_DISABLED_WAIT ||
                  history->present_event == MACHINE_INTERRUPTION_LOOP;
    if (!history->in_past && halted && stop.event == MACHINE_PAUSED)
        stop.event = history->present_event;
    return stop;
}

struct machine_stop history_run(struct history *history, const struct machine_limits *limits)
{
    history_follow_devices(history);
    history_cancel(history);
    bool past = history->in_past;
    for (;;) {
        checkpoint_if_due(history);
        struct machine_limits leg = *limits;
        leg.instructions = least(limits->instructions, history->checkpoint_due);
        struct machine_stop stop;
        if (past) {
            stop = run_in_past(history, &leg);
        } else {
            stop = machine_run_directly(history->machine, &leg);
            history->present_event = stop.event;
        }
        if (stop.event != MACHINE_PAUSED || past != history->in_past ||
            machine_instructions(history->machine) < leg.instructions ||
            has_reached(history->machine, limits))
            return stop;
    }
}

/* Leaving the past. */

void history_return(struct history *history)
{
    if (!history || history_follow_devices(history) || !history->in_past)
        return;
    journey_end(history);
    checkpoint_restore(history, &history->checkpoints[history->checkpoint_count - 1]);
    resume_recording(history);
}

static void discard_future(struct history *history)
{
    history->revision++;
    history_undo_calls(history);
    size_t kept = checkpoints_current(history) + 1;
    while (history->checkpoint_count > kept)
        checkpoints_remove(history, history->checkpoint_count - 1);
    logbook_drop_from(&history->log, history->log.next_input, history->log.next_call);
    history->present_event = MACHINE_PAUSED;
    resume_recording(history);
}

bool history_alter(struct history *history, struct error *error)
{
    history_follow_devices(history);
    history_cancel(history);
    if (!history->in_past)
        return true;
    if (!history_can_undo_calls(history, error))
        return false;
    discard_future(history);
    return true;
}

static void forget_all(struct history *history)
{
    while (history->checkpoint_count > 0)
        checkpoints_remove(history, history->checkpoint_count - 1);
    struct moment now = history_now(history);
    logbook_drop_before(&history->log, &now);
}

/* A checkpoint fits only the devices that it was taken with, so none can be restored any more. */
bool history_follow_devices(struct history *history)
{
    unsigned generation = machine_device_generation(history->machine);
    if (generation == history->generation)
        return false;
    history->generation = generation;
    journey_end(history);
    if (history->in_past)
        discard_future(history);
    history->dropped |=
        history->checkpoints[0].moment.instructions < machine_instructions(history->machine);
    forget_all(history);
    checkpoints_add(history);
    return true;
}

static struct machine_stop run(void *context, const struct machine_limits *limits)
{
    return history_run(context, limits);
}

struct history *history_create(struct machine *machine, size_t quota)
{
    struct history *history = memory_new(1, sizeof *history);
    history->machine = machine;
    history->quota = quota;
    history->generation = machine_device_generation(machine);
    checkpoints_add(history);
    machine_set_recorder(
        machine, &(struct machine_recorder){.context = history, .run = run, .input = admit});
    machine_interpose(machine, history_host_call, history);
    return history;
}

void history_destroy(struct history *history)
{
    if (!history)
        return;
    history_return(history);
    machine_set_recorder(history->machine, NULL);
    machine_interpose(history->machine, NULL, NULL);
    forget_all(history);
    memory_free(history->checkpoints);
    memory_free(history->log.inputs);
    memory_free(history->log.calls);
    memory_free(history->log.systems);
    memory_free(history);
}

bool history_is_at_rest(const struct history *history)
{
    return !history->in_past && !history->journey.step;
}

bool history_thin(struct history *history)
{
    if (!history || history->journey.step)
        return false;
    history_follow_devices(history);
    size_t quota = history->quota;
    size_t before = history->checkpoint_bytes + history->log.bytes;

    /* Otherwise the latest checkpoint would go on holding every page that has changed since. */
    if (!history->in_past)
        checkpoints_add(history);
    history->quota = before / 2;
    checkpoints_trim(history);
    history->quota = quota;
    return history->checkpoint_bytes + history->log.bytes < before;
}

struct history_extent history_extent(struct history *history)
{
    history_follow_devices(history);
    return (struct history_extent){
        .first = history->checkpoints[0].moment.instructions,
        .present = history->in_past ? history_present(history)->instructions
                                    : machine_instructions(history->machine),
        .checkpoints = history->checkpoint_count,
        .bytes = history->checkpoint_bytes + history->log.bytes,
        .quota = history->quota,
        .dropped = history->dropped,
        .revision = history->revision,
    };
}
