#include "server/cp/slice.h"

#include "emu/history/history.h"
#include "server/cp/clock.h"
#include "server/cp/debugger.h"
#include "server/cp/extension.h"
#include "server/cp/ipl_symbols.h"
#include "server/cp/tracer.h"
#include "server/cp/user_private.h"
#include "server/cp/vm.h"

static const struct machine_stop paused = {.event = MACHINE_PAUSED};
static const struct machine_stop waiting = {.event = MACHINE_WAITING, .wake_after = MACHINE_NEVER};

bool slice_over(struct slice *slice)
{
    slice->now = host_now();
    return slice->needs_loop || slice->now >= slice->deadline || atomic_load(slice->cut);
}

enum diagnose_result vm_call(struct vm *vm, struct slice *slice, call_step *step)
{
    vm->wanted_call = step;
    slice->needs_loop = true;
    return DIAGNOSE_AGAIN;
}

static enum diagnose_result diagnose(struct vm *vm, struct slice *slice)
{
    enum diagnose_result result;
    if (vm->overseer.diagnose && vm->overseer.diagnose(vm, slice, &result))
        return result;
    return vm->extension->diagnose(vm, slice);
}

static struct machine_stop run_cycles(struct vm *vm, struct slice *slice, uint64_t cycles,
                                      uint64_t instructions)
{
    struct machine_limits limits = {
        .cycles = machine_cycles(vm->machine) + cycles,
        .instructions = instructions,
        .cut = slice->cut,
    };
    uint64_t most = vm->overseer.most_instructions;
    if (most && most < limits.instructions && !vm_in_past(vm))
        limits.instructions = most;
    if (vm->tracer)
        tracer_before(vm, &limits);
    vm->cut = slice->cut;
    struct machine_stop stop =
        vm->history ? history_run(vm->history, &limits) : machine_run(vm->machine, &limits);
    if (vm->tracer)
        tracer_after(vm, stop.event);
    if (!vm->has_remarked && *machine_first_remark(vm->machine)) {
        user_printf(vm->user, "%s\n", machine_first_remark(vm->machine));
        vm->has_remarked = true;
    }
    return stop;
}

struct study {
    struct vm *vm;
    struct slice *slice;
    struct machine_stop stop;
};

static bool step(void *context)
{
    struct study *study = context;
    uint64_t before = machine_cycles(study->vm->machine);
    study->stop = run_cycles(study->vm, study->slice, 1, MACHINE_NEVER);
    return study->stop.event == MACHINE_PAUSED && machine_cycles(study->vm->machine) > before;
}

/* Whoever counts or traces its instructions is waiting for them, so then it must not rest. */
static bool may_nap(const struct vm *vm, uint64_t instructions)
{
    return instructions == MACHINE_NEVER && !vm->overseer.most_instructions &&
           !tracer_orders(vm).traced && !clock_is_counted(vm) && !vm_in_past(vm);
}

/* A timer that the guest never sets also runs out, after hours. That is not what it waits for. */
static struct machine_stop nap(struct slice *slice, uint64_t length)
{
    const uint64_t hour = UINT64_C(3600) * 1000000 * CLOCK_PER_MICROSECOND;
    slice->napping |= length < hour;
    return (struct machine_stop){.event = MACHINE_WAITING, .wake_after = length};
}

static struct machine_stop run(struct vm *vm, struct slice *slice, uint64_t instructions)
{
    if (clock_is_far_ahead(vm))
        return nap(slice, 0);
    if (!may_nap(vm, instructions)) {
        vm->nap = (struct nap){0};
        return run_cycles(vm, slice, nap_run_length(&vm->nap), instructions);
    }
    struct study study = {vm, slice, run_cycles(vm, slice, nap_run_length(&vm->nap), instructions)};
    if (study.stop.event != MACHINE_PAUSED)
        return study.stop;
    uint64_t length = nap_length(&vm->nap, vm->machine, study.stop.inquisitive, step, &study);
    return length ? nap(slice, length) : study.stop;
}

static bool is_held(const struct vm *vm)
{
    const struct user *user = vm->user;
    return user->stopped || user->terminal.congested || user->call || vm->wanted_call;
}

static bool has_overrun(const struct vm *vm)
{
    uint64_t most = vm->overseer.most_instructions;
    return most && machine_instructions(vm->machine) >= most && !vm_in_past(vm);
}

static struct machine_stop advance(struct vm *vm, struct slice *slice, uint64_t instructions)
{
    while (!is_held(vm)) {
        if (!budget_lets_run(vm)) {
            slice->needs_loop = true;
            return paused;
        }
        clock_keep(vm, slice->now);
        bool replaying = vm_in_past(vm);
        struct machine_stop stop = run(vm, slice, instructions);
        if (replaying && !vm_in_past(vm))
            return stop;
        if (stop.event == MACHINE_WAITING) {
            uint64_t wake_at = clock_wait(vm, stop.wake_after);
            slice->wake_at = wake_at < slice->wake_at ? wake_at : slice->wake_at;
            return stop;
        }
        if (stop.event == MACHINE_DIAGNOSE) {
            if (diagnose(vm, slice) == DIAGNOSE_WAITING)
                return waiting;
        } else if (stop.event == MACHINE_INTERRUPTION_LOOP && vm->overseer.looping) {
            if (!vm->overseer.looping(vm, slice))
                return stop;
        } else if (stop.event == MACHINE_DISABLED_WAIT && vm->overseer.halting) {
            if (!vm->overseer.halting(vm, slice))
                return stop;
        } else if (stop.event != MACHINE_PAUSED) {
            return stop;
        } else if (has_overrun(vm)) {
            vm->overseer.overrun(vm, slice);
        } else if (machine_instructions(vm->machine) >= instructions) {
            return paused;
        }
        if (user_outbox_full(vm->user))
            slice->needs_loop = true;
        if (slice_over(slice))
            return paused;
    }
    return waiting;
}

struct machine_stop vm_advance(struct vm *vm, struct slice *slice, uint64_t instructions)
{
    struct payer *former = payer_switch(vm->user->payer);
    struct machine_stop stop = advance(vm, slice, instructions);
    if (stop.event == MACHINE_LOADED)
        ipl_symbols_take(vm);
    payer_switch(former);
    return stop;
}

static void report_status(struct vm *vm, const char *what)
{
    user_printf(vm->user, "%s, %s\n", what, status_now(vm->machine).text);
}

static void report_stuck(struct vm *vm)
{
    const struct architecture *architecture = machine_architecture(vm->machine);
    if (architecture->why_stuck)
        user_printf(vm->user, "%s\n", architecture->why_stuck(vm->machine).text);
    report_status(vm, architecture->why_stuck ? "STOPPED" : "PROGRAM INTERRUPTION LOOP");
}

static void report_load_failure(struct vm *vm)
{
    struct load_failure failure = machine_load_failure(vm->machine);
    const struct device_config *device = machine_device(vm->machine, vm->loading_from);
    const char *cause = failure.why ? failure.why : "what it holds is no system that can be loaded";
    if (failure.cause == LOAD_NOT_READY)
        cause = device && device->type->class == DEVICE_READER
                    ? "the reader is empty; send it a deck first"
                    : "the device is not ready; mount something first";
    else if (failure.cause == LOAD_UNREADABLE)
        cause = "its image is damaged; restore that from a copy";
    struct phrase detail = phrase_of(" (%s)", failure.detail.text);
    user_printf(vm->user, "? IPL from %s failed%s: %s\n",
                device_address_text(machine_architecture(vm->machine), vm->loading_from).text,
                failure.detail.text[0] ? detail.text : "", cause);
    vm->started = false;
}

/* False if the event ends the slice. */
static bool report(struct vm *vm, struct slice *slice, enum machine_event event)
{
    if (event == MACHINE_LOADED || event == MACHINE_PROBED)
        return true;
    if (event == MACHINE_DISABLED_WAIT)
        report_status(vm, "DISABLED WAIT");
    else if (event == MACHINE_INTERRUPTION_LOOP)
        report_stuck(vm);
    else if (event == MACHINE_LOAD_FAILED)
        report_load_failure(vm);
    else
        return false;
    private_of(vm->user)->faulted |= event != MACHINE_DISABLED_WAIT;
    if (event == MACHINE_DISABLED_WAIT && vm->overseer.halted)
        vm->overseer.halted(vm, slice);
    else
        user_stop(vm->user);
    return false;
}

static bool has_news(const struct user *user)
{
    return user && (private_of(user)->awaited || console_has_news(user));
}

static enum diagnose_result work_for_client(struct user *user, struct slice *slice)
{
    return user && user->terminal.debug_client ? debugger_of(user)->client->work(user, slice)
                                               : DIAGNOSE_ENDED;
}

/* What a debugging client has asked for goes before the top machine's own instructions. */
static struct machine_stop advance_top(struct user *leader, struct slice *slice)
{
    work_for_client(leader->spying_on, slice);
    enum diagnose_result result = work_for_client(leader, slice);
    if (result == DIAGNOSE_ENDED)
        return vm_advance(leader->top, slice, MACHINE_NEVER);
    return result == DIAGNOSE_AGAIN ? paused : waiting;
}

bool slice_run(struct user *leader, uint64_t deadline)
{
    struct slice slice = {
        .cut = &private_of(leader)->task.cut,
        .now = host_now(),
        .deadline = deadline,
        .wake_at = MACHINE_NEVER,
    };
    struct vm *vm = leader->top;
    struct machine_stop stop;
    do
        stop = advance_top(leader, &slice);
    while (report(vm, &slice, stop.event) && !user_outbox_full(leader) && !slice_over(&slice));

    private_of(leader)->blocked = stop.event == MACHINE_WAITING;
    private_of(leader)->napping = slice.napping;
    private_of(leader)->wake_at = slice.wake_at;
    bool tired = slice.now - private_of(leader)->presented_at > NANOSECONDS_PER_SECOND;
    return stop.event == MACHINE_PAUSED && !slice.needs_loop && !tired && !has_news(leader) &&
           !has_news(leader->spying_on);
}
