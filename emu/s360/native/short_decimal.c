#include "emu/s360/native/short_decimal.h"

#include "emu/s360/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/packed.h"

enum {
    PLUS = 0xC,
    MINUS = 0xD,
};

/* In pieces that do not overlap, so that a load can take its bytes straight from the last store. */

ALWAYS_INLINE uint64_t load(const uint8_t *bytes, size_t length)
{
    if (length == 8)
        return load_be64(bytes);
    uint64_t value = length & 4 ? load_be32(bytes) : 0;
    if (length & 2)
        value = value << 16 | load_be16(bytes + (length & 4));
    return length & 1 ? value << 8 | bytes[length - 1] : value;
}

ALWAYS_INLINE void store(uint8_t *bytes, size_t length, uint64_t value)
{
    if (length == 8)
        store_be64(bytes, value);
    if (length & 4)
        store_be32(bytes, (uint32_t)(value >> 8 * (length & 3)));
    if (length & 2)
        store_be16(bytes + (length & 4), (uint16_t)(value >> 8 * (length & 1)));
    if (length & 1)
        bytes[length - 1] = (uint8_t)value;
}

/* A sign is just what would be a bad digit. */
ALWAYS_INLINE bool is_valid(uint64_t number)
{
    return packed_bad_digits(number) == 8;
}

/* With one digit to spare on the left, these need no more than 64 bits. See packed.h. */

ALWAYS_INLINE uint64_t sum_of(uint64_t a, uint64_t b)
{
    uint64_t biased = a + 6 * (EACH_DIGIT >> 4);
    uint64_t sum = biased + b;
    return sum - 6 * ((~(sum ^ biased ^ b) & EACH_DIGIT) >> 4);
}

ALWAYS_INLINE uint64_t difference_of(uint64_t a, uint64_t b)
{
    return a - b - 6 * ((((a - b) ^ a ^ b) & EACH_DIGIT) >> 4);
}

ALWAYS_INLINE condition store_result(uint8_t *bytes, size_t length, uint64_t digits, bool negative)
{
    if (digits >> (8 * length - 4))
        return PARTS_NOT_AT_HAND;
    negative &= digits != 0;
    store(bytes, length, digits << 4 | (negative ? MINUS : PLUS));
    return negative ? CC_1 : digits != 0;
}

ALWAYS_INLINE condition add(uint8_t *bytes, size_t length, uint64_t second, bool subtracting)
{
    uint64_t first = load(bytes, length);
    if (!is_valid(first) || !is_valid(second))
        return PARTS_NOT_AT_HAND;
    bool negative = packed_is_minus(first & 0xF);
    uint64_t a = first >> 4;
    uint64_t b = second >> 4;
    if (negative == (packed_is_minus(second & 0xF) != subtracting))
        return store_result(bytes, length, sum_of(a, b), negative);
    return a >= b ? store_result(bytes, length, difference_of(a, b), negative)
                  : store_result(bytes, length, difference_of(b, a), !negative);
}

/* Digits in their fours of bits are in the same order as the numbers that they stand for. */
ALWAYS_INLINE int64_t rank_of(uint64_t number)
{
    return packed_is_minus(number & 0xF) ? -(int64_t)(number >> 4) : (int64_t)(number >> 4);
}

ALWAYS_INLINE condition compare(uint64_t first, uint64_t second)
{
    if (!is_valid(first) || !is_valid(second))
        return PARTS_NOT_AT_HAND;
    return (rank_of(first) > rank_of(second)) - (rank_of(first) < rank_of(second));
}

ALWAYS_INLINE uint64_t packed_from_zoned(uint64_t zoned)
{
    uint64_t digits = zoned & 0xF * EACH_BYTE;
    digits = (digits | digits >> 4) & UINT64_C(0x00FF00FF00FF00FF);
    digits = (digits | digits >> 8) & UINT64_C(0x0000FFFF0000FFFF);
    return (uint64_t)(uint32_t)(digits | digits >> 16) << 4 | (zoned >> 4 & 0xF);
}

ALWAYS_INLINE uint64_t zoned_from(uint32_t eight_digits)
{
    uint64_t digits = eight_digits;
    digits = (digits | digits << 16) & UINT64_C(0x0000FFFF0000FFFF);
    digits = (digits | digits << 8) & UINT64_C(0x00FF00FF00FF00FF);
    return digits << 4 | digits | 0xF0 * EACH_BYTE;
}

ALWAYS_INLINE void unpack(uint8_t *bytes, size_t length, uint64_t packed)
{
    size_t left = length > 8 ? length - 8 : 0;
    store(bytes, left, zoned_from((uint32_t)(packed >> 36)));
    store(bytes + left, length - left, zoned_from((uint32_t)(packed >> 4)) ^ (~packed & 0xF) << 4);
}

ALWAYS_INLINE condition carry_out(enum decimal_work work, size_t length, const struct cpu *cpu,
                                  uint8_t *first, uint64_t second)
{
    bool negative = (int32_t)second < 0;
    if (UNLIKELY(cpu->psw.bits & PSW_ASCII) && cpu->model != MODEL_370)
        return PARTS_NOT_AT_HAND;
    switch (work) {
    case DECIMAL_ADD:
    case DECIMAL_SUBTRACT:
        return add(first, length, second, work == DECIMAL_SUBTRACT);
    case DECIMAL_ZERO_AND_ADD:
        return is_valid(second)
                   ? store_result(first, length, second >> 4, packed_is_minus(second & 0xF))
                   : PARTS_NOT_AT_HAND;
    case DECIMAL_COMPARE:
        return compare(load(first, length), second);
    case DECIMAL_CONVERT:
        return store_result(first, length,
                            packed_word_from_binary((uint32_t)(negative ? -second : second)),
                            negative);
    case DECIMAL_PACK:
        store(first, length, packed_from_zoned(second));
        return CC_0;
    default:
        unpack(first, length, second);
        return CC_0;
    }
}

#define ROUTINE(work, length)                                                                      \
    static condition work##_##length(const struct cpu *cpu, uint8_t *first, uint64_t second)       \
    {                                                                                              \
        return carry_out(DECIMAL_##work, length, cpu, first, second);                              \
    }
#define ROW(work, length) [DECIMAL_##work][length] = work##_##length,

#define UP_TO_8(each, work)                                                                        \
    each(work, 1) each(work, 2) each(work, 3) each(work, 4) each(work, 5) each(work, 6)            \
        each(work, 7) each(work, 8)
#define UP_TO_16(each, work)                                                                       \
    UP_TO_8(each, work)                                                                            \
    each(work, 9) each(work, 10) each(work, 11) each(work, 12) each(work, 13) each(work, 14)       \
        each(work, 15) each(work, 16)
#define EVERY_ROUTINE(each)                                                                        \
    UP_TO_8(each, ADD)                                                                             \
    UP_TO_8(each, SUBTRACT)                                                                        \
    UP_TO_8(each, ZERO_AND_ADD)                                                                    \
    UP_TO_8(each, COMPARE) UP_TO_8(each, PACK) UP_TO_16(each, UNPACK) each(CONVERT, 8)

EVERY_ROUTINE(ROUTINE)

decimal_routine *short_decimal_routine(enum decimal_work work, unsigned length)
{
    static decimal_routine *const routines[][2 * SHORT_DECIMAL + 1] = {EVERY_ROUTINE(ROW)};
    return routines[work][length];
}
