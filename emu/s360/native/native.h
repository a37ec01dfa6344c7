/*
 * The translator, which turns a 360's hot code into the host's. docs/native.md has the design.
 *
 * It belongs to its processor, and like that may be used by one thread at a time. The interpreter
 * is the definition: native code does the usual case of an instruction, and leaves all others to
 * it.
 */
#pragma once

#include "emu/machine.h"
#include "emu/s360/cpu/engine.h"

enum {
    /* How far a machine's translating may get ahead of its running, in instructions' worth of time.
     */
    NATIVE_MOST_CREDIT = 40000000,
};

/* Lets a new processor translate. It takes no memory until it has been busy for a while. */
void native_attach(struct cpu *cpu, enum native_use use);

/* Whether this build and this host's processor can translate at all. */
bool native_is_possible(void);

struct native_counts native_counts(const struct machine *machine);
