#include "emu/debraine/asm/file.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "emu/asm/records.h"
#include "emu/asm/toolchain.h"
#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/debraine/numbers.h"

static const struct file_format format = {"ESPNFILE", 1, "deck of Debraine's machine"};

static uint64_t word_of(const struct buffer *tables, size_t offset)
{
    return load_be32(tables->data + offset);
}

static uint64_t externals_offset(const struct buffer *tables)
{
    return TABLES_HEADER + word_of(tables, TABLES_ENTRY_COUNT) * ENTRY_SIZE;
}

static uint64_t appendix_offset(const struct buffer *tables)
{
    return externals_offset(tables) + word_of(tables, TABLES_EXTERNAL_COUNT) * EXTERNAL_SIZE;
}

const uint8_t *debraine_entry(const struct buffer *tables, size_t index)
{
    if (index >= word_of(tables, TABLES_ENTRY_COUNT))
        return NULL;
    return tables->data + TABLES_HEADER + index * ENTRY_SIZE;
}

const uint8_t *debraine_external(const struct buffer *tables, size_t index)
{
    if (index >= word_of(tables, TABLES_EXTERNAL_COUNT))
        return NULL;
    return tables->data + externals_offset(tables) + index * EXTERNAL_SIZE;
}

bool debraine_tables_are_whole(const struct buffer *tables)
{
    return tables->length >= TABLES_HEADER && tables->length <= FILE_MOST_BYTES &&
           word_of(tables, TABLES_LENGTH) == tables->length &&
           appendix_offset(tables) <= tables->length;
}

struct symbols *debraine_symbols(const struct buffer *tables)
{
    struct error error;
    size_t offset = appendix_offset(tables);
    return symbols_unpack(tables->data + offset, tables->length - offset, &error);
}

size_t debraine_symbols_size(const struct buffer *tables)
{
    enum {
        SIZE_OFFSET = 12 /* after the magic and the version */
    };
    size_t offset = appendix_offset(tables) + SIZE_OFFSET;
    return offset + sizeof(uint32_t) <= tables->length ? word_of(tables, offset) : 0;
}

struct phrase debraine_name_text(const struct codepage *codepage, const uint8_t *name)
{
    size_t length = FILE_NAME_SIZE;
    while (length && name[length - 1] == EBCDIC_BLANK)
        length--;
    struct buffer text = {0};
    codepage_decode(codepage, name, length, '?', &text);
    struct phrase phrase = phrase_of("%s", buffer_text(&text));
    buffer_free(&text);
    return phrase;
}

/* A 360's deck is no source either, and is refused when it is read. */
bool debraine_is_deck(const void *bytes, size_t length)
{
    size_t magic = strlen(format.magic);
    return (length >= magic && !memcmp(bytes, format.magic, magic)) ||
           toolchain_is_object_deck(bytes, length);
}

void debraine_write_deck(const struct debraine_files *files, struct buffer *out)
{
    file_begin(&format, out);
    for (const struct debraine_file *file = files->items; file < files->items + files->count;
         file++) {
        buffer_add(out, file->tables.data, file->tables.length);
        buffer_add(out, file->text.data, file->text.length);
    }
    file_seal(out);
}

static bool externals_lie_in_text(const struct debraine_file *file)
{
    const uint8_t *external;
    for (size_t i = 0; (external = debraine_external(&file->tables, i)); i++) {
        uint32_t address = load_be32(external + EXTERNAL_MARK); /* it is not marked yet */
        if (address % sizeof(uint64_t) || address + sizeof(uint64_t) > file->text.length)
            return false;
    }
    return true;
}

static bool take_bytes(struct reader *in, size_t length, struct buffer *out)
{
    const uint8_t *bytes = length && length <= FILE_MOST_BYTES ? reader_take(in, length) : NULL;
    if (bytes)
        buffer_add(out, bytes, length);
    return bytes != NULL;
}

static bool take_file(struct reader *in, struct debraine_file *file)
{
    return in->left >= TABLES_HEADER &&
           take_bytes(in, load_be32(in->at + TABLES_LENGTH), &file->tables) &&
           debraine_tables_are_whole(&file->tables) &&
           take_bytes(in, word_of(&file->tables, TABLES_TEXT_LENGTH), &file->text) &&
           externals_lie_in_text(file) &&
           (word_of(&file->tables, TABLES_START) & ~(uint64_t)START_IMPLIED) <= LOCAL_BITS;
}

static bool read_deck(const struct object_deck *deck, struct debraine_files *files,
                      struct error *error)
{
    struct reader in = reader_over(deck->cards, deck->length);
    uint32_t version = 0;
    if (toolchain_is_object_deck(deck->cards, deck->length))
        return error_set(error, "this deck is for another machine; give its source instead");
    if (!file_unseal(&format, &in, &version, error))
        return false;
    do {
        files->items = memory_resize(files->items, files->count + 1, sizeof *files->items);
        struct debraine_file *file = memset(&files->items[files->count++], 0, sizeof *file);
        if (!take_file(&in, file))
            return error_set(error, "the deck is damaged; assemble it again");
    } while (in.left);
    return true;
}

bool debraine_read_decks(const struct object_deck *decks, size_t count,
                         struct debraine_files *files, struct error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (!read_deck(&decks[i], files, error)) {
            error_prefix(error, "%s", decks[i].name);
            return false;
        }
    }
    return true;
}

void debraine_file_free(struct debraine_file *file)
{
    buffer_free(&file->text);
    buffer_free(&file->tables);
}

void debraine_files_free(struct debraine_files *files)
{
    for (size_t i = 0; i < files->count; i++)
        debraine_file_free(&files->items[i]);
    memory_free(files->items);
    *files = (struct debraine_files){0};
}

struct name {
    const char *text;
    bool shared;
};

static int by_text(const void *a, const void *b)
{
    return strcasecmp(((const struct name *)a)->text, ((const struct name *)b)->text);
}

static struct name *find_name(struct name *names, size_t count, const char *text)
{
    return bsearch(&(struct name){.text = text}, names, count, sizeof *names, by_text);
}

/* Sorted, since a guest decides how many the others are. The caller frees them. */
static struct name *compare_names(const struct symbols *symbols, const struct symbols *others)
{
    size_t count = symbols_count(symbols);
    struct name *names = memory_new(count + 1, sizeof *names);
    for (size_t i = 0; i < count; i++)
        names[i].text = symbols_item(symbols, i)->name;
    qsort(names, count, sizeof *names, by_text);
    for (size_t i = 0; i < symbols_count(others); i++) {
        struct name *name = find_name(names, count, symbols_item(others, i)->name);
        if (name)
            name->shared = true;
    }
    return names;
}

void debraine_place_symbols(const struct symbols *symbols, uint32_t number,
                            const struct symbols *others, const char *prefix,
                            struct buffer *records)
{
    struct name *names = others ? compare_names(symbols, others) : NULL;
    for (size_t i = 0; i < symbols_count(symbols); i++) {
        struct symbol symbol = *symbols_item(symbols, i);
        bool shared = names && find_name(names, symbols_count(symbols), symbol.name)->shared;
        struct phrase name = phrase_of("%s%s", shared ? prefix : "", symbol.name);
        if (i == 0)
            records_add_program(records, symbol.program);
        symbol.name = name.text;
        symbol.virtual = symbol.kind == SYMBOL_SECTION || symbol.kind == SYMBOL_LABEL;
        if (symbol.virtual)
            symbol.value = symbolic_address(number, (uint32_t)symbol.value);
        records_add_symbol(records, &symbol);
    }
    memory_free(names);
    size_t count = 0;
    const struct source_line *lines = symbols_lines(symbols, &count);
    for (size_t i = 0; i < count; i++) {
        struct source_line line = lines[i];
        if (i == 0 || line.file != lines[i - 1].file)
            records_add_file(records, line.file);
        line.address = symbolic_address(number, (uint32_t)line.address);
        records_add_line(records, &line);
    }
}
