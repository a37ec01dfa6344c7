/* Runs a snapshot on a machine. No other file of these tests calls the machine. */
#pragma once

#include "emu/s360/s360.h"
#include "t/emu/s360/cpu/snapshot.h"

/* The processor takes other paths as its caches fill. A trial is meant to go through in order. */
enum trial_manner {
    TRIAL_COLD,    /* nothing is decoded, and the TLB is empty */
    TRIAL_WARM,    /* the caches hold what the last run left */
    TRIAL_PRIMED,  /* the TLB also holds every block of data that the PSW allows */
    TRIAL_STEPPED, /* the run is cut after every cycle */
    TRIAL_MANNERS,
};

struct machine;

struct machine *trial_start(enum s360_model model, const struct snapshot *before);
void trial_run(struct machine *machine, enum trial_manner manner, const struct snapshot *before,
               struct snapshot *after);
void trial_end(struct machine *machine);
