/* Makes symbol tables out of others, by writing their records afresh. */
#include <string.h>
#include <strings.h>

#include "emu/asm/records.h"
#include "emu/base/memory.h"

/* How a table is to be copied. All zeros copies it as it is. */
struct copying {
    uint64_t distance;
    bool virtual;
    const char *set;
    const char *unnamed;
    const char *dropped_set;
    const char **dropped_programs; /* sorted */
    size_t dropped_count;
};

static int by_name(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* Names point into the records, so this is the order in which the lines were written. */
static int by_record(const void *a, const void *b)
{
    uintptr_t first = (uintptr_t)((const struct source_line *)a)->text;
    uintptr_t second = (uintptr_t)((const struct source_line *)b)->text;
    return (first > second) - (first < second);
}

static bool is_dropped(const struct copying *how, const struct symbol *first)
{
    return (how->dropped_set && !strcasecmp(first->set, how->dropped_set)) ||
           (how->dropped_count && bsearch(&first->program, how->dropped_programs,
                                          how->dropped_count, sizeof first->program, by_name));
}

static const char *new_name(const struct copying *how, const char *name)
{
    return how->unnamed && !strcmp(name, PRIVATE_CODE) ? how->unnamed : name;
}

static void copy_symbol(const struct copying *how, struct symbol symbol, struct buffer *records)
{
    if (symbol.kind <= SYMBOL_LABEL) {
        symbol.value += how->distance;
        symbol.virtual |= how->virtual;
    }
    records_add_symbol(records, &symbol);
}

/* How far a copy has come. A name that many programs share is written once, as it may be long. */
struct cursor {
    const struct source_line *next; /* the lines that are left, in the order of their programs */
    const struct source_line *end;
    const char *file;
    const char *set;
};

static void copy_lines(const struct copying *how, const char *program, struct cursor *cursor,
                       struct buffer *records)
{
    for (; cursor->next < cursor->end && (uintptr_t)cursor->next->program <= (uintptr_t)program;
         cursor->next++) {
        struct source_line line = *cursor->next;
        if (line.program != program)
            continue;
        if (line.file != cursor->file)
            records_add_file(records, line.file);
        cursor->file = line.file;
        line.address += how->distance;
        records_add_line(records, &line);
    }
}

/* Returns the index of the next program's first symbol. */
static size_t copy_program(const struct symbols *symbols, size_t index, const struct copying *how,
                           struct cursor *cursor, struct buffer *records)
{
    const struct symbol *first = symbols_item(symbols, index);
    const struct symbol *symbol;
    const char *set = how->set ? how->set : first->set;
    bool kept = !is_dropped(how, first);

    if (kept) {
        if (set != cursor->set)
            records_add_set(records, set);
        cursor->set = set;
        records_add_program(records, new_name(how, first->program));
    }
    for (; (symbol = symbols_item(symbols, index)) && symbol->program == first->program; index++) {
        if (kept)
            copy_symbol(how, *symbol, records);
    }
    if (kept)
        copy_lines(how, first->program, cursor, records);
    return index;
}

static void copy(const struct symbols *symbols, const struct copying *how, struct buffer *records)
{
    size_t count = 0;
    const struct source_line *by_address = symbols_lines(symbols, &count);
    struct source_line *sorted = memory_new(count + 1, sizeof *sorted);
    struct cursor cursor = {.next = sorted, .end = sorted + count};

    if (count)
        memcpy(sorted, by_address, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, by_record);
    for (size_t index = 0; index < symbols_count(symbols);)
        index = copy_program(symbols, index, how, &cursor, records);
    memory_free(sorted);
}

static struct symbols *finish(struct buffer *records)
{
    struct symbols *symbols =
        records->length ? symbols_from_records(records->data, records->length) : NULL;
    buffer_free(records);
    return symbols;
}

static struct symbols *copy_of(const struct symbols *symbols, struct copying how)
{
    struct buffer records = {0};
    copy(symbols, &how, &records);
    return finish(&records);
}

struct symbols *symbols_moved(const struct symbols *symbols, uint64_t distance, bool virtual)
{
    return copy_of(symbols, (struct copying){.distance = distance, .virtual = virtual});
}

struct symbols *symbols_as_set(const struct symbols *symbols, const char *set, const char *unnamed)
{
    return copy_of(symbols, (struct copying){.set = set, .unnamed = unnamed});
}

struct symbols *symbols_without(const struct symbols *symbols, const char *set)
{
    return copy_of(symbols, (struct copying){.dropped_set = set});
}

struct symbols *symbols_join(const struct symbols *older, const struct symbols *newer)
{
    const char **programs = memory_new(symbols_count(newer) + 1, sizeof *programs);
    struct buffer records = {0};
    size_t count = 0;

    for (size_t i = 0; i < symbols_count(newer); i++) {
        const char *program = symbols_item(newer, i)->program;
        if (count == 0 || programs[count - 1] != program)
            programs[count++] = program;
    }
    qsort(programs, count, sizeof *programs, by_name);
    copy(older, &(struct copying){.dropped_programs = programs, .dropped_count = count}, &records);
    copy(newer, &(struct copying){0}, &records);
    memory_free(programs);
    return finish(&records);
}
