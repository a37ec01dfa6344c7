/* Decimal arithmetic, and conversion to and from binary. */
#pragma once

#include "emu/s360/cpu/shared/packed.h"

enum {
    LONGEST_FACTOR = 8, /* of a multiplier or divisor, in bytes */
    CONVERTED_LENGTH = 8,
};

/* What an instruction asks of two valid operands. Returns the exception if they will not do. */
typedef enum program_exception restriction(const struct op *op, uint128 first, uint128 second);

static inline enum program_exception unrestricted(const struct op *op, uint128 first,
                                                  uint128 second)
{
    (void)op, (void)first, (void)second;
    return EXCEPTION_NONE;
}

/* The processor defines this. It could not have the operands, and may name another exception. */
ALWAYS_INLINE void operands_refused(struct step *step, enum access access, restriction *check);

/* Returns the bytes of the first operand. One that is only stored counts as zero. */
ALWAYS_INLINE uint8_t *load_operands(struct step *step, enum access access, restriction *check,
                                     struct packed *first, struct packed *second)
{
    ASSUME(step->op->r1 < SHORT_FIELD && step->op->r2 < SHORT_FIELD);
    struct operands operands = ss_operands(step, first_length(step), access, second_length(step));
    if (!operands.first) {
        operands_refused(step, access, check);
        return NULL;
    }
    *first = (struct packed){0};
    bool valid = packed_load(operands.second, second_length(step), second) &&
                 (access == ACCESS_STORE || packed_load(operands.first, first_length(step), first));
    enum program_exception exception =
        valid ? check(step->op, first->digits, second->digits) : EXCEPTION_DATA;
    if (LIKELY(!exception))
        return operands.first;
    step_raise(step, exception);
    return NULL;
}

ALWAYS_INLINE condition sign_of(struct packed number)
{
    return !number.digits ? CC_0 : number.negative ? CC_1 : CC_2;
}

/* A zero is positive, unless it is what an overflow left. */
ALWAYS_INLINE void store_result(struct step *step, uint8_t *bytes, struct packed result,
                                bool lost_digits)
{
    bool overflowed = lost_digits || !packed_fits(result.digits, first_length(step));
    result.negative = result.negative && (result.digits || overflowed);
    packed_store(step, bytes, first_length(step), result);
    step->cc = sign_of(result);
    if (UNLIKELY(overflowed))
        step_overflow(step, MASK_DECIMAL_OVERFLOW, EXCEPTION_DECIMAL_OVERFLOW);
}

ALWAYS_INLINE void add(struct step *step, bool subtracting)
{
    struct packed first;
    struct packed second;
    uint8_t *bytes = load_operands(step, ACCESS_UPDATE, unrestricted, &first, &second);
    if (!bytes)
        return;
    if (first.negative == (second.negative != subtracting))
        first.digits = packed_add(first.digits, second.digits);
    else if (first.digits >= second.digits)
        first.digits = packed_subtract(first.digits, second.digits);
    else
        first = (struct packed){packed_subtract(second.digits, first.digits), !first.negative};
    store_result(step, bytes, first, false);
}

CAREFUL_INSTRUCTION(AP)
{
    add(step, false);
}

CAREFUL_INSTRUCTION(SP)
{
    add(step, true);
}

CAREFUL_INSTRUCTION(ZAP)
{
    struct packed first;
    struct packed second;
    uint8_t *bytes = load_operands(step, ACCESS_STORE, unrestricted, &first, &second);
    if (bytes)
        store_result(step, bytes, second, false);
}

CAREFUL_INSTRUCTION(CP)
{
    struct packed first;
    struct packed second;
    if (!load_operands(step, ACCESS_FETCH, unrestricted, &first, &second))
        return;
    step->cc = sign_of(first) - sign_of(second);
    if (step->cc == CC_0 && first.digits != second.digits)
        step->cc = (first.digits < second.digits) != first.negative ? CC_1 : CC_2;
}

ALWAYS_INLINE uint8_t *load_factors(struct step *step, restriction *check, struct packed *first,
                                    struct packed *second)
{
    if (second_length(step) <= LONGEST_FACTOR && second_length(step) < first_length(step))
        return load_operands(step, ACCESS_UPDATE, check, first, second);
    step_raise(step, EXCEPTION_SPECIFICATION);
    return NULL;
}

static inline enum program_exception room_for_product(const struct op *op, uint128 multiplicand,
                                                      uint128 multiplier)
{
    (void)multiplier;
    return packed_fits(multiplicand, (size_t)(op->r1 - op->r2)) ? EXCEPTION_NONE : EXCEPTION_DATA;
}

static inline enum program_exception room_for_quotient(const struct op *op, uint128 dividend,
                                                       uint128 divisor)
{
    return dividend >> (8 * (op->r1 - op->r2) - 4) < divisor ? EXCEPTION_NONE
                                                             : EXCEPTION_DECIMAL_DIVIDE;
}

CAREFUL_INSTRUCTION(MP)
{
    struct packed first;
    struct packed second;
    uint8_t *bytes = load_factors(step, room_for_product, &first, &second);
    if (!bytes)
        return;
    uint128 product =
        packed_to_binary(first.digits) * packed_word_to_binary((uint64_t)second.digits);
    struct packed result = {packed_from_binary(product), first.negative != second.negative};
    packed_store(step, bytes, first_length(step), result);
}

CAREFUL_INSTRUCTION(DP)
{
    struct packed first;
    struct packed second;
    uint8_t *bytes = load_factors(step, room_for_quotient, &first, &second);
    if (!bytes)
        return;
    size_t quotient_length = first_length(step) - second_length(step);
    uint128 dividend = packed_to_binary(first.digits);
    uint64_t divisor = packed_word_to_binary((uint64_t)second.digits);
    uint128 quotient = dividend >> 64 ? dividend / divisor : (uint64_t)dividend / divisor;
    uint64_t remainder = (uint64_t)dividend - (uint64_t)quotient * divisor;
    packed_store(step, bytes, quotient_length,
                 (struct packed){packed_from_binary(quotient), first.negative != second.negative});
    packed_store(step, bytes + quotient_length, second_length(step),
                 (struct packed){packed_word_from_binary(remainder), first.negative});
}

CAREFUL_INSTRUCTION(CVD)
{
    uint8_t *bytes = rx_operand(step, CONVERTED_LENGTH, ACCESS_STORE);
    if (!bytes)
        return;
    uint32_t value = *gpr1(step);
    bool negative = (int32_t)value < 0;
    struct packed number = {packed_word_from_binary(negative ? ~value + 1U : value), negative};
    packed_store(step, bytes, CONVERTED_LENGTH, number);
}

CAREFUL_INSTRUCTION(CVB)
{
    const uint8_t *bytes = rx_operand(step, CONVERTED_LENGTH, ACCESS_FETCH);
    struct packed number;
    if (!bytes)
        return;
    if (!packed_load(bytes, CONVERTED_LENGTH, &number)) {
        step_raise(step, EXCEPTION_DATA);
        return;
    }
    int64_t value = (int64_t)packed_word_to_binary((uint64_t)number.digits);
    value = number.negative ? -value : value;
    *gpr1(step) = (uint32_t)value;
    if (value != (int32_t)value)
        step_raise(step, EXCEPTION_FIXED_DIVIDE);
}

#define DECIMAL_BEHAVIOURS &AP, &SP, &ZAP, &CP, &MP, &DP, &CVD, &CVB
