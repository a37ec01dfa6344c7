/*
 * Real storage as the processor, the channels and the owner alter it. Every change that does not
 * go through a TLB entry comes this way, and leaves the TLBs and the decoded instructions true.
 * Addresses that lie in an included machine are passed on to it.
 */
#pragma once

#include "emu/s360/cpu/tlb.h"

struct channel_bus;

enum {
    MARKING_LOG_SIZE = 16, /* more blocks than an instruction can refer to */
};

/* The keys that the instruction in hand has marked, in case it must seem not to have begun. */
struct marking_log {
    uint64_t cycle;
    unsigned count;
    struct {
        uint32_t address;
        uint8_t key;
    } entries[MARKING_LOG_SIZE];
};

/* These two heed no key, and set no reference or change bit. False if some byte is missing. */
bool real_write(struct cpu *cpu, uint32_t address, const void *bytes, size_t length);
bool real_set_key(struct cpu *cpu, uint32_t address, uint8_t key);

/* Replaces a page of the machine's own, with its keys. */
void real_set_frame(struct cpu *cpu, uint32_t address, const struct frame *frame);

/* Storage is kept in the order of real addresses, so this moves pages; the channels undo it. */
void real_set_prefix(struct cpu *cpu, uint32_t prefix);

/* Whether a program or channel with that key may make the access to the block. */
bool real_allows(const struct cpu *cpu, uint32_t address, uint8_t key, enum access access);

/* Sets the reference bit of a block of the machine's own; for a store, readies it too. */
void real_touch(struct cpu *cpu, uint32_t address, enum access access);

/* Takes back the bits that the instruction in hand has set. */
void real_untouch(struct cpu *cpu);

/* An integer at an assigned place in low storage. */
uint64_t real_fetch_low(struct cpu *cpu, size_t address, size_t size);
void real_store_low(struct cpu *cpu, size_t address, uint64_t value, size_t size);

/* The machine as its channels see it. */
void real_connect(struct cpu *cpu, struct channel_bus *bus);
