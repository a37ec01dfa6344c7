#include "term/text.h"

#include <event2/buffer.h>
#include <stdlib.h>
#include <string.h>

enum {
    CONTINUATION_MASK = 0xC0,
    CONTINUATION = 0x80,
    CONTINUATION_BITS = 6,
    CONTINUATION_VALUE = 0x3F,
    LAST_CHARACTER = 0x10FFFF,
};

struct range {
    uint32_t first;
    uint32_t last;
};

/* The C library's wcwidth would tie these to the locale of the server rather than the terminal. */
static const struct range hidden[] = {
    {0x0000, 0x001F}, {0x007F, 0x009F}, {0x2028, 0x202E}, {0x2066, 0x2069}, {0xD800, 0xDFFF}, {0},
};
static const struct range combining[] = {{0x0300, 0x036F}, {0x200B, 0x200F}, {0xFE00, 0xFE0F}, {0}};
static const struct range wide[] = {
    {0x1100, 0x115F}, {0x2E80, 0xA4CF},   {0xAC00, 0xD7A3},   {0xF900, 0xFAFF},
    {0xFF00, 0xFF60}, {0x1F300, 0x1FAFF}, {0x20000, 0x3FFFD}, {0},
};

static bool among(const struct range *range, uint32_t character)
{
    while (range->last != 0 && range->last < character)
        range++;
    return range->last != 0 && character >= range->first;
}

struct text_reader text_reader_of(const char *text)
{
    return (struct text_reader){(const uint8_t *)text, strlen(text)};
}

unsigned text_trailing_bytes(uint8_t first)
{
    if (first < 0xC2 || first > 0xF4)
        return 0;
    return 1U + (first >= 0xE0) + (first >= 0xF0);
}

uint32_t text_next(struct text_reader *reader)
{
    uint8_t first = *reader->at++;
    reader->left--;
    unsigned trailing = text_trailing_bytes(first);
    if (trailing == 0)
        return first < CONTINUATION ? first : '?';

    uint32_t character = first & ((unsigned)CONTINUATION_VALUE >> trailing);
    for (; trailing > 0; trailing--, reader->left--) {
        if (reader->left == 0 || (*reader->at & CONTINUATION_MASK) != CONTINUATION)
            return '?';
        character = character << CONTINUATION_BITS | (*reader->at++ & CONTINUATION_VALUE);
    }
    return character < CONTINUATION ? '?' : character;
}

bool text_showable(uint32_t character)
{
    return character <= LAST_CHARACTER && !among(hidden, character);
}

unsigned text_width(uint32_t character)
{
    if (!text_showable(character) || among(combining, character))
        return 0;
    return among(wide, character) ? 2 : 1;
}

size_t text_columns(struct text_reader text)
{
    size_t columns = 0;
    while (text.left > 0)
        columns += text_width(text_next(&text));
    return columns;
}

size_t text_encode(uint32_t character, char bytes[TEXT_UTF8_MOST])
{
    static const uint8_t marks[TEXT_UTF8_MOST] = {0x00, 0xC0, 0xE0, 0xF0};
    size_t trailing = (size_t)(character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    for (size_t at = trailing; at > 0; at--) {
        bytes[at] = (char)(CONTINUATION | (character & CONTINUATION_VALUE));
        character >>= CONTINUATION_BITS;
    }
    bytes[0] = (char)(marks[trailing] | character);
    return trailing + 1;
}

void text_add(struct evbuffer *out, uint32_t character)
{
    char bytes[TEXT_UTF8_MOST];
    evbuffer_add(out, bytes, text_encode(character, bytes));
}

static void *granted(void *memory)
{
    if (!memory)
        abort();
    return memory;
}

void *term_allocate(size_t count, size_t size)
{
    return granted(calloc(count ? count : 1, size));
}

void *term_resize(void *items, size_t count, size_t size)
{
    return granted(reallocarray(items, count ? count : 1, size));
}

char *term_string(const char *text)
{
    return granted(strdup(text));
}

struct evbuffer *term_buffer(void)
{
    return granted(evbuffer_new());
}
