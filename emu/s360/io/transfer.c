/* Moving a command's data: data chaining, skipping and indirect addressing. */
#include "emu/base/bytes.h"
#include "emu/s360/io/device.h"

enum {
    INDIRECT_WORD_SIZE = 4,
};

/* A run of storage within one block, for one CCW. */
struct piece {
    uint32_t address; /* its lowest */
    uint32_t length;
};

bool transfer_failed(const struct device *device)
{
    return device->subchannel.channel_status & (STATUS_PROGRAM_CHECK | STATUS_PROTECTION_CHECK);
}

static uint32_t room_in_block(uint32_t address, bool backward)
{
    uint32_t offset = address % CHANNEL_BLOCK_SIZE;
    return backward ? offset + 1 : CHANNEL_BLOCK_SIZE - offset;
}

static bool program_check(struct device *device)
{
    device->subchannel.channel_status |= STATUS_PROGRAM_CHECK;
    return false;
}

/* Each indirect address but the first names a whole block. */
static bool follow_indirect_word(struct device *device, bool backward)
{
    struct subchannel *subchannel = &device->subchannel;
    bool first = !subchannel->indirection_begun;
    if (first)
        subchannel->next_indirect = subchannel->data_address;
    else if (subchannel->left_in_block > 0)
        return true;

    uint8_t word[INDIRECT_WORD_SIZE];
    if (subchannel->next_indirect % sizeof word)
        return program_check(device);
    if (!ccw_fetch_bytes(device, CHANNEL_CONTROL, subchannel->next_indirect, word, sizeof word))
        return false;
    subchannel->indirection_begun = true;
    subchannel->next_indirect += INDIRECT_WORD_SIZE;
    subchannel->data_address = load_be32(word);
    subchannel->left_in_block = room_in_block(subchannel->data_address, backward);
    return first || subchannel->left_in_block == CHANNEL_BLOCK_SIZE || program_check(device);
}

static bool next_piece(struct device *device, size_t wanted, bool backward, bool skipping,
                       struct piece *piece)
{
    struct subchannel *subchannel = &device->subchannel;
    if (wanted == 0 || subchannel->count == 0 || transfer_failed(device))
        return false;
    if (subchannel->flags & CCW_INDIRECT && !skipping && !follow_indirect_word(device, backward))
        return false;
    uint32_t length = room_in_block(subchannel->data_address, backward);
    if (length > subchannel->count)
        length = subchannel->count;
    if (length > wanted)
        length = (uint32_t)wanted;
    piece->address = backward ? subchannel->data_address + 1 - length : subchannel->data_address;
    piece->length = length;
    return true;
}

/* A chained CCW takes over as soon as the count runs out, whether or not more data follows. */
static void pass_piece(struct device *device, const struct piece *piece, bool backward)
{
    struct subchannel *subchannel = &device->subchannel;
    subchannel->data_address = backward ? piece->address - 1 : piece->address + piece->length;
    subchannel->left_in_block -= piece->length;
    subchannel->count = (uint16_t)(subchannel->count - piece->length);
    device_spend(device, piece->length / BYTES_PER_CYCLE);
    if (subchannel->count == 0 && subchannel->flags & CCW_CHAIN_DATA)
        ccw_fetch_data(device);
}

static void store(struct device *device, const uint8_t *bytes, size_t length, bool backward)
{
    size_t left = length;
    for (;;) {
        bool skipping = device->subchannel.flags & CCW_SKIP;
        struct piece piece;
        if (!next_piece(device, left, backward, skipping, &piece))
            break;
        const uint8_t *from = bytes + (backward ? left - piece.length : length - left);
        if (!skipping && !ccw_store_bytes(device, piece.address, from, piece.length))
            break;
        left -= piece.length;
        pass_piece(device, &piece, backward);
    }
    if (left > 0)
        device->subchannel.data_lost = true;
}

void transfer_in(struct device *device, const void *bytes, size_t length)
{
    store(device, bytes, length, false);
}

void transfer_in_backward(struct device *device, const void *bytes, size_t length)
{
    store(device, bytes, length, true);
}

size_t transfer_out(struct device *device, void *bytes, size_t most)
{
    size_t done = 0;
    struct piece piece;
    while (next_piece(device, most - done, false, false, &piece) &&
           ccw_fetch_bytes(device, CHANNEL_DATA, piece.address, (uint8_t *)bytes + done,
                           piece.length)) {
        done += piece.length;
        pass_piece(device, &piece, false);
    }
    return done;
}

void transfer_out_all(struct device *device, struct buffer *out)
{
    size_t left = TRANSFER_MOST;
    while (left > 0 && device->subchannel.count > 0 && !transfer_failed(device)) {
        size_t wanted = device->subchannel.count < left ? device->subchannel.count : left;
        size_t before = out->length;
        size_t taken = transfer_out(device, buffer_extend(out, wanted), wanted);
        buffer_truncate(out, before + taken);
        left -= taken;
    }
}
