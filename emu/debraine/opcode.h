/*
 * The opcodes and formats of Debraine's machine, for its processor, assembler and disassembler.
 * The rows are the 360's wherever the work is the same. Any thread may use this.
 *
 * An instruction is a first word and up to two address words. Each letter is a hexadecimal digit:
 *
 *     OO 12 PP 00     opcode; R1 and R2, or whatever a 360 has in its second byte but an index;
 *                     for each of the two registers, 1 if it has a prime
 *     F X B PP DDD    1 for X' plus 2 for B*; index; base; page; displacement
 *
 * In a row, USE_PAIR is a register that may have no prime. SHAPE_SSE is an area and its length.
 */
#pragma once

#include "emu/debraine/numbers.h"
#include "emu/s360/cpu/opcode.h"

enum {
    DEBRAINE_MOST_BYTES = 12,
};

/* Those that a 360 lacks, and that programs single out. */
enum {
    OPCODE_XREAD = 0xE0,
    OPCODE_XPRNT = 0xE1,
    OPCODE_XPNCH = 0xE2,
    OPCODE_LP = 0x71,
    OPCODE_LA = 0x41,
};

/* Null if there is none. The mnemonic may be in either case. */
const struct opcode *debraine_opcode(uint8_t code);
const struct opcode *debraine_opcode_named(const char *mnemonic);

/* The length in bytes of any instruction, valid or not. */
static inline unsigned debraine_length(uint8_t code)
{
    return 2 * instruction_length(code);
}

/* P.D(X,B) */
struct address_field {
    uint32_t local;
    uint8_t index; /* a register from 0 to 31; 0 is none */
    uint8_t base;  /* a pair from 0 to 15 */
    bool starred;
};

struct debraine_fields {
    uint8_t code;

    /*
     * General registers count from 0 to 31: 2 is 4, and 2' is 5. A mask or a floating-point
     * register is the number as written. R3 is in `r2`.
     */
    uint8_t r1;
    uint8_t r2;
    uint8_t byte; /* in the shapes without registers: the immediate, L - 1, or L1 - 1 and L2 - 1 */
    struct address_field addresses[2]; /* in the order written */
};

/* Whether `r1` and `r2` are general registers. */
bool debraine_r1_is_general(const struct opcode *opcode);
bool debraine_r2_is_general(const struct opcode *opcode);

/* The opcode must exist, and the fields must fit. Returns the length. */
unsigned debraine_encode(const struct debraine_fields *fields, uint8_t code[DEBRAINE_MOST_BYTES]);

/* Null if there is no such opcode, or if a bit that has no meaning is not zero. */
const struct opcode *debraine_decode(const uint8_t *code, struct debraine_fields *fields);

/* By its opcode, or because it loads pair 0. */
bool debraine_is_privileged(const struct debraine_fields *fields);

/* The general registers that it may alter, with 1 << n for register n from 0 to 31. */
uint32_t debraine_registers_set(const struct debraine_fields *fields);
