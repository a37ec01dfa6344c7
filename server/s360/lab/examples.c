#include "server/s360/lab/examples.h"

#include <ctype.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/media/cards.h"
#include "server/host/builtin.h"

enum {
    FST_TYPE_AT = 8,
    FST_MODE_AT = 24,
    FST_RECORDS_AT = 26,
    FST_FORMAT_AT = 30,
    FST_LENGTH_AT = 32,
    FST_BLOCKS_AT = 36,
    FST_MODE_SIZE = 2,
};

static const char examples_folder[] = "examples/";

static const struct builtin *find_example(unsigned number)
{
    for (const struct builtin *file = builtin_files; file->name; file++)
        if (strncmp(file->name, examples_folder, strlen(examples_folder)) == 0 && --number == 0)
            return file;
    return NULL;
}

static void take_word(const char *text, char word[CMS_WORD + 1])
{
    for (size_t i = 0; i < CMS_WORD && text[i] && text[i] != '.'; i++)
        word[i] = (char)toupper((unsigned char)text[i]);
}

bool lab_example_name(unsigned number, struct cms_name *id)
{
    *id = (struct cms_name){0};
    const struct builtin *file = find_example(number);
    if (!file)
        return false;
    const char *name = file->name + strlen(examples_folder);
    const char *dot = strchr(name, '.');
    take_word(name, id->name);
    take_word(!dot || strcmp(dot, ".asm") == 0 ? "assemble" : dot + 1, id->type);
    return true;
}

bool lab_example_read(unsigned number, const struct codepage *codepage, struct cms_file *file)
{
    *file = (struct cms_file){.fixed = CARD_COLUMNS};
    const struct builtin *source = find_example(number);
    struct error ignored;
    struct blob *cards =
        source ? cards_decode(source->data, source->length, CARDS_TEXT, codepage, &ignored) : NULL;
    if (!cards)
        return false;
    for (size_t at = 0; at < cards->length; at += CARD_COLUMNS)
        cms_file_add(file, cards->data + at, CARD_COLUMNS);
    blob_release(cards);
    return true;
}

struct cms_entry lab_example_entry(unsigned number, const struct codepage *codepage,
                                   const struct cms_file *file)
{
    struct cms_entry entry = {
        .slot = number - 1,
        .width = CARD_COLUMNS,
        .records = file->records,
        .blocks = (unsigned)((file->data.length + CMS_BLOCK - 1) / CMS_BLOCK),
    };
    lab_example_name(number, &entry.id);
    codepage_encode_field(codepage, entry.id.name, entry.fst, CMS_WORD);
    codepage_encode_field(codepage, entry.id.type, entry.fst + FST_TYPE_AT, CMS_WORD);
    codepage_encode_field(codepage, "S2", entry.fst + FST_MODE_AT, FST_MODE_SIZE);
    store_be16(entry.fst + FST_RECORDS_AT, (uint16_t)entry.records);
    entry.fst[FST_FORMAT_AT] = codepage->to_ebcdic['F'];
    store_be32(entry.fst + FST_LENGTH_AT, CARD_COLUMNS);
    store_be16(entry.fst + FST_BLOCKS_AT, (uint16_t)entry.blocks);
    return entry;
}
