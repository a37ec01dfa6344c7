/*
 * The instructions on two fields of characters, for operands that the TLB yields in one block or in
 * two. Native code calls these, and the interpreter tries them before it goes the whole way round.
 */
#pragma once

#include "emu/s360/cpu/op.h"

enum {
    PARTS_NOT_AT_HAND = INT32_MIN, /* and nothing has been done */
};

/* `last` is the length code. Each returns the condition code, if its instruction sets one. */
typedef condition parts_routine(struct cpu *cpu, uint32_t first, uint32_t last, uint32_t second);

parts_routine parts_move;
parts_routine parts_compare;
parts_routine parts_and;
parts_routine parts_or;
parts_routine parts_xor;
parts_routine parts_translate;
parts_routine parts_test; /* TRT, which may set registers 1 and 2 */
