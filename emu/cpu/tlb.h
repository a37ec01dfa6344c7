/*
 * The quick way from an address to its bytes. An entry says that a block has been translated, that
 * the key allows the access, and that its reference and change bits are already set. There is a
 * table for each key and translation mode in use, so that loading a PSW purges nothing.
 *
 * The guest cannot tell what the tables hold: a store into a segment or page table that an entry
 * came from purges it, through the marks of emu/cpu/cache.h.
 */
#pragma once

#include "emu/base/bytes.h"
#include "emu/cpu/op.h"
#include "emu/storage.h"

enum access {
    ACCESS_FETCH = 1,
    ACCESS_STORE = 2,
    ACCESS_UPDATE = ACCESS_FETCH | ACCESS_STORE,
};

enum {
    TLB_ENTRIES = 512,
    TLB_REAL_KEY_0 = 0, /* spaces; this one always has a table */
    TLB_TRANSLATED = 0x10,
    TLB_ALWAYS_EMPTY = 0x20, /* for PER, which must see every store */
    TLB_SPACES,
    TLB_WATCHED =
        0x400, /* in a tag: good, but a probe lies in the block, so that no access matches */
};

/* A tag is the address of a block, or all ones. */
struct tlb {
    uint32_t fetch_tags[TLB_ENTRIES];
    uint32_t store_tags[TLB_ENTRIES];
    uint8_t *bytes[TLB_ENTRIES];
    const uint8_t *marks[TLB_ENTRIES];
    uint32_t real[TLB_ENTRIES];
    uint16_t used[TLB_ENTRIES]; /* the entries made since the last purge */
    unsigned used_count;
};

/* Makes the table of a space, and makes it the current one. */
void tlb_create(struct cpu *cpu, unsigned space);

void tlb_free_all(struct cpu *cpu);
size_t tlb_private_bytes(const struct cpu *cpu);

/* For an access that was found good and marked in the key. For a store, the page is private. */
void tlb_enter(struct cpu *cpu, unsigned space, uint32_t address, uint32_t real,
               enum access access);

void tlb_purge_all(struct cpu *cpu);
void tlb_purge_translated(struct cpu *cpu);
void tlb_purge_block(struct cpu *cpu, uint32_t real);

static inline size_t tlb_index(uint32_t address)
{
    return address / BLOCK_SIZE % TLB_ENTRIES;
}

ALWAYS_INLINE uint32_t tlb_tag(const struct tlb *tlb, uint32_t address, enum access access)
{
    return (access & ACCESS_STORE ? tlb->store_tags : tlb->fetch_tags)[tlb_index(address)];
}

ALWAYS_INLINE uint8_t *tlb_bytes(const struct tlb *tlb, uint32_t address)
{
    uint8_t *bytes = tlb->bytes[tlb_index(address)] + (address & BLOCK_OFFSET);
    ASSUME(bytes);
    return bytes;
}

/* True if no decoded instruction or table entry lies in the bytes. */
ALWAYS_INLINE bool tlb_unmarked(const struct tlb *tlb, uint32_t address, uint32_t length)
{
    const uint8_t *marks = tlb->marks[tlb_index(address)] + (address & BLOCK_OFFSET);
    if (__builtin_constant_p(length) && length <= sizeof(uint32_t)) {
        uint32_t few = 0;
        memcpy(&few, marks, length);
        return !few;
    }
    if (length <= sizeof(uint64_t))
        return !(load_le64(marks) << (64 - 8 * length));
    uint64_t any = load_le64(marks + length - sizeof any);
    for (uint32_t i = 0; i < length - sizeof any; i += sizeof any)
        any |= load_le64(marks + i);
    return !any;
}

/* A field that runs into the next block has that block's tag, which belongs to another entry. */
ALWAYS_INLINE bool tlb_admits(const struct tlb *tlb, uint32_t address, uint32_t length,
                              enum access access)
{
    return LIKELY(tlb_tag(tlb, address, access) == block_of(address + length - 1)) &&
           (!(access & ACCESS_STORE) || LIKELY(tlb_unmarked(tlb, address, length)));
}

/* The same comparison also refuses an operand that is off its boundary. */
ALWAYS_INLINE bool tlb_admits_aligned(const struct tlb *tlb, uint32_t address, uint32_t length,
                                      uint32_t boundary, enum access access)
{
    uint32_t last = address + length - boundary;
    return LIKELY(tlb_tag(tlb, address, access) ==
                  (last & (block_of(UINT32_MAX) | (boundary - 1)))) &&
           (!(access & ACCESS_STORE) || LIKELY(tlb_unmarked(tlb, address, length)));
}
