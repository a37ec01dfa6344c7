/* Shifts of a register or a pair. Each kind is given a value of so many bits, and a lesser count.
 */
#include "emu/dps6/operand_private.h"

ALWAYS_INLINE void carry_out(struct dps6 *cpu, uint64_t bit)
{
    indicate(cpu, DPS6_CARRY, bit & 1 ? DPS6_CARRY : 0);
}

ALWAYS_INLINE uint64_t left(struct dps6 *cpu, uint64_t value, unsigned bits, unsigned count)
{
    carry_out(cpu, value << count >> bits);
    return value << count;
}

ALWAYS_INLINE uint64_t right(struct dps6 *cpu, uint64_t value, unsigned bits, unsigned count)
{
    (void)bits;
    carry_out(cpu, value << 1 >> count);
    return value >> count;
}

ALWAYS_INLINE uint64_t signed_left(struct dps6 *cpu, uint64_t value, unsigned bits, unsigned count)
{
    bool overflow = signed_in(value << count, bits) >> count != signed_in(value, bits);

    indicate(cpu, DPS6_OVERFLOW, overflow ? DPS6_OVERFLOW : 0);
    note_overflow(cpu, cpu->op->r, overflow);
    return value << count;
}

ALWAYS_INLINE uint64_t signed_right(struct dps6 *cpu, uint64_t value, unsigned bits, unsigned count)
{
    return right(cpu, (uint64_t)signed_in(value, bits), bits, count);
}

ALWAYS_INLINE uint64_t rotate_left(struct dps6 *cpu, uint64_t value, unsigned bits, unsigned count)
{
    (void)cpu;
    return value << count | value >> (bits - count);
}

ALWAYS_INLINE uint64_t rotate_right(struct dps6 *cpu, uint64_t value, unsigned bits, unsigned count)
{
    return rotate_left(cpu, value, bits, bits - count);
}

/* A count of zero stands for as many of R1's low bits as the instruction has room for. */
#define SHIFT(name, kind, bits, greatest_count)                                                    \
    static uint32_t name(struct dps6 *cpu, const struct op *op)                                    \
    {                                                                                              \
        uint16_t *single = &cpu->processor.is.r[op->r];                                            \
        unsigned count = mask_of(cpu, op) & (greatest_count);                                      \
        if ((bits) == 16)                                                                          \
            *single = (uint16_t)kind(cpu, *single, bits, count);                                   \
        else                                                                                       \
            set_pair(cpu, op->r, (uint32_t)kind(cpu, pair(cpu, op->r), bits, count));              \
        return op->next;                                                                           \
    }

SHIFT(single_left, left, 16, 15)
SHIFT(single_rotate_left, rotate_left, 16, 15)
SHIFT(single_signed_left, signed_left, 16, 15)
SHIFT(double_rotate_left, rotate_left, 32, 15)
SHIFT(single_right, right, 16, 15)
SHIFT(single_rotate_right, rotate_right, 16, 15)
SHIFT(single_signed_right, signed_right, 16, 15)
SHIFT(double_rotate_right, rotate_right, 32, 15)
SHIFT(double_left, left, 32, 31)
SHIFT(double_signed_left, signed_left, 32, 31)
SHIFT(double_right, right, 32, 31)
SHIFT(double_signed_right, signed_right, 32, 31)

behaviour *const dps6_shifts[DPS6_OPERATIONS] = {
    [DPS6_SOL] = single_left,         [DPS6_SCL] = single_rotate_left,
    [DPS6_SAL] = single_signed_left,  [DPS6_DCL] = double_rotate_left,
    [DPS6_SOR] = single_right,        [DPS6_SCR] = single_rotate_right,
    [DPS6_SAR] = single_signed_right, [DPS6_DCR] = double_rotate_right,
    [DPS6_DOL] = double_left,         [DPS6_DAL] = double_signed_left,
    [DPS6_DOR] = double_right,        [DPS6_DAR] = double_signed_right,
};
