#include "emu/base/bytes.h"
#include "emu/s360/io/telling.h"

enum {
    CAW_KEY_SHIFT = 28,
    CAW_RESERVED = 0x0F000000,
    LOAD_RECORD_SIZE = 24,
    LAST_KEY = 15,
    MOST_ARREARS = 8 * STEP_CYCLES,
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

/* Initial selection: SELECT_ACCEPTED, SELECT_IMMEDIATE, or the unit status of a refusal. */
static unsigned select_device(struct device *device)
{
    uint8_t command = device->subchannel.command;
    if (command == COMMAND_SENSE && !model_of(device)->decodes_sense)
        return SELECT_ACCEPTED;
    if (!device_ready(device, command))
        return UNIT_CHECK;
    if (command != COMMAND_NO_OPERATION)
        memset(device->sense, 0, sizeof device->sense);
    if (model_of(device)->select)
        return model_of(device)->select(device, command);
    return command == COMMAND_NO_OPERATION ? SELECT_IMMEDIATE : SELECT_ACCEPTED;
}

static bool is_refusal(unsigned answer)
{
    return (uint8_t)answer != 0;
}

static void tell_refused_command(struct device *device)
{
    if (channels_observed(device->channels)) {
        tell_command_begins(device, NULL);
        tell_command_ends(device, false);
    }
}

static unsigned offer_command(struct device *device)
{
    unsigned answer = select_device(device);
    if (is_refusal(answer))
        tell_refused_command(device);
    return answer;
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

static bool asks_for_chaining(const struct subchannel *subchannel)
{
    return (subchannel->flags & (CCW_CHAIN_COMMAND | CCW_CHAIN_DATA)) == CCW_CHAIN_COMMAND;
}

static bool chains(const struct subchannel *subchannel)
{
    return asks_for_chaining(subchannel) && subchannel->channel_status == 0 &&
           (subchannel->unit_status & ~UNIT_STATUS_MODIFIER) == RESULT_DONE;
}

/* A chain waits for device end, and so do an IPL and a synchronous program. */
static void put_off_device_end(struct subchannel *subchannel)
{
    if (asks_for_chaining(subchannel) || subchannel->origin == ORIGIN_SYNCHRONOUS ||
        subchannel->origin == ORIGIN_IPL) {
        subchannel->unit_status &= (uint8_t)~UNIT_CONTROL_UNIT_END;
        return;
    }
    subchannel->device_end = subchannel->unit_status & (uint8_t)~UNIT_CHANNEL_END;
    subchannel->unit_status = UNIT_CHANNEL_END;
}

static unsigned carry_out(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    subchannel->resumed = subchannel->phase == PHASE_RESUMING || subchannel->phase == PHASE_MOVING;
    subchannel->data_lost = false;
    subchannel->indirection_begun = false;
    if (subchannel->command != COMMAND_SENSE || model_of(device)->decodes_sense)
        return model_of(device)->execute(device, subchannel->command);
    if (model_of(device)->ready && !model_of(device)->ready(device, COMMAND_SENSE))
        device->sense[0] |= SENSE_INTERVENTION_REQUIRED;
    return device_send_sense(device);
}

static unsigned execute(struct device *device)
{
    if (!channels_observed(device->channels))
        return carry_out(device);
    tell_command_begins(device, NULL);
    unsigned result = carry_out(device);
    tell_command_ends(device, result & RESULT_WAITS);
    return result;
}

/* Takes note of what came of a command, and returns the phase that follows it. */
static enum phase follow(struct device *device, unsigned result)
{
    struct subchannel *subchannel = &device->subchannel;
    if (result & RESULT_WAITS)
        return PHASE_WAITING;
    if (result & RESULT_CONTINUES)
        return PHASE_RESUMING;

    subchannel->unit_status = (uint8_t)result;
    if (result & RESULT_ENDS_LATER)
        put_off_device_end(subchannel);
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

/* Carries out one command of a program for which SIO has given code 0. */
static enum phase run_command(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    if (subchannel->phase == PHASE_CHAINING && !ccw_fetch_command(device, false))
        return PHASE_ENDING;
    unsigned answer = SELECT_ACCEPTED;
    if (subchannel->phase != PHASE_RESUMING)
        answer = offer_command(device);
    else if (!device_ready(device, subchannel->command))
        answer = UNIT_CHECK;
    if (!is_refusal(answer))
        return follow(device, execute(device));

    /* A real device left these two out. CP did not, and its guests wait for them. */
    subchannel->unit_status = (uint8_t)(answer | RESULT_DONE);
    return PHASE_ENDING;
}

static void flush(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    if (!model_of(device)->flush || model_of(device)->flush(device))
        return;
    subchannel->unit_status = (uint8_t)device_check(device, SENSE_EQUIPMENT_CHECK, 0);
    subchannel->device_end = 0;
    subchannel->phase = PHASE_ENDING;
}

static void schedule_next_step(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    if (subchannel->pci_raised)
        device_spend(device, PCI_CYCLES);
    if (subchannel->phase == PHASE_WAITING)
        subchannel->due = MACHINE_NEVER;
    else
        schedule(device, subchannel->phase, subchannel->spent);
}

static void begin(struct device *device)
{
    if (model_of(device)->begin)
        model_of(device)->begin(device);
    schedule(device, PHASE_STARTING, START_CYCLES);
}

/* The cycles that the device's immediate commands have spent, and that have yet to pass. */
static uint64_t arrears(const struct device *device)
{
    uint64_t now = device->channels->now;
    uint64_t cycles = device->rested_at > now ? device->rested_at - now : 0;
    return cycles < MOST_ARREARS ? cycles : MOST_ARREARS;
}

/* Carries out the first command within the SIO. False if its status is for the SIO. */
static bool start_immediate(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    subchannel->spent = 0;
    unsigned result = execute(device);
    subchannel->phase = follow(device, result);
    flush(device);
    device->rested_at = device->channels->now + arrears(device) + subchannel->spent;

    bool chaining = asks_for_chaining(subchannel);
    if (subchannel->phase == PHASE_RESUMING && !chaining) {
        subchannel->unit_status = UNIT_CHANNEL_END;
        return false;
    }
    if (subchannel->phase == PHASE_ENDING && !(chaining && result & RESULT_ENDS_LATER))
        return false;
    device_spend(device, START_CYCLES);
    schedule_next_step(device);
    return true;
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
    device->has_program = true;
    device->program = subchannel->next_ccw;
    device->started_at = device->channels->now;
    if (caw & CAW_RESERVED || caw % CCW_SIZE) {
        subchannel->channel_status = STATUS_PROGRAM_CHECK;
        return false;
    }
    if (model_of(device)->instant) {
        start_instant(device);
        return !transfer_failed(device);
    }
    if (!ccw_fetch_command(device, true))
        return false;
    unsigned answer = offer_command(device);
    subchannel->unit_status = (uint8_t)answer;
    if (is_refusal(answer))
        return false;
    if (origin == ORIGIN_SIO && selector_needed(device))
        subchannel->holds_until = MACHINE_NEVER;
    begin(device);

    /* An SIO takes one cycle, so a tight loop of them must not make the host work without limit. */
    bool at_once = answer == SELECT_IMMEDIATE && origin != ORIGIN_SYNCHRONOUS &&
                   arrears(device) < MOST_ARREARS;
    return !at_once || start_immediate(device);
}

void subchannel_start_load(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    subchannel->origin = ORIGIN_IPL;
    subchannel->command = COMMAND_READ;
    if (channels_observed(device->channels))
        tell_bare_start(device->channels, device->config.address, ORIGIN_IPL, CONDITION_STARTED);
    subchannel->unit_status = (uint8_t)select_device(device);
    if (subchannel->unit_status) {
        schedule(device, PHASE_ENDING, START_CYCLES);
        return;
    }
    subchannel->flags = CCW_CHAIN_COMMAND | CCW_SUPPRESS_LENGTH;
    subchannel->count = LOAD_RECORD_SIZE;
    subchannel->next_ccw = CCW_SIZE;
    begin(device);
}

void subchannel_release(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    struct subchannel ended = *subchannel;
    subchannel_clear(subchannel);
    if (ended.phase == PHASE_RESUMING) {
        subchannel->command = ended.command;
        schedule(device, PHASE_MOVING, arrears(device) + CCW_CYCLES);
    } else if (ended.device_end) {
        subchannel->device_end = ended.device_end;
        schedule(device, PHASE_FINISHING, arrears(device) + DEVICE_END_CYCLES);
    }
}

/* One more step of an immediate command that has already given channel end. */
static void move_on(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    subchannel->spent = CCW_CYCLES;
    unsigned result = device_ready(device, subchannel->command) ? execute(device) : RESULT_CHECK;
    if (result & RESULT_CONTINUES) {
        schedule(device, PHASE_MOVING, subchannel->spent);
        return;
    }
    subchannel->device_end = (uint8_t)((result | UNIT_DEVICE_END) & ~(unsigned)UNIT_CHANNEL_END);
    schedule(device, PHASE_FINISHING, subchannel->spent);
}

static void run_commands(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    subchannel->spent = CCW_CYCLES;
    subchannel->pci_raised = false;
    do
        subchannel->phase = run_command(device);
    while (subchannel->phase == PHASE_CHAINING && subchannel->spent < STEP_CYCLES &&
           !subchannel->pci_raised);
    flush(device);
    schedule_next_step(device);
}

void subchannel_step(struct device *device)
{
    struct subchannel *subchannel = &device->subchannel;
    switch (subchannel->phase) {
    case PHASE_ENDING:
        subchannel->phase = PHASE_PENDING;
        subchannel->due = MACHINE_NEVER;
        if (subchannel->holds_until)
            subchannel->holds_until = device->channels->now + SELECTOR_HOLD_CYCLES;
        if (channels_observed(device->channels))
            tell_end(device, subchannel->unit_status, subchannel->channel_status);
        break;
    case PHASE_MOVING:
        move_on(device);
        flush(device);
        break;
    case PHASE_FINISHING:
        subchannel->phase = PHASE_FINISHED;
        subchannel->due = MACHINE_NEVER;
        if (channels_observed(device->channels))
            tell_end(device, subchannel->device_end, 0);
        break;
    default:
        run_commands(device);
    }
}

void subchannel_halt(struct device *device, uint8_t channel_status)
{
    struct subchannel *subchannel = &device->subchannel;
    if (subchannel->phase == PHASE_ENDING)
        return;
    subchannel->unit_status = RESULT_DONE;
    if (model_of(device)->halt && device_command_in_hand(device))
        subchannel->unit_status |= model_of(device)->halt(device);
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
    if (state->version >= 2) {
        STATE_FIELD(state, subchannel->device_end, 1);
        STATE_FIELD(state, subchannel->holds_until, 8);
    }

    bool timeless = subchannel->phase == PHASE_WAITING || subchannel->phase == PHASE_PENDING ||
                    subchannel->phase == PHASE_FINISHED;
    bool sound =
        subchannel->phase <= PHASE_FINISHED && subchannel->origin <= ORIGIN_IPL &&
        subchannel->key <= LAST_KEY && timeless == (subchannel->due == MACHINE_NEVER) &&
        !((timeless || subchannel->phase > PHASE_PENDING) && subchannel->origin == ORIGIN_IPL);
    if (!state_require(state, sound) && state->loading)
        subchannel_clear(subchannel);
}
