#include "server/spy/place.h"

#include <stdio.h>
#include <string.h>

#include "server/spy/formula.h"

enum {
    ANNOTATION_GAP = 3,
};

static bool evaluate(struct coupling *coupling, const char *word, struct place *place)
{
    struct formula formula = {0};
    struct scene scene = scene_of(coupling);
    const struct symbol *symbol;
    struct error why;

    *place = (struct place){0};
    bool found =
        formula_add_address(&formula, coupling, word, &symbol) &&
        (formula_place(&formula, &scene, place, &why) || spy_refuse(coupling, "%s", why.message));
    formula_free(&formula);
    *place = place_in(scene.machine, place->address, place->virtual);
    place->symbol = symbol;
    return found;
}

/* The last minus sign outside brackets, if the word is a difference that is below zero. */
static const char *dash_of_range(const struct machine *machine, const char *word,
                                 struct place difference)
{
    const char *dash = NULL;
    int depth = 0;

    for (const char *at = word; *at; at++) {
        depth += (*at == '[') - (*at == ']');
        dash = *at == '-' && depth == 0 ? at : dash;
    }
    uint64_t below_zero = address_highest(machine) - difference.address;
    uint64_t most = difference.virtual ? UINT32_MAX / 4 : address_highest(machine) / 2;
    return below_zero <= most ? dash : NULL;
}

/* In TABLE-TABLE+40, nobody means the difference. */
static const char *dash_between_twins(const char *word)
{
    size_t length = strcspn(word, "-");

    return word[length] && strncmp(word, word + length + 1, length) == 0 &&
                   word[2 * length + 1] == '+'
               ? word + length
               : NULL;
}

bool place_parse(struct coupling *coupling, const char *word, struct place *place)
{
    if (!evaluate(coupling, word, place))
        return false;
    return place->virtual || !dash_of_range(coupling->objet->machine, word, *place) ||
           spy_refuse(coupling,
                      "%s IS A DIFFERENCE, AND BELOW ZERO: GIVE ONE ADDRESS HERE, NOT A RANGE",
                      word);
}

bool request_place_or_range(struct request *request, struct place *from, struct place *to,
                            bool *is_range)
{
    struct coupling *coupling = request->coupling;
    const char *word = words_next(&request->words);
    char first[WORD_CAPACITY];

    *is_range = false;
    if (!word)
        return request_bad_operand(request, NULL, "AN ADDRESS");
    if (!evaluate(coupling, word, from))
        return false;
    const char *dash = dash_of_range(request->machine, word, *from);
    dash = dash ? dash : dash_between_twins(word);
    *to = *from;
    if (!dash)
        return true;
    *is_range = true;
    snprintf(first, sizeof first, "%.*s", (int)(dash - word), word);
    if (!place_parse(coupling, first, from) || !place_parse(coupling, dash + 1, to))
        return false;
    from->virtual = to->virtual = from->virtual || to->virtual;
    return true;
}

bool request_span(struct request *request, struct place *from, struct place *to, bool *is_range)
{
    if (!request_place_or_range(request, from, to, is_range))
        return false;
    if (*is_range || words_ended(&request->words))
        return true;
    *is_range = true;
    if (!request_place(request, to))
        return false;
    from->virtual = to->virtual = from->virtual || to->virtual;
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

/* Without symbols, any other word is better refused as bad hexadecimal. */
static bool may_be_address(const struct coupling *coupling, const char *word)
{
    struct node node;

    return coupling->objet->symbols || strpbrk(word, "[(+*,") ||
           formula_register(coupling, word, &node);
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
    if (!word || word_hex(word, UINT64_MAX, value) || !may_be_address(request->coupling, word))
        return request_hex(request, UINT32_MAX, value);
    bool given = request_place(request, &place);
    *value = address_as_word(request->machine, place.address);
    return given;
}

bool request_place_of_code(struct request *request, struct place *place)
{
    if (!request_place(request, place) || !request_ended(request))
        return false;
    unsigned boundary = instruction_boundary(request->machine);
    return place->address % boundary == 0 ||
           spy_refuse(request->coupling, "%s IS %s", place_written(request->machine, *place).text,
                      boundary == 2 ? "ODD: AN INSTRUCTION HAS AN EVEN ADDRESS"
                                    : "WITHIN A WORD: AN INSTRUCTION STARTS AT A MULTIPLE OF 4");
}

struct place place_of_program(const struct machine *machine, uint64_t address)
{
    return (struct place){.address = address, .virtual = machine_status(machine).translating};
}

struct place place_of_instruction(const struct machine *machine)
{
    return place_of_program(machine, machine_status(machine).address);
}

struct place place_of(uint64_t address, bool virtual)
{
    return (struct place){.address = address, .virtual = virtual};
}

struct place place_after(struct place place, uint64_t offset)
{
    return (struct place){.address = place.address + offset, .virtual = place.virtual};
}

bool address_names_file(const struct machine *machine, uint64_t address)
{
    return address >= MACHINE_MOST_STORAGE && address_is_virtual(machine, address);
}

/* A word can point anywhere in a file, so the highest word gives the bits that are not the file's.
 */
static uint64_t bits_within_file(const struct machine *machine)
{
    const struct architecture *architecture = machine_architecture(machine);
    uint64_t highest = UINT64_MAX >> (64 - 8 * architecture->word_size);

    return address_in_word(machine, highest) - address_in_word(machine, 0) + architecture->unit - 1;
}

uint64_t address_last_in_space(const struct machine *machine, uint64_t address)
{
    return address | (address_names_file(machine, address) ? bits_within_file(machine)
                                                           : MACHINE_MOST_STORAGE - 1);
}

uint64_t address_in_file(const struct machine *machine, uint64_t address)
{
    return address & bits_within_file(machine);
}

struct place place_in(const struct machine *machine, uint64_t address, bool virtual)
{
    return (struct place){.address = address,
                          .virtual = virtual || address_names_file(machine, address)};
}

bool place_exists(const struct machine *machine, struct place place, uint64_t length,
                  struct error *why)
{
    while (length > 0) {
        size_t piece = machine_page_part(machine, place.address, length);
        uint64_t real;
        uint8_t byte;
        bool located = machine_locate(machine, place.address, place.virtual, &real);
        bool absent = !located && !place_read(machine, place, &byte, 1);

        if (absent && machine_architecture(machine)->read_absent)
            return error_set(why,
                             "%s IS IN NO BLOCK AND IN NO KNOWN FILE: CHECK THE FILE AND THE PAGE",
                             place_written(machine, place).text);
        if (absent) {
            return error_set(why,
                             "VIRTUAL ADDRESS %s DOES NOT TRANSLATE NOW: WAIT UNTIL ITS PAGE IS "
                             "IN, OR GIVE A REAL ADDRESS",
                             place_written(machine, place).text);
        }
        if (located && !machine_has(machine, real, 1)) {
            uint64_t other;
            bool may_be_virtual = !place.virtual && machine_status(machine).translating &&
                                  !address_names_file(machine, machine_status(machine).address) &&
                                  machine_translate(machine, real, &other);
            return error_set(
                why, "ADDRESS %s IS OUTSIDE THE OBJET, WHICH ENDS AT %s%s",
                address_text(machine, real).text,
                address_text(machine, machine_configuration(machine)->storage_size - 1).text,
                may_be_virtual ? ": IF IT IS VIRTUAL, ADD .V" : "");
        }
        place = place_after(place, piece);
        length -= piece;
    }
    return true;
}

bool place_check(struct coupling *coupling, struct place place, uint64_t length)
{
    struct error why;

    return place_exists(coupling->objet->machine, place, length, &why) ||
           spy_refuse(coupling, "%s", why.message);
}

bool place_check_range(struct coupling *coupling, struct place from, uint64_t last)
{
    if (last < from.address) {
        return spy_refuse(coupling, "THE RANGE ENDS BEFORE %s: GIVE THE LOWER ADDRESS FIRST",
                          place_written(coupling->objet->machine, from).text);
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
    machine_store(machine, place.address, place.virtual, bytes, length);
}

struct phrase place_address(const struct coupling *coupling, uint64_t address)
{
    return address_text(coupling->objet->machine, address);
}

struct phrase place_written(const struct machine *machine, struct place place)
{
    bool marked = place.virtual && !address_is_virtual(machine, place.address);

    return phrase_of("%s%s", address_text(machine, place.address).text, marked ? ".V" : "");
}

struct phrase place_text(const struct coupling *coupling, uint64_t address, bool virtual)
{
    return place_written(coupling->objet->machine,
                         (struct place){.address = address, .virtual = virtual});
}

uint64_t place_in_symbols(const struct coupling *coupling, struct place place)
{
    const struct symbols *symbols = coupling->objet->symbols;
    uint64_t real;

    if (!symbols || !place.virtual || address_names_file(coupling->objet->machine, place.address))
        return place.address;
    const struct symbol *own = symbols_near(symbols, place.address);
    if ((own && own->virtual) || !machine_translate(coupling->objet->machine, place.address, &real))
        return place.address;
    const struct symbol *behind = symbols_near(symbols, real);
    return behind && !behind->virtual ? real : place.address;
}

const struct source_line *place_statement(const struct coupling *coupling, struct place place)
{
    return symbols_line_at(coupling->objet->symbols, place_in_symbols(coupling, place));
}

bool place_has_name(const struct coupling *coupling, struct place place)
{
    const struct symbol *symbol =
        symbols_near(coupling->objet->symbols, place_in_symbols(coupling, place));
    uint64_t real;

    return symbol && (place.virtual || !symbol->virtual ||
                      (machine_translate(coupling->objet->machine, place.address, &real) &&
                       real == place.address));
}

/* Adds nothing if the instruction's own text, from `source` on, shows the address. */
static void add_lead(const struct coupling *coupling, uint64_t address, size_t source,
                     struct buffer *out)
{
    const struct machine *machine = coupling->objet->machine;
    struct place place = place_of_program(machine, address);
    bool named = place_has_name(coupling, place);

    if (!named && strstr(buffer_text(out) + source, address_text(machine, address).text))
        return;
    buffer_printf(out, "%s%s", strstr(buffer_text(out) + source, "-> ") ? ", " : "   -> ",
                  place_written(machine, place).text);
    if (named) {
        buffer_add_text(out, " (");
        place_add_name(coupling, place, out);
        buffer_add_byte(out, ')');
    }
}

void place_add_instruction(const struct coupling *coupling, struct place place, const uint8_t *code,
                           struct buffer *out)
{
    const struct machine *machine = coupling->objet->machine;
    struct instruction instruction = instruction_at(machine, place.address);
    size_t source = out->length;

    instruction_add_source(machine, place.address, code, out);
    if (place_statement(coupling, place) || instruction.length == 0 ||
        memcmp(instruction.code, code, instruction.length) != 0)
        return;
    if (instruction.is_branch && (instruction.branches || instruction.target)) {
        add_lead(coupling, instruction.target, source, out);
        return;
    }
    for (unsigned i = 0; i < instruction.operand_count; i++)
        if (instruction.operands[i].length > 0)
            add_lead(coupling, instruction.operands[i].address, source, out);
}

/* As it is typed in a sum: in the machine's units, and in decimal if that is how it reads them. */
static struct phrase offset_text(const struct machine *machine, uint64_t offset)
{
    uint64_t ten = 0;
    bool virtual;
    bool decimal =
        address_read(machine, "10", &ten, &virtual) && address_as_word(machine, ten) == 10;

    return phrase_of(decimal ? "%" PRIu64 : "%" PRIX64, address_as_word(machine, offset));
}

bool address_add_name(const struct vm *vm, uint64_t address, struct buffer *out)
{
    const struct symbol *symbol = symbols_near(vm->symbols, address);

    if (symbol)
        buffer_add_text(out, symbol->name);
    if (symbol && address_as_word(vm->machine, address - symbol->value) > 0)
        buffer_printf(out, "+%s", offset_text(vm->machine, address - symbol->value).text);
    return symbol != NULL;
}

bool place_add_name(const struct coupling *coupling, struct place place, struct buffer *out)
{
    return address_add_name(coupling->objet, place_in_symbols(coupling, place), out);
}

void source_add(const struct source_line *source, struct buffer *line)
{
    buffer_printf(line, "%u: ", source->number);
    for (const char *at = source->text + strspn(source->text, " "); *at; at++)
        if (at[0] != ' ' || at[1] != ' ')
            buffer_add_byte(line, (uint8_t)*at);
}

void place_annotate(const struct coupling *coupling, struct place place, struct buffer *line)
{
    uint64_t address = place_in_symbols(coupling, place);
    const struct symbols *symbols = coupling->objet->symbols;
    const struct source_line *source = symbols_line_at(symbols, address);

    if (symbols_near(symbols, address)) {
        buffer_fill(line, ' ', ANNOTATION_GAP);
        address_add_name(coupling->objet, address, line);
    }
    if (source) {
        buffer_fill(line, ' ', ANNOTATION_GAP - 1);
        buffer_add_byte(line, '\t');
        source_add(source, line);
    }
}
