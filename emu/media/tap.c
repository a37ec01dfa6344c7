/* SIMH's TAP image. A block, padded to an even size, stands between two copies of its length. */
#include "emu/base/bytes.h"
#include "emu/media/reel.h"

#define WORD_MARK 0U
#define WORD_BAD_BLOCK 0x80000000U
#define WORD_GAP 0xFFFFFFFEU
#define WORD_END_OF_MEDIUM 0xFFFFFFFFU

enum {
    WORD_SIZE = 4,
    MOST_GAP_WORDS = 16384,
};

static enum tape_result fetch_word(const struct reel_access *access, uint64_t offset,
                                   uint32_t *word)
{
    uint8_t bytes[WORD_SIZE];
    enum tape_result result = reel_fetch(access, offset, bytes, sizeof bytes);
    *word = result == TAPE_DONE ? load_le32(bytes) : WORD_END_OF_MEDIUM;
    return result;
}

static bool has_word(const struct reel_access *access, uint64_t offset, uint32_t expected)
{
    uint32_t word;
    return fetch_word(access, offset, &word) == TAPE_DONE && word == expected;
}

/* Reads the block whose first word is at `start`, and moves to `after`. */
static enum tape_result take_block(struct reel_access *access, uint64_t start, uint32_t word,
                                   uint64_t after)
{
    enum tape_result result = reel_fetch_data(access, start + WORD_SIZE, word & ~WORD_BAD_BLOCK);
    if (result != TAPE_DONE)
        return result;
    access->position = position_at(after, 0);
    if (word & WORD_BAD_BLOCK)
        return reel_damaged(access, start, "the block is flagged as unreadable");
    return word == WORD_MARK ? TAPE_MARK : TAPE_DONE;
}

/* Some writers leave out the padding, so an odd block has two sizes to try. */
static uint64_t block_size(uint32_t word, bool padded)
{
    uint64_t length = word & ~WORD_BAD_BLOCK;
    return word == WORD_MARK ? WORD_SIZE
                             : WORD_SIZE + length + (padded ? length % 2 : 0) + WORD_SIZE;
}

static enum tape_result tap_read(struct reel_access *access)
{
    uint64_t start = position_offset(access->position);
    uint32_t word;
    enum tape_result result = fetch_word(access, start, &word);
    for (size_t gaps = 0; word == WORD_GAP && gaps < MOST_GAP_WORDS; gaps++) {
        start += WORD_SIZE;
        result = fetch_word(access, start, &word);
    }
    if (word == WORD_END_OF_MEDIUM)
        return result == TAPE_DONE ? TAPE_BLANK : result;
    for (int padded = 1; padded >= 0; padded--) {
        uint64_t end = start + block_size(word, padded);
        if (has_word(access, end - WORD_SIZE, word))
            return take_block(access, start, word, end);
    }
    return reel_damaged(access, start, "the two lengths of the block differ");
}

static enum tape_result tap_read_backward(struct reel_access *access)
{
    uint64_t end = position_offset(access->position);
    for (size_t gaps = 0; gaps < MOST_GAP_WORDS; gaps++) {
        if (end < WORD_SIZE || !has_word(access, end - WORD_SIZE, WORD_GAP))
            break;
        end -= WORD_SIZE;
    }
    if (end < WORD_SIZE)
        return TAPE_AT_LOAD_POINT;
    uint32_t word;
    if (fetch_word(access, end - WORD_SIZE, &word) == TAPE_FAILED)
        return TAPE_FAILED;
    for (int padded = 1; padded >= 0; padded--) {
        uint64_t size = block_size(word, padded);
        if (size <= end && has_word(access, end - size, word))
            return take_block(access, end - size, word, end - size);
    }
    return reel_damaged(access, end, "no block ends there");
}

static uint64_t tap_encode(uint64_t position, const struct buffer *block, struct buffer *out)
{
    uint32_t word = (uint32_t)block->length;
    store_le32(buffer_extend(out, WORD_SIZE), word);
    if (word != WORD_MARK) {
        buffer_add(out, block->data, block->length);
        buffer_fill(out, 0, block->length % 2);
        store_le32(buffer_extend(out, WORD_SIZE), word);
    }
    return position_at(position_offset(position) + block_size(word, true), 0);
}

const struct reel_format tap_format = {
    .name = "TAP",
    .suffix = ".tap",
    .read = tap_read,
    .read_backward = tap_read_backward,
    .encode = tap_encode,
};
