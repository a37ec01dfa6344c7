/* EBCDIC code pages. Each pairs the 256 codes with the first 256 characters of Unicode. */
#pragma once

#include "emu/base/buffer.h"

enum {
    CODEPAGE_DEFAULT = 37,
    EBCDIC_NEW_LINE = 0x15,
    EBCDIC_BLANK = 0x40,
};

/* A plain value that never changes once loaded: any thread may read it. */
struct codepage {
    unsigned number;
    uint8_t to_latin1[256];
    uint8_t to_ebcdic[256];
};

/* Numbers 37, 297, 500 and 1047. */
bool codepage_load(struct codepage *codepage, unsigned number, struct error *error);

/* For a machine whose text is ASCII: here each character is its own code. */
struct codepage codepage_for_ascii(void);

/* Appends UTF-8 text as EBCDIC. A character that has no code becomes "?", and returns false. */
bool codepage_encode(const struct codepage *codepage, const char *text, struct buffer *out);

/* Fills a field with the text, cut or padded with blanks. */
void codepage_encode_field(const struct codepage *codepage, const char *text, uint8_t *field,
                           size_t width);

/* Appends EBCDIC as UTF-8 that is safe to show: each control code becomes `for_control`. */
void codepage_decode(const struct codepage *codepage, const uint8_t *ebcdic, size_t length,
                     char for_control, struct buffer *out);

/* Appends UTF-8 text with "?" for each control character or broken sequence in it. */
void text_add_harmless(struct buffer *out, const char *text);
