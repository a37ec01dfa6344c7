/* What a debugger may learn of a device and of the status that it holds. */
#include "emu/s360/io/telling.h"
#include "emu/s360/io/words.h"

static uint8_t unit_status_held(const struct device *device)
{
    const struct subchannel *subchannel = &device->subchannel;

    if (subchannel->phase == PHASE_PENDING)
        return subchannel->unit_status;
    if (subchannel->phase == PHASE_FINISHED)
        return subchannel->device_end;
    return subchannel->phase == PHASE_IDLE ? device->unsolicited : 0;
}

static uint8_t channel_status_held(const struct subchannel *subchannel)
{
    return (uint8_t)((subchannel->phase == PHASE_PENDING ? subchannel->channel_status : 0) |
                     (subchannel->pci_pending ? STATUS_PCI : 0));
}

static enum device_activity activity_of(const struct device *device)
{
    const struct subchannel *subchannel = &device->subchannel;

    if (subchannel->phase == PHASE_WAITING)
        return DEVICE_AWAITS_INPUT;
    if (subchannel_working(subchannel) || subchannel_device_busy(subchannel))
        return DEVICE_WORKING;
    return subchannel->phase != PHASE_IDLE || device->unsolicited ? DEVICE_HAS_STATUS : DEVICE_IDLE;
}

void channel_report(const struct channels *channels, uint16_t address, struct device_report *report)
{
    const struct device *device = channels_find(channels, address);
    const struct subchannel *subchannel = &device->subchannel;

    report->activity = activity_of(device);
    report->has_command = device_command_in_hand(device) != 0;
    if (report->has_command)
        report->command = device_command_in_words(device);
    if (device->sense[0] || device->sense[1])
        report->status = device_status_in_words(device, UNIT_CHECK, 0);
    report->status.words =
        status_in_words(unit_status_held(device), channel_status_held(subchannel));
    if (subchannel->phase == PHASE_ENDING)
        report->status.words = phrase_of("ITS LAST COMMAND IS DONE, AND STATUS WILL FOLLOW");
    report->has_program = device->has_program;
    report->program = device->program;
    report->started_at = device->started_at;
    if (model_of(device)->report)
        model_of(device)->report(device, report);
}

bool channel_pending_at(const struct channels *channels, size_t index,
                        struct pending_interruption *pending)
{
    for (size_t i = 0; i < channels->count; i++) {
        const struct device *device = channels->devices[i];
        uint8_t unit = unit_status_held(device);
        uint8_t channel = channel_status_held(&device->subchannel);

        if ((!unit && !channel && !device_interrupts(device)) || index-- > 0)
            continue;
        pending->class = INTERRUPTION_IO;
        pending->from_device = true;
        pending->device = device->config.address;
        pending->cause = status_in_words(unit, channel);
        if (!device_interrupts(device))
            pending->held_by = phrase_of("ITS BUSY CHANNEL");
        return true;
    }
    return false;
}
