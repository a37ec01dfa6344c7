/* Assembling with the macros and COPY members of the disks that LAB has accessed. For a chore. */
#pragma once

#include "emu/asm/asm.h"
#include "server/s360/lab/disks.h"

struct call;

/* Appends the text of `name MACRO`, or else of `name COPY`, from the first disk that has either. */
bool lab_read_member(const struct vm *vm, const char *name, struct buffer *text);

/*
 * Assembles UTF-8 text for that machine, as ASSEMBLE would, and writes no file. `call` is the one
 * that is computing (server/cp/computing.h). The caller frees the result.
 */
bool lab_assemble_text(struct call *call, const struct vm *vm, const char *title,
                       const struct buffer *text, bool wants_listing, struct asm_result *result);
