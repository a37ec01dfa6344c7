/*
 * Reads an address into a formula. An address is terms joined by + and -. A register in
 * parentheses is the base of all that stands before it, and suffixes may follow any term.
 */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "server/spy/formula.h"
#include "server/spy/names.h"

struct reading {
    struct coupling *coupling;
    const struct machine *machine;
    struct formula *formula;
    const char *word;
    const char *at;
};

/* The terms of the whole address, or those within one pair of brackets. */
struct sum {
    node_index node;
    unsigned terms;
    const struct symbol *symbol; /* if a name stands alone */
    bool anchored;               /* a term is an address by itself, so no origin is added */
    bool based;
    bool absolute;
    bool relative;
    bool virtual;
};

static bool is_numbered(const char *word, const char *start, const struct register_set *set,
                        unsigned *number)
{
    size_t length = strlen(start);

    return strncmp(word, start, length) == 0 && isdigit((unsigned char)word[length]) &&
           !strpbrk(word + length, "ABCDEF") && register_number_read(set, word + length, number) &&
           register_set_has(set, *number);
}

static bool names_register(const char *word, const struct register_set *set, unsigned *number)
{
    if (set->first == set->last) {
        *number = set->first;
        return strcmp(word, set->name) == 0;
    }
    return (set->prefix[0] && is_numbered(word, set->prefix, set, number)) ||
           is_numbered(word, set->name, set, number) ||
           (strchr(word, '\'') && is_numbered(word, "", set, number));
}

bool formula_register(const struct coupling *coupling, const char *word, struct node *node)
{
    const struct machine *machine = coupling->objet->machine;
    const struct register_set *row;
    unsigned number;
    uint64_t value;
    bool is_hex = word_hex(word, UINT64_MAX, &value); /* F0 is likelier a slip than FPR 0 */

    word += word[0] == '$'; /* which tells $B3 from the address B3 */
    for (unsigned set = 0; (row = register_set_at(machine, set)); set++) {
        if (register_set_is_numbered(row) && machine_has_registers(machine, set) &&
            (row->role == ROLE_GENERAL || !is_hex) && names_register(word, row, &number)) {
            *node = (struct node){NODE_REGISTER, .set = (uint8_t)set, .number = (uint8_t)number};
            return true;
        }
    }
    return false;
}

static node_index add(struct reading *reading, struct node node)
{
    return formula_add(reading->formula, node);
}

static node_index add_constant(struct reading *reading, uint64_t address, bool virtual)
{
    virtual |= address_names_file(reading->machine, address);
    return add(reading, (struct node){NODE_ADDRESS, .value = address, .virtual = virtual});
}

/* In MAIN.A the letter is no suffix, if MAIN is a program that defines it. */
static bool ends_in_qualified_name(const struct symbols *symbols, const char *text, const char *dot)
{
    char section[WORD_CAPACITY];

    snprintf(section, sizeof section, "%.*s", (int)(dot - text), text);
    const char *program = symbols_program(symbols, section);
    return program && symbols_find(symbols, program, dot + 1, NULL);
}

/* Takes them off the end of the text. True if .S is among them. */
static bool take_suffixes(const struct reading *reading, char *text, struct sum *sum)
{
    bool symbolic = false;
    char *dot;

    while ((dot = strrchr(text, '.')) && dot[1] && !dot[2] && strchr("ARSV", dot[1]) &&
           !ends_in_qualified_name(reading->coupling->objet->symbols, text, dot)) {
        sum->absolute |= dot[1] == 'A';
        sum->relative |= dot[1] == 'R';
        sum->virtual |= dot[1] == 'V';
        symbolic |= dot[1] == 'S';
        *dot = '\0';
    }
    return symbolic;
}

static void take_text(struct reading *reading, char text[WORD_CAPACITY])
{
    size_t length = strcspn(reading->at, "+-()[]");

    snprintf(text, WORD_CAPACITY, "%.*s", (int)length, reading->at);
    reading->at += length;
}

static bool refuse_spelling(const struct reading *reading)
{
    return spy_refuse(reading->coupling,
                      "%s IS NO ADDRESS: WRITE IT AS IN 400+1C, 8(13) OR [[400]+4]", reading->word);
}

/* After a bracket or a parenthesis. */
static bool take_suffixes_alone(struct reading *reading, struct sum *sum)
{
    char text[WORD_CAPACITY];

    take_text(reading, text);
    take_suffixes(reading, text, sum);
    return !text[0] || refuse_spelling(reading);
}

/* The user's own R3 goes first, unless it only stands for the register's number. */
static bool is_register(const struct reading *reading, const char *term, struct node *node)
{
    if (!formula_register(reading->coupling, term, node) ||
        register_set_at(reading->machine, node->set)->role == ROLE_FLOATING)
        return false;
    const struct symbol *symbol = symbols_find(reading->coupling->objet->symbols, NULL, term, NULL);
    const struct register_set *set = register_set_at(reading->machine, node->set);
    return !symbol || (symbol->kind == SYMBOL_ABSOLUTE &&
                       symbol->value == (set->pairs ? node->number / 2U : node->number));
}

/* On a machine whose addresses name files: DATA,TAB or DATA,3.08. */
static bool read_in_file(struct reading *reading, const char *term, struct sum *sum,
                         node_index *node)
{
    const char *within = strchr(term, ',') + 1;
    struct phrase name = phrase_of("%.*s", (int)(within - 1 - term), term);
    const struct symbol *file =
        symbols_find(reading->coupling->objet->symbols, NULL, name.text, NULL);
    uint64_t local = 0;
    bool virtual = false;

    if (!file && name.text[0] && !isdigit((unsigned char)name.text[0]))
        return place_symbol(reading->coupling, name.text) != NULL; /* which refuses it */
    if (file && file->kind == SYMBOL_SECTION && isalpha((unsigned char)*within)) {
        sum->symbol = place_symbol(reading->coupling, phrase_of("%s.%s", name.text, within).text);
        if (sum->symbol)
            *node = add_constant(reading, sum->symbol->value, sum->symbol->virtual);
        return sum->symbol != NULL;
    }
    if (!file || file->kind != SYMBOL_SECTION ||
        !address_read(reading->machine, within, &local, &virtual) || virtual ||
        address_in_file(reading->machine, local) != local)
        return spy_refuse(reading->coupling,
                          "%s IS NO ADDRESS: GIVE A FILE, A COMMA, AND A PLACE IN IT. SEE HELP X",
                          term);
    *node = add_constant(
        reading, file->value - address_in_file(reading->machine, file->value) + local, true);
    return true;
}

static bool read_name(struct reading *reading, const char *term, bool symbolic, struct sum *sum,
                      node_index *node)
{
    struct coupling *coupling = reading->coupling;
    struct node based;
    struct place line;

    if (strcmp(term, "*") == 0) {
        *node = add(reading, (struct node){.kind = NODE_HERE});
    } else if (term[0] == ':') {
        if (!names_line(coupling, term + 1, &line))
            return false;
        *node = add_constant(reading, line.address, line.virtual);
    } else if (!symbolic && is_register(reading, term, &based)) {
        based.kind = NODE_BASED;
        based.left = add_constant(reading, 0, false);
        *node = add(reading, based);
    } else if (strchr(term, ',') &&
               address_names_file(reading->machine, machine_status(reading->machine).address)) {
        return read_in_file(reading, term, sum, node);
    } else if (!term[0]) {
        return spy_refuse(coupling, "AN ADDRESS LACKS A TERM: WRITE IT AS IN 400+1C, *-4 OR 0(3)");
    } else if (isdigit((unsigned char)term[0]) && !strchr(term, '.')) {
        return spy_refuse(coupling, "%s IS NO ADDRESS: TYPE UP TO 8 HEX DIGITS, OR A NAME", term);
    } else {
        sum->symbol = place_symbol(coupling, term);
        if (!sum->symbol)
            return false;
        *node = add_constant(reading, sum->symbol->value, sum->symbol->virtual);
    }
    return true;
}

/* In FACE+4.S, the suffix at the end of the sum is for its first term. */
static bool sum_ends_in_s(const struct reading *reading, const char *first)
{
    char rest[WORD_CAPACITY];
    struct sum ignored = {0};

    snprintf(rest, sizeof rest, "%.*s", (int)strcspn(reading->at, "[]"), reading->at);
    return take_suffixes(reading, rest, &ignored) &&
           symbols_find(reading->coupling->objet->symbols, NULL, first, NULL);
}

static bool read_plain_term(struct reading *reading, struct sum *sum, node_index *node)
{
    char term[WORD_CAPACITY];
    uint64_t number;
    bool virtual;

    take_text(reading, term);
    bool symbolic = take_suffixes(reading, term, sum);
    bool known = symbols_find(reading->coupling->objet->symbols, NULL, term, NULL);
    if (sum->terms == 0)
        symbolic |= sum_ends_in_s(reading, term);
    else
        symbolic &= known;
    if (symbolic || !address_read(reading->machine, term, &number, &virtual)) {
        sum->anchored = true;
        return read_name(reading, term, symbolic, sum, node);
    }
    if (known)
        spy_say(reading->coupling, "%s IS TAKEN AS HEXADECIMAL: THE SYMBOL IS %s.S", term, term);
    sum->anchored |= virtual;
    *node = add_constant(reading, number, virtual);
    return true;
}

static bool read_sum(struct reading *reading, struct sum *sum);

static bool read_term(struct reading *reading, struct sum *sum, node_index *node)
{
    struct sum inner = {0};

    if (*reading->at != '[')
        return read_plain_term(reading, sum, node);
    reading->at++;
    if (!read_sum(reading, &inner))
        return false;
    if (*reading->at != ']')
        return spy_refuse(reading->coupling, "%s LACKS A CLOSING ]: LEAVE NO BLANK IN AN ADDRESS",
                          reading->word);
    reading->at++;
    sum->anchored = true;
    *node = add(reading, (struct node){NODE_POINTER, .left = inner.node});
    return take_suffixes_alone(reading, sum);
}

/* 13, R13, or a name that was equated to 13. */
static bool base_named(const struct reading *reading, const struct register_set *set,
                       const char *name, unsigned *number)
{
    const struct symbol *symbol = symbols_find(reading->coupling->objet->symbols, NULL, name, NULL);

    return (register_named(set, name, number) ||
            (symbol && symbol->kind == SYMBOL_ABSOLUTE &&
             register_named(set, phrase_of("%" PRIu64, symbol->value).text, number))) &&
           register_set_has(set, *number);
}

static bool read_base(struct reading *reading, struct sum *sum)
{
    unsigned set = machine_architecture(reading->machine)->base_registers;
    char name[WORD_CAPACITY];
    unsigned number;

    reading->at += reading->at[1] == ',' ? 2 : 1; /* as in 8(,13), with no index */
    take_text(reading, name);
    if (*reading->at != ')' ||
        !base_named(reading, register_set_at(reading->machine, set), name, &number))
        return spy_refuse(reading->coupling,
                          "%s IS NO ADDRESS: PUT ONE BASE REGISTER IN THE PARENTHESES, AS IN 8(3)",
                          reading->word);
    reading->at++;
    sum->based = true;
    sum->node = add(reading, (struct node){NODE_BASED, .left = sum->node, .set = (uint8_t)set,
                                           .number = (uint8_t)number});
    return take_suffixes_alone(reading, sum);
}

static bool read_terms(struct reading *reading, struct sum *sum)
{
    for (char sign = '+';; sign = *reading->at++) {
        node_index term = 0;

        if (!read_term(reading, sum, &term))
            return false;
        if (sum->terms++ > 0) {
            term = add(reading, (struct node){sign == '+' ? NODE_AFTER : NODE_BEFORE,
                                              .left = sum->node, .right = term});
            sum->symbol = NULL;
        }
        sum->node = term;
        if (*reading->at == '(' && !read_base(reading, sum))
            return false;
        if (*reading->at != '+' && *reading->at != '-')
            return true;
    }
}

static bool refuse_dummy(struct coupling *coupling, const struct symbol *symbol)
{
    if (symbol->kind == SYMBOL_FIELD)
        return spy_refuse(coupling, "%s LIES IN THE DSECT %s: NAME ITS BASE REGISTER, AS IN %s(3)",
                          symbol->name, symbol->section, symbol->name);
    return spy_refuse(coupling, "%s IS A DSECT: LAY IT OVER AN ADDRESS, AS IN X 2000 %s",
                      symbol->name, symbol->name);
}

static bool read_sum(struct reading *reading, struct sum *sum)
{
    struct coupling *coupling = reading->coupling;
    const struct model *model = machine_configuration(reading->machine)->model;

    if (!read_terms(reading, sum))
        return false;
    if (!sum->based && sum->symbol &&
        (sum->symbol->kind == SYMBOL_FIELD || sum->symbol->kind == SYMBOL_DSECT))
        return refuse_dummy(coupling, sum->symbol);
    if (sum->virtual && !model->translates)
        return spy_refuse(coupling, "A MODEL %s HAS NO VIRTUAL ADDRESSES: LEAVE OUT .V",
                          model->name);
    if (coupling->origin && !sum->based && (sum->relative || (!sum->absolute && !sum->anchored))) {
        node_index origin = add_constant(reading, coupling->origin, false);
        sum->node = add(reading, (struct node){NODE_AFTER, .left = sum->node, .right = origin});
    }
    if (sum->virtual || sum->absolute)
        sum->node = add(reading,
                        (struct node){NODE_IN_STORAGE, .left = sum->node, .virtual = sum->virtual});
    return true;
}

bool formula_add_address(struct formula *formula, struct coupling *coupling, const char *word,
                         const struct symbol **symbol)
{
    struct reading reading = {coupling, coupling->objet->machine, formula, word, word};
    struct sum sum = {0};
    bool read = read_sum(&reading, &sum) && (!*reading.at || refuse_spelling(&reading));

    *symbol = sum.symbol;
    return read;
}
