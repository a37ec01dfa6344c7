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
    enum native_use native;
    void *context;
    void (*print)(void *context, const char *text, size_t length);
};

enum trial_state {
    TRIAL_UNDER_WAY,
    TRIAL_RETURNED, /* or it waits for what can never come */
    TRIAL_FAULTED,  /* or it passed a limit */
};

struct stage;

/* The program outlasts the stage. */
struct stage *trial_begin(const struct trial *trial, struct program *program);

/*
 * Runs it until it ends, or until this thread's CPU time reaches `until`. Another thread may then
 * go on. After a fault, `report` gets the lines that tell of it.
 */
enum trial_state trial_advance(struct stage *stage, uint64_t until, struct buffer *report);
void trial_finish(struct stage *stage); /* accepts null */
