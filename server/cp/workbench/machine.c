/* The workbench's requests that act on the machine. */
#include "server/cp/vm.h"
#include "server/cp/workbench/private.h"

/* FUNCTION line: as if it were typed. */
void workbench_function(struct call *call)
{
    call->vm = user_target(call->user);
    function_execute(call, words_rest(&call->words));
}

/* LOAD system: LOGSPY for each ESPION, RECORD OFF and IPL, with no instruction run between. */
void workbench_load(struct call *call)
{
    struct vm *lowest = NULL;
    for (struct vm *vm = call->user->top; vm->objet && vm->user == call->user; vm = vm->objet)
        lowest = vm;
    if (lowest)
        vm_uncouple(lowest, "LOGSPY", false);
    if (!call->vm->espion)
        vm_forget_history(call->vm);
    function_execute(call, phrase_of("IPL %s", words_rest(&call->words)).text);
}
