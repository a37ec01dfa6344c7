#include "server/spy/gdb/image.h"

#include <elf.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "server/spy/gdb/frames.h"
#include "server/spy/gdb/routines.h"

/* What is used of DWARF 2, under the standard's names. */
enum {
    DWARF_VERSION = 2,
    ADDRESS_SIZE = 4,
    DW_TAG_array_type = 0x01,
    DW_TAG_compile_unit = 0x11,
    DW_TAG_subrange_type = 0x21,
    DW_TAG_base_type = 0x24,
    DW_TAG_subprogram = 0x2E,
    DW_TAG_variable = 0x34,
    DW_AT_location = 0x02,
    DW_AT_name = 0x03,
    DW_AT_byte_size = 0x0B,
    DW_AT_stmt_list = 0x10,
    DW_AT_low_pc = 0x11,
    DW_AT_high_pc = 0x12,
    DW_AT_language = 0x13,
    DW_AT_count = 0x37,
    DW_AT_encoding = 0x3E,
    DW_AT_type = 0x49,
    DW_FORM_addr = 0x01,
    DW_FORM_data2 = 0x05,
    DW_FORM_data4 = 0x06,
    DW_FORM_string = 0x08,
    DW_FORM_block1 = 0x0A,
    DW_FORM_data1 = 0x0B,
    DW_FORM_ref4 = 0x13,
    DW_LANG_assembler = 0x8001,
    DW_ATE_signed = 0x05,
    DW_ATE_unsigned = 0x07,
    DW_OP_addr = 0x03,
    DW_OP_deref = 0x06,
    DW_OP_const1u = 0x08,
    DW_OP_mul = 0x1E,
    DW_OP_plus = 0x22,
    DW_OP_bregx = 0x92,
    DW_LNS_copy = 1,
    DW_LNS_advance_pc = 2,
    DW_LNS_advance_line = 3,
    DW_LNS_set_file = 4,
    DW_LNE_end_sequence = 1,
    DW_LNE_set_address = 2,
    DW_CFA_undefined = 0x07,
    DW_CFA_def_cfa = 0x0C,
    DW_CFA_def_cfa_expression = 0x0F,
    DW_CFA_val_expression = 0x16,
};

enum abbreviation {
    ENTRY_END,
    ENTRY_UNIT,
    ENTRY_BASE_TYPE,
    ENTRY_ARRAY,
    ENTRY_BOUNDS,
    ENTRY_VARIABLE,
    ENTRY_ROUTINE,
};

enum section {
    SECTION_NONE,
    SECTION_STORAGE,
    SECTION_SYMBOLS,
    SECTION_NAMES,
    SECTION_FRAMES,
    SECTION_ABBREVIATIONS,
    SECTION_ENTRIES,
    SECTION_LINES,
    SECTIONS,
};

#define ALL_ADDRESSES 0x7FFFFFFFU

static void put(struct buffer *out, uint64_t value, size_t size)
{
    while (size-- > 0)
        buffer_add_byte(out, (uint8_t)(value >> 8 * size));
}

/* Seven bits a byte. One that is not negative reads the same as signed and as unsigned. */
static void put_leb128(struct buffer *out, int64_t value)
{
    for (; value < -0x40 || value >= 0x40; value >>= 7)
        buffer_add_byte(out, (uint8_t)(value | 0x80));
    buffer_add_byte(out, (uint8_t)(value & 0x7F));
}

static uint32_t put_string(struct buffer *out, const char *text)
{
    uint32_t at = (uint32_t)out->length;
    buffer_add(out, text, strlen(text) + 1);
    return at;
}

/* A length that counts what follows it, up to close_length. */
static size_t open_length(struct buffer *out)
{
    put(out, 0, 4);
    return out->length;
}

static void close_length(struct buffer *out, size_t start)
{
    store_be32(out->data + start - 4, (uint32_t)(out->length - start));
}

/* An expression for a word of the frame's row in the table. */
static void put_row_word(const struct gdb_target *target, unsigned offset, struct buffer *out)
{
    const uint8_t row[] = {
        DW_OP_bregx, target->spare_column, 0, DW_OP_const1u, GDB_FRAME_ROW, DW_OP_mul, DW_OP_addr};
    const uint8_t fetch[] = {DW_OP_plus, DW_OP_deref};
    put(out, sizeof row + ADDRESS_SIZE + sizeof fetch, 1);
    buffer_add(out, row, sizeof row);
    put(out, GDB_FRAME_TABLE + offset, ADDRESS_SIZE);
    buffer_add(out, fetch, sizeof fetch);
}

/* The rules for some addresses. Without any of its own, a frame there has no caller. */
static void put_rules(const struct gdb_target *target, uint64_t from, uint64_t end, bool has_caller,
                      struct buffer *out)
{
    const uint8_t next_row[] = {DW_CFA_val_expression, target->spare_column, 3,
                                DW_OP_bregx,           target->spare_column, 1};
    if (from >= end)
        return;
    size_t start = open_length(out);
    put(out, 0, 4);
    put(out, from, ADDRESS_SIZE);
    put(out, end - from, ADDRESS_SIZE);
    if (has_caller) {
        put(out, DW_CFA_def_cfa_expression, 1);
        put_row_word(target, 0, out);
        put(out, DW_CFA_val_expression, 1);
        put(out, target->address_column, 1);
        put_row_word(target, ADDRESS_SIZE, out);
        buffer_add(out, next_row, sizeof next_row);
    }
    buffer_fill(out, 0, -out->length % 4);
    close_length(out, start);
}

/* What a caller had in its registers is not known. */
static void put_frames(const struct gdb_target *target, struct routine outermost,
                       struct buffer *out)
{
    const uint8_t common[] = {
        1, 0, 1, 1, target->address_column, DW_CFA_def_cfa, target->spare_column, 0};
    size_t start = open_length(out);
    put(out, UINT32_MAX, 4);
    buffer_add(out, common, sizeof common);
    for (uint8_t column = 0; column < target->general_columns; column++)
        buffer_add(out, (uint8_t[]){DW_CFA_undefined, column}, 2);
    buffer_add(out, (uint8_t[]){DW_CFA_undefined, target->address_column}, 2);
    buffer_fill(out, 0, -out->length % 4);
    close_length(out, start);
    put_rules(target, 0, outermost.from, true, out);
    put_rules(target, outermost.from, outermost.end, false, out);
    put_rules(target, outermost.end, GDB_FRAME_TABLE, true, out);
    put_rules(target, GDB_FRAME_TABLE, ALL_ADDRESSES, false, out);
}

static void put_symbol(const char *name, uint64_t value, bool is_data, struct buffer *out,
                       struct buffer *names)
{
    put(out, put_string(names, name), 4);
    put(out, value, 4);
    put(out, 0, 4);
    put(out, ELF32_ST_INFO(STB_GLOBAL, is_data ? STT_OBJECT : STT_FUNC), 1);
    put(out, STV_DEFAULT, 1);
    put(out, SECTION_STORAGE, 2);
}

static void put_symbols(const struct symbols *symbols, struct buffer *out, struct buffer *names)
{
    buffer_fill(out, 0, sizeof(Elf32_Sym));
    for (size_t i = 0; i < symbols_count(symbols); i++) {
        const struct symbol *symbol = symbols_item(symbols, i);
        if (symbol->kind == SYMBOL_SECTION || symbol->kind == SYMBOL_LABEL)
            put_symbol(symbol->name, symbol->value, gdb_is_data(symbol), out, names);
    }
    put_symbol("no_caller_known", GDB_NO_CALLER - 2, false, out, names);
}

static void put_abbreviations(struct buffer *out)
{
    /* clang-format off */
    static const uint8_t table[] = {
        ENTRY_UNIT, DW_TAG_compile_unit, true, DW_AT_name, DW_FORM_string,
            DW_AT_language, DW_FORM_data2, DW_AT_stmt_list, DW_FORM_data4,
            DW_AT_low_pc, DW_FORM_addr, DW_AT_high_pc, DW_FORM_addr, 0, 0,
        ENTRY_BASE_TYPE, DW_TAG_base_type, false, DW_AT_name, DW_FORM_string,
            DW_AT_byte_size, DW_FORM_data1, DW_AT_encoding, DW_FORM_data1, 0, 0,
        ENTRY_ARRAY, DW_TAG_array_type, true, DW_AT_type, DW_FORM_ref4, 0, 0,
        ENTRY_BOUNDS, DW_TAG_subrange_type, false, DW_AT_count, DW_FORM_data4, 0, 0,
        ENTRY_VARIABLE, DW_TAG_variable, false, DW_AT_name, DW_FORM_string,
            DW_AT_type, DW_FORM_ref4, DW_AT_location, DW_FORM_block1, 0, 0,
        ENTRY_ROUTINE, DW_TAG_subprogram, true, DW_AT_name, DW_FORM_string,
            DW_AT_low_pc, DW_FORM_addr, DW_AT_high_pc, DW_FORM_addr, 0, 0,
        ENTRY_END,
    };
    /* clang-format on */
    buffer_add(out, table, sizeof table);
}

/* Binary integers and addresses keep their kind. Any other datum is an array of bytes. */
static uint32_t put_type(const struct symbol *symbol, struct buffer *out)
{
    bool integer = strchr("FHAVY", symbol->type) && (symbol->length == 2 || symbol->length == 4);
    uint32_t type = (uint32_t)out->length;
    put(out, ENTRY_BASE_TYPE, 1);
    put_string(out, !integer ? "byte" : symbol->length == 2 ? "halfword" : "fullword");
    put(out, integer ? symbol->length : 1, 1);
    put(out, integer && strchr("FH", symbol->type) ? DW_ATE_signed : DW_ATE_unsigned, 1);

    uint64_t count = (uint64_t)symbol->count * (integer ? 1 : symbol->length);
    if (count == 1)
        return type;
    uint32_t array = (uint32_t)out->length;
    put(out, ENTRY_ARRAY, 1);
    put(out, type, 4);
    put(out, ENTRY_BOUNDS, 1);
    put(out, count, 4);
    put(out, ENTRY_END, 1);
    return array;
}

static void put_routines(const struct routines *routines, struct buffer *out)
{
    for (size_t i = 0; i < routines->count; i++) {
        const struct routine *routine = &routines->items[i];
        put(out, ENTRY_ROUTINE, 1);
        put_string(out, routine->name);
        put(out, routine->from, ADDRESS_SIZE);
        put(out, routine->end, ADDRESS_SIZE);
        if (routine->inner)
            put(out, ENTRY_END, 1);
        if (i + 1 == routines->count || !routine[1].inner)
            put(out, ENTRY_END, 1);
    }
}

static void put_entries(const struct symbols *symbols, const struct routines *routines,
                        const struct source_line *lines, size_t count, struct buffer *out)
{
    size_t start = open_length(out);
    put(out, DWARF_VERSION, 2);
    put(out, 0, 4);
    put(out, ADDRESS_SIZE, 1);
    put(out, ENTRY_UNIT, 1);
    put_string(out, lines[0].file);
    put(out, DW_LANG_assembler, 2);
    put(out, 0, 4);
    put(out, lines[0].address, ADDRESS_SIZE);
    put(out, lines[count - 1].address + lines[count - 1].length, ADDRESS_SIZE);
    put_routines(routines, out);
    for (size_t i = 0; i < symbols_count(symbols); i++) {
        const struct symbol *symbol = symbols_item(symbols, i);
        if (!gdb_is_data(symbol))
            continue;
        uint32_t type = put_type(symbol, out);
        put(out, ENTRY_VARIABLE, 1);
        put_string(out, symbol->name);
        put(out, type, 4);
        put(out, 1 + ADDRESS_SIZE, 1);
        put(out, DW_OP_addr, 1);
        put(out, symbol->value, ADDRESS_SIZE);
    }
    put(out, ENTRY_END, 1);
    close_length(out, start);
}

/* Each is listed once, even where the lines of programs at the same addresses alternate. */
struct files {
    const char **names; /* in the order in which they lie in the table */
    size_t count;
};

static int by_position(const void *a, const void *b)
{
    uintptr_t first = (uintptr_t)(*(const char *const *)a);
    uintptr_t second = (uintptr_t)(*(const char *const *)b);
    return (first > second) - (first < second);
}

static struct files files_of(const struct source_line *lines, size_t count)
{
    struct files files = {memory_new(count, sizeof *files.names), 0};
    for (size_t i = 0; i < count; i++)
        files.names[i] = lines[i].file;
    qsort(files.names, count, sizeof *files.names, by_position);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || files.names[i] != files.names[files.count - 1])
            files.names[files.count++] = files.names[i];
    }
    return files;
}

static int64_t file_number(const struct files *files, const char *name)
{
    const char **found = bsearch(&name, files->names, files->count, sizeof name, by_position);
    return found - files->names + 1;
}

static void put_line_header(const struct files *files, struct buffer *out)
{
    /* Bytes an instruction, is_stmt, line base and range, and the operands of the four opcodes. */
    static const uint8_t rules[] = {1, true, 0, 1, DW_LNS_set_file + 1, 0, 1, 1, 1};
    put(out, DWARF_VERSION, 2);
    size_t start = open_length(out);
    buffer_add(out, rules, sizeof rules);
    put_string(out, ""); /* no folders */
    for (size_t i = 0; i < files->count; i++) {
        put_string(out, *files->names[i] ? files->names[i] : "?");
        buffer_fill(out, 0, 3); /* its folder, time and size */
    }
    put_string(out, "");
    close_length(out, start);
}

static void put_lines(const struct source_line *lines, size_t count, struct buffer *out)
{
    static const uint8_t set_address[] = {0, 1 + ADDRESS_SIZE, DW_LNE_set_address};
    static const uint8_t end_sequence[] = {0, 1, DW_LNE_end_sequence};
    size_t start = open_length(out);
    struct files files = files_of(lines, count);
    put_line_header(&files, out);
    int64_t number = 1;
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || lines[i].file != lines[i - 1].file) {
            put(out, DW_LNS_set_file, 1);
            put_leb128(out, file_number(&files, lines[i].file));
        }
        buffer_add(out, set_address, sizeof set_address);
        put(out, lines[i].address, ADDRESS_SIZE);
        put(out, DW_LNS_advance_line, 1);
        put_leb128(out, lines[i].number - number);
        put(out, DW_LNS_copy, 1);
        number = lines[i].number;
    }
    memory_free(files.names);
    put(out, DW_LNS_advance_pc, 1);
    put_leb128(out, lines[count - 1].length);
    buffer_add(out, end_sequence, sizeof end_sequence);
    close_length(out, start);
}

static void put_file_header(uint16_t elf_machine, struct buffer *out)
{
    Elf32_Ehdr header = {
        .e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS32, ELFDATA2MSB, EV_CURRENT},
        .e_type = htobe16(ET_EXEC),
        .e_machine = htobe16(elf_machine),
        .e_version = htobe32(EV_CURRENT),
        .e_shoff = htobe32(sizeof header),
        .e_ehsize = htobe16(sizeof header),
        .e_shentsize = htobe16(sizeof(Elf32_Shdr)),
        .e_shnum = htobe16(SECTIONS),
        .e_shstrndx = htobe16(SECTION_NAMES),
    };
    buffer_add(out, &header, sizeof header);
}

static void put_section_headers(struct buffer contents[SECTIONS], struct buffer *out)
{
    static const struct {
        const char *name;
        uint32_t type;
    } kinds[SECTIONS] = {
        {"", SHT_NULL},
        {".text", SHT_NOBITS},
        {".symtab", SHT_SYMTAB},
        {".strtab", SHT_STRTAB},
        {".debug_frame", SHT_PROGBITS},
        {".debug_abbrev", SHT_PROGBITS},
        {".debug_info", SHT_PROGBITS},
        {".debug_line", SHT_PROGBITS},
    };
    Elf32_Shdr headers[SECTIONS] = {0};
    for (size_t i = 1; i < SECTIONS; i++)
        headers[i].sh_name = htobe32(put_string(&contents[SECTION_NAMES], kinds[i].name));
    size_t offset = sizeof(Elf32_Ehdr) + sizeof headers;
    for (size_t i = 1; i < SECTIONS; i++) {
        headers[i].sh_type = htobe32(kinds[i].type);
        headers[i].sh_offset = htobe32((uint32_t)offset);
        headers[i].sh_size = htobe32((uint32_t)contents[i].length);
        offset += contents[i].length;
    }
    headers[SECTION_STORAGE].sh_flags = htobe32(SHF_ALLOC | SHF_WRITE | SHF_EXECINSTR);
    headers[SECTION_STORAGE].sh_size = htobe32(ALL_ADDRESSES);
    headers[SECTION_SYMBOLS].sh_link = htobe32(SECTION_NAMES);
    headers[SECTION_SYMBOLS].sh_info = htobe32(1);
    headers[SECTION_SYMBOLS].sh_entsize = htobe32(sizeof(Elf32_Sym));
    buffer_add(out, headers, sizeof headers);
}

static struct routine routine_at(const struct routines *routines, uint64_t address)
{
    for (size_t i = 0; i < routines->count; i++) {
        const struct routine *routine = &routines->items[i];
        if (!routine->inner && routine->from <= address && address < routine->end)
            return *routine;
    }
    return (struct routine){0};
}

void gdb_build_image(const struct machine *machine, const struct gdb_target *target,
                     const struct symbols *symbols, bool at_main, struct buffer *out)
{
    struct routines routines = gdb_find_routines(machine, target, symbols);
    struct routine outermost =
        at_main ? routine_at(&routines, machine_status(machine).address) : (struct routine){0};
    struct buffer contents[SECTIONS] = {0};
    put_string(&contents[SECTION_NAMES], "");
    put_symbols(symbols, &contents[SECTION_SYMBOLS], &contents[SECTION_NAMES]);
    put_frames(target, outermost, &contents[SECTION_FRAMES]);
    size_t count = 0;
    const struct source_line *lines = symbols_lines(symbols, &count);
    if (count > 0) {
        put_abbreviations(&contents[SECTION_ABBREVIATIONS]);
        put_entries(symbols, &routines, lines, count, &contents[SECTION_ENTRIES]);
        put_lines(lines, count, &contents[SECTION_LINES]);
    }
    memory_free(routines.items);
    put_file_header(target->elf_machine, out);
    put_section_headers(contents, out);
    for (size_t i = 0; i < COUNT_OF(contents); i++) {
        buffer_add(out, contents[i].data, contents[i].length);
        buffer_free(&contents[i]);
    }
}
