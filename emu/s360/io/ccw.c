/* Fetching and checking channel command words. */
#include "emu/base/bytes.h"
#include "emu/s360/io/telling.h"

enum {
    COMMAND_KIND_MASK = 0x0F,
    COMMAND_TIC = 0x08,
    CCW_RESERVED_FLAGS = 0x03,
};

static struct channel_access access_of(const struct device *device, enum channel_purpose purpose,
                                       uint32_t address, uint32_t length)
{
    return (struct channel_access){
        .address = address,
        .length = length,
        .key = device->subchannel.key,
        .purpose = purpose,
        .device = device->config.address,
        .ccw = (device->subchannel.next_ccw - CCW_SIZE) & ADDRESS_24_BITS,
    };
}

static bool note_fault(struct device *device, enum channel_fault fault)
{
    device->subchannel.channel_status |= (uint8_t)fault;
    return fault == CHANNEL_NO_FAULT;
}

static bool program_check(struct device *device)
{
    return note_fault(device, CHANNEL_PROGRAM_CHECK);
}

bool ccw_fetch_bytes(struct device *device, enum channel_purpose purpose, uint32_t address,
                     void *bytes, uint32_t length)
{
    if (address > ADDRESS_24_BITS)
        return program_check(device);
    const struct channel_bus *bus = &device->channels->bus;
    struct channel_access access = access_of(device, purpose, address, length);
    if (!note_fault(device, bus->fetch(bus->context, &access, bytes)))
        return false;
    if (purpose == CHANNEL_DATA && channels_observed(device->channels))
        tell_data(device, address, bytes, length);
    return true;
}

bool ccw_store_bytes(struct device *device, uint32_t address, const void *bytes, uint32_t length)
{
    if (address > ADDRESS_24_BITS)
        return program_check(device);
    const struct channel_bus *bus = &device->channels->bus;
    struct channel_access access = access_of(device, CHANNEL_DATA, address, length);
    if (!note_fault(device, bus->store(bus->context, &access, bytes)))
        return false;
    if (channels_observed(device->channels))
        tell_data(device, address, bytes, length);
    return true;
}

static bool fetch_word(struct device *device, uint32_t address, uint8_t ccw[CCW_SIZE])
{
    if (address % CCW_SIZE)
        return program_check(device);
    device->subchannel.next_ccw = address + CCW_SIZE;
    device_spend(device, CCW_CYCLES);
    return ccw_fetch_bytes(device, CHANNEL_CONTROL, address, ccw, CCW_SIZE);
}

static bool is_tic(const uint8_t ccw[CCW_SIZE])
{
    return (ccw[0] & COMMAND_KIND_MASK) == COMMAND_TIC;
}

/* The CCW that was fetched last is at fault. */
static bool refuse_ccw(struct device *device, const uint8_t ccw[CCW_SIZE], bool data_chained,
                       const char *why)
{
    if (channels_observed(device->channels))
        tell_passed_over(device, ccw, data_chained, why);
    return program_check(device);
}

static bool fetch_through_tic(struct device *device, bool tic_allowed, uint8_t ccw[CCW_SIZE])
{
    if (!fetch_word(device, device->subchannel.next_ccw, ccw))
        return false;
    if (!is_tic(ccw))
        return true;
    if (!tic_allowed)
        return refuse_ccw(device, ccw, false, "A TIC MAY NOT COME FIRST");
    if (channels_observed(device->channels))
        tell_passed_over(device, ccw, false, NULL);
    if (!fetch_word(device, load_be32(ccw) & ADDRESS_24_BITS, ccw))
        return false;
    return !is_tic(ccw) || refuse_ccw(device, ccw, false, "A TIC MAY NOT FOLLOW A TIC");
}

static bool put_in_force(struct device *device, const uint8_t ccw[CCW_SIZE], bool data_chained)
{
    struct subchannel *subchannel = &device->subchannel;
    subchannel->data_address = load_be32(ccw) & ADDRESS_24_BITS;
    subchannel->flags = ccw[4];
    subchannel->count = load_be16(ccw + 6);
    subchannel->indirection_begun = false;

    unsigned reserved = CCW_RESERVED_FLAGS;
    if (device->channels->model != MODEL_370)
        reserved |= CCW_INDIRECT;
    if (subchannel->count == 0 || subchannel->flags & reserved)
        return refuse_ccw(device, ccw, data_chained, "THIS MODEL HAS NO IDA");
    if (subchannel->flags & CCW_PCI && subchannel->origin != ORIGIN_IPL &&
        subchannel->origin != ORIGIN_SYNCHRONOUS) {
        subchannel->pci_pending = true;
        subchannel->pci_raised = true;
    }
    return true;
}

bool ccw_fetch_command(struct device *device, bool first)
{
    uint8_t ccw[CCW_SIZE];
    if (!fetch_through_tic(device, !first || device->channels->model == MODEL_370, ccw))
        return false;
    device->subchannel.command = ccw[0];
    device->subchannel.modifier = ccw[5];
    if ((ccw[0] & COMMAND_KIND_MASK) != 0)
        return put_in_force(device, ccw, false);

    /* CP-67's CMS closes a spool file in this way. */
    if (first && model_of(device)->close)
        model_of(device)->close(device);
    return refuse_ccw(device, ccw, false, NULL);
}

bool ccw_fetch_data(struct device *device)
{
    uint8_t ccw[CCW_SIZE];
    if (!fetch_through_tic(device, true, ccw) || !put_in_force(device, ccw, true))
        return false;
    if (channels_observed(device->channels))
        tell_command_begins(device, ccw);
    return true;
}
