/* Logical instructions on registers and single bytes, and logical shifts. */
#pragma once

#include "emu/s360/cpu/shared/common.h"

#define BYTE_FORM(name, access, operation)                                                         \
    STORAGE_INSTRUCTION(name)                                                                      \
    {                                                                                              \
        uint8_t *byte = field(step, based_address(step), 1, access);                               \
        if (byte)                                                                                  \
            operation(step, byte, step->op->r1);                                                   \
    }

/* Words. */

ALWAYS_INLINE void set_word(struct step *step, uint32_t result)
{
    *gpr1(step) = result;
    step->cc = -(int64_t)result;
}

ALWAYS_INLINE void and_word(struct step *step, uint32_t value)
{
    set_word(step, *gpr1(step) & value);
}

ALWAYS_INLINE void or_word(struct step *step, uint32_t value)
{
    set_word(step, *gpr1(step) | value);
}

ALWAYS_INLINE void exclusive_or_word(struct step *step, uint32_t value)
{
    set_word(step, *gpr1(step) ^ value);
}

ALWAYS_INLINE void compare_word(struct step *step, uint32_t value)
{
    step->cc = (int64_t)*gpr1(step) - value;
}

RR_FORM(NR, and_word)
WORD_FORM(N, and_word)
RR_FORM(OR, or_word)
WORD_FORM(O, or_word)
RR_FORM(XR, exclusive_or_word)
WORD_FORM(X, exclusive_or_word)
RR_FORM(CLR, compare_word)
WORD_FORM(CL, compare_word)

/* Bytes. */

ALWAYS_INLINE void set_byte(struct step *step, uint8_t *byte, uint8_t result)
{
    *byte = result;
    step->cc = -(int64_t)result;
}

ALWAYS_INLINE void and_byte(struct step *step, uint8_t *byte, uint8_t immediate)
{
    set_byte(step, byte, *byte & immediate);
}

ALWAYS_INLINE void or_byte(struct step *step, uint8_t *byte, uint8_t immediate)
{
    set_byte(step, byte, *byte | immediate);
}

ALWAYS_INLINE void exclusive_or_byte(struct step *step, uint8_t *byte, uint8_t immediate)
{
    set_byte(step, byte, *byte ^ immediate);
}

ALWAYS_INLINE void compare_byte(struct step *step, const uint8_t *byte, uint8_t immediate)
{
    step->cc = *byte - immediate;
}

ALWAYS_INLINE void test_under_mask(struct step *step, const uint8_t *byte, uint8_t mask)
{
    int64_t selected = *byte & mask;
    step->cc =
        condition_from_code((unsigned)(selected != 0) * (1 + 2 * (unsigned)(selected == mask)));
}

BYTE_FORM(NI, ACCESS_UPDATE, and_byte)
BYTE_FORM(OI, ACCESS_UPDATE, or_byte)
BYTE_FORM(XI, ACCESS_UPDATE, exclusive_or_byte)
BYTE_FORM(CLI, ACCESS_FETCH, compare_byte)
BYTE_FORM(TM, ACCESS_FETCH, test_under_mask)

STORAGE_INSTRUCTION(MVI)
{
    uint8_t *byte = field(step, based_address(step), 1, ACCESS_STORE);
    if (byte)
        *byte = step->op->r1;
}

CAREFUL_INSTRUCTION(TS)
{
    uint8_t *byte = field(step, based_address(step), 1, ACCESS_UPDATE);
    if (!byte)
        return;
    step->cc = *byte & 0x80 ? CC_1 : CC_0;
    *byte = 0xFF;
}

RX_INSTRUCTION(IC)
{
    const uint8_t *byte = rx_operand(step, 1, ACCESS_FETCH);
    if (byte)
        *gpr1(step) = (*gpr1(step) & ~0xFFU) | *byte;
}

RX_INSTRUCTION(STC)
{
    uint8_t *byte = rx_operand(step, 1, ACCESS_STORE);
    if (byte)
        *byte = (uint8_t)*gpr1(step);
}

/* Shifts. */

REGISTER_INSTRUCTION(SLL)
{
    *gpr1(step) = (uint32_t)((uint64_t)*gpr1(step) << shift_amount(step));
}

REGISTER_INSTRUCTION(SRL)
{
    *gpr1(step) = (uint32_t)((uint64_t)*gpr1(step) >> shift_amount(step));
}

REGISTER_INSTRUCTION(SLDL)
{
    pair_set(gpr1(step), pair_value(gpr1(step)) << shift_amount(step));
}

REGISTER_INSTRUCTION(SRDL)
{
    pair_set(gpr1(step), pair_value(gpr1(step)) >> shift_amount(step));
}

#define LOGICAL_BEHAVIOURS                                                                         \
    &NR, &N, &OR, &O, &XR, &X, &CLR, &CL, &NI, &OI, &XI, &CLI, &TM, &MVI, &TS, &IC, &STC, &SLL,    \
        &SRL, &SLDL, &SRDL
