/*
 * Instructions on fields of characters. Each is defined a byte at a time from left to right, which
 * shows only where the first operand begins inside the second.
 */
#pragma once

#include "emu/s360/cpu/shared/field.h"

enum {
    TABLE_SIZE = 256,
    NUMERIC = 0x0F,
    ZONE = 0xF0,
};

/* The first and the last `size` bytes make up the whole. */
ALWAYS_INLINE void move_ends(uint8_t *to, const uint8_t *from, size_t length, size_t size)
{
    uint64_t head = 0;
    uint64_t tail = 0;
    memcpy(&head, from, size);
    memcpy(&tail, from + length - size, size);
    memcpy(to, &head, size);
    memcpy(to + length - size, &tail, size);
}

ALWAYS_INLINE void move(uint8_t *to, const uint8_t *from, size_t length)
{
    if (length > SHORT_FIELD)
        field_copy(to, from, length);
    else if (length >= 8)
        move_ends(to, from, length, 8);
    else if (length >= 4)
        move_ends(to, from, length, 4);
    else if (length >= 2)
        move_ends(to, from, length, 2);
    else
        *to = *from;
}

ALWAYS_INLINE void fill(uint8_t *to, uint8_t byte, size_t length)
{
    if (length > SHORT_FIELD)
        field_fill(to, byte, length);
    else
        field_store_wide(to, length, (uint128)(byte * EACH_BYTE) << 64 | byte * EACH_BYTE);
}

FIELD_INSTRUCTION(MVC)
{
    uint32_t length = first_length(step);
    struct operands operands = ss_operands(step, length, ACCESS_STORE, length);
    uint8_t *to = operands.first;
    const uint8_t *from = operands.second;
    if (!to)
        return;
    if (!field_runs_into(to, from, length)) {
        move(to, from, length);
    } else if (to == from + 1) {
        fill(to, *from, length);
    } else {
        for (size_t i = 0; i < length; i++)
            to[i] = from[i];
    }
}

enum connective {
    AND,
    INCLUSIVE_OR,
    EXCLUSIVE_OR,
    NUMERICS,
    ZONES,
};

ALWAYS_INLINE uint64_t connect(enum connective connective, uint64_t first, uint64_t second)
{
    uint64_t moved = (connective == ZONES ? ZONE : NUMERIC) * EACH_BYTE;
    switch (connective) {
    case AND:
        return first & second;
    case INCLUSIVE_OR:
        return first | second;
    case EXCLUSIVE_OR:
        return first ^ second;
    default:
        return (first & ~moved) | (second & moved);
    }
}

ALWAYS_INLINE void connect_fields(struct step *step, enum connective connective)
{
    size_t length = first_length(step);
    struct operands operands = ss_operands(step, (uint32_t)length, ACCESS_UPDATE, (uint32_t)length);
    uint8_t *to = operands.first;
    const uint8_t *from = operands.second;
    if (!to)
        return;
    size_t stride = field_runs_into(to, from, length) ? 1 : 8;
    uint64_t any = 0;
    for (; stride == 8 && length >= 8; length -= 8, to += 8, from += 8) {
        uint64_t result = connect(connective, load_le64(to), load_le64(from));
        store_le64(to, result);
        any |= result;
    }
    for (size_t part = stride == 8 ? length : 1; length > 0; length -= part, to++, from++) {
        uint64_t result = connect(connective, field_load(to, part), field_load(from, part));
        field_store(to, part, result);
        any |= result;
    }
    if (connective != NUMERICS && connective != ZONES)
        step->cc = any ? CC_1 : CC_0;
}

CAREFUL_INSTRUCTION(NC)
{
    connect_fields(step, AND);
}

CAREFUL_INSTRUCTION(OC)
{
    connect_fields(step, INCLUSIVE_OR);
}

CAREFUL_INSTRUCTION(XC)
{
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

ALWAYS_INLINE condition compare_numbers(uint64_t first, uint64_t second)
{
    return (first > second) - (first < second);
}

ALWAYS_INLINE condition compare(const uint8_t *first, const uint8_t *second, size_t length)
{
    if (length > SHORT_FIELD)
        return memcmp(first, second, length);
    if (length < 8)
        return (int64_t)(field_load(first, length) - field_load(second, length));
    size_t at = load_le64(first) == load_le64(second) ? length - 8 : 0;
    return compare_numbers(load_be64(first + at), load_be64(second + at));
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
