/* The probes of one machine, as its processor consults them. Private to emu/. */
#pragma once

#include "emu/probe.h"
#include "emu/s360/cpu/access.h"

struct channel_access;

enum {
    WATCH_MOST_QUEUED = 8, /* hits of one cycle; a further one replaces the last */
};

struct probe_list {
    struct probe *items;
    size_t count;
    size_t capacity;
};

/* A place in the machine's life: an instruction about to begin at some cycle. */
struct watch_moment {
    bool set;
    uint64_t cycle;
    uint32_t address;
};

struct watch {
    /* What the processor tests first. */
    bool instructions; /* some probe or the observer looks at instructions */
    bool references;
    uint8_t interruptions; /* a bit for each class */
    unsigned queued;
    uint64_t resumed; /* a cycle that takes up an unfinished instruction */

    struct probe_list ranges; /* the probes of references */
    struct probe_list others;
    probe_observer *observer;
    void *observer_context;
    struct {
        bool on;
        uint64_t count;
        struct probe_branch branches[PROBE_TRAIL_LENGTH];
    } trail;

    struct watch_moment observed;
    struct watch_moment reported;
    enum probe_kind reported_kind; /* those up to this one have had their turn at that moment */
    struct probe_hit latest;
    struct probe_hit queue[WATCH_MOST_QUEUED]; /* of things that have already happened */
};

void watch_free(struct watch *watch);

/* Drops the queue, and the memory of what was reported. */
void watch_forget(struct watch *watch);

/* For the decoder: whether an instruction at that offset in its block needs watch_instruction. */
bool watch_may_stop(const struct cpu *cpu, uint32_t offset, instruction_text text);

/* Notes in a TLB entry where the probes of its block lie. Returns the kinds of access they want. */
unsigned watch_block(const struct watch *watch, uint32_t virtual, uint32_t real,
                     struct tlb_entry *entry);

/* These two return true if the instruction must stop before it begins. */
bool watch_instruction(struct cpu *cpu, uint32_t address, instruction_text text);
bool watch_operand(struct cpu *cpu, const struct span *span, enum access access);

/* These two queue a hit. */
void watch_channel(struct cpu *cpu, const struct channel_access *reference, uint32_t real,
                   enum access access);
void watch_interruption(struct cpu *cpu, enum interruption_class class, uint16_t code,
                        uint64_t old_psw);

/* Makes the oldest queued hit the latest. */
void watch_report_queued(struct watch *watch);

static inline void watch_branch(struct watch *watch, uint32_t from, uint32_t to)
{
    watch->trail.branches[watch->trail.count++ % PROBE_TRAIL_LENGTH] =
        (struct probe_branch){from, to};
}
