#include "term/channels.h"

#include <string.h>

#include "term/wire.h"

enum {
    AT_CHANNEL,
    AT_MORE,
    HEADER_SIZE,
    PIECE_SIZE = WIRE_LONGEST_SUBNEGOTIATION - HEADER_SIZE,
};

enum channel_progress channel_join(struct channel_joiner *joiner, const uint8_t *piece,
                                   size_t length, size_t longest)
{
    if (length < HEADER_SIZE)
        return CHANNEL_PARTIAL;
    if (piece[AT_CHANNEL] != joiner->channel)
        buffer_free(&joiner->message);
    joiner->channel = piece[AT_CHANNEL];
    if (joiner->message.length + length - HEADER_SIZE > longest)
        return CHANNEL_TOO_LONG;
    buffer_add(&joiner->message, piece + HEADER_SIZE, length - HEADER_SIZE);
    return piece[AT_MORE] ? CHANNEL_PARTIAL : CHANNEL_WHOLE;
}

void wire_channel(struct wire *wire, unsigned channel, const void *bytes, size_t length)
{
    uint8_t piece[WIRE_LONGEST_SUBNEGOTIATION] = {(uint8_t)channel};
    size_t done = 0;
    do {
        size_t size = length - done < PIECE_SIZE ? length - done : PIECE_SIZE;
        if (size > 0)
            memcpy(piece + HEADER_SIZE, (const uint8_t *)bytes + done, size);
        done += size;
        piece[AT_MORE] = done < length;
        wire_subnegotiate(wire, OPTION_CHANNELS, piece, HEADER_SIZE + size);
    } while (done < length);
}
