#include "emu/base/reader.h"

#include <string.h>

struct reader reader_over(const void *bytes, size_t length)
{
    return (struct reader){.at = bytes ? bytes : "", .left = length};
}

struct reader reader_over_text(const char *text)
{
    return reader_over(text, strlen(text));
}

const uint8_t *reader_take(struct reader *reader, size_t length)
{
    if (length > reader->left) {
        reader->left = 0;
        reader->overrun = true;
        return NULL;
    }
    const uint8_t *taken = reader->at;
    reader->at += length;
    reader->left -= length;
    return taken;
}

void reader_copy(struct reader *reader, void *to, size_t length)
{
    const uint8_t *from = reader_take(reader, length);
    if (length && from)
        memcpy(to, from, length);
    else if (length)
        memset(to, 0, length);
}

uint8_t reader_byte(struct reader *reader)
{
    const uint8_t *byte = reader_take(reader, 1);
    return byte ? *byte : 0;
}

uint64_t reader_big_endian(struct reader *reader, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value = value << 8 | reader_byte(reader);
    return value;
}

uint64_t reader_little_endian(struct reader *reader, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++)
        value |= (uint64_t)reader_byte(reader) << 8 * i;
    return value;
}

unsigned utf8_trailing_bytes(uint8_t first)
{
    if (first < 0xC2 || first > 0xF4)
        return 0;
    return 1U + (first >= 0xE0) + (first >= 0xF0);
}

/* The number that a UTF-8 sequence spells; 0 if it is cut short, or `first` starts none. */
static uint32_t take_sequence(struct reader *reader, uint8_t first)
{
    unsigned trailing = utf8_trailing_bytes(first);
    uint32_t number = trailing ? first & 0x3FU >> trailing : 0;
    for (; trailing > 0; trailing--) {
        if (!reader->left || (*reader->at & 0xC0) != 0x80)
            return 0;
        number = number << 6 | (reader_byte(reader) & 0x3FU);
    }
    return number;
}

uint32_t reader_utf8(struct reader *reader)
{
    static const uint32_t least[] = {0x80, 0x80, 0x800, 0x10000};
    uint8_t first = reader_byte(reader);
    if (first < 0x80)
        return first;

    struct reader ahead = *reader;
    uint32_t character = take_sequence(&ahead, first);
    bool surrogate = character >= 0xD800 && character <= 0xDFFF;
    if (character < least[utf8_trailing_bytes(first)] || character > 0x10FFFF || surrogate)
        return REPLACEMENT_CHARACTER;
    *reader = ahead;
    return character;
}

uint32_t reader_loose_utf8(struct reader *reader)
{
    uint8_t first = reader_byte(reader);
    if (first < 0x80)
        return first;
    uint32_t number = take_sequence(reader, first);
    return number < 0x80 ? '?' : number;
}
