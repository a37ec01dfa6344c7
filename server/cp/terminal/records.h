/* A queue of short records, each with a code, kept in one buffer. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/base/reader.h"

struct record {
    uint8_t code;
    const uint8_t *bytes; /* the code is the byte before these */
    size_t length;
};

void records_add(struct buffer *queue, uint8_t code, const void *bytes, size_t length);

/* The reader is over a queue's bytes. False at its end. */
bool records_next(struct reader *queue, struct record *record);

/* The oldest record, which stays valid until records_drop_first. False if there is none. */
bool records_first(const struct buffer *queue, struct record *record);
void records_drop_first(struct buffer *queue);
