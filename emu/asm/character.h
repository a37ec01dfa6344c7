/*
 * The characters of a source: private to the assembler.
 *
 * Text is held in Latin-1, mostly one byte a column. A card can hold all 256 codes, but the
 * assembler needs a few bytes for itself: NUL, the line end, and the three below. Each of those
 * codes is therefore held as a pair of bytes that starts with CHARACTER_PAIR.
 */
#pragma once

#include "emu/asm/assembly.h"

enum {
    CURLY_QUOTE = 0x19,       /* stands for a word processor's quotation marks */
    FOREIGN_CHARACTER = 0x1A, /* and for any other character that EBCDIC lacks */
    CHARACTER_PAIR = 0x1B,
};

/* Appends what job_decode gave, with tabs expanded. */
void asm_add_columns(const struct buffer *text, struct buffer *out);

/* How many characters there are in so many bytes. */
size_t asm_count_characters(const char *text, size_t length);

/* How many bytes the first `count` characters take; `length` if there are fewer. */
size_t asm_skip_characters(const char *text, size_t length, size_t count);

/* Returns the code of one character in the machine's code, and steps over it. */
uint8_t asm_next_code(const struct assembly *as, const char **text);

/* The reverse. Returns how many bytes the character takes. */
size_t asm_character_of(const struct assembly *as, uint8_t code, char character[2]);

/* Turns the text from `start` on into the machine's code. `at` is for the message. */
bool asm_encode(struct assembly *as, const char *at, struct buffer *text, size_t start);

/* Appends the text as UTF-8 that is safe to show. */
void asm_add_shown(struct buffer *out, const char *text, size_t length);
