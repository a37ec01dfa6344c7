/*
 * Waits at full speed for a routine to return. Probes lie where its caller goes on, and on the
 * call itself, so that the returns of a routine that calls itself are told apart.
 */
#pragma once

#include "emu/calls.h"

enum {
    MOST_AWAITED = 8, /* a routine may also leave by the link of one of its callers */
};

struct awaited_call {
    struct open_call call;
    uint64_t nested; /* later calls from the same place that are still open */
};

/* All zeros waits for nothing. */
struct returning {
    size_t count;
    struct awaited_call calls[MOST_AWAITED];
    bool had_trail;
    uint64_t start; /* the count of instructions */
};

void returning_start(struct returning *returning, struct machine *machine,
                     const struct call_chain *chain);
void returning_end(struct returning *returning, struct machine *machine);

/* To be called once at each hit of a PROBE_ADDRESS. True if the routine has just returned. */
bool returning_arrives(struct returning *returning, const struct machine *machine,
                       uint64_t address);
