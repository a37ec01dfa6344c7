/*
 * The bounded reader through which input is parsed. Reading past the end returns zeros and sets
 * `overrun`, so a parser can take a whole record and check once.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define REPLACEMENT_CHARACTER 0xFFFDU

struct reader {
    const uint8_t *at;
    size_t left;
    bool overrun;
};

struct reader reader_over(const void *bytes, size_t length);
struct reader reader_over_text(const char *text);

/* The next bytes in place, or null if there are fewer. */
const uint8_t *reader_take(struct reader *reader, size_t length);
void reader_copy(struct reader *reader, void *to, size_t length);

uint8_t reader_byte(struct reader *reader);

/* An unsigned integer of up to 8 bytes. */
uint64_t reader_big_endian(struct reader *reader, size_t size);
uint64_t reader_little_endian(struct reader *reader, size_t size);

/* One character. A byte that starts no valid sequence reads as REPLACEMENT_CHARACTER. */
uint32_t reader_utf8(struct reader *reader);

/*
 * One character, for display. A stray byte, a sequence that is cut short and an overlong form of
 * ASCII each read as one "?". Any other sequence returns its number, even if that is no character.
 */
uint32_t reader_loose_utf8(struct reader *reader);

/* How many bytes follow this one in its character; 0 if it starts no longer sequence. */
unsigned utf8_trailing_bytes(uint8_t first);
