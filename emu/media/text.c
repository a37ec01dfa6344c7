#include "emu/media/text.h"

#include <string.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"

enum {
    CONTROL_Z = 0x1A,
    NEXT_LINE = 0x85,
    LINE_SEPARATOR = 0x2028,
    PARAGRAPH_SEPARATOR = 0x2029,
    BYTE_ORDER_MARK = 0xFEFF,
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    SURROGATE_SPAN = 0x400,
    FIRST_SUPPLEMENTARY = 0x10000,
    LAST_CHARACTER = 0x10FFFF,
    NOT_A_CHARACTER = LAST_CHARACTER + 1,
};

struct encoding {
    const char *name;
    size_t unit;
    bool big_endian;
    const char *mark;
    size_t mark_length;
};

/* The mark of UTF-32LE begins with that of UTF-16LE, and so comes first. */
static const struct encoding unicode_forms[] = {
    {"UTF-8", 1, false, "\xEF\xBB\xBF", 3}, {"UTF-32", 4, false, "\xFF\xFE\0\0", 4},
    {"UTF-32", 4, true, "\0\0\xFE\xFF", 4}, {"UTF-16", 2, false, "\xFF\xFE", 2},
    {"UTF-16", 2, true, "\xFE\xFF", 2},
};
static const struct encoding *const utf8 = &unicode_forms[0];
static const struct encoding latin1 = {.name = "Latin-1", .unit = 1};
static const struct encoding mixed = {.name = "UTF-8", .unit = 1}; /* with stray Windows bytes */
static const struct encoding windows_1252 = {.name = "Windows-1252", .unit = 1};

static uint32_t next_unit(struct reader *in, const struct encoding *encoding)
{
    return (uint32_t)(encoding->big_endian ? reader_big_endian(in, encoding->unit)
                                           : reader_little_endian(in, encoding->unit));
}

/* What is called Latin-1 mostly comes from Windows, which has letters and quotes from 80 to 9F. */
static uint32_t from_windows(uint8_t byte)
{
    static const uint_least16_t windows[] = u"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";
    return byte >= 0x80 && byte < 0xA0 ? windows[byte - 0x80] : byte;
}

static uint32_t next_character(struct reader *in, const struct encoding *encoding)
{
    if (encoding == &windows_1252)
        return from_windows(reader_byte(in));
    if (encoding == utf8 || encoding == &mixed) {
        const uint8_t *first = in->at;
        uint32_t character = reader_utf8(in);
        if (character != REPLACEMENT_CHARACTER || in->at - first > 1)
            return character;
        return encoding == utf8 ? NOT_A_CHARACTER : from_windows(*first);
    }
    if (in->left == 1 && in->at[0] == CONTROL_Z)
        return reader_byte(in);
    uint32_t unit = next_unit(in, encoding);
    if (encoding->unit == 2 && unit - HIGH_SURROGATE < SURROGATE_SPAN) {
        uint32_t low = next_unit(in, encoding) - LOW_SURROGATE;
        if (low < SURROGATE_SPAN)
            unit = FIRST_SUPPLEMENTARY + (unit - HIGH_SURROGATE) * SURROGATE_SPAN + low;
    }
    bool broken =
        in->overrun || unit > LAST_CHARACTER || unit - HIGH_SURROGATE < 2 * SURROGATE_SPAN;
    return broken ? NOT_A_CHARACTER : unit;
}

static bool is_plain_ascii(uint32_t character)
{
    return (character >= ' ' && character <= '~') || (character >= '\t' && character <= '\r');
}

/* Without a mark, wide text shows by being free of NULs and mostly ASCII. */
static bool reads_as(struct reader in, const struct encoding *encoding)
{
    size_t plain = 0;
    size_t all = 0;
    for (; in.left; all++) {
        uint32_t character = next_character(&in, encoding);
        if (character == 0 || character == NOT_A_CHARACTER)
            return false;
        plain += is_plain_ascii(character);
    }
    return encoding == utf8 || plain * 2 > all;
}

static const struct encoding *declared_encoding(struct reader in)
{
    for (size_t i = 0; i < COUNT_OF(unicode_forms); i++) {
        const struct encoding *form = &unicode_forms[i];
        if (in.left >= form->mark_length && memcmp(in.at, form->mark, form->mark_length) == 0)
            return form;
    }
    for (size_t i = 0; i < COUNT_OF(unicode_forms); i++) {
        if (&unicode_forms[i] != utf8 && reads_as(in, &unicode_forms[i]))
            return &unicode_forms[i];
    }
    return NULL;
}

bool text_is_unicode(const void *bytes, size_t length)
{
    return declared_encoding(reader_over(bytes, length)) != NULL;
}

/* The letter of Latin-1 that a letter and a combining accent spell, or 0. */
static uint32_t compose(uint8_t letter, uint32_t accent)
{
    static const struct {
        uint32_t accent;
        const char *letters;
        const uint_least16_t *composed;
    } accents[] = {
        {0x300, "AEIOUaeiou", u"ÀÈÌÒÙàèìòù"},
        {0x301, "AEIOUYaeiouy", u"ÁÉÍÓÚÝáéíóúý"},
        {0x302, "AEIOUaeiou", u"ÂÊÎÔÛâêîôû"},
        {0x303, "ANOano", u"ÃÑÕãñõ"},
        {0x308, "AEIOUaeiouy", u"ÄËÏÖÜäëïöüÿ"},
        {0x30A, "Aa", u"Åå"},
        {0x327, "Cc", u"Çç"},
    };
    for (size_t i = 0; i < COUNT_OF(accents); i++) {
        const char *found = accents[i].accent == accent ? strchr(accents[i].letters, letter) : NULL;
        if (found)
            return accents[i].composed[found - accents[i].letters];
    }
    return 0;
}

struct lines {
    struct buffer *out;
    size_t start; /* of the line being built */
    size_t number;
};

static void end_line(struct lines *lines)
{
    struct buffer *out = lines->out;
    size_t end = out->length;
    while (end > lines->start && (out->data[end - 1] == ' ' || out->data[end - 1] == '\t'))
        end--;
    buffer_truncate(out, end);
    buffer_add_byte(out, '\n');
    lines->start = out->length;
    lines->number++;
}

static void add_character(struct lines *lines, uint32_t character)
{
    struct buffer *out = lines->out;
    uint32_t composed = 0;
    if (character > 0xFF && out->length > lines->start)
        composed = compose(out->data[out->length - 1], character);
    if (composed)
        buffer_truncate(out, out->length - 1);
    buffer_add_utf8(out, composed ? composed : character);
}

static bool ends_line(uint32_t character)
{
    return character == '\n' || character == '\r' || character == NEXT_LINE ||
           character == LINE_SEPARATOR || character == PARAGRAPH_SEPARATOR;
}

/* Old systems fill the last block with Ctrl-Z or NULs, and editors then add a line end. */
static struct reader without_padding(struct reader in)
{
    for (size_t end = in.left; end > 0; end--) {
        uint8_t byte = in.at[end - 1];
        if (byte == CONTROL_Z)
            in.left = end - 1;
        else if (byte != 0 && byte != '\r' && byte != '\n')
            break;
    }
    return in;
}

/* As when a line from an old file has been pasted into a new one. */
static bool is_mostly_utf8(struct reader in)
{
    long balance = 0;
    while (in.left) {
        uint32_t character = next_character(&in, utf8);
        balance += character == NOT_A_CHARACTER ? -1 : character > '\x7F';
    }
    return balance > 0;
}

/* Byte 85 is an ellipsis, unless no other byte ends lines, as in text converted from EBCDIC. */
static const struct encoding *legacy_encoding(struct reader in)
{
    bool converted = memchr(in.at, NEXT_LINE, in.left) && !memchr(in.at, '\n', in.left) &&
                     !memchr(in.at, '\r', in.left);
    return converted ? &latin1 : &windows_1252;
}

bool text_decode(const void *bytes, size_t length, struct buffer *out, struct error *error)
{
    struct reader in = reader_over(bytes, length);
    const struct encoding *encoding = declared_encoding(in);
    if (!encoding || encoding == utf8)
        in = without_padding(in);
    if (!encoding)
        encoding = reads_as(in, utf8) ? utf8 : is_mostly_utf8(in) ? &mixed : legacy_encoding(in);

    struct lines lines = {.out = out, .start = out->length, .number = 1};
    uint32_t previous = 0;
    while (in.left) {
        uint32_t character = next_character(&in, encoding);
        if (character == NOT_A_CHARACTER)
            return error_set(error, "line %zu is not valid %s; save the file again as UTF-8",
                             lines.number, encoding->name);
        if (character == 0)
            return error_set(error, "line %zu holds a NUL byte, so this is not a text file",
                             lines.number);
        if (!ends_line(character) && character != BYTE_ORDER_MARK && character != CONTROL_Z)
            add_character(&lines, character);
        else if (ends_line(character) && !(character == '\n' && previous == '\r'))
            end_line(&lines);
        previous = character;
    }
    if (out->length > lines.start)
        end_line(&lines);
    return true;
}

bool text_read_file(const char *path, size_t most, struct buffer *out, struct error *error)
{
    struct buffer raw = {0};
    bool read = file_read(path, most, &raw, error);
    bool decoded = read && text_decode(raw.data, raw.length, out, error);
    if (read && !decoded)
        error_prefix(error, "%s", path);
    buffer_free(&raw);
    return decoded;
}

bool text_next_line(struct reader *text, struct buffer *line)
{
    if (text->left == 0)
        return false;
    const uint8_t *end = memchr(text->at, '\n', text->left);
    size_t length = end ? (size_t)(end - text->at) : text->left;
    buffer_truncate(line, 0);
    buffer_add(line, text->at, length);
    reader_take(text, end ? length + 1 : length);
    return true;
}
