/*
 * The built-in functions of conditional assembly. In the names of those that convert, A is a
 * number, and B, C, D and X are strings: of bits, characters, decimal digits and hexadecimal
 * digits.
 */
#include <string.h>
#include <strings.h>

#include "emu/asm/character.h"
#include "emu/asm/macro.h"
#include "emu/asm/scan.h"
#include "emu/base/phrase.h"

enum {
    WORD_BITS = 32,
};

struct call {
    struct assembly *as;
    const char *at;
    const char *name;
    struct operand arguments[2];
    struct operand *result;
};

static bool add_text(struct call *call, const char *text, size_t length)
{
    return asm_append(call->as, call->result, text, length);
}

static bool give_number(struct call *call, int64_t number)
{
    asm_set_number(call->result, (int32_t)number);
    return true;
}

static bool refuse(struct call *call, const char *wanted)
{
    return asm_error(call->as, call->at, "%s needs %s, and was given '%s'", call->name, wanted,
                     call->arguments[0].text);
}

/* Conversions. Each goes by way of bits, which take a byte each here. */

static void add_bits(struct buffer *bits, uint32_t value, unsigned count)
{
    while (count-- > 0)
        buffer_add_byte(bits, value >> count & 1);
}

/* So many bits that end there. Zeros stand before the first. */
static uint32_t bits_before(const struct buffer *bits, size_t end, unsigned count)
{
    uint32_t value = 0;
    for (size_t i = end > count ? end - count : 0; i < end; i++)
        value = value << 1 | bits->data[i];
    return value;
}

static bool is_digits(const char *text, const char *digits)
{
    return !text[strspn(text, digits)];
}

static bool read_decimal(const char *text, int64_t *number)
{
    const char *digits = text + (*text == '+' || *text == '-');
    if (!*digits || strlen(digits) > strlen("2147483648") || !is_digits(digits, "0123456789"))
        return false;
    *number = strtoll(text, NULL, 10);
    return *number == (int32_t)*number;
}

static bool read_bits(struct call *call, char kind, struct buffer *bits)
{
    const char *text = call->arguments[0].text;
    int64_t number = call->arguments[0].number;
    if (kind == 'D' && !read_decimal(text, &number))
        return refuse(call, "a decimal number that fits in 32 bits");
    if (kind == 'A' || kind == 'D')
        add_bits(bits, (uint32_t)number, WORD_BITS);
    while (kind == 'C' && *text)
        add_bits(bits, asm_next_code(call->as, &text), 8);
    for (unsigned width = kind == 'B' ? 1 : 4; (kind == 'B' || kind == 'X') && *text; text++) {
        int digit = asm_hex_digit(*text);
        if (digit < 0 || digit >> width)
            return refuse(call, kind == 'B' ? "binary digits" : "hexadecimal digits");
        add_bits(bits, (uint32_t)digit, width);
    }
    return true;
}

static bool add_code(struct call *call, uint8_t code)
{
    char character[2];
    return add_text(call, character, asm_character_of(call->as, code, character));
}

static bool write_bits(struct call *call, char kind, const struct buffer *bits)
{
    if (kind == 'A' || kind == 'D') {
        int32_t number = (int32_t)bits_before(bits, bits->length, WORD_BITS);
        struct phrase text = phrase_of("%+d", number);
        if (bits->length > WORD_BITS)
            return refuse(call, "32 bits at most");
        return kind == 'A' ? give_number(call, number)
                           : add_text(call, text.text, strlen(text.text));
    }
    unsigned width = kind == 'B' ? 1 : kind == 'X' ? 4 : 8;
    bool written = true;
    for (size_t end = (bits->length + width - 1) % width + 1; written && end <= bits->length;
         end += width) {
        uint32_t value = bits_before(bits, end, width);
        written = kind == 'C' ? add_code(call, (uint8_t)value)
                              : add_text(call, &"0123456789ABCDEF"[value], 1);
    }
    return written;
}

static bool convert(struct call *call)
{
    char from = call->name[0];
    char to = call->name[2];
    struct buffer bits = {0};
    bool may_be_empty = from == 'D' && (to == 'A' || to == 'B') && !call->arguments[0].length;
    bool done = (may_be_empty || read_bits(call, from, &bits)) && write_bits(call, to, &bits);
    buffer_free(&bits);
    return done;
}

static bool make_byte(struct call *call)
{
    int32_t number = call->arguments[0].number;
    if (number < 0 || number > UINT8_MAX)
        return asm_error(call->as, call->at, "BYTE needs a number from 0 to 255, not %d", number);
    return add_code(call, (uint8_t)number);
}

static bool write_signed(struct call *call)
{
    struct phrase text = phrase_of("%d", call->arguments[0].number);
    return add_text(call, text.text, strlen(text.text));
}

/* Strings. */

static size_t character_length(const char *text)
{
    return text[0] == CHARACTER_PAIR && text[1] ? 2 : 1;
}

static bool is_special(char character)
{
    return character == '\'' || character == '&';
}

static bool change_case(struct call *call)
{
    struct operand *result = call->result;
    if (!add_text(call, call->arguments[0].text, call->arguments[0].length))
        return false;
    for (char *at = result->text; *at; at += character_length(at)) {
        if (call->name[0] == 'U')
            *at = asm_upper(*at);
        else if (*at >= 'A' && *at <= 'Z')
            *at += 'a' - 'A';
    }
    return true;
}

static bool double_marks(struct call *call)
{
    for (const char *at = call->arguments[0].text; *at; at += character_length(at)) {
        if (!add_text(call, at, character_length(at)) ||
            (is_special(*at) && !add_text(call, at, 1)))
            return false;
    }
    return true;
}

/* As DC would have it. */
static bool single_marks(struct call *call)
{
    for (const char *at = call->arguments[0].text; *at; at += character_length(at)) {
        at += is_special(at[0]) && at[1] == at[0];
        if (!add_text(call, at, character_length(at)))
            return false;
    }
    return true;
}

static bool measure(struct call *call)
{
    return single_marks(call) && give_number(call, (int64_t)asm_count_characters(
                                                       call->result->text, call->result->length));
}

static bool remove_quotes(struct call *call)
{
    const char *text = call->arguments[0].text + (call->arguments[0].text[0] == '\'');
    size_t length = strlen(text);
    return add_text(call, text, length - (length > 0 && text[length - 1] == '\''));
}

static bool starts_with(const char *text, const char *start, size_t length)
{
    return length > 0 && strncmp(text, start, length) == 0;
}

int32_t asm_search(const struct operand *text, const struct operand *wanted, bool any_character)
{
    int32_t position = 1;
    for (const char *at = text->text; *at; at += character_length(at), position++) {
        bool found = !any_character && starts_with(at, wanted->text, wanted->length);
        for (const char *each = wanted->text; any_character && *each;
             each += character_length(each))
            found |= starts_with(at, each, character_length(each));
        if (found)
            return position;
    }
    return 0;
}

static bool search(struct call *call)
{
    asm_spend(call->as, call->arguments[0].length * call->arguments[1].length);
    return give_number(call,
                       asm_search(&call->arguments[0], &call->arguments[1], call->name[0] == 'F'));
}

/* ISBIN, ISDEC, ISHEX and ISSYM. */
static bool classify(struct call *call)
{
    const char *text = call->arguments[0].text;
    size_t length = call->arguments[0].length;
    int64_t number;
    switch (call->name[2]) {
    case 'B':
        return give_number(call, length && length <= WORD_BITS && is_digits(text, "01"));
    case 'D':
        return give_number(call, asm_is_digit(*text) && read_decimal(text, &number));
    case 'H':
        return give_number(call, length && length <= WORD_BITS / 4 &&
                                     is_digits(text, "0123456789ABCDEFabcdef"));
    default:
        return give_number(call, asm_is_symbol(text));
    }
}

/* Calls. */

static const struct function {
    const char *name;
    const char *arguments; /* a letter for each: A for a number, C for a string */
    bool (*perform)(struct call *call);
    bool may_lead; /* it may also be written (NAME argument) */
} functions[] = {
    {"A2B", "A", convert, false},        {"A2C", "A", convert, false},
    {"A2D", "A", convert, false},        {"A2X", "A", convert, false},
    {"B2A", "C", convert, false},        {"B2C", "C", convert, false},
    {"B2D", "C", convert, false},        {"B2X", "C", convert, false},
    {"C2A", "C", convert, false},        {"C2B", "C", convert, false},
    {"C2D", "C", convert, false},        {"C2X", "C", convert, false},
    {"D2A", "C", convert, false},        {"D2B", "C", convert, false},
    {"D2C", "C", convert, false},        {"D2X", "C", convert, false},
    {"X2A", "C", convert, false},        {"X2B", "C", convert, false},
    {"X2C", "C", convert, false},        {"X2D", "C", convert, false},
    {"BYTE", "A", make_byte, true},      {"SIGNED", "A", write_signed, true},
    {"UPPER", "C", change_case, true},   {"LOWER", "C", change_case, true},
    {"DOUBLE", "C", double_marks, true}, {"DCVAL", "C", single_marks, false},
    {"DCLEN", "C", measure, false},      {"DEQUOTE", "C", remove_quotes, false},
    {"FIND", "CC", search, false},       {"INDEX", "CC", search, false},
    {"ISBIN", "C", classify, false},     {"ISDEC", "C", classify, false},
    {"ISHEX", "C", classify, false},     {"ISSYM", "C", classify, false},
};

/* Before a blank, a symbol of the same name wins. */
static const struct function *function_at(struct assembly *as, const char *text)
{
    size_t length = asm_symbol_length(text);
    if (!length || (text[length] != '(' && text[length] != ' '))
        return NULL;
    for (const struct function *each = functions; each < functions + COUNT_OF(functions); each++) {
        if (strlen(each->name) == length && strncasecmp(each->name, text, length) == 0)
            return text[length] == '(' ||
                           (each->may_lead && !asm_name(as, text, length)->definition)
                       ? each
                       : NULL;
    }
    return NULL;
}

bool asm_starts_function(struct assembly *as, const char *text)
{
    return function_at(as, text) != NULL;
}

/* A variable symbol may stand for a string without its quotes. */
static bool take_argument(struct call *call, char kind, struct operand *argument)
{
    struct assembly *as = call->as;
    as->at += strspn(as->at, " ");
    const char *start = as->at;
    argument->number = 0;
    argument->length = 0;
    argument->text[0] = '\0';
    if (kind == 'C' && *start == '&') {
        struct buffer text = {0};
        bool taken = asm_substitute_variable(as, &text) &&
                     asm_append(as, argument, buffer_text(&text), text.length);
        buffer_free(&text);
        return taken;
    }
    if (!asm_take_operand(as, argument))
        return false;
    return argument->is_text == (kind == 'C') ||
           asm_error(as, start, "%s needs a %s here", call->name,
                     kind == 'C' ? "string" : "number");
}

static bool take_arguments(struct call *call, const char *kinds)
{
    bool enclosed = asm_accept(call->as, '(');
    for (size_t i = 0; kinds[i]; i++) {
        if ((i && !asm_expect(call->as, ',')) ||
            !take_argument(call, kinds[i], &call->arguments[i]))
            return false;
    }
    return !enclosed || asm_expect(call->as, ')');
}

bool asm_take_function(struct assembly *as, struct operand *result)
{
    const struct function *function = function_at(as, as->at);
    if (!function || !asm_descend(as))
        return false;

    /* Not on the stack, since calls nest. */
    struct call *call = memory_new(1, sizeof *call);
    call->as = as;
    call->at = as->at;
    call->name = function->name;
    call->result = result;
    as->at += strlen(function->name);
    asm_set_number(result, 0);
    result->is_text = true;
    result->length = 0;
    result->text[0] = '\0';
    bool done = take_arguments(call, function->arguments) && function->perform(call);
    memory_free(call);
    asm_ascend(as);
    return done;
}
