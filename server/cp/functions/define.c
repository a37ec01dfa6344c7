/* DEFINE of devices, DETACH and READY. */
#include <string.h>

#include "emu/base/memory.h"
#include "emu/media/volume.h"
#include "server/cp/functions/device_operands.h"

struct definition {
    const struct device_type *type;
    uint16_t address;
    unsigned cylinders;
    char partner[NAME_CAPACITY]; /* of an adapter */
};

/* That type; or the machine's usual one of the class, if it has the class and not the type. */
static const struct device_type *type_like(const struct machine *machine,
                                           const struct device_type *type)
{
    const struct architecture *architecture = machine_architecture(machine);
    const struct device_type *usual = device_type_of_class(architecture, type->class);
    return usual && !device_type_named(architecture, type->name) ? usual : type;
}

/* Takes the next word only if it is a type, a kind of device, or T and a disk's type. */
static const struct device_type *accept_type(struct call *call)
{
    static const struct {
        const char *keyword;
        const char *type;
    } kinds[] = {
        {"Reader", "2540R"}, {"RDR", "2540R"}, {"PUnch", "2540P"},  {"PCH", "2540P"},
        {"Printer", "1403"}, {"PRT", "1403"},  {"CONsole", "1052"}, {"TAPe", "3420"},
        {"GRAF", "3270"},    {"LIne", "2703"},
    };
    architecture_list architectures = site_architectures(call->cp->site);
    struct words *words = &call->words;
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (words_accept(words, kinds[i].keyword))
            return type_like(call->vm->machine, device_type_among(architectures, kinds[i].type));
    struct words ahead = *words;
    const char *word = words_next(&ahead);
    const struct device_type *type = word ? device_type_among(architectures, word) : NULL;
    if (!type && word && *word == 'T')
        type = device_type_among(architectures, word + 1);
    if (type)
        *words = ahead;
    return type;
}

/* Of this machine, and of those that are coupled to it. */
static unsigned temporary_cylinders(const struct vm *vm)
{
    unsigned cylinders = 0;
    while (vm->objet)
        vm = vm->objet;
    for (; vm; vm = vm->espion)
        for (size_t i = 0; i < vm->devices->count; i++)
            if (vm->devices->units[i]->kind == UNIT_TEMPORARY)
                cylinders += quota_cylinders(vm->devices->units[i]->config.type,
                                             vm->devices->units[i]->config.cylinders);
    return cylinders;
}

static bool take_cylinders(struct call *call, struct definition *definition)
{
    bool fixed_block = device_type_is_fixed_block(definition->type);
    (void)words_accept(&call->words, fixed_block ? "BLK" : "CYL");
    unsigned most = geometry_most_cylinders(device_type_geometry(definition->type));
    const char *word = words_next(&call->words);
    uint64_t wanted;
    if (!word_decimal(word, most, &wanted) || wanted == 0) {
        call_bad_operand(call, word);
        return false;
    }
    definition->cylinders = (unsigned)wanted;
    wanted = quota_cylinders(definition->type, definition->cylinders);
    unsigned used = temporary_cylinders(call->vm);
    unsigned quota = call->cp->settings->temporary_cylinders;
    if (used + wanted > quota)
        call_refuse(call, CALL_FAILED,
                    "your quota of %u temporary cylinders has %u left%s; ask for "
                    "fewer, or DETACH a disk",
                    quota, used < quota ? quota - used : 0,
                    fixed_block ? ", of 1000 blocks each" : "");
    return used + wanted <= quota;
}

static void add_device(struct call *call)
{
    const struct definition *definition = call->context;
    struct devices *devices = call->vm->devices;
    struct error error;
    struct unit *unit = unit_create(devices->site, devices->user, unit_kind_of(definition->type),
                                    definition->address, definition->type);
    if (definition->partner[0])
        memcpy(unit->owner, definition->partner, sizeof unit->owner);
    bool added = (unit->kind != UNIT_TEMPORARY ||
                  disk_open_temporary(unit, definition->cylinders, &error)) &&
                 devices_attach(devices, unit, &error);
    if (call_conclude(call, added, &error))
        call_say(call, "DEV %s DEFINED", devices_address_text(devices, definition->address).text);
    else
        unit_destroy(unit, true);
}

static bool take_new_address(struct call *call, uint16_t *address)
{
    struct error error;
    (void)words_accept(&call->words, "AS");
    return call_device_address(call, address) &&
           call_conclude(call, devices_vacant(call->vm->devices, *address, &error), &error);
}

static void move_device(struct call *call)
{
    struct unit *unit = call_unit(call);
    struct devices *devices = call->vm->devices;
    struct error error;
    uint16_t address;
    if (!unit || !take_new_address(call, &address) || !call_no_more(call))
        return;
    vm_will_change(call->vm, call->user, "DEFINE");
    uint16_t old_address = unit->config.address;
    spooled_end_spent_deck(devices, unit);
    (void)devices_take(devices, old_address);
    if (unit->kind == UNIT_SPOOLED)
        spooled_restart_deck(unit);
    unit->config.address = address;
    if (call_conclude(call, devices_attach(devices, unit, &error), &error)) {
        call_say(call, "DEV %s DEFINED", devices_address_text(devices, address).text);
        return;
    }
    unit->config.address = old_address;
    (void)devices_attach(devices, unit, &error);
}

void function_define(struct call *call)
{
    const struct device_type *type = accept_type(call);
    if (!type) {
        move_device(call);
        return;
    }
    struct definition *definition = call_new_context(call, sizeof *definition, memory_free);
    definition->type = type;
    if (!take_new_address(call, &definition->address) ||
        (type->class == DEVICE_DISK && !take_cylinders(call, definition)) ||
        (type->class == DEVICE_ADAPTER && words_accept(&call->words, "FOR") &&
         !call_user_name(call, definition->partner)) ||
        !call_no_more(call))
        return;
    vm_will_change(call->vm, call->user, "DEFINE");
    call_chore(call, add_device, NULL);
}

static void destroy_unit(struct call *call)
{
    unit_destroy(call->context, true);
}

bool call_detach(struct call *call, struct vm *vm, struct unit *unit)
{
    uint16_t address = unit->config.address;
    if (address == devices_console(vm->devices)) {
        call_refuse(call, CALL_FAILED, "%s is the machine's console; DEFINE moves it",
                    devices_address_text(vm->devices, address).text);
        return false;
    }
    vm_will_change(vm, vm->user, "DETACH");
    if (call->release)
        call->release(call->context);
    call->release = NULL;
    spooled_end_spent_deck(vm->devices, unit);
    call->context = devices_take(vm->devices, address);
    call_say(call, "DEV %s DETACHED", devices_address_text(vm->devices, address).text);
    call_chore(call, destroy_unit, NULL);
    return true;
}

void function_detach(struct call *call)
{
    struct words ahead = call->words;
    uint64_t address;
    if (word_hex(words_next(&ahead), UINT16_MAX, &address) &&
        (words_accept(&ahead, "FROM") ||
         (!words_ended(&ahead) && user_has_class(call->user, 'A')))) {
        call_instead(call, "DETACH FROM %s %03X", words_rest(&ahead), (unsigned)address);
        return;
    }
    struct unit *unit = call_unit(call);
    if (unit && call_no_more(call))
        (void)call_detach(call, call->vm, unit);
}

void function_ready(struct call *call)
{
    const struct unit *unit = call_unit(call);
    if (!unit || !call_no_more(call))
        return;
    vm_will_change(call->vm, call->user, "READY");
    struct input ready = {.kind = INPUT_READY, .device = unit->config.address};
    if (!machine_input(call->vm->machine, &ready))
        call_refuse(call, CALL_FAILED, "a %s cannot be made ready; name another device",
                    unit->config.type->name);
}
