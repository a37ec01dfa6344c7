/* Packed decimal numbers as whole words: every digit of an operand is worked on at once. */
#pragma once

#include "emu/s360/cpu/shared/field.h"

#define EACH_DIGIT UINT64_C(0x1111111111111111)
#define EACH_WIDE_DIGIT ((uint128)EACH_DIGIT << 64 | EACH_DIGIT)
#define TEN_TO_THE_16 UINT64_C(10000000000000000)

enum {
    PACKED_MOST_DIGITS = 31,
};

struct packed {
    uint128 digits; /* four bits each, without the sign */
    bool negative;
};

/* The codes that results get: EBCDIC's, or ASCII's if a 360's PSW asks for them. */
ALWAYS_INLINE uint8_t packed_zone(const struct step *step)
{
    return step_ascii_mode(step) ? 0x50 : 0xF0;
}

ALWAYS_INLINE unsigned packed_sign(const struct step *step, bool negative)
{
    return (step_ascii_mode(step) ? 0xAU : 0xCU) + negative;
}

ALWAYS_INLINE bool packed_is_minus(unsigned sign)
{
    return (1U << 0xB | 1U << 0xD) >> sign & 1;
}

/* Nonzero if some digit exceeds nine. */
ALWAYS_INLINE uint64_t packed_bad_digits(uint64_t digits)
{
    return digits & (digits << 1 | digits << 2) & 8 * EACH_DIGIT;
}

/* False if a digit or the sign is invalid. */
ALWAYS_INLINE bool packed_load(const uint8_t *bytes, size_t length, struct packed *number)
{
    uint128 whole = field_load_wide(bytes, length);
    unsigned sign = whole & 0xF;
    number->digits = whole >> 4;
    number->negative = packed_is_minus(sign);
    return sign > 9 && !(packed_bad_digits((uint64_t)number->digits) |
                         packed_bad_digits((uint64_t)(number->digits >> 64)));
}

ALWAYS_INLINE void packed_store(const struct step *step, uint8_t *bytes, size_t length,
                                struct packed number)
{
    field_store_wide(bytes, length, number.digits << 4 | packed_sign(step, number.negative));
}

ALWAYS_INLINE bool packed_fits(uint128 digits, size_t length)
{
    return !(digits >> (8 * length - 4));
}

/* Six is added to each digit so that tens carry, and taken off again where none did. */
ALWAYS_INLINE uint128 packed_add(uint128 a, uint128 b)
{
    uint128 biased = a + 6 * (EACH_WIDE_DIGIT >> 4);
    uint128 sum = biased + b;
    uint128 without_carry = (~(sum ^ biased ^ b) & EACH_WIDE_DIGIT) >> 4;
    return sum - 6 * without_carry;
}

/* `a` is not the smaller. A digit that borrowed got sixteen, which is six too many. */
ALWAYS_INLINE uint128 packed_subtract(uint128 a, uint128 b)
{
    uint128 difference = a - b;
    uint128 borrowed = ((difference ^ a ^ b) & EACH_WIDE_DIGIT) >> 4;
    return difference - 6 * borrowed;
}

/* Sixteen digits. Each step joins neighbours into lanes of twice the width. */
ALWAYS_INLINE uint64_t packed_word_to_binary(uint64_t value)
{
    value -= (value >> 4 & UINT64_C(0x0F0F0F0F0F0F0F0F)) * (0x10 - 10);
    value -= (value >> 8 & UINT64_C(0x00FF00FF00FF00FF)) * (0x100 - 100);
    value -= (value >> 16 & UINT64_C(0x0000FFFF0000FFFF)) * (0x10000 - 10000);
    return value - (value >> 32) * (UINT64_C(0x100000000) - 100000000);
}

/* The reverse, for eight digits. The multiplications and shifts divide each lane by 100 and 10. */
ALWAYS_INLINE uint64_t packed_half_from_binary(uint64_t value)
{
    value += value / 10000 * (UINT64_C(0x100000000) - 10000);
    value += (value * 5243 >> 19 & UINT64_C(0x0000007F0000007F)) * (0x10000 - 100);
    value += (value * 103 >> 10 & UINT64_C(0x000F000F000F000F)) * (0x10 - 10);
    value = (value | value >> 8) & UINT64_C(0x0000FFFF0000FFFF);
    return (uint32_t)(value | value >> 16);
}

ALWAYS_INLINE uint64_t packed_word_from_binary(uint64_t value)
{
    const uint64_t half = 100000000;
    if (value < half)
        return packed_half_from_binary(value);
    return packed_half_from_binary(value / half) << 32 | packed_half_from_binary(value % half);
}

ALWAYS_INLINE uint128 packed_to_binary(uint128 digits)
{
    uint64_t high = (uint64_t)(digits >> 64);
    uint128 value = packed_word_to_binary((uint64_t)digits);
    return high ? value + (uint128)packed_word_to_binary(high) * TEN_TO_THE_16 : value;
}

ALWAYS_INLINE uint128 packed_from_binary(uint128 value)
{
    if (LIKELY(value < TEN_TO_THE_16))
        return packed_word_from_binary((uint64_t)value);
    uint64_t high = (uint64_t)(value / TEN_TO_THE_16);
    uint64_t low = (uint64_t)value - high * TEN_TO_THE_16;
    return (uint128)packed_word_from_binary(high) << 64 | packed_word_from_binary(low);
}
