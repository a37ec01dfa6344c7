/* The forms of decimal and floating-point numbers. */
#include <string.h>

#include "server/s360/spy/tables.h"
#include "server/spy/constant.h"

enum {
    LONGEST_DECIMAL = 16,
    LONGEST_FLOATING = 8,
    EXPONENT_BIAS = 64,
    SIGN_BIT = 0x80,
    PLUS = 0xC,
    MINUS = 0xD,
    ZONE = 0xF,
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

/* A decimal point only shows how the program reads the digits. False if there is an exponent. */
static bool read_digits(const char *text, struct decimal *number, size_t *written)
{
    *written = strlen(text) - (strchr(text, '.') != NULL) - (text[0] == '-' || text[0] == '+');
    return !strchr(text, 'E') && constant_decimal(text, number);
}

static uint8_t digit_from_right(const struct decimal *number, size_t index)
{
    return index < number->count ? number->digits[number->count - 1 - index] : 0;
}

static bool encode_packed(const struct coupling *coupling, const char *text, size_t length,
                          struct buffer *out)
{
    struct decimal number;
    size_t written;

    (void)coupling;
    if (!read_digits(text, &number, &written))
        return false;
    length = length ? length : written / 2 + 1;
    for (size_t i = length; i-- > 0;) {
        uint8_t right = i > 0             ? digit_from_right(&number, 2 * i - 1)
                        : number.negative ? MINUS
                                          : PLUS;
        buffer_add_byte(out, (uint8_t)(digit_from_right(&number, 2 * i) << 4 | right));
    }
    return number.count < 2 * length && length <= LONGEST_DECIMAL;
}

static bool encode_zoned(const struct coupling *coupling, const char *text, size_t length,
                         struct buffer *out)
{
    struct decimal number;
    size_t written;

    (void)coupling;
    if (!read_digits(text, &number, &written))
        return false;
    length = length ? length : written;
    for (size_t i = length; i-- > 0;) {
        unsigned zone = i > 0 ? ZONE : number.negative ? MINUS : PLUS;
        buffer_add_byte(out, (uint8_t)(zone << 4 | digit_from_right(&number, i)));
    }
    return number.count <= length && length <= LONGEST_DECIMAL;
}

static bool encode_floating(const char *text, size_t length, struct buffer *out)
{
    struct decimal number;

    return length > 1 && constant_decimal(text, &number) &&
           number_to_floating(&number, 0, buffer_extend(out, length), length);
}

static bool encode_long(const struct coupling *coupling, const char *text, size_t length,
                        struct buffer *out)
{
    (void)coupling;
    return encode_floating(text, length ? length : 8, out);
}

static bool encode_short(const struct coupling *coupling, const char *text, size_t length,
                         struct buffer *out)
{
    (void)coupling;
    return encode_floating(text, length ? length : 4, out);
}

const struct form_type s360_forms[] = {
    {'P', 0, LONGEST_DECIMAL, true, show_packed, packed_integer, packed_length, encode_packed},
    {'Z', 1, LONGEST_DECIMAL, true, show_zoned, zoned_integer, .encode = encode_zoned},
    {'D', 8, LONGEST_FLOATING, .show = show_floating, .encode = encode_long},
    {'E', 4, LONGEST_FLOATING, .show = show_floating, .encode = encode_short},
    {0},
};
