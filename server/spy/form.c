#include "server/spy/form.h"

#include <ctype.h>
#include <string.h>

enum {
    LONGEST_INTEGER = 8,
    LONGEST_DECIMAL = 16,
    EXPONENT_BIAS = 64,
    SIGN_BIT = 0x80,
};

static const struct form_type {
    char type;
    uint32_t usual;
    uint32_t longest;
} form_types[] = {
    {'X', 4, MACHINE_MOST_STORAGE},
    {'C', 16, MACHINE_MOST_STORAGE},
    {'F', 4, LONGEST_INTEGER},
    {'H', 2, LONGEST_INTEGER},
    {'A', 4, 4},
    {'B', 1, LONGEST_INTEGER},
    {'P', 0, LONGEST_DECIMAL},
    {'Z', 1, LONGEST_DECIMAL},
    {'D', 8, LONGEST_INTEGER},
    {'E', 4, LONGEST_INTEGER},
    {'I', 2, MACHINE_MOST_STORAGE},
    {0},
};

static const struct form_type *form_type_of(char type)
{
    for (const struct form_type *each = form_types; each->type; each++)
        if (each->type == type)
            return each;
    return NULL;
}

static bool take_number(const char **at, uint32_t most, uint32_t *value)
{
    uint64_t number = 0;

    while (isdigit((unsigned char)**at) && number <= most)
        number = number * 10 + (uint64_t)(*(*at)++ - '0');
    *value = (uint32_t)number;
    return number > 0 && number <= most;
}

bool form_parse(const char *word, struct form *form)
{
    *form = (struct form){.count = 1};
    if (isdigit((unsigned char)*word) && !take_number(&word, MACHINE_MOST_STORAGE, &form->count))
        return false;
    const struct form_type *type = form_type_of(*word++);
    if (!type)
        return false;
    form->type = type->type;
    form->length = type->usual;
    if (*word == 'L') {
        word++;
        if (!take_number(&word, type->longest, &form->length))
            return false;
    }
    return !*word && (uint64_t)form->count * form->length <= MACHINE_MOST_STORAGE;
}

struct form form_of_symbol(const struct symbol *symbol)
{
    struct form form = {'X', 4, 1};

    if (!symbol || symbol->kind == SYMBOL_ABSOLUTE || symbol->length == 0)
        return form;
    form.type = (char)(strchr("VYQ", symbol->type) ? 'A' : symbol->type);
    form.length = symbol->length;
    form.count = symbol->count > 0 ? symbol->count : 1;

    const struct form_type *type = form_type_of(form.type);
    if (!type || form.length > type->longest)
        form.type = 'X';
    if ((uint64_t)form.count * form.length > MACHINE_MOST_STORAGE)
        form.count = 1;
    return form;
}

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

bool form_for_place(const struct machine *machine, const char *word, const struct place *place,
                    struct form *form)
{
    if (!word) {
        *form = form_of_symbol(place->symbol);
        return true;
    }
    if (!form_parse(word, form))
        return false;
    bool any_length = strchr("XCPZ", form->type) && !strchr(word, 'L');
    if (any_length && place->symbol && form->count == 1) {
        uint32_t declared = form_of_symbol(place->symbol).length;
        form->length = declared <= form_type_of(form->type)->longest ? declared : form->length;
    }
    if (form->length == 0)
        form->length = packed_length(machine, *place);
    return true;
}

bool request_form(struct request *request, const struct place *place, struct form *form)
{
    const char *word = words_next(&request->words);

    return form_for_place(request->machine, word, place, form) ||
           request_bad_operand(request, word, "A FORM SUCH AS XL8, CL20, 4F, H, PL3, D, E OR 5I");
}

static uint64_t unsigned_value(const uint8_t *bytes, size_t length)
{
    struct reader reader = reader_over(bytes, length);

    return reader_big_endian(&reader, length);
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

bool form_integer(char type, const uint8_t *bytes, size_t length, int64_t *value)
{
    if (type == 'P' || type == 'Z')
        return decimal_integer(type, bytes, length, value);
    if (length > LONGEST_INTEGER)
        return false;
    uint64_t bits = unsigned_value(bytes, length);
    if ((type == 'F' || type == 'H') && length < LONGEST_INTEGER && (bytes[0] & SIGN_BIT))
        bits |= UINT64_MAX << (8 * length);
    *value = (int64_t)bits;
    return true;
}

static void add_floating(const uint8_t *bytes, size_t length, struct buffer *out)
{
    long double value = (long double)unsigned_value(bytes + 1, length - 1);
    int exponent = (bytes[0] & ~SIGN_BIT) - EXPONENT_BIAS - 2 * (int)(length - 1);

    for (; exponent > 0; exponent--)
        value *= 16;
    for (; exponent < 0; exponent++)
        value /= 16;
    buffer_printf(out, "%.*LG", length > 4 ? 16 : 7, bytes[0] & SIGN_BIT ? -value : value);
}

void add_bits(struct buffer *out, uint64_t value, unsigned count)
{
    while (count-- > 0)
        buffer_add_byte(out, (value >> count) & 1 ? '1' : '0');
}

void form_show_beside(const struct coupling *coupling, const uint8_t *bytes, size_t length,
                      struct buffer *out)
{
    for (size_t i = 0; i < length; i++) {
        size_t start = out->length;
        form_show(coupling, 'C', &bytes[i], 1, out);
        if (out->length > start + 1) {
            buffer_truncate(out, start);
            buffer_add_byte(out, '.');
        }
    }
}

void form_show(const struct coupling *coupling, char type, const uint8_t *bytes, size_t length,
               struct buffer *out)
{
    int64_t value = 0;

    switch (type) {
    case 'C':
        codepage_decode(&coupling->espion->user->cp->codepage, bytes, length, '.', out);
        break;
    case 'F':
    case 'H':
        form_integer(type, bytes, length, &value);
        buffer_printf(out, "%" PRId64, value);
        break;
    case 'P':
    case 'Z':
        if (!add_decimal(type, bytes, length, out))
            buffer_printf(out, "INVALID %s DECIMAL", type == 'P' ? "PACKED" : "ZONED");
        break;
    case 'D':
    case 'E':
        add_floating(bytes, length, out);
        break;
    case 'B':
        add_bits(out, unsigned_value(bytes, length), 8 * (unsigned)length);
        break;
    default:
        for (size_t i = 0; i < length; i++)
            buffer_printf(out, "%s%02X", i > 0 && i % 4 == 0 ? " " : "", bytes[i]);
    }
}
