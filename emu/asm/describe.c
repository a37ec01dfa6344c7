/* Describes an assembly to the debugger: its symbols, and the source of each address. */
#include <string.h>
#include <strings.h>

#include "emu/asm/character.h"
#include "emu/asm/expression.h"
#include "emu/asm/punch.h"
#include "emu/asm/records.h"
#include "emu/asm/section.h"

static const char *name_of(const struct section *section)
{
    if (*section->name)
        return section->name;
    return section->kind == SECTION_CONTROL  ? PRIVATE_CODE
           : section->kind == SECTION_COMMON ? BLANK_COMMON
                                             : "$DUMMY";
}

static char type_of(const struct attributes *attributes)
{
    if (attributes->declared)
        return attributes->declared;
    return (char)(attributes->type == 'I' || attributes->type == 'W' ? attributes->type : 'U');
}

static void add_member(struct buffer *records, const struct definition *definition,
                       enum symbol_kind kind)
{
    const struct attributes *attributes = &definition->attributes;
    char type = type_of(attributes);
    records_add_symbol(records, &(struct symbol){
                                    .name = definition->name->text,
                                    .kind = kind,
                                    .type = type,
                                    .value = asm_byte_address_of(&definition->value),
                                    .length = attributes->length,
                                    .count = type == 'U' ? 1 : attributes->count,
                                });
}

static void add_section(struct buffer *records, const struct section *section)
{
    bool dummy = section->kind == SECTION_DUMMY;
    if (!dummy && section->kind != SECTION_CONTROL && section->kind != SECTION_COMMON)
        return;
    if (!*section->name && !section->length && !section->members)
        return;
    records_add_symbol(records, &(struct symbol){.name = name_of(section),
                                                 .kind = dummy ? SYMBOL_DSECT : SYMBOL_SECTION,
                                                 .type = 'U',
                                                 .value = section->origin,
                                                 .length = section->length,
                                                 .count = 1});
    for (const struct definition *member = section->members; member; member = member->next_member)
        add_member(records, member, dummy ? SYMBOL_FIELD : SYMBOL_LABEL);
}

/* A label that a macro made for itself with &SYSNDX would only hide the programmer's own. */
static bool is_internal(const struct assembly *as, const struct definition *symbol)
{
    enum {
        INDEX_DIGITS = 4
    };
    const struct statement *statement = &as->statements[symbol->statement];
    if (!statement->macro || !strcasecmp(statement->origin->label, symbol->name->text))
        return false;
    for (const char *at = symbol->name->text; *at; at++) {
        if (strspn(at, "0123456789") >= INDEX_DIGITS)
            return true;
    }
    return false;
}

static void gather_members(const struct assembly *as)
{
    for (struct definition *symbol = as->definitions; symbol; symbol = symbol->next) {
        struct section *section = asm_section_of(&symbol->value);
        if (!section || symbol->name->section || is_internal(as, symbol))
            continue;
        *(section->members ? &section->last_member->next_member : &section->members) = symbol;
        section->last_member = symbol;
    }
}

static void add_lines(struct buffer *records, const struct extent *extents, size_t count)
{
    struct buffer text = {0};
    const char *file = NULL;
    for (size_t i = 0; i < count; i++) {
        const struct line *line = extents[i].line;
        if (line->file != file)
            records_add_file(records, line->file);
        file = line->file;
        buffer_truncate(&text, 0);
        asm_add_shown(&text, line->text, strlen(line->text));
        records_add_line(records, &(struct source_line){.text = buffer_text(&text),
                                                        .number = line->number,
                                                        .address = extents[i].address,
                                                        .length = extents[i].length,
                                                        .executable = extents[i].executable});
    }
    buffer_free(&text);
}

void asm_describe(struct assembly *as, const struct extent *extents, size_t count,
                  struct buffer *records)
{
    records_add_program(records, name_of(asm_first_control_section(as)));
    gather_members(as);
    for (const struct section *section = as->sections; section; section = section->next)
        add_section(records, section);
    for (const struct definition *symbol = as->definitions; symbol; symbol = symbol->next) {
        if (!symbol->value.count)
            add_member(records, symbol, SYMBOL_ABSOLUTE);
    }
    add_lines(records, extents, count);
}
