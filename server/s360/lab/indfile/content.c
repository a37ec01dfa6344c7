#include "server/s360/lab/indfile/content.h"

#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "emu/base/payer.h"
#include "emu/media/cards.h"

enum {
    FIRST_UPPER_GRAPHIC = 0xA0,
    NUMERIC_SPACE = 0xE1,
    LEFT_BRACKET_IN_037 = 0xBA,
    RIGHT_BRACKET_IN_037 = 0xBB,
    LEFT_BRACKET_OF_X3270 = 0xAD,
    RIGHT_BRACKET_OF_X3270 = 0xBD,
};

struct translation {
    uint8_t to_ebcdic[UINT8_MAX + 1];
    uint8_t to_wire[UINT8_MAX + 1];
};

/*
 * The fixed table is code page 037's for ASCII, but for four signs. The codes from A0 on get the
 * EBCDIC codes from 40 on that are left over, in order, except that E1 belongs to 9F.
 */
static void make_fixed_table(uint8_t to_ebcdic[UINT8_MAX + 1])
{
    struct codepage usual;
    struct error ignored;
    if (!codepage_load(&usual, CODEPAGE_DEFAULT, &ignored))
        return;
    memcpy(&to_ebcdic[' '], &usual.to_ebcdic[' '], '~' - ' ' + 1);
    to_ebcdic['['] = 0x4A;
    to_ebcdic[']'] = 0x4F;
    to_ebcdic['|'] = 0x6A;
    to_ebcdic['^'] = 0x5F;
    to_ebcdic[FIRST_UPPER_GRAPHIC - 1] = NUMERIC_SPACE;
    unsigned next = FIRST_UPPER_GRAPHIC;
    for (unsigned code = EBCDIC_BLANK; code <= UINT8_MAX && next <= UINT8_MAX; code++)
        if (code != NUMERIC_SPACE && !memchr(&to_ebcdic[' '], (int)code, '~' - ' ' + 1))
            to_ebcdic[next++] = (uint8_t)code;
}

static void exchange(uint8_t table[UINT8_MAX + 1], uint8_t one, uint8_t other)
{
    for (unsigned at = 0; at <= UINT8_MAX; at++)
        if (table[at] == one || table[at] == other)
            table[at] = table[at] == one ? other : one;
}

/* Unless it is told otherwise, x3270 has a code page 037 whose brackets lie elsewhere. */
static struct translation translation_of(const struct indfile_code *code, bool brackets_of_037)
{
    struct translation translation;
    memcpy(translation.to_ebcdic, code->codepage->to_ebcdic, sizeof translation.to_ebcdic);
    if (code->is_bent)
        make_fixed_table(translation.to_ebcdic);
    if (code->is_bent && !brackets_of_037 && code->codepage->number == CODEPAGE_DEFAULT) {
        exchange(translation.to_ebcdic, LEFT_BRACKET_IN_037, LEFT_BRACKET_OF_X3270);
        exchange(translation.to_ebcdic, RIGHT_BRACKET_IN_037, RIGHT_BRACKET_OF_X3270);
    }
    for (unsigned wire = 0; wire <= UINT8_MAX; wire++)
        translation.to_wire[translation.to_ebcdic[wire]] = (uint8_t)wire;
    return translation;
}

void indfile_encode(const struct indfile_command *command, const struct indfile_code *code,
                    const struct cms_file *file, struct buffer *bytes)
{
    struct translation translation =
        translation_of(code, code->brackets_of_037 || command->brackets_of_037);
    bool is_text = command->translates && command->has_line_ends;
    const uint8_t *record;
    for (size_t place = 0, length; cms_file_next(file, &place, &record, &length);) {
        while (is_text && length > 0 && record[length - 1] == EBCDIC_BLANK)
            length--;
        for (size_t at = 0; at < length; at++)
            buffer_add_byte(bytes,
                            command->translates ? translation.to_wire[record[at]] : record[at]);
        if (command->has_line_ends)
            buffer_add_text(bytes, "\r\n");
    }
}

static bool has_either(const struct buffer *bytes, uint8_t one, uint8_t other)
{
    return memchr(buffer_text(bytes), one, bytes->length) ||
           memchr(buffer_text(bytes), other, bytes->length);
}

/* Brackets are common, and the two letters that have their codes in the other page are rare. */
static void notice_brackets(struct indfile_code *code, const struct buffer *bytes)
{
    struct translation proper = translation_of(code, true);
    const uint8_t *wire = proper.to_wire;
    bool of_037 = has_either(bytes, wire[LEFT_BRACKET_IN_037], wire[RIGHT_BRACKET_IN_037]);
    if (of_037 != has_either(bytes, wire[LEFT_BRACKET_OF_X3270], wire[RIGHT_BRACKET_OF_X3270]))
        code->brackets_of_037 = of_037;
}

/* Straight text may be UTF-8, and is left for the usual rules to judge. */
static bool lines_of_text(const struct indfile_code *code, const struct translation *translation,
                          const struct buffer *bytes, struct cms_file *lines, struct error *error)
{
    struct buffer text = {0};
    for (size_t at = 0; code->is_bent && at < bytes->length; at++)
        buffer_add_utf8(&text, code->codepage->to_latin1[translation->to_ebcdic[bytes->data[at]]]);
    const struct buffer *straight = code->is_bent ? &text : bytes;
    bool sound =
        cms_file_from_text(buffer_text(straight), straight->length, code->codepage, lines, error);
    buffer_free(&text);
    return sound;
}

static bool add_record(struct cms_file *file, unsigned most, const uint8_t *record, size_t length,
                       struct error *error)
{
    if (length > most)
        return error_set(error,
                         "record %u has %zu bytes, and the file takes %u; give a greater "
                         "LRECL",
                         file->records + 1, length, most);
    if (file->records == CMS_MOST_RECORDS || file->data.length > INDFILE_MOST_BYTES)
        return error_set(error, "that is more than a file holds; split it");
    cms_file_add(file, record, length);
    return true;
}

static bool add_lines(const struct cms_file *lines, unsigned most, struct cms_file *file,
                      struct error *error)
{
    const uint8_t *record;
    for (size_t place = 0, length; cms_file_next(lines, &place, &record, &length);) {
        while (length > 0 && record[length - 1] == EBCDIC_BLANK)
            length--;
        if (!add_record(file, most, record, length, error))
            return false;
    }
    return true;
}

/* Records end at CR LF, or else are all as long as they may be. A short fixed one gets zeros. */
static bool add_pieces(const struct indfile_command *command, struct buffer *bytes, unsigned most,
                       struct cms_file *file, struct error *error)
{
    if (file->fixed && !command->has_line_ends && bytes->length % most)
        buffer_fill(bytes, command->translates ? EBCDIC_BLANK : 0, most - bytes->length % most);
    for (size_t at = 0; at < bytes->length;) {
        const uint8_t *record = bytes->data + at;
        const uint8_t *end =
            command->has_line_ends ? memmem(record, bytes->length - at, "\r\n", 2) : NULL;
        size_t length = end ? (size_t)(end - record) : bytes->length - at;
        length = command->has_line_ends ? length : MIN(length, most);
        if (!add_record(file, most, record, length, error))
            return false;
        at += length + (end ? 2 : 0);
    }
    return true;
}

/* Sets the format of a new file, and returns the length of its longest record. */
static unsigned choose_format(const struct indfile_command *command, bool fits_cards,
                              struct cms_file *file)
{
    if (file->records == 0 &&
        (command->format == 'F' || (!command->format && !command->width && fits_cards)))
        file->fixed = command->width ? command->width : CARD_COLUMNS;
    if (file->fixed)
        return file->fixed;
    if (command->width)
        return command->width;
    return command->has_line_ends ? UINT16_MAX : CARD_COLUMNS;
}

bool indfile_decode(const struct indfile_command *command, struct indfile_code *code,
                    struct buffer *bytes, struct cms_file *file, struct error *error)
{
    if (command->translates && code->is_bent)
        notice_brackets(code, bytes);
    struct translation translation =
        translation_of(code, code->brackets_of_037 || command->brackets_of_037);
    if (!payer_may_take(INDFILE_MEMORY_FACTOR * bytes->length, error))
        return false;
    if (command->translates && command->has_line_ends) {
        struct cms_file lines;
        bool sound = lines_of_text(code, &translation, bytes, &lines, error) &&
                     add_lines(&lines, choose_format(command, lines.fixed, file), file, error);
        cms_file_free(&lines);
        return sound;
    }
    for (size_t at = 0; command->translates && at < bytes->length; at++)
        bytes->data[at] = translation.to_ebcdic[bytes->data[at]];
    bool fits_cards = !command->has_line_ends && bytes->length % CARD_COLUMNS == 0;
    return add_pieces(command, bytes, choose_format(command, fits_cards, file), file, error);
}
