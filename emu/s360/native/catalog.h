/*
 * What one machine has translated, and where it is in use.
 *
 * A *region* is the native code for some instructions of one block, with one way in. It depends on
 * their bytes and on the address that the program has for them, but not on where they lie in real
 * storage. So it serves again when a page comes back in another frame, or a program is loaded anew.
 *
 * An *entry* is a place that the program has branched to. It counts the passes until it has a
 * region.
 */
#pragma once

#include "emu/s360/cpu/cpu.h"

enum {
    CATALOG_VERSIONS = 1024, /* buckets of regions */
    CATALOG_BLOCKS = 256,
    CATALOG_MOST_ENTRIES = 0x10000, /* past either of these, the cache starts afresh */
    CATALOG_MOST_REGION_BYTES = 6 << 20,
    JUMP_LOW_SHIFT = 4, /* see jump_offset */
    JUMP_HIGH_SHIFT = 6,
    EVERY_BYTE = 0x3F,
};

/* One instruction of a region. */
struct source {
    instruction_text text;
    uint16_t offset;
    uint8_t length;
    uint8_t patched; /* the bytes that the region does not depend on, with 1 << n for byte n */
    uint8_t owed;    /* instructions before this one that are not yet counted when it begins */
    bool careful;    /* it often misses, and so should call its handler rather than leave */
    uint16_t misses;
    uint32_t missing_since; /* in terms of the engine's `worked` */
};

struct region {
    struct region *next; /* in its bucket */
    const uint8_t *code;
    struct op *ops; /* for the handlers that it calls */
    uint32_t address;
    uint32_t longest; /* the instructions that it may run before it first looks at the count */
    bool outdated;    /* it is right, but a new translation would be quicker */

    /* What it checks on the way in, and how often that has failed. */
    uint16_t guarded;
    uint32_t values[GPR_COUNT];
    uint8_t refusals;

    uint8_t source_count;
    struct source sources[];
};

struct entry {
    struct op gate; /* its link is the instruction's own op */
    struct region *region;
    struct entry *next; /* in its bucket */
    uint32_t address;
    uint32_t real;
    uint32_t passes;
    uint32_t next_look; /* the pass at which to think of translating */

    struct entry *next_in_block; /* while listed */
    struct region *former;       /* what its misses have taught is kept for the next */
    uint16_t seen[GPR_COUNT];    /* the low half of each register at the latest look */
    uint16_t varied;             /* the registers that have not had the same value at each */
    bool masks_vary;             /* fixed-point overflow has been let interrupt */
    uint8_t wrong_guesses;
    bool waiting; /* for its new region to be placed */
    bool listed;
};

/* Native code goes from region to region through a table of these, with tags as in cache.h. */
struct native_jumps {
    struct native_jump {
        uint64_t tag;
        const uint8_t *code;
    } ways[2];
};

/* All zero is an empty one. */
struct catalog {
    struct entry **entries; /* buckets */
    size_t bucket_count;
    struct region *versions[CATALOG_VERSIONS];
    struct entry *blocks[CATALOG_BLOCKS]; /* the entries that may have a region, by real address */
    unsigned entry_count;
    struct region **regions; /* by number */
    size_t region_count;
    size_t region_capacity;
    size_t region_bytes;
};

/* Where an address has its place in that table, in bytes, once the engine's mask is applied. */
static inline uint32_t jump_offset(uint32_t address)
{
    return address << JUMP_LOW_SHIFT ^ address >> JUMP_HIGH_SHIFT;
}

/* Frees the engine's table of jumps too. */
void catalog_free(struct catalog *catalog, struct engine *engine);

/* Keeps the regions, to be recalled. */
void catalog_drop_entries(struct catalog *catalog, struct engine *engine);

size_t catalog_private_bytes(const struct catalog *catalog, const struct engine *engine);

/* The code for the PSW's address, if the table has it from an earlier generation. */
const uint8_t *catalog_mend_jump(struct cpu *cpu);

/* Lets native code find the entry's region, in the present context. */
void catalog_publish(struct catalog *catalog, struct cpu *cpu, const struct entry *entry);

struct entry *catalog_find(const struct catalog *catalog, uint32_t address, uint32_t real);

/* Sets `*crowded` if the cache should start afresh. */
struct entry *catalog_add_entry(struct catalog *catalog, uint32_t address, uint32_t real,
                                bool *crowded);

/* It gets the next number. `ops` is how many it needs of those. */
struct region *catalog_add_region(struct catalog *catalog, uint32_t address, unsigned sources,
                                  unsigned ops);

/* A region that was made from the bytes that the entry now has, or null. It counts its steps. */
struct region *catalog_recall(const struct catalog *catalog, const struct cpu *cpu,
                              const struct entry *entry, uint64_t *steps);

/* Marks the region's bytes, so that a store into them comes to catalog_overwritten. */
void catalog_attach(struct catalog *catalog, struct cpu *cpu, struct entry *entry,
                    struct region *region);
void catalog_detach(struct cpu *cpu, struct entry *entry);

/* Detaches the regions that depend on those bytes. Returns how many steps that took. */
uint64_t catalog_overwritten(struct catalog *catalog, struct cpu *cpu, uint32_t real,
                             uint32_t length);
