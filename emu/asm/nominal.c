/* The types of constant, and how the values of each are written and stored. */
#include <string.h>

#include "emu/asm/character.h"
#include "emu/asm/constant.h"
#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/number.h"
#include "emu/asm/punch.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"

enum {
    PLUS_SIGN = 0xC,
    MINUS_SIGN = 0xD,
    ZONE = 0xF0,
    MOST_DECIMAL_BYTES = 16,
    WORK_PER_NUMBER = 16,
    WORK_PER_POWER = 64,
};

static size_t length_of(const struct constant *constant, size_t natural)
{
    if (constant->bits)
        return (constant->bits + 7) / 8;
    return constant->type->length ? constant->type->length : natural;
}

static void add_integer(struct buffer *out, uint64_t value, size_t length)
{
    while (length-- > 0)
        buffer_add_byte(out, (uint8_t)(value >> (8 * length)));
}

/* Packs digits of `bits` each into the right of a field, cutting those that do not fit. */
static void pack_right(struct buffer *out, size_t length, const uint8_t *digits, size_t count,
                       unsigned bits)
{
    uint8_t *field = memset(buffer_extend(out, length), 0, length);
    for (size_t i = 0, bit = 0; i < count && bit < 8 * length; i++, bit += bits)
        field[length - 1 - bit / 8] |= (uint8_t)(digits[count - 1 - i] << bit % 8);
}

/* For CA and CU: the code of each character is that of Latin-1, in one byte or in two. */
static void recode(const struct assembly *as, struct buffer *out, size_t start, size_t width)
{
    size_t count = out->length - start;
    buffer_fill(out, 0, count * (width - 1));
    for (uint8_t *text = out->data + start; count-- > 0;) {
        uint8_t code = as->text_code.to_latin1[text[count]];
        text[count * width] = 0;
        text[count * width + width - 1] = code;
    }
}

static bool encode_characters(struct assembly *as, struct constant *constant, struct buffer *out)
{
    size_t start = out->length;
    const char *quote = --as->at;
    if (!asm_take_string(as, out))
        return false;
    as->at--;
    if (!asm_encode(as, quote, out, start))
        return false;
    char extension = constant->type->extension;
    size_t width = extension == 'U' ? 2 : 1;
    size_t natural = out->length - start;
    size_t length = length_of(constant, natural * width);
    if (length % width)
        return asm_error(as, quote,
                         "each character of type CU takes two bytes\ngive an even length");
    length /= width;
    if (!length && constant->duplication)
        return asm_error(as, quote, "this string is empty\nfor a blank, write C' '");
    if (natural > length)
        buffer_truncate(out, start + length);
    else
        buffer_fill(out, as->text_code.to_ebcdic[' '], length - natural);
    if (length && (extension == 'A' || extension == 'U'))
        recode(as, out, start, width);
    return true;
}

static bool encode_digits(struct assembly *as, struct constant *constant, struct buffer *out)
{
    unsigned bits = constant->type->letter == 'B' ? 1 : 4;
    uint8_t digits[ASM_MOST_STATEMENT];
    size_t count = 0;
    do {
        int digit = asm_hex_digit(*as->at);
        if (digit < 0 || digit >> bits)
            return asm_expected(as, bits == 1 ? "a binary digit" : "a hexadecimal digit");
        digits[count++] = (uint8_t)digit;
        as->at += 1 + strspn(as->at + 1, " ");
    } while (*as->at != '\'' && *as->at != ',' && count < sizeof digits);
    pack_right(out, length_of(constant, (count * bits + 7) / 8), digits, count, bits);
    return true;
}

static bool take_sign(struct assembly *as)
{
    return !asm_accept(as, '+') && asm_accept(as, '-');
}

/* A sign and digits, perhaps with a point. Leading zeros are kept if `as_written`. */
static bool take_mantissa(struct assembly *as, struct decimal *number, bool as_written)
{
    as->at += strspn(as->at, " ");
    number->negative = take_sign(as);
    number->exponent = 0;
    number->count = 0;
    bool point = false;
    bool any = false;
    for (; asm_is_digit(*as->at) || *as->at == ' ' || (*as->at == '.' && !point); as->at++) {
        point |= *as->at == '.';
        if (!asm_is_digit(*as->at))
            continue;
        any = true;
        number->exponent -= point;
        if (number->count == NUMBER_MOST_DIGITS)
            return asm_error(as, as->at, "a number may have %d digits at most", NUMBER_MOST_DIGITS);
        if (as_written || number->count || *as->at != '0')
            number->digits[number->count++] = (uint8_t)(*as->at - '0');
    }
    if (!any && asm_is_letter(*as->at))
        return asm_error(as, as->at,
                         "expected a decimal digit here\n"
                         "for the value of a symbol, write an address constant: A(NAME)");
    return any || asm_expected(as, "a decimal digit");
}

static bool take_number(struct assembly *as, const struct constant *constant,
                        struct decimal *number)
{
    const char *start = as->at;
    if (!take_mantissa(as, number, false))
        return false;
    int64_t exponent = 0;
    if (asm_accept(as, 'E') || asm_accept(as, 'e')) {
        bool negative = take_sign(as);
        int32_t written = 0;
        if (!asm_is_digit(*as->at))
            return asm_expected(as, "an exponent");
        if (!asm_take_self_defining(as, &written))
            return false;
        exponent = negative ? -written : written;
    }
    exponent += number->exponent + constant->exponent;
    if (llabs(exponent) > NUMBER_MOST_EXPONENT)
        return asm_error(as, start, "this exponent is out of range");
    number->exponent = (int)exponent;
    return asm_spend(as, WORK_PER_NUMBER + WORK_PER_POWER * (size_t)llabs(exponent));
}

static bool encode_fixed(struct assembly *as, struct constant *constant, struct buffer *out)
{
    const char *start = as->at;
    bool is_unsigned = asm_accept(as, 'U') || asm_accept(as, 'u');
    struct decimal number;
    if (!take_number(as, constant, &number))
        return false;
    if (is_unsigned && number.negative)
        return asm_error(as, start, "U says that this number has no sign");
    size_t length = length_of(constant, 0);
    unsigned bits = constant->bits ? constant->bits : 8 * (unsigned)length;
    uint64_t fixed = 0;
    if (!number_to_fixed(&number, constant->scale, bits + is_unsigned, &fixed) &&
        constant->emitting)
        asm_report(as, ASM_WARNING, start,
                   "this number does not fit in %u bits%s, and is cut\n"
                   "make the constant longer",
                   bits, is_unsigned ? "" : " with its sign");
    add_integer(out, fixed, length);
    return true;
}

static bool encode_floating(struct assembly *as, struct constant *constant, struct buffer *out)
{
    const char *start = as->at;
    struct decimal number;
    if (!take_number(as, constant, &number) || !asm_spend(as, 4 * WORK_PER_POWER))
        return false;
    size_t length = length_of(constant, 0);
    if (!number_to_floating(&number, (unsigned)constant->scale, buffer_extend(out, length), length))
        asm_error(as, start, "this number is out of the range of floating point, 5E-79 to 7E75");
    return true;
}

static bool refuse_floating(struct assembly *as, struct constant *constant, struct buffer *out)
{
    (void)out;
    return asm_error(
        as, as->at, "no model here has %s floating point\nfor hexadecimal, write type %c",
        constant->type->extension == 'B' ? "binary" : "decimal", constant->type->letter);
}

static bool encode_decimal(struct assembly *as, struct constant *constant, struct buffer *out)
{
    const char *start = as->at;
    struct decimal number;
    if (!take_mantissa(as, &number, true))
        return false;
    bool packed = constant->type->letter == 'P';
    size_t length = length_of(constant, packed ? number.count / 2 + 1 : number.count);
    if (length > MOST_DECIMAL_BYTES)
        return asm_error(as, start, "a decimal constant holds %d digits at most", packed ? 31 : 16);
    if (!constant->attributes.length)
        constant->attributes.scale = -number.exponent;

    uint8_t sign = number.negative ? MINUS_SIGN : PLUS_SIGN;
    if (packed) {
        number.digits[number.count++] = sign;
        pack_right(out, length, number.digits, number.count, 4);
        return true;
    }
    pack_right(out, length, number.digits, number.count, 8);
    uint8_t *field = out->data + out->length - length;
    for (size_t i = 0; i < length; i++)
        field[i] |= i == length - 1 ? (uint8_t)(sign << 4) : ZONE;
    return true;
}

static bool encode_address(struct assembly *as, struct constant *constant, struct buffer *out)
{
    const char *start = as->at;
    struct value value;
    if (!asm_take_expression(as, &value))
        return false;
    size_t length = length_of(constant, 0);
    uint32_t address = asm_address_of(&value);
    if (constant->emitting) {
        size_t bits = constant->bits ? constant->bits : 8 * length;
        int64_t limit = INT64_C(1) << (bits < 32 ? bits : 32);
        if (value.count && constant->in_bits)
            asm_error(as, start, "an address cannot have a length in bits");
        else if ((int32_t)address >= limit || (int32_t)address < -limit)
            asm_report(as, ASM_WARNING, start, "%d does not fit in this constant, and is cut",
                       (int32_t)address);
        asm_relocate(as, start, &value, length);
    }
    add_integer(out, value.count ? address : (uint64_t)(int32_t)address, length);
    return true;
}

static bool encode_external(struct assembly *as, struct constant *constant, struct buffer *out)
{
    const char *start = as->at;
    struct name *name = asm_take_name(as);
    if (!name)
        return false;
    size_t length = length_of(constant, 0);
    buffer_fill(out, 0, length);
    if (as->peeking || as->reserving || !constant->duplication ||
        asm_section(as)->kind != SECTION_CONTROL)
        return true;
    const struct section *external = asm_external(as, name, start);
    if (constant->emitting)
        asm_punch_relocation(as, RELOCATION_V, external, length);
    return true;
}

static bool encode_offset(struct assembly *as, struct constant *constant, struct buffer *out)
{
    const char *start = as->at;
    struct name *name = asm_take_name(as);
    if (!name)
        return false;
    size_t length = length_of(constant, 0);
    buffer_fill(out, 0, length);
    as->looked_forward |= !asm_refer(as, name, start);
    struct section *section = name->section;
    if (!section || (section->kind != SECTION_DUMMY && section->kind != SECTION_PSEUDO_REGISTER)) {
        asm_error(as, start, "%s is not the name of a DXD or a DSECT", name->text);
        return true;
    }
    section->in_q_constant = true;
    if (constant->emitting)
        asm_punch_relocation(as, RELOCATION_Q, section, length);
    return true;
}

static const struct constant_type *type_among(const struct constant_type *types, size_t count,
                                              char letter)
{
    for (size_t i = 0; i < count; i++) {
        if (types[i].letter == asm_upper(letter))
            return &types[i];
    }
    return NULL;
}

const struct constant_type *asm_constant_type(const struct assembly *as, char letter)
{
    static const struct constant_type types[] = {
        {'C', 'C', 0, 1, false, true, 1, UINT16_MAX, encode_characters, 0},
        {'X', 'X', 0, 1, false, true, 1, UINT16_MAX, encode_digits, 0},
        {'B', 'B', 0, 1, false, true, 1, 256, encode_digits, 0},
        {'F', 'G', 4, 4, false, true, 1, 8, encode_fixed, 0},
        {'H', 'G', 2, 2, false, true, 1, 8, encode_fixed, 0},
        {'E', 'K', 4, 4, false, true, 1, 8, encode_floating, 0},
        {'D', 'K', 8, 8, false, true, 1, 8, encode_floating, 0},
        {'L', 'K', 16, 8, false, true, 1, 16, encode_floating, 0},
        {'P', 'P', 0, 1, false, true, 1, MOST_DECIMAL_BYTES, encode_decimal, 0},
        {'Z', 'Z', 0, 1, false, true, 1, MOST_DECIMAL_BYTES, encode_decimal, 0},
        {'A', 'R', 4, 4, true, true, 1, 8, encode_address, 0},
        {'Y', 'R', 2, 2, true, true, 1, 2, encode_address, 0},
        {'V', 'R', 4, 4, true, false, 3, 4, encode_external, 0},
        {'Q', 'R', 4, 4, true, false, 1, 4, encode_offset, 0},
    };
    const struct constant_type *type =
        type_among(as->set->constant_types, as->set->constant_type_count, letter);
    return type ? type : type_among(types, COUNT_OF(types), letter);
}

const struct constant_type *asm_read_constant_type(const struct assembly *as, const char **text)
{
    static const struct constant_type types[] = {
        {'A', 'R', 8, 8, true, true, 1, 8, encode_address, 'D'},
        {'C', 'C', 0, 1, false, true, 1, UINT16_MAX, encode_characters, 'A'},
        {'C', 'C', 0, 1, false, true, 1, UINT16_MAX, encode_characters, 'E'},
        {'C', 'C', 0, 1, false, false, 2, UINT16_MAX - 1, encode_characters, 'U'},
        {'D', 'K', 8, 8, false, true, 1, 8, encode_floating, 'H'},
        {'E', 'K', 4, 4, false, true, 1, 8, encode_floating, 'H'},
        {'F', 'G', 8, 8, false, true, 1, 8, encode_fixed, 'D'},
        {'L', 'K', 16, 8, false, true, 1, 16, encode_floating, 'H'},
        {'L', 'K', 16, 8, false, true, 1, 16, encode_floating, 'Q'},
        {'V', 'R', 8, 8, true, false, 3, 8, encode_external, 'D'},
        {'D', 'K', 8, 8, false, true, 1, 8, refuse_floating, 'B'},
        {'D', 'K', 8, 8, false, true, 1, 8, refuse_floating, 'D'},
        {'E', 'K', 4, 4, false, true, 1, 8, refuse_floating, 'B'},
        {'E', 'K', 4, 4, false, true, 1, 8, refuse_floating, 'D'},
        {'L', 'K', 16, 8, false, true, 1, 16, refuse_floating, 'B'},
        {'L', 'K', 16, 8, false, true, 1, 16, refuse_floating, 'D'},
    };
    const char *at = *text;
    const struct constant_type *type = asm_constant_type(as, *at);
    bool is_own = type_among(as->set->constant_types, as->set->constant_type_count, *at);
    for (size_t i = 0; type && !is_own && i < COUNT_OF(types); i++) {
        if (types[i].letter == type->letter && types[i].extension == asm_upper(at[1]))
            type = &types[i];
    }
    *text += !type ? 0 : type->extension ? 2 : 1;
    return type;
}
