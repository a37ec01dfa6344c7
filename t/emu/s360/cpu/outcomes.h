/* What the architecture lets each instruction give: its condition codes and its exceptions. */
#pragma once

#include "emu/base/buffer.h"
#include "emu/s360/cpu/opcode.h"

/* A set of outcomes has a bit for each. */
typedef uint64_t outcome_set;

enum {
    OUTCOME_COMPLETED = 1, /* no exception */
};

/* The bit for a program interruption code. Zero stands for OUTCOME_COMPLETED. */
outcome_set outcome_of_exception(unsigned code);
outcome_set outcome_of_condition(unsigned code);

/* Empty if the instruction has not been declared. */
outcome_set outcomes_declared(const struct opcode *opcode, enum s360_model model);

/*
 * Those that need no case. The later instructions are recorded in z/Architecture mode, where
 * translation is unlike the 370's; and instruction_test.c tries each on every older model.
 */
outcome_set outcomes_excused(const struct opcode *opcode);

void outcomes_describe(outcome_set outcomes, struct buffer *out);
