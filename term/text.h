/* UTF-8 text as terminals see it, and the allocation that the rest of term/ shares. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct evbuffer;

enum {
    TEXT_UTF8_MOST = 4, /* bytes in one character */
};

struct text_reader {
    const uint8_t *at;
    size_t left;
};

struct text_reader text_reader_of(const char *text);

/* The next character, of which there must be one. A broken sequence reads as "?". */
uint32_t text_next(struct text_reader *reader);

/* How many bytes follow this one in its character; 0 if it starts no longer sequence. */
unsigned text_trailing_bytes(uint8_t first);

/* False for controls, for what turns the direction of writing, and for what is not Unicode. */
bool text_showable(uint32_t character);

/* Columns taken: 0, 1 or 2. A character that cannot be shown takes none. */
unsigned text_width(uint32_t character);
size_t text_columns(struct text_reader text);

/* Returns the number of bytes. */
size_t text_encode(uint32_t character, char bytes[TEXT_UTF8_MOST]);
void text_add(struct evbuffer *out, uint32_t character);

/* These abort when memory runs out: every size has been held against a limit. */
void *term_allocate(size_t count, size_t size) __attribute__((returns_nonnull));
void *term_resize(void *items, size_t count, size_t size) __attribute__((returns_nonnull));
char *term_string(const char *text) __attribute__((returns_nonnull));
struct evbuffer *term_buffer(void) __attribute__((returns_nonnull));
