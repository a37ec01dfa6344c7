/* A limit on what a program may do before it is stopped as a runaway. */
#pragma once

#include <stdint.h>

enum {
    RUNNER_NO_LIMIT = 0,
};

struct runner_limit {
    uint64_t most;    /* or RUNNER_NO_LIMIT. After a report, GO allows as many again */
    const char *name; /* of the setting, for the report */
};
