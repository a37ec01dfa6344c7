#include "emu/s360/io/telling.h"

#include <string.h>
#include <sys/param.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/s360/io/words.h"

enum {
    MOST_HELD = 4, /* within a start, a TIC and one command at most can be told */
    READ_UNSEEN = 0x0E,
    LOAD_CCW = 0, /* where the CCW that an IPL implies is taken to be */
};

#define NO_CAW UINT32_MAX

struct telling {
    bool starting;
    struct io_status initial_status;
    struct io_event held[MOST_HELD];
    size_t held_count;

    bool in_command;
    bool secret;
    struct io_event command;
    uint32_t data_end; /* the address after the data kept so far */
};

static struct telling *telling_of(struct channels *channels)
{
    if (!channels->telling)
        channels->telling = memory_new(1, sizeof *channels->telling);
    return channels->telling;
}

static void tell(struct channels *channels, const struct io_event *event)
{
    struct telling *telling = telling_of(channels);
    const struct io_watch *watch = channels->bus.io_watch;

    if (telling->starting && telling->held_count < MOST_HELD)
        telling->held[telling->held_count++] = *event;
    else if (watch->observer)
        watch->observer(watch->context, event);
}

static uint32_t ccw_address(const struct device *device)
{
    return (device->subchannel.next_ccw - CCW_SIZE) & ADDRESS_24_BITS;
}

/* As the subchannel holds it: the program may have changed the CCW in storage since. */
struct io_command device_command_in_words(const struct device *device)
{
    const struct subchannel *subchannel = &device->subchannel;
    uint32_t address = ccw_address(device);
    uint8_t ccw[CCW_SIZE];

    store_be32(ccw, subchannel->data_address);
    ccw[0] = subchannel->command;
    ccw[4] = subchannel->flags;
    ccw[5] = subchannel->modifier;
    store_be16(ccw + 6, subchannel->count);
    struct io_command command = ccw_in_words(device->config.type, address, ccw, false);
    command.fault = NULL;
    if (subchannel->origin == ORIGIN_IPL && address == LOAD_CCW)
        command.code_length = 0;
    return command;
}

struct io_status device_status_in_words(const struct device *device, uint8_t unit, uint8_t channel)
{
    struct io_status status = {.words = status_in_words(unit, channel)};

    if (unit & UNIT_CHECK) {
        status.sense_length = (unsigned)device_sense(device, status.sense);
        status.sense_words = sense_in_words(device->config.type, status.sense, status.sense_length);
    }
    return status;
}

void tell_starting(struct channels *channels)
{
    struct telling *telling = telling_of(channels);

    telling->starting = true;
    telling->held_count = 0;
    telling->initial_status = (struct io_status){0};
}

void tell_initial_status(struct device *device, uint8_t unit, uint8_t channel)
{
    telling_of(device->channels)->initial_status = device_status_in_words(device, unit, channel);
}

void tell_start(struct channels *channels, uint16_t address, uint32_t caw, enum origin origin,
                enum condition code)
{
    static const char *const origins[] = {[ORIGIN_SIO] = "SIO",
                                          [ORIGIN_DIAGNOSE] = "DIAGNOSE",
                                          [ORIGIN_SYNCHRONOUS] = "DIAGNOSE",
                                          [ORIGIN_IPL] = "IPL"};
    static const char *const answers[] = {"CC 0", "CC 1", "CC 2, BUSY", "CC 3, NOT OPERATIONAL"};
    struct telling *telling = telling_of(channels);
    struct io_event event = {
        .kind = IO_EVENT_START,
        .device = address,
        .started_by = origins[origin],
        .by_instruction = origin == ORIGIN_SIO && channels->bus.instruction,
        .answer = origin == ORIGIN_IPL ? NULL : answers[code],
        .has_program = caw != NO_CAW,
        .program = caw & ADDRESS_24_BITS,
    };

    if (event.by_instruction)
        event.instruction = channels->bus.instruction(channels->bus.context, &event.virtual);
    telling->starting = false;
    tell(channels, &event);
    for (size_t i = 0; i < telling->held_count; i++)
        tell(channels, &telling->held[i]);
    if (code == CONDITION_CSW_STORED) {
        event = (struct io_event){
            .kind = IO_EVENT_END, .device = address, .status = telling->initial_status};
        tell(channels, &event);
    }
}

void tell_bare_start(struct channels *channels, uint16_t address, enum origin origin,
                     enum condition code)
{
    tell_starting(channels);
    tell_start(channels, address, NO_CAW, origin, code);
}

void tell_command_ends(struct device *device, bool waits)
{
    struct telling *telling = telling_of(device->channels);
    struct io_event *event = &telling->command;

    if (!telling->in_command)
        return;
    telling->in_command = false;
    event->waits = waits;
    if (!event->resumed || event->data_length > 0)
        tell(device->channels, event);
}

void tell_command_begins(struct device *device, const uint8_t *chained)
{
    struct telling *telling = telling_of(device->channels);
    const struct subchannel *subchannel = &device->subchannel;

    tell_command_ends(device, false);
    telling->in_command = true;
    telling->secret = model_of(device) == &console_model && subchannel->command == READ_UNSEEN;
    telling->command = (struct io_event){
        .kind = IO_EVENT_COMMAND,
        .device = device->config.address,
        .command = chained ? ccw_in_words(device->config.type, ccw_address(device), chained, true)
                           : device_command_in_words(device),
        .resumed =
            !chained && (subchannel->phase == PHASE_RESUMING || subchannel->phase == PHASE_MOVING),
    };
}

void tell_data(struct device *device, uint32_t address, const void *bytes, uint32_t length)
{
    struct telling *telling = telling_of(device->channels);
    struct io_event *event = &telling->command;

    if (!telling->in_command || telling->secret)
        return;
    bool follows = event->data_length == 0 || address == telling->data_end;
    uint32_t kept = follows ? MIN(length, IO_MOST_DATA - event->data_length) : 0;
    memcpy(event->data + event->data_length, bytes, kept);
    event->data_length += kept;
    telling->data_end = address + kept;
    if (!follows || event->data_length == IO_MOST_DATA || length == device->subchannel.count)
        tell_command_ends(device, false);
}

void tell_passed_over(struct device *device, const uint8_t ccw[CCW_SIZE], bool data_chained,
                      const char *fault)
{
    struct io_event event = {
        .kind = IO_EVENT_COMMAND,
        .device = device->config.address,
        .command = ccw_in_words(device->config.type, ccw_address(device), ccw, data_chained),
    };

    tell_command_ends(device, false);
    if (!event.command.fault)
        event.command.fault = fault;
    tell(device->channels, &event);
}

void tell_end(struct device *device, uint8_t unit, uint8_t channel)
{
    struct io_event event = {
        .kind = IO_EVENT_END,
        .device = device->config.address,
        .status = device_status_in_words(device, unit, channel),
    };

    if (unit & UNIT_CHANNEL_END && !device_command_in_words(device).moves_nothing)
        event.status.left = device->subchannel.count;
    tell(device->channels, &event);
}
