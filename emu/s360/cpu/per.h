/* The 370's program-event recording. While it is on, each burst is one instruction. */
#pragma once

#include "emu/s360/cpu/op.h"
#include "emu/s360/numbers.h"

enum per_event {
    PER_BRANCH = 0x80,
    PER_FETCH = 0x40,
    PER_STORE = 0x20,
    PER_REGISTER = 0x10,
    PER_EVENTS = 0xF0,
    PER_EVENTS_SHIFT = 24, /* in CR9 */
};

/* About the instruction in hand. */
struct per {
    bool active;
    bool branched;
    uint8_t events;
    uint8_t length;
    uint8_t opcode;     /* its first byte */
    uint16_t registers; /* those that it alters if it completes; 1 << n for register n */
    uint32_t address;
    uint32_t gpr[GPR_COUNT]; /* as they were */
};

static inline bool per_selected(const uint32_t *cr)
{
    return cr[CR_PER_MASKS] >> PER_EVENTS_SHIFT & PER_EVENTS;
}

/* Runs one instruction, and takes the interruption for its events. */
void per_step(struct cpu *cpu);

void per_note_instruction(struct cpu *cpu, uint32_t address, instruction_text text);
void per_note_store(struct cpu *cpu, uint32_t address, uint32_t length);

/* The instruction has met this exception, which may mean that it has altered nothing. */
void per_note_exception(struct cpu *cpu, uint16_t code);

/* Records the events in low storage. Returns what they add to the interruption code. */
uint16_t per_end(struct cpu *cpu, bool completed);
