/* Logical instructions on registers and single bytes, logical shifts, and compare and swap. */
#include "emu/s360/cpu/step.h"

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

ADDRESS_INSTRUCTION(LA)
{
    *gpr1(step) = indexed_address(step);
}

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

/* Bytes under a mask. */

/* With a mask of zero, a byte is still checked for access. */
ALWAYS_INLINE uint8_t *masked_field(struct step *step, enum access access)
{
    static const uint8_t lengths[] = {1, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    uint32_t length = lengths[step->op->r2];
    ASSUME(length <= 4);
    return field(step, based_address(step), length, access);
}

/* The bytes of storage, each in the place that the mask gives it; `*selected` gets their bits. */
ALWAYS_INLINE uint32_t spread(const struct step *step, const uint8_t *bytes, uint32_t *selected)
{
    uint32_t value = 0;
    *selected = 0;
#pragma GCC unroll 4
    for (int byte = 3; byte >= 0; byte--) {
        if (step->op->r2 >> byte & 1) {
            value |= (uint32_t)*bytes++ << 8 * byte;
            *selected |= 0xFFU << 8 * byte;
        }
    }
    return value;
}

STORAGE_INSTRUCTION(ICM)
{
    const uint8_t *bytes = masked_field(step, ACCESS_FETCH);
    if (!bytes)
        return;
    uint32_t selected;
    uint32_t value = spread(step, bytes, &selected);
    step->cc = value && (bytes[0] & 0x80) ? CC_1 : value;
    *gpr1(step) = (*gpr1(step) & ~selected) | value;
}

STORAGE_INSTRUCTION(CLM)
{
    const uint8_t *bytes = masked_field(step, ACCESS_FETCH);
    if (!bytes)
        return;
    uint32_t selected;
    uint32_t value = spread(step, bytes, &selected);
    step->cc = (int64_t)(*gpr1(step) & selected) - value;
}

STORAGE_INSTRUCTION(STCM)
{
    unsigned mask = step->op->r2;
    uint8_t *bytes = mask ? masked_field(step, ACCESS_STORE) : NULL;
    if (!bytes)
        return;
    uint32_t value = *gpr1(step);
#pragma GCC unroll 4
    for (int byte = 3; byte >= 0; byte--) {
        if (mask >> byte & 1)
            *bytes++ = (uint8_t)(value >> 8 * byte);
    }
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

/* Compare and swap. */

ALWAYS_INLINE void compare_and_swap(struct step *step, uint32_t words)
{
    uint8_t *bytes = aligned_field(step, based_address(step), 4 * words, 4 * words, ACCESS_UPDATE);
    if (!bytes)
        return;
    bool equal = true;
    for (size_t i = 0; i < words; i++)
        equal = equal && load_be32(bytes + 4 * i) == gpr1(step)[i];
    for (size_t i = 0; i < words; i++) {
        if (equal)
            store_be32(bytes + 4 * i, gpr2(step)[i]);
        else
            gpr1(step)[i] = load_be32(bytes + 4 * i);
    }
    step->cc = equal ? CC_0 : CC_1;
}

CAREFUL_INSTRUCTION(CS)
{
    compare_and_swap(step, 1);
}

CAREFUL_INSTRUCTION(CDS)
{
    compare_and_swap(step, 2);
}

const struct behaviour *const logical_behaviours[] = {
    &NR,  &N,  &OR, &O,   &XR,  &X,   &CLR,  &CL,  &LA,  &NI,   &OI,   &XI, &CLI, &TM,
    &MVI, &TS, &IC, &STC, &ICM, &CLM, &STCM, &SLL, &SRL, &SLDL, &SRDL, &CS, &CDS, NULL,
};
