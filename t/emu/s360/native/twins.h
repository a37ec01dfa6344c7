/* One random guest on two machines: the first interprets it, and the second translates it. */
#pragma once

#include <stdint.h>

#include "emu/base/phrase.h"

struct twins_outcome {
    struct phrase difference; /* the first; empty if there was none */
    uint64_t instructions;
    uint64_t translated; /* how many of those ran from native code */
    uint64_t in_program; /* how many of the cuts found it in its own code, and not in a handler */
    uint64_t cuts;
};

/* The seed decides the guest, where the runs are cut, and all that is done to them meanwhile. */
struct twins_outcome twins_run(uint64_t seed);
