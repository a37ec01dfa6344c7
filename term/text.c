#include "term/text.h"

#include <event2/buffer.h>

#include "emu/base/buffer.h"

enum {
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

size_t text_columns(struct reader text)
{
    size_t columns = 0;
    while (text.left > 0)
        columns += text_width(reader_loose_utf8(&text));
    return columns;
}

void text_add(struct evbuffer *out, uint32_t character)
{
    char bytes[UTF8_MOST_BYTES];
    evbuffer_add(out, bytes, utf8_encode(character, bytes));
}
