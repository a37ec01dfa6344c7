/* Decks from host files, and host text from what a guest punches and prints. */
#pragma once

#include "emu/base/blob.h"
#include "emu/base/codepage.h"

enum {
    CARD_COLUMNS = 80,
    CARDS_MOST_LINES = 400000, /* in a text deck, where one byte can stand for a whole card */
};

enum cards_format {
    CARDS_DETECT,
    CARDS_TEXT,
    CARDS_EBCDIC,
};

/* CARDS_TEXT or CARDS_EBCDIC, whichever the content is. */
enum cards_format cards_detect(const void *bytes, size_t length);

/* A deck of whole EBCDIC cards, perhaps none; or null, and a message that names the line. */
struct blob *cards_decode(const void *bytes, size_t length, enum cards_format format,
                          const struct codepage *codepage, struct error *error);

/* The same for a file. The message names it. */
struct blob *cards_read_file(const char *path, enum cards_format format,
                             const struct codepage *codepage, struct error *error);

/* True if the cards hold no control code, so that cards_to_text loses nothing. */
bool cards_are_text(const uint8_t *cards, size_t length, const struct codepage *codepage);

/* Appends a line of UTF-8 for each card, without trailing blanks. The last card may be short. */
void cards_to_text(const uint8_t *cards, size_t length, const struct codepage *codepage,
                   struct buffer *out);

/*
 * Appends what one printer command puts on the paper: its line, if it writes, and then "\n" for
 * each line spaced, "\r" for none, and "\f" for a skip to channel 1, the only one that it is given.
 */
void printer_to_text(uint8_t command, const uint8_t *data, size_t length,
                     const struct codepage *codepage, struct buffer *out);
