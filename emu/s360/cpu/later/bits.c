/* The later logical instructions on registers. */
#include "emu/s360/cpu/step.h"

/* These need step.h first. Only their operations are used here. */
#include "emu/s360/cpu/later/forms.h"
#include "emu/s360/cpu/shared/logical.h"

/* Words. */

ALWAYS_INLINE void and_complement(struct step *step, uint32_t value)
{
    and_word(step, ~value);
}

ALWAYS_INLINE void or_complement(struct step *step, uint32_t value)
{
    or_word(step, ~value);
}

ALWAYS_INLINE void not_and(struct step *step, uint32_t value)
{
    set_word(step, ~(*gpr1(step) & value));
}

ALWAYS_INLINE void not_or(struct step *step, uint32_t value)
{
    set_word(step, ~(*gpr1(step) | value));
}

ALWAYS_INLINE void not_exclusive_or(struct step *step, uint32_t value)
{
    exclusive_or_word(step, ~value);
}

/* Each byte gets the count of its own ones. */
ALWAYS_INLINE void count_ones(struct step *step, uint32_t value)
{
    value -= value >> 1 & 0x55555555;
    value = (value & 0x33333333) + (value >> 2 & 0x33333333);
    set_word(step, (value + (value >> 4)) & 0x0F0F0F0F);
}

IMMEDIATE_FORM(NILF, and_word)
IMMEDIATE_FORM(OILF, or_word)
IMMEDIATE_FORM(XILF, exclusive_or_word)
DISTINCT_FORM(NRK, and_word)
DISTINCT_FORM(ORK, or_word)
DISTINCT_FORM(XRK, exclusive_or_word)
DISTINCT_FORM(NCRK, and_complement)
DISTINCT_FORM(OCRK, or_complement)
DISTINCT_FORM(NNRK, not_and)
DISTINCT_FORM(NORK, not_or)
DISTINCT_FORM(NXRK, not_exclusive_or)
INTERLOCKED_FORM(LAN, and_word)
INTERLOCKED_FORM(LAO, or_word)
INTERLOCKED_FORM(LAX, exclusive_or_word)
DISTINCT_SHIFT(SLLK, SLL)
DISTINCT_SHIFT(SRLK, SRL)
RR_FORM(POPCNT, count_ones)

REGISTER_INSTRUCTION(RLL)
{
    unsigned amount = shift_amount(step) % 32;
    *gpr1(step) = *gpr2(step) << amount | *gpr2(step) >> (32 - amount) % 32;
}

/* Halves of a register. Each is named by how far it lies from the right. */

enum {
    LEFT_HALF = 16,
    RIGHT_HALF = 0,
};

ALWAYS_INLINE uint32_t half_of(struct step *step, unsigned half)
{
    return *gpr1(step) >> half & UINT16_MAX;
}

ALWAYS_INLINE void insert_half(struct step *step, unsigned half, uint32_t value)
{
    *gpr1(step) = (*gpr1(step) & ~((uint32_t)UINT16_MAX << half)) | value << half;
}

ALWAYS_INLINE void and_half(struct step *step, unsigned half, uint32_t value)
{
    insert_half(step, half, half_of(step, half) & value);
    step->cc = -(int64_t)half_of(step, half);
}

ALWAYS_INLINE void or_half(struct step *step, unsigned half, uint32_t value)
{
    insert_half(step, half, half_of(step, half) | value);
    step->cc = -(int64_t)half_of(step, half);
}

/* Where the bits are mixed, code 2 says that the leftmost is a one. It then outweighs the zeros. */
ALWAYS_INLINE void test_half(struct step *step, unsigned half, uint32_t mask)
{
    uint32_t ones = half_of(step, half) & mask;
    uint32_t zeros = mask ^ ones;
    step->cc = !ones ? CC_0 : !zeros ? CC_3 : (int64_t)ones - zeros;
}

#define HALF_FORM(name, half, operation)                                                           \
    REGISTER_INSTRUCTION(name)                                                                     \
    {                                                                                              \
        operation(step, half, step->op->immediate);                                                \
    }

HALF_FORM(IILH, LEFT_HALF, insert_half)
HALF_FORM(IILL, RIGHT_HALF, insert_half)
HALF_FORM(NILH, LEFT_HALF, and_half)
HALF_FORM(NILL, RIGHT_HALF, and_half)
HALF_FORM(OILH, LEFT_HALF, or_half)
HALF_FORM(OILL, RIGHT_HALF, or_half)
HALF_FORM(TMLH, LEFT_HALF, test_half)
HALF_FORM(TMLL, RIGHT_HALF, test_half)

const struct behaviour *const later_bit_behaviours[] = {
    &NILF, &OILF, &XILF,   &NRK, &ORK,  &XRK,  &NCRK, &OCRK, &NNRK, &NORK, &NXRK, &LAN,  &LAO, &LAX,
    &SLLK, &SRLK, &POPCNT, &RLL, &IILH, &IILL, &NILH, &NILL, &OILH, &OILL, &TMLH, &TMLL, NULL,
};
