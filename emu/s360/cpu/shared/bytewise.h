/*
 * What the instructions on fields of characters do with their bytes. Each is defined a byte at a
 * time from left to right, which shows only where the first operand begins inside the second.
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

ALWAYS_INLINE void move_bytes(uint8_t *to, const uint8_t *from, size_t length)
{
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

ALWAYS_INLINE uint64_t connect_piece(enum connective connective, uint8_t *to, const uint8_t *from,
                                     size_t size)
{
    uint64_t result = connect(connective, field_load(to, size), field_load(from, size));
    field_store(to, size, result);
    return result;
}

/* Returns whether the result has a bit on. No two pieces overlap, so none waits for a store. */
ALWAYS_INLINE bool connect_bytes(enum connective connective, uint8_t *to, const uint8_t *from,
                                 size_t length)
{
    uint64_t any = 0;
    size_t at = 0;
    if (!field_runs_into(to, from, length)) {
        for (; at + 8 <= length; at += 8) {
            uint64_t result = connect(connective, load_le64(to + at), load_le64(from + at));
            store_le64(to + at, result);
            any |= result;
        }
        if (length & 4) {
            any |= connect_piece(connective, to + at, from + at, 4);
            at += 4;
        }
    }
    for (; at < length; at++)
        any |= connect_piece(connective, to + at, from + at, 1);
    return any;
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
