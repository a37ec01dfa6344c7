/* Arithmetic, comparison and logic. */
#include "emu/dps6/operand_private.h"

/* Addition. To subtract is to add the complement and 1, so a carry means that there was no borrow.
 */

ALWAYS_INLINE uint32_t add_bits(struct dps6 *cpu, unsigned bits, uint32_t a, uint32_t b,
                                unsigned carry)
{
    uint64_t sum = (uint64_t)a + b + carry;
    bool overflow = ((a ^ sum) & (b ^ sum)) >> (bits - 1) & 1;

    indicate(cpu, DPS6_OVERFLOW | DPS6_CARRY,
             (overflow ? DPS6_OVERFLOW : 0U) | (sum >> bits ? DPS6_CARRY : 0U));
    return (uint32_t)sum;
}

ALWAYS_INLINE void add_to_register(struct dps6 *cpu, unsigned r, uint16_t value, unsigned carry)
{
    uint16_t *sum = &cpu->processor.is.r[r];

    *sum = (uint16_t)add_bits(cpu, 16, *sum, value, carry);
    note_overflow(cpu, r, cpu->processor.i & DPS6_OVERFLOW);
}

ALWAYS_INLINE void add_to_pair(struct dps6 *cpu, uint32_t value, unsigned carry)
{
    set_pair(cpu, 7, add_bits(cpu, 32, pair(cpu, 7), value, carry));
    note_overflow(cpu, 7, cpu->processor.i & DPS6_OVERFLOW);
}

/* Inverts the bits in `inverted` first. Returns the sum. */
ALWAYS_INLINE uint16_t add_to_operand(struct dps6 *cpu, const struct op *op, uint16_t inverted,
                                      uint16_t value)
{
    const struct operand *operand = &op->operand;
    struct spot spot = find_to_store(cpu, operand, DPS6_WORD);
    uint32_t sum = add_bits(cpu, 16, get(cpu, operand, spot, DPS6_WORD) ^ inverted, value, 0);

    put(cpu, operand, spot, DPS6_WORD, sum);
    if (operand->mode == DPS6_REGISTER)
        note_overflow(cpu, operand->number, cpu->processor.i & DPS6_OVERFLOW);
    return (uint16_t)sum;
}

static uint32_t add(struct dps6 *cpu, const struct op *op)
{
    add_to_register(cpu, op->r, fetch_word(cpu, op), 0);
    return op->next;
}

static uint32_t add_value(struct dps6 *cpu, const struct op *op)
{
    add_to_register(cpu, op->r, op->mask, 0);
    return op->next;
}

static uint32_t subtract(struct dps6 *cpu, const struct op *op)
{
    add_to_register(cpu, op->r, (uint16_t)~fetch_word(cpu, op), 1);
    return op->next;
}

static uint32_t add_double(struct dps6 *cpu, const struct op *op)
{
    add_to_pair(cpu, fetch(cpu, &op->operand, DPS6_DOUBLE_WORD), 0);
    return op->next;
}

static uint32_t subtract_double(struct dps6 *cpu, const struct op *op)
{
    add_to_pair(cpu, ~fetch(cpu, &op->operand, DPS6_DOUBLE_WORD), 1);
    return op->next;
}

static uint32_t increment(struct dps6 *cpu, const struct op *op)
{
    indicate(cpu, DPS6_BIT_TEST, add_to_operand(cpu, op, 0, 1) >> 15 ? DPS6_BIT_TEST : 0);
    return op->next;
}

static uint32_t decrement(struct dps6 *cpu, const struct op *op)
{
    indicate(cpu, DPS6_BIT_TEST, add_to_operand(cpu, op, 0, UINT16_MAX) >> 15 ? DPS6_BIT_TEST : 0);
    return op->next;
}

static uint32_t negate(struct dps6 *cpu, const struct op *op)
{
    add_to_operand(cpu, op, UINT16_MAX, 1);
    return op->next;
}

static uint32_t add_carry(struct dps6 *cpu, const struct op *op)
{
    add_to_operand(cpu, op, 0, (cpu->processor.i & DPS6_CARRY) != 0);
    return op->next;
}

/* Multiplication and division. R7 takes R6 with it, as the high half. */

static bool fits_a_word(struct dps6 *cpu, unsigned r, bool fits)
{
    indicate(cpu, DPS6_OVERFLOW, fits ? 0 : DPS6_OVERFLOW);
    note_overflow(cpu, r, !fits);
    return fits;
}

static void multiply_register(struct dps6 *cpu, unsigned r, uint16_t value)
{
    int32_t product = (int16_t)cpu->processor.is.r[r] * (int16_t)value;

    if (r == 7)
        set_pair(cpu, r, (uint32_t)product);
    else
        cpu->processor.is.r[r] = (uint16_t)product;
    fits_a_word(cpu, r, r == 7 || product == (int16_t)product);
}

static uint32_t multiply(struct dps6 *cpu, const struct op *op)
{
    multiply_register(cpu, op->r, fetch_word(cpu, op));
    return op->next;
}

static uint32_t multiply_value(struct dps6 *cpu, const struct op *op)
{
    multiply_register(cpu, op->r, op->mask);
    return op->next;
}

static uint32_t divide(struct dps6 *cpu, const struct op *op)
{
    int64_t divisor = (int16_t)fetch_word(cpu, op);
    int64_t dividend = op->r == 7 ? (int32_t)pair(cpu, 7) : (int16_t)cpu->processor.is.r[op->r];
    int64_t quotient = divisor ? dividend / divisor : INT64_MAX;

    if (!fits_a_word(cpu, op->r, quotient == (int16_t)quotient))
        return op->next;
    int64_t remainder = dividend - quotient * divisor;
    cpu->processor.is.r[op->r] = (uint16_t)quotient;
    if (op->r == 7)
        cpu->processor.is.r[6] = (uint16_t)remainder;
    else
        indicate(cpu, DPS6_CARRY, remainder ? DPS6_CARRY : 0);
    return op->next;
}

/* Comparison is of unsigned numbers. With the indicator of unlike signs it serves for signed ones.
 */

ALWAYS_INLINE void compare(struct dps6 *cpu, uint32_t a, uint32_t b, uint32_t sign)
{
    indicate(cpu, DPS6_GREATER | DPS6_LESS | DPS6_UNLIKE,
             (a > b ? DPS6_GREATER : 0U) | (a < b ? DPS6_LESS : 0U) |
                 ((a ^ b) & sign ? DPS6_UNLIKE : 0U));
}

ALWAYS_INLINE void compare_register(struct dps6 *cpu, unsigned r, uint16_t value)
{
    compare(cpu, cpu->processor.is.r[r], value, 0x8000);
}

static uint32_t compare_word(struct dps6 *cpu, const struct op *op)
{
    compare_register(cpu, op->r, fetch_word(cpu, op));
    return op->next;
}

static uint32_t compare_byte(struct dps6 *cpu, const struct op *op)
{
    compare_register(cpu, op->r, fetch_signed_byte(cpu, op));
    return op->next;
}

static uint32_t compare_value(struct dps6 *cpu, const struct op *op)
{
    compare_register(cpu, op->r, op->mask);
    return op->next;
}

static uint32_t compare_with_zero(struct dps6 *cpu, const struct op *op)
{
    compare(cpu, fetch_word(cpu, op), 0, 0x8000);
    return op->next;
}

static uint32_t compare_base(struct dps6 *cpu, const struct op *op)
{
    uint32_t pointer = fetch(cpu, &op->operand, DPS6_POINTER);

    compare(cpu, cpu->processor.is.b[op->r], pointer, 0);
    return op->next;
}

static uint32_t compare_with_null(struct dps6 *cpu, const struct op *op)
{
    compare(cpu, fetch(cpu, &op->operand, DPS6_POINTER), 0, 0);
    return op->next;
}

/* Logic sets no indicator. */

#define LOGIC(name, assignment, fetch_operand)                                                     \
    static uint32_t name(struct dps6 *cpu, const struct op *op)                                    \
    {                                                                                              \
        uint16_t value = fetch_operand(cpu, op);                                                   \
        cpu->processor.is.r[op->r] assignment value;                                               \
        return op->next;                                                                           \
    }

LOGIC(and_word, &=, fetch_word)
LOGIC(or_word, |=, fetch_word)
LOGIC(xor_word, ^=, fetch_word)
LOGIC(and_byte, &=, fetch_signed_byte)
LOGIC(or_byte, |=, fetch_signed_byte)
LOGIC(xor_byte, ^=, fetch_signed_byte)

static uint32_t complement(struct dps6 *cpu, const struct op *op)
{
    struct spot spot = find_to_store(cpu, &op->operand, DPS6_WORD);

    put(cpu, &op->operand, spot, DPS6_WORD, ~get(cpu, &op->operand, spot, DPS6_WORD));
    return op->next;
}

behaviour *const dps6_arithmetic[DPS6_OPERATIONS] = {
    [DPS6_ADD] = add,
    [DPS6_ADV] = add_value,
    [DPS6_SUB] = subtract,
    [DPS6_AID] = add_double,
    [DPS6_SID] = subtract_double,
    [DPS6_INC] = increment,
    [DPS6_DEC] = decrement,
    [DPS6_NEG] = negate,
    [DPS6_CAD] = add_carry,
    [DPS6_MUL] = multiply,
    [DPS6_MLV] = multiply_value,
    [DPS6_DIV] = divide,
    [DPS6_CMR] = compare_word,
    [DPS6_CMH] = compare_byte,
    [DPS6_CMV] = compare_value,
    [DPS6_CMZ] = compare_with_zero,
    [DPS6_CMB] = compare_base,
    [DPS6_CMN] = compare_with_null,
    [DPS6_AND] = and_word,
    [DPS6_OR] = or_word,
    [DPS6_XOR] = xor_word,
    [DPS6_ANH] = and_byte,
    [DPS6_ORH] = or_byte,
    [DPS6_XOH] = xor_byte,
    [DPS6_CPL] = complement,
};
