#include "server/spy/place.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum {
    ANNOTATION_GAP = 3,
};

/* An address is terms joined by + and -, perhaps a register in parentheses, and suffixes. */
struct spelling {
    char text[WORD_CAPACITY];
    bool absolute;
    bool relative;
    bool symbolic;
    bool virtual;
    bool based;
    unsigned base;
};

/* In MAIN.A the letter is no suffix, if MAIN is a program that defines it. */
static bool ends_in_qualified_name(const struct symbols *symbols, const char *text, const char *dot)
{
    char section[WORD_CAPACITY];

    snprintf(section, sizeof section, "%.*s", (int)(dot - text), text);
    const char *program = symbols_program(symbols, section);
    return program && symbols_find(symbols, program, dot + 1, NULL);
}

static void take_suffixes(const struct symbols *symbols, struct spelling *spelling)
{
    char *dot;

    while ((dot = strrchr(spelling->text, '.')) && dot[1] && !dot[2] && strchr("ARSV", dot[1]) &&
           !ends_in_qualified_name(symbols, spelling->text, dot)) {
        spelling->absolute |= dot[1] == 'A';
        spelling->relative |= dot[1] == 'R';
        spelling->symbolic |= dot[1] == 'S';
        spelling->virtual |= dot[1] == 'V';
        *dot = '\0';
    }
}

static void take_base(const struct register_set *bases, struct spelling *spelling)
{
    char *open = strchr(spelling->text, '(');
    char *close = strchr(spelling->text, ')');

    if (!open || !close || close < open || close[1])
        return;
    *close = '\0';
    spelling->based =
        register_named(bases, open + 1, &spelling->base) && register_set_has(bases, spelling->base);
    *close = ')';
    if (spelling->based)
        *open = '\0';
}

static void refuse_name(struct coupling *coupling, const char *name)
{
    const struct symbols *symbols = coupling->objet->symbols;
    const char *likely = symbols_suggest(symbols, name);

    if (symbols_count(symbols) == 0) {
        spy_refuse(coupling, "%s IS NOT HEXADECIMAL, AND THE OBJET HAS NO SYMBOLS: GIVE AN ADDRESS",
                   name);
    } else if (likely) {
        spy_refuse(coupling, "THERE IS NO SYMBOL %s: DID YOU MEAN %s?", name, likely);
    } else {
        spy_refuse(coupling, "THERE IS NO SYMBOL %s: LIST SYMBOLS SHOWS THEM ALL", name);
    }
}

static const struct symbol *qualified_symbol(struct coupling *coupling, const char *name,
                                             const char *dot)
{
    char section[WORD_CAPACITY];

    snprintf(section, sizeof section, "%.*s", (int)(dot - name), name);
    const char *program = symbols_program(coupling->objet->symbols, section);
    if (!program) {
        spy_refuse(coupling, "%s IS NO ADDRESS: A DOT FOLLOWS A PROGRAM, OR LEADS A, R, S OR V",
                   name);
        return NULL;
    }
    const struct symbol *symbol = symbols_find(coupling->objet->symbols, program, dot + 1, NULL);
    if (!symbol)
        refuse_name(coupling, name);
    return symbol;
}

/* The program that SYMBOLS chose, or else the one that is running. */
static const char *current_program(const struct coupling *coupling)
{
    if (coupling->program[0])
        return coupling->program;
    uint64_t address = place_of_instruction(coupling->objet->machine).address;
    const struct symbol *near = symbols_near(coupling->objet->symbols, address);
    return near ? near->program : NULL;
}

const struct symbol *place_symbol(struct coupling *coupling, const char *name)
{
    const struct symbols *symbols = coupling->objet->symbols;
    const char *dot = strchr(name, '.');
    const char *program = current_program(coupling);
    size_t matches = 0;

    if (dot)
        return qualified_symbol(coupling, name, dot);
    const struct symbol *symbol = program ? symbols_find(symbols, program, name, NULL) : NULL;
    if (symbol)
        return symbol;
    symbol = symbols_find(symbols, NULL, name, &matches);
    if (!symbol) {
        refuse_name(coupling, name);
    } else if (matches > 1) {
        spy_refuse(coupling, "%zu PROGRAMS DEFINE %s: TYPE %s.%s, OR CHOOSE ONE WITH SYMBOLS",
                   matches, name, symbol->program, name);
        return NULL;
    }
    return symbol;
}

/* The first statement from that line of the source on, in the current program if it has one. */
static bool address_of_line(struct coupling *coupling, const char *digits, uint64_t *address)
{
    const struct symbols *symbols = coupling->objet->symbols;
    const char *program = current_program(coupling);
    const struct source_line *best = NULL;
    uint64_t number = 0;
    size_t count = 0;
    const struct source_line *lines = symbols_lines(symbols, &count);
    bool is_number = word_decimal(digits, UINT32_MAX, &number);

    for (size_t i = 0; is_number && i < count; i++) {
        if (lines[i].number < number || (best && lines[i].number >= best->number))
            continue;
        const struct symbol *near = symbols_near(symbols, lines[i].address);
        if (!program || (near && strcmp(near->program, program) == 0))
            best = &lines[i];
    }
    if (!best)
        return spy_refuse(coupling, "NO SOURCE IS KNOWN FOR LINE %s: GIVE AN ADDRESS", digits);
    *address = best->address;
    return true;
}

/* `anchored` is set by a term that is an address by itself, to which no origin is added. */
static bool evaluate_term(struct coupling *coupling, const char *term, bool symbolic,
                          struct place *place, bool *anchored)
{
    uint64_t number;
    bool virtual;

    *place = (struct place){0};
    if (!symbolic && address_read(coupling->objet->machine, term, &number, &virtual)) {
        if (symbols_find(coupling->objet->symbols, NULL, term, NULL))
            spy_say(coupling, "%s IS TAKEN AS HEXADECIMAL: THE SYMBOL IS %s.S", term, term);
        *place = (struct place){.address = number, .virtual = virtual};
        *anchored |= virtual;
        return true;
    }
    *anchored = true;
    if (strcmp(term, "*") == 0) {
        *place = place_of_instruction(coupling->objet->machine);
        return true;
    }
    if (term[0] == ':')
        return address_of_line(coupling, term + 1, &place->address);
    if (!term[0])
        return spy_refuse(coupling, "AN ADDRESS LACKS A TERM: WRITE IT AS IN 400+1C, *-4 OR 0(3)");
    if (isdigit((unsigned char)term[0]) && !strchr(term, '.'))
        return spy_refuse(coupling, "%s IS NO ADDRESS: TYPE UP TO 8 HEX DIGITS, OR A NAME", term);
    place->symbol = place_symbol(coupling, term);
    place->address = place->symbol ? place->symbol->value : 0;
    return place->symbol != NULL;
}

static bool evaluate_terms(struct coupling *coupling, struct spelling *spelling,
                           struct place *place, bool *anchored)
{
    char *term = spelling->text;
    char sign = '+';

    for (bool first = true; sign; first = false) {
        size_t length = strcspn(term, "+-");
        char next_sign = term[length];
        struct place value;

        term[length] = '\0';
        if (!evaluate_term(coupling, term, first && spelling->symbolic, &value, anchored))
            return false;
        place->address += sign == '+' ? value.address : -value.address;
        place->virtual |= value.virtual;
        place->symbol = first ? value.symbol : NULL;
        sign = next_sign;
        term += length + 1;
    }
    return true;
}

bool place_parse(struct coupling *coupling, const char *word, struct place *place)
{
    const struct machine *machine = coupling->objet->machine;
    unsigned bases = machine_architecture(machine)->base_registers;
    struct spelling spelling = {0};
    bool anchored = false;

    snprintf(spelling.text, sizeof spelling.text, "%s", word);
    take_suffixes(coupling->objet->symbols, &spelling);
    take_base(register_set_at(machine, bases), &spelling);
    *place = (struct place){0};
    if (!evaluate_terms(coupling, &spelling, place, &anchored))
        return false;
    if (spelling.based) {
        uint64_t base = machine_register(machine, bases, spelling.base);
        place->address = address_in_word(machine, address_as_word(machine, place->address) + base);
        place->virtual = machine_status(machine).translating;
    } else if (place->symbol && place->symbol->kind == SYMBOL_FIELD) {
        return spy_refuse(coupling, "%s LIES IN THE DSECT %s: NAME ITS BASE REGISTER, AS IN %s(3)",
                          place->symbol->name, place->symbol->section, place->symbol->name);
    } else if (place->symbol && place->symbol->kind == SYMBOL_DSECT) {
        return spy_refuse(coupling, "%s IS A DSECT: LAY IT OVER AN ADDRESS, AS IN X 2000 %s",
                          place->symbol->name, place->symbol->name);
    } else if (spelling.relative || (!spelling.absolute && !anchored)) {
        place->address += coupling->origin;
    }
    place->address &= address_highest(machine);
    bool negative = place->address > address_highest(machine) / 2;
    if (strchr(word, '-') && negative && !spelling.virtual && !place->virtual) {
        return spy_refuse(
            coupling,
            "%s IS A DIFFERENCE, AND BELOW ZERO: FOR A RANGE GIVE TWO ADDRESSES, OR A FORM", word);
    }
    const struct model *model = machine_configuration(machine)->model;
    if (spelling.virtual && !model->translates)
        return spy_refuse(coupling, "A MODEL %s HAS NO VIRTUAL ADDRESSES: LEAVE OUT .V",
                          model->name);
    place->virtual = spelling.virtual || (place->virtual && !spelling.absolute) ||
                     address_is_virtual(machine, place->address);
    return true;
}

bool request_place(struct request *request, struct place *place)
{
    const char *word = words_next(&request->words);

    *place = (struct place){0};
    if (!word)
        return request_bad_operand(request, NULL, "AN ADDRESS");
    return place_parse(request->coupling, word, place);
}

bool request_value(struct request *request, uint64_t *value)
{
    struct words ahead = request->words;
    const char *word = words_next(&ahead);
    struct place place;

    if (word && word[0] == '-' && word_hex(word + 1, (uint64_t)INT32_MAX + 1, value)) {
        request->words = ahead;
        *value = (uint32_t)(0 - *value);
        return true;
    }
    if (!word || !request->coupling->objet->symbols || word_hex(word, UINT64_MAX, value))
        return request_hex(request, UINT32_MAX, value);
    bool given = request_place(request, &place);
    *value = address_as_word(request->machine, place.address);
    return given;
}

bool request_place_of_code(struct request *request, struct place *place)
{
    if (!request_place(request, place) || !request_ended(request))
        return false;
    return place->address % 2 == 0 ||
           spy_refuse(request->coupling, "%s IS ODD: AN INSTRUCTION HAS AN EVEN ADDRESS",
                      address_text(request->machine, place->address).text);
}

struct place place_of_program(const struct machine *machine, uint64_t address)
{
    return (struct place){.address = address, .virtual = machine_status(machine).translating};
}

struct place place_of_instruction(const struct machine *machine)
{
    return place_of_program(machine, machine_status(machine).address);
}

struct place place_after(struct place place, uint64_t offset)
{
    return (struct place){.address = place.address + offset, .virtual = place.virtual};
}

bool place_check(struct coupling *coupling, struct place place, uint64_t length)
{
    const struct machine *machine = coupling->objet->machine;

    while (length > 0) {
        size_t piece = machine_page_part(machine, place.address, length);
        uint64_t real;

        if (!machine_locate(machine, place.address, place.virtual, &real)) {
            return spy_refuse(coupling,
                              "VIRTUAL ADDRESS %s DOES NOT TRANSLATE NOW: WAIT UNTIL ITS PAGE IS "
                              "IN, OR GIVE A REAL ADDRESS",
                              place_address(coupling, place.address).text);
        }
        if (!machine_has(machine, real, 1)) {
            return spy_refuse(
                coupling, "ADDRESS %s IS OUTSIDE THE OBJET, WHICH ENDS AT %s",
                place_address(coupling, real).text,
                place_address(coupling, machine_configuration(machine)->storage_size - 1).text);
        }
        place = place_after(place, piece);
        length -= piece;
    }
    return true;
}

bool place_check_range(struct coupling *coupling, struct place from, uint64_t last)
{
    if (last < from.address) {
        return spy_refuse(coupling, "THE RANGE ENDS BEFORE %s: GIVE THE LOWER ADDRESS FIRST",
                          place_address(coupling, from.address).text);
    }
    return place_check(coupling, from, last - from.address) &&
           place_check(coupling, place_after(from, last - from.address), 1);
}

bool place_read(const struct machine *machine, struct place place, void *bytes, size_t length)
{
    return machine_fetch(machine, place.address, place.virtual, bytes, length);
}

bool place_read_instruction(const struct machine *machine, struct place place, uint8_t *code)
{
    return instruction_fetch(machine, place.address, place.virtual, code);
}

void place_write(struct machine *machine, struct place place, const void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        size_t piece = machine_page_part(machine, place.address, length - done);
        uint64_t real;

        if (machine_locate(machine, place.address, place.virtual, &real))
            machine_write(machine, real, (const uint8_t *)bytes + done, piece);
        place = place_after(place, piece);
        done += piece;
    }
}

struct phrase place_address(const struct coupling *coupling, uint64_t address)
{
    return address_text(coupling->objet->machine, address);
}

struct phrase place_text(const struct coupling *coupling, uint64_t address, bool virtual)
{
    return phrase_of("%s%s", place_address(coupling, address).text, virtual ? ".V" : "");
}

bool place_add_name(const struct coupling *coupling, uint64_t address, struct buffer *out)
{
    const struct vm *objet = coupling->objet;
    return symbols_describe(objet->symbols, address, machine_architecture(objet->machine)->unit,
                            out);
}

void source_add(const struct source_line *source, struct buffer *line)
{
    buffer_printf(line, "%u: ", source->number);
    for (const char *at = source->text + strspn(source->text, " "); *at; at++)
        if (at[0] != ' ' || at[1] != ' ')
            buffer_add_byte(line, (uint8_t)*at);
}

void place_annotate(const struct coupling *coupling, uint64_t address, struct buffer *line)
{
    const struct symbols *symbols = coupling->objet->symbols;
    const struct source_line *source = symbols_line_at(symbols, address);

    if (symbols_near(symbols, address)) {
        buffer_fill(line, ' ', ANNOTATION_GAP);
        place_add_name(coupling, address, line);
    }
    if (source) {
        buffer_fill(line, ' ', ANNOTATION_GAP - 1);
        buffer_add_byte(line, '\t');
        source_add(source, line);
    }
}
