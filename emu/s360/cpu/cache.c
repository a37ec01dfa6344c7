/* The shadows, their marks, and what a store does to them. */
#include "emu/base/memory.h"
#include "emu/s360/cpu/cache_private.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/cpu/shared/field.h"

enum {
    LAST_GENERATION = 1 << 24, /* far below where the context would wrap */
};

struct shadow *shadow_make(struct cpu *cpu, uint32_t real)
{
    struct cache *cache = &cpu->cache;
    struct shadow ***shadows = &cache->shadows[real / MACHINE_SEGMENT_SIZE];
    if (!*shadows)
        *shadows = memory_new(BLOCKS_PER_SEGMENT, sizeof **shadows);
    struct shadow **shadow = &(*shadows)[real / BLOCK_SIZE % BLOCKS_PER_SEGMENT];
    if (!*shadow) {
        *shadow = memory_new(1, sizeof **shadow);
        cache->full |= ++cache->shadow_count >= CACHE_MOST_SHADOWS;
        tlb_purge_block(cpu, real);
    }
    return *shadow;
}

static size_t chunk_count(const struct cache *cache)
{
    return (cache->op_count + CHUNK_OPS - 1) / CHUNK_OPS;
}

static void free_shadow(struct shadow *shadow)
{
    if (shadow)
        memory_free(shadow->patches);
    memory_free(shadow);
}

static void free_ops(struct cpu *cpu)
{
    struct cache *cache = &cpu->cache;
    memory_free(cache->routes);
    memory_free(cache->far_jumps);
    for (size_t segment = 0; segment < MOST_SEGMENTS; segment++) {
        for (size_t i = 0; cache->shadows[segment] && i < BLOCKS_PER_SEGMENT; i++)
            free_shadow(cache->shadows[segment][i]);
        memory_free(cache->shadows[segment]);
    }
    for (size_t i = 0; i < chunk_count(cache); i++)
        memory_free(cache->chunks[i]);
    memory_free(cache->chunks);
    memset(cache, 0, sizeof *cache);
    cache_unlink(cpu);
    tlb_purge_all(cpu);
}

void cache_clear(struct cpu *cpu)
{
    if (cpu->engine.translator)
        cpu->engine.calls->clear(cpu);
    free_ops(cpu);
}

void cache_make_room(struct cpu *cpu)
{
    uint32_t generation = cpu->cache.generation;
    if (generation >= LAST_GENERATION || !cpu->engine.translator) {
        cache_clear(cpu);
        return;
    }
    cpu->engine.calls->make_room(cpu);
    free_ops(cpu);
    cpu->cache.generation = generation; /* the ops that regions keep still have their links */
    cache_unlink(cpu);
}

size_t cache_private_bytes(const struct cpu *cpu)
{
    const struct cache *cache = &cpu->cache;
    size_t total = cache->shadow_count * sizeof(struct shadow) +
                   chunk_count(cache) * CHUNK_OPS * sizeof(struct op);
    for (size_t segment = 0; segment < MOST_SEGMENTS; segment++)
        total += cache->shadows[segment] ? BLOCKS_PER_SEGMENT * sizeof(struct shadow *) : 0;
    total += cache->routes ? CACHE_ROUTES * sizeof *cache->routes : 0;
    total += cache->far_jumps ? FAR_JUMPS * sizeof *cache->far_jumps : 0;
    return total + (cpu->engine.translator ? cpu->engine.calls->private_bytes(cpu) : 0);
}

void cache_unlink(struct cpu *cpu)
{
    cpu->cache.full |= ++cpu->cache.generation >= LAST_GENERATION;
    cpu->context = cache_context(&cpu->cache, cpu->psw.space);
}

const uint8_t *cache_marks(const struct cache *cache, uint32_t real)
{
    const struct shadow *shadow = shadow_find(cache, real);
    return shadow ? shadow->marks : tlb_no_marks;
}

/* Instructions and table entries are made of whole halfwords. */
void shadow_mark(struct shadow *shadow, uint32_t offset, uint32_t length, enum mark kind)
{
    for (uint8_t *pair = shadow->marks + offset; length > 0; length -= 2, pair += 2)
        store_le16(pair, (uint16_t)(load_le16(pair) | kind << 8 | kind));
}

void cache_mark_table(struct cpu *cpu, uint32_t real, uint32_t length)
{
    shadow_mark(shadow_make(cpu, real), real & BLOCK_OFFSET, length, MARK_TABLE);
}

/* Stores. */

/* Takes off the marks of those kinds. Returns all the kinds that there were. */
static unsigned unmark(uint8_t *marks, const uint8_t *end, unsigned kinds)
{
    uint64_t met = 0;
    for (; marks + sizeof met <= end; marks += sizeof met) {
        met |= load_le64(marks);
        store_le64(marks, load_le64(marks) & ~(kinds * EACH_BYTE));
    }
    for (; marks < end; marks++) {
        met |= *marks;
        *marks &= (uint8_t)~kinds;
    }
    met |= met >> 32;
    met |= met >> 16;
    return (uint8_t)(met | met >> 8);
}

static void count_patches(struct shadow *shadow, uint32_t offset, uint32_t length)
{
    if (length > INSTRUCTION_MOST_BYTES) {
        if (shadow->patches)
            memset(shadow->patches + offset, 0, length);
        return;
    }
    for (uint32_t at = offset; at < offset + length; at++) {
        if (!(shadow->marks[at] & (MARK_CODE | MARK_NATIVE)))
            continue;
        if (!shadow->patches)
            shadow->patches = memory_new(BLOCK_SIZE, 1);
        if (shadow->patches[at] < MANY_PATCHES)
            shadow->patches[at]++;
    }
}

void cache_note_store(struct cpu *cpu, uint32_t real, uint32_t length)
{
    struct shadow *shadow = shadow_find(&cpu->cache, real);
    if (!shadow)
        return;

    uint32_t offset = real & BLOCK_OFFSET;
    uint32_t from = offset & ~1U;
    uint32_t to = (offset + length + 1) & ~1U;
    count_patches(shadow, offset, length);
    unsigned met = unmark(shadow->marks + from, shadow->marks + to, MARK_CODE | MARK_TABLE);
    if (met & MARK_CODE)
        shadow_make_stale(&cpu->cache, shadow, from, to);
    if (met & MARK_TABLE)
        tlb_purge_translated(cpu);
    if ((met & MARK_NATIVE) &&
        (unmark(shadow->marks + offset, shadow->marks + offset + length, MARK_NATIVE) &
         MARK_NATIVE))
        cpu->engine.calls->overwritten(cpu, real, length);
}

void cache_note_key(struct cpu *cpu, uint32_t real)
{
    const struct shadow *shadow = shadow_find(&cpu->cache, real);
    if (shadow && shadow->entered == cpu->cache.generation)
        cache_unlink(cpu);
}

/* For the translator. */

void cache_mark_native(struct cpu *cpu, uint32_t real, unsigned bytes)
{
    uint8_t *marks = shadow_make(cpu, real)->marks + (real & BLOCK_OFFSET);
    for (; bytes; bytes >>= 1)
        *marks++ |= bytes & 1 ? MARK_NATIVE : 0;
}

bool cache_may_stop(const struct cpu *cpu, uint32_t real, instruction_text text)
{
    return cpu->watch.instructions &&
           watch_may_stop(cpu, real & BLOCK_OFFSET, shadow_find(&cpu->cache, real)->spanned, text);
}
