#include "emu/asm/number.h"

#include <string.h>

enum {
    LIMB_BITS = 32,
    LIMBS = 56,  /* holds the most digits times the most exponent times POINT */
    POINT = 104, /* hexadecimal digits to the right of the point */
    EXCESS = 64, /* of a characteristic */
    MOST_CHARACTERISTIC = 127,
    SIGN_BIT = 0x80,
    LONG_BYTES = 8,
    LONG_DIGITS = 14,
};

/* The least significant limb comes first. */
struct natural {
    size_t count;
    uint32_t limbs[LIMBS];
};

static void multiply_add(struct natural *n, uint32_t factor, uint32_t addend)
{
    uint64_t carry = addend;
    for (size_t i = 0; i < n->count; i++) {
        carry += (uint64_t)n->limbs[i] * factor;
        n->limbs[i] = (uint32_t)carry;
        carry >>= LIMB_BITS;
    }
    if (carry)
        n->limbs[n->count++] = (uint32_t)carry;
}

static void divide(struct natural *n, uint32_t divisor)
{
    uint64_t rest = 0;
    for (size_t i = n->count; i-- > 0;) {
        rest = rest << LIMB_BITS | n->limbs[i];
        n->limbs[i] = (uint32_t)(rest / divisor);
        rest %= divisor;
    }
    while (n->count && !n->limbs[n->count - 1])
        n->count--;
}

/* Drops the fraction if the shift is to the right, which is negative. */
static void shift(struct natural *n, int bits)
{
    enum {
        STEP = 28
    };
    for (; bits > 0; bits -= bits < STEP ? bits : STEP)
        multiply_add(n, 1U << (bits < STEP ? bits : STEP), 0);
    for (; bits < 0; bits += -bits < STEP ? -bits : STEP)
        divide(n, 1U << (-bits < STEP ? -bits : STEP));
}

/* The whole part of the number times two to the `bits`. */
static void scale_up(struct natural *n, const struct decimal *number, int bits)
{
    n->count = 0;
    for (size_t i = 0; i < number->count; i++)
        multiply_add(n, 10, number->digits[i]);
    for (int i = 0; i < number->exponent; i++)
        multiply_add(n, 10, 0);
    shift(n, bits);
    for (int i = 0; i > number->exponent; i--)
        divide(n, 10);
}

static void round_off_one_bit(struct natural *n)
{
    multiply_add(n, 1, 1);
    divide(n, 2);
}

static uint32_t limb(const struct natural *n, size_t index)
{
    return index < n->count ? n->limbs[index] : 0;
}

static int hex_digits(const struct natural *n)
{
    if (!n->count)
        return 0;
    int bits = (int)n->count * LIMB_BITS - __builtin_clz(n->limbs[n->count - 1]);
    return (bits + 3) / 4;
}

bool number_to_fixed(const struct decimal *number, int scale, unsigned bits, uint64_t *fixed)
{
    struct natural n;
    scale_up(&n, number, scale + 1);
    round_off_one_bit(&n);
    uint64_t magnitude = (uint64_t)limb(&n, 1) << LIMB_BITS | limb(&n, 0);
    *fixed = number->negative ? -magnitude : magnitude;
    return n.count <= 2 &&
           (bits > 64 || magnitude <= (UINT64_C(1) << (bits - 1)) - !number->negative);
}

bool number_to_floating(const struct decimal *number, unsigned scale, uint8_t *bytes, size_t length)
{
    struct natural n;
    scale_up(&n, number, 4 * POINT);
    uint8_t sign = number->negative ? SIGN_BIT : 0;
    memset(bytes, 0, length);
    if (!n.count)
        return number->count == 0;

    /* Each half of an extended number has a characteristic of its own. */
    int digits = 2 * ((int)length - (length > LONG_BYTES ? 2 : 1)) - (int)scale;
    int characteristic = hex_digits(&n) - POINT + EXCESS + (int)scale;
    shift(&n, 4 * (digits - hex_digits(&n)) + 1);
    round_off_one_bit(&n);
    if (digits > 0 && hex_digits(&n) > digits) {
        shift(&n, -4);
        characteristic++;
    }

    for (size_t i = length, byte = 0; i-- > 1;) {
        if (i == LONG_BYTES)
            continue;
        bytes[i] = (uint8_t)(limb(&n, byte / 4) >> (byte % 4 * 8));
        byte++;
    }
    bytes[0] = sign | (uint8_t)(characteristic & MOST_CHARACTERISTIC);
    if (length > LONG_BYTES)
        bytes[LONG_BYTES] = sign | (uint8_t)((characteristic - LONG_DIGITS) & MOST_CHARACTERISTIC);
    return digits >= 0 && characteristic >= 0 && characteristic <= MOST_CHARACTERISTIC;
}
