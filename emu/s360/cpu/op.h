/*
 * An instruction, decoded. Ops lie in runs, in the order of their instructions, and each handler
 * ends by calling the next one's. The compiler turns those calls into jumps; where it does not,
 * the length of a burst bounds the stack.
 */
#pragma once

#include "emu/s360/cpu/shared/common.h"

/* The bytes of an instruction from the left end of a doubleword. What follows them is ignored. */
typedef uint64_t instruction_text;

static inline uint8_t text_byte(instruction_text text, unsigned index)
{
    return (uint8_t)(text >> (56 - 8 * index));
}

struct cpu;
struct op;

/* `left` counts the instructions that the burst may still run, this one included. */
typedef void handler(struct cpu *cpu, struct op *op, uint64_t left, condition cc);

enum {
    NO_REGISTER = 16, /* a base or index of 0 is decoded as this register, which is always zero */
    SCRATCH_REGISTER = 17, /* see later/later.h */
};

struct op {
    handler *run;
    uint16_t offset; /* in its block: ops do not depend on where a page is mapped */
    uint16_t displacement;
    uint8_t base;
    uint8_t r1;         /* or a mask, an immediate byte, or the first length code */
    uint8_t r2;         /* or the index, R3, or the second length code */
    uint8_t length : 3; /* as the PSW will report it: the subject of an EX has 4 */
    uint8_t privileged : 1;
    uint8_t mask : 4; /* this, `r3` and `immediate` are for the later instructions */
    union {
        struct op *link; /* where it last branched to, good while link_tag matches */
        struct {
            uint16_t displacement2;
            uint8_t base2;
            uint8_t r3;
            uint32_t immediate;
        };
    };
    union {
        uint64_t link_tag;
        instruction_text text; /* of an invalid operation, which may be an escape */
        handler *plain;        /* what it goes on with, where `run` only prepares for that */
    };
};

/* An instruction may have several handlers, each compiled for a case that the decoder can tell. */
enum variants {
    VARIANTS_NONE,
    VARIANTS_BY_INDEX,  /* without an index register, and with one */
    VARIANTS_BY_MASK,   /* one for each mask, then one for any mask with an index */
    VARIANTS_BY_LENGTH, /* up to SHORT_FIELD bytes, and more */
};

enum {
    BRANCH_MASKS = 16,
};

/* What a row of the opcode table does. */
struct behaviour {
    const char *mnemonic;
    enum variants variants;
    handler *const *handlers;
};
