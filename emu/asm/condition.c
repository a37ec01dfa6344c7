/* The arithmetic, logical and character expressions of conditional assembly. */
#include <string.h>
#include <strings.h>

#include "emu/asm/character.h"
#include "emu/asm/expression.h"
#include "emu/asm/lookahead.h"
#include "emu/asm/macro.h"
#include "emu/asm/scan.h"

enum order {
    LESS = 1,
    EQUAL = 2,
    GREATER = 4,
};

void asm_set_number(struct operand *operand, int32_t number)
{
    operand->is_text = operand->is_type = operand->is_bit = false;
    operand->number = number;
    operand->truth = number != 0;
}

static void skip_blanks(struct assembly *as)
{
    as->at += strspn(as->at, " ");
}

static bool accept_word(struct assembly *as, const char *word)
{
    skip_blanks(as);
    size_t length = strlen(word);
    if (asm_upper(*as->at) != *word || strncasecmp(as->at, word, length) != 0 ||
        asm_is_alphanumeric(as->at[length]))
        return false;
    as->at += length;
    return true;
}

bool asm_append(struct assembly *as, struct operand *operand, const void *text, size_t length)
{
    if (length > ASM_MOST_STRING - operand->length)
        return asm_error(as, as->at, "a string may have %d characters at most", ASM_MOST_STRING);
    memcpy(operand->text + operand->length, text, length);
    operand->length += length;
    operand->text[operand->length] = '\0';
    return asm_spend(as, length);
}

/* Two quotes stand for one, but two ampersands stay two. */
static bool take_quoted(struct assembly *as, struct buffer *out)
{
    const char *quote = as->at++;
    while (out->length <= ASM_MOST_STATEMENT) {
        if (!*as->at)
            return asm_error(as, quote, "this quote is never closed");
        if (asm_starts_variable(as->at)) {
            if (!asm_substitute_variable(as, out))
                return false;
            continue;
        }
        if (asm_accept(as, '\'') && *as->at != '\'')
            return true;
        size_t length = as->at[0] == '&' && as->at[1] == '&' ? 2 : 1;
        buffer_add(out, as->at, length);
        as->at += length;
    }
    return asm_error(as, quote, "a string may have %d characters at most", ASM_MOST_STRING);
}

static bool take_substring(struct assembly *as, struct buffer *text)
{
    const char *start = as->at;
    int32_t first = 0;
    int32_t length = INT32_MAX;
    if (!asm_descend(as))
        return false;
    bool taken = asm_take_number(as, &first) && asm_expect(as, ',') &&
                 (asm_accept(as, '*') || asm_take_number(as, &length)) && asm_expect(as, ')');
    asm_ascend(as);
    if (!taken)
        return false;
    if (first < 1 || length < 0) {
        asm_report(as, ASM_WARNING, start, "there is no substring (%d,%d), so it is left empty",
                   first, length);
        first = INT32_MAX;
    }
    buffer_drop_front(text,
                      asm_skip_characters(buffer_text(text), text->length, (size_t)first - 1));
    buffer_truncate(text, asm_skip_characters(buffer_text(text), text->length, (size_t)length));
    return true;
}

static bool starts_piece(struct assembly *as, const char *text)
{
    return *text == '\'' || asm_starts_function(as, text);
}

static bool take_function_text(struct assembly *as, struct buffer *text)
{
    const char *start = as->at;
    struct operand value;
    if (!asm_take_function(as, &value))
        return false;
    if (!value.is_text)
        return asm_error(as, start, "expected a string here, not a number");
    buffer_add(text, value.text, value.length);
    return true;
}

static bool take_piece(struct assembly *as, int32_t times, struct operand *operand)
{
    if (times < 0)
        return asm_error(as, as->at, "a string cannot be repeated %d times", times);
    struct buffer text = {0};
    bool taken = *as->at != '\'' ? take_function_text(as, &text)
                                 : take_quoted(as, &text) &&
                                       (!asm_accept(as, '(') || take_substring(as, &text));
    for (int32_t i = 0; taken && text.length && i < times; i++)
        taken = asm_append(as, operand, text.data, text.length);
    buffer_free(&text);
    return taken;
}

static bool take_parenthesized(struct assembly *as, struct operand *operand)
{
    if (!asm_descend(as))
        return false;
    as->at++;
    bool taken = asm_take_operand(as, operand) && asm_expect(as, ')');
    asm_ascend(as);
    return taken;
}

static bool need_number(struct assembly *as, const char *start, const struct operand *operand)
{
    return !operand->is_text ||
           asm_error(as, start + strspn(start, " "), "expected a number here, not a string");
}

/* What follows a period: a string, perhaps repeated, or a function in parentheses. */
static bool take_next_piece(struct assembly *as, struct operand *operand)
{
    if (*as->at != '(')
        return take_piece(as, 1, operand);
    struct operand inner;
    if (!take_parenthesized(as, &inner))
        return false;
    if (inner.is_text)
        return asm_append(as, operand, inner.text, inner.length);
    return starts_piece(as, as->at) ? take_piece(as, inner.number, operand)
                                    : asm_expected(as, "a string");
}

/* Strings joined by periods, each perhaps repeated or cut: (2)'AB'.'&X'(1,3).UPPER('c') */
static bool take_more_pieces(struct assembly *as, struct operand *operand)
{
    for (;;) {
        if (as->at[0] == '.' && (as->at[1] == '(' || starts_piece(as, as->at + 1)))
            as->at++;
        else if (*as->at != '\'')
            return true;
        if (!take_next_piece(as, operand))
            return false;
    }
}

static bool take_string(struct assembly *as, int32_t times, struct operand *operand)
{
    operand->is_text = true;
    operand->is_type = false;
    operand->length = 0;
    operand->text[0] = '\0';
    return take_piece(as, times, operand) && take_more_pieces(as, operand);
}

static bool absolute_symbol(struct assembly *as, const struct name *name, int32_t *number)
{
    const struct definition *definition = name->definition;
    if (!definition)
        return asm_written_value(as, name, number);
    *number = definition->value.number;
    return !definition->value.unknown && !definition->value.count;
}

static bool take_variable_as_number(struct assembly *as, struct operand *operand)
{
    const char *start = as->at;
    struct referent referent = {0};
    if (!asm_take_variable(as, &referent))
        return false;
    asm_set_number(operand, referent.number);
    operand->is_bit = referent.is_bit;
    if (!referent.is_text || !referent.length)
        return true;

    size_t length = referent.length < ASM_MOST_STRING ? referent.length : ASM_MOST_STRING;
    memcpy(operand->text, referent.text, length);
    operand->text[length] = '\0';
    if (asm_is_self_defining(as, operand->text, &operand->number) ||
        (asm_is_symbol(operand->text) &&
         absolute_symbol(as, asm_name(as, operand->text, length), &operand->number)))
        return true;
    return asm_error(as, start,
                     "this stands for %s, which is not a number\n"
                     "to compare it as text, put both sides in quotes",
                     operand->text);
}

static bool take_primary(struct assembly *as, struct operand *operand)
{
    const char *start = as->at;
    asm_set_number(operand, 0);
    if (*start == '\'')
        return take_string(as, 1, operand);
    if (*start == '&')
        return take_variable_as_number(as, operand);
    if (*start == '(') {
        if (!take_parenthesized(as, operand))
            return false;
        if (operand->is_text && *as->at != '\'')
            return take_more_pieces(as, operand);
        return !starts_piece(as, as->at) ||
               (need_number(as, start, operand) && take_string(as, operand->number, operand));
    }
    if (asm_starts_self_defining(start))
        return asm_take_self_defining(as, &operand->number);
    if (asm_starts_attribute(start))
        return asm_take_attribute(as, operand);
    if (!asm_is_letter(*start))
        return asm_expected(as, "a number, a string or a variable symbol");
    if (asm_starts_function(as, start))
        return asm_take_function(as, operand) &&
               (!operand->is_text || take_more_pieces(as, operand));
    const struct name *name = asm_take_name(as);
    return name && (absolute_symbol(as, name, &operand->number) ||
                    asm_error(as, start,
                              "%s has no absolute value at this point\n"
                              "a variable symbol starts with &, and a string is in quotes",
                              name->text));
}

static bool take_signed(struct assembly *as, struct operand *operand)
{
    skip_blanks(as);
    const char *start = as->at;
    bool negative = false;
    for (; *as->at == '+' || *as->at == '-'; as->at++)
        negative ^= *as->at == '-';
    bool is_signed = as->at != start;
    if (!take_primary(as, operand) || (is_signed && !need_number(as, start, operand)))
        return false;
    if (*start != '(')
        operand->truth = operand->number != 0;
    skip_blanks(as);
    return !negative || asm_calculate(as, start, 0, '-', operand->number, &operand->number);
}

typedef bool level(struct assembly *as, struct operand *operand);

static bool take_chain(struct assembly *as, const char *operators, level *next,
                       struct operand *operand)
{
    const char *start = as->at;
    if (!next(as, operand))
        return false;
    while (*as->at && strchr(operators, *as->at)) {
        const char *sign = as->at++;
        int32_t left = operand->number;
        if (!need_number(as, start, operand) || !next(as, operand) ||
            !need_number(as, sign + 1, operand) ||
            !asm_calculate(as, sign, left, *sign, operand->number, &operand->number))
            return false;
        asm_set_number(operand, operand->number);
    }
    return true;
}

static bool take_product(struct assembly *as, struct operand *operand)
{
    return take_chain(as, "*/", take_signed, operand);
}

static bool take_sum(struct assembly *as, struct operand *operand)
{
    return take_chain(as, "+-", take_product, operand);
}

static bool take_search(struct assembly *as, struct operand *operand)
{
    if (!take_sum(as, operand))
        return false;
    const char *word = as->at;
    bool any_character = operand->is_text && accept_word(as, "FIND");
    if (!any_character && !(operand->is_text && accept_word(as, "INDEX")))
        return true;
    struct operand wanted;
    if (!take_sum(as, &wanted))
        return false;
    if (!wanted.is_text)
        return asm_error(as, word, "this needs a string on each side");
    asm_spend(as, operand->length * wanted.length);
    asm_set_number(operand, asm_search(operand, &wanted, any_character));
    return true;
}

/* The shorter string is the lesser; those of one length go by their EBCDIC codes. */
static enum order order_of(const struct assembly *as, const struct operand *a,
                           const struct operand *b)
{
    if (!a->is_text)
        return a->number < b->number ? LESS : a->number > b->number ? GREATER : EQUAL;
    size_t a_count = asm_count_characters(a->text, a->length);
    size_t b_count = asm_count_characters(b->text, b->length);
    if (a_count != b_count)
        return a_count < b_count ? LESS : GREATER;
    if ((a->is_type || b->is_type) && !strcasecmp(a->text, b->text))
        return EQUAL;
    for (const char *in_a = a->text, *in_b = b->text; *in_a && *in_b;) {
        uint8_t x = asm_next_code(as, &in_a);
        uint8_t y = asm_next_code(as, &in_b);
        if (x != y)
            return x < y ? LESS : GREATER;
    }
    return EQUAL;
}

static bool take_relation(struct assembly *as, struct operand *operand)
{
    static const struct {
        char word[3];
        unsigned orders;
    } relations[] = {
        {"EQ", EQUAL},   {"NE", LESS | GREATER}, {"LT", LESS},
        {"GT", GREATER}, {"LE", LESS | EQUAL},   {"GE", GREATER | EQUAL},
    };
    if (!take_search(as, operand))
        return false;
    const char *word = as->at;
    for (size_t i = 0; asm_is_letter(*word) && i < COUNT_OF(relations); i++) {
        if (!accept_word(as, relations[i].word))
            continue;
        struct operand right;
        if (!take_search(as, &right))
            return false;
        if (right.is_text != operand->is_text)
            return asm_error(as, word,
                             "this compares a string with a number\n"
                             "put both sides in quotes, or neither");
        asm_set_number(operand, (order_of(as, operand, &right) & relations[i].orders) != 0);
        operand->is_bit = true;
        break;
    }
    return true;
}

static bool take_negation(struct assembly *as, struct operand *operand)
{
    unsigned nots = 0;
    while (accept_word(as, "NOT"))
        nots++;
    const char *start = as->at;
    if (!take_relation(as, operand) || (nots && !need_number(as, start, operand)))
        return false;
    if (nots % 2) {
        operand->number = operand->is_bit ? !operand->number : ~operand->number;
        operand->truth = !operand->truth;
    }
    return true;
}

static int32_t combine_bits(char initial, int32_t left, int32_t right)
{
    return initial == 'A' ? left & right : initial == 'O' ? left | right : left ^ right;
}

static bool take_logical(struct assembly *as, const char *word, level *next,
                         struct operand *operand)
{
    const char *start = as->at;
    if (!next(as, operand))
        return false;
    while (accept_word(as, word)) {
        const char *second = as->at;
        int32_t left = operand->number;
        bool left_truth = operand->truth;
        bool left_is_bit = operand->is_bit;
        if (!need_number(as, start, operand) || !next(as, operand) ||
            !need_number(as, second, operand))
            return false;
        operand->number = combine_bits(*word, left, operand->number);
        operand->truth = combine_bits(*word, left_truth, operand->truth);
        operand->is_bit &= left_is_bit;
    }
    return true;
}

static bool take_conjunction(struct assembly *as, struct operand *operand)
{
    return take_logical(as, "AND", take_negation, operand);
}

static bool take_disjunction(struct assembly *as, struct operand *operand)
{
    return take_logical(as, "OR", take_conjunction, operand);
}

static bool take_exclusion(struct assembly *as, struct operand *operand)
{
    return take_logical(as, "XOR", take_disjunction, operand);
}

/* As the instruction of that name does it. */
static bool shift(struct assembly *as, const char *word, int32_t value, int32_t *amount)
{
    bool left = asm_upper(word[1]) == 'L';
    unsigned count = (uint32_t)*amount % 64;
    int64_t wide = asm_upper(word[2]) == 'A' ? value : (int64_t)(uint32_t)value;
    *amount = (int32_t)(uint32_t)(left ? (uint64_t)wide << count : (uint64_t)(wide >> count));
    bool overflows = left && asm_upper(word[2]) == 'A' && (int64_t)*amount >> count != value;
    return !overflows || asm_error(as, word, "the result does not fit in 32 bits");
}

bool asm_take_operand(struct assembly *as, struct operand *operand)
{
    const char *start = as->at;
    if (!take_exclusion(as, operand))
        return false;
    while (asm_upper(*as->at) == 'S' && (accept_word(as, "SLA") || accept_word(as, "SLL") ||
                                         accept_word(as, "SRA") || accept_word(as, "SRL"))) {
        const char *word = as->at - strlen("SLA");
        int32_t value = operand->number;
        if (!need_number(as, start, operand) || !take_exclusion(as, operand) ||
            !need_number(as, word, operand) || !shift(as, word, value, &operand->number))
            return false;
        asm_set_number(operand, operand->number);
    }
    return true;
}

bool asm_take_truth(struct assembly *as, bool *truth)
{
    const char *start = as->at;
    struct operand operand;
    if (!asm_take_operand(as, &operand) || !need_number(as, start, &operand))
        return false;
    *truth = operand.truth;
    return true;
}

bool asm_take_number(struct assembly *as, int32_t *number)
{
    const char *start = as->at;
    struct operand operand;
    if (!asm_take_operand(as, &operand) || !need_number(as, start, &operand))
        return false;
    *number = operand.number;
    return true;
}
