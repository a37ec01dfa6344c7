#include "server/spy/constant.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "server/spy/form.h"

/* What stands before the quote. */
struct head {
    uint64_t copies;
    const struct form_type *type;
    uint64_t length; /* zero if none is given */
    char closing;
    const char *value;
};

/* Null if there are digits, and they do not make a number from 1 to LONGEST_CONSTANT. */
static const char *take_count(const char *at, uint64_t *count)
{
    size_t digits = strspn(at, "0123456789");

    if (digits > 0 &&
        !(word_decimal(phrase_of("%.*s", (int)digits, at).text, LONGEST_CONSTANT, count) && *count))
        return NULL;
    return at + digits;
}

static bool read_head(const struct coupling *coupling, const char *at, struct head *head)
{
    *head = (struct head){.copies = 1};
    at = take_count(at, &head->copies);
    head->type = at ? form_type_of(coupling, (char)toupper((unsigned char)*at++)) : NULL;
    if (!head->type)
        return false;
    if (toupper((unsigned char)*at) == 'L' && isdigit((unsigned char)at[1]))
        at = take_count(at + 1, &head->length);
    bool is_address = head->type->letter == 'A';
    if (!at || *at != (is_address ? '(' : '\''))
        return false;
    head->closing = is_address ? ')' : '\'';
    head->value = at + 1;
    return is_address || head->type->encode;
}

bool constant_follows(const struct request *request)
{
    struct words ahead = request->words;
    const char *word = words_next(&ahead);

    return word && strpbrk(word, "'(");
}

/* Returns what follows the closing character, or null if there is none. Two quotes make one. */
static const char *take_value(const struct head *head, struct buffer *value)
{
    int depth = 0;

    for (const char *at = head->value; *at; at++) {
        if (head->closing == '\'' && at[0] == '\'' && at[1] == '\'')
            at++;
        else if (*at == head->closing && depth == 0)
            return at + 1;
        else if (head->closing == ')')
            depth += (*at == '(') - (*at == ')');
        buffer_add_byte(value,
                        (uint8_t)(head->type->letter == 'C' ? *at : toupper((unsigned char)*at)));
    }
    return NULL;
}

static bool add_address(struct coupling *coupling, const char *word, size_t length,
                        struct buffer *bytes)
{
    const struct machine *machine = coupling->objet->machine;
    const struct architecture *architecture = machine_architecture(machine);
    struct place place;

    if (!place_parse(coupling, word, &place))
        return false;
    uint64_t value = address_as_word(machine, place.address);
    if (address_names_file(machine, place.address))
        value = address_as_word(machine, address_in_file(machine, place.address));
    length = length ? length : architecture->word_size;
    if (length < sizeof value && value >> 8 * length != 0)
        return spy_refuse(coupling, "THE ADDRESS %s NEEDS OVER %zu BYTES: GIVE A GREATER LENGTH",
                          place_written(machine, place).text, length);
    while (length-- > 0)
        buffer_add_byte(bytes, (uint8_t)(value >> 8 * length));
    return true;
}

static bool add_item(struct coupling *coupling, const struct head *head, const char *text,
                     struct buffer *bytes)
{
    const struct form_type *type = head->type;

    if (head->length > type->longest)
        return spy_refuse(coupling,
                          "A CONSTANT OF TYPE %c HAS AT MOST %u BYTES: GIVE A SHORTER LENGTH",
                          type->letter, type->longest);
    if (type->letter == 'A')
        return add_address(coupling, text, head->length, bytes);
    if (text[0] && type->encode(coupling, text, head->length, bytes))
        return true;
    return spy_refuse(
        coupling, "'%.40s' IS NO VALUE OF TYPE %c%s: CORRECT IT, OR GIVE A GREATER LENGTH", text,
        type->letter,
        head->length ? phrase_of(" THAT FITS %" PRIu64 " BYTES", head->length).text : "");
}

/* All but text may have several values, with commas between. An address that names a file has its
 * own. */
static bool add_items(struct coupling *coupling, const struct head *head, char *values,
                      struct buffer *bytes)
{
    const struct machine *machine = coupling->objet->machine;
    bool has_commas = head->type->letter == 'C' ||
                      (head->type->letter == 'A' &&
                       machine_architecture(machine)->address_size > sizeof(uint32_t));
    const char *commas = has_commas ? "" : ",";

    while (values && bytes->length <= LONGEST_CONSTANT)
        if (!add_item(coupling, head, strsep(&values, commas), bytes))
            return false;
    return true;
}

static bool add_copies(struct coupling *coupling, const struct head *head, struct buffer *value,
                       struct buffer *bytes)
{
    struct buffer one = {0};

    buffer_add_byte(value, '\0');
    bool added = add_items(coupling, head, (char *)value->data, &one);
    if (added && bytes->length + head->copies * one.length > LONGEST_CONSTANT)
        added = spy_refuse(coupling, "CONSTANTS MAY TAKE %d BYTES IN ALL: SHORTEN THEM",
                           LONGEST_CONSTANT);
    for (uint64_t i = 0; added && i < head->copies; i++)
        buffer_add(bytes, one.data, one.length);
    buffer_free(&one);
    return added;
}

bool constant_field_is_numeric(const struct coupling *coupling, const struct symbol *field)
{
    const struct form_type *type = field ? form_type_of(coupling, field->type) : NULL;

    return type && type->encode && !strchr("XCB", type->letter) && field->kind != SYMBOL_ABSOLUTE &&
           field->length > 0 && field->length <= type->longest;
}

bool constant_for_field(struct coupling *coupling, const struct symbol *field, const char *number,
                        struct buffer *bytes)
{
    return form_type_of(coupling, field->type)->encode(coupling, number, field->length, bytes) ||
           spy_refuse(coupling,
                      "%s IS NO NUMBER THAT FITS %s, WHICH IS %cL%u: GIVE ANOTHER, OR A CONSTANT",
                      number, field->name, field->type, field->length);
}

bool request_constant(struct request *request, const struct symbol *field, struct buffer *bytes)
{
    struct coupling *coupling = request->coupling;
    const char *text = words_rest(&request->words);
    struct buffer value = {0};
    struct head head;

    if (!read_head(coupling, text, &head))
        return request_bad_operand(request, words_next(&request->words),
                                   "A CONSTANT SUCH AS C'ABC', X'0A23', F'1' OR A(400)");
    if (!head.length && constant_field_is_numeric(coupling, field) &&
        field->type == head.type->letter)
        head.length = field->length;
    const char *end = take_value(&head, &value);
    bool added = false;
    if (!end)
        spy_refuse(coupling, "%.40s IS NOT CLOSED: END IT WITH %c", text, head.closing);
    else if (*end && !strchr(" \t,", *end))
        spy_refuse(coupling, "%.20s FOLLOWS THE CONSTANT: WITHIN ONE, DOUBLE EACH QUOTE", end);
    else
        added = add_copies(coupling, &head, &value, bytes);
    buffer_free(&value);
    if (added)
        request->words = words_of(end + (*end == ','));
    return added;
}

static bool take_exponent(const char *at, struct decimal *number)
{
    bool negative = *at == '-';
    uint64_t exponent;

    if (!word_decimal(at + (*at == '-' || *at == '+'), NUMBER_MOST_EXPONENT, &exponent))
        return false;
    number->exponent += negative ? -(int)exponent : (int)exponent;
    return abs(number->exponent) <= NUMBER_MOST_EXPONENT;
}

bool constant_decimal(const char *text, struct decimal *number)
{
    const char *at = text + (*text == '-' || *text == '+');
    bool point = false;
    size_t digits = 0;

    *number = (struct decimal){.negative = *text == '-'};
    for (; isdigit((unsigned char)*at) || (*at == '.' && !point); at++) {
        if (*at == '.') {
            point = true;
            continue;
        }
        if (++digits > NUMBER_MOST_DIGITS)
            return false;
        if (number->count > 0 || *at != '0')
            number->digits[number->count++] = (uint8_t)(*at - '0');
        number->exponent -= point;
    }
    return digits > 0 && (*at == 'E' ? take_exponent(at + 1, number) : !*at);
}
