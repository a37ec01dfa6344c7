#include "server/spy/gdb/routines.h"

#include <stdlib.h>
#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "emu/calls.h"

enum {
    LONGEST_SEARCHED = 0x400, /* bytes under one label; a longer stretch is taken to make calls */
    MOST_COMPARED = 20000000, /* names, in all the searches for what is called */
};

struct finder {
    const struct machine *machine;
    const struct gdb_target *target;
    const struct symbols *symbols;
    uint64_t *called; /* in order */
    size_t called_count;
};

bool gdb_is_data(const struct symbol *symbol)
{
    return symbol->kind == SYMBOL_LABEL && symbol->type != 'I' && symbol->type != 'U' &&
           symbol->count > 0;
}

/* The label that ends the operands of a statement, as in BAL 14,SUB; or null. */
static const struct symbol *last_operand(const struct symbols *symbols,
                                         const struct source_line *line)
{
    const char *comma = strchr(line->text, ',');
    struct words words = words_of(comma ? comma + 1 : "");
    const char *name = words_next(&words);

    return name ? symbols_find(symbols, line->program, name, NULL) : NULL;
}

static int compare_addresses(const void *one, const void *other)
{
    uint64_t a = *(const uint64_t *)one;
    uint64_t b = *(const uint64_t *)other;

    return (a > b) - (a < b);
}

/*
 * Where a call leads depends on a base register, so it is read from the source. In a huge program
 * the later calls are passed over, and their routines are known only by what lies before them.
 */
static void find_called(struct finder *finder)
{
    size_t count = 0;
    const struct source_line *lines = symbols_lines(finder->symbols, &count);

    finder->called = memory_new(count + 1, sizeof *finder->called);
    for (size_t i = 0, compared = 0; i < count && compared < MOST_COMPARED; i++) {
        if (!lines[i].executable ||
            !call_precedes(finder->machine, lines[i].address + lines[i].length))
            continue;
        compared += symbols_count(finder->symbols);
        const struct symbol *label = last_operand(finder->symbols, &lines[i]);
        if (label && label->kind == SYMBOL_LABEL)
            finder->called[finder->called_count++] = label->value;
    }
    qsort(finder->called, finder->called_count, sizeof *finder->called, compare_addresses);
}

static bool starts_routine(const struct finder *finder, uint64_t address)
{
    const struct source_line *before = symbols_line_at(finder->symbols, address - 1);

    if (call_precedes(finder->machine, address))
        return false;
    return !before || !before->executable ||
           finder->target->follows_exit(finder->machine, address) ||
           bsearch(&address, finder->called, finder->called_count, sizeof address,
                   compare_addresses);
}

static bool touches_call(const struct machine *machine, const struct routine *label)
{
    if (label->end - label->from > LONGEST_SEARCHED)
        return true;
    for (uint64_t at = label->from; at <= label->end; at += 2)
        if (call_precedes(machine, at))
            return true;
    return false;
}

static void add(struct routines *routines, struct routine routine)
{
    routines->items =
        memory_grow(routines->items, routines->count, &routines->capacity, sizeof routine);
    routines->items[routines->count++] = routine;
}

static void drop_labels_at_calls(const struct machine *machine, struct routines *routines)
{
    size_t kept = 0;

    for (size_t i = 0; i < routines->count; i++)
        if (!routines->items[i].inner || !touches_call(machine, &routines->items[i]))
            routines->items[kept++] = routines->items[i];
    routines->count = kept;
}

struct routines gdb_find_routines(const struct machine *machine, const struct gdb_target *target,
                                  const struct symbols *symbols)
{
    struct finder finder = {.machine = machine, .target = target, .symbols = symbols};
    struct routines routines = {0};
    size_t outer = 0;
    uint64_t end = 0; /* of the section */

    find_called(&finder);
    for (size_t i = 0; i < symbols_count(symbols); i++) {
        const struct symbol *symbol = symbols_item(symbols, i);
        struct routine *latest = routines.count > 0 ? &routines.items[routines.count - 1] : NULL;
        if (symbol->kind == SYMBOL_SECTION) {
            end = symbol->value + symbol->length;
            outer = routines.count;
            add(&routines, (struct routine){symbol->name, symbol->value, end, false});
        } else if (symbol->kind == SYMBOL_LABEL && !gdb_is_data(symbol) && latest &&
                   symbol->value > latest->from && symbol->value < end) {
            bool inner = !starts_routine(&finder, symbol->value);
            if (latest->inner)
                latest->end = symbol->value;
            if (!inner) {
                routines.items[outer].end = symbol->value;
                outer = routines.count;
            }
            add(&routines, (struct routine){symbol->name, symbol->value, end, inner});
        }
    }
    memory_free(finder.called);
    drop_labels_at_calls(machine, &routines);
    return routines;
}
