/*
 * A journey that replays a part of the history before a witness, and ends where it started. It is
 * some twenty times slower than a plain replay.
 */
#pragma once

#include "emu/history/history.h"

/* The functions may look at the machine. */
struct history_review {
    /* It begins where both counts are first reached, or at the start of the history. */
    uint64_t from_cycles;
    uint64_t from_instructions;
    uint64_t to_cycles; /* it ends there, or at the moment from which the journey started */

    void *context;
    bool (*begin)(void *context); /* false if that is all it wants to see */
    probe_observer *instruction;
    void (*interruption)(void *context, const struct probe_hit *hit);

    /* Between two instructions: now and then, before the inputs of a moment, and at the end. */
    void (*pause)(void *context);

    /* After each. `by_cp` is true if it serves the DIAGNOSE that was the latest instruction. */
    void (*input)(void *context, const struct input *input, bool by_cp);
};

/* Starts the journey. The review must last until that has ended. */
void history_review(struct history *history, struct history_review *review);
