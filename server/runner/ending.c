/* The ways in which a program ends, and what is said about each. */
#include <stdio.h>

#include "emu/s360/debug/inspect.h"
#include "server/runner/private.h"

static enum diagnose_result stop_under_spy(struct vm *vm, struct slice *slice,
                                           struct runner_ending ending, const char *cause)
{
    const struct runner_front *front = runner_of(vm)->options.front;
    if (front->stopped)
        front->stopped(vm, ending);
    return handover_halt(vm, slice, ending, cause);
}

enum diagnose_result ending_fault(struct vm *vm, struct slice *slice, const char *heading,
                                  const struct fault *fault)
{
    const struct runner *runner = runner_of(vm);
    struct escape_host host = runner_host(vm);
    escape_after_fault(vm->machine, fault, runner->options.front->is_debugged(vm), &host);

    struct buffer text = {0};
    buffer_printf(&text, "%s%s", runner->lines ? "\n" : "", heading);
    fault_report(vm->machine, fault, vm->symbols, &vm->user->cp->codepage, &text);
    user_write(vm->user, buffer_text(&text), text.length);

    const struct runner_front *front = runner->options.front;
    struct runner_ending ending = {.failed = true, .report = buffer_text(&text) + !!runner->lines};
    enum diagnose_result result = front->is_debugged(vm)
                                      ? stop_under_spy(vm, slice, ending, fault->title)
                                      : front->ended(vm, slice, ending);
    buffer_free(&text);
    return result;
}

enum diagnose_result ending_return(struct vm *vm, struct slice *slice, uint32_t return_code)
{
    const struct runner_front *front = runner_of(vm)->options.front;
    struct runner_ending ending = {.return_code = return_code};
    machine_set_register(vm->machine, REGISTER_PSW, 0,
                         inspect_low_origin(vm->machine) + front->parking);
    if (!front->is_debugged(vm))
        return front->ended(vm, slice, ending);
    if (ending.return_code)
        user_printf(vm->user, "PROGRAM ENDED, RETURN CODE %u%s\n", ending.return_code,
                    front->parking_advice);
    else
        user_printf(vm->user, "PROGRAM ENDED%s\n", front->parking_advice);
    return stop_under_spy(vm, slice, ending, NULL);
}

/* Reports the interruption whose old PSW is in storage, with the machine put back to there. */
static enum diagnose_result report_interruption(struct vm *vm, struct slice *slice,
                                                enum interruption_class class, const char *heading)
{
    struct fault fault = fault_of_interruption(vm->machine, class);
    fault_give_back(vm->machine, class, &fault);
    return ending_fault(vm, slice, heading, &fault);
}

/* The first exception is still in the old PSW, and is the one that tells the most. */
enum diagnose_result ending_loop(struct vm *vm, struct slice *slice, uint16_t exception,
                                 uint32_t address)
{
    struct buffer heading = {0};
    buffer_printf(&heading,
                  "THE PROGRAM NEW PSW AT 000068 WAS CHANGED, AND LEADS TO NO HANDLER\n"
                  "IT LEADS TO A SECOND FAULT: %s AT %06X ",
                  inspect_exception_name(exception), address);
    if (!symbols_describe(vm->symbols, address, 1, &heading))
        buffer_truncate(&heading, heading.length - 1);
    buffer_add_byte(&heading, '\n');
    enum diagnose_result result =
        report_interruption(vm, slice, INTERRUPTION_PROGRAM, buffer_text(&heading));
    buffer_free(&heading);
    return result;
}

enum diagnose_result ending_endless(struct vm *vm, struct slice *slice,
                                    enum interruption_class class)
{
    if (class == INTERRUPTION_PROGRAM)
        return report_interruption(vm, slice, class,
                                   "THE PROGRAM'S HANDLER LEADS TO THIS FAULT AGAIN AND AGAIN\n");
    unsigned length = 0;
    unsigned number = fault_supervisor_call(vm->machine, &length);
    struct fault fault = fault_of_interruption(vm->machine, class);
    snprintf(fault.title, sizeof fault.title, "SVC %u", number);
    fault_give_back(vm->machine, class, &fault);
    s360_set_address(vm->machine, fault.instruction);
    return ending_fault(vm, slice, "THE PROGRAM'S HANDLER LEADS TO THIS CALL AGAIN AND AGAIN\n",
                        &fault);
}
