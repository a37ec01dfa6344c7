/*
 * The probes of one machine, as its processor consults them. probe.c keeps the lists, and the
 * processor decides where they apply. All zero is an empty one. For architectures alone.
 */
#pragma once

#include "emu/probe.h"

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
    uint64_t address;
};

struct watch {
    /* What the processor tests first. */
    bool instructions; /* some probe or the observer looks at instructions */
    bool references;
    bool spans;            /* some PROBE_ADDRESS covers more than one instruction */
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

/* True if that kind of probe has had its turn before this instruction, and must let it run. */
bool watch_had_turn(const struct watch *watch, uint64_t cycle, uint64_t address,
                    enum probe_kind kind);

/* Ask last, of a probe that applies before this instruction. If false, pass the probe over. */
static inline bool watch_wants(const struct probe *probe)
{
    return !probe->test || probe->test(probe->context, 0);
}

/* Ask once the new status is loaded. If false, do not queue the interruption. */
bool watch_wants_interruption(const struct watch *watch, enum interruption_class class,
                              uint16_t code);

/*
 * Stops before an instruction. The run must then end with MACHINE_PROBED, having changed nothing.
 * For every kind of probe, fill in both addresses of the instruction, its opcode and its family.
 */
struct probe_hit *watch_stop(struct watch *watch, uint64_t cycle, const struct probe_hit *hit);

/* Shows an instruction to the observer, if there is one: once, however often it is tried. */
void watch_observe(struct watch *watch, uint64_t cycle, uint64_t address, const uint8_t *code);

/* Notes a hit of something that has already happened: an interruption, or a device's transfer. */
struct probe_hit *watch_enqueue(struct watch *watch, const struct probe_hit *hit);

/* Makes the oldest queued hit the latest. The run then ends with MACHINE_PROBED. */
void watch_report_queued(struct watch *watch);

/* For each branch taken while the trail is on. */
static inline void watch_branch(struct watch *watch, uint64_t from, uint64_t to)
{
    watch->trail.branches[watch->trail.count++ % PROBE_TRAIL_LENGTH] =
        (struct probe_branch){from, to};
}
