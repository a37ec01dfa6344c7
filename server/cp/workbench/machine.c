/* The workbench's requests about the user and the machine. */
#include "server/cp/vm.h"
#include "server/cp/workbench/private.h"
#include "server/site/directory.h"

void workbench_who(struct call *call)
{
    const struct user *user = call->user;
    workbench_add_word(call, "%lld", (long long)user->logged_in_at);
    workbench_add_word(call, "%s", machine_configuration(call->vm->machine)->model->name);
    if (user_is_guest(user))
        workbench_add_word(call, "GUEST");
    if (user_has_class(user, 'A'))
        workbench_add_word(call, "OPERATOR");
    if (user->entry->options & OPTION_SPY)
        workbench_add_word(call, "SPY");
}

/* FUNCTION line */
void workbench_function(struct call *call)
{
    function_execute(call, words_rest(&call->words));
}

/* LOAD system: LOGSPY for each ESPION and then IPL, with no instruction run between them. */
void workbench_load(struct call *call)
{
    struct vm *lowest = NULL;
    for (struct vm *vm = call->user->top; vm->objet && vm->user == call->user; vm = vm->objet)
        lowest = vm;
    if (lowest)
        vm_uncouple(lowest, "LOGSPY", false);
    function_execute(call, phrase_of("IPL %s", words_rest(&call->words)).text);
}
