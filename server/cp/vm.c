/* The life of a virtual machine: creation, loading, coupling, and the end of each. */
#include "server/cp/vm.h"

#include <stdio.h>

#include "emu/asm/symbols.h"
#include "emu/base/memory.h"
#include "emu/history/history.h"
#include "server/cp/call.h"
#include "server/cp/checkpoint/checkpoint.h"
#include "server/cp/debugger.h"
#include "server/cp/devices/devices.h"
#include "server/cp/extension.h"
#include "server/cp/tracer.h"
#include "server/cp/user_private.h"
#include "server/site/directory.h"
#include "server/site/systems.h"

static void free_own(struct vm *vm)
{
    if (vm->own && vm->extension->release)
        vm->extension->release(vm->own);
    memory_free(vm->own);
}

static void take_extension(struct vm *vm)
{
    const struct cp_extension *extension =
        cp_extension_of(vm->user->cp, machine_architecture(vm->machine));
    if (extension == vm->extension)
        return;
    free_own(vm);
    vm->extension = extension;
    vm->own = extension->own_size ? memory_new(1, extension->own_size) : NULL;
}

static struct machine *create_machine(const struct user *user, struct machine_config config)
{
    config.native = user->cp->settings->native;
    return machine_create(&config);
}

struct vm *vm_create_as(struct user *user, const struct machine_config *config)
{
    struct vm *vm = memory_new(1, sizeof *vm);
    vm->user = user;
    vm->machine = create_machine(user, *config);
    take_extension(vm);
    struct device_host console = console_host(vm);
    vm->devices = devices_create(user->cp->site, user->name, vm->machine, &console);
    devices_leave_trail(vm->devices, checkpoint_trail(user));
    vm_set_clock(vm);
    return vm;
}

struct vm *vm_create(struct user *user, const struct model *model, uint32_t storage_size)
{
    /* A cycle is either quicker than any host, or takes a microsecond as on a real 360. */
    bool counted = user->cp->settings->clock == CLOCK_KIND_COUNTED;
    struct machine_config config = {.model = model,
                                    .storage_size = storage_size,
                                    .cycle_time = counted ? CLOCK_PER_MICROSECOND : 1};
    if (user->entry)
        config.identity = user->entry->identity;
    return vm_create_as(user, &config);
}

static void forget_program(struct vm *vm)
{
    if (vm->overseer.release)
        vm->overseer.release(vm->overseer.context);
    vm->overseer = (struct vm_overseer){0};
    if (vm->symbols)
        symbols_release(vm->symbols);
    vm->symbols = NULL;
    vm->wanted_call = NULL;
}

void vm_forget_history(struct vm *vm)
{
    history_destroy(vm->history);
    vm->history = NULL;
}

void vm_destroy(struct vm *vm)
{
    forget_program(vm);
    vm_forget_history(vm);
    tracer_clear(vm);
    if (vm->devices)
        devices_destroy(vm->devices);
    machine_destroy(vm->machine);
    buffer_free(&vm->unfinished);
    free_own(vm);
    memory_free(vm);
}

void vm_destroy_all(struct user *user)
{
    while (user->top) {
        struct vm *vm = user->top;
        user->top = vm->objet;
        machine_include(vm->machine, NULL);
        console_forget_line(vm);
        vm_destroy(vm);
    }
    user->base = NULL;
}

void vm_rebuild(struct vm *vm, const struct machine_config *config)
{
    forget_program(vm);
    vm_forget_history(vm);
    tracer_clear(vm);
    struct machine *old = vm->machine;
    vm->machine = create_machine(vm->user, *config);
    take_extension(vm);
    devices_move(vm->devices, vm->machine);
    machine_destroy(old);
    vm->started = vm->has_remarked = false;
    vm_set_clock(vm);
}

const struct codepage *vm_codepage(const struct vm *vm)
{
    const struct cp *cp = vm->user->cp;
    return machine_architecture(vm->machine)->ascii ? &cp->ascii : &cp->codepage;
}

bool vm_in_past(const struct vm *vm)
{
    return history_in_past(vm->history);
}

void vm_will_change(struct vm *vm, struct user *actor, const char *what)
{
    if (vm->user != actor)
        user_log(actor, "SPY: %s ALTERS %s: %s", actor->name, vm->user->name, what);
    if (vm->espion && vm->espion->coupling)
        debugger_of(actor)->objet_changed(vm->espion->coupling, what);
}

static void start_afresh(struct vm *vm)
{
    forget_program(vm);
    vm_set_clock(vm);
    vm->started = true;
    if (vm->user->terminal.open_line == vm)
        console_end_line(vm->user);
    console_forget_line(vm);
}

struct vm *vm_with_device(struct vm *vm, uint16_t device)
{
    while (vm && !machine_device(vm->machine, device))
        vm = vm->objet;
    return vm;
}

bool vm_load_from(struct vm *vm, uint16_t device)
{
    if (!machine_device(vm->machine, device))
        return false;
    machine_input(vm->machine, &(struct input){.kind = INPUT_RESET, .value = true});
    return vm_load_over(vm, device);
}

bool vm_load(struct vm *vm, uint16_t device)
{
    return vm->user->options.ipl_keeps_storage ? vm_load_over(vm, device)
                                               : vm_load_from(vm, device);
}

bool vm_load_over(struct vm *vm, uint16_t device)
{
    if (!machine_input(vm->machine, &(struct input){.kind = INPUT_IPL, .device = device}))
        return false;
    vm->loading_from = device;
    vm->latest_ipl[0] = '\0';
    if (machine_device(vm->machine, device)->type->class == DEVICE_DISK)
        (void)snprintf(vm->latest_ipl, sizeof vm->latest_ipl, "%03X", device);
    start_afresh(vm);
    return true;
}

static bool refuse_model(const char *name, const struct model *model, struct error *error)
{
    return error_set(error, "system %s is for a %s; use DEFINE MODEL %s", name, model->title,
                     model->name);
}

static bool check_fit(const struct vm *vm, const char *name, const struct saved_system *system,
                      struct error *error)
{
    const struct model *model = system_model(system);
    if (model->architecture != machine_architecture(vm->machine))
        return refuse_model(name, model, error);
    return system_fits(system, vm->machine) ||
           error_set(error, "system %s needs %uK and the machine has %uK; use DEFINE STORAGE", name,
                     (system_last(system) + 1) / 1024,
                     machine_configuration(vm->machine)->storage_size / 1024);
}

enum vm_load_result vm_load_system(struct vm *vm, const char *name, struct error *error)
{
    struct saved_system *system;
    struct systems *systems = site_systems(vm->user->cp->site);
    enum system_lookup found = systems_find(systems, vm->user->name, name, &system, error);
    if (found != SYSTEM_FOUND)
        return found == SYSTEM_UNKNOWN ? VM_NO_SUCH_SYSTEM : VM_SYSTEM_UNFIT;

    bool fits =
        check_fit(vm, name, system, error) &&
        (machine_input(vm->machine, &(struct input){.kind = INPUT_SYSTEM, .system = system}) ||
         refuse_model(name, system_model(system), error));
    system_release(system);
    if (!fits)
        return VM_SYSTEM_UNFIT;
    (void)snprintf(vm->latest_ipl, sizeof vm->latest_ipl, "%s", name);
    start_afresh(vm);
    return VM_LOADED;
}

bool vm_link(struct vm *espion, struct vm *objet)
{
    if (!machine_include(espion->machine, objet->machine))
        return false;
    espion->objet = objet;
    objet->espion = espion;
    espion->user->top = espion;
    return true;
}

static bool equip(struct vm *espion, struct vm *objet, struct error *error)
{
    struct user *user = espion->user;
    devices_add_espion(espion->devices, user->base->devices);
    if (vm_load_system(espion, ESPION_SYSTEM, error) != VM_LOADED) {
        user_log(user, "%s HAS NO SYSTEM %s: %s", user->name, ESPION_SYSTEM, error->message);
        return error_set(error, "SYSTEM VOLUME %s NOT MOUNTED", ESPION_SYSTEM);
    }
    return vm_link(espion, objet) || error_set(error, "MEMORY SIZE TOO LARGE");
}

struct vm *vm_couple(struct user *user, struct vm *objet, struct error *error)
{
    struct vm *espion = vm_create(user, cp_espion_model(user->cp), ESPION_STORAGE);
    if (!equip(espion, objet, error)) {
        vm_destroy(espion);
        return NULL;
    }
    objet->clock.stopped_at = 0;
    vm_freeze(objet);
    espion->was_running = !user->stopped;
    if (objet->user != user) {
        user->spying_on = objet->user;
        objet->user->spied_by = user;
        vm_freeze(user->base);
    }
    user_resume(user);
    user_wake(user);
    return espion;
}

static void abandon_call(struct vm *espion)
{
    struct call *call = espion->user->call;
    bool on_objet = call && call->vm == espion->objet && espion->objet->user != espion->user;
    if (!call || (call->vm != espion && !on_objet))
        return;
    call->vm = NULL;
    if (call->state != CALL_RUNNING)
        call_drop(call);
}

static void part_crews(struct vm *espion)
{
    struct user *spy = espion->user;
    struct user *spying_on = spy->spying_on;
    spy->spying_on = spying_on->spied_by = NULL;
    spy->top = spy->base;
    if (!espion->was_running)
        user_stop(spy);
    user_wake(spying_on);
}

static void uncouple_top(struct vm *espion, const char *reason, bool tell)
{
    struct user *user = espion->user;
    struct vm *objet = espion->objet;
    if (espion->coupling)
        debugger_of(user)->destroy(espion->coupling);
    espion->coupling = NULL;
    abandon_call(espion);
    if (user->terminal.open_line == espion)
        console_end_line(user);
    if (tell)
        user_printf(user, "SPY ENDED: %s\n", reason);
    if (objet->user != user)
        user_log(user, "SPY: %s LEAVES %s: %s", user->name, objet->user->name, reason);

    machine_include(espion->machine, NULL);
    objet->espion = NULL;
    user->top = objet;
    if (objet->user != user)
        part_crews(espion);
    else if (!objet->started)
        user_stop(user);
    espion->objet = NULL;
    espion->next_retired = private_of(user)->retired;
    private_of(user)->retired = espion;
    user_wake(user);
}

void vm_uncouple(struct vm *espion, const char *reason, bool tell)
{
    while (espion->espion) {
        struct vm *top = espion->espion;
        while (top->espion)
            top = top->espion;
        uncouple_top(top, "ITS OBJET HAS ENDED", tell || top->user != espion->user);
    }
    uncouple_top(espion, reason, tell);
}
