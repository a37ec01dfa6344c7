/*
 * GO and STEP. The OBJET runs at full speed from one probe to the next, in either mode; it is taken
 * an instruction at a time only where that instruction is to be traced.
 */
#include "server/spy/run.h"

#include <sys/param.h>

#include "server/spy/io_trace.h"
#include "server/spy/marks.h"
#include "server/spy/past.h"
#include "server/spy/place.h"
#include "server/spy/returning.h"
#include "server/spy/script.h"

struct run {
    uint64_t left;  /* instructions, or MACHINE_NEVER */
    bool stepping;  /* `left` counts in either mode */
    bool shown;     /* each instruction is traced, whatever TRACE says */
    bool trace_one; /* the next instruction is a privileged one that is to be traced */
    bool stop_after;
    bool stop_after_macro;
    bool key_pressed; /* any interruption stops it, and so does the lack of one */
    bool replaying;   /* it began in the past, and ends at the present */
    bool returning;   /* STEP OVER: until `back_at` */
    struct probe back_at;
    bool over_retries;    /* STEP OVER: the handler of an instruction that is retried runs unseen */
    bool shown_on_retry;  /* `shown`, for when it is back */
    struct returning out; /* STEP OUT */
    bool showed_last;     /* the latest instruction was traced */
    bool hushed;
    bool wary; /* the next instruction may enter the state that is traced */
};

static enum progress step_run(struct coupling *coupling, void *context, struct slice *slice);

static void release_run(struct coupling *coupling, void *context)
{
    struct run *run = context;

    if (run->returning)
        probe_remove(coupling->objet->machine, &run->back_at);
    returning_end(&run->out, coupling->objet->machine);
}

static const struct activity_type run_type = {.step = step_run, .release = release_run};

void run_set_monitor(struct coupling *coupling, bool on)
{
    coupling->monitor = on;
    coupling->stops.revision++;
    coupling->stops.current = false;
}

static enum progress halt(struct coupling *coupling, enum halt cause)
{
    coupling->halt = cause;
    coupling->objet_runs = false;
    coupling_freeze(coupling);
    return PROGRESS_DONE;
}

/* The machine forgets what it has reported if it is restored, as after a BACK that is given up. */
static enum progress halt_at(struct coupling *coupling, const struct probe_hit *hit)
{
    if (!hit->by_device)
        stops_pass(coupling, hit->kind);
    return halt(coupling, HALT_PROBE);
}

static void await_return(struct coupling *coupling, struct run *run, struct place place)
{
    run->returning = true;
    run->left = MACHINE_NEVER;
    run->back_at = (struct probe){.kind = PROBE_ADDRESS,
                                  .from = place.address,
                                  .to = place.address,
                                  .virtual = place.virtual};
    probe_add(coupling->objet->machine, &run->back_at);
}

/* After a call the step is over. An instruction that is retried has its step still to come. */
static void end_return(struct coupling *coupling, struct run *run)
{
    run->left = run->over_retries;
    run->stepping = true;
    if (!run->over_retries)
        return;
    probe_remove(coupling->objet->machine, &run->back_at);
    run->returning = false;
    run->shown = run->shown_on_retry;
}

static enum progress meet_address(struct coupling *coupling, struct run *run,
                                  const struct probe_hit *hit)
{
    bool stops = false;
    struct stop *stop;

    while ((stop = stops_met(coupling, STOP_BREAK, hit))) {
        report_stop(coupling, stop, hit);
        stops_remove(coupling, stop);
        stops = true;
    }
    stop = stops_met(coupling, STOP_AT, hit);
    if (stop)
        coupling->hits = ++stop->hits;
    if (stop && stop->log) {
        log_point_say(stop->log, coupling);
    } else if (stop && !stop->macro) {
        report_stop(coupling, stop, hit);
        stops = true;
    }
    bool nested = run->out.count > 0 && run->out.calls[0].nested > 0;
    bool out = returning_arrives(&run->out, coupling->objet->machine, hit->instruction);
    if (!stops && (out || (run->returning && !nested && hit->instruction == run->back_at.from)))
        end_return(coupling, run);
    if (stop && stop->macro) {
        run->stop_after_macro = stops;
        coupling->stops.met = stop->serial;
        coupling->halt = HALT_PROBE; /* as far as the macro's requests can tell */
        coupling_freeze(coupling);
        stops_pass(coupling, PROBE_ADDRESS);
        guard_explain(stop->guard, coupling);
        script_start_macro(coupling, stop);
        return PROGRESS_MORE;
    }
    return stops ? halt_at(coupling, hit) : PROGRESS_MORE;
}

static enum progress meet_stop(struct coupling *coupling, enum stop_kind kind,
                               const struct probe_hit *hit)
{
    const struct stop *stop = stops_met(coupling, kind, hit);

    if (!stop)
        return PROGRESS_MORE;
    report_stop(coupling, stop, hit);
    return halt_at(coupling, hit);
}

/* Simulation begins at this very instruction, whose earlier probes were not there to be met. */
static enum progress simulate_from(struct coupling *coupling, struct run *run, struct probe_hit hit)
{
    hit.kind = PROBE_OPCODE;
    if (stops_met(coupling, STOP_INSTRUCTION, &hit))
        return meet_stop(coupling, STOP_INSTRUCTION, &hit);
    hit.kind = PROBE_ADDRESS;
    return meet_address(coupling, run, &hit);
}

static bool is_retried(const struct machine *machine, const struct probe_hit *hit)
{
    return hit && hit->kind == PROBE_INTERRUPTION &&
           machine_architecture(machine)->retried >> hit->interruption & 1;
}

/* A step would otherwise be in the handler with no word of why. STEP OVER waits for the retry. */
static void meet_retry(struct coupling *coupling, struct run *run, const struct probe_hit *hit,
                       struct directive *directive)
{
    const struct machine *machine = coupling->objet->machine;
    uint64_t address = hit->old_status.address;

    if (!run->over_retries) {
        directive->trace |= run->shown;
    } else if (!run->returning) {
        run->shown = false;
        await_return(
            coupling, run,
            (struct place){.address = address, .virtual = address_is_virtual(machine, address)});
    }
}

static enum progress meet_condition(struct coupling *coupling, struct run *run,
                                    const struct probe_hit *hit)
{
    struct directive directive = stops_directive(coupling, hit);
    bool privileged = hit->kind == PROBE_PRIVILEGED;

    if (is_retried(coupling->objet->machine, hit))
        meet_retry(coupling, run, hit, &directive);
    if (run->key_pressed && !privileged)
        directive = (struct directive){.action = ACTION_STOP, .trace = true};
    report_condition(coupling, hit, directive);
    if (directive.action == ACTION_SIMULATE && !coupling->monitor) {
        run_set_monitor(coupling, true);
        return privileged ? simulate_from(coupling, run, *hit) : PROGRESS_MORE;
    }
    if (privileged) {
        run->trace_one = trace_covers(coupling);
        run->stop_after = directive.action == ACTION_STOP;
        return PROGRESS_MORE;
    }
    return directive.action == ACTION_STOP || run->stop_after ? halt(coupling, HALT_PROBE)
                                                              : PROGRESS_MORE;
}

void run_note_hit(struct coupling *coupling, const struct probe_hit *hit)
{
    coupling->hit = *hit;
    if (hit->kind == PROBE_INTERRUPTION) {
        coupling->hit.instruction = machine_status(coupling->objet->machine).address;
        marks_add_interruption(coupling, hit->interruption, hit->code);
    }
}

static enum progress meet(struct coupling *coupling, struct run *run, const struct probe_hit *hit)
{
    run_note_hit(coupling, hit);
    switch (hit->kind) {
    case PROBE_ADDRESS:
        return meet_address(coupling, run, hit);
    case PROBE_OPCODE:
        return meet_stop(coupling, STOP_INSTRUCTION, hit);
    case PROBE_REFERENCE:
        return meet_stop(coupling, STOP_REFERENCE, hit);
    default:
        return meet_condition(coupling, run, hit);
    }
}

static bool traces_here(const struct coupling *coupling, const struct run *run)
{
    return run->shown || (coupling->monitor && trace_covers(coupling));
}

/* How many instructions may run before SPY must look again. */
static uint64_t allowance(const struct coupling *coupling, const struct run *run)
{
    const struct trace *trace = &coupling->trace;
    uint64_t most = coupling->monitor || run->stepping ? run->left : MACHINE_NEVER;

    if (coupling->monitor && trace->blip > 0)
        most = MIN(most, trace->blip - trace->since_blip);
    bool singly = traces_here(coupling, run) || run->trace_one || run->stop_after ||
                  run->key_pressed || (run->wary && trace_awaits_state(coupling));
    return singly ? MIN(most, 1) : most;
}

static void account(struct coupling *coupling, struct run *run, uint64_t ran)
{
    struct trace *trace = &coupling->trace;

    if (run->left != MACHINE_NEVER && (coupling->monitor || run->stepping))
        run->left -= MIN(ran, run->left);
    if (!coupling->monitor)
        return;
    trace->count += trace->counting ? ran : 0;
    trace->since_blip += trace->blip > 0 ? ran : 0;
    if (trace->blip > 0 && trace->since_blip >= trace->blip) {
        trace->since_blip = 0;
        const struct machine *machine = coupling->objet->machine;
        spy_say(coupling, "BLIP AT %s", place_written(machine, place_of_instruction(machine)).text);
    }
}

/* The probes stay in while TRACE is on, as changing them costs more than asking their test. */
static void arm(struct coupling *coupling, bool every_interruption)
{
    struct stops *stops = &coupling->stops;
    bool armed = every_interruption || coupling->trace.on;

    stops->current &= stops->every_interruption == armed;
    stops->every_interruption = armed;
    stops->every_interruption_now = every_interruption;
    stops_arm(coupling);
}

/* Returns the event, and in `ran` the instructions that it took. */
static enum machine_event advance(struct coupling *coupling, struct run *run, struct slice *slice,
                                  uint64_t *ran)
{
    struct machine *machine = coupling->objet->machine;
    bool traced = traces_here(coupling, run) || run->trace_one;
    uint64_t before = machine_instructions(machine);
    uint64_t most = allowance(coupling, run);

    /* A run with a limit takes no naps, which would lower the counts of a guest that polls. */
    if (most == MACHINE_NEVER && (coupling->profile || coupling->trace.counting))
        most = MACHINE_NEVER / 2;
    arm(coupling, traced || run->key_pressed || trace_awaits_state(coupling) ||
                      (run->over_retries && !run->returning));
    if (traced) {
        trace_before(coupling);
        io_trace_hold(coupling);
    }
    trace_attach(coupling, traced);
    coupling->trace.advancing = true;
    coupling->trace.advancing_from = before;
    enum machine_event event =
        vm_advance(coupling->objet, slice, most == MACHINE_NEVER ? most : before + most).event;
    coupling->trace.advancing = false;

    uint64_t after = machine_instructions(machine);
    *ran = after > before ? after - before : 0;
    run->showed_last = *ran > 0 ? traced : run->showed_last;
    if (traced && *ran > 0) {
        const struct probe_hit *hit = event == MACHINE_PROBED ? probe_latest_hit(machine) : NULL;
        if (!run->over_retries || !is_retried(machine, hit))
            trace_after(coupling, hit && hit->kind == PROBE_INTERRUPTION ? hit : NULL, run->shown);
    }
    if (traced)
        io_trace_release(coupling);
    if (event != MACHINE_PAUSED && event != MACHINE_PROBED)
        io_trace_flush(coupling);
    return event;
}

static enum progress step_run(struct coupling *coupling, void *context, struct slice *slice)
{
    struct run *run = context;
    uint64_t ran = 0;

    if (run->stop_after_macro)
        return halt(coupling, HALT_PROBE);
    if (run->replaying && past_ends_run(coupling))
        return halt(coupling, past_report_arrival(coupling));
    if (allowance(coupling, run) == 0) {
        if (!coupling->capture && !run->hushed && (!run->showed_last || coupling->to_printer))
            report_position(coupling, "STOPPED");
        return halt(coupling, HALT_COUNT);
    }
    coupling->objet_runs = true;
    enum machine_event event = advance(coupling, run, slice, &ran);
    account(coupling, run, ran);
    run->trace_one &= ran == 0;
    run->wary = event == MACHINE_PROBED || (run->wary && ran == 0);
    if (coupling->halt_wanted) {
        coupling->halt_wanted = false;
        return halt(coupling, HALT_FAULT);
    }
    if (event == MACHINE_PROBED)
        return meet(coupling, run, probe_latest_hit(coupling->objet->machine));
    if (event != MACHINE_PAUSED && event != MACHINE_WAITING && event != MACHINE_LOADED) {
        report_end(coupling, event);
        return halt(coupling, event == MACHINE_DISABLED_WAIT ? HALT_DISABLED_WAIT : HALT_FAULT);
    }
    if (run->key_pressed && (ran > 0 || event == MACHINE_WAITING)) {
        spy_say(coupling, "SPY ENTERED");
        report_position(coupling, "STOPPED");
        return halt(coupling, HALT_ATTENTION);
    }
    if (run->stop_after && ran > 0)
        return halt(coupling, HALT_PROBE);
    bool waits = event == MACHINE_WAITING && (ran == 0 || allowance(coupling, run) > 0);
    return waits ? PROGRESS_WAITING : PROGRESS_MORE;
}

static uint64_t limit_of_go(const struct coupling *coupling)
{
    return coupling->numbinst > 0 ? coupling->numbinst : MACHINE_NEVER;
}

static struct run *start(struct coupling *coupling, uint64_t left)
{
    struct user *owner = coupling->objet->user;

    run_abandon(coupling);

    /* Its user keeps CP's prompt, as under SET RUN ON. */
    if (coupling_remote(coupling) && owner->stopped) {
        user_log(coupling->espion->user, "SPY: %s STARTS %s", coupling->espion->user->name,
                 owner->name);
        user_let_run(owner);
    }
    struct run *run = activity_start(coupling, &run_type, sizeof *run);
    if (!run)
        return NULL;
    coupling_note_move(coupling, MOVE_RUN);
    run->left = left;
    run->wary = true;
    run->replaying = vm_in_past(coupling->objet);
    coupling->halt_wanted = false;
    coupling->objet_runs = true;
    coupling->objet->started = true;
    return run;
}

bool run_under_way(const struct coupling *coupling)
{
    return activity_find(coupling, &run_type) != NULL;
}

bool run_is_on_top(const struct coupling *coupling)
{
    struct activity *top = activity_find(coupling, NULL);

    return top && top->type == &run_type;
}

bool run_stop_at_interruption(struct coupling *coupling)
{
    struct activity *top = activity_find(coupling, NULL);

    if (!run_is_on_top(coupling) || vm_in_past(coupling->objet))
        return false;
    activity_end_above(coupling, activity_source(coupling));
    top->ended = false;
    ((struct run *)top->context)->key_pressed = true;
    return true;
}

/* Defined requests that were typed at a READ go on; whatever led to the READ does not. */
void run_abandon(struct coupling *coupling)
{
    if (!run_under_way(coupling))
        return;
    for (struct activity *each = script_first_read(coupling); each; each = each->below)
        each->ended = true;
    struct activity *run = activity_find(coupling, &run_type);
    if (run)
        activity_end_above(coupling, run->below);
}

void run_go(struct coupling *coupling)
{
    struct activity *suspended = activity_find(coupling, &run_type);

    if (suspended)
        script_wait_beneath(coupling, suspended);
    if (suspended && script_reading(coupling)) {
        struct run *run = suspended->context;
        activity_find(coupling, NULL)->ended = true;
        run->left = run->stepping ? run->left : limit_of_go(coupling);
        run->stop_after_macro = false;
        coupling_note_move(coupling, MOVE_RUN);
    } else if (suspended && !script_first_read(coupling)) {
        activity_end_above(coupling, suspended);
    } else {
        start(coupling, limit_of_go(coupling));
    }
}

void run_steps(struct coupling *coupling, uint64_t count, bool shown)
{
    struct run *run = start(coupling, count);

    if (run) {
        run->stepping = true;
        run->shown = shown;
    }
}

/* So that the returns of a recursion are told apart, and one past the link is seen. */
static void await_call(struct machine *machine, struct run *run, const struct instruction *call)
{
    struct call_chain chain = {.address = call->target, .count = 1};

    chain.calls[0] = (struct open_call){
        .site = call->address, .resume = call->address + call->length, .entry = call->target};
    returning_start(&run->out, machine, &chain);
}

/* A call runs until it returns, or until the instruction after it is reached in another way. */
void run_step_over(struct coupling *coupling, bool shown)
{
    struct machine *machine = coupling->objet->machine;
    struct place place = place_of_instruction(machine);
    struct instruction next = instruction_at(machine, place.address);
    struct run *run = start(coupling, 1);

    if (run && next.calls) {
        place.address += next.length;
        await_return(coupling, run, place);
        if (next.branches)
            await_call(machine, run, &next);
    } else if (run) {
        run->stepping = true;
        run->shown = run->shown_on_retry = shown;
        run->over_retries = machine_architecture(machine)->retried != 0;
    }
}

void run_hush(struct coupling *coupling)
{
    if (run_is_on_top(coupling))
        ((struct run *)activity_find(coupling, NULL)->context)->hushed = true;
}

void run_until_return(struct coupling *coupling, struct place place)
{
    struct run *run = start(coupling, MACHINE_NEVER);

    if (run)
        await_return(coupling, run, place);
}

void run_step_out(struct coupling *coupling, const struct call_chain *chain)
{
    struct run *run = start(coupling, MACHINE_NEVER);

    if (run)
        returning_start(&run->out, coupling->objet->machine, chain);
}
