/* The whole state of a machine of any architecture, as bytes. */
#pragma once

#include "emu/machine.h"

/* Fuzz targets use this one too, so it needs nothing of Check. */
static inline struct buffer saved_state(struct machine *machine)
{
    struct buffer saved = {0};
    struct state state = state_saving(&saved);
    machine_state(machine, &state);
    return saved;
}

void restore_state(struct machine *machine, const struct buffer *saved);
void assert_same_state(struct machine *one, struct machine *other);
