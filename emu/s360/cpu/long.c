/*
 * MVCL, CLCL and their extended forms. One cycle does one unit, as far as the next block of either
 * operand, and leaves the registers ready for the next: so they can be interrupted, and no cycle
 * takes long.
 */
#include "emu/s360/cpu/shared/field.h"
#include "emu/s360/cpu/step.h"

struct long_operand {
    uint32_t address;
    uint32_t length;
    uint32_t beside_length; /* the rest of that register */
};

/* The extended forms have lengths of 32 bits. */
ALWAYS_INLINE struct long_operand long_operand(const uint32_t *pair, bool extended)
{
    uint32_t length = extended ? pair[1] : pair[1] & ADDRESS_24_BITS;
    return (struct long_operand){pair[0] & ADDRESS_24_BITS, length, pair[1] - length};
}

/* From the values at the start of the unit, as both operands may name the same pair. */
ALWAYS_INLINE void advance(uint32_t *pair, struct long_operand operand, uint32_t count)
{
    if (operand.length == 0)
        count = 0;
    pair[0] = (operand.address + count) & ADDRESS_24_BITS;
    pair[1] = operand.beside_length | (operand.length - count);
}

ALWAYS_INLINE uint8_t padding(struct step *step, bool extended)
{
    return (uint8_t)(extended ? based_address(step) : gpr2(step)[1] >> 24);
}

ALWAYS_INLINE uint32_t unit_length(struct long_operand first, struct long_operand second)
{
    uint32_t one = block_part(first.address, first.length);
    uint32_t two = block_part(second.address, second.length);
    return one == 0 || (two != 0 && two < one) ? two : one;
}

ALWAYS_INLINE bool overlap_destroys(struct long_operand to, struct long_operand from)
{
    uint32_t distance = (to.address - from.address) & ADDRESS_24_BITS;
    return distance > 0 && distance < to.length && distance < from.length;
}

ALWAYS_INLINE bool move_unit(struct step *step, struct long_operand to, struct long_operand from,
                             uint32_t count, uint8_t pad)
{
    if (from.length == 0) {
        uint8_t *bytes = field(step, to.address, count, ACCESS_STORE);
        if (bytes)
            field_fill(bytes, pad, count);
        return bytes;
    }
    struct operands operands = fields(step, to.address, count, ACCESS_STORE, from.address, count);
    if (operands.first)
        field_copy(operands.first, operands.second, count);
    return operands.first;
}

ALWAYS_INLINE void move_long(struct step *step, bool extended)
{
    struct long_operand to = long_operand(gpr1(step), extended);
    struct long_operand from = long_operand(gpr2(step), extended);
    bool refused = !extended && overlap_destroys(to, from);
    uint32_t count = refused || to.length == 0 ? 0 : unit_length(to, from);
    if (count > 0 && !move_unit(step, to, from, count, padding(step, extended)))
        return;
    advance(gpr1(step), to, count);
    advance(gpr2(step), from, count);
    if (refused)
        step->cc = CC_3;
    else if (count < to.length)
        step->outcome = OUTCOME_UNFINISHED;
    else
        step->cc = (int64_t)to.length - from.length;
}

/* How many bytes are equal. Sets the condition code from the first that is not. */
ALWAYS_INLINE uint32_t compare_unit(struct step *step, const uint8_t *first, const uint8_t *second,
                                    uint32_t count, uint8_t pad)
{
    step->cc = CC_0;
    if (first && second && memcmp(first, second, count) == 0)
        return count;
    for (uint32_t i = 0; i < count; i++) {
        step->cc = (first ? first[i] : pad) - (second ? second[i] : pad);
        if (step->cc != CC_0)
            return i;
    }
    return count;
}

ALWAYS_INLINE void compare_long(struct step *step, bool extended)
{
    struct long_operand first = long_operand(gpr1(step), extended);
    struct long_operand second = long_operand(gpr2(step), extended);
    uint32_t count = unit_length(first, second);
    struct operands operands = {0};
    if (first.length > 0 && second.length > 0)
        operands = fields(step, first.address, count, ACCESS_FETCH, second.address, count);
    else if (first.length > 0)
        operands.first = field(step, first.address, count, ACCESS_FETCH);
    else if (second.length > 0)
        operands.second = field(step, second.address, count, ACCESS_FETCH);
    if (step->outcome != OUTCOME_NEXT)
        return;

    uint32_t equal =
        compare_unit(step, operands.first, operands.second, count, padding(step, extended));
    advance(gpr1(step), first, equal);
    advance(gpr2(step), second, equal);
    if (equal == count && (count < first.length || count < second.length))
        step->outcome = OUTCOME_UNFINISHED;
}

CAREFUL_INSTRUCTION(MVCL)
{
    move_long(step, false);
}

CAREFUL_INSTRUCTION(MVCLE)
{
    move_long(step, true);
}

CAREFUL_INSTRUCTION(CLCL)
{
    compare_long(step, false);
}

CAREFUL_INSTRUCTION(CLCLE)
{
    compare_long(step, true);
}

const struct behaviour *const long_behaviours[] = {&MVCL, &MVCLE, &CLCL, &CLCLE, NULL};
