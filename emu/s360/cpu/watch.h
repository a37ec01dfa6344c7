/* Where the probes of emu/watch.h apply on a System/360. */
#pragma once

#include "emu/s360/cpu/access.h"
#include "emu/watch.h"

struct channel_access;

/* True if the range of some PROBE_ADDRESS reaches into the block of that instruction. */
bool watch_spans(const struct watch *watch, uint32_t virtual, uint32_t real);

/*
 * For the decoder: whether an instruction at that offset in its block needs watch_instruction.
 * `spanned` tells whether watch_spans has held for the block.
 */
bool watch_may_stop(const struct cpu *cpu, uint32_t offset, bool spanned, instruction_text text);

/* Notes in a TLB entry where the probes of its block lie. Returns the kinds of access they want. */
unsigned watch_block(const struct watch *watch, uint32_t virtual, uint32_t real,
                     struct tlb_entry *entry);

/* These two return true if the instruction must stop before it begins. */
bool watch_instruction(struct cpu *cpu, uint32_t address, instruction_text text);
bool watch_operand(struct cpu *cpu, uint32_t space, const struct span *span, enum access access);

/* These two queue a hit. */
void watch_channel(struct cpu *cpu, const struct channel_access *reference, uint32_t real,
                   enum access access);
void watch_interruption(struct cpu *cpu, enum interruption_class class, uint16_t code,
                        uint64_t old_psw);
