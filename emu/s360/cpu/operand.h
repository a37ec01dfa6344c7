/*
 * Where each shape of instruction has its operands. The assembler, the disassembler, the debugger
 * and the decoder of the later instructions all go by this. Any thread may use it.
 */
#pragma once

#include "emu/base/phrase.h"
#include "emu/s360/cpu/opcode.h"

enum {
    MOST_WRITTEN_OPERANDS = 4,
    SHORT_DISPLACEMENT_BITS = 12,
    LONG_DISPLACEMENT_BITS = 20,
};

enum operand_kind {
    OPERAND_REGISTER,
    OPERAND_MASK,
    OPERAND_IMMEDIATE,
    OPERAND_RELATIVE, /* halfwords from the instruction's own address */
    OPERAND_BASED,    /* D(B) */
    OPERAND_INDEXED,  /* D(X,B) */
    OPERAND_FIELD,    /* D(L,B) */
    OPERAND_COUNTED,  /* D(R,B) */
};

/* Places count bits from the left of the instruction. */
struct operand {
    enum operand_kind kind;
    uint8_t number; /* as the manual counts them */
    uint8_t at;     /* of an address: where its base lies */
    uint8_t bits;   /* of an address: those of its displacement */
    uint8_t extra_at;
    uint8_t extra_bits; /* of X, L or R */
    enum operand_use use;
};

/* In the order in which they are written. */
struct operand_list {
    unsigned count;
    struct operand items[MOST_WRITTEN_OPERANDS];
};

struct operand_value {
    int32_t number; /* a register, a mask, an immediate, a count of halfwords, or a displacement */
    unsigned base;
    unsigned extra; /* X, R, or L less one */
};

struct operand_list operands_of(const struct opcode *opcode);

/* The first of that kind, or null. */
const struct operand *operand_of_kind(const struct operand_list *list, enum operand_kind kind);

struct operand_value operand_get(const struct operand *operand, const uint8_t *instruction);

/* Into bits that are zero. What does not fit is cut. */
void operand_put(const struct operand *operand, struct operand_value value, uint8_t *instruction);

/* The address that an operand names, before it wraps. `here` is that of the instruction. */
uint32_t operand_address_in(const struct operand *operand, const uint8_t *instruction,
                            uint32_t here, const uint32_t *gprs);

/* True for R3 of ICM and its kin, which the manual calls a mask. */
bool operand_selects_bytes(const struct opcode *opcode, const struct operand *operand);

/* As the manual writes them: "R1,D2(X2,B2)". */
struct phrase operands_form(const struct operand_list *list, const struct opcode *opcode);
