#include "server/site/course/sheet.h"

#include <iconv.h>
#include <string.h>

#include "emu/media/text.h"
#include "server/site/course/columns.h"

static bool convert(const void *bytes, size_t length, const char *encoding, struct buffer *out,
                    struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return error_set(error, "the encoding %s is unknown; \"iconv -l\" lists them", encoding);
    char *in = (char *)bytes;
    size_t left = length;
    size_t room = (length + 1) * UTF8_MOST_BYTES;
    char *start = (char *)buffer_extend(out, room);
    char *to = start;
    bool converted = iconv(converter, &in, &left, &to, &room) != (size_t)-1 &&
                     iconv(converter, NULL, NULL, &to, &room) != (size_t)-1;
    buffer_truncate(out, (size_t)(to - start));
    iconv_close(converter);
    return converted || error_set(error, "byte %zu is not valid %s; name another --encoding",
                                  length - left + 1, encoding);
}

static bool follows_no_letter(uint32_t character)
{
    static const uint_least16_t strays[] = u"\x81\x8D\x8F\x90\x9DƒˆŠŒŽŸ†‡‰˜¢£¤¥¦§¨¬¯±³µ¶¸¹¼½¾¿";
    for (const uint_least16_t *stray = strays; *stray; stray++)
        if (*stray == character)
            return true;
    return false;
}

/*
 * Text that is not Unicode is read as Western Windows wrote it. Other code pages then give runs of
 * accented letters, or signs and capitals in a word. Returns the first such line, or 0.
 */
static unsigned garbled_line(const struct buffer *text)
{
    unsigned line = 1;
    unsigned run = 0;
    bool after_letter = false;
    for (struct reader in = reader_over(text->data, text->length); in.left;) {
        uint32_t character = reader_utf8(&in);
        run = character >= 0x80 ? run + 1 : 0;
        if (run > 3 || (after_letter && follows_no_letter(character)))
            return line;
        after_letter = character >= 'a' && character <= 'z';
        line += character == '\n';
    }
    return 0;
}

static bool is_utf8(const void *bytes, size_t length)
{
    for (struct reader in = reader_over(bytes, length); in.left;)
        if (reader_utf8(&in) == REPLACEMENT_CHARACTER)
            return false;
    return true;
}

static bool decode(const void *bytes, size_t length, const char *encoding, struct buffer *text,
                   struct error *error)
{
    if (length >= 4 && (!memcmp(bytes, "PK\3\4", 4) || !memcmp(bytes, "\xD0\xCF\x11\xE0", 4)))
        return error_set(error, "this is a spreadsheet's own file; save it as CSV");
    if (encoding) {
        struct buffer utf8 = {0};
        bool decoded = convert(bytes, length, encoding, &utf8, error) &&
                       text_decode(buffer_text(&utf8), utf8.length, text, error);
        buffer_free(&utf8);
        return decoded;
    }
    if (!text_decode(bytes, length, text, error))
        return false;
    unsigned line =
        text_is_unicode(bytes, length) || is_utf8(bytes, length) ? 0 : garbled_line(text);
    return !line || error_set(error,
                              "line %u is neither UTF-8 nor Western European text; save the file "
                              "as CSV UTF-8, or give --encoding, such as CP1250, CP1251, CP932, "
                              "GBK, MACINTOSH or CP1252",
                              line);
}

/* Headings that are understood count most; then rows that have the same number of cells. */
static size_t merit_of(const char *text, const struct csv *table, char separator)
{
    struct columns columns = columns_find(table);
    size_t merit = 1 + (size_t)columns.headings * strlen(text);
    size_t regular = 0;
    for (size_t i = columns.first_row; i < table->count; i++)
        regular += table->rows[i].count == columns.width;
    if (!separator)
        return merit;
    if (columns.headings)
        return columns.width > 1 ? merit + regular : 0;
    bool is_family_first = separator == ',' && columns.width == 2 &&
                           columns.place[COLUMN_FAMILY_NAME] && strstr(text, ", ");
    return columns.width > 1 && regular * 2 > table->count && !is_family_first ? merit + regular
                                                                               : 0;
}

static bool read_table(const char *text, struct csv *best, struct error *error)
{
    static const char separators[] = {'\t', ';', ',', '|', '\0'};
    size_t most = 0;
    bool sound = false;
    for (size_t i = 0; i < sizeof separators; i++) {
        struct csv table;
        struct error fault;
        bool parsed = csv_parse(text, separators[i], &table, &fault);
        size_t merit = merit_of(text, &table, separators[i]);
        if (merit <= most) {
            csv_free(&table);
            continue;
        }
        csv_free(best);
        *best = table;
        most = merit;
        sound = parsed;
        if (!parsed)
            *error = fault;
    }
    return sound;
}

bool sheet_parse(const void *bytes, size_t length, const char *encoding, struct csv *table,
                 struct error *error)
{
    struct buffer text = {0};
    bool sound = decode(bytes, length, encoding, &text, error) &&
                 read_table(buffer_text(&text), table, error);
    buffer_free(&text);
    return sound;
}
