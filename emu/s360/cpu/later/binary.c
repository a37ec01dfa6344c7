/* The later loads, stores, comparisons and binary arithmetic. */
#include "emu/s360/cpu/step.h"

/* These need step.h first. Only their operations are used here. */
#include "emu/s360/cpu/later/forms.h"
#include "emu/s360/cpu/shared/field.h"
#include "emu/s360/cpu/shared/fixed.h"

/* Loads. */

ALWAYS_INLINE void load_byte(struct step *step, uint32_t value)
{
    load(step, (uint32_t)(int8_t)value);
}

ALWAYS_INLINE void load_halfword(struct step *step, uint32_t value)
{
    load(step, (uint32_t)(int16_t)value);
}

ALWAYS_INLINE void load_logical_byte(struct step *step, uint32_t value)
{
    load(step, (uint8_t)value);
}

ALWAYS_INLINE void load_logical_halfword(struct step *step, uint32_t value)
{
    load(step, (uint16_t)value);
}

ALWAYS_INLINE void load_on_left(struct step *step, uint32_t value)
{
    load(step, value << 16);
}

ALWAYS_INLINE void load_reversed(struct step *step, uint32_t value)
{
    load(step, __builtin_bswap32(value));
}

ALWAYS_INLINE void load_halfword_reversed(struct step *step, uint32_t value)
{
    load(step, (*gpr1(step) & 0xFFFF0000) | __builtin_bswap16((uint16_t)value));
}

ALWAYS_INLINE void load_without_last_byte(struct step *step, uint32_t value)
{
    load(step, value & ~0xFFU);
}

IMMEDIATE_FORM(LHI, load)
IMMEDIATE_FORM(IILF, load)
IMMEDIATE_FORM(LLILF, load)
IMMEDIATE_FORM(LLILL, load)
IMMEDIATE_FORM(LLILH, load_on_left)
WORD_FORM(LT, load_and_test)
RR_FORM(LBR, load_byte)
NARROW_FORM(LB, 1, load_byte)
RR_FORM(LHR, load_halfword)
RR_FORM(LLCR, load_logical_byte)
NARROW_FORM(LLC, 1, load)
RR_FORM(LLHR, load_logical_halfword)
NARROW_FORM(LLH, 2, load)
RR_FORM(LRVR, load_reversed)
WORD_FORM(LRV, load_reversed)
NARROW_FORM(LRVH, 2, load_halfword_reversed)
WORD_FORM(LZRF, load_without_last_byte)

/* It only tells a cache what will be needed. */
REGISTER_INSTRUCTION(PFD)
{
    (void)step;
}

/* Stores. */

RX_INSTRUCTION(STRV)
{
    uint8_t *word = rx_operand(step, 4, ACCESS_STORE);
    if (word)
        store_be32(word, __builtin_bswap32(*gpr1(step)));
}

RX_INSTRUCTION(STRVH)
{
    uint8_t *halfword = rx_operand(step, 2, ACCESS_STORE);
    if (halfword)
        store_le16(halfword, (uint16_t)*gpr1(step));
}

STORAGE_INSTRUCTION(MVHI)
{
    uint8_t *word = field(step, based_address(step), 4, ACCESS_STORE);
    if (word)
        store_be32(word, step->op->immediate);
}

STORAGE_INSTRUCTION(MVHHI)
{
    uint8_t *halfword = field(step, based_address(step), 2, ACCESS_STORE);
    if (halfword)
        store_be16(halfword, (uint16_t)step->op->immediate);
}

/* On a condition. Storage is left alone if it does not hold. */

ALWAYS_INLINE void load_on_condition(struct step *step, uint32_t value)
{
    if (mask_selects(step, step->cc))
        load(step, value);
}

RR_FORM(LOCR, load_on_condition)
IMMEDIATE_FORM(LOCHI, load_on_condition)

REGISTER_INSTRUCTION(SELR)
{
    load(step, mask_selects(step, step->cc) ? *gpr2(step) : *gpr3(step));
}

STORAGE_INSTRUCTION(LOC)
{
    if (!mask_selects(step, step->cc))
        return;
    const uint8_t *word = field(step, based_address(step), 4, ACCESS_FETCH);
    if (word)
        load(step, load_be32(word));
}

STORAGE_INSTRUCTION(STOC)
{
    if (!mask_selects(step, step->cc))
        return;
    uint8_t *word = field(step, based_address(step), 4, ACCESS_STORE);
    if (word)
        store_be32(word, *gpr1(step));
}

/* Addition and subtraction. */

/* Condition codes 2 and 3 stand for a carry, and for no borrow. */
ALWAYS_INLINE void add_carried(struct step *step, uint32_t value)
{
    add_with_carry(step, value, step->cc > 0);
}

ALWAYS_INLINE void subtract_borrowed(struct step *step, uint32_t value)
{
    add_carried(step, ~value);
}

IMMEDIATE_FORM(AHI, add)
IMMEDIATE_FORM(AFI, add)
IMMEDIATE_FORM(ALFI, add_logical)
IMMEDIATE_FORM(SLFI, subtract_logical)
DISTINCT_FORM(ARK, add)
DISTINCT_FORM(SRK, subtract)
DISTINCT_FORM(ALRK, add_logical)
DISTINCT_FORM(SLRK, subtract_logical)
RR_FORM(ALCR, add_carried)
WORD_FORM(ALC, add_carried)
RR_FORM(SLBR, subtract_borrowed)
WORD_FORM(SLB, subtract_borrowed)
INTERLOCKED_FORM(LAA, add)
INTERLOCKED_FORM(LAAL, add_logical)
DISTINCT_SHIFT(SLAK, SLA)
DISTINCT_SHIFT(SRAK, SRA)

REGISTER_INSTRUCTION(AHIK)
{
    load(step, *gpr2(step));
    add(step, step->op->immediate);
}

REGISTER_INSTRUCTION(ALHSIK)
{
    load(step, *gpr2(step));
    add_logical(step, step->op->immediate);
}

STORAGE_INSTRUCTION(ASI)
{
    uint8_t *word = field(step, based_address(step), 4, ACCESS_UPDATE);
    if (!word)
        return;
    int32_t sum;
    bool overflowed = __builtin_add_overflow((int32_t)load_be32(word), (int8_t)step->op->r1, &sum);
    store_be32(word, (uint32_t)sum);
    set_condition(step, sum, overflowed);
}

STORAGE_INSTRUCTION(ALSI)
{
    uint8_t *word = field(step, based_address(step), 4, ACCESS_UPDATE);
    if (!word)
        return;
    uint32_t sum;
    bool carried = __builtin_add_overflow(load_be32(word), (uint32_t)(int8_t)step->op->r1, &sum);
    store_be32(word, sum);
    step->cc = condition_from_code(2U * carried + (sum != 0));
}

/* Multiplication and division. */

ALWAYS_INLINE void multiply_checked(struct step *step, uint32_t value)
{
    int32_t product;
    bool overflowed = __builtin_mul_overflow((int32_t)*gpr1(step), (int32_t)value, &product);
    set_result(step, product, overflowed);
}

ALWAYS_INLINE void multiply_logical(struct step *step, uint32_t value)
{
    pair_set(gpr1(step), (uint64_t)gpr1(step)[1] * value);
}

ALWAYS_INLINE void divide_logical(struct step *step, uint32_t value)
{
    uint32_t *pair = gpr1(step);
    uint64_t dividend = pair_value(pair);
    if (!step_require(step, pair[0] < value, EXCEPTION_FIXED_DIVIDE))
        return;
    pair[0] = (uint32_t)(dividend % value);
    pair[1] = (uint32_t)(dividend / value);
}

IMMEDIATE_FORM(MHI, multiply_single)
IMMEDIATE_FORM(MSFI, multiply_single)
RR_FORM(MSR, multiply_single)
WORD_FORM(MS, multiply_single)
DISTINCT_FORM(MSRKC, multiply_checked)
WORD_FORM(MSC, multiply_checked)
RR_FORM(MLR, multiply_logical)
WORD_FORM(ML, multiply_logical)
RR_FORM(DLR, divide_logical)
WORD_FORM(DL, divide_logical)

/* Comparisons. */

ALWAYS_INLINE void compare_logical(struct step *step, uint32_t value)
{
    step->cc = logical_order(*gpr1(step), value);
}

IMMEDIATE_FORM(CHI, compare)
IMMEDIATE_FORM(CFI, compare)
IMMEDIATE_FORM(CLFI, compare_logical)
NARROW_FORM(CLH, 2, compare_logical) /* which exists only as CLHRL */

#define STORED_COMPARISON(name, size, type, order)                                                 \
    STORAGE_INSTRUCTION(name)                                                                      \
    {                                                                                              \
        const uint8_t *bytes = field(step, based_address(step), size, ACCESS_FETCH);               \
        if (bytes)                                                                                 \
            step->cc = order((uint32_t)(type)field_load(bytes, size), step->op->immediate);        \
    }

STORED_COMPARISON(CHSI, 4, int32_t, signed_order)
STORED_COMPARISON(CHHSI, 2, int16_t, signed_order)
STORED_COMPARISON(CLFHSI, 4, uint32_t, logical_order)
STORED_COMPARISON(CLHHSI, 2, uint16_t, logical_order)

/* Traps, which are data exceptions. */

ALWAYS_INLINE void trap_signed(struct step *step, uint32_t value)
{
    step_require(step, !mask_selects(step, signed_order(*gpr1(step), value)), EXCEPTION_DATA);
}

ALWAYS_INLINE void trap_logical(struct step *step, uint32_t value)
{
    step_require(step, !mask_selects(step, logical_order(*gpr1(step), value)), EXCEPTION_DATA);
}

ALWAYS_INLINE void load_and_trap(struct step *step, uint32_t value)
{
    load(step, value);
    step_require(step, value != 0, EXCEPTION_DATA);
}

RR_FORM(CRT, trap_signed)
RR_FORM(CLRT, trap_logical)
IMMEDIATE_FORM(CIT, trap_signed)
IMMEDIATE_FORM(CLFIT, trap_logical)
WORD_FORM(LAT, load_and_trap)

STORAGE_INSTRUCTION(CLT)
{
    const uint8_t *word = field(step, based_address(step), 4, ACCESS_FETCH);
    if (word)
        trap_logical(step, load_be32(word));
}

const struct behaviour *const later_binary_behaviours[] = {
    &LHI,  &IILF, &LLILF, &LLILL,  &LLILH,  &LT,   &LBR,  &LB,    &LHR,    &LLCR,  &LLC,  &LLHR,
    &LLH,  &LRVR, &LRV,   &LRVH,   &LZRF,   &PFD,  &STRV, &STRVH, &MVHI,   &MVHHI, &LOCR, &LOCHI,
    &SELR, &LOC,  &STOC,  &AHI,    &AFI,    &ALFI, &SLFI, &ARK,   &SRK,    &ALRK,  &SLRK, &ALCR,
    &ALC,  &SLBR, &SLB,   &LAA,    &LAAL,   &SLAK, &SRAK, &AHIK,  &ALHSIK, &ASI,   &ALSI, &MHI,
    &MSFI, &MSR,  &MS,    &MSRKC,  &MSC,    &MLR,  &ML,   &DLR,   &DL,     &CHI,   &CFI,  &CLFI,
    &CLH,  &CHSI, &CHHSI, &CLFHSI, &CLHHSI, &CRT,  &CLRT, &CIT,   &CLFIT,  &LAT,   &CLT,  NULL,
};
