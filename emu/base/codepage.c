#include "emu/base/codepage.h"

#include <iconv.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/reader.h"

static bool convert_every_code(unsigned number, uint8_t latin1[256])
{
    char name[16];
    snprintf(name, sizeof name, "IBM%03u", number);
    iconv_t converter = iconv_open("ISO-8859-1", name);
    if ((intptr_t)converter == -1)
        return false;

    uint8_t codes[256];
    for (size_t code = 0; code < 256; code++)
        codes[code] = (uint8_t)code;
    char *from = (char *)codes;
    char *to = (char *)latin1;
    size_t from_left = 256;
    size_t to_left = 256;
    size_t inexact = iconv(converter, &from, &from_left, &to, &to_left);
    iconv_close(converter);
    return inexact == 0 && to_left == 0;
}

bool codepage_load(struct codepage *codepage, unsigned number, struct error *error)
{
    if (number != 37 && number != 297 && number != 500 && number != 1047)
        return error_set(error, "code page %u is unknown; use 037, 297, 500 or 1047", number);
    if (!convert_every_code(number, codepage->to_latin1))
        return error_set(error, "iconv lacks IBM%03u; install the C library's gconv modules",
                         number);
    codepage->number = number;
    for (size_t code = 0; code < 256; code++)
        codepage->to_ebcdic[codepage->to_latin1[code]] = (uint8_t)code;
    return true;
}

struct codepage codepage_for_ascii(void)
{
    struct codepage codepage = {0};
    for (size_t code = 0; code < 256; code++)
        codepage.to_latin1[code] = codepage.to_ebcdic[code] = (uint8_t)code;
    return codepage;
}

bool codepage_encode(const struct codepage *codepage, const char *text, struct buffer *out)
{
    bool exact = true;
    for (struct reader in = reader_over(text, strlen(text)); in.left;) {
        uint32_t character = reader_utf8(&in);
        if (character > 0xFF) {
            character = '?';
            exact = false;
        }
        buffer_add_byte(out, codepage->to_ebcdic[character]);
    }
    return exact;
}

void codepage_encode_field(const struct codepage *codepage, const char *text, uint8_t *field,
                           size_t width)
{
    struct reader in = reader_over(text, strlen(text));
    for (size_t i = 0; i < width; i++) {
        uint32_t character = in.left ? reader_utf8(&in) : ' ';
        field[i] = codepage->to_ebcdic[character > 0xFF ? '?' : character];
    }
}

static bool is_control(uint32_t character)
{
    return character < 0x20 || (character >= 0x7F && character < 0xA0);
}

void codepage_decode(const struct codepage *codepage, const uint8_t *ebcdic, size_t length,
                     char for_control, struct buffer *out)
{
    for (size_t i = 0; i < length; i++) {
        uint8_t character = codepage->to_latin1[ebcdic[i]];
        buffer_add_utf8(out, is_control(character) ? (uint8_t)for_control : character);
    }
}

/* Line separators, and the marks that make a terminal reorder what follows. */
static bool disturbs_layout(uint32_t character)
{
    return (character >= 0x2028 && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

void text_add_harmless(struct buffer *out, const char *text)
{
    for (struct reader in = reader_over(text, strlen(text)); in.left;) {
        uint32_t character = reader_utf8(&in);
        if (is_control(character) || disturbs_layout(character) ||
            character == REPLACEMENT_CHARACTER)
            character = character == '\t' ? ' ' : '?';
        buffer_add_utf8(out, character);
    }
}
