/* Integers at any alignment: big-endian as the machine keeps them, little-endian as images do. */
#pragma once

#include <endian.h>
#include <stdint.h>
#include <string.h>

#define DEFINE_ACCESSORS(order, bits)                                                              \
    static inline uint##bits##_t load_##order##bits(const void *at)                                \
    {                                                                                              \
        uint##bits##_t value;                                                                      \
        memcpy(&value, at, sizeof value);                                                          \
        return order##bits##toh(value);                                                            \
    }                                                                                              \
    static inline void store_##order##bits(void *at, uint##bits##_t value)                         \
    {                                                                                              \
        value = hto##order##bits(value);                                                           \
        memcpy(at, &value, sizeof value);                                                          \
    }

/* load_be16, store_be16, load_le32 and so on. */
DEFINE_ACCESSORS(be, 16)
DEFINE_ACCESSORS(be, 32)
DEFINE_ACCESSORS(be, 64)
DEFINE_ACCESSORS(le, 16)
DEFINE_ACCESSORS(le, 32)
DEFINE_ACCESSORS(le, 64)
