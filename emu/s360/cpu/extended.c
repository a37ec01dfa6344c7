/* Extended floating point: 28 digits in a pair of registers. And rounding to a lesser precision. */
#include "emu/s360/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/hexadecimal.h"

enum {
    LONG_DIGITS = 14,
    GUARDED_BITS = 2 * FRACTION_BITS + 4,
};

struct extended {
    uint64_t sign;
    int characteristic;
    uint128 fraction; /* with a guard digit */
};

ALWAYS_INLINE struct extended unpack(uint64_t high, uint64_t low)
{
    uint128 fraction = (uint128)(high & FLOAT_FRACTION) << FRACTION_BITS | (low & FLOAT_FRACTION);
    return (struct extended){high & FLOAT_SIGN, characteristic_of(high), fraction << 4};
}

ALWAYS_INLINE struct extended unpack_pair(const uint64_t *pair)
{
    return unpack(pair[0], pair[1]);
}

ALWAYS_INLINE struct extended normalize(struct extended number)
{
    while (number.fraction && !(number.fraction >> (GUARDED_BITS - 4))) {
        number.fraction <<= 4;
        number.characteristic--;
    }
    return number;
}

/* The low half gets a characteristic of its own, unless the whole is a true zero. */
ALWAYS_INLINE void set_pair(struct step *step, struct extended number)
{
    uint64_t *pair = fpr1(step);
    if (!float_admit(step, number.characteristic))
        number = (struct extended){0};
    uint128 fraction = number.fraction >> 4;
    pair[0] = float_from(number.sign, number.characteristic, (uint64_t)(fraction >> FRACTION_BITS));
    pair[1] = float_from(number.sign, number.characteristic - LONG_DIGITS,
                         (uint64_t)fraction & FLOAT_FRACTION);
    if (!fraction && step->outcome != OUTCOME_FAULT)
        pair[1] = 0;
}

ALWAYS_INLINE void add(struct step *step, uint64_t inversion)
{
    struct extended first = unpack_pair(fpr1(step));
    struct extended second = unpack_pair(fpr2(step));
    second.sign ^= inversion;
    struct extended sum = first.characteristic < second.characteristic ? second : first;
    struct extended lesser = first.characteristic < second.characteristic ? first : second;
    int shift = 4 * (sum.characteristic - lesser.characteristic);
    uint128 aligned = shift < GUARDED_BITS ? lesser.fraction >> shift : 0;
    if (sum.sign == lesser.sign)
        sum.fraction += aligned;
    else if (sum.fraction >= aligned)
        sum.fraction -= aligned;
    else
        sum = (struct extended){lesser.sign, sum.characteristic, aligned - sum.fraction};

    if (sum.fraction >> GUARDED_BITS)
        sum = (struct extended){sum.sign, sum.characteristic + 1, sum.fraction >> 4};
    if (!sum.fraction)
        sum = (struct extended){0, float_lose_significance(step, sum.characteristic), 0};
    set_pair(step, normalize(sum));
    step->cc = float_condition(*fpr1(step));
}

REGISTER_INSTRUCTION(AXR)
{
    add(step, 0);
}

REGISTER_INSTRUCTION(SXR)
{
    add(step, FLOAT_SIGN);
}

/* The left 128 bits of the product. */
ALWAYS_INLINE uint128 product_high(uint128 a, uint128 b)
{
    uint128 a_high = a >> 64;
    uint128 b_high = b >> 64;
    uint128 a_low = (uint64_t)a;
    uint128 b_low = (uint64_t)b;
    uint128 middle = a_high * b_low + (a_low * b_low >> 64);
    uint128 other_middle = a_low * b_high + (uint64_t)middle;
    return a_high * b_high + (middle >> 64) + (other_middle >> 64);
}

ALWAYS_INLINE void multiply(struct step *step, struct extended first, struct extended second)
{
    struct extended product = {0};
    if (first.fraction && second.fraction) {
        first = normalize(first);
        second = normalize(second);
        product.sign = first.sign ^ second.sign;
        product.characteristic = first.characteristic + second.characteristic - EXPONENT_BIAS;
        product.fraction = product_high(first.fraction << (128 - GUARDED_BITS), second.fraction);
    }
    set_pair(step, normalize(product));
}

REGISTER_INSTRUCTION(MXR)
{
    multiply(step, unpack_pair(fpr1(step)), unpack_pair(fpr2(step)));
}

REGISTER_INSTRUCTION(MXDR)
{
    multiply(step, unpack(*fpr1(step), 0), unpack(*fpr2(step), 0));
}

CAREFUL_INSTRUCTION(MXD)
{
    const uint8_t *bytes = rx_operand(step, 8, ACCESS_FETCH);
    if (bytes)
        multiply(step, unpack(*fpr1(step), 0), unpack(load_be64(bytes), 0));
}

/* The quotient is truncated, and needs no normalizing. */
static struct extended divide(struct extended dividend, struct extended divisor)
{
    struct extended quotient = {
        .sign = dividend.sign ^ divisor.sign,
        .characteristic = dividend.characteristic - divisor.characteristic + EXPONENT_BIAS,
    };
    if (dividend.fraction >= divisor.fraction) {
        divisor.fraction <<= 4;
        quotient.characteristic++;
    }
    uint128 remainder = dividend.fraction;
    for (int bits = 0; bits < GUARDED_BITS; bits += 4) {
        remainder <<= 4;
        quotient.fraction = quotient.fraction << 4 | remainder / divisor.fraction;
        remainder %= divisor.fraction;
    }
    return quotient;
}

REGISTER_INSTRUCTION(DXR)
{
    struct extended dividend = normalize(unpack_pair(fpr1(step)));
    struct extended divisor = normalize(unpack_pair(fpr2(step)));
    if (step_require(step, divisor.fraction, EXCEPTION_FLOATING_DIVIDE))
        set_pair(step, dividend.fraction ? divide(dividend, divisor) : (struct extended){0});
}

ALWAYS_INLINE void load_rounded(struct step *step, uint64_t increment, uint64_t precision)
{
    uint64_t number = *fpr2(step);
    uint64_t fraction = (number & FLOAT_FRACTION) + increment;
    int characteristic = characteristic_of(number);
    if (fraction > FLOAT_FRACTION) {
        fraction >>= 4;
        float_admit(step, ++characteristic);
    }
    float_set(step, float_from(number & FLOAT_SIGN, characteristic, fraction), precision);
}

REGISTER_INSTRUCTION(LRER)
{
    load_rounded(step, UINT64_C(1) << 31, SHORT_PRECISION);
}

REGISTER_INSTRUCTION(LRDR)
{
    load_rounded(step, fpr2(step)[1] >> (FRACTION_BITS - 1) & 1, LONG_PRECISION);
}

const struct behaviour *const extended_behaviours[] = {
    &AXR, &SXR, &MXR, &MXDR, &MXD, &LRER, &LRDR, &DXR, NULL,
};
