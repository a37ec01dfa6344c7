#include "server/spy/expression.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/form.h"
#include "server/spy/formula.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/script.h"

struct expression {
    struct formula formula;
    struct buffer text;
};

enum level {
    LEVEL_OR = 1,
    LEVEL_AND,
    LEVEL_COMPARISON,
    LEVEL_BITS,
    LEVEL_SUM,
    LEVEL_PRODUCT,
    LEVEL_SIGN,
};

/* A sign that begins another comes after it. */
static const struct sign {
    const char *text;
    enum node_kind kind;
    enum level level;
} signs[] = {
    {"OR", NODE_OR, LEVEL_OR},
    {"AND", NODE_AND, LEVEL_AND},
    {"==", NODE_EQUAL, LEVEL_COMPARISON},
    {"=", NODE_EQUAL, LEVEL_COMPARISON},
    {"EQ", NODE_EQUAL, LEVEL_COMPARISON},
    {"<>", NODE_UNEQUAL, LEVEL_COMPARISON},
    {"!=", NODE_UNEQUAL, LEVEL_COMPARISON},
    {"NE", NODE_UNEQUAL, LEVEL_COMPARISON},
    {"<=", NODE_AT_MOST, LEVEL_COMPARISON},
    {"LE", NODE_AT_MOST, LEVEL_COMPARISON},
    {">=", NODE_AT_LEAST, LEVEL_COMPARISON},
    {"GE", NODE_AT_LEAST, LEVEL_COMPARISON},
    {"<", NODE_LESS, LEVEL_COMPARISON},
    {"LT", NODE_LESS, LEVEL_COMPARISON},
    {">", NODE_GREATER, LEVEL_COMPARISON},
    {"GT", NODE_GREATER, LEVEL_COMPARISON},
    {"|", NODE_BIT_OR, LEVEL_BITS},
    {"&", NODE_BIT_AND, LEVEL_BITS},
    {"+", NODE_PLUS, LEVEL_SUM},
    {"-", NODE_MINUS, LEVEL_SUM},
    {"*", NODE_TIMES, LEVEL_PRODUCT},
    {"/", NODE_QUOTIENT, LEVEL_PRODUCT},
    {"MOD", NODE_REMAINDER, LEVEL_PRODUCT},
};

struct parser {
    struct coupling *coupling;
    const struct machine *machine;
    struct formula *formula;
    const char *at;
    unsigned depth;
    bool failed;
};

static node_index parse_from(struct parser *parser, enum level level);

static node_index add_number(struct parser *parser, int64_t value)
{
    return formula_add(parser->formula, (struct node){NODE_NUMBER, .value = (uint64_t)value});
}

static node_index add_hex(struct parser *parser, uint64_t value)
{
    return add_number(parser, formula_signed(parser->machine, value));
}

static node_index add(struct parser *parser, enum node_kind kind, node_index left, node_index right)
{
    return formula_add(parser->formula, (struct node){kind, .left = left, .right = right});
}

static node_index fail(struct parser *parser, const char *wanted)
{
    const char *rest = parser->at + strspn(parser->at, " ");

    if (!parser->failed) {
        spy_refuse(parser->coupling, "IF NEEDS %s %s%.20s: SEE HELP IF", wanted,
                   *rest ? "BEFORE " : "AT THE END", rest);
    }
    parser->failed = true;
    return 0;
}

static bool in_name(char character)
{
    return isalnum((unsigned char)character) || (character && strchr("$#@_.", character));
}

static bool take(struct parser *parser, const char *text)
{
    size_t length = strlen(text);

    parser->at += strspn(parser->at, " ");
    if (strncasecmp(parser->at, text, length) != 0 ||
        (in_name(text[length - 1]) && in_name(parser->at[length])))
        return false;
    parser->at += length;
    return true;
}

/* Copies up to the closing character, and passes that. Pairs within are passed over. */
static bool take_until(struct parser *parser, char opening, char closing, char text[WORD_CAPACITY])
{
    const char *end = parser->at;

    for (int depth = 0; *end && (*end != closing || depth > 0); end++)
        depth += (*end == opening) - (*end == closing);
    if (!*end || end - parser->at >= WORD_CAPACITY)
        return false;
    snprintf(text, WORD_CAPACITY, "%.*s", (int)(end - parser->at), parser->at);
    parser->at = end + 1;
    return true;
}

/* Of the address that was added last. */
static node_index add_contents(struct parser *parser, const struct symbol *symbol,
                               const char *form_word)
{
    struct scene scene = scene_of(parser->coupling);
    struct place place;
    struct form form;

    /* A form with no length of its own is measured where the address leads now. */
    formula_place(parser->formula, &scene, &place, NULL);
    place.symbol = symbol;
    if (!form_for_place(parser->coupling, form_word, &place, &form) ||
        form.length > FORM_LONGEST_ITEM)
        return fail(parser, "A FORM SUCH AS F, H, XL1 OR PL3");
    return formula_add(parser->formula,
                       (struct node){NODE_CONTENTS,
                                     .left = (node_index)(parser->formula->count - 1),
                                     .form = form.type, .value = form.length});
}

/* [address form] is what is there, and A(address) the address itself. */
static node_index parse_storage(struct parser *parser, char opening, char closing)
{
    char text[WORD_CAPACITY];
    const struct symbol *symbol;

    if (!take_until(parser, opening, closing, text))
        return fail(parser, closing == ']' ? "A CLOSING ]" : "A CLOSING )");
    struct words words = words_of(text);
    const char *word = words_next(&words);
    if (!word)
        return fail(parser, "AN ADDRESS");
    if (!formula_add_address(parser->formula, parser->coupling, word, &symbol)) {
        parser->failed = true;
        return 0;
    }
    if (closing == ']')
        return add_contents(parser, symbol, words_next(&words));
    return add(parser, NODE_ADDRESS_OF, (node_index)(parser->formula->count - 1), 0);
}

static node_index parse_quoted(struct parser *parser, char type)
{
    struct buffer encoded = {0};
    char text[WORD_CAPACITY];
    uint64_t bits = 0;
    int64_t value = 0;

    if (!take_until(parser, '\0', '\'', text))
        return fail(parser, "A CLOSING QUOTE");
    if (type == 'X')
        return word_hex(text, UINT64_MAX, &bits) ? add_hex(parser, bits)
                                                 : fail(parser, "HEX DIGITS BEFORE");
    bool fits = codepage_encode(vm_codepage(parser->coupling->objet), text, &encoded) &&
                encoded.length > 0 &&
                form_integer(parser->coupling, 'C', encoded.data, encoded.length, &value);
    buffer_free(&encoded);
    return fits ? add_hex(parser, (uint64_t)value) : fail(parser, "1 TO 8 CHARACTERS BEFORE");
}

static node_index of_number(struct parser *parser, const char *word)
{
    uint64_t value;

    if (word[0] != '0' && word_decimal(word, INT64_MAX, &value))
        return add_number(parser, (int64_t)value);
    if (word[0] == '0' && word_hex(word[1] == 'X' ? word + 2 : word, UINT64_MAX, &value))
        return add_hex(parser, value);
    parser->at -= strlen(word);
    return fail(parser, "A DECIMAL NUMBER, OR HEX THAT STARTS WITH 0,");
}

static node_index of_symbol(struct parser *parser, const char *word)
{
    const struct symbol *symbol = place_symbol(parser->coupling, word);

    if (!symbol) {
        parser->failed = true;
        return 0;
    }
    if (symbol->kind == SYMBOL_ABSOLUTE)
        return add_number(parser, (int64_t)address_as_word(parser->machine, symbol->value));
    struct place place = place_in(parser->machine, symbol->value, symbol->virtual);
    node_index address =
        formula_add(parser->formula,
                    (struct node){NODE_ADDRESS, .value = place.address, .virtual = place.virtual});
    if (symbol->kind == SYMBOL_LABEL && symbol->type != 'I')
        return add_contents(parser, symbol, NULL);
    return add(parser, NODE_ADDRESS_OF, address, 0);
}

static node_index of_word(struct parser *parser, const char *word)
{
    bool defined = symbols_find(parser->coupling->objet->symbols, NULL, word, NULL);
    struct node node;

    if (formula_register(parser->coupling, word, &node) &&
        (!defined ||
         (word[0] != '$' && register_set_at(parser->machine, node.set)->role == ROLE_GENERAL)))
        return formula_add(parser->formula, node);
    if (isdigit((unsigned char)word[0]))
        return of_number(parser, word);
    if (strcmp(word, "HITS") == 0)
        return add(parser, NODE_HITS, 0, 0);
    if (strcmp(word, "COUNT") == 0 && !defined)
        return add(parser, NODE_COUNT, 0, 0);
    if (strcmp(word, "CC") == 0)
        return add(parser, NODE_CONDITION_CODE, 0, 0);
    if (strcmp(word, "PC") == 0)
        return add(parser, NODE_ADDRESS_OF, add(parser, NODE_HERE, 0, 0), 0);
    return of_symbol(parser, word);
}

static node_index parse_word(struct parser *parser)
{
    char word[WORD_CAPACITY];
    size_t length = 0;

    while (in_name(*parser->at) && length + 2 < sizeof word)
        word[length++] = (char)toupper((unsigned char)*parser->at++);
    if (length == 0)
        return fail(parser, "A NUMBER, A REGISTER, A NAME OR [ADDRESS]");
    if (*parser->at == '\'' && isdigit((unsigned char)word[length - 1]))
        word[length++] = *parser->at++;
    word[length] = '\0';
    return of_word(parser, word);
}

static node_index parse_operand(struct parser *parser)
{
    if (take(parser, "(")) {
        node_index inner = parse_from(parser, LEVEL_OR);
        return take(parser, ")") ? inner : fail(parser, "A CLOSING )");
    }
    if (take(parser, "-")) {
        node_index zero = add_number(parser, 0);
        return add(parser, NODE_MINUS, zero, parse_from(parser, LEVEL_SIGN));
    }
    if (take(parser, "NOT")) {
        node_index zero = add_number(parser, 0);
        return add(parser, NODE_EQUAL, zero, parse_from(parser, LEVEL_COMPARISON));
    }
    if (take(parser, "["))
        return parse_storage(parser, '[', ']');
    if (take(parser, "A("))
        return parse_storage(parser, '(', ')');
    if (take(parser, "X'") || take(parser, "C'"))
        return parse_quoted(parser, (char)toupper((unsigned char)parser->at[-2]));
    return parse_word(parser);
}

static const struct sign *take_sign(struct parser *parser, enum level level)
{
    struct parser ahead = *parser;

    /* These are requests, and not products. */
    if (take(&ahead, "*X ") || take(&ahead, "*GPR "))
        return NULL;
    for (size_t i = 0; i < COUNT_OF(signs); i++)
        if (signs[i].level >= level && take(parser, signs[i].text))
            return &signs[i];
    return NULL;
}

static node_index parse_from(struct parser *parser, enum level level)
{
    const struct sign *sign;

    if (++parser->depth > MOST_FORMULA_DEPTH)
        return fail(parser, "FEWER LEVELS OF PARENTHESES");
    node_index left = parse_operand(parser);
    while (!parser->failed && (sign = take_sign(parser, level)))
        left = add(parser, sign->kind, left, parse_from(parser, sign->level + 1));
    parser->depth--;
    return parser->formula->count > MOST_FORMULA_NODES ? fail(parser, "A SHORTER EXPRESSION")
                                                       : left;
}

struct scene scene_of(const struct coupling *coupling)
{
    return (struct scene){coupling, coupling->objet->machine, coupling->hits,
                          coupling->trace.count};
}

static void add_in_capitals(struct buffer *out, const char *from, const char *end)
{
    bool quoted = false;

    while (end > from && end[-1] == ' ')
        end--;
    for (const char *at = from; at < end; at++) {
        if (*at == '\'')
            quoted = !quoted && quote_opens(from, at);
        buffer_add_byte(out, (uint8_t)(quoted ? *at : toupper((unsigned char)*at)));
    }
}

struct expression *expression_parse(struct coupling *coupling, const char **text)
{
    struct expression *expression = memory_new(1, sizeof *expression);
    const char *start = *text + strspn(*text, " ");
    struct parser parser = {coupling, coupling->objet->machine, &expression->formula, .at = start};

    parse_from(&parser, LEVEL_OR);
    if (parser.failed) {
        expression_free(expression);
        return NULL;
    }
    add_in_capitals(&expression->text, start, parser.at);
    *text = parser.at + strspn(parser.at, " ");
    return expression;
}

struct expression *expression_copy(const struct expression *expression)
{
    struct expression *copy = expression ? memory_new(1, sizeof *copy) : NULL;

    for (size_t i = 0; copy && i < expression->formula.count; i++)
        formula_add(&copy->formula, expression->formula.nodes[i]);
    if (copy)
        buffer_add_text(&copy->text, expression_text(expression));
    return copy;
}

void expression_free(struct expression *expression)
{
    if (!expression)
        return;
    formula_free(&expression->formula);
    buffer_free(&expression->text);
    memory_free(expression);
}

const char *expression_text(const struct expression *expression)
{
    return buffer_text(&expression->text);
}

bool expression_counts(const struct expression *expression)
{
    for (size_t i = 0; i < expression->formula.count; i++) {
        enum node_kind kind = expression->formula.nodes[i].kind;
        if (kind == NODE_HITS || kind == NODE_COUNT)
            return true;
    }
    return false;
}

bool expression_value(const struct expression *expression, const struct scene *scene,
                      int64_t *value, struct error *why)
{
    return formula_number(&expression->formula, scene, value, why);
}

void expression_state(const struct coupling *coupling, struct expression **expression,
                      struct state *state)
{
    bool present = state_integer(state, *expression != NULL, 1);

    if (state->loading) {
        expression_free(*expression);
        *expression = present ? memory_new(1, sizeof **expression) : NULL;
    }
    if (!*expression)
        return;
    struct formula *formula = &(*expression)->formula;
    state_buffer(state, &(*expression)->text);
    formula_state(formula, coupling, state);
    if (state->loading &&
        !(state_sound(state) &&
          state_require(state, formula->nodes[formula->count - 1].kind >= NODE_NUMBER))) {
        expression_free(*expression);
        *expression = NULL;
    }
}

/* Passes one expression. If `*holds`, evaluates it too, and leaves the result there. */
static bool take_condition(struct parser *parser, bool *holds)
{
    struct expression *expression = expression_parse(parser->coupling, &parser->at);
    struct scene scene = scene_of(parser->coupling);
    int64_t value = 0;
    struct error why;

    if (!expression)
        return false;
    bool known = !*holds || expression_value(expression, &scene, &value, &why);
    expression_free(expression);
    if (!known && strcmp(why.message, DIVISOR_IS_ZERO) == 0)
        fail(parser, "A DIVISOR THAT IS NOT ZERO");
    else if (!known)
        spy_refuse(parser->coupling, "%s", why.message);
    *holds = value != 0;
    return known;
}

void request_if(struct request *request)
{
    struct parser parser = {request->coupling, request->machine, .at = words_rest(&request->words)};
    bool holds = true;

    do {
        if (!take_condition(&parser, &holds))
            return;
        take(&parser, "THEN");
    } while (take(&parser, "IF"));

    if (!*parser.at) {
        fail(&parser, "A REQUEST");
    } else if (holds) {
        script_echo(request->coupling);
        request_execute(request->coupling, parser.at);
    }
}
