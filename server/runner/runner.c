/* A program under way: its escapes, and the interruptions that it leaves to us. */
#include "emu/base/memory.h"
#include "emu/s360/debug/inspect.h"
#include "server/host/threads.h"
#include "server/runner/codes.h"
#include "server/runner/private.h"

/* The machine is in no wait state, so the typing would count as its processor time. */
static void ask_for_card(struct call *call)
{
    struct vm *vm = call->vm;
    const struct runner_front *front = front_of(vm);
    if (vm->clock.running && !vm->espion)
        vm->clock.stopped_at = host_now();
    vm_freeze(vm);
    if (front->will_ask)
        front->will_ask(call);
    call_ask(call, front->card_prompt, false, front->take_card);
}

static uint32_t next_address(const struct vm *vm)
{
    return (uint32_t)machine_status(vm->machine).address;
}

/* The machine is past the escape or SVC at that address, which has had this result. */
static enum diagnose_result conclude(struct vm *vm, struct slice *slice,
                                     const struct escape_result *result, uint32_t instruction)
{
    if (result->outcome == ESCAPE_EXIT)
        return ending_return(vm, slice, result->code);
    if (result->outcome == ESCAPE_ABEND) {
        struct fault fault = fault_of_abend(vm->machine, result->code, instruction);
        fault.reason = result->reason;
        fault.dumps = result->dumps;
        return ending_fault(vm, slice, "", &fault);
    }
    if (result->jumps)
        s360_set_address(vm->machine, result->target);
    return limits_after_service(vm, slice, instruction, result->cost);
}

enum diagnose_result runner_escape(struct vm *vm, const uint8_t *text, struct slice *slice)
{
    uint32_t address = next_address(vm) - instruction_length(text[0]);
    struct escape_host host = runner_host(vm);
    struct escape_result result = escape_serve(vm->machine, text, &host);
    if (result.outcome == ESCAPE_NEEDS_CARD)
        return vm_call(vm, slice, ask_for_card);

    /* The processor notices an interruption loop only in instructions that it carries out. */
    bool faulty = result.outcome == ESCAPE_EXCEPTION;
    bool looping = faulty && fault_starts_handler(vm->machine, INTERRUPTION_PROGRAM, address);
    machine_end_diagnose(vm->machine, faulty && !looping ? result.code : 0);
    return looping ? ending_loop(vm, slice, (uint16_t)result.code, address)
                   : conclude(vm, slice, &result, address);
}

enum diagnose_result runner_interruption(struct vm *vm, enum interruption_class class,
                                         struct slice *slice)
{
    struct fault fault = fault_of_interruption(vm->machine, class);
    machine_end_diagnose(vm->machine, 0);
    fault_give_back(vm->machine, class, &fault);

    struct escape_host host = runner_host(vm);
    struct escape_result result = {.outcome = ESCAPE_EXCEPTION};
    unsigned length = 0;
    if (class == INTERRUPTION_SVC)
        result = escape_serve_call(vm->machine, fault_supervisor_call(vm->machine, &length), &host);
    else if (class == INTERRUPTION_PROGRAM)
        result = escape_serve_fault(vm->machine, &fault, &host);
    return result.outcome == ESCAPE_EXCEPTION ? ending_fault(vm, slice, "", &fault)
                                              : conclude(vm, slice, &result, fault.instruction);
}

enum diagnose_result runner_return(struct vm *vm, struct slice *slice)
{
    struct escape_host host = runner_host(vm);
    machine_end_diagnose(vm->machine, 0);
    struct escape_result result = escape_serve_call(vm->machine, SVC_EXIT, &host);
    return conclude(vm, slice, &result, next_address(vm));
}

static bool looping(struct vm *vm, struct slice *slice)
{
    if (!runner_under_way(vm))
        return false;
    ending_loop(vm, slice, inspect_looping_exception(vm->machine), next_address(vm));
    return true;
}

static void halted(struct vm *vm, struct slice *slice)
{
    runner_then_leave(vm, slice);
}

void runner_attach(struct vm *vm, const struct runner_options *options)
{
    if (runner_of(vm))
        return;
    struct runner *runner = memory_new(1, sizeof *runner);
    runner->options = *options;
    vm->overseer = (struct vm_overseer){
        .context = runner,
        .diagnose = options->front->diagnose,
        .overrun = limits_overrun,
        .may_type = limits_may_type,
        .looping = looping,
        .halted = options->leaves_at_wait ? halted : NULL,
        .release = memory_free,
    };
    limits_start(vm);
    if (runner_under_way(vm))
        probe_trail(vm->machine, true);
}

void *runner_context(const struct vm *vm)
{
    return runner_of(vm)->options.context;
}
