/* The list of devices, and what all of them do alike. */
#include <sys/param.h>

#include "emu/base/memory.h"
#include "emu/dps6/device_private.h"
#include "emu/dps6/memory_private.h"

enum {
    CYCLES_OF_ANY_WORK = 200,
    CYCLES_A_BYTE = 4,
};

const struct device_type *dps6_type_at(size_t index)
{
    static const struct device_type types[] = {
        {"KSR", "keyboard and printer", DEVICE_CONSOLE, NULL},
        {"DISKETTE", "diskette drive", DEVICE_DISK, NULL},
        {"DISK", "storage module drive", DEVICE_DISK, NULL},
    };
    return index < sizeof types / sizeof *types ? &types[index] : NULL;
}

/* Where the device of that address is, or would go. */
static unsigned place_of(const struct dps6 *cpu, unsigned address)
{
    unsigned i = 0;

    while (i < cpu->device_count && cpu->devices[i]->config.address < address)
        i++;
    return i;
}

struct device *dps6_device(const struct dps6 *cpu, unsigned address)
{
    unsigned i = place_of(cpu, address);
    return i < cpu->device_count && cpu->devices[i]->config.address == address ? cpu->devices[i]
                                                                               : NULL;
}

const struct device_config *dps6_config_of(const struct machine *machine, uint16_t address)
{
    const struct device *device = dps6_device(dps6_of(machine), address);
    return device ? &device->config : NULL;
}

const struct device_config *dps6_config_at(const struct machine *machine, size_t index)
{
    const struct dps6 *cpu = dps6_of(machine);
    return index < cpu->device_count ? &cpu->devices[index]->config : NULL;
}

bool dps6_attach(struct machine *machine, const struct device_config *config, struct error *error)
{
    struct dps6 *cpu = dps6_of(machine);
    unsigned place = place_of(cpu, config->address);

    if (config->address == 0 || config->address % DEVICE_SPACING)
        return error_set(error,
                         "a %s has no device address %04X; give a multiple of 0080, such as %04X",
                         machine->config.model->title, config->address,
                         config->type->class == DEVICE_CONSOLE ? DPS6_CONSOLE_ADDRESS : 0x400U);
    if (dps6_device(cpu, config->address))
        return error_set(error, "device %04X exists already; choose another address",
                         config->address);
    if (cpu->device_count == MOST_DEVICES)
        return error_set(error, "a %s has room for %d devices; detach one first",
                         machine->config.model->title, MOST_DEVICES);
    if (!dps6_disk_fits(config, error))
        return false;

    for (unsigned i = cpu->device_count++; i > place; i--)
        cpu->devices[i] = cpu->devices[i - 1];
    cpu->devices[place] = memory_new(1, sizeof(struct device));
    cpu->devices[place]->config = *config;
    return true;
}

bool dps6_detach(struct machine *machine, uint16_t address)
{
    struct dps6 *cpu = dps6_of(machine);
    struct device *device = dps6_device(cpu, address);

    if (!device)
        return false;
    for (unsigned i = place_of(cpu, address) + 1; i < cpu->device_count; i++)
        cpu->devices[i - 1] = cpu->devices[i];
    cpu->device_count--;
    cpu->spinning = false;
    buffer_free(&device->line);
    memory_free(device);
    return true;
}

bool dps6_reconfigure(struct machine *machine, const struct device_config *config)
{
    struct device *device = dps6_device(dps6_of(machine), config->address);
    struct error error;

    if (!device || device->config.type != config->type || !dps6_disk_fits(config, &error))
        return false;
    device->config = *config;
    return true;
}

void dps6_initialise_device(struct device *device)
{
    buffer_free(&device->line);
    *device = (struct device){.config = device->config};
}

uint16_t dps6_device_status(const struct device *device, const struct channel *channel)
{
    return channel->status | (is_console(device) || device->config.host.volume ? STATUS_READY : 0);
}

static void request_interruption(struct dps6 *cpu, struct channel *channel)
{
    if (channel->interruption & DPS6_LEVEL_BITS)
        cpu->poll_due = channel->requesting = true;
}

void dps6_call_attention(struct dps6 *cpu, struct device *device)
{
    device->channels[0].status |= STATUS_ATTENTION;
    request_interruption(cpu, &device->channels[0]);
}

/* Work. */

void dps6_schedule(struct dps6 *cpu, struct channel *channel, unsigned bytes)
{
    channel->work = WORK_TIMED;
    channel->due = cpu->cycles + CYCLES_OF_ANY_WORK + (uint64_t)bytes * CYCLES_A_BYTE;
    cpu->stop_at = 0;
}

/* The channel whose work ends first, as an index of them all; or one past the last. */
static unsigned first_to_end(const struct dps6 *cpu, uint64_t *due)
{
    unsigned first = cpu->device_count * CHANNELS;

    *due = MACHINE_NEVER;
    for (unsigned i = 0; i < cpu->device_count * CHANNELS; i++) {
        const struct channel *channel = &cpu->devices[i / CHANNELS]->channels[i % CHANNELS];
        if (channel->work == WORK_TIMED && channel->due < *due) {
            *due = channel->due;
            first = i;
        }
    }
    return first;
}

uint64_t dps6_device_cycle(const struct dps6 *cpu)
{
    uint64_t due;

    first_to_end(cpu, &due);
    return due;
}

static void report_transfer(struct dps6 *cpu, const struct device *device,
                            const struct channel *before, uint32_t end)
{
    dps6_note_transfer(cpu, (struct probe_hit){.real = before->address,
                                               .length = end - before->address,
                                               .store = !before->output,
                                               .device = device->config.address,
                                               .command = in_bytes(before->started_at)});
}

void dps6_finish_work(struct dps6 *cpu)
{
    uint64_t due;
    unsigned i = first_to_end(cpu, &due);
    struct device *device = cpu->devices[i / CHANNELS];
    struct channel *channel = &device->channels[i % CHANNELS];
    struct channel before = *channel;

    if (is_console(device))
        dps6_finish_console(cpu, device, channel);
    else
        dps6_finish_disk(cpu, device);
    channel->work = WORK_NONE;
    request_interruption(cpu, channel);
    report_transfer(cpu, device, &before, channel->address);
    dps6_report_work(cpu, device, &before, channel);
}

size_t dps6_transfer(struct dps6 *cpu, struct channel *channel, uint8_t *data, size_t length)
{
    size_t room = channel->address < cpu->storage.size ? cpu->storage.size - channel->address : 0;

    length = MIN(length, channel->range);
    if (length > room) {
        channel->status |= STATUS_NO_MEMORY;
        length = room;
    }
    if (channel->output)
        machine_read(&cpu->machine, channel->address, data, length);
    else
        dps6_set_real_bytes(cpu, channel->address, data, length);
    channel->address += (uint32_t)length;
    channel->range = (uint16_t)(channel->range - length);
    return length;
}
