#include "emu/device.h"

#include <strings.h>

#include "emu/architecture.h"
#include "emu/media/volume.h"

const struct device_type *device_type_named(const struct architecture *architecture,
                                            const char *name)
{
    const struct device_type *type;
    for (size_t i = 0; (type = architecture->devices.type_at(i)); i++)
        if (strcasecmp(type->name, name) == 0)
            break;
    return type;
}

const struct device_type *device_type_of_class(const struct architecture *architecture,
                                               enum device_class class)
{
    const struct device_type *type;
    for (size_t i = 0; (type = architecture->devices.type_at(i)); i++)
        if (type->class == class)
            break;
    return type;
}

const struct disk_geometry *device_type_geometry(const struct device_type *type)
{
    if (!type || type->class != DEVICE_DISK)
        return NULL;
    return geometry_named(type->pack ? type->pack : type->name);
}

bool device_type_belongs(const struct device_type *type, const struct architecture *architecture)
{
    return device_type_named(architecture, type->name) == type;
}

bool device_type_is_fixed_block(const struct device_type *type)
{
    const struct disk_geometry *geometry = device_type_geometry(type);
    return geometry && geometry_is_fixed_block(geometry);
}

unsigned device_cylinders(const struct device_config *disk)
{
    return disk->cylinders ? disk->cylinders
                           : volume_cylinders(disk->host.volume) - disk->first_cylinder;
}

uint16_t device_last_address(const struct architecture *architecture)
{
    uint16_t own = architecture->devices.last_address;
    return own ? own : LAST_DEVICE_ADDRESS;
}

bool device_address_read(const struct architecture *architecture, const char *word,
                         uint16_t *address)
{
    uint64_t value;
    if (!word_hex(word, device_last_address(architecture), &value))
        return false;
    *address = (uint16_t)value;
    return true;
}

struct phrase device_address_text(const struct architecture *architecture, uint16_t address)
{
    return phrase_of("%0*X", device_last_address(architecture) > LAST_DEVICE_ADDRESS ? 4 : 3,
                     address);
}

static bool has_type(const struct machine *machine, const struct device_type *type)
{
    return device_type_named(machine->architecture, type->name) == type;
}

static bool note_change(struct machine *machine, bool changed)
{
    machine->device_generation += changed;
    return changed;
}

bool machine_attach(struct machine *machine, const struct device_config *config,
                    struct error *error)
{
    if (!has_type(machine, config->type))
        return error_set(error, "a %s cannot have a %s; choose another type, or another model",
                         machine->config.model->title, config->type->name);
    return note_change(machine, machine->architecture->devices.attach(machine, config, error));
}

bool machine_detach(struct machine *machine, uint16_t address)
{
    return note_change(machine, machine->architecture->devices.detach(machine, address));
}

bool machine_reconfigure(struct machine *machine, const struct device_config *config)
{
    return has_type(machine, config->type) &&
           note_change(machine, machine->architecture->devices.reconfigure(machine, config));
}

unsigned machine_device_generation(const struct machine *machine)
{
    return machine->device_generation;
}

const struct device_config *machine_device(const struct machine *machine, uint16_t address)
{
    return machine->architecture->devices.find(machine, address);
}

const struct device_config *machine_device_at(const struct machine *machine, size_t index)
{
    return machine->architecture->devices.at(machine, index);
}

enum console_read machine_console_read(const struct machine *machine, uint16_t address)
{
    return machine->architecture->devices.console_read(machine, address);
}

enum hopper machine_hopper(const struct machine *machine, uint16_t address)
{
    const struct device_calls *calls = &machine->architecture->devices;
    return calls->hopper ? calls->hopper(machine, address) : HOPPER_EMPTY;
}

struct load_failure machine_load_failure(const struct machine *machine)
{
    const struct device_calls *calls = &machine->architecture->devices;
    return calls->load_failure ? calls->load_failure(machine)
                               : (struct load_failure){.cause = LOAD_NO_PROGRAM};
}

void machine_interpose(struct machine *machine, host_interposer *interposer, void *context)
{
    machine->interposer = interposer;
    machine->interposer_context = context;
}

void machine_call_host(struct machine *machine, const struct device_config *device,
                       struct host_call *call)
{
    if (machine->interposer)
        machine->interposer(machine->interposer_context, device, call);
    else
        host_perform(&device->host, call);
}
