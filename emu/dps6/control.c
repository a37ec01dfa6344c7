/* The instructions that control the processor, and those of the stack. */
#include "emu/dps6/operand_private.h"

static uint32_t halt(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.waiting = true;
    cpu->stop_at = 0;
    return op->next;
}

static uint32_t monitor_call(struct dps6 *cpu, const struct op *op)
{
    dps6_trap_after(cpu, DPS6_TRAP_MONITOR_CALL, NO_ADDRESS);
    return op->next;
}

static uint32_t breakpoint(struct dps6 *cpu, const struct op *op)
{
    dps6_trap_after(cpu, DPS6_TRAP_TRACE, op->address);
    return op->next;
}

static uint32_t change_level(struct dps6 *cpu, const struct op *op)
{
    dps6_change_level(cpu, fetch_word(cpu, op));
    return op->next;
}

static uint32_t switch_timer(struct dps6 *cpu, const struct op *op)
{
    struct dps6_timers timers = cpu->processor.timers;

    if (op->operation == DPS6_RTCN || op->operation == DPS6_RTCF)
        timers.clock = op->operation == DPS6_RTCN;
    else
        timers.watchdog = op->operation == DPS6_WDTN;
    dps6_set_timers(cpu, timers);
    cpu->stop_at = 0;
    return op->next;
}

static uint32_t load_descriptor_base(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.rdbr = cpu->processor.is.b[3];
    return op->next;
}

static uint32_t store_descriptor_base(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.is.b[3] = cpu->processor.rdbr;
    return op->next;
}

/* The MMU. */

static uint32_t activate_segment(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.descriptors[dps6_segment_of(cpu->processor.is.b[5])] = pair(cpu, 7);
    dps6_forget_shortcuts(cpu);
    return op->next;
}

enum validity {
    NOT_VALID = -1,
    NOT_READABLE = -2,
    READ_ONLY = 0,
    READ_AND_WRITE = 2,
};

static enum validity validity_of(const struct dps6 *cpu, uint32_t first, uint32_t last,
                                 unsigned ring)
{
    enum validity validity = READ_AND_WRITE;
    uint32_t real;

    for (uint32_t page = first / DPS6_PAGE_WORDS; page <= last / DPS6_PAGE_WORDS; page++) {
        uint32_t address = page * DPS6_PAGE_WORDS;
        if (address > cpu->address_mask || dps6_map(cpu, address, ACCESS_READ, DPS6_RING_0, &real))
            return NOT_VALID;
        if (dps6_map(cpu, address, ACCESS_READ, ring, &real))
            validity = NOT_READABLE;
        else if (validity == READ_AND_WRITE && dps6_map(cpu, address, ACCESS_WRITE, ring, &real))
            validity = READ_ONLY;
    }
    return validity;
}

static uint32_t validate(struct dps6 *cpu, const struct op *op)
{
    struct registers_in_use *is = &cpu->processor.is;
    uint32_t last = is->b[5] + (is->r[3] ? (is->r[3] - 1U) / DPS6_WORD_SIZE : 0);

    is->r[3] = (uint16_t)validity_of(cpu, is->b[5], last, is->r[5] & DPS6_RING_BITS);
    return op->next;
}

/*
 * The stack. T points to two words: how many are in use, and how many may be. Frames lie below
 * them, each with its size in the word before it.
 */

static uint32_t store_stack_address(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.is.b[7] = cpu->processor.t;
    return op->next;
}

static uint32_t load_stack_address(struct dps6 *cpu, const struct op *op)
{
    cpu->processor.t = cpu->processor.is.b[op->base];
    return op->next;
}

static uint32_t words_in_use(struct dps6 *cpu)
{
    if (cpu->processor.t == 0)
        dps6_trap(cpu, DPS6_TRAP_PROGRAM_ERROR, NO_ADDRESS);
    reach(cpu, cpu->processor.t, ACCESS_WRITE);
    return read_word(cpu, cpu->processor.t);
}

static uint32_t from_header(const struct dps6 *cpu, uint32_t offset)
{
    return (cpu->processor.t + offset) & cpu->address_mask;
}

static uint32_t acquire(struct dps6 *cpu, const struct op *op)
{
    uint32_t size = cpu->processor.is.r[op->r];
    uint32_t used = words_in_use(cpu) + size + 1;

    if (used > read_word(cpu, from_header(cpu, 1)))
        dps6_trap(cpu, DPS6_TRAP_STACK_OVERFLOW, cpu->processor.t);
    write_word(cpu, from_header(cpu, -used), size);
    write_word(cpu, cpu->processor.t, used);
    cpu->processor.is.b[op->base] = from_header(cpu, 1 - used);
    return op->next;
}

static uint32_t relinquish(struct dps6 *cpu, const struct op *op)
{
    uint32_t used = words_in_use(cpu);
    uint32_t frame = read_word(cpu, from_header(cpu, -used)) + 1U;

    if (frame > used)
        dps6_trap(cpu, DPS6_TRAP_STACK_UNDERFLOW, cpu->processor.t);
    used -= frame;
    write_word(cpu, cpu->processor.t, used);
    cpu->processor.is.b[op->base] = used ? from_header(cpu, 1 - used) : 0;
    return op->next;
}

behaviour *const dps6_controls[DPS6_OPERATIONS] = {
    [DPS6_HLT] = halt,
    [DPS6_MCL] = monitor_call,
    [DPS6_BRK] = breakpoint,
    [DPS6_RTT] = dps6_return_from_trap,
    [DPS6_LEV] = change_level,
    [DPS6_RTCN] = switch_timer,
    [DPS6_RTCF] = switch_timer,
    [DPS6_WDTN] = switch_timer,
    [DPS6_WDTF] = switch_timer,
    [DPS6_LRDB] = load_descriptor_base,
    [DPS6_SRDB] = store_descriptor_base,
    [DPS6_ASD] = activate_segment,
    [DPS6_VLD] = validate,
    [DPS6_STT] = store_stack_address,
    [DPS6_LDT] = load_stack_address,
    [DPS6_ACQ] = acquire,
    [DPS6_RLQ] = relinquish,
};
