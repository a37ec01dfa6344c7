/*
 * Storage operands that the TLB does not yield: the whole of translation, protection, probes and
 * PER. An instruction obtains all its operands before it alters anything, so an exception or a
 * probe finds it not begun.
 *
 * An operand always comes as contiguous bytes. Where storage has them apart they are a copy, which
 * access_settle stores back once the instruction has ended. On failure cpu->fault tells why.
 */
#pragma once

#include "emu/s360/cpu/tlb.h"

/* A field of at most a block's length, in real storage. */
struct span {
    uint32_t address; /* as the program named it */
    uint32_t length;
    uint32_t real;
    uint32_t first_part; /* the bytes at `real`; the others lie at `rest` */
    uint32_t rest;
};

struct pending_store {
    bool due;
    struct span span;
    const uint8_t *copy; /* null if the instruction stored in place */
};

struct bounce {
    uint8_t first[BLOCK_SIZE];
    uint8_t second[BLOCK_SIZE];
};

uint8_t *access_operand(struct cpu *cpu, uint32_t address, uint32_t length, enum access access);

/* The second is fetched. Where the two overlap in storage, so do the bytes returned. */
struct operands access_operands(struct cpu *cpu, uint32_t first, uint32_t first_length,
                                enum access access, uint32_t second, uint32_t second_length);

void access_settle(struct cpu *cpu);

/* The space and key under which an operand is reached. */
struct viewpoint {
    uint32_t space; /* zero, or SECONDARY_SPACE */
    uint8_t key;
};

struct viewpoint access_viewpoint(const struct cpu *cpu); /* the PSW's */

/*
 * For an instruction with more operands than two, or with some under another viewpoint. It reaches
 * each first, which alters nothing, and after a store it must end the burst.
 */
bool access_reach(struct cpu *cpu, struct viewpoint from, uint32_t address, uint32_t length,
                  enum access access, struct span *span);
void access_load(struct cpu *cpu, const struct span *span, uint8_t *bytes);
void access_store(struct cpu *cpu, const struct span *span, const uint8_t *bytes);

/* Fetches the instruction at an address. No probe sees that. */
bool access_instruction(struct cpu *cpu, uint32_t address, instruction_text *text);

/* Only its real address, which must lie in the machine's own storage. */
bool access_locate_instruction(struct cpu *cpu, uint32_t address, uint32_t *real);
