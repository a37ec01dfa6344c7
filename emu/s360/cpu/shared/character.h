/* Instructions on fields of characters. */
#pragma once

#include "emu/s360/cpu/shared/bytewise.h"

FIELD_INSTRUCTION(MVC)
{
    uint32_t length = first_length(step);
    if (STEP_IN_PARTS(step, parts_move, false))
        return;
    struct operands operands = ss_operands(step, length, ACCESS_STORE, length);
    if (operands.first)
        move_bytes(operands.first, operands.second, length);
}

ALWAYS_INLINE void connect_fields(struct step *step, enum connective connective)
{
    uint32_t length = first_length(step);
    struct operands operands = ss_operands(step, length, ACCESS_UPDATE, length);
    if (!operands.first)
        return;
    bool any = connect_bytes(connective, operands.first, operands.second, length);
    if (connective != NUMERICS && connective != ZONES)
        step->cc = any ? CC_1 : CC_0;
}

CAREFUL_INSTRUCTION(NC)
{
    if (!STEP_IN_PARTS(step, parts_and, true))
        connect_fields(step, AND);
}

CAREFUL_INSTRUCTION(OC)
{
    if (!STEP_IN_PARTS(step, parts_or, true))
        connect_fields(step, INCLUSIVE_OR);
}

CAREFUL_INSTRUCTION(XC)
{
    if (!STEP_IN_PARTS(step, parts_xor, true))
        connect_fields(step, EXCLUSIVE_OR);
}

CAREFUL_INSTRUCTION(MVN)
{
    connect_fields(step, NUMERICS);
}

CAREFUL_INSTRUCTION(MVZ)
{
    connect_fields(step, ZONES);
}

/* Only the part of the table that the arguments select is accessed. */
ALWAYS_INLINE struct operands translation_operands(struct step *step, uint32_t length,
                                                   size_t *lowest)
{
    operand_address arguments = based_address(step);
    operand_address table = second_address(step);
    size_t highest = TABLE_SIZE - 1;
    *lowest = 0;
    if (!at_hand(step, table, TABLE_SIZE, ACCESS_FETCH)) {
        const uint8_t *bytes = field(step, arguments, length, ACCESS_UPDATE);
        if (!bytes)
            return (struct operands){0};
        *lowest = highest = bytes[0];
        for (size_t i = 1; i < length; i++) {
            *lowest = bytes[i] < *lowest ? bytes[i] : *lowest;
            highest = bytes[i] > highest ? bytes[i] : highest;
        }
    }
    return fields(step, arguments, length, ACCESS_UPDATE, wrap(step, table + (uint32_t)*lowest),
                  (uint32_t)(highest - *lowest + 1));
}

CAREFUL_INSTRUCTION(TR)
{
    uint32_t length = first_length(step);
    size_t lowest;
    struct operands operands = translation_operands(step, length, &lowest);
    if (!operands.first)
        return;
#pragma GCC unroll 4
    for (size_t i = 0; i < length; i++)
        operands.first[i] = operands.second[operands.first[i] - lowest];
}

#define CHARACTER_BEHAVIOURS &MVC, &NC, &OC, &XC, &MVN, &MVZ, &TR
