/*
 * The instructions of 370-XA, ESA/390 and z/Architecture that the 370x has been lent: those that
 * need neither 64-bit registers nor addresses of more than 24 bits.
 *
 * Many are an older instruction with another way to name its operand: LY and LRL are both L. Their
 * ops run the older handler. Before it, a handler of decode.c here works out the part of the
 * address that an op has no room for, and leaves it in SCRATCH_REGISTER, which the op has as its
 * base.
 */
#pragma once

#include "emu/base/phrase.h"
#include "emu/base/state.h"
#include "emu/s360/cpu/op.h"
#include "emu/s360/cpu/opcode.h"

enum {
    MOST_STACKED = 1024, /* entries of the linkage stack */
};

/* What BAKR saves. */
struct stack_entry {
    uint32_t gpr[GPR_COUNT];
    uint32_t ar[GPR_COUNT];
    uint32_t status; /* the first word of a PSW, as EPSW gives it */
    uint32_t return_address;
    uint32_t branch_address;
    uint64_t modifiable; /* by MSTA */
};

struct later {
    uint32_t ar[GPR_COUNT];    /* the access registers, which only keep values */
    struct stack_entry *stack; /* the earliest first */
    size_t depth;
    size_t capacity;
};

/* Empties the linkage stack, and frees it. */
void later_drop_stack(struct later *later);
void later_state(struct later *later, struct state *state);

/* The older instruction whose meaning this one has; or else its own mnemonic. */
struct phrase later_behaviour_name(const struct opcode *opcode);

/* Fills in an op. False if it names a register that it may not. */
bool later_decode(const struct opcode *opcode, const struct behaviour *behaviour,
                  const uint8_t *bytes, struct op *op);

/* False for J, JLU and PR. */
bool later_falls_through(instruction_text text);

/*
 * Completes cpu->executed, whose text lay at `address`: a relative operand counts from there. False
 * if it is an EXRL, which may be no subject.
 */
bool later_adapt_subject(struct cpu *cpu, instruction_text text, uint32_t address);

/* A relative branch needs its op's link, so it keeps its distance, modulo 16M, in other fields. */
static inline uint32_t later_distance(const struct op *op)
{
    return (uint32_t)op->base << 16 | op->displacement;
}

/* The families, each a list that ends with null. */
extern const struct behaviour *const later_binary_behaviours[];
extern const struct behaviour *const later_bit_behaviours[];
extern const struct behaviour *const later_branch_behaviours[];
extern const struct behaviour *const later_stack_behaviours[];
extern const struct behaviour *const later_string_behaviours[];
