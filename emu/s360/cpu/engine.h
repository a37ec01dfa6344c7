/*
 * What the interpreter knows of the translator in emu/s360/native/, which is optional. While the
 * translator is awake, each branch into a warm block leads to a *gate*: an op of the translator's,
 * which either runs native code or goes on to the instruction's own op.
 */
#pragma once

#include <stddef.h>

#include "emu/s360/cpu/op.h"

struct translator;

struct engine_calls {
    void (*wake)(struct cpu *cpu);

    /* The rest are called only while there is a translator. */
    struct op *(*gate)(struct cpu *cpu, struct op *op, uint32_t real);    /* at the PSW's address */
    void (*overwritten)(struct cpu *cpu, uint32_t real, uint32_t length); /* within one block */
    void (*clear)(struct cpu *cpu);
    void (*make_room)(struct cpu *cpu); /* the ops and their marks are about to go */
    size_t (*private_bytes)(const struct cpu *cpu);
};

/* Over the life of a machine. For tests and benchmarks. */
struct native_counts {
    uint64_t regions;      /* translated */
    uint64_t instructions; /* in those */
    uint64_t failures;     /* regions that the back end could not write */
    uint64_t revivals;     /* regions used again for code that came back */
    uint64_t executed;     /* instructions run from native code */
    uint64_t misses;       /* times that it left one to the interpreter */
    uint64_t code_bytes;
};

/* None of this is part of the machine's state. */
struct engine {
    /* Native code reaches these by way of the processor. */
    void *jumps;
    uint32_t jump_mask;
    bool disturbed;           /* a region has been overwritten since native code was entered */
    condition conditions[4];  /* for each condition code */
    uint64_t codes[4];        /* each as the PSW's status byte has it */
    uint64_t left_after_step; /* set by a handler that native code called, unless the burst ended */
    uint64_t left_after_jump;
    uint64_t left; /* these two, as native code leaves them */
    condition cc;

    const struct engine_calls *calls;
    struct translator *translator;
    bool hopeless;    /* it is not to wake: the machine only interprets */
    bool eager;       /* it translates at first sight */
    uint64_t worked;  /* instructions run; unlike the cycle count, this never goes back */
    uint64_t wake_at; /* these three are in terms of `worked` */
    uint64_t sampled_at;
    uint64_t paid_until;
    struct native_counts counts;
};
