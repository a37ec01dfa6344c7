/*
 * One machine's executable memory. Code is added and never changed, and all of it is freed at once.
 * A page can be written only while code is being added to it, and cannot then be executed.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    ARENA_FIRST_CHUNK = 0x10000, /* each further one is twice the size */
    ARENA_MOST_CHUNKS = 7,
};

/* All zero is an empty one. */
struct arena {
    struct {
        uint8_t *pages;
        struct payer *charged;
    } chunks[ARENA_MOST_CHUNKS];
    unsigned chunk_count;
    size_t used;  /* of the last chunk */
    bool refused; /* by the host; none of the code may be run any more */
};

/* Returns where the copy lies. Null if there is no room, or the host refuses. */
const uint8_t *arena_add(struct arena *arena, const uint8_t *code, size_t length);

size_t arena_private_bytes(const struct arena *arena);
void arena_free(struct arena *arena);
