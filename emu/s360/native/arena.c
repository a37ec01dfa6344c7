#include "emu/s360/native/arena.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "emu/base/payer.h"

enum {
    ALIGNMENT = 16,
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
    arena->chunks[number].pages =
        memory_map_code(chunk_size(number), &arena->chunks[number].charged);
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

static uint8_t *next_place(const struct arena *arena)
{
    return arena->chunks[arena->chunk_count - 1].pages + arena->used;
}

void arena_place(struct arena *arena)
{
    size_t length = arena->waiting.length;
    if (length == 0 || arena->refused)
        return;
    uint8_t *place = next_place(arena);
    arena->refused = !protect(place, length, PROT_READ | PROT_WRITE);
    if (!arena->refused) {
        memcpy(place, arena->waiting.data, length);
        arena->refused = !protect(place, length, PROT_READ | PROT_EXEC);
    }
    __builtin___clear_cache((char *)place, (char *)place + length);
    arena->used += length;
    buffer_free(&arena->waiting);
}

bool arena_has_placed(const struct arena *arena, const uint8_t *code)
{
    return !arena->refused &&
           (uintptr_t)code - (uintptr_t)next_place(arena) >= arena->waiting.length;
}

const uint8_t *arena_add(struct arena *arena, const uint8_t *code, size_t length)
{
    bool fits = arena->chunk_count &&
                arena->used + arena->waiting.length + length <= chunk_size(arena->chunk_count - 1);
    if (!fits || arena->waiting.length >= ARENA_MOST_WAITING)
        arena_place(arena);
    if (arena->refused || length > ARENA_FIRST_CHUNK || (!fits && !add_chunk(arena)))
        return NULL;
    const uint8_t *place = next_place(arena) + arena->waiting.length;
    buffer_add(&arena->waiting, code, length);
    buffer_fill(&arena->waiting, 0, -length % ALIGNMENT);
    return place;
}

size_t arena_private_bytes(const struct arena *arena)
{
    return chunk_size(arena->chunk_count) - ARENA_FIRST_CHUNK;
}

void arena_free(struct arena *arena)
{
    for (unsigned i = 0; i < arena->chunk_count; i++)
        memory_unmap_code(arena->chunks[i].pages, chunk_size(i), arena->chunks[i].charged);
    buffer_free(&arena->waiting);
    *arena = (struct arena){0};
}
