#include "emu/asm/symbols.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/records.h"
#include "emu/asm/spelling.h"
#include "emu/asm/symbol_table.h"
#include "emu/base/memory.h"

enum {
    OVERLAPS_SEARCHED = 64, /* lines that ORG has laid over an earlier, longer one */
};

struct symbols *symbols_retain(struct symbols *symbols)
{
    if (symbols)
        atomic_fetch_add(&symbols->references, 1);
    return symbols;
}

void symbols_release(struct symbols *symbols)
{
    if (!symbols || atomic_fetch_sub(&symbols->references, 1) != 1)
        return;
    blob_release(symbols->records);
    memory_free(symbols->items);
    memory_free(symbols->lines);
    memory_free(symbols->places);
    memory_free(symbols);
}

void symbols_state(struct state *state, struct symbols **symbols)
{
    struct blob *records = *symbols && !state->loading ? (*symbols)->records : NULL;
    state_blob(state, &records);
    if (!state->loading)
        return;
    symbols_release(*symbols);
    *symbols = records ? symbols_from_records(records->data, records->length) : NULL;
    state_require(state, *symbols || !records);
    blob_release(records);
}

static int compare(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}

static int by_line_address(const void *a, const void *b)
{
    const struct source_line *first = a;
    const struct source_line *second = b;
    int order = compare(first->address, second->address);
    return order ? order : compare((uintptr_t)first->text, (uintptr_t)second->text);
}

static unsigned rank(const struct symbol *symbol)
{
    return symbol->kind == SYMBOL_SECTION ? 0 : symbol->type == 'U' ? 1 : 2;
}

/* Of the names for one address the best comes last: the latest label that has a type. */
static int by_place(const void *a, const void *b)
{
    const struct symbol *first = ((const struct place *)a)->symbol;
    const struct symbol *second = ((const struct place *)b)->symbol;
    int order = compare(first->value, second->value);
    order = order ? order : compare(rank(first), rank(second));
    return order ? order : compare((uintptr_t)first, (uintptr_t)second);
}

static bool holds(const struct symbol *section, uint64_t address)
{
    return address - section->value < section->length;
}

void symbols_index(struct symbols *symbols)
{
    if (symbols->lines)
        qsort(symbols->lines, symbols->line_count, sizeof *symbols->lines, by_line_address);
    symbols->places = memory_new(symbols->count, sizeof *symbols->places);
    const struct symbol *section = NULL;
    for (size_t i = 0; i < symbols->count; i++) {
        const struct symbol *symbol = &symbols->items[i];
        if (symbol->kind == SYMBOL_SECTION)
            section = symbol;
        if (symbol->kind <= SYMBOL_LABEL && section && holds(section, symbol->value))
            symbols->places[symbols->place_count++] = (struct place){symbol, section};
    }
    qsort(symbols->places, symbols->place_count, sizeof *symbols->places, by_place);
}

size_t symbols_size(const struct symbols *symbols)
{
    return symbols ? symbols->records->length : 0;
}

size_t symbols_count(const struct symbols *symbols)
{
    return symbols ? symbols->count : 0;
}

const struct symbol *symbols_item(const struct symbols *symbols, size_t index)
{
    return index < symbols_count(symbols) ? &symbols->items[index] : NULL;
}

const char *symbols_program(const struct symbols *symbols, const char *section)
{
    for (size_t i = 0; i < symbols_count(symbols); i++) {
        const struct symbol *symbol = &symbols->items[i];
        if (symbol->kind == SYMBOL_SECTION && !strcasecmp(symbol->name, section))
            return symbol->program;
    }
    for (size_t i = 0; i < symbols_count(symbols); i++) {
        if (!strcasecmp(symbols->items[i].program, section))
            return symbols->items[i].program;
    }
    return NULL;
}

const struct symbol *symbols_find(const struct symbols *symbols, const char *program,
                                  const char *name, size_t *matches)
{
    const char *wanted = program ? symbols_program(symbols, program) : NULL;
    const struct symbol *first = NULL;
    size_t count = 0;
    for (size_t i = 0; i < symbols_count(symbols); i++) {
        const struct symbol *symbol = &symbols->items[i];
        if ((program && symbol->program != wanted) || strcasecmp(symbol->name, name) != 0)
            continue;
        first = first ? first : symbol;
        count++;
    }
    if (matches)
        *matches = count;
    return first;
}

const char *symbols_suggest(const struct symbols *symbols, const char *name)
{
    struct spelling spelling = spelling_of(name);
    for (size_t i = 0; i < symbols_count(symbols); i++)
        spelling_offer(&spelling, symbols->items[i].name);
    return spelling.best;
}

static uint64_t place_address(const struct symbols *symbols, size_t index)
{
    return symbols->places[index].symbol->value;
}

static uint64_t line_address(const struct symbols *symbols, size_t index)
{
    return symbols->lines[index].address;
}

/* How many items lie at or before the address. */
static size_t count_up_to(const struct symbols *symbols, size_t count,
                          uint64_t (*address_of)(const struct symbols *, size_t), uint64_t address)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (address_of(symbols, middle) <= address)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

const struct symbol *symbols_near(const struct symbols *symbols, uint64_t address)
{
    size_t count = symbols ? count_up_to(symbols, symbols->place_count, place_address, address) : 0;
    const struct place *place = count ? &symbols->places[count - 1] : NULL;
    return place && holds(place->section, address) ? place->symbol : NULL;
}

bool symbols_describe(const struct symbols *symbols, uint64_t address, unsigned unit,
                      struct buffer *out)
{
    const struct symbol *symbol = symbols_near(symbols, address);
    if (!symbol)
        return false;
    buffer_add_text(out, symbol->name);
    if (address != symbol->value)
        buffer_printf(out, "+%" PRIX64, (address - symbol->value) / unit);
    return true;
}

const struct source_line *symbols_line_at(const struct symbols *symbols, uint64_t address)
{
    size_t count = symbols ? count_up_to(symbols, symbols->line_count, line_address, address) : 0;
    for (size_t back = 1; back <= count && back <= OVERLAPS_SEARCHED; back++) {
        const struct source_line *line = &symbols->lines[count - back];
        if (address - line->address < line->length)
            return line;
    }
    return NULL;
}

const struct source_line *symbols_lines(const struct symbols *symbols, size_t *count)
{
    *count = symbols ? symbols->line_count : 0;
    return symbols ? symbols->lines : NULL;
}
