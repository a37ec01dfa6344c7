/*
 * A program that runs to its end with nobody at a terminal, for marking. It has the runner and the
 * launcher of `espion run`, and a machine that belongs to no user: CP serves none of its DIAGNOSEs,
 * and its only device is a console. Any number of threads may each run one.
 */
#pragma once

#include "server/runner/program.h"

struct trial {
    const struct model *model;
    uint32_t storage_size;
    unsigned seconds; /* of the host's processor, for instructions that take long */
    void *context;
    void (*print)(void *context, const char *text, size_t length);
    const char *(*objection)(void *context); /* asked often: null, or why it must end */
};

enum trial_end {
    TRIAL_RETURNED, /* or it waits for what can never come */
    TRIAL_FAULTED,  /* or it passed a limit */
    TRIAL_BROKEN_OFF,
};

/* Unless the program returns, `report` gets the lines that tell why not. */
enum trial_end trial_run(const struct trial *trial, struct program *program, struct buffer *report);
