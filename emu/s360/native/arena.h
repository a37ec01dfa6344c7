/*
 * One machine's executable memory. Code is added and never changed, and all of it is freed at once.
 *
 * A page can be written only while code is copied to it, and cannot then be executed. As changing
 * that takes the kernel longer than a translation takes, new code waits on the heap for company.
 */
#pragma once

#include "emu/base/buffer.h"

enum {
    ARENA_FIRST_CHUNK = 0x10000, /* each further one is twice the size */
    ARENA_MOST_CHUNKS = 7,
    ARENA_MOST_WAITING = 0x8000,
};

/* All zero is an empty one. */
struct arena {
    struct {
        uint8_t *pages;
        struct payer *charged;
    } chunks[ARENA_MOST_CHUNKS];
    unsigned chunk_count;
    size_t used;           /* of the last chunk */
    struct buffer waiting; /* for the bytes that follow those */
    bool refused;          /* by the host; none of the code may be run any more */
};

/* Returns where the code will lie. Null if there is no room, or the host refuses. */
const uint8_t *arena_add(struct arena *arena, const uint8_t *code, size_t length);

/* Whether code that was added is in its place. */
bool arena_has_placed(const struct arena *arena, const uint8_t *code);

/* Puts all of it there. No native code may be running. */
void arena_place(struct arena *arena);

size_t arena_private_bytes(const struct arena *arena);
void arena_free(struct arena *arena);
