/* The formats of tape images. Private to this folder. */
#pragma once

#include "emu/media/image.h"
#include "emu/media/tape.h"

/*
 * A position is an offset in the file, above the length of the AWS chunk that ends there: at the
 * end of the file nothing else tells how to go back.
 */
enum {
    POSITION_SHIFT = 16,
};

static inline uint64_t position_at(uint64_t offset, size_t previous_length)
{
    return offset << POSITION_SHIFT | previous_length;
}

static inline uint64_t position_offset(uint64_t position)
{
    return position >> POSITION_SHIFT;
}

static inline uint16_t position_previous_length(uint64_t position)
{
    return (uint16_t)position;
}

/* The part of the file around the latest read, as blocks are small and system calls dear. */
struct reel_window {
    uint64_t start;
    struct buffer bytes;
};

/* One movement. `block` is empty as a read starts; `error` is set on DAMAGED and FAILED. */
struct reel_access {
    const struct image *image;
    struct reel_window *window; /* may be null */
    uint64_t position;
    struct buffer *block;
    struct error *error;
};

struct reel_format {
    const char *name;
    const char *suffix;
    enum tape_result (*read)(struct reel_access *access);
    enum tape_result (*read_backward)(struct reel_access *access);

    /* Appends a block, or a mark if it is empty, and returns the position after it. */
    uint64_t (*encode)(uint64_t position, const struct buffer *block, struct buffer *out);
};

extern const struct reel_format aws_format;
extern const struct reel_format het_format;
extern const struct reel_format tap_format;

/* True if the first blocks of an AWS image show compression. */
bool aws_is_compressed(const struct image *image);

/* TAPE_DONE if all the bytes were there, TAPE_BLANK if none was. */
enum tape_result reel_fetch(const struct reel_access *access, uint64_t offset, void *bytes,
                            size_t length);

/* Appends bytes of the file to the block, within its limit. */
enum tape_result reel_fetch_data(const struct reel_access *access, uint64_t offset, size_t length);
enum tape_result reel_damaged(const struct reel_access *access, uint64_t offset, const char *why);
