/*
 * IF and its expressions. An expression ends at the first word that cannot continue it, and the
 * request begins there. Values are signed and of 64 bits; what is true is 1.
 */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/form.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/script.h"

enum {
    MOST_PARENTHESES = 32,
};

enum operation {
    OR,
    AND,
    EQUAL,
    UNEQUAL,
    LESS,
    GREATER,
    AT_MOST,
    AT_LEAST,
    BIT_OR,
    BIT_AND,
    PLUS,
    MINUS,
    TIMES,
    QUOTIENT,
    REMAINDER,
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
    enum operation operation;
    enum level level;
} signs[] = {
    {"OR", OR, LEVEL_OR},
    {"AND", AND, LEVEL_AND},
    {"==", EQUAL, LEVEL_COMPARISON},
    {"=", EQUAL, LEVEL_COMPARISON},
    {"EQ", EQUAL, LEVEL_COMPARISON},
    {"<>", UNEQUAL, LEVEL_COMPARISON},
    {"!=", UNEQUAL, LEVEL_COMPARISON},
    {"NE", UNEQUAL, LEVEL_COMPARISON},
    {"<=", AT_MOST, LEVEL_COMPARISON},
    {"LE", AT_MOST, LEVEL_COMPARISON},
    {">=", AT_LEAST, LEVEL_COMPARISON},
    {"GE", AT_LEAST, LEVEL_COMPARISON},
    {"<", LESS, LEVEL_COMPARISON},
    {"LT", LESS, LEVEL_COMPARISON},
    {">", GREATER, LEVEL_COMPARISON},
    {"GT", GREATER, LEVEL_COMPARISON},
    {"|", BIT_OR, LEVEL_BITS},
    {"&", BIT_AND, LEVEL_BITS},
    {"+", PLUS, LEVEL_SUM},
    {"-", MINUS, LEVEL_SUM},
    {"*", TIMES, LEVEL_PRODUCT},
    {"/", QUOTIENT, LEVEL_PRODUCT},
    {"MOD", REMAINDER, LEVEL_PRODUCT},
};

struct parser {
    struct coupling *coupling;
    const struct machine *machine;
    const char *at;
    unsigned depth;
    bool idle; /* AND or OR has decided already: storage is not looked at */
    bool failed;
};

static int64_t parse_from(struct parser *parser, enum level level);

static int64_t fail(struct parser *parser, const char *wanted)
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

/* Copies up to the closing character, and passes that. */
static bool take_until(struct parser *parser, char closing, char text[WORD_CAPACITY])
{
    const char *end = strchr(parser->at, closing);

    if (!end || end - parser->at >= WORD_CAPACITY)
        return false;
    snprintf(text, WORD_CAPACITY, "%.*s", (int)(end - parser->at), parser->at);
    parser->at = end + 1;
    return true;
}

/* Words are signed, as the registers are, so that FFFFFFFF is equal to -1. */
static int64_t of_hex(const struct parser *parser, uint64_t value)
{
    unsigned bits = 8 * machine_architecture(parser->machine)->word_size;

    return value >> bits == 0 ? signed_in(value, bits) : (int64_t)value;
}

static int64_t of_address(const struct parser *parser, uint64_t address)
{
    return (int64_t)address_as_word(parser->machine, address);
}

static int64_t contents(struct parser *parser, struct place place, const char *form_word)
{
    uint8_t bytes[FORM_LONGEST_ITEM];
    struct form form;
    int64_t value = 0;

    if (!form_for_place(parser->coupling, form_word, &place, &form) || form.length > sizeof bytes)
        return fail(parser, "A FORM SUCH AS F, H, XL1 OR PL3");
    if (parser->idle)
        return 0;
    parser->failed = !place_check(parser->coupling, place, form.length) ||
                     !place_read(parser->machine, place, bytes, form.length);
    if (!parser->failed && !form_integer(parser->coupling, form.type, bytes, form.length, &value)) {
        struct phrase at = address_text(parser->machine, place.address);
        size_t zeros = strspn(at.text, "0");
        spy_refuse(parser->coupling, "%cL%u AT %s HOLDS NO NUMBER: COMPARE IT AS [%s XL1]",
                   form.type, form.length, at.text,
                   at.text + zeros - (zeros > 0 && !isalnum((unsigned char)at.text[zeros])));
        parser->failed = true;
    }
    return strchr("XCAB", form.type) ? of_hex(parser, (uint64_t)value) : value;
}

/* [address form] is what is there, and A(address) the address itself. */
static int64_t parse_storage(struct parser *parser, char closing)
{
    char text[WORD_CAPACITY];
    struct place place;

    if (!take_until(parser, closing, text))
        return fail(parser, closing == ']' ? "A CLOSING ]" : "A CLOSING )");
    struct words words = words_of(text);
    const char *word = words_next(&words);
    if (!word)
        return fail(parser, "AN ADDRESS");
    if (!place_parse(parser->coupling, word, &place)) {
        parser->failed = true;
        return 0;
    }
    return closing == ']' ? contents(parser, place, words_next(&words))
                          : of_address(parser, place.address);
}

static int64_t parse_quoted(struct parser *parser, char type)
{
    struct buffer encoded = {0};
    char text[WORD_CAPACITY];
    uint64_t bits = 0;
    int64_t value = 0;

    if (!take_until(parser, '\'', text))
        return fail(parser, "A CLOSING QUOTE");
    if (type == 'X')
        return word_hex(text, UINT64_MAX, &bits) ? of_hex(parser, bits)
                                                 : fail(parser, "HEX DIGITS BEFORE");
    bool fits = codepage_encode(vm_codepage(parser->coupling->objet), text, &encoded) &&
                encoded.length > 0 &&
                form_integer(parser->coupling, 'C', encoded.data, encoded.length, &value);
    buffer_free(&encoded);
    return fits ? of_hex(parser, (uint64_t)value) : fail(parser, "1 TO 8 CHARACTERS BEFORE");
}

static int64_t of_number(struct parser *parser, const char *word)
{
    uint64_t value;

    if (word[0] != '0' && word_decimal(word, INT64_MAX, &value))
        return (int64_t)value;
    if (word[0] == '0' && word_hex(word[1] == 'X' ? word + 2 : word, UINT64_MAX, &value))
        return of_hex(parser, value);
    parser->at -= strlen(word);
    return fail(parser, "A DECIMAL NUMBER, OR HEX THAT STARTS WITH 0,");
}

static bool is_numbered(const char *word, const char *start, const struct register_set *set,
                        uint64_t *number)
{
    return strncmp(word, start, strlen(start)) == 0 &&
           word_decimal(word + strlen(start), set->last, number) && register_set_has(set, *number);
}

/* R3 or GPR3. */
static bool of_register(const struct machine *machine, const char *word, int64_t *value)
{
    const struct register_set *row;
    uint64_t number;

    for (unsigned set = 0; (row = register_set_at(machine, set)); set++) {
        if (row->role == ROLE_GENERAL && (is_numbered(word, row->prefix, row, &number) ||
                                          is_numbered(word, row->name, row, &number))) {
            *value = signed_in(machine_register(machine, set, (unsigned)number), row->bits);
            return true;
        }
    }
    return false;
}

static int64_t of_name(struct parser *parser, const char *word)
{
    int64_t value;
    struct place place;

    if (of_register(parser->machine, word, &value))
        return value;
    if (strcmp(word, "HITS") == 0)
        return (int64_t)parser->coupling->hits;
    if (strcmp(word, "COUNT") == 0 &&
        !symbols_find(parser->coupling->objet->symbols, NULL, word, NULL))
        return (int64_t)parser->coupling->trace.count;
    if (strcmp(word, "CC") == 0)
        return machine_status(parser->machine).condition;
    if (strcmp(word, "PC") == 0)
        return of_address(parser, machine_status(parser->machine).address);
    place = (struct place){.symbol = place_symbol(parser->coupling, word)};
    if (!place.symbol) {
        parser->failed = true;
        return 0;
    }
    place.address = place.symbol->value;
    bool is_data = place.symbol->kind == SYMBOL_LABEL && place.symbol->type != 'I';
    return is_data ? contents(parser, place, NULL) : of_address(parser, place.address);
}

static int64_t parse_word(struct parser *parser)
{
    char word[WORD_CAPACITY];
    size_t length = 0;

    while (in_name(*parser->at) && length + 1 < sizeof word)
        word[length++] = (char)toupper((unsigned char)*parser->at++);
    word[length] = '\0';
    if (length == 0)
        return fail(parser, "A NUMBER, A REGISTER, A NAME OR [ADDRESS]");
    return isdigit((unsigned char)word[0]) ? of_number(parser, word) : of_name(parser, word);
}

static int64_t parse_operand(struct parser *parser)
{
    if (take(parser, "(")) {
        int64_t value = parse_from(parser, LEVEL_OR);
        return take(parser, ")") ? value : fail(parser, "A CLOSING )");
    }
    if (take(parser, "-"))
        return (int64_t) - (uint64_t)parse_from(parser, LEVEL_SIGN);
    if (take(parser, "NOT"))
        return !parse_from(parser, LEVEL_COMPARISON);
    if (take(parser, "[") || take(parser, "A("))
        return parse_storage(parser, parser->at[-1] == '[' ? ']' : ')');
    if (take(parser, "X'") || take(parser, "C'"))
        return parse_quoted(parser, (char)toupper((unsigned char)parser->at[-2]));
    return parse_word(parser);
}

static int64_t divide(struct parser *parser, enum operation operation, int64_t a, int64_t b)
{
    if (b == 0)
        return parser->idle ? 0 : fail(parser, "A DIVISOR THAT IS NOT ZERO");
    if (b == -1)
        return operation == QUOTIENT ? (int64_t) - (uint64_t)a : 0;
    return operation == QUOTIENT ? a / b : a % b;
}

static int64_t apply(struct parser *parser, enum operation operation, int64_t a, int64_t b)
{
    const int64_t results[] = {
        [OR] = a || b,
        [AND] = a && b,
        [EQUAL] = a == b,
        [UNEQUAL] = a != b,
        [LESS] = (a < b),
        [GREATER] = (a > b),
        [AT_MOST] = a <= b,
        [AT_LEAST] = a >= b,
        [BIT_OR] = a | b,
        [BIT_AND] = a & b,
        [PLUS] = (int64_t)((uint64_t)a + (uint64_t)b),
        [MINUS] = (int64_t)((uint64_t)a - (uint64_t)b),
        [TIMES] = (int64_t)((uint64_t)a * (uint64_t)b),
    };

    return operation < QUOTIENT ? results[operation] : divide(parser, operation, a, b);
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

static int64_t parse_from(struct parser *parser, enum level level)
{
    const struct sign *sign;

    if (++parser->depth > MOST_PARENTHESES)
        return fail(parser, "FEWER LEVELS OF PARENTHESES");
    int64_t value = parse_operand(parser);
    while (!parser->failed && (sign = take_sign(parser, level))) {
        bool was_idle = parser->idle;
        parser->idle |= (sign->operation == AND && !value) || (sign->operation == OR && value);
        int64_t right = parse_from(parser, sign->level + 1);
        parser->idle = was_idle;
        value = parser->failed ? 0 : apply(parser, sign->operation, value, right);
    }
    parser->depth--;
    return value;
}

void request_if(struct request *request)
{
    struct parser parser = {request->coupling, request->machine, .at = words_rest(&request->words)};
    bool holds = true;

    do {
        parser.idle = !holds;
        holds &= parse_from(&parser, LEVEL_OR) != 0;
        take(&parser, "THEN");
    } while (!parser.failed && take(&parser, "IF"));

    if (!parser.failed && !*parser.at)
        fail(&parser, "A REQUEST");
    if (!parser.failed && holds) {
        script_echo(request->coupling);
        request_execute(request->coupling, parser.at);
    }
}
