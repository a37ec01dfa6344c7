#include "server/runner/shelf.h"

#include "emu/base/bytes.h"

void record_list_add(struct buffer *records, const void *bytes, size_t length)
{
    store_be16(buffer_extend(records, sizeof(uint16_t)), (uint16_t)length);
    buffer_add(records, bytes, length);
}

const uint8_t *record_list_next(const struct buffer *records, size_t *at, size_t *length)
{
    if (*at >= records->length)
        return NULL;
    const uint8_t *record = records->data + *at + sizeof(uint16_t);
    *length = load_be16(records->data + *at);
    *at += sizeof(uint16_t) + *length;
    return record;
}

void shelf_turn(void *row, size_t size)
{
    for (size_t done = 0; done < size; done += SHELF_WORD) {
        uint8_t *at = (uint8_t *)row + done;
        uint32_t word = load_be32(at);
        memcpy(at, &word, sizeof word);
    }
}

struct shelf_name shelf_name_of(const uint8_t *ebcdic)
{
    return (struct shelf_name){{load_be32(ebcdic), load_be32(ebcdic + SHELF_WORD)}};
}
