/* What short, long and extended floating point share. It comes after a step.h. */
#pragma once

#include "emu/s360/cpu/shared/field.h"
#include "emu/s360/numbers.h"

#define FLOAT_SIGN (UINT64_C(1) << 63)
#define FLOAT_FRACTION ((UINT64_C(1) << FRACTION_BITS) - 1)

/* A precision is the bits of a register that it uses. */
#define SHORT_PRECISION UINT64_C(0xFFFFFFFF00000000)
#define LONG_PRECISION UINT64_MAX

enum {
    FRACTION_BITS = 56,
    CHARACTERISTIC = 0x7F,
    EXPONENT_BIAS = 64,
};

/* The decoder admits even numbers only, so no division is needed. */
ALWAYS_INLINE uint64_t *fpr_numbered(struct step *step, size_t number)
{
    return (uint64_t *)((char *)step->cpu->fpr + number * (sizeof(uint64_t) / 2));
}

ALWAYS_INLINE uint64_t *fpr1(struct step *step)
{
    return fpr_numbered(step, step->op->r1);
}

ALWAYS_INLINE uint64_t *fpr2(struct step *step)
{
    return fpr_numbered(step, step->op->r2);
}

ALWAYS_INLINE int characteristic_of(uint64_t number)
{
    return (int)(number >> FRACTION_BITS) & CHARACTERISTIC;
}

ALWAYS_INLINE uint64_t float_from(uint64_t sign, int characteristic, uint64_t fraction)
{
    return sign | (uint64_t)(characteristic & CHARACTERISTIC) << FRACTION_BITS | fraction;
}

ALWAYS_INLINE condition float_condition(uint64_t number)
{
    int64_t fraction = (int64_t)(number & FLOAT_FRACTION);
    return number & FLOAT_SIGN ? -fraction : fraction;
}

ALWAYS_INLINE void float_set(struct step *step, uint64_t number, uint64_t precision)
{
    *fpr1(step) = (*fpr1(step) & ~precision) | (number & precision);
}

/*
 * A characteristic that is out of range wraps, with an interruption. Returns false if instead the
 * result is to be a true zero.
 */
ALWAYS_INLINE bool float_admit(struct step *step, int characteristic)
{
    if (LIKELY((unsigned)characteristic <= CHARACTERISTIC))
        return true;
    if (characteristic < 0 && !(step->cpu->psw.program_mask & MASK_EXPONENT_UNDERFLOW))
        return false;
    step_raise(step,
               characteristic < 0 ? EXCEPTION_EXPONENT_UNDERFLOW : EXCEPTION_EXPONENT_OVERFLOW);
    return true;
}

/* A sum whose fraction is zero keeps its characteristic only if that interrupts. */
ALWAYS_INLINE int float_lose_significance(struct step *step, int characteristic)
{
    if (!(step->cpu->psw.program_mask & MASK_SIGNIFICANCE))
        return 0;
    step_raise(step, EXCEPTION_SIGNIFICANCE);
    return characteristic;
}
