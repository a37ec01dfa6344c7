/* Fixed-point instructions: loads and stores, binary arithmetic, and arithmetic shifts. */
#pragma once

#include "emu/s360/cpu/shared/common.h"

#define HALFWORD_FORM(name, operation)                                                             \
    RX_INSTRUCTION(name)                                                                           \
    {                                                                                              \
        const uint8_t *halfword = rx_operand(step, 2, ACCESS_FETCH);                               \
        if (halfword)                                                                              \
            operation(step, (uint32_t)(int16_t)load_be16(halfword));                               \
    }

ALWAYS_INLINE void set_condition(struct step *step, int64_t result, bool overflowed)
{
    step->cc = result;
    if (UNLIKELY(overflowed))
        step_overflow(step, MASK_FIXED_OVERFLOW, EXCEPTION_FIXED_OVERFLOW);
}

ALWAYS_INLINE void set_result(struct step *step, int32_t result, bool overflowed)
{
    *gpr1(step) = (uint32_t)result;
    set_condition(step, result, overflowed);
}

/* Loads and stores. */

ALWAYS_INLINE void load(struct step *step, uint32_t value)
{
    *gpr1(step) = value;
}

ALWAYS_INLINE void load_and_test(struct step *step, uint32_t value)
{
    set_result(step, (int32_t)value, false);
}

ALWAYS_INLINE void load_complement(struct step *step, uint32_t value)
{
    set_result(step, (int32_t)-value, (int32_t)value == INT32_MIN);
}

ALWAYS_INLINE void load_positive(struct step *step, uint32_t value)
{
    set_result(step, (int32_t)((int32_t)value < 0 ? -value : value), (int32_t)value == INT32_MIN);
}

ALWAYS_INLINE void load_negative(struct step *step, uint32_t value)
{
    set_result(step, (int32_t)((int32_t)value > 0 ? -value : value), false);
}

RR_FORM(LR, load)
WORD_FORM(L, load)
HALFWORD_FORM(LH, load)
RR_FORM(LTR, load_and_test)
RR_FORM(LCR, load_complement)
RR_FORM(LPR, load_positive)
RR_FORM(LNR, load_negative)

RX_INSTRUCTION(ST)
{
    uint8_t *word = rx_operand(step, 4, ACCESS_STORE);
    if (word)
        store_be32(word, *gpr1(step));
}

RX_INSTRUCTION(STH)
{
    uint8_t *halfword = rx_operand(step, 2, ACCESS_STORE);
    if (halfword)
        store_be16(halfword, (uint16_t)*gpr1(step));
}

/* Arithmetic. */

ALWAYS_INLINE void add(struct step *step, uint32_t value)
{
    int32_t sum;
    bool overflowed = __builtin_add_overflow((int32_t)*gpr1(step), (int32_t)value, &sum);
    set_result(step, sum, overflowed);
}

ALWAYS_INLINE void subtract(struct step *step, uint32_t value)
{
    int32_t difference;
    bool overflowed = __builtin_sub_overflow((int32_t)*gpr1(step), (int32_t)value, &difference);
    set_result(step, difference, overflowed);
}

ALWAYS_INLINE void add_with_carry(struct step *step, uint32_t value, unsigned carry)
{
    uint64_t sum = (uint64_t)*gpr1(step) + value + carry;
    *gpr1(step) = (uint32_t)sum;
    step->cc = condition_from_code(2 * (unsigned)(sum >> 32) + ((uint32_t)sum != 0));
}

ALWAYS_INLINE void add_logical(struct step *step, uint32_t value)
{
    add_with_carry(step, value, 0);
}

ALWAYS_INLINE void subtract_logical(struct step *step, uint32_t value)
{
    add_with_carry(step, ~value, 1);
}

ALWAYS_INLINE void compare(struct step *step, uint32_t value)
{
    step->cc = (int64_t)(int32_t)*gpr1(step) - (int32_t)value;
}

ALWAYS_INLINE void multiply(struct step *step, uint32_t value)
{
    uint32_t *pair = gpr1(step);
    pair_set(pair, (uint64_t)((int64_t)(int32_t)pair[1] * (int32_t)value));
}

ALWAYS_INLINE void multiply_single(struct step *step, uint32_t value)
{
    *gpr1(step) *= value;
}

ALWAYS_INLINE void divide(struct step *step, uint32_t value)
{
    uint32_t *pair = gpr1(step);
    int64_t dividend = (int64_t)pair_value(pair);
    int64_t divisor = (int32_t)value;
    int64_t quotient = divisor == 0 || dividend == INT64_MIN ? INT64_MAX : dividend / divisor;
    if (UNLIKELY(quotient != (int32_t)quotient)) {
        step_raise(step, EXCEPTION_FIXED_DIVIDE);
        return;
    }
    pair[0] = (uint32_t)(dividend - quotient * divisor);
    pair[1] = (uint32_t)quotient;
}

RR_FORM(AR, add)
WORD_FORM(A, add)
HALFWORD_FORM(AH, add)
RR_FORM(SR, subtract)
WORD_FORM(S, subtract)
HALFWORD_FORM(SH, subtract)
RR_FORM(ALR, add_logical)
WORD_FORM(AL, add_logical)
RR_FORM(SLR, subtract_logical)
WORD_FORM(SL, subtract_logical)
RR_FORM(CR, compare)
WORD_FORM(C, compare)
HALFWORD_FORM(CH, compare)
RR_FORM(MR, multiply)
WORD_FORM(M, multiply)
HALFWORD_FORM(MH, multiply_single)
RR_FORM(DR, divide)
WORD_FORM(D, divide)

/* Shifts. */

/* Keeps the sign. It overflows if a bit unlike the sign is lost. */
ALWAYS_INLINE int64_t shift_left(int64_t value, unsigned amount, bool *overflowed)
{
    int64_t shifted = (int64_t)((uint64_t)value << amount);
    *overflowed = shifted >> amount != value;
    return (shifted & INT64_MAX) | (value & INT64_MIN);
}

ALWAYS_INLINE void set_double_result(struct step *step, int64_t result, bool overflowed)
{
    pair_set(gpr1(step), (uint64_t)result);
    set_condition(step, result > 0 ? CC_2 : result, overflowed);
}

REGISTER_INSTRUCTION(SLA)
{
    bool overflowed;
    int64_t shifted =
        shift_left((int64_t)((uint64_t)*gpr1(step) << 32), shift_amount(step), &overflowed);
    set_result(step, (int32_t)(shifted >> 32), overflowed);
}

REGISTER_INSTRUCTION(SLDA)
{
    bool overflowed;
    int64_t shifted = shift_left((int64_t)pair_value(gpr1(step)), shift_amount(step), &overflowed);
    set_double_result(step, shifted, overflowed);
}

REGISTER_INSTRUCTION(SRA)
{
    set_result(step, (int32_t)((int64_t)(int32_t)*gpr1(step) >> shift_amount(step)), false);
}

REGISTER_INSTRUCTION(SRDA)
{
    set_double_result(step, (int64_t)pair_value(gpr1(step)) >> shift_amount(step), false);
}

#define FIXED_BEHAVIOURS                                                                           \
    &LR, &L, &LH, &LTR, &LCR, &LPR, &LNR, &ST, &STH, &AR, &A, &AH, &SR, &S, &SH, &ALR, &AL, &SLR,  \
        &SL, &CR, &C, &CH, &MR, &M, &MH, &DR, &D, &SLA, &SLDA, &SRA, &SRDA
