#include "server/cp/terminal/records.h"

#include "emu/base/bytes.h"

void records_add(struct buffer *queue, uint8_t code, const void *bytes, size_t length)
{
    store_be32(buffer_extend(queue, sizeof(uint32_t)), (uint32_t)length);
    buffer_add_byte(queue, code);
    if (length > 0)
        buffer_add(queue, bytes, length);
}

bool records_next(struct reader *queue, struct record *record)
{
    if (queue->left == 0)
        return false;
    record->length = reader_big_endian(queue, sizeof(uint32_t));
    record->code = reader_byte(queue);
    record->bytes = reader_take(queue, record->length);
    return true;
}

bool records_first(const struct buffer *queue, struct record *record)
{
    struct reader reader = reader_over(queue->data, queue->length);
    return records_next(&reader, record);
}

void records_drop_first(struct buffer *queue)
{
    struct record record;
    if (records_first(queue, &record))
        buffer_drop_front(queue, (size_t)(record.bytes - queue->data) + record.length);
}
