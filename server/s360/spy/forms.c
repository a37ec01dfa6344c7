/* The forms of decimal and floating-point numbers. */
#include "server/s360/spy/tables.h"

enum {
    LONGEST_DECIMAL = 16,
    LONGEST_FLOATING = 8,
    EXPONENT_BIAS = 64,
    SIGN_BIT = 0x80,
};

static bool is_sign(unsigned digit)
{
    return digit > 9;
}

/* Without a length, a packed number goes as far as its sign. */
static uint32_t packed_length(const struct machine *machine, struct place place)
{
    uint8_t byte;

    for (uint32_t i = 0; i < LONGEST_DECIMAL; i++)
        if (place_read(machine, place_after(place, i), &byte, 1) && is_sign(byte & 0xFU))
            return i + 1;
    return 1;
}

/* Appends the sign and the digits, without leading zeros. False if the data is invalid. */
static bool add_decimal(char type, const uint8_t *bytes, size_t length, struct buffer *out)
{
    bool packed = type == 'P';
    size_t digits = packed ? 2 * length - 1 : length;
    unsigned sign = packed ? bytes[length - 1] & 0xFU : bytes[length - 1] >> 4U;
    size_t start = out->length;
    bool significant = false;

    if (sign == 0xB || sign == 0xD)
        buffer_add_byte(out, '-');
    for (size_t i = 0; i < digits; i++) {
        unsigned digit = (packed ? bytes[i / 2] >> (i % 2 ? 0 : 4) : bytes[i]) & 0xFU;
        if (is_sign(digit) || !is_sign(sign)) {
            buffer_truncate(out, start);
            return false;
        }
        significant |= digit != 0 || i + 1 == digits;
        if (significant)
            buffer_add_byte(out, (uint8_t)('0' + digit));
    }
    return true;
}

static bool decimal_integer(char type, const uint8_t *bytes, size_t length, int64_t *value)
{
    struct buffer digits = {0};
    uint64_t magnitude = 0;
    bool valid = add_decimal(type, bytes, length, &digits);
    bool negative = buffer_text(&digits)[0] == '-';

    valid = valid && word_decimal(buffer_text(&digits) + negative, INT64_MAX, &magnitude);
    *value = negative ? -(int64_t)magnitude : (int64_t)magnitude;
    buffer_free(&digits);
    return valid;
}

static void show_floating(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                          struct buffer *out)
{
    (void)coupling;
    struct reader fraction = reader_over(bytes + 1, length - 1);
    long double value = (long double)reader_big_endian(&fraction, length - 1);
    int exponent = (bytes[0] & ~SIGN_BIT) - EXPONENT_BIAS - 2 * (int)(length - 1);

    for (; exponent > 0; exponent--)
        value *= 16;
    for (; exponent < 0; exponent++)
        value /= 16;
    buffer_printf(out, "%.*LG", length > 4 ? 16 : 7, bytes[0] & SIGN_BIT ? -value : value);
}

static void show_packed(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                        struct buffer *out)
{
    (void)coupling;
    if (!add_decimal('P', bytes, length, out))
        buffer_add_text(out, "INVALID PACKED DECIMAL");
}

static void show_zoned(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                       struct buffer *out)
{
    (void)coupling;
    if (!add_decimal('Z', bytes, length, out))
        buffer_add_text(out, "INVALID ZONED DECIMAL");
}

static bool packed_integer(const uint8_t *bytes, size_t length, int64_t *value)
{
    return decimal_integer('P', bytes, length, value);
}

static bool zoned_integer(const uint8_t *bytes, size_t length, int64_t *value)
{
    return decimal_integer('Z', bytes, length, value);
}

const struct form_type s360_forms[] = {
    {'P', 0, LONGEST_DECIMAL, true, show_packed, packed_integer, packed_length},
    {'Z', 1, LONGEST_DECIMAL, true, show_zoned, .integer = zoned_integer},
    {'D', 8, LONGEST_FLOATING, .show = show_floating},
    {'E', 4, LONGEST_FLOATING, .show = show_floating},
    {0},
};
