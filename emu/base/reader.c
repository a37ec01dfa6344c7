#include "emu/base/reader.h"

#include <string.h>

struct reader reader_over(const void *bytes, size_t length)
{
    return (struct reader){.at = bytes ? bytes : "", .left = length};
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

uint32_t reader_utf8(struct reader *reader)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    uint8_t lead = reader_byte(reader);
    if (lead < 0x80)
        return lead;
    if (lead < 0xC0 || lead > 0xF4)
        return REPLACEMENT_CHARACTER;

    int more = 1 + (lead >= 0xE0) + (lead >= 0xF0);
    uint32_t character = lead & 0x3FU >> more;
    struct reader ahead = *reader;
    for (int i = 0; i < more; i++) {
        uint8_t next = reader_byte(&ahead);
        if ((next & 0xC0) != 0x80)
            return REPLACEMENT_CHARACTER;
        character = character << 6 | (next & 0x3FU);
    }
    bool surrogate = character >= 0xD800 && character <= 0xDFFF;
    if (character < least[more] || character > 0x10FFFF || surrogate)
        return REPLACEMENT_CHARACTER;
    *reader = ahead;
    return character;
}
