/* Exact conversion of decimal numbers to the machine's formats. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    NUMBER_MOST_DIGITS = 100,
    NUMBER_MOST_EXPONENT = 200,
    NUMBER_LEAST_SCALE = -187,
    NUMBER_MOST_SCALE = 346,
};

/* The digits, which have no leading zero, taken as an integer, times ten to the exponent. */
struct decimal {
    bool negative;
    int exponent;
    size_t count;
    uint8_t digits[NUMBER_MOST_DIGITS + 1]; /* with room for a sign */
};

/* Each rounds to the nearest, and returns false if the number does not fit. */

/* Times two to the `scale`, as a two's complement integer of up to 64 bits, or 64 and a sign. */
bool number_to_fixed(const struct decimal *number, int scale, unsigned bits, uint64_t *fixed);

/* In up to 16 bytes, with `scale` leading zeros in the fraction. */
bool number_to_floating(const struct decimal *number, unsigned scale, uint8_t *bytes,
                        size_t length);
