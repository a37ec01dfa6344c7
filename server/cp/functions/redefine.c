/* DEFINE MODEL and DEFINE STORAGE, which put a new machine in the place of the user's own. */
#include "emu/base/memory.h"
#include "server/cp/functions/device_operands.h"
#include "server/cp/functions/handlers.h"
#include "server/site/site.h"

enum {
    LEAST_STORAGE = 8 * 1024,
};

struct change {
    const struct model *old;
    const struct model *new;
    struct buffer notes; /* of the devices that went and came */
};

static void free_change(void *context)
{
    struct change *change = context;
    buffer_free(&change->notes);
    memory_free(change);
}

static bool is_uncoupled(struct call *call, const char *what)
{
    if (call->user->top != call->user->base)
        call_refuse(call, CALL_FAILED, "%s cannot change under SPY; LOGSPY first", what);
    return call->user->top == call->user->base;
}

static void end_espionage(struct user *user)
{
    if (user->spied_by)
        vm_uncouple(user->base->espion, "THE OBJET HAS BEEN REDEFINED", true);
}

static void rebuild(struct call *call, const struct machine_config *config)
{
    end_espionage(call->user);
    vm_rebuild(call->user->base, config);
    call->restarted = true;
    user_stop(call->user);
}

static void announce_model(struct call *call)
{
    struct change *change = call->context;
    call_say_lines(call, &change->notes);
    call_say(call, "MODEL = %s; STORAGE IS CLEAR, SO IPL NEXT", change->new->title);
}

static void add_devices(struct call *call)
{
    struct change *change = call->context;
    devices_add_newly_fitting(call->user->base->devices, call->user->entry,
                              change->old->architecture, &change->notes);
}

static void change_model(struct call *call)
{
    const struct change *change = call->context;
    struct machine_config config = *machine_configuration(call->user->base->machine);
    config.model = change->new;
    rebuild(call, &config);
    if (change->new->architecture == change->old->architecture)
        announce_model(call);
    else
        call_chore(call, add_devices, announce_model);
}

static void shed_devices(struct call *call)
{
    struct change *change = call->context;
    devices_shed(call->user->base->devices, change->new->architecture, &change->notes);
}

void function_define_model(struct call *call)
{
    const char *word = words_next(&call->words);
    const struct model *model = model_named(site_architectures(call->cp->site), word);
    const struct vm *vm = call->user->base;
    struct error error;
    if (!model) {
        call_bad_operand(call, word);
        return;
    }
    if (!call_no_more(call) || !is_uncoupled(call, "the model") ||
        !call_conclude(call, devices_may_shed(vm->devices, model, &error), &error))
        return;
    struct change *change = call_new_context(call, sizeof *change, free_change);
    change->old = machine_configuration(vm->machine)->model;
    change->new = model;
    if (change->new->architecture == change->old->architecture) {
        change_model(call);
        return;
    }
    end_espionage(call->user);
    vm_will_change(call->user->base, call->user, "DEFINE");
    call_chore(call, shed_devices, change_model);
}

void function_define_storage(struct call *call)
{
    struct user *user = call->user;
    words_accept(&call->words, "AS");
    const char *word = words_next(&call->words);
    uint64_t size;
    if (!word_size(word, UINT32_MAX, &size)) {
        call_bad_operand(call, word);
        return;
    }
    if (!call_no_more(call))
        return;
    size = (size + MACHINE_PAGE_SIZE - 1) / MACHINE_PAGE_SIZE * MACHINE_PAGE_SIZE;
    if (size < LEAST_STORAGE || size > user->entry->most_storage) {
        call_refuse(call, CALL_BAD_OPERAND, "the directory allows you from 8K to %uK",
                    user->entry->most_storage / 1024);
        return;
    }
    struct machine_config config = *machine_configuration(user->base->machine);
    config.storage_size = (uint32_t)size;
    if (!is_uncoupled(call, "storage"))
        return;
    rebuild(call, &config);
    call_say(call, "STORAGE = %05uK", (unsigned)(size / 1024));
}
