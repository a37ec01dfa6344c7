/* The I/O instructions, and the I/O interruption. */
#include "emu/base/bytes.h"
#include "emu/s360/io/telling.h"

enum {
    CSW_LOCATION = 0x40,
    CSW_STATUS_LOCATION = 0x44,
    CAW_LOCATION = 0x48,
    CHANNEL_ID_LOCATION = 0xA8,

    TIGHT_LOOP_CYCLES = 4,
    INSISTENT_TESTS = 32,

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

/* All but the unit status is zero. */
static enum condition store_device_status(struct channels *channels, uint8_t unit)
{
    uint64_t csw = subchannel_csw(&(struct subchannel){.unit_status = unit});
    store_fixed(channels, CSW_LOCATION, csw, sizeof csw);
    return CONDITION_CSW_STORED;
}

/* Clears and returns what a device with a free subchannel has pending, if anything. */
static uint8_t take_device_status(struct device *device)
{
    uint8_t status = device->subchannel.device_end;
    subchannel_clear(&device->subchannel);
    if (status)
        return status;
    status = device->unsolicited;
    device->unsolicited = 0;
    return status;
}

/* Stores the CSW of what the device has pending, and clears that. */
static enum condition present(struct channels *channels, struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    if (subchannel->phase == PHASE_PENDING) {
        store_fixed(channels, CSW_LOCATION, subchannel_csw(subchannel), sizeof(uint64_t));
        subchannel_release(device);
    } else if (subchannel_working(subchannel)) {
        struct subchannel in_progress = *subchannel;
        in_progress.unit_status = 0;
        in_progress.channel_status = 0;
        store_fixed(channels, CSW_LOCATION, subchannel_csw(&in_progress), sizeof(uint64_t));
        subchannel->pci_pending = false;
    } else {
        store_device_status(channels, take_device_status(device));
    }
    channels_survey(channels);
    return CONDITION_CSW_STORED;
}

static void join_device_end(struct subchannel *subchannel)
{
    subchannel->unit_status |= subchannel->device_end;
    subchannel->device_end = 0;
}

/* A spooled device has no mechanism to wait for: whoever asks finds that it has finished. */
static void hasten(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    if (!model_of(device)->spooled)
        return;
    if (subchannel->phase == PHASE_PENDING)
        join_device_end(subchannel);
    else if (subchannel->phase == PHASE_FINISHING)
        subchannel_step(device);
}

/* The status with which a device turns an SIO away before it has seen the command, or 0. */
static uint8_t busy_status(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    hasten(device);
    if (subchannel_device_busy(subchannel))
        return UNIT_BUSY;
    if (model_of(device)->spooled && subchannel->device_end == UNIT_DEVICE_END)
        subchannel->device_end = 0;
    if (model_of(device)->attention_gives_way)
        device->unsolicited &= (uint8_t)~UNIT_ATTENTION;
    uint8_t status = take_device_status(device);
    return status ? status | UNIT_BUSY : 0;
}

static enum condition answer_start(struct channels *channels, struct device *device, uint8_t unit,
                                   uint8_t channel)
{
    if (channels_observed(channels))
        tell_initial_status(device, unit, channel);
    return store_status(channels, unit, channel);
}

static enum condition store_initial_status(struct channels *channels, struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    if (model_of(device)->spooled && subchannel->device_end != UNIT_DEVICE_END)
        join_device_end(subchannel);
    answer_start(channels, device, subchannel->unit_status,
                 subchannel->channel_status | (subchannel->pci_pending ? STATUS_PCI : 0));
    subchannel_release(device);
    return CONDITION_CSW_STORED;
}

static enum condition start(struct channels *channels, struct device *device, uint32_t caw,
                            enum origin origin)
{
    if (!subchannel_available(&device->subchannel) || selector_rival(device))
        return CONDITION_BUSY;
    enum condition condition = CONDITION_STARTED;
    device->unstarted = false;
    uint8_t busy = busy_status(device);
    if (busy)
        condition = answer_start(channels, device, busy, 0);
    else if (!subchannel_start(device, caw, origin))
        condition = store_initial_status(channels, device);
    channels_survey(channels);
    return condition;
}

enum condition channels_start(struct channels *channels, struct device *device, uint32_t caw,
                              enum origin origin)
{
    if (!channels_observed(channels))
        return start(channels, device, caw, origin);
    tell_starting(channels);
    enum condition condition = start(channels, device, caw, origin);
    tell_start(channels, device->config.address, caw, origin, condition);
    return condition;
}

/*
 * Programs that were tried only on emulators clear a device by repeating TIO until it gives code 0,
 * which one that is not ready never would. Such a loop is let through, to learn the truth from SIO.
 */
static bool insists(struct device *device)
{
    uint64_t now = device->channels->now;
    bool in_loop = now - device->tested_at <= TIGHT_LOOP_CYCLES && device->tests < INSISTENT_TESTS;
    device->tests = in_loop ? (uint8_t)(device->tests + 1) : 1;
    device->tested_at = now;
    return device->tests == INSISTENT_TESTS;
}

/*
 * At IPL a system tests every address that it knows, and OS/VS1 puts offline what is not ready. On
 * Hercules that stays online, and users count on it to load a reader or mount a tape later. So once
 * a TIO has found no device at its address, those that were never started since the IPL pass for
 * ready.
 */
static bool passes_test(struct device *device)
{
    return (device->channels->taking_stock && device->unstarted) ||
           device_ready(device, COMMAND_TEST_IO) || insists(device);
}

static enum condition test(struct channels *channels, struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    if (subchannel_working(subchannel) ||
        (subchannel->phase != PHASE_PENDING && selector_rival(device)))
        return CONDITION_BUSY;
    hasten(device);
    if (subchannel_device_busy(subchannel))
        return store_device_status(channels, UNIT_BUSY);
    if (device_interrupts(device))
        return present(channels, device);
    uint8_t status = model_of(device)->test ? model_of(device)->test(device) : 0;
    if (status)
        return store_device_status(channels, status);
    if (passes_test(device))
        return CONDITION_STARTED;
    return store_device_status(channels, UNIT_CHECK);
}

static enum condition clear(struct channels *channels, struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    if (!channels->bus.block_multiplexing(channels->bus.context))
        return test(channels, device);
    if (subchannel->phase == PHASE_IDLE || subchannel->phase > PHASE_PENDING)
        return CONDITION_STARTED;
    if (subchannel_working(subchannel) && model_of(device)->halt && device_command_in_hand(device))
        model_of(device)->halt(device);
    subchannel->phase = PHASE_PENDING;
    return present(channels, device);
}

/* On a working selector channel HIO ends the transfer, whichever device's it is; HDV does not. */
static enum condition halt(struct channels *channels, struct device *device, bool any_device)
{
    struct device *rival = selector_rival(device);
    if (rival && !any_device && subchannel_working(&rival->subchannel))
        return CONDITION_BUSY;
    if (rival)
        device = rival;
    if (device->subchannel.phase == PHASE_PENDING)
        return CONDITION_STARTED;
    if (model_of(device)->halt_idle && !device_command_in_hand(device)) {
        model_of(device)->halt_idle(device);
        channels_survey(channels);
    }
    if (subchannel_working(&device->subchannel)) {
        subchannel_halt(device, 0);
        channels_survey(channels);
    }
    bool ended_burst = any_device && device->subchannel.holds_until;
    return ended_burst ? CONDITION_BUSY : store_status(channels, 0, 0);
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
    if (instruction == IO_TEST_CHANNEL && channels->selected & channel_bit(address))
        return CONDITION_BUSY;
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
    if (!device) {
        channels->taking_stock |= instruction == IO_TEST;
        if (instruction == IO_START && channels_observed(channels))
            tell_bare_start(channels, address, ORIGIN_SIO, CONDITION_NOT_OPERATIONAL);
        return CONDITION_NOT_OPERATIONAL;
    }
    switch (instruction) {
    case IO_START:
        return channels_start(channels, device, fetch_caw(channels), ORIGIN_SIO);
    case IO_CLEAR:
        return clear(channels, device);
    case IO_HALT:
    case IO_HALT_DEVICE:
        return halt(channels, device, instruction == IO_HALT);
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
