/*
 * The quick way from an address to its bytes. An entry says that a block has been translated, that
 * the key allows the access, and that its reference and change bits are already set. There is a
 * table for each key and translation mode in use, so that loading a PSW purges nothing.
 *
 * The guest cannot tell what the tables hold: a store into a segment or page table that an entry
 * came from purges it, through the marks of emu/s360/cpu/cache.h.
 */
#pragma once

#include "emu/base/bytes.h"
#include "emu/s360/cpu/op.h"
#include "emu/storage.h"

enum {
    TLB_REAL_KEY_0 = 0, /* spaces; this one always has a table */
    TLB_TRANSLATED = 0x10,
    TLB_ALWAYS_EMPTY = 0x20, /* for PER, which must see every store, and the secondary space */
    TLB_SPACES,
    TLB_FEWEST_ENTRIES = 128,
    TLB_WATCHED =
        0x400, /* in a tag: good, but part of the block needs care, so no access matches */
};

/* A tag is the address of a block, or all ones. */
struct tlb_entry {
    uint32_t fetch_tag;
    uint32_t store_tag;
    uintptr_t bytes; /* add an address to either, for its place in the host */
    uintptr_t marks; /* zero until the entry is listed as used */
    uint32_t real;
    uint16_t first_watched; /* the offsets between which all its probes, and protected bytes, lie */
    uint16_t last_watched;
};

/* What a look-up needs. */
struct tlb {
    struct tlb_entry *entries;
    uint32_t mask; /* for an offset in bytes */
};

/* A table starts small, and grows while its entries keep displacing one another. */
struct tlb_table {
    struct tlb tlb;
    uint16_t *used; /* the entries made since the last purge */
    uint32_t used_count;
    uint32_t displaced;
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
void tlb_purge_address(struct cpu *cpu, uint32_t address); /* as programs name it */

ALWAYS_INLINE struct tlb_entry *tlb_entry(const struct tlb *tlb, uint32_t address)
{
    uint32_t offset = address / (uint32_t)(BLOCK_SIZE / sizeof(struct tlb_entry)) & tlb->mask;
    return (struct tlb_entry *)((char *)tlb->entries + offset);
}

ALWAYS_INLINE uint32_t tlb_tag(const struct tlb *tlb, uint32_t address, enum access access)
{
    const struct tlb_entry *entry = tlb_entry(tlb, address);
    return access & ACCESS_STORE ? entry->store_tag : entry->fetch_tag;
}

ALWAYS_INLINE uint32_t tlb_real(const struct tlb *tlb, uint32_t address)
{
    return tlb_entry(tlb, address)->real | (address & BLOCK_OFFSET);
}

ALWAYS_INLINE uint8_t *tlb_bytes(const struct tlb *tlb, uint32_t address)
{
    uint8_t *bytes = (uint8_t *)(tlb_entry(tlb, address)->bytes + address);
    ASSUME(bytes);
    return bytes;
}

/* The marks of every block that has no shadow. */
extern const uint8_t tlb_no_marks[BLOCK_SIZE + sizeof(uint64_t)];

/* True if no decoded instruction or table entry lies in the bytes. */
ALWAYS_INLINE bool tlb_unmarked(const struct tlb *tlb, uint32_t address, uint32_t length)
{
    const uint8_t *marks = (const uint8_t *)(tlb_entry(tlb, address)->marks + address);
    if (__builtin_constant_p(length) && length <= sizeof(uint32_t)) {
        uint32_t few = 0;
        memcpy(&few, marks, length);
        return !few;
    }
    if (length <= sizeof(uint64_t))
        return !(load_le64(marks) << (64 - 8 * length));
    typedef uint64_t lanes __attribute__((vector_size(16), aligned(1), may_alias));
    if (length <= sizeof(lanes))
        return !(load_le64(marks) | load_le64(marks + length - sizeof(uint64_t)));
    if (marks - (address & BLOCK_OFFSET) == tlb_no_marks)
        return true;
    const uint8_t *last = marks + length - sizeof(lanes);
    lanes any = *(const lanes *)last;
    for (; marks < last; marks += sizeof any)
        any |= *(const lanes *)marks;
    return !(any[0] | any[1]);
}

/* A field that runs into the next block has that block's tag, which belongs to another entry. */
ALWAYS_INLINE bool tlb_admits(const struct tlb *tlb, uint32_t address, uint32_t length,
                              enum access access)
{
    return LIKELY(tlb_tag(tlb, address, access) == block_of(address + length - 1)) &&
           (!(access & ACCESS_STORE) || LIKELY(tlb_unmarked(tlb, address, length)));
}

/* The same for a block with probes, which the field must be clear of. */
ALWAYS_INLINE bool tlb_admits_near_probe(const struct tlb *tlb, uint32_t address, uint32_t length,
                                         enum access access)
{
    const struct tlb_entry *entry = tlb_entry(tlb, address);
    uint32_t offset = address & BLOCK_OFFSET;
    return tlb_tag(tlb, address, access) == (block_of(address + length - 1) | TLB_WATCHED) &&
           (offset > entry->last_watched || offset + length <= entry->first_watched) &&
           (!(access & ACCESS_STORE) || tlb_unmarked(tlb, address, length));
}

/* One comparison also refuses an operand that is off its boundary. */
ALWAYS_INLINE bool tlb_admits_aligned(const struct tlb *tlb, uint32_t address, uint32_t length,
                                      uint32_t boundary, enum access access)
{
    uint32_t last = address + length - boundary;
    return LIKELY(tlb_tag(tlb, address, access) ==
                  (last & (block_of(UINT32_MAX) | (boundary - 1)))) &&
           (!(access & ACCESS_STORE) || LIKELY(tlb_unmarked(tlb, address, length)));
}
