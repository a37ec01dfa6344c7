/* The ways in which the later instructions come by their operands. It needs step.h first. */
#pragma once

#include "emu/s360/cpu/branch.h"

ALWAYS_INLINE uint32_t *gpr3(struct step *step)
{
    return &step->cpu->gpr[step->op->r3];
}

/* Whether the instruction's own mask selects that condition. */
ALWAYS_INLINE bool mask_selects(const struct step *step, condition cc)
{
    return selects(step->op->mask, cc);
}

ALWAYS_INLINE condition signed_order(uint32_t first, uint32_t second)
{
    return (int64_t)(int32_t)first - (int32_t)second;
}

ALWAYS_INLINE condition logical_order(uint32_t first, uint32_t second)
{
    return (int64_t)first - second;
}

/* The decoder has extended the sign of an immediate that has one. */
#define IMMEDIATE_FORM(name, operation)                                                            \
    REGISTER_INSTRUCTION(name)                                                                     \
    {                                                                                              \
        operation(step, step->op->immediate);                                                      \
    }

/* R1 gets the result of R2 and R3. */
#define DISTINCT_FORM(name, operation)                                                             \
    REGISTER_INSTRUCTION(name)                                                                     \
    {                                                                                              \
        uint32_t third = *gpr3(step);                                                              \
        *gpr1(step) = *gpr2(step);                                                                 \
        operation(step, third);                                                                    \
    }

/* An older shift, of a copy of R3. Its amount is worked out before R1 changes. */
#define DISTINCT_SHIFT(name, older)                                                                \
    REGISTER_INSTRUCTION(name)                                                                     \
    {                                                                                              \
        struct op shift = {.r1 = step->op->r1,                                                     \
                           .base = NO_REGISTER,                                                    \
                           .displacement = (uint16_t)shift_amount(step)};                          \
        struct op *own = step->op;                                                                 \
        *gpr1(step) = *gpr2(step);                                                                 \
        step->op = &shift;                                                                         \
        older##_meaning(step);                                                                     \
        step->op = own;                                                                            \
    }

/* A word in storage gets the result of itself and R3, and R1 what it held before. */
#define INTERLOCKED_FORM(name, operation)                                                          \
    CAREFUL_INSTRUCTION(name)                                                                      \
    {                                                                                              \
        uint8_t *word = aligned_field(step, based_address(step), 4, 4, ACCESS_UPDATE);             \
        if (!word)                                                                                 \
            return;                                                                                \
        uint32_t former = load_be32(word);                                                         \
        *gpr1(step) = *gpr2(step);                                                                 \
        operation(step, former);                                                                   \
        store_be32(word, *gpr1(step));                                                             \
        *gpr1(step) = former;                                                                      \
    }

/* The operation gets a byte or a halfword of storage, without a sign. */
#define NARROW_FORM(name, size, operation)                                                         \
    RX_INSTRUCTION(name)                                                                           \
    {                                                                                              \
        const uint8_t *bytes = rx_operand(step, size, ACCESS_FETCH);                               \
        if (bytes)                                                                                 \
            operation(step, (size) == 1 ? *bytes : load_be16(bytes));                              \
    }
