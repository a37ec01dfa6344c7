/* The records of a file in memory, and the text that they stand for. */
#include <string.h>
#include <sys/param.h>

#include "emu/base/bytes.h"
#include "emu/base/payer.h"
#include "emu/media/cards.h"
#include "emu/media/cms/private.h"
#include "emu/media/text.h"

enum {
    LENGTH_SIZE = 2,
    LINES_PER_ASKING = 4096, /* for memory */
};

void cms_file_free(struct cms_file *file)
{
    buffer_free(&file->data);
    *file = (struct cms_file){0};
}

void cms_file_add(struct cms_file *file, const uint8_t *record, size_t length)
{
    length = MIN(length, file->fixed ? file->fixed : UINT16_MAX);
    size_t size = file->fixed ? file->fixed : MAX(length, 1);
    if (!file->fixed)
        store_be16(buffer_extend(&file->data, LENGTH_SIZE), (uint16_t)size);
    if (length > 0)
        buffer_add(&file->data, record, length);
    buffer_fill(&file->data, EBCDIC_BLANK, size - length);
    file->width = MAX(file->width, (unsigned)size);
    file->records++;
}

bool cms_file_next(const struct cms_file *file, size_t *place, const uint8_t **record,
                   size_t *length)
{
    if (*place >= file->data.length)
        return false;
    struct reader rest = reader_over(file->data.data + *place, file->data.length - *place);
    *length = file->fixed ? file->fixed : reader_big_endian(&rest, LENGTH_SIZE);
    *record = reader_take(&rest, *length);
    *place = file->data.length - rest.left;
    return !rest.overrun;
}

/* FNV-1a. */
uint64_t cms_digest(uint64_t digest, const void *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        digest = (digest ^ ((const uint8_t *)bytes)[i]) * UINT64_C(0x100000001B3);
    return digest ? digest : 1;
}

uint64_t cms_file_fingerprint(const struct cms_file *file)
{
    return cms_digest(UINT64_C(0xCBF29CE484222325) + file->fixed, file->data.data,
                      file->data.length);
}

void cms_file_to_text(const struct cms_file *file, const struct codepage *codepage,
                      struct buffer *text)
{
    const uint8_t *record;
    for (size_t place = 0, length; cms_file_next(file, &place, &record, &length);) {
        while (length > 0 && record[length - 1] == EBCDIC_BLANK)
            length--;
        codepage_decode(codepage, record, length, ' ', text);
        buffer_add_byte(text, '\n');
    }
}

static bool add_line(struct cms_file *file, const char *line, const struct codepage *codepage,
                     struct error *error)
{
    uint8_t record[CMS_LONGEST_LINE];
    memset(record, EBCDIC_BLANK, sizeof record);
    size_t column = 0;
    for (struct reader in = reader_over_text(line); in.left;) {
        uint32_t character = reader_utf8(&in);
        if (character == '\t') {
            column += TEXT_TAB_WIDTH - column % TEXT_TAB_WIDTH;
            continue;
        }
        if (character > UINT8_MAX)
            return error_set(error, "line %u, column %zu: U+%04X has no EBCDIC code; replace it",
                             file->records + 1, column + 1, character);
        if (column >= sizeof record)
            return error_set(error, "line %u goes past column %zu; shorten it", file->records + 1,
                             sizeof record);
        record[column++] = codepage->to_ebcdic[character];
    }
    if (file->records == CMS_MOST_RECORDS)
        return error_set(error, "a file holds %d lines at most; split it", CMS_MOST_RECORDS);
    cms_file_add(file, record, MIN(column, sizeof record));
    return file->records % LINES_PER_ASKING != 0 ||
           payer_may_take(file->data.length + (size_t)file->records * CARD_COLUMNS, error);
}

static void turn_into_cards(struct cms_file *file)
{
    struct cms_file cards = {.fixed = CARD_COLUMNS};
    const uint8_t *record;
    for (size_t place = 0, length; cms_file_next(file, &place, &record, &length);)
        cms_file_add(&cards, record, length);
    if (cards.records == 0)
        cms_file_add(&cards, NULL, 0);
    cms_file_free(file);
    *file = cards;
}

bool cms_file_from_text(const void *bytes, size_t length, const struct codepage *codepage,
                        struct cms_file *file, struct error *error)
{
    *file = (struct cms_file){0};
    struct buffer text = {0};
    struct buffer line = {0};
    bool sound = text_decode(bytes, length, &text, error);
    for (struct reader lines = reader_over(text.data, text.length);
         sound && text_next_line(&lines, &line);)
        sound = add_line(file, buffer_text(&line), codepage, error);
    buffer_free(&text);
    buffer_free(&line);
    if (!sound)
        cms_file_free(file);
    else if (file->width <= CARD_COLUMNS)
        turn_into_cards(file);
    return sound;
}
