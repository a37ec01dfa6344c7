/*
 * The decoded instructions. They belong to real storage, so they outlive any change of mapping.
 *
 * A block that holds some has a shadow, with a mark for each byte that an op or a TLB entry was
 * made from. A store that meets no mark costs nothing more, and one that does makes stale only the
 * instructions that it overlaps: data may lie next to code, and code may patch itself.
 * An instruction that is patched again and again loses its marks, and is read each time instead.
 *
 * A branch remembers its target op together with a tag, the address and cpu->context. A new
 * generation changes the context, and so cuts every such link at once. Most would still be right,
 * so for each block of addresses the cache knows since which generation it has led to the same real
 * block. A link that is no older than that is mended without looking for its op again.
 */
#pragma once

#include "emu/s360/cpu/op.h"
#include "emu/storage.h"

enum {
    CACHE_JUMPS = 512,
    CACHE_ROUTES = 512,
    CACHE_MOST_OPS = 0x40000, /* past either of these, it starts afresh */
    CACHE_MOST_SHADOWS = 1024,
    CACHE_SPACE_BITS = 5,
};

struct jump {
    uint64_t tag;
    struct op *op;
};

/* Where a block of addresses leads, in one space. */
struct route {
    uint64_t tag; /* as a link's, of the generation in which it was last found good */
    uint32_t real;
    uint32_t since;
};

struct cache {
    uint32_t generation;
    bool full;
    struct route *routes;                   /* made once generations come often */
    struct shadow **shadows[MOST_SEGMENTS]; /* a table for each segment, made when needed */
    unsigned shadow_count;
    struct op **chunks;
    size_t chunk_capacity;
    uint32_t op_count;
    instruction_text fetched; /* not on the stack, where it would keep a call from being a jump */
    struct jump jumps[CACHE_JUMPS]; /* recent targets, for a branch that goes to several */
    struct jump *far_jumps;         /* more of them, once there is much code */
};

static inline uint64_t cache_context(const struct cache *cache, unsigned space)
{
    return (uint64_t)(cache->generation << CACHE_SPACE_BITS | space) << 32;
}

static inline struct jump *cache_jump(struct cache *cache, uint32_t address)
{
    return &cache->jumps[address / 2 % CACHE_JUMPS];
}

/* Frees everything, and purges the TLBs. Not within a burst. */
void cache_clear(struct cpu *cpu);

/* The same if it is full, but the translator may keep its code. */
void cache_make_room(struct cpu *cpu);

size_t cache_private_bytes(const struct cpu *cpu);

/*
 * The op for the PSW's address. Null if it cannot be fetched or kept: cpu_interpret deals with
 * that. The first is for a branch, and gives a gate of engine.h while the translator is awake. The
 * last is for the start of a burst, and may wake it.
 */
struct op *cache_find(struct cpu *cpu);
struct op *cache_find_ungated(struct cpu *cpu);
struct op *cache_begin(struct cpu *cpu);

/* Tells that about so many instructions have run in the block of the PSW's address. */
void cache_sample(struct cpu *cpu, uint32_t instructions);

/* Whether a link with that tag, which is not the present one, is good for the PSW's address. */
bool cache_still_holds(struct cpu *cpu, uint64_t tag);

/* Makes every link useless for good. */
void cache_forget_routes(struct cpu *cpu);

/* A byte for each of the block's, and a doubleword more. */
const uint8_t *cache_marks(const struct cache *cache, uint32_t real);

void cache_mark_table(struct cpu *cpu, uint32_t real, uint32_t length);
void cache_note_store(struct cpu *cpu, uint32_t real, uint32_t length); /* within one block */
void cache_note_key(struct cpu *cpu, uint32_t real);
void cache_unlink(struct cpu *cpu);

/* For the translator, about a block that has been entered. A set of bytes has 1 << n for byte n. */

/* Those of an instruction that have been stored into since they first ran. */
unsigned cache_patched(const struct cache *cache, uint32_t real, uint32_t length);

void cache_mark_native(struct cpu *cpu, uint32_t real, unsigned bytes);
bool cache_may_stop(const struct cpu *cpu, uint32_t real, instruction_text text);

/* Where the branch at that address went when the interpreter last took it. Only a hint. */
bool cache_latest_target(const struct cache *cache, uint32_t real, uint32_t *target);

/* Makes an op that reads an instruction each time, and decodes it into the next op if need be. */
void cache_make_rereading(struct op *op, const struct op *instruction);
