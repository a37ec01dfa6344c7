/* Fields of any length, handled a word at a time without touching a byte outside them. */
#pragma once

#include "emu/base/bytes.h"
#include "emu/s360/cpu/shared/common.h"

__extension__ typedef unsigned __int128 uint128;

#define EACH_BYTE UINT64_C(0x0101010101010101)

/* One to eight bytes as a big-endian number. */
ALWAYS_INLINE uint64_t field_load(const uint8_t *bytes, size_t length)
{
    if (length >= 4)
        return (uint64_t)load_be32(bytes) << 8 * (length - 4) | load_be32(bytes + length - 4);
    if (length >= 2)
        return (uint64_t)load_be16(bytes) << 8 * (length - 2) | bytes[length - 1];
    return bytes[0];
}

/* The low one to eight bytes of a number. */
ALWAYS_INLINE void field_store(uint8_t *bytes, size_t length, uint64_t value)
{
    if (length == 8) {
        store_be64(bytes, value);
    } else if (length >= 4) {
        store_be32(bytes, (uint32_t)(value >> 8 * (length - 4)));
        store_be32(bytes + length - 4, (uint32_t)value);
    } else if (length >= 2) {
        store_be16(bytes, (uint16_t)(value >> 8 * (length - 2)));
        bytes[length - 1] = (uint8_t)value;
    } else {
        bytes[0] = (uint8_t)value;
    }
}

/* The same, up to sixteen bytes. */
ALWAYS_INLINE uint128 field_load_wide(const uint8_t *bytes, size_t length)
{
    if (length < 8)
        return field_load(bytes, length);
    uint64_t high = length > 8 ? field_load(bytes, length - 8) : 0;
    return (uint128)high << 64 | load_be64(bytes + length - 8);
}

ALWAYS_INLINE void field_store_wide(uint8_t *bytes, size_t length, uint128 value)
{
    if (length <= 8) {
        field_store(bytes, length, (uint64_t)value);
        return;
    }
    field_store(bytes, length - 8, (uint64_t)(value >> 64));
    store_be64(bytes + length - 8, (uint64_t)value);
}

/* GCC would copy a length known to be short with string instructions, which start slowly. */
ALWAYS_INLINE void field_copy(uint8_t *to, const uint8_t *from, size_t length)
{
    SETTLE(length);
    memmove(to, from, length);
}

ALWAYS_INLINE void field_fill(uint8_t *to, uint8_t byte, size_t length)
{
    SETTLE(length);
    memset(to, byte, length);
}

/* True if `to` begins within `from`, so that a byte would be stored before it is fetched. */
ALWAYS_INLINE bool field_runs_into(const uint8_t *to, const uint8_t *from, size_t length)
{
    return (uintptr_t)to - (uintptr_t)from - 1 < length - 1;
}
