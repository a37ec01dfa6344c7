/* IO, IOH and IOLD, and the functions of the scratch pad that they reach. */
#include "emu/dps6/device_private.h"
#include "emu/dps6/operand_private.h"

enum {
    CONTROL_INITIALISE = 0x8000,
    CONTROL_STOP = 0x4000,
    CONSOLE_IDENTITY = 0x2018,
    SEARCH_BYTES =
        500, /* finding a sector takes as long as moving these, and so bounds a run's writes */
};

/* What a control word addresses. */
struct order {
    struct device *device; /* null if nothing answers */
    struct channel *channel;
    bool output;
    unsigned function;
};

/* The register that an odd function fills, and the even one before it reads. */
static uint16_t *plain_register(struct channel *channel, unsigned function)
{
    switch (function | 1) {
    case FUNCTION_INTERRUPTION:
        return &channel->interruption;
    case FUNCTION_TASK:
        return &channel->task;
    case FUNCTION_RANGE:
        return &channel->range;
    case FUNCTION_OFFSET:
        return &channel->offset;
    case FUNCTION_CONFIGURATION_A:
        return &channel->configuration_a;
    case FUNCTION_CONFIGURATION_B:
        return &channel->configuration_b;
    default:
        return NULL;
    }
}

static bool is_known(struct channel *channel, unsigned function)
{
    return plain_register(channel, function) || function <= FUNCTION_CONTROL ||
           (function | 1) == FUNCTION_ADDRESS || function == FUNCTION_MODULE ||
           function == FUNCTION_STATUS || function == FUNCTION_STATUS_2 ||
           function == FUNCTION_IDENTITY;
}

static struct order order_of(const struct dps6 *cpu, unsigned control)
{
    struct order order = {.device = dps6_device(cpu, control - control % DEVICE_SPACING),
                          .output = control & OUTPUT_CHANNEL,
                          .function = control & FUNCTION_BITS};

    if (!order.device)
        return order;
    order.channel = &order.device->channels[order.output && is_console(order.device)];
    return is_known(order.channel, order.function) ? order : (struct order){0};
}

static bool accepts(struct dps6 *cpu, struct order order)
{
    bool accepted = order.channel->work == WORK_NONE || order.function == FUNCTION_CONTROL ||
                    order.function == FUNCTION_IDENTITY;

    indicate(cpu, DPS6_ACCEPTED, accepted ? DPS6_ACCEPTED : 0);
    cpu->refusals += !accepted;
    cpu->orders +=
        accepted && ((order.function & 1) || (order.function == FUNCTION_STATUS &&
                                              (order.channel->status & STATUS_ATTENTION)));
    return accepted;
}

static void start(struct dps6 *cpu, struct order order)
{
    struct channel *channel = order.channel;

    channel->status &= STATUS_ATTENTION;
    channel->output = order.output;
    channel->started_at = cpu->op->address;
    if (is_console(order.device))
        dps6_start_console(cpu, channel);
    else
        dps6_schedule(cpu, channel,
                      dps6_task_moves_data(channel) ? channel->range + (unsigned)SEARCH_BYTES : 0);
    dps6_report_start(cpu, order.device, channel);
}

static void control_device(struct dps6 *cpu, struct order order, unsigned word)
{
    if (word & CONTROL_INITIALISE)
        dps6_initialise_device(order.device);
    else if (word & CONTROL_STOP)
        order.channel->work = WORK_NONE;
    cpu->stop_at = 0;
}

static void send_word(struct dps6 *cpu, struct order order, uint16_t word)
{
    if (order.function == FUNCTION_CONTROL)
        control_device(cpu, order, word);
    else if (order.function == FUNCTION_ADDRESS)
        order.channel->address = word;
    else
        *plain_register(order.channel, order.function) = word;
    if (order.function == FUNCTION_INTERRUPTION && !(word & DPS6_LEVEL_BITS))
        order.channel->requesting = false;
    if (order.function == FUNCTION_INTERRUPTION && order.channel->requesting) {
        cpu->poll_due = true;
        cpu->stop_at = 0;
    }
    if (order.function == FUNCTION_TASK && !is_console(order.device))
        start(cpu, order);
}

static uint32_t take_word(struct order order)
{
    struct channel *channel = order.channel;
    uint16_t status = dps6_device_status(order.device, channel);

    switch (order.function) {
    case FUNCTION_NOTHING:
    case FUNCTION_STATUS_2:
        return 0;
    case FUNCTION_ADDRESS - 1:
        return channel->address & UINT16_MAX;
    case FUNCTION_MODULE:
        return channel->address >> 16;
    case FUNCTION_STATUS:
        channel->status &= (uint16_t)~STATUS_ATTENTION;
        return status;
    case FUNCTION_IDENTITY:
        return is_console(order.device) ? CONSOLE_IDENTITY : dps6_disk_identity(order.device);
    default:
        return *plain_register(channel, order.function);
    }
}

/* The instructions. An op holds their first operand alone, so they decode the rest as they run. */

static struct dps6_decoded decode_again(struct dps6 *cpu, const struct op *op)
{
    uint16_t words[DPS6_LONGEST] = {0};
    struct dps6_decoded decoded;

    for (uint32_t i = 0; i < ((op->next - op->address) & cpu->address_mask); i++)
        words[i] = load_be16(reach(cpu, (op->address + i) & cpu->address_mask, ACCESS_EXECUTE));
    dps6_decode(words, op->address, cpu->form, &decoded);
    return decoded;
}

static uint16_t fetch_further(struct dps6 *cpu, const struct dps6_syllable *syllable)
{
    struct operand operand = dps6_operand_from(syllable, cpu->op->address);
    return (uint16_t)fetch(cpu, &operand, DPS6_WORD);
}

/*
 * A refused fetch with a BIOF back to it can end only by the line or by an interruption. The
 * machine then waits as if halted, so that the loop uses up neither the host nor a limit.
 */
static void wait_if_spinning(struct dps6 *cpu, const struct dps6_decoded *asking,
                             struct order order)
{
    const struct op *op = cpu->op;
    uint16_t words[DPS6_LONGEST] = {0};
    struct dps6_decoded branch;

    if (order.channel->work != WORK_AWAITS_LINE || (cpu->processor.m[1] & MODE_TRACE) ||
        asking->syllables[0].mode >= DPS6_PUSH || asking->syllables[1].mode >= DPS6_PUSH)
        return;
    for (uint32_t i = 0; i <= cpu->form; i++)
        words[i] = (uint16_t)dps6_peek(cpu, op->next + i, 1);
    dps6_decode(words, op->next, cpu->form, &branch);
    cpu->spinning = branch.operation == DPS6_BIOF && branch.target == op->address;
    cpu->stop_at = 0;
}

static uint32_t input_or_output(struct dps6 *cpu, const struct op *op)
{
    const struct operand *data = &op->operand;
    enum dps6_operand type = dps6_opcodes[op->operation].operand;
    struct dps6_decoded decoded = decode_again(cpu, op);
    struct spot spot = find_unless_register(cpu, data, type);
    struct order order = order_of(cpu, fetch_further(cpu, &decoded.syllables[1]));

    if (!order.device)
        dps6_trap(cpu, DPS6_TRAP_UNAVAILABLE, NO_ADDRESS);
    if (order.function & 1) {
        uint32_t word =
            data->mode == DPS6_IMMEDIATE ? fetch(cpu, data, type) : get(cpu, data, spot, type);
        if (accepts(cpu, order))
            send_word(cpu, order, (uint16_t)word);
        return op->next;
    }
    if (data->mode != DPS6_REGISTER)
        reach(cpu, spot.address, ACCESS_WRITE);
    if (accepts(cpu, order))
        put(cpu, data, spot, type, take_word(order));
    else
        wait_if_spinning(cpu, &decoded, order);
    return op->next;
}

/* The buffer's address goes out first, so the trap comes before the range's syllable is fetched. */
static _Noreturn void trap_before_range(struct dps6 *cpu, const struct dps6_decoded *decoded)
{
    dps6_trap_after(cpu, DPS6_TRAP_UNAVAILABLE, NO_ADDRESS);
    cpu->trap.z = (uint16_t)(DPS6_Z_NO_ADDRESS | (decoded->syllables[2].at - 1));
    dps6_abandon(cpu);
}

static uint32_t load_buffer(struct dps6 *cpu, const struct op *op)
{
    struct dps6_decoded decoded = decode_again(cpu, op);
    struct spot buffer = find(cpu, &op->operand, DPS6_BYTE);
    struct order order = order_of(cpu, fetch_further(cpu, &decoded.syllables[1]));
    uint32_t real;

    if (dps6_map(cpu, buffer.address, ACCESS_READ, DPS6_RING_0, &real))
        dps6_trap(cpu, DPS6_TRAP_UNAVAILABLE, buffer.address);
    if (!order.device || order.function != FUNCTION_ADDRESS)
        trap_before_range(cpu, &decoded);
    uint16_t range = fetch_further(cpu, &decoded.syllables[2]);
    if (!accepts(cpu, order))
        return op->next;
    order.channel->address = real * DPS6_WORD_SIZE + buffer.part / 8;
    order.channel->range = range;
    if (is_console(order.device))
        start(cpu, order);
    return op->next;
}

behaviour *const dps6_input_output[DPS6_OPERATIONS] = {
    [DPS6_IO] = input_or_output,
    [DPS6_IOH] = input_or_output,
    [DPS6_IOLD] = load_buffer,
};
