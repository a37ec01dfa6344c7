/* From the bytes of an instruction to its op, by way of the opcode table. */
#pragma once

#include "emu/s360/cpu/op.h"
#include "emu/s360/cpu/opcode.h"

/* What this model does for a first byte. Filled in when the byte is first met. */
struct decoding {
    handler *const *handlers;
    uint8_t variants;
    uint8_t length;
    bool privileged;
    bool indexed;
    bool rre;
    uint8_t r1_shift;          /* zero where the second byte is one field */
    uint8_t refused_registers; /* the bits of the second byte that are a specification exception */
};

struct decoder {
    struct decoding by_first_byte[256];
};

/* The caller sets the op's offset. */
void decode(struct cpu *cpu, instruction_text text, struct op *op);

/* Makes a decoded instruction count as a look at the clock, if it names the interval timer. */
void decode_timer_look(const struct cpu *cpu, instruction_text text, struct op *op);

/* False if the op only raises an exception, or is a look at the clock. */
bool decode_is_plain(const struct op *op);

/* False for an instruction that seldom or never goes on to the next. */
bool decode_falls_through(instruction_text text, const struct op *op);

/* The bits of a register's number that are a specification exception in that use. */
unsigned decode_refused_bits(enum operand_use use);

/* The families, each a list that ends with null. */
extern const struct behaviour *const assist_behaviours[];
extern const struct behaviour *const branch_behaviours[];
extern const struct behaviour *const character_behaviours[];
extern const struct behaviour *const control_behaviours[];
extern const struct behaviour *const decimal_behaviours[];
extern const struct behaviour *const edit_behaviours[];
extern const struct behaviour *const extended_behaviours[];
extern const struct behaviour *const fixed_behaviours[];
extern const struct behaviour *const floating_behaviours[];
extern const struct behaviour *const identity_behaviours[];
extern const struct behaviour *const linkage_behaviours[];
extern const struct behaviour *const logical_behaviours[];
extern const struct behaviour *const long_behaviours[];
extern const struct behaviour *const peripheral_behaviours[];
extern const struct behaviour *const protection_behaviours[];
extern const struct behaviour *const space_behaviours[];
