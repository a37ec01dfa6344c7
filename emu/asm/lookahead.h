/*
 * The attributes that conditional assembly sees: private to emu/asm.
 *
 * Assembler XF reads all of open code before it expands anything, and takes a symbol's attributes
 * from the statement as it is written there. So it makes no difference whether that statement
 * comes before the question or after it, and a symbol that a macro generates has type U.
 */
#pragma once

#include "emu/asm/assembly.h"

/* T' */
char asm_written_type(struct assembly *as, const struct name *name);

/* True if an EQU gives it a plain number. */
bool asm_written_value(struct assembly *as, const struct name *name, int32_t *number);

/*
 * For L', S' and I'; false if nothing is known. Where XF gives up, as on CL(N) or a generated
 * symbol, this gives the true attributes if it can.
 */
bool asm_written_length(struct assembly *as, const struct name *name, struct attributes *found);
