/*
 * A reel of tape: an AWS, HET or SIMH TAP image, told from its content. The drive keeps the
 * position, so any number of drives, on any threads, may read one reel. A second writer is refused.
 * A write that has returned survives the death of the process.
 */
#pragma once

#include "emu/base/blob.h"
#include "emu/base/buffer.h"

struct tape;

enum {
    TAPE_LOAD_POINT = 0, /* the only position with a meaning outside this module */
    TAPE_MOST_BLOCK = 65535,
};

/* A missing file is created if `writable`. An empty one takes its format from its suffix. */
struct tape *tape_open(const char *path, bool writable, struct error *error);

/* Accepts null. It syncs first, and so may block. */
void tape_close(struct tape *tape);

bool tape_writable(const struct tape *tape);
const char *tape_path(const struct tape *tape);
const char *tape_format_name(const struct tape *tape);

/* Sets the size of image past which a write returns TAPE_END_WARNING, and a little later fails. */
void tape_set_capacity(struct tape *tape, uint64_t bytes);

enum tape_motion {
    TAPE_READ,
    TAPE_READ_BACKWARD, /* the block comes in its forward order */
    TAPE_WRITE,         /* these three erase all that follows */
    TAPE_WRITE_MARK,
    TAPE_ERASE,
};

enum tape_result {
    TAPE_DONE,
    TAPE_MARK,        /* a read passed a tape mark */
    TAPE_END_WARNING, /* written, but past the reflective spot: unit exception */
    /* After these the position has not changed. */
    TAPE_AT_LOAD_POINT,
    TAPE_BLANK,   /* nothing is recorded from here on */
    TAPE_DAMAGED, /* data check; only a block that the image itself flags as bad is passed */
    TAPE_FAILED,  /* the host failed or is full, or the reel is protected: equipment check */
};

/* Moves over one block or mark. A read replaces the content of `block`; a write takes it. */
enum tape_result tape_move(struct tape *tape, enum tape_motion motion, uint64_t *position,
                           struct buffer *block);

/* As volume_sync. */
bool tape_sync(struct tape *tape, struct error *error);

/* Takes the message of the latest movement that was DAMAGED or FAILED. False if there is none. */
bool tape_take_fault(struct tape *tape, struct error *fault);

/* To undo a write: all that it would erase, or null if that exceeds `most` bytes; and back. */
struct blob *tape_save_rest(struct tape *tape, uint64_t position, size_t most);
bool tape_restore_rest(struct tape *tape, uint64_t position, const struct blob *rest);
