/* What the three files of the cache share: cache.c, runs.c and links.c. */
#pragma once

#include "emu/s360/cpu/cpu.h"

enum {
    CHUNK_OPS = 256,
    FAR_JUMPS = 8192,
    MANY_PATCHES = 8, /* of one byte, after which its instruction is read each time */
};

enum mark {
    MARK_CODE = 1,
    MARK_TABLE = 2,
    MARK_NATIVE = 4, /* unlike the others, on single bytes */
};

struct shadow {
    uint8_t marks[sizeof tlb_no_marks];
    uint8_t *patches; /* for each byte, the short stores that met code there; null until one does */
    uint32_t entered; /* the last generation in which a link may have been made to an op here */
    uint32_t heat;    /* about how many instructions have run here; see cache_sample */
    bool spanned;     /* it has been entered at an address that a probe's range comes near */
    uint32_t ops[BLOCK_SIZE / 2]; /* for each halfword, the number of its op plus one */
};

static inline struct shadow *shadow_find(const struct cache *cache, uint32_t real)
{
    struct shadow **shadows = cache->shadows[real / MACHINE_SEGMENT_SIZE];
    return shadows ? shadows[real / BLOCK_SIZE % BLOCKS_PER_SEGMENT] : NULL;
}

static inline struct op *shadow_op(const struct cache *cache, const struct shadow *shadow,
                                   uint32_t offset)
{
    uint32_t number = shadow->ops[offset / 2];
    return number ? &cache->chunks[(number - 1) / CHUNK_OPS][(number - 1) % CHUNK_OPS] : NULL;
}

struct shadow *shadow_make(struct cpu *cpu, uint32_t real);
void shadow_mark(struct shadow *shadow, uint32_t offset, uint32_t length, enum mark kind);

/* Returns the first op. */
struct op *shadow_decode_run(struct cpu *cpu, struct shadow *shadow, uint32_t real);

/* The instructions that overlap those bytes are decoded again when they next run. */
void shadow_make_stale(struct cache *cache, struct shadow *shadow, uint32_t from, uint32_t to);
