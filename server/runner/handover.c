/* Where a program passes to SPY or its user leaves: all that the runner asks of server/spy. */
#include "server/runner/private.h"
#include "server/spy/past.h"
#include "server/spy/spy.h"

void runner_record(struct vm *vm)
{
    past_record(vm);
}

void runner_stop_recording(struct vm *vm)
{
    if (!vm->espion)
        vm_forget_history(vm);
}

bool runner_enter_spy(struct user *user, const char *requests, struct error *error)
{
    struct buffer all = {0};
    buffer_printf(&all, "WHEN ALL NORMAL\nON ALL NORMAL\n%s", requests ? requests : "");
    bool coupled = spy_couple(user, buffer_text(&all), error);
    buffer_free(&all);
    return coupled;
}

void runner_leave_spy(struct vm *vm)
{
    vm_uncouple(vm->espion, "the program ended", false);
}

enum diagnose_result handover_halt(struct vm *vm, struct slice *slice, struct runner_ending ending,
                                   const char *cause)
{
    spy_halt(vm, slice, (struct program_ending){ending.failed, (int)ending.return_code, cause});
    return DIAGNOSE_ENDED;
}

static void leave(struct call *call)
{
    user_dismiss(call->user, USER_LOGS_OUT);
    user_stop(call->user);
}

static void enter_spy(struct call *call)
{
    struct error error;
    if (runner_enter_spy(call->user, NULL, &error))
        return;
    call_say(call, "%s", error.message);
    leave(call);
}

enum diagnose_result runner_then_spy(struct vm *vm, struct slice *slice)
{
    return vm_call(vm, slice, enter_spy);
}

enum diagnose_result runner_then_leave(struct vm *vm, struct slice *slice)
{
    return vm_call(vm, slice, leave);
}
