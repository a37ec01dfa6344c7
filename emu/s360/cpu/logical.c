/* Logical instructions: the shared ones, LA, bytes under a mask, and compare and swap. */
#include "emu/s360/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/logical.h"

ADDRESS_INSTRUCTION(LA)
{
    *gpr1(step) = indexed_address(step);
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
    LOGICAL_BEHAVIOURS, &LA, &ICM, &CLM, &STCM, &CS, &CDS, NULL};
