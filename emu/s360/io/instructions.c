/* The I/O instructions, and the I/O interruption. */
#include "emu/base/bytes.h"
#include "emu/s360/io/channels.h"

enum {
    CSW_LOCATION = 0x40,
    CSW_STATUS_LOCATION = 0x44,
    CAW_LOCATION = 0x48,
    CHANNEL_ID_LOCATION = 0xA8,

    BYTE_MULTIPLEXER_ID = 0x10000000,
    BLOCK_MULTIPLEXER_ID = 0x20000000,
};

static struct channel_access fixed_access(uint32_t address, uint32_t length)
{
    return (struct channel_access){
        .address = address, .length = length, .purpose = CHANNEL_CONTROL};
}

static void store_fixed(struct channels *channels, uint32_t address, uint64_t value, uint32_t size)
{
    uint8_t bytes[sizeof value];
    store_be64(bytes, value);
    struct channel_access access = fixed_access(address, size);
    channels->bus.store(channels->bus.context, &access, bytes + sizeof bytes - size);
}

static uint32_t fetch_caw(struct channels *channels)
{
    uint8_t caw[4] = {0};
    struct channel_access access = fixed_access(CAW_LOCATION, sizeof caw);
    channels->bus.fetch(channels->bus.context, &access, caw);
    return load_be32(caw);
}

/* SIO and HIO leave the rest of the CSW as it was. */
static enum condition store_status(struct channels *channels, uint8_t unit, uint8_t channel)
{
    store_fixed(channels, CSW_STATUS_LOCATION, (uint64_t)unit << 8 | channel, 2);
    return CONDITION_CSW_STORED;
}

/* Stores the CSW of what the device has pending, and clears that. */
static enum condition present(struct channels *channels, struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    uint64_t csw;
    if (subchannel->phase == PHASE_IDLE) {
        csw = subchannel_csw(&(struct subchannel){.unit_status = device->unsolicited});
        device->unsolicited = 0;
    } else if (subchannel->phase == PHASE_PENDING) {
        csw = subchannel_csw(subchannel);
        subchannel_clear(subchannel);
    } else {
        struct subchannel in_progress = *subchannel;
        in_progress.unit_status = 0;
        in_progress.channel_status = 0;
        csw = subchannel_csw(&in_progress);
        subchannel->pci_pending = false;
    }
    store_fixed(channels, CSW_LOCATION, csw, sizeof csw);
    channels_survey(channels);
    return CONDITION_CSW_STORED;
}

enum condition channels_start(struct channels *channels, struct device *device, uint32_t caw,
                              enum origin origin)
{
    struct subchannel *subchannel = &device->subchannel;
    if (!subchannel_available(subchannel))
        return CONDITION_BUSY;
    subchannel_clear(subchannel);
    enum condition condition = CONDITION_STARTED;
    if (device->unsolicited) {
        condition = store_status(channels, device->unsolicited | UNIT_BUSY, 0);
        device->unsolicited = 0;
    } else if (!subchannel_start(device, caw, origin)) {
        condition = store_status(channels, subchannel->unit_status, subchannel->channel_status);
        subchannel_clear(subchannel);
    }
    channels_survey(channels);
    return condition;
}

static enum condition test(struct channels *channels, struct device *device)
{
    if (subchannel_working(&device->subchannel))
        return CONDITION_BUSY;
    return device_interrupts(device) ? present(channels, device) : CONDITION_STARTED;
}

static enum condition clear(struct channels *channels, struct device *device)
{
    if (device->subchannel.phase == PHASE_IDLE)
        return CONDITION_STARTED;
    device->subchannel.phase = PHASE_PENDING;
    return present(channels, device);
}

static enum condition halt(struct channels *channels, struct device *device)
{
    if (device->subchannel.phase == PHASE_PENDING)
        return CONDITION_STARTED;
    if (subchannel_working(&device->subchannel)) {
        subchannel_halt(device, 0);
        channels_survey(channels);
    }
    return store_status(channels, 0, 0);
}

/* A channel exists if it has a device. */
static bool channel_exists(const struct channels *channels, uint16_t address)
{
    for (size_t i = 0; i < channels->count; i++)
        if (channels->devices[i]->config.address >> 8 == address >> 8)
            return true;
    return false;
}

static enum condition address_channel(struct channels *channels, enum io_instruction instruction,
                                      uint16_t address)
{
    if (!channel_exists(channels, address))
        return CONDITION_NOT_OPERATIONAL;
    if (instruction == IO_TEST_CHANNEL)
        return channels->pending & channel_bit(address) ? CONDITION_CSW_STORED : CONDITION_STARTED;
    store_fixed(channels, CHANNEL_ID_LOCATION,
                address >> 8 == 0 ? BYTE_MULTIPLEXER_ID : BLOCK_MULTIPLEXER_ID, 4);
    return CONDITION_STARTED;
}

unsigned channels_execute(struct channels *channels, enum io_instruction instruction,
                          uint16_t address, uint64_t now)
{
    channels->now = now;
    if (instruction == IO_TEST_CHANNEL || instruction == IO_STORE_CHANNEL_ID)
        return address_channel(channels, instruction, address);
    struct device *device = channels_find(channels, address);
    if (!device)
        return CONDITION_NOT_OPERATIONAL;
    switch (instruction) {
    case IO_START:
        return channels_start(channels, device, fetch_caw(channels), ORIGIN_SIO);
    case IO_CLEAR:
        return clear(channels, device);
    case IO_HALT:
        return halt(channels, device);
    default:
        return test(channels, device);
    }
}

uint16_t channels_take_interruption(struct channels *channels, uint32_t mask, uint64_t now)
{
    channels->now = now;
    for (size_t i = 0; i < channels->count; i++) {
        struct device *device = channels->devices[i];
        if (mask & channel_bit(device->config.address) && device_interrupts(device)) {
            present(channels, device);
            return device->config.address;
        }
    }
    return 0;
}
