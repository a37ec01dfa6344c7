#include "emu/asm/scan.h"

#include "emu/asm/character.h"
#include "emu/asm/instruction_set.h"

#include <string.h>
#include <strings.h>

enum {
    BITS_IN_TERM = 32,
    CHARACTERS_IN_TERM = 4,
};

size_t asm_symbol_length(const char *text)
{
    if (!asm_is_letter(text[0]))
        return 0;
    size_t length = 1;
    while (asm_is_alphanumeric(text[length]))
        length++;
    return length;
}

bool asm_is_symbol(const char *text)
{
    size_t length = asm_symbol_length(text);
    return length && length <= ASM_MOST_NAME && !text[length];
}

int asm_hex_digit(char c)
{
    if (asm_is_digit(c))
        return c - '0';
    c = asm_upper(c);
    return c >= 'A' && c <= 'F' ? c - 'A' + 10 : -1;
}

const char *asm_string_end(const char *quote)
{
    const char *at = quote + 1;
    while (*at && (*at != '\'' || at[1] == '\''))
        at += *at == '\'' ? 2 : 1;
    return at;
}

/* True for the quote of L'NAME, which opens no string. */
static bool is_attribute_quote(const char *start, const char *quote, bool conditional)
{
    if (quote == start || !strchr(conditional ? "LTKNISDO" : "LTKNIS", asm_upper(quote[-1])))
        return false;
    if (quote - start >= 2 && (asm_is_alphanumeric(quote[-2]) || quote[-2] == '&'))
        return false;
    /* Outside conditional assembly these mean nothing, and T'ABC' may be passed to a macro. */
    if (!conditional && strchr("TKN", asm_upper(quote[-1])) && asm_is_letter(quote[1]))
        return quote[1 + strcspn(quote + 1, "' ")] != '\'';
    return asm_is_letter(quote[1]) || quote[1] == '&' || quote[1] == '*' || quote[1] == '=';
}

static bool opens_string(const struct assembly *as, const char *start, const char *quote,
                         bool conditional)
{
    if (*quote != '\'' || is_attribute_quote(start, quote, conditional))
        return false;
    return conditional || !as->set->is_own_quote || !as->set->is_own_quote(start, quote);
}

const char *asm_operand_end(const struct assembly *as, const char *text)
{
    int depth = 0;
    const char *at = text;
    for (; *at; at++) {
        if (opens_string(as, text, at, false)) {
            at = asm_string_end(at);
            if (!*at)
                break;
        } else if (*at == '(') {
            depth++;
        } else if ((*at == ',' || *at == ')') && depth == 0) {
            break;
        } else if (*at == ')') {
            depth--;
        }
    }
    return at;
}

/* In these, an expression in parentheses may hold blanks. */
static bool is_conditional(const char *operation, size_t length)
{
    if (length == 3)
        return !strncasecmp(operation, "AIF", 3);
    return length == 4 && (!strncasecmp(operation, "SET", 3) || !strncasecmp(operation, "AIFB", 4));
}

static void find_operands_end(const struct assembly *as, const char *text, struct fields *fields)
{
    bool conditional =
        is_conditional(text + fields->operation, fields->operation_end - fields->operation);
    const char *start = text + fields->operands;
    const char *at = start;
    for (; *at && (*at != ' ' || (conditional && fields->parentheses > 0)); at++) {
        if (opens_string(as, start, at, conditional)) {
            at = asm_string_end(at);
            fields->in_string = !*at;
            if (fields->in_string)
                break;
        }
        fields->parentheses += (*at == '(') - (*at == ')');
    }
    fields->operands_end = (size_t)(at - text);
}

struct fields asm_find_fields(const struct assembly *as, const char *text)
{
    struct fields fields = {.label_end = strcspn(text, " ")};
    fields.operation = fields.label_end + strspn(text + fields.label_end, " ");
    fields.operation_end = fields.operation + strcspn(text + fields.operation, " ");
    fields.operands = fields.operation_end + strspn(text + fields.operation_end, " ");
    find_operands_end(as, text, &fields);
    return fields;
}

static enum line_kind kind_of(const char *text)
{
    if (text[0] == '.' && text[1] == '*')
        return LINE_MACRO_COMMENT;
    char first = text[strspn(text, " ")];
    return first == '*' || !first ? LINE_COMMENT : LINE_STATEMENT;
}

struct line *asm_new_line(struct assembly *as, const char *text, size_t length)
{
    while (length && text[length - 1] == ' ')
        length--;
    struct line *line = asm_allocate(as, sizeof *line);
    line->text = asm_copy(as, text, length);
    line->kind = kind_of(line->text);
    if (line->kind != LINE_STATEMENT) {
        line->label = line->operation = line->operands = line->remarks = "";
        return line;
    }

    struct fields fields = asm_find_fields(as, line->text);
    char *copy = asm_copy(as, text, length);
    line->label = copy;
    line->operation = copy + fields.operation;
    line->operands = copy + fields.operands;
    line->remarks = copy + fields.operands_end + strspn(copy + fields.operands_end, " ");
    copy[fields.label_end] = copy[fields.operation_end] = copy[fields.operands_end] = '\0';
    return line;
}

bool asm_accept(struct assembly *as, char c)
{
    if (*as->at != c)
        return false;
    as->at++;
    return true;
}

void asm_report_expected(struct assembly *as, const char *what)
{
    const struct line *line = as->now.line;
    if (*as->at == CURLY_QUOTE)
        asm_error(as, as->at, "this is a typographic quote\ntype the plain apostrophe, '");
    else if (*as->at)
        asm_error(as, as->at, "expected %s here, not \"%c\"", what, *as->at);
    else if (!*line->operands)
        asm_error(as, line->operation, "%s needs operands", line->operation);
    else if (*line->remarks && (as->at[-1] == ',' || strchr(",+-*/()", *line->remarks)))
        asm_error(as, as->at, "expected %s here\na blank ends the operands: take the blank out",
                  what);
    else
        asm_error(as, as->at, "expected %s here", what);
}

bool asm_expect(struct assembly *as, char c)
{
    if (asm_accept(as, c))
        return true;
    char quoted[] = {'"', c, '"', '\0'};
    return asm_expected(as, c == ',' ? "a comma and another operand" : quoted);
}

bool asm_expect_end(struct assembly *as)
{
    if (*as->at == ',')
        return asm_error(as, as->at, "%s takes no more operands", as->now.line->operation);
    return !*as->at || asm_expected(as, "the end of the operands");
}

struct name *asm_take_name(struct assembly *as)
{
    size_t length = asm_symbol_length(as->at);
    if (!length) {
        asm_expected(as, "a name");
        return NULL;
    }
    if (length > ASM_MOST_NAME) {
        asm_error(as, as->at, "a name may have %d characters at most", ASM_MOST_NAME);
        return NULL;
    }
    as->at += length;
    return asm_name(as, as->at - length, length);
}

bool asm_descend(struct assembly *as)
{
    if (as->depth >= ASM_MOST_PARENTHESES)
        return asm_error(as, as->at, "an expression may nest %d levels deep at most",
                         ASM_MOST_PARENTHESES);
    as->depth++;
    return true;
}

void asm_ascend(struct assembly *as)
{
    as->depth--;
}

bool asm_take_string(struct assembly *as, struct buffer *out)
{
    const char *quote = as->at;
    if (!asm_expect(as, '\''))
        return false;
    const char *end = asm_string_end(quote);
    if (!*end)
        return asm_error(as, quote,
                         "this quote is never closed\nan apostrophe inside a string is written ''");
    for (const char *at = quote + 1; at < end; at++) {
        buffer_add_byte(out, (uint8_t)*at);
        if ((*at == '\'' || *at == '&') && at[1] == *at)
            at++;
    }
    as->at = end + 1;
    return true;
}

/* CA'...' is in ASCII, CE'...' in EBCDIC and CU'...' in UTF-16. */
static bool starts_coded_term(const char *text)
{
    return asm_upper(text[0]) == 'C' && text[1] && strchr("AEU", asm_upper(text[1])) &&
           text[2] == '\'';
}

bool asm_starts_self_defining(const char *text)
{
    return asm_is_digit(text[0]) || starts_coded_term(text) ||
           (text[0] && strchr("BCX", asm_upper(text[0])) && text[1] == '\'');
}

static bool take_decimal_term(struct assembly *as, int32_t *number)
{
    const char *start = as->at;
    int64_t value = 0;
    for (; asm_is_digit(*as->at); as->at++) {
        value = value * 10 + (*as->at - '0');
        if (value > INT32_MAX)
            return asm_error(as, start, "a number may be %d at most", INT32_MAX);
    }
    *number = (int32_t)value;
    return true;
}

static bool take_character_term(struct assembly *as, int32_t *number)
{
    const char *start = as->at++;
    char code = (char)(starts_coded_term(start) ? asm_upper(*as->at++) : 'E');
    unsigned width = code == 'U' ? 2 : 1;
    struct buffer text = {0};
    bool taken = asm_take_string(as, &text) && asm_encode(as, start, &text, 0);
    if (taken && (!text.length || text.length * width > CHARACTERS_IN_TERM))
        taken = asm_error(as, start,
                          "a term holds 1 to 4 characters\n"
                          "for a constant in storage, write a literal: =C'...'");
    uint32_t value = 0;
    for (size_t i = 0; i < text.length; i++)
        value = value << 8 * width |
                (code == 'E' ? text.data[i] : as->text_code.to_latin1[text.data[i]]);
    buffer_free(&text);
    *number = (int32_t)value;
    return taken;
}

static bool take_digits_term(struct assembly *as, unsigned bits, int32_t *number)
{
    const char *start = as->at;
    uint64_t value = 0;
    as->at += 2;
    do {
        int digit = asm_hex_digit(*as->at);
        if (digit < 0 || digit >> bits)
            return asm_expected(as, bits == 1 ? "a binary digit" : "a hexadecimal digit");
        value = value << bits | (unsigned)digit;
        if (value >> BITS_IN_TERM)
            return asm_error(as, start,
                             "a term holds 32 bits at most\n"
                             "for a constant in storage, write a literal: =X'...'");
        as->at++;
    } while (!asm_accept(as, '\''));
    *number = (int32_t)(uint32_t)value;
    return true;
}

bool asm_take_self_defining(struct assembly *as, int32_t *number)
{
    switch (asm_upper(*as->at)) {
    case 'C':
        return take_character_term(as, number);
    case 'X':
        return take_digits_term(as, 4, number);
    case 'B':
        return take_digits_term(as, 1, number);
    default:
        return take_decimal_term(as, number);
    }
}

bool asm_is_self_defining(struct assembly *as, const char *text, int32_t *number)
{
    if (!asm_starts_self_defining(text))
        return false;
    const char *at = as->at;
    bool failed = as->failed;
    as->failed = true; /* so that nothing is reported */
    as->at = text;
    bool whole = asm_take_self_defining(as, number) && !*as->at;
    as->at = at;
    as->failed = failed;
    return whole;
}
