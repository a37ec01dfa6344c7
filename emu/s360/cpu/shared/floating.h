/* Short and long floating point. A short number is worked on as a long one that ends in zeros. */
#pragma once

#include "emu/s360/cpu/shared/hexadecimal.h"

#define FIRST_DIGIT (UINT64_C(0xF) << FRACTION_BITS) /* of a fraction with its guard digit */

enum {
    GUARDED_BITS = FRACTION_BITS + 4,
};

/* A number taken apart. */
struct unpacked {
    uint64_t sign;
    int characteristic;
    uint64_t fraction; /* with a guard digit to the right, and room for a carry to the left */
};

ALWAYS_INLINE struct unpacked unpack(uint64_t number)
{
    return (struct unpacked){number & FLOAT_SIGN, characteristic_of(number),
                             (number & FLOAT_FRACTION) << 4};
}

/* The fraction is not zero. */
ALWAYS_INLINE struct unpacked normalize(struct unpacked number)
{
    int digits = __builtin_clzll(number.fraction) / 4 - 1;
    number.fraction <<= 4 * digits;
    number.characteristic -= digits;
    return number;
}

ALWAYS_INLINE struct unpacked prenormalize(uint64_t number)
{
    struct unpacked unpacked = unpack(number);
    return LIKELY(unpacked.fraction & FIRST_DIGIT) ? unpacked : normalize(unpacked);
}

ALWAYS_INLINE uint64_t pack(struct step *step, struct unpacked number)
{
    if (!float_admit(step, number.characteristic))
        return 0;
    return float_from(number.sign, number.characteristic, number.fraction >> 4);
}

/* The sum as the hardware forms it, with one guard digit, before any normalization. */
ALWAYS_INLINE struct unpacked intermediate_sum(uint64_t first, uint64_t second, uint64_t precision)
{
    bool swapped = characteristic_of(first) < characteristic_of(second);
    struct unpacked sum = unpack(swapped ? second : first);
    struct unpacked lesser = unpack(swapped ? first : second);
    int shift = 4 * (sum.characteristic - lesser.characteristic);
    uint64_t aligned = shift < GUARDED_BITS ? lesser.fraction >> shift & precision : 0;
    if (sum.sign == lesser.sign) {
        sum.fraction += aligned;
        if (sum.fraction >> GUARDED_BITS) {
            sum.fraction = sum.fraction >> 4 & precision;
            sum.characteristic++;
        }
    } else if (sum.fraction >= aligned) {
        sum.fraction -= aligned;
    } else {
        sum.fraction = aligned - sum.fraction;
        sum.sign = lesser.sign;
    }
    return sum;
}

ALWAYS_INLINE void add_numbers(struct step *step, uint64_t second, uint64_t precision,
                               bool normalized)
{
    struct unpacked sum = intermediate_sum(*fpr1(step) & precision, second, precision);
    if (!normalized)
        sum.fraction &= precision << 4;
    if (LIKELY(sum.fraction >> FRACTION_BITS && sum.characteristic <= CHARACTERISTIC)) {
        float_set(step, float_from(sum.sign, sum.characteristic, sum.fraction >> 4), precision);
        step->cc = (int64_t)sum.sign | CC_2; /* negative if the sum is */
        return;
    }
    uint64_t result = sum.fraction
                          ? pack(step, normalized ? normalize(sum) : sum)
                          : float_from(0, float_lose_significance(step, sum.characteristic), 0);
    float_set(step, result, precision);
    step->cc = float_condition(result);
}

ALWAYS_INLINE void add(struct step *step, uint64_t second, uint64_t precision)
{
    add_numbers(step, second, precision, true);
}

ALWAYS_INLINE void subtract(struct step *step, uint64_t second, uint64_t precision)
{
    add_numbers(step, second ^ FLOAT_SIGN, precision, true);
}

ALWAYS_INLINE void add_unnormalized(struct step *step, uint64_t second, uint64_t precision)
{
    add_numbers(step, second, precision, false);
}

ALWAYS_INLINE void subtract_unnormalized(struct step *step, uint64_t second, uint64_t precision)
{
    add_numbers(step, second ^ FLOAT_SIGN, precision, false);
}

ALWAYS_INLINE void compare(struct step *step, uint64_t second, uint64_t precision)
{
    struct unpacked difference =
        intermediate_sum(*fpr1(step) & precision, second ^ FLOAT_SIGN, precision);
    step->cc = difference.sign ? -(int64_t)difference.fraction : (int64_t)difference.fraction;
}

/* The fraction at the left end of a doubleword, normalized; zero if it is zero. */
ALWAYS_INLINE uint64_t leading_fraction(uint64_t number, int *characteristic)
{
    uint64_t fraction = number << 8;
    *characteristic += characteristic_of(number);
    if (UNLIKELY(!(fraction >> 60)) && fraction) {
        int digits = __builtin_clzll(fraction) / 4;
        fraction <<= 4 * digits;
        *characteristic -= digits;
    }
    return fraction;
}

/* The product is long, whatever the factors. */
ALWAYS_INLINE void multiply(struct step *step, uint64_t second, uint64_t precision)
{
    uint64_t first = *fpr1(step) & precision;
    uint64_t sign = (first ^ second) & FLOAT_SIGN;
    int characteristic = -EXPONENT_BIAS;
    uint64_t a = leading_fraction(first, &characteristic);
    uint64_t b = leading_fraction(second, &characteristic);
    uint64_t product = (uint64_t)((uint128)a * b >> 64);
    bool small = !(product >> 60);
    struct unpacked result = {sign, characteristic - small, small ? product : product >> 4};
    *fpr1(step) = LIKELY(product) ? pack(step, result) : 0;
}

ALWAYS_INLINE void divide(struct step *step, uint64_t second, uint64_t precision)
{
    uint64_t first = *fpr1(step) & precision;
    if (!(second & FLOAT_FRACTION)) {
        step_raise(step, EXCEPTION_FLOATING_DIVIDE);
        return;
    }
    if (!(first & FLOAT_FRACTION)) {
        float_set(step, 0, precision);
        return;
    }
    struct unpacked a = prenormalize(first);
    struct unpacked b = prenormalize(second);
    bool large = a.fraction >= b.fraction;
    uint64_t fraction =
        (uint64_t)(((uint128)a.fraction << (GUARDED_BITS - 4 * large)) / b.fraction);
    int characteristic = a.characteristic - b.characteristic + EXPONENT_BIAS + large;
    float_set(step, pack(step, (struct unpacked){a.sign ^ b.sign, characteristic, fraction}),
              precision);
}

ALWAYS_INLINE void halve(struct step *step, uint64_t second, uint64_t precision)
{
    struct unpacked half = unpack(second);
    half.fraction /= 2;
    float_set(step, half.fraction ? pack(step, normalize(half)) : 0, precision);
}

ALWAYS_INLINE void load_and_test(struct step *step, uint64_t second, uint64_t precision)
{
    float_set(step, second, precision);
    step->cc = float_condition(second);
}

ALWAYS_INLINE void load_complement(struct step *step, uint64_t second, uint64_t precision)
{
    load_and_test(step, second ^ FLOAT_SIGN, precision);
}

ALWAYS_INLINE void load_positive(struct step *step, uint64_t second, uint64_t precision)
{
    load_and_test(step, second & ~FLOAT_SIGN, precision);
}

ALWAYS_INLINE void load_negative(struct step *step, uint64_t second, uint64_t precision)
{
    load_and_test(step, second | FLOAT_SIGN, precision);
}

/* Each operation has a long and a short form. */

#define REGISTER_FORMS(long_name, short_name, operation)                                           \
    REGISTER_INSTRUCTION(long_name)                                                                \
    {                                                                                              \
        operation(step, *fpr2(step), LONG_PRECISION);                                              \
    }                                                                                              \
    REGISTER_INSTRUCTION(short_name)                                                               \
    {                                                                                              \
        operation(step, *fpr2(step) & SHORT_PRECISION, SHORT_PRECISION);                           \
    }

#define STORAGE_FORMS(long_name, short_name, operation)                                            \
    RX_INSTRUCTION(long_name)                                                                      \
    {                                                                                              \
        const uint8_t *bytes = rx_operand(step, 8, ACCESS_FETCH);                                  \
        if (bytes)                                                                                 \
            operation(step, load_be64(bytes), LONG_PRECISION);                                     \
    }                                                                                              \
    RX_INSTRUCTION(short_name)                                                                     \
    {                                                                                              \
        const uint8_t *bytes = rx_operand(step, 4, ACCESS_FETCH);                                  \
        if (bytes)                                                                                 \
            operation(step, (uint64_t)load_be32(bytes) << 32, SHORT_PRECISION);                    \
    }

REGISTER_FORMS(LDR, LER, float_set)
REGISTER_FORMS(LTDR, LTER, load_and_test)
REGISTER_FORMS(LCDR, LCER, load_complement)
REGISTER_FORMS(LPDR, LPER, load_positive)
REGISTER_FORMS(LNDR, LNER, load_negative)
REGISTER_FORMS(HDR, HER, halve)
REGISTER_FORMS(CDR, CER, compare)
REGISTER_FORMS(ADR, AER, add)
REGISTER_FORMS(SDR, SER, subtract)
REGISTER_FORMS(AWR, AUR, add_unnormalized)
REGISTER_FORMS(SWR, SUR, subtract_unnormalized)
REGISTER_FORMS(MDR, MER, multiply)
REGISTER_FORMS(DDR, DER, divide)

STORAGE_FORMS(LD, LE, float_set)
STORAGE_FORMS(CD, CE, compare)
STORAGE_FORMS(AD, AE, add)
STORAGE_FORMS(SD, SE, subtract)
STORAGE_FORMS(AW, AU, add_unnormalized)
STORAGE_FORMS(SW, SU, subtract_unnormalized)
STORAGE_FORMS(MD, ME, multiply)
STORAGE_FORMS(DD, DE, divide)

STORAGE_INSTRUCTION(STD)
{
    uint8_t *bytes = rx_operand(step, 8, ACCESS_STORE);
    if (bytes)
        store_be64(bytes, *fpr1(step));
}

STORAGE_INSTRUCTION(STE)
{
    uint8_t *bytes = rx_operand(step, 4, ACCESS_STORE);
    if (bytes)
        store_be32(bytes, (uint32_t)(*fpr1(step) >> 32));
}

#define FLOATING_BEHAVIOURS                                                                        \
    &LDR, &LER, &LTDR, &LTER, &LCDR, &LCER, &LPDR, &LPER, &LNDR, &LNER, &HDR, &HER, &CDR, &CER,    \
        &ADR, &AER, &SDR, &SER, &AWR, &AUR, &SWR, &SUR, &MDR, &MER, &DDR, &DER, &LD, &LE, &CD,     \
        &CE, &AD, &AE, &SD, &SE, &AW, &AU, &SW, &SU, &MD, &ME, &DD, &DE, &STD, &STE
