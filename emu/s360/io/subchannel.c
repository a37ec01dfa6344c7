#include "emu/base/bytes.h"
#include "emu/s360/io/channels.h"

enum {
    CAW_KEY_SHIFT = 28,
    CAW_RESERVED = 0x0F000000,
    LOAD_RECORD_SIZE = 24,
    LAST_KEY = 15,
};

static void schedule(struct device *device, enum phase phase, uint64_t cycles)
{
    device->subchannel.phase = phase;
    device->subchannel.due = device->channels->now + cycles;
}

void subchannel_clear(struct subchannel *subchannel)
{
    *subchannel = (struct subchannel){.due = MACHINE_NEVER};
}

uint64_t subchannel_csw(const struct subchannel *subchannel)
{
    uint64_t first =
        (uint32_t)subchannel->key << CAW_KEY_SHIFT | (subchannel->next_ccw & ADDRESS_24_BITS);
    uint64_t channel_status =
        subchannel->channel_status | (subchannel->pci_pending ? STATUS_PCI : 0U);
    return first << 32 | (uint64_t)subchannel->unit_status << 24 | channel_status << 16 |
           subchannel->count;
}

/* Offers the command to the device, which may refuse it with a lone unit check. */
static bool select_device(struct device *device)
{
    const struct device_model *model = model_of(device);
    uint8_t command = device->subchannel.command;
    if (command == COMMAND_SENSE || !model->ready || model->ready(device, command))
        return true;
    device_check(device, SENSE_INTERVENTION_REQUIRED, 0);
    device->subchannel.unit_status = UNIT_CHECK;
    return false;
}

static void begin(struct device *device)
{
    if (model_of(device)->begin)
        model_of(device)->begin(device);
    schedule(device, PHASE_STARTING, START_CYCLES);
}

/* The pseudo-timer heeds nothing of the CCW but its data address. */
static void start_instant(struct device *device)
{
    uint8_t ccw[CCW_SIZE];
    uint32_t address = device->subchannel.next_ccw;
    device->subchannel.next_ccw += CCW_SIZE;
    if (ccw_fetch_bytes(device, CHANNEL_CONTROL, address, ccw, sizeof ccw))
        model_of(device)->instant(device, load_be32(ccw) & ADDRESS_24_BITS);
}

bool subchannel_start(struct device *device, uint32_t caw, enum origin origin)
{
    struct subchannel *subchannel = &device->subchannel;
    subchannel_clear(subchannel);
    subchannel->origin = origin;
    subchannel->key = (uint8_t)(caw >> CAW_KEY_SHIFT);
    subchannel->next_ccw = caw & ADDRESS_24_BITS;
    if (caw & CAW_RESERVED || caw % CCW_SIZE) {
        subchannel->channel_status = STATUS_PROGRAM_CHECK;
        return false;
    }
    if (model_of(device)->instant) {
        start_instant(device);
        return !transfer_failed(device);
    }
    if (!ccw_fetch_command(device, true) || !select_device(device))
        return false;
    begin(device);
    return true;
}

void subchannel_start_load(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    subchannel->origin = ORIGIN_IPL;
    subchannel->command = COMMAND_READ;
    if (!select_device(device)) {
        schedule(device, PHASE_ENDING, START_CYCLES);
        return;
    }
    subchannel->flags = CCW_CHAIN_COMMAND | CCW_SUPPRESS_LENGTH;
    subchannel->count = LOAD_RECORD_SIZE;
    subchannel->next_ccw = CCW_SIZE;
    begin(device);
}

static bool length_incorrect(const struct device *device, unsigned result)
{
    const struct subchannel *subchannel = &device->subchannel;
    if (result & RESULT_IMMEDIATE || transfer_failed(device))
        return false;
    if ((subchannel->flags & (CCW_SUPPRESS_LENGTH | CCW_CHAIN_DATA)) == CCW_SUPPRESS_LENGTH)
        return false;
    return subchannel->count > 0 || subchannel->data_lost;
}

static bool chains(const struct subchannel *subchannel)
{
    return (subchannel->flags & (CCW_CHAIN_COMMAND | CCW_CHAIN_DATA)) == CCW_CHAIN_COMMAND &&
           (subchannel->unit_status & ~UNIT_STATUS_MODIFIER) == RESULT_DONE &&
           subchannel->channel_status == 0;
}

static unsigned execute(struct device *device)
{
    uint8_t command = device->subchannel.command;
    if (command == COMMAND_SENSE) {
        if (model_of(device)->ready && !model_of(device)->ready(device, command))
            device->sense[0] |= SENSE_INTERVENTION_REQUIRED;
        return device_send_sense(device);
    }
    if (command != COMMAND_NO_OPERATION)
        memset(device->sense, 0, sizeof device->sense);
    return model_of(device)->execute(device, command);
}

/* Carries out one command, and returns the phase that follows it. */
static enum phase run_command(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    if (subchannel->phase == PHASE_CHAINING && !ccw_fetch_command(device, false))
        return PHASE_ENDING;
    if (!select_device(device))
        return PHASE_ENDING;

    subchannel->resumed = subchannel->phase == PHASE_RESUMING;
    subchannel->data_lost = false;
    subchannel->indirection_begun = false;
    unsigned result = execute(device);
    if (result & RESULT_WAITS)
        return PHASE_WAITING;
    if (result & RESULT_CONTINUES)
        return PHASE_RESUMING;

    subchannel->unit_status = (uint8_t)result;
    subchannel->immediate = subchannel->phase == PHASE_STARTING && result & RESULT_IMMEDIATE &&
                            !(subchannel->flags & CCW_CHAIN_COMMAND);
    if (length_incorrect(device, result))
        subchannel->channel_status |= STATUS_INCORRECT_LENGTH;
    if (!chains(subchannel))
        return PHASE_ENDING;
    if (result & UNIT_STATUS_MODIFIER)
        subchannel->next_ccw += CCW_SIZE;
    subchannel->unit_status = 0;
    return PHASE_CHAINING;
}

void subchannel_step(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    if (subchannel->phase == PHASE_ENDING) {
        subchannel->phase = PHASE_PENDING;
        subchannel->due = MACHINE_NEVER;
        return;
    }
    subchannel->spent = CCW_CYCLES;
    subchannel->pci_raised = false;
    do
        subchannel->phase = run_command(device);
    while (subchannel->phase == PHASE_CHAINING && subchannel->spent < STEP_CYCLES &&
           !subchannel->pci_raised);

    if (model_of(device)->flush && !model_of(device)->flush(device)) {
        subchannel->unit_status = (uint8_t)device_check(device, SENSE_EQUIPMENT_CHECK, 0);
        subchannel->phase = PHASE_ENDING;
    }
    if (subchannel->pci_raised)
        device_spend(device, PCI_CYCLES);
    if (subchannel->phase == PHASE_WAITING)
        subchannel->due = MACHINE_NEVER;
    else
        schedule(device, subchannel->phase, subchannel->spent);
}

void subchannel_halt(struct device *device, uint8_t channel_status)
{
    struct subchannel *subchannel = &device->subchannel;
    if (subchannel->phase == PHASE_ENDING)
        return;
    subchannel->unit_status = RESULT_DONE;
    subchannel->channel_status |= channel_status;
    schedule(device, PHASE_ENDING, START_CYCLES);
}

uint8_t device_command_in_hand(const struct device *device)
{
    enum phase phase = device->subchannel.phase;
    bool in_hand = phase == PHASE_STARTING || phase == PHASE_WAITING || phase == PHASE_RESUMING;
    return in_hand ? device->subchannel.command : 0;
}

void device_resume(struct device *device)
{
    if (device->subchannel.phase == PHASE_WAITING)
        schedule(device, PHASE_RESUMING, CCW_CYCLES);
}

void subchannel_state(struct subchannel *subchannel, struct state *state)
{
    subchannel->phase = (enum phase)state_integer(state, subchannel->phase, 1);
    if (subchannel->phase == PHASE_IDLE) {
        subchannel_clear(subchannel);
        return;
    }
    subchannel->origin = (enum origin)state_integer(state, subchannel->origin, 1);
    STATE_FIELD(state, subchannel->due, 8);
    STATE_FIELD(state, subchannel->key, 1);
    STATE_FIELD(state, subchannel->next_ccw, 4);
    STATE_FIELD(state, subchannel->command, 1);
    STATE_FIELD(state, subchannel->flags, 1);
    STATE_FIELD(state, subchannel->modifier, 1);
    STATE_FIELD(state, subchannel->data_address, 4);
    STATE_FIELD(state, subchannel->count, 2);
    STATE_FIELD(state, subchannel->unit_status, 1);
    STATE_FIELD(state, subchannel->channel_status, 1);
    STATE_FIELD(state, subchannel->pci_pending, 1);
    STATE_FIELD(state, subchannel->immediate, 1);

    bool timeless = subchannel->phase == PHASE_WAITING || subchannel->phase == PHASE_PENDING;
    bool sound = subchannel->phase <= PHASE_PENDING && subchannel->origin <= ORIGIN_IPL &&
                 subchannel->key <= LAST_KEY && timeless == (subchannel->due == MACHINE_NEVER) &&
                 !(timeless && subchannel->origin == ORIGIN_IPL);
    if (!state_require(state, sound) && state->loading)
        subchannel_clear(subchannel);
}
