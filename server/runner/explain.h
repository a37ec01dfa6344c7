/* The parts of a fault report that judge values: private to server/runner. */
#pragma once

#include "emu/s360/debug/inspect.h"
#include "emu/s360/numbers.h"
#include "server/runner/fault.h"

struct scene {
    const struct machine *machine;
    const struct fault *fault;
    const struct symbols *symbols;
    const struct codepage *codepage;
    uint32_t gprs[GPR_COUNT];
    bool fetched;                             /* the instruction lies in storage */
    struct inspected_instruction instruction; /* under EX, its subject */
};

/* The literal that starts at the address, as it was written; or null. */
const char *explain_literal_at(const struct scene *scene, uint32_t address);

/* Appends the operand's bytes and what they mean. */
void explain_operand(const struct scene *scene, const struct inspected_operand *operand,
                     struct buffer *out);

/* Appends a line on the likely cause, if one can be told. */
void explain_cause(const struct scene *scene, struct buffer *out);
