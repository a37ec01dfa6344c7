#include "emu/s360/native/arena.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "emu/base/payer.h"

enum {
    ALIGNMENT = 32,
};

static size_t chunk_size(unsigned number)
{
    return (size_t)ARENA_FIRST_CHUNK << number;
}

static bool add_chunk(struct arena *arena)
{
    unsigned number = arena->chunk_count;
    struct error ignored;
    if (number == ARENA_MOST_CHUNKS || !payer_may_take(chunk_size(number), &ignored))
        return false;
    arena->chunks[number].pages = memory_map_code(chunk_size(number), &arena->chunks[number].charged);
    if (!arena->chunks[number].pages)
        return false;
    arena->chunk_count++;
    arena->used = 0;
    return true;
}

static bool protect(uint8_t *bytes, size_t length, int protection)
{
    size_t before = (uintptr_t)bytes % (size_t)sysconf(_SC_PAGESIZE);
    return mprotect(bytes - before, before + length, protection) == 0;
}

const uint8_t *arena_add(struct arena *arena, const uint8_t *code, size_t length)
{
    bool fits = arena->chunk_count && arena->used + length <= chunk_size(arena->chunk_count - 1);
    if (arena->refused || length > ARENA_FIRST_CHUNK || (!fits && !add_chunk(arena)))
        return NULL;
    uint8_t *copy = arena->chunks[arena->chunk_count - 1].pages + arena->used;
    arena->refused = !protect(copy, length, PROT_READ | PROT_WRITE);
    if (!arena->refused) {
        memcpy(copy, code, length);
        arena->refused = !protect(copy, length, PROT_READ | PROT_EXEC);
    }
    __builtin___clear_cache((char *)copy, (char *)copy + length);
    arena->used += (length + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return arena->refused ? NULL : copy;
}

size_t arena_private_bytes(const struct arena *arena)
{
    return chunk_size(arena->chunk_count) - ARENA_FIRST_CHUNK;
}

void arena_free(struct arena *arena)
{
    for (unsigned i = 0; i < arena->chunk_count; i++)
        memory_unmap_code(arena->chunks[i].pages, chunk_size(i), arena->chunks[i].charged);
    *arena = (struct arena){0};
}
