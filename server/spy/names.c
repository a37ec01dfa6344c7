#include "server/spy/names.h"

#include <stdio.h>
#include <string.h>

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

bool names_line(struct coupling *coupling, const char *digits, struct place *place)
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
    const struct symbol *near = symbols_near(symbols, best->address);
    *place = (struct place){.address = best->address, .virtual = near && near->virtual};
    return true;
}
