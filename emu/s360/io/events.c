/* What moves the channels on besides instructions: time, and inputs from outside the machine. */
#include "emu/s360/io/telling.h"

enum {
    CSW_UNIT_CHECK = UNIT_CHECK << 24,
    CSW_ERRORS = 0x033F0000, /* unit check, unit exception, and the channel's checks */
};

/* Ends a program whose status is for the machine's owner, and not for the guest. */
static void record_outcome(struct channels *channels, struct device *device,
                           enum condition condition)
{
    channels->outcome = (struct channel_outcome){
        .condition = (uint8_t)condition,
        .csw = subchannel_csw(&device->subchannel),
    };
    device_sense(device, channels->outcome.sense);
    subchannel_clear(&device->subchannel);
}

static enum channel_news follow_load(struct channels *channels, struct device *device)
{
    const struct subchannel *subchannel = &device->subchannel;
    if (subchannel->phase == PHASE_WAITING)
        subchannel_halt(device, STATUS_CONTROL_CHECK);
    if (subchannel->phase != PHASE_PENDING)
        return CHANNEL_NO_NEWS;
    bool loaded = (subchannel->unit_status & ~UNIT_STATUS_MODIFIER) == RESULT_DONE &&
                  subchannel->channel_status == 0;
    bool started = subchannel->next_ccw != 0;
    record_outcome(channels, device, started ? CONDITION_STARTED : CONDITION_CSW_STORED);
    return loaded ? CHANNEL_LOADED : CHANNEL_LOAD_FAILED;
}

enum channel_news channels_advance(struct channels *channels, uint64_t now)
{
    enum channel_news news = CHANNEL_NO_NEWS;
    channels->now = now;
    if (channels->load_abandoned <= now) {
        channels->load_abandoned = MACHINE_NEVER;
        channels->outcome = (struct channel_outcome){.condition = CONDITION_NOT_OPERATIONAL};
        news = CHANNEL_LOAD_FAILED;
    }
    for (size_t i = 0; i < channels->count; i++) {
        struct device *device = channels->devices[i];
        if (device->subchannel.due > now)
            continue;
        subchannel_step(device);
        if (device->subchannel.origin == ORIGIN_IPL)
            news = follow_load(channels, device);
    }
    channels_survey(channels);
    return news;
}

static bool start_synchronously(struct channels *channels, struct device *device, uint32_t caw)
{
    const struct subchannel *subchannel = &device->subchannel;
    if (!channels_observed(channels))
        return subchannel_start(device, caw, ORIGIN_SYNCHRONOUS);
    tell_starting(channels);
    bool started = subchannel_start(device, caw, ORIGIN_SYNCHRONOUS);
    tell_initial_status(device, subchannel->unit_status, subchannel->channel_status);
    tell_start(channels, device->config.address, caw, ORIGIN_SYNCHRONOUS,
               started ? CONDITION_STARTED : CONDITION_CSW_STORED);
    return started;
}

static void run_synchronously(struct channels *channels, struct device *device, uint32_t caw)
{
    struct subchannel *subchannel = &device->subchannel;
    if (!subchannel_available(subchannel) || subchannel->phase == PHASE_MOVING) {
        channels->outcome = (struct channel_outcome){.condition = CONDITION_BUSY};
        if (channels_observed(channels))
            tell_bare_start(channels, device->config.address, ORIGIN_SYNCHRONOUS, CONDITION_BUSY);
        return;
    }
    device->unsolicited |= subchannel->device_end;
    bool started = start_synchronously(channels, device, caw);
    for (uint64_t spent = 0; subchannel_working(subchannel); spent += subchannel->spent) {
        if (subchannel->phase == PHASE_WAITING || spent > SYNCHRONOUS_MOST_CYCLES)
            subchannel_halt(device, STATUS_CONTROL_CHECK);
        subchannel_step(device);
    }
    record_outcome(channels, device, started ? CONDITION_STARTED : CONDITION_CSW_STORED);
}

static bool deliver(struct channels *channels, struct device *device, const struct input *input)
{
    switch (input->kind) {
    case INPUT_IPL:
        channels_reset(channels);
        for (size_t i = 0; i < channels->count; i++)
            channels->devices[i]->unstarted = channels->devices[i] != device;
        subchannel_start_load(device);
        return true;
    case INPUT_SYNCHRONOUS:
        run_synchronously(channels, device, (uint32_t)input->address);
        return true;
    case INPUT_START_IO:
        channels->outcome = (struct channel_outcome){
            .condition = (uint8_t)channels_start(channels, device, (uint32_t)input->address,
                                                 ORIGIN_DIAGNOSE),
        };
        return true;
    case INPUT_ATTENTION:
    case INPUT_READY:
    case INPUT_DEVICE:
        return (model_of(device)->input ? model_of(device)->input : device_signal)(device, input);
    default:
        return false;
    }
}

bool channels_input(struct channels *channels, const struct input *input, uint64_t now)
{
    channels->now = now;
    struct device *device = channels_find(channels, input->device);
    if (device) {
        bool delivered = deliver(channels, device, input);
        channels_survey(channels);
        return delivered;
    }
    if (input->kind != INPUT_SYNCHRONOUS && input->kind != INPUT_START_IO)
        return false;
    channels->outcome = (struct channel_outcome){.condition = CONDITION_NOT_OPERATIONAL};
    if (channels_observed(channels))
        tell_bare_start(channels, input->device, ORIGIN_DIAGNOSE, CONDITION_NOT_OPERATIONAL);
    return true;
}

struct load_failure channel_load_failure(const struct channels *channels)
{
    const struct channel_outcome *outcome = &channels->outcome;
    uint8_t sense = outcome->csw & CSW_UNIT_CHECK ? outcome->sense[0] : 0;
    struct load_failure failure = {
        .cause = LOAD_NO_PROGRAM,
        .detail = phrase_of("CSW=%08X %08X, SENSE=%02X", (uint32_t)(outcome->csw >> 32),
                            (uint32_t)outcome->csw, outcome->sense[0]),
    };
    if (sense & SENSE_INTERVENTION_REQUIRED)
        failure.cause = LOAD_NOT_READY;
    else if (sense & SENSE_DATA_CHECK)
        failure.cause = LOAD_UNREADABLE;
    else if (outcome->csw & CSW_ERRORS)
        failure.cause = LOAD_DEVICE_ERROR;
    else if (outcome->condition > CONDITION_CSW_STORED)
        failure.cause = LOAD_NOT_STARTED;
    return failure;
}

enum hopper channel_hopper(const struct channels *channels, uint16_t address)
{
    if (channel_reader_spent(channels, address))
        return HOPPER_SPENT;
    return channel_reader_loaded(channels, address) ? HOPPER_LOADED : HOPPER_EMPTY;
}
