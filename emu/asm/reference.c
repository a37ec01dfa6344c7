/* The tables at the end of a listing: external symbols, relocations and the cross-reference. */
#include <string.h>

#include "emu/asm/expression.h"
#include "emu/asm/instruction_set.h"
#include "emu/asm/listing.h"
#include "emu/asm/punch.h"
#include "emu/base/memory.h"

enum {
    REFERENCES_PER_LINE = 12,
    REFERENCE_COLUMN = 35,
};

static const char *type_of(const struct section *section)
{
    static const char *const types[] = {
        [SECTION_CONTROL] = "SD",  [SECTION_DUMMY] = "XD", [SECTION_COMMON] = "CM",
        [SECTION_EXTERNAL] = "ER", [SECTION_WEAK] = "WX",  [SECTION_PSEUDO_REGISTER] = "XD",
    };
    return section->kind == SECTION_CONTROL && !*section->name ? "PC" : types[section->kind];
}

static void list_externals(struct assembly *as, struct buffer *line)
{
    asm_list_heading(as, "EXTERNAL SYMBOL DICTIONARY\n\nSYMBOL   TYPE   ID  ADDR   LENGTH");
    for (const struct section *section = as->sections; section; section = section->next) {
        if (!section->id)
            continue;
        buffer_printf(line, "%-8s  %s  %04X", section->name, type_of(section), section->id);
        if (section->kind != SECTION_EXTERNAL && section->kind != SECTION_WEAK)
            buffer_printf(line, "  %06X %06X", section->origin >> as->unit_shift,
                          section->length >> as->unit_shift);
        asm_list_text(as, line);
    }
    for (const struct definition *symbol = as->definitions; symbol; symbol = symbol->next) {
        if (!symbol->name->entry)
            continue;
        buffer_printf(line, "%-8s  LD  %04X  %06X", symbol->name->text,
                      asm_section_of(&symbol->value)->id, asm_address_of(&symbol->value));
        asm_list_text(as, line);
    }
}

static void list_relocations(struct assembly *as, struct buffer *line)
{
    size_t count = 0;
    const struct relocation *relocations = asm_relocations(as, &count);
    if (!count)
        return;
    asm_list_text(as, line);
    buffer_add_text(line, "RELOCATION DICTIONARY");
    asm_list_text(as, line);
    asm_list_text(as, line);
    buffer_add_text(line, "POS.ID REL.ID FLAGS ADDRESS");
    asm_list_text(as, line);
    for (size_t i = 0; i < count; i++) {
        const struct relocation *item = &relocations[i];
        buffer_printf(line, " %04X   %04X    %02X   %06X", item->position, item->target,
                      item->flags, item->address >> as->unit_shift);
        asm_list_text(as, line);
    }
}

static int by_name(const void *a, const void *b)
{
    const struct definition *const *first = a;
    const struct definition *const *second = b;
    return strcmp((*first)->name->text, (*second)->name->text);
}

static void list_symbol(struct assembly *as, const struct definition *symbol, struct buffer *line)
{
    uint32_t value = asm_address_of(&symbol->value);
    struct phrase text = as->set->address_text && symbol->value.count ? as->set->address_text(value)
                                                                      : phrase_of("%08X", value);
    buffer_printf(line, "%-12s %5u %8s %6zu ", symbol->name->text, symbol->attributes.length,
                  text.text, symbol->statement + 1);
    size_t count = 0;
    for (const struct reference *use = symbol->references; use; use = use->next) {
        if (count && count % REFERENCES_PER_LINE == 0) {
            asm_list_text(as, line);
            buffer_fill(line, ' ', REFERENCE_COLUMN);
        }
        buffer_printf(line, " %5zu", use->statement + 1);
        count++;
    }
    asm_list_text(as, line);
}

static void list_symbols(struct assembly *as, struct buffer *line)
{
    size_t count = 0;
    for (const struct definition *symbol = as->definitions; symbol; symbol = symbol->next)
        count++;
    const struct definition **sorted = memory_new(count, sizeof *sorted);
    count = 0;
    for (const struct definition *symbol = as->definitions; symbol; symbol = symbol->next)
        sorted[count++] = symbol;
    qsort(sorted, count, sizeof *sorted, by_name);

    asm_list_heading(as, "CROSS-REFERENCE\n\nSYMBOL         LEN VALUE      DEFN  REFERENCES");
    for (size_t i = 0; i < count; i++)
        list_symbol(as, sorted[i], line);
    memory_free(sorted);
}

void asm_list_tables(struct assembly *as)
{
    struct buffer line = {0};
    if (as->set->list_tables) {
        as->set->list_tables(as, &line);
    } else {
        list_externals(as, &line);
        list_relocations(as, &line);
    }
    list_symbols(as, &line);
    buffer_free(&line);
}
