/* Writes the records of a symbol table, and makes a table of them. */
#include "emu/asm/records.h"

#include <string.h>
#include <zlib.h>

#include "emu/asm/symbol_table.h"
#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/base/payer.h"

enum {
    RECORD_PROGRAM = 'P',
    RECORD_SYMBOL = 'S',
    RECORD_FILE = 'F',
    RECORD_LINE = 'L',
    RECORD_SET = 'G',
    RECORD_WIDE = 'W', /* more of the address in the next record */
    MOST_NAME = 64,
    MOST_STRING = 64 << 10,
    SMALL_TABLE = 1 << 20,
    MEMORY_PER_BYTE = 6, /* the records as they are unpacked, and the table */
};

/* A table that needs nothing of version 2 is written as version 1, which any Espion reads. */
static const struct file_format format = {"ESPNSYMS", 2, "symbol table"};
static const struct file_format plain_format = {"ESPNSYMS", 1, "symbol table"};

static bool is_harmless(uint32_t character)
{
    return (character >= ' ' && character <= '~') ||
           (character >= 0xA0 && character != REPLACEMENT_CHARACTER);
}

static void add_string(struct buffer *records, const char *text)
{
    buffer_add(records, text, strlen(text) + 1);
}

static void add_word(struct buffer *records, uint32_t word)
{
    store_be32(buffer_extend(records, sizeof word), word);
}

void records_add_program(struct buffer *records, const char *name)
{
    buffer_add_byte(records, RECORD_PROGRAM);
    add_string(records, name);
}

static void add_width(struct buffer *records, uint64_t address, bool virtual)
{
    if (address <= UINT32_MAX && !virtual)
        return;
    buffer_add_byte(records, RECORD_WIDE);
    add_word(records, (uint32_t)(address >> 32));
    buffer_add_byte(records, virtual);
}

void records_add_symbol(struct buffer *records, const struct symbol *symbol)
{
    add_width(records, symbol->value, symbol->virtual);
    buffer_add_byte(records, RECORD_SYMBOL);
    buffer_add_byte(records, (uint8_t)symbol->kind);
    buffer_add_byte(records, (uint8_t)symbol->type);
    add_word(records, (uint32_t)symbol->value);
    add_word(records, symbol->length);
    add_word(records, symbol->count);
    add_string(records, symbol->name);
}

static void add_harmless(struct buffer *records, const char *name)
{
    for (struct reader text = reader_over(name, strlen(name)); text.left;) {
        uint32_t character = reader_utf8(&text);
        buffer_add_utf8(records, is_harmless(character) ? character : '?');
    }
    buffer_add_byte(records, '\0');
}

void records_add_set(struct buffer *records, const char *name)
{
    buffer_add_byte(records, RECORD_SET);
    add_harmless(records, name);
}

void records_add_file(struct buffer *records, const char *name)
{
    buffer_add_byte(records, RECORD_FILE);
    add_harmless(records, name);
}

void records_add_line(struct buffer *records, const struct source_line *line)
{
    add_width(records, line->address, false);
    buffer_add_byte(records, RECORD_LINE);
    add_word(records, line->number);
    add_word(records, (uint32_t)line->address);
    add_word(records, line->length);
    buffer_add_byte(records, line->executable);
    add_string(records, line->text);
}

struct parser {
    struct symbols *table;
    struct reader in;
    size_t symbol_capacity;
    size_t line_capacity;
    const char *program;
    const char *section;
    const char *file;
    const char *set;
    uint64_t upper; /* these two are for one record */
    bool virtual;
};

/* Null unless it is there, and safe to show. */
static const char *take_string(struct reader *in)
{
    const uint8_t *end = in->left ? memchr(in->at, '\0', in->left) : NULL;
    if (!end || end - in->at > MOST_STRING)
        return NULL;
    struct reader text = reader_over(in->at, (size_t)(end - in->at));
    while (text.left) {
        if (!is_harmless(reader_utf8(&text)))
            return NULL;
    }
    return (const char *)reader_take(in, (size_t)(end - in->at) + 1);
}

static const char *take_name(struct reader *in)
{
    const char *name = take_string(in);
    return name && *name && strlen(name) <= MOST_NAME ? name : NULL;
}

static uint32_t take_word(struct reader *in)
{
    return (uint32_t)reader_big_endian(in, sizeof(uint32_t));
}

static bool take_symbol(struct parser *parser)
{
    struct symbol symbol = {
        .program = parser->program, .set = parser->set, .virtual = parser->virtual};
    symbol.kind = reader_byte(&parser->in);
    symbol.type = (char)reader_byte(&parser->in);
    symbol.value = parser->upper | take_word(&parser->in);
    symbol.length = take_word(&parser->in);
    symbol.count = take_word(&parser->in);
    symbol.name = take_name(&parser->in);
    if (symbol.kind == SYMBOL_SECTION || symbol.kind == SYMBOL_DSECT)
        parser->section = symbol.name;
    symbol.section = symbol.kind == SYMBOL_ABSOLUTE ? "" : parser->section;

    struct symbols *table = parser->table;
    table->items =
        memory_grow(table->items, table->count, &parser->symbol_capacity, sizeof *table->items);
    table->items[table->count++] = symbol;
    return symbol.name && symbol.program && symbol.section && symbol.kind <= SYMBOL_ABSOLUTE &&
           symbol.type >= 'A' && symbol.type <= 'Z';
}

static bool take_line(struct parser *parser)
{
    struct source_line line = {.file = parser->file, .program = parser->program};
    line.number = take_word(&parser->in);
    line.address = parser->upper | take_word(&parser->in);
    line.length = take_word(&parser->in);
    line.executable = reader_byte(&parser->in);
    line.text = take_string(&parser->in);

    struct symbols *table = parser->table;
    table->lines =
        memory_grow(table->lines, table->line_count, &parser->line_capacity, sizeof *table->lines);
    table->lines[table->line_count++] = line;
    return line.file && line.text;
}

static bool take_record(struct parser *parser)
{
    uint8_t letter = reader_byte(&parser->in);

    parser->upper = 0;
    parser->virtual = false;
    parser->table->extended |= letter == RECORD_WIDE || letter == RECORD_SET;
    if (letter == RECORD_WIDE) {
        parser->upper = (uint64_t)take_word(&parser->in) << 32;
        parser->virtual = reader_byte(&parser->in);
        letter = reader_byte(&parser->in);
    }
    switch (letter) {
    case RECORD_SET:
        parser->program = parser->section = NULL;
        parser->set = take_string(&parser->in);
        return parser->set != NULL;
    case RECORD_PROGRAM:
        parser->section = NULL;
        parser->program = take_name(&parser->in);
        return parser->program != NULL;
    case RECORD_FILE:
        parser->file = take_string(&parser->in);
        return parser->file != NULL;
    case RECORD_SYMBOL:
        return take_symbol(parser);
    case RECORD_LINE:
        return take_line(parser);
    default:
        return false;
    }
}

struct symbols *symbols_from_records(const void *records, size_t length)
{
    struct symbols *table = memory_new(1, sizeof *table);
    atomic_init(&table->references, 1);
    table->records = blob_new(records, length);
    struct parser parser = {
        .table = table, .set = "", .in = reader_over(table->records->data, length)};
    while (parser.in.left) {
        if (!take_record(&parser) || parser.in.overrun) {
            symbols_release(table);
            return NULL;
        }
    }
    symbols_index(table);
    return table;
}

void symbols_pack(const struct symbols *symbols, struct buffer *out)
{
    const uint8_t *records = symbols->records->data;
    size_t length = symbols->records->length;
    uLongf size = compressBound(length);
    uint8_t *packed = memory_resize(NULL, size, 1);
    if (compress2(packed, &size, records, length, Z_BEST_SPEED) != Z_OK)
        abort(); /* only for want of memory */
    file_begin(symbols->extended ? &format : &plain_format, out);
    add_word(out, (uint32_t)length);
    buffer_add(out, packed, size);
    file_seal(out);
    memory_free(packed);
}

/*
 * Whoever copies the lines in the order of their addresses writes a file's name at each change of
 * file. The assembler has done the same, so its tables do not grow by that.
 */
static bool grows_when_copied(const struct symbols *table)
{
    size_t most = table->records->length + SMALL_TABLE;
    size_t names = 0;
    for (size_t i = 1; i < table->line_count && names <= most; i++) {
        if (table->lines[i].file != table->lines[i - 1].file)
            names += strlen(table->lines[i].file);
    }
    return names > most;
}

struct symbols *symbols_unpack(const void *bytes, size_t length, struct error *error)
{
    return symbols_unpack_within(bytes, length, MOST_RECORD_BYTES, error);
}

struct symbols *symbols_unpack_within(const void *bytes, size_t length, size_t most,
                                      struct error *error)
{
    struct reader body = reader_over(bytes, length);
    uint32_t version = 0;
    if (!file_unseal(&format, &body, &version, error))
        return NULL;
    uLongf size = take_word(&body);
    if (size > most) {
        error_format(error, "the symbol table is larger than %zu MB; split the program",
                     most >> 20);
        return NULL;
    }
    if (size > SMALL_TABLE && !payer_may_take(MEMORY_PER_BYTE * size, error))
        return NULL;
    uint8_t *records = memory_resize(NULL, size, 1);
    bool whole = uncompress(records, &size, body.at, body.left) == Z_OK;
    struct symbols *table = whole ? symbols_from_records(records, size) : NULL;
    memory_free(records);
    if (table && !grows_when_copied(table))
        return table;
    symbols_release(table);
    error_format(error, "the symbol table is damaged; assemble the program again");
    return NULL;
}
