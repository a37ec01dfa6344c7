/* A fuzz target's input, over and over, and different each time. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct supply {
    const uint8_t *data;
    size_t size;
    size_t taken;
};

static inline uint32_t take(struct supply *supply, size_t bytes)
{
    uint32_t value = 0;
    for (; bytes > 0; bytes--, supply->taken++) {
        size_t lap = supply->taken / supply->size;
        value = value << 8 | (uint8_t)(supply->data[supply->taken % supply->size] + 37 * lap);
    }
    return value;
}
