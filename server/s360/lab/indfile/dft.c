#include "server/s360/lab/indfile/dft.h"

#include <string.h>
#include <sys/param.h>

#include "emu/base/bytes.h"
#include "emu/base/payer.h"
#include "emu/base/reader.h"

enum {
    WRITE_STRUCTURED_FIELD = 0xF3,
    AID_STRUCTURED_FIELD = 0x88,
    QUERY_REPLY = 0x81,
    REPLY_TRANSFER = 0x95,
    REPLY_PRODUCT = 0xA1,
    FILE_TRANSFER = 0xD0,

    /* The client's answers. */
    OPENED = 0x0009,
    CLOSED = 0x4109,
    HERE_IS_DATA = 0x4605,
    INSERTED = 0x4705,
    FAILED = 0x08, /* the second byte of any */
    GET_FAILED = 0x4608,
    END_OF_FILE = 0x2200,

    DATA_HEADING_SIZE = 11, /* in an answer to a get, after its type */
    OVERHEAD_IN = 17,
    OVERHEAD_OUT = 27,
    SHORTEST_RECORD = 256,
    USUAL_RECORD = 2048,
    LONGEST_RECORD = 4096, /* well within what the site takes from a 3270 */
    LONGEST_MESSAGE = 200,
    ASKING_STEP = 1 << 20, /* for memory */
};

static void begin_record(struct dft *dft, enum dft_stage stage, const uint8_t *bytes, size_t length)
{
    dft->stage = stage;
    buffer_truncate(&dft->out, 0);
    buffer_add_byte(&dft->out, WRITE_STRUCTURED_FIELD);
    buffer_add(&dft->out, bytes, length);
}

static void add_halfword(struct dft *dft, size_t value)
{
    store_be16(buffer_extend(&dft->out, 2), (uint16_t)value);
}

void dft_query(struct dft *dft)
{
    static const uint8_t query[] = {0x00, 0x05, 0x01, 0xFF, 0x02};
    dft->record_in = dft->record_out = USUAL_RECORD;
    begin_record(dft, DFT_QUERYING, query, sizeof query);
}

static void open_to_client(struct dft *dft, enum dft_stage stage, const char *name)
{
    static const uint8_t open[] = {0x00, 0x23, 0xD0, 0x00, 0x12, 0x01, 0x06, 0x01, 0x01, 0x04,
                                   0x03, 0x0A, 0x0A, 0x00, 0x00, 0x00, 0x00, 0x11, 0x01, 0x01,
                                   0x00, 0x50, 0x05, 0x52, 0x03, 0xF0, 0x03, 0x09};
    begin_record(dft, stage, open, sizeof open);
    buffer_add_text(&dft->out, name);
}

void dft_upload(struct dft *dft, size_t most)
{
    static const uint8_t open[] = {0x00, 0x29, 0xD0, 0x00, 0x12, 0x01, 0x06, 0x01, 0x01, 0x04,
                                   0x03, 0x0A, 0x0A, 0x00, 0x01, 0x00, 0x00, 0x00, 0x00, 0x01,
                                   0x00, 0x50, 0x05, 0x52, 0x03, 0xF0, 0x08, 0x06, 0x27, 0x04};
    dft->is_upload = true;
    dft->most = most;
    begin_record(dft, DFT_OPENING, open, sizeof open);
    add_halfword(dft, dft->record_in - OVERHEAD_IN);
    buffer_add_text(&dft->out, "\003\011FT:DATA");
}

void dft_download(struct dft *dft)
{
    open_to_client(dft, DFT_OPENING, "FT:DATA");
}

/* A dollar sign ends the message, so it can hold none. */
void dft_tell(struct dft *dft, const char *message)
{
    buffer_free(&dft->data);
    for (; *message && dft->data.length < LONGEST_MESSAGE; message++)
        buffer_add_byte(&dft->data, *message == '$' ? '.' : (uint8_t)*message);
    buffer_add_byte(&dft->data, '$');
    open_to_client(dft, DFT_OPENING_MESSAGE, "FT:MSG ");
}

static enum dft_turn insert(struct dft *dft, enum dft_stage stage, size_t start, size_t length)
{
    static const uint8_t request[] = {0x00, 0x0A, 0xD0, 0x47, 0x11, 0x01, 0x05, 0x00, 0x80, 0x00};
    static const uint8_t heading[] = {0xD0, 0x47, 0x04, 0xC0, 0x80, 0x61};
    begin_record(dft, stage, request, sizeof request);
    add_halfword(dft, length + sizeof heading + 4);
    buffer_add(&dft->out, heading, sizeof heading);
    add_halfword(dft, length + 5);
    buffer_add(&dft->out, dft->data.data + start, length);
    return DFT_SENDS;
}

static enum dft_turn close_data(struct dft *dft)
{
    static const uint8_t request[] = {0x00, 0x05, 0xD0, 0x41, 0x12};
    begin_record(dft, DFT_CLOSING, request, sizeof request);
    return DFT_SENDS;
}

static enum dft_turn move_more(struct dft *dft)
{
    static const uint8_t get[] = {0x00, 0x0F, 0xD0, 0x45, 0x11, 0x01, 0x05, 0x00,
                                  0x06, 0x00, 0x09, 0x05, 0x01, 0x03, 0x00, 0x00,
                                  0x09, 0xD0, 0x46, 0x11, 0x01, 0x04, 0x00, 0x80};
    if (dft->is_upload) {
        begin_record(dft, DFT_MOVING, get, sizeof get);
        return DFT_SENDS;
    }
    size_t length = MIN(dft->data.length - dft->sent, dft->record_out - OVERHEAD_OUT);
    dft->sent += length;
    return length ? insert(dft, DFT_MOVING, dft->sent - length, length) : close_data(dft);
}

static unsigned record_size(uint64_t offered)
{
    return (unsigned)MIN(MAX(offered, SHORTEST_RECORD), LONGEST_RECORD);
}

static void read_query_replies(struct dft *dft, struct reader replies)
{
    static const uint8_t x3270[] = {0xA7, 0xF3, 0xF2, 0xF7, 0xF0};
    while (replies.left > 0) {
        size_t size = reader_big_endian(&replies, 2);
        const uint8_t *body = size >= 4 ? reader_take(&replies, size - 2) : NULL;
        if (!body)
            return;
        if (body[1] == REPLY_PRODUCT)
            dft->is_x3270 = memmem(body, size - 2, x3270, sizeof x3270) != NULL;
        if (body[1] == REPLY_TRANSFER && size >= 10) {
            dft->record_in = record_size(load_be16(body + 4));
            dft->record_out = record_size(load_be16(body + 6));
        }
    }
}

static enum dft_turn take_data(struct dft *dft, struct reader answer)
{
    reader_take(&answer, DATA_HEADING_SIZE - 2);
    size_t length = reader_big_endian(&answer, 2);
    const uint8_t *bytes = length >= 5 ? reader_take(&answer, length - 5) : NULL;
    if (!bytes || answer.overrun) {
        error_format(&dft->failure, "TRANS13 The client sent a damaged block; try again");
        return DFT_HAS_FAILED;
    }
    size_t steps = dft->data.length / ASKING_STEP;
    buffer_add(&dft->data, bytes, length - 5);
    if (dft->data.length > dft->most) {
        error_format(&dft->failure, "TRANS37 That is more than a file holds; split it");
        return DFT_HAS_FAILED;
    }
    if (dft->data.length / ASKING_STEP > steps &&
        !payer_may_take(dft->data.length, &dft->failure)) {
        error_prefix(&dft->failure, "TRANS15 No memory");
        return DFT_HAS_FAILED;
    }
    return move_more(dft);
}

/* An answer of another type than is due is passed over: after a failure a client may send two. */
static enum dft_turn take_answer(struct dft *dft, unsigned type, struct reader answer)
{
    bool failed = (type & 0xFF) == FAILED;
    if (dft->stage == DFT_TELLING)
        return type == INSERTED || failed ? DFT_IS_OVER : DFT_WAITS;
    if (dft->stage == DFT_OPENING_MESSAGE && type == OPENED)
        return insert(dft, DFT_TELLING, 0, dft->data.length);
    if (dft->stage == DFT_OPENING_MESSAGE)
        return type == FAILED ? DFT_IS_OVER : DFT_WAITS;
    bool gets = dft->stage == DFT_MOVING && dft->is_upload;
    if (gets && type == GET_FAILED && (uint16_t)reader_big_endian(&answer, 4) == END_OF_FILE)
        return close_data(dft);
    if (failed) {
        error_format(&dft->failure, "TRANS99 The client has cancelled the transfer, or has failed");
        return DFT_HAS_FAILED;
    }
    if (gets)
        return type == HERE_IS_DATA ? take_data(dft, answer) : DFT_WAITS;
    if (dft->stage == DFT_CLOSING)
        return type == CLOSED ? DFT_HAS_MOVED : DFT_WAITS;
    return type == (dft->stage == DFT_OPENING ? OPENED : INSERTED) ? move_more(dft) : DFT_WAITS;
}

enum dft_turn dft_take(struct dft *dft, const uint8_t *record, size_t length)
{
    struct reader answer = reader_over(record, length);
    if (reader_byte(&answer) != AID_STRUCTURED_FIELD)
        return DFT_IS_BROKEN_OFF;
    struct reader fields = answer;
    reader_take(&answer, 2);
    uint8_t kind = reader_byte(&answer);
    if (dft->stage == DFT_QUERYING && kind == QUERY_REPLY) {
        read_query_replies(dft, fields);
        return DFT_KNOWS_CLIENT;
    }
    unsigned type = (unsigned)reader_big_endian(&answer, 2);
    if (dft->stage == DFT_QUERYING || kind != FILE_TRANSFER || answer.overrun)
        return DFT_WAITS;
    return take_answer(dft, type, answer);
}

void dft_free(struct dft *dft)
{
    buffer_free(&dft->out);
    buffer_free(&dft->data);
}
