/* The DPS 6's answers to emu/inquiry.h. */
#include <stdio.h>
#include <sys/param.h>

#include "emu/dps6/device_private.h"
#include "emu/dps6/memory_private.h"

/* Devices. */

static struct io_status status_of(const struct device *device, const struct channel *channel)
{
    static const struct {
        enum status bit;
        const char *name;
    } names[] = {
        {STATUS_READY, "READY"},           {STATUS_ATTENTION, "ATTENTION"},
        {STATUS_OVERRUN, "OVERRUN"},       {STATUS_READ_ERROR, "READ ERROR"},
        {STATUS_FAULT, "FAULT"},           {STATUS_NOT_FOUND, "NO SUCH SECTOR"},
        {STATUS_SEEK_ERROR, "SEEK ERROR"}, {STATUS_NO_MEMORY, "NO MEMORY"},
    };
    uint16_t word = dps6_device_status(device, channel);
    struct io_status status = {.words = phrase_of("%04X", word), .left = channel->range};

    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (word & names[i].bit)
            status.words = phrase_of("%s, %s", status.words.text, names[i].name);
    return status;
}

static struct io_command command_of(const struct device *device, const struct channel *channel)
{
    struct io_command command = {.address = in_bytes(channel->started_at),
                                 .operand = channel->address};

    if (is_console(device) || dps6_task_moves_data(channel))
        command.count = channel->range;
    if (is_console(device))
        snprintf(command.name, sizeof command.name, "%s", channel->output ? "PRINT" : "READ");
    else
        snprintf(command.name, sizeof command.name, "%s, A=%04X B=%04X", dps6_task_name(channel),
                 channel->configuration_a, channel->configuration_b);
    return command;
}

static void report(const struct dps6 *cpu, const struct device *device, struct io_event event)
{
    event.device = device->config.address;
    cpu->machine.io_watch.observer(cpu->machine.io_watch.context, &event);
}

void dps6_report_start(const struct dps6 *cpu, const struct device *device,
                       const struct channel *channel)
{
    if (!cpu->machine.io_watch.observer)
        return;
    report(cpu, device,
           (struct io_event){.kind = IO_EVENT_START,
                             .started_by = dps6_opcodes[cpu->op->operation].mnemonic,
                             .by_instruction = true,
                             .instruction = in_bytes(cpu->op->address),
                             .virtual = !dps6_map_is_plain(cpu),
                             .answer = "ACCEPTED"});
    if (channel->work == WORK_AWAITS_LINE)
        report(cpu, device,
               (struct io_event){.kind = IO_EVENT_COMMAND,
                                 .command = command_of(device, channel),
                                 .waits = true});
}

void dps6_report_work(const struct dps6 *cpu, const struct device *device,
                      const struct channel *before, const struct channel *after)
{
    if (!cpu->machine.io_watch.observer)
        return;
    struct io_event event = {.kind = IO_EVENT_COMMAND,
                             .command = command_of(device, before),
                             .resumed = is_console(device) && !before->output,
                             .data_length = MIN(after->address - before->address, IO_MOST_DATA)};
    machine_read(&cpu->machine, before->address, event.data, event.data_length);
    report(cpu, device, event);
    report(cpu, device,
           (struct io_event){.kind = IO_EVENT_END, .status = status_of(device, after)});
}

void dps6_report_device(const struct machine *machine, uint16_t address,
                        struct device_report *answer)
{
    const struct device *device = dps6_device(dps6_of(machine), address);
    const struct channel *channel =
        &device->channels[device->channels[1].work || device->channels[1].requesting];

    answer->activity = channel->work == WORK_TIMED         ? DEVICE_WORKING
                       : channel->work == WORK_AWAITS_LINE ? DEVICE_AWAITS_INPUT
                       : channel->requesting               ? DEVICE_HAS_STATUS
                                                           : DEVICE_IDLE;
    answer->not_ready = !(dps6_device_status(device, channel) & STATUS_READY);
    if (!is_console(device))
        answer->position = phrase_of("CYLINDER %u", device->cylinder);
    answer->has_command = channel->work != WORK_NONE;
    answer->command = command_of(device, channel);
    if (channel->status || channel->requesting)
        answer->status = status_of(device, channel);
}

/* Interruptions that wait. */

static bool describe_request(const struct dps6 *cpu, const char *source, unsigned level,
                             struct pending_interruption *pending)
{
    pending->cause = phrase_of("%s, FOR LEVEL %u", source, level);
    if (level >= cpu->processor.level)
        pending->held_by = phrase_of("LEVEL %u", cpu->processor.level);
    return true;
}

bool dps6_pending_at(const struct machine *machine, size_t index,
                     struct pending_interruption *pending)
{
    const struct dps6 *cpu = dps6_of(machine);

    if (cpu->trap.pending && index-- == 0) {
        pending->class = dps6_class_of_trap(cpu->trap.number);
        pending->cause = phrase_of("%s", dps6_trap_name(cpu->trap.number));
        return true;
    }
    pending->class = INTERRUPTION_EXTERNAL;
    if (cpu->watchdog_requests && index-- == 0)
        return describe_request(cpu, "WATCHDOG", LEVEL_WATCHDOG, pending);
    if (cpu->clock_requests && index-- == 0)
        return describe_request(cpu, "CLOCK",
                                dps6_real_word(cpu, DPS6_CLOCK_LEVEL) & DPS6_LEVEL_BITS, pending);
    for (unsigned i = 0; i < cpu->device_count * CHANNELS; i++) {
        const struct device *device = cpu->devices[i / CHANNELS];
        const struct channel *channel = &device->channels[i % CHANNELS];
        if (channel->requesting && index-- == 0) {
            *pending = (struct pending_interruption){
                .class = INTERRUPTION_IO, .from_device = true, .device = device->config.address};
            return describe_request(cpu, status_of(device, channel).words.text,
                                    channel->interruption & DPS6_LEVEL_BITS, pending);
        }
    }
    return false;
}

/* Translation. */

void dps6_explain_translation(const struct machine *machine, uint64_t virtual,
                              struct translation_path *path)
{
    const struct dps6 *cpu = dps6_of(machine);

    if (!dps6_translate(machine, virtual, &path->real))
        path->failure = dps6_trap_name(DPS6_TRAP_UNAVAILABLE);
    if (virtual / DPS6_WORD_SIZE > cpu->address_mask)
        return;
    unsigned number = dps6_segment_of((uint32_t)(virtual / DPS6_WORD_SIZE));
    uint32_t descriptor = cpu->processor.descriptors[number];
    path->steps[path->count++] =
        (struct translation_step){.name = phrase_of("SEGMENT %u", number),
                                  .value = descriptor,
                                  .size = sizeof descriptor,
                                  .meaning = dps6_descriptor_text(descriptor)};
}
