/* START and EXTRN (4), and the tables that make an assembly a file. */
#include "emu/asm/directive.h"
#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/records.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/base/bytes.h"
#include "emu/debraine/asm/file.h"
#include "emu/debraine/asm/private.h"

/* A term has 32 bits and a sign, so the upper half of the numbers is written in hexadecimal. */
static bool take_file_number(struct assembly *as, uint32_t *number)
{
    int32_t value = 0;
    bool hexadecimal = asm_upper(as->at[0]) == 'X' && as->at[1] == '\'';
    bool taken =
        asm_take_absolute(as, "a file's number", hexadecimal ? INT32_MIN : 0, INT32_MAX, &value);
    *number = (uint32_t)value;
    return taken;
}

void debraine_do_start(struct assembly *as)
{
    struct file_notes *notes = as->own;
    if (*as->at && *as->at != ',' && take_file_number(as, &notes->number))
        asm_expect_end(as);
    if (!as->now.label)
        asm_error(as, as->now.line->operation, "START needs the file's name in column 1");
    as->at = "";
    asm_do_start(as);
}

static const struct name *take_external_name(struct assembly *as)
{
    const char *start = as->at;
    const struct name *name = asm_take_name(as);
    if (name && strlen(name->text) > FILE_NAME_SIZE)
        asm_error(as, start,
                  "%s is too long\na file or an entry has a name of %d characters at most",
                  name->text, FILE_NAME_SIZE);
    return name;
}

static bool take_names(struct assembly *as, struct external_symbol *external)
{
    external->file = external->entry = take_external_name(as);
    if (!external->file || !asm_accept(as, ','))
        return external->file != NULL;
    if (asm_is_digit(*as->at))
        return asm_error(as, as->at,
                         "a file that is named takes the name of an entry\n"
                         "write EXTRN %s, and add the local address where the alias is used",
                         external->file->text);
    external->entry = take_external_name(as);
    return external->entry != NULL;
}

/* As in 6.8 and 6.9, where the address is known beforehand. */
static bool take_numbers(struct assembly *as, uint8_t doubleword[DOUBLEWORD])
{
    uint32_t file = 0;
    int32_t local = 0;
    if (!take_file_number(as, &file) || !asm_expect(as, ',') ||
        !debraine_take_number(as, "a local address", LOCAL_BITS, &local))
        return false;
    store_be32(doubleword, file);
    store_be32(doubleword + FULLWORD, (uint32_t)local);
    return true;
}

static void note_external(struct assembly *as, const struct external_symbol *external)
{
    struct file_notes *notes = as->own;
    struct external_symbol *copy = asm_allocate(as, sizeof *copy);
    *copy = *external;
    *(notes->externals ? &notes->last_external->next : &notes->externals) = copy;
    notes->last_external = copy;
}

void debraine_do_extrn(struct assembly *as)
{
    uint8_t doubleword[DOUBLEWORD] = {0};
    asm_align(as, DOUBLEWORD, true);
    asm_list_location(as);
    asm_define_label(
        as, &(struct attributes){.type = 'T', .declared = 'A', .length = FULLWORD, .count = 2});
    struct value location = asm_location(as);
    struct external_symbol external = {as->now.label, .address = asm_address_of(&location)};
    if (!as->now.label)
        asm_error(as, as->now.line->operation,
                  "EXTRN needs a name in column 1\nwrite ALIAS EXTRN FILE,NAME");
    else if (as->section->kind != SECTION_CONTROL)
        asm_error(as, as->now.line->operation,
                  "EXTRN reserves a doubleword, so it cannot be in a dummy section\n"
                  "move it, or resume the file first with CSECT");
    else if (as->final &&
             (asm_starts_self_defining(as->at) ? take_numbers(as, doubleword)
                                               : take_names(as, &external)) &&
             asm_expect_end(as))
        note_external(as, &external);
    asm_emit(as, doubleword, sizeof doubleword);
}

static bool is_entry(const struct definition *symbol)
{
    const struct name *name = symbol->name;
    return name->entry || (name->section && name->section->kind == SECTION_CONTROL);
}

static void list_line(struct assembly *as, struct buffer *line, const char *text)
{
    buffer_add_text(line, text);
    asm_list_text(as, line);
}

void debraine_list_tables(struct assembly *as, struct buffer *line)
{
    const struct file_notes *notes = as->own;
    asm_list_heading(as, "FOR THE GENERAL DIRECTORY");
    buffer_printf(line, "FILE %s, ", asm_first_control_section(as)->name);
    list_line(as, line,
              notes->number ? phrase_of("NUMBER %u", notes->number).text
                            : "WITH THE NEXT FREE NUMBER");
    list_line(as, line, "");
    list_line(as, line, "ENTRY     ADDRESS");
    for (const struct definition *symbol = as->definitions; symbol; symbol = symbol->next) {
        if (!is_entry(symbol))
            continue;
        buffer_printf(line, "%-8s %8s", symbol->name->text,
                      debraine_local_text(asm_address_of(&symbol->value)).text);
        asm_list_text(as, line);
    }
    if (!notes->externals)
        return;
    list_line(as, line, "");
    list_line(as, line, "ALIAS     ADDRESS  FILE     ENTRY    MARK");
    for (const struct external_symbol *item = notes->externals; item; item = item->next) {
        buffer_printf(line, "%-8s %8s  %-8s %-8s %s", item->alias->text,
                      debraine_local_text(item->address).text, item->file ? item->file->text : "",
                      item->file ? item->entry->text : "",
                      item->file ? "TO BE EDITED" : "FILLED IN");
        asm_list_text(as, line);
    }
}

static void put_name(const struct assembly *as, const char *name, uint8_t *field)
{
    codepage_encode_field(&as->codepage, name, field, FILE_NAME_SIZE);
}

static uint32_t add_entries(const struct assembly *as, struct buffer *tables)
{
    uint32_t count = 0;
    for (const struct definition *symbol = as->definitions; symbol; symbol = symbol->next) {
        if (!is_entry(symbol))
            continue;
        uint8_t *row = buffer_extend(tables, ENTRY_SIZE);
        put_name(as, symbol->name->text, row);
        store_be32(row + ENTRY_ADDRESS, asm_address_of(&symbol->value) & LOCAL_BITS);
        count++;
    }
    return count;
}

static uint32_t add_externals(const struct assembly *as, struct buffer *tables)
{
    const struct file_notes *notes = as->own;
    uint32_t count = 0;
    for (const struct external_symbol *item = notes->externals; item; item = item->next) {
        if (!item->file)
            continue;
        uint8_t *row = buffer_extend(tables, EXTERNAL_SIZE);
        put_name(as, item->alias->text, row + EXTERNAL_ALIAS);
        put_name(as, item->file->text, row + EXTERNAL_FILE);
        put_name(as, item->entry->text, row + EXTERNAL_ENTRY);
        store_be32(row + EXTERNAL_MARK, item->address);
        count++;
    }
    return count;
}

static void add_appendix(struct assembly *as, const struct symbols *symbols, struct buffer *tables)
{
    struct buffer packed = {0};
    symbols_pack(symbols, &packed);
    if (tables->length > FILE_MOST_BYTES)
        asm_error(as, NULL,
                  "the tables of entries and external symbols are longer than 256 pages\n"
                  "divide the program into several files");
    else if (tables->length + packed.length > FILE_MOST_BYTES)
        asm_report(as, ASM_WARNING, NULL,
                   "the symbols do not fit in the file's tables, so SPY will not know them\n"
                   "divide the program into several files");
    else
        buffer_add(tables, packed.data, packed.length);
    buffer_free(&packed);
}

static bool end_names_start(const struct assembly *as)
{
    for (size_t i = as->count; i-- > 0;) {
        const struct statement *statement = &as->statements[i];
        if (statement->operation && statement->operation->perform == asm_do_end)
            return *statement->line->operands && *statement->line->operands != ',';
    }
    return false;
}

/* Constants and the doublewords of EXTRNs may come before the first instruction. */
static uint32_t start_of(const struct assembly *as, const struct load_module *module)
{
    const struct file_notes *notes = as->own;
    if (end_names_start(as) || !notes->first_instruction)
        return module->entry & LOCAL_BITS;
    return notes->first_instruction | START_IMPLIED;
}

static void make_tables(struct assembly *as, const struct load_module *module,
                        struct buffer *tables)
{
    const struct file_notes *notes = as->own;
    buffer_fill(tables, 0, TABLES_HEADER);
    uint32_t entries = add_entries(as, tables);
    uint32_t externals = add_externals(as, tables);
    add_appendix(as, module->symbols, tables);

    uint8_t *header = tables->data;
    put_name(as, asm_first_control_section(as)->name, header + TABLES_NAME);
    store_be32(header + TABLES_NUMBER, notes->number);
    store_be32(header + TABLES_TEXT_LENGTH, (uint32_t)module->image.length);
    store_be32(header + TABLES_LENGTH, (uint32_t)tables->length);
    store_be32(header + TABLES_ENTRY_COUNT, entries);
    store_be32(header + TABLES_EXTERNAL_COUNT, externals);
    store_be32(header + TABLES_START, start_of(as, module));
}

/* The loader lays the sections out where they were assembled, so nothing is relocated. */
static bool link_text(struct assembly *as, struct load_module *module)
{
    const struct section *first = asm_first_control_section(as);
    const struct buffer *cards = &as->result->deck;
    struct object_deck deck = {as->request->name, cards->data, cards->length};
    struct error error;
    if (!*first->name)
        return asm_error(as, NULL, "the file has no name\nbegin it with NAME START");
    return loader_link(&deck, 1, &(struct loader_options){.origin = 0}, module, &error) ||
           asm_error(as, NULL, "%s", error.message);
}

void debraine_make_file(struct assembly *as)
{
    struct load_module module = {0};
    as->failed = false;
    if (link_text(as, &module)) {
        struct debraine_file file = {.text = module.image};
        make_tables(as, &module, &file.tables);
        buffer_truncate(&as->result->deck, 0);
        debraine_write_deck(&(struct debraine_files){&file, 1}, &as->result->deck);
        buffer_free(&file.tables);
    }
    load_module_free(&module);
}
