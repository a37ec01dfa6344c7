/*
 * The table of opcodes, which the processor, the assembler, the disassembler and the trace all
 * read. It never changes: any thread may use it.
 */
#pragma once

#include "emu/s360/s360.h"

/* How the operands are written. operand.h tells where they lie in the instruction. */
enum opcode_shape {
    SHAPE_RR,    /* R1,R2 */
    SHAPE_R,     /* R1 (SPM) */
    SHAPE_I,     /* I, the whole second byte (SVC) */
    SHAPE_RX,    /* R1,D2(X2,B2) */
    SHAPE_RS,    /* R1,R3,D2(B2) */
    SHAPE_SHIFT, /* R1,D2(B2) */
    SHAPE_SI,    /* D1(B1),I2 */
    SHAPE_S,     /* D(B) */
    SHAPE_NONE,  /* no operand (PTLB) */
    SHAPE_SS,    /* D1(L,B1),D2(B2) */
    SHAPE_SS2,   /* D1(L1,B1),D2(L2,B2) */
    SHAPE_SRP,   /* D1(L1,B1),D2(B2),I3 */
    SHAPE_RRE,   /* R1,R2 in the fourth byte */
    SHAPE_RRE_R, /* R1 there */
    SHAPE_SSE,   /* D1(B1),D2(B2) */
    SHAPE_KEYED, /* D1(R1,B1),D2(B2),R3: R1 holds the length, and R3 a key */

    /* Those of the later instructions. RI counts halfwords from the instruction. */
    SHAPE_RI,           /* R1,I2, of 16 bits */
    SHAPE_RIL,          /* the same, of 32 */
    SHAPE_RI_RELATIVE,  /* R1,RI2, of 16 bits */
    SHAPE_RIL_RELATIVE, /* the same, of 32 */
    SHAPE_RSI,          /* R1,R3,RI2 */
    SHAPE_RXY,          /* these three are RX, RS and SI with a signed displacement of 20 bits */
    SHAPE_RSY,
    SHAPE_SIY,
    SHAPE_RSY_MASK,   /* R1,D2(B2),M3 */
    SHAPE_RSY_TRAP,   /* R1,M3,D2(B2) */
    SHAPE_RSL,        /* D1(L1,B1) */
    SHAPE_SIL,        /* D1(B1),I2, of 16 bits */
    SHAPE_SS_SECOND,  /* D1(B1),D2(L2,B2) */
    SHAPE_RRF,        /* R1,R2,R3 */
    SHAPE_RRF_MASK,   /* R1,R2,M3 */
    SHAPE_RRF_OPTION, /* the same, but M3 may be left out */
    SHAPE_RRF_SELECT, /* R1,R2,R3,M4 */
    SHAPE_RIE,        /* R1,R3,I2 */
    SHAPE_RIE_MASK,   /* R1,I2,M3 */
    SHAPE_RIE_TRAP,   /* the same, with M3 in the fifth byte */
    SHAPE_RRJ,        /* R1,R2,M3,RI4. These last four compare and branch */
    SHAPE_RIJ,        /* R1,I2,M3,RI4 */
    SHAPE_RRS,        /* R1,R2,M3,D4(B4) */
    SHAPE_RIS,        /* R1,I2,M3,D4(B4) */
    SHAPE_COUNT,
};

/* What an operand is to its instruction. */
enum operand_use {
    USE_NONE,
    USE_IMMEDIATE, /* or a mask */
    USE_SIGNED,    /* an immediate number */
    USE_GPR,
    USE_PAIR, /* an even register and the next */
    USE_GPRS, /* R1 to R3 */
    USE_CRS,  /* control registers R1 to R3 */
    USE_AR,   /* an access register */
    USE_ARS,
    USE_SHORT, /* floating-point registers */
    USE_LONG,
    USE_EXTENDED,
    USE_ADDRESS, /* an address that is only computed: LA, shifts, I/O, branches */
    USE_FETCH,   /* storage */
    USE_STORE,
    USE_UPDATE, /* fetched, then stored */
};

enum opcode_models {
    ON_360 = 1 << MODEL_360,
    ON_67 = 1 << MODEL_67,
    ON_370X = 1 << MODEL_370X,
    ON_370 = 1 << MODEL_370 | ON_370X,
    ON_ALL = ON_360 | ON_67 | ON_370,
};

enum opcode_flags {
    OPCODE_PRIVILEGED = 1,
    OPCODE_BRANCH = 2,
    OPCODE_SETS_R1 = 4, /* may alter the registers of its first operand */
    OPCODE_GRANTED = 8, /* privileged, but the 370x's control registers may grant it */
    OPCODE_LATER = 16,  /* of 370-XA, ESA/390 or z/Architecture, and lent to the 370x */
};

struct opcode {
    char mnemonic[8];
    uint16_t code; /* above FF if it goes on in another byte: B205, 9C01, A704, E358 */
    enum opcode_shape shape;
    unsigned models;
    unsigned flags;
    enum operand_use first;
    enum operand_use second;
    unsigned size; /* of the storage operand; 0 if a field or a register gives it */
    const char *name;
};

enum {
    INSTRUCTION_MOST_BYTES = 6,
    STACKED_REGISTERS = 0x7FFC, /* 2 to 14, which PR restores, with 1 << n for register n */
};

/* The few that programs single out. */
enum opcode_code {
    OPCODE_BALR = 0x05,
    OPCODE_BCR = 0x07,
    OPCODE_SVC = 0x0A,
    OPCODE_BSM = 0x0B,
    OPCODE_EX = 0x44,
    OPCODE_BAL = 0x45,
    OPCODE_BC = 0x47,
    OPCODE_CVB = 0x4F,
    OPCODE_LPSW = 0x82,
    OPCODE_DIAGNOSE = 0x83,
    OPCODE_SIO = 0x9C,
    OPCODE_TWO_BYTES = 0xB2,  /* the second byte tells which */
    OPCODE_TWO_FIELDS = 0xE5, /* the same */
    OPCODE_PR = 0x0101,
    OPCODE_BRC = 0xA704,
    OPCODE_PC = 0xB218,
    OPCODE_BAKR = 0xB240,
    OPCODE_BRCL = 0xC004,
    OPCODE_EXRL = 0xC600,
};

/* In order of code; null past the last. */
const struct opcode *opcode_at(size_t index);

/* On any model. The mnemonic may be in either case. Null if there is none. */
const struct opcode *opcode_named(const char *mnemonic);
const struct opcode *opcode_with_code(uint16_t code);

/* The code in a whole instruction, whether or not it has a row. */
uint16_t opcode_code_in(const uint8_t *instruction);

/* The row for a whole instruction, or null if none of `models` has it. */
const struct opcode *opcode_of(const uint8_t *instruction, unsigned models);

/* Makes the instruction whose operands are all zeros. */
void opcode_put(const struct opcode *opcode, uint8_t *instruction);

/* Whether its mnemonic is in a list, in which blanks part them. */
bool opcode_is_among(const struct opcode *opcode, const char *mnemonics);

/* Whether, on some model, the first byte is not all of the opcode. */
bool opcode_takes_two_bytes(uint8_t first_byte);

/* The length of any instruction, valid or not, from its first byte. */
static inline unsigned instruction_length(uint8_t first_byte)
{
    return first_byte < 0x40 ? 2 : first_byte < 0xC0 ? 4 : 6;
}

static inline uint8_t opcode_first_byte(const struct opcode *opcode)
{
    return (uint8_t)(opcode->code > 0xFF ? opcode->code >> 8 : opcode->code);
}

static inline unsigned opcode_length(const struct opcode *opcode)
{
    return instruction_length(opcode_first_byte(opcode));
}

/* EX or EXRL. */
static inline bool opcode_executes(uint16_t code)
{
    return code == OPCODE_EX || code == OPCODE_EXRL;
}

/* BC, BCR, BRC or BRCL. */
static inline bool opcode_branches_on_condition(const struct opcode *opcode)
{
    return (opcode->flags & OPCODE_BRANCH) && opcode->first == USE_IMMEDIATE;
}

static inline bool opcode_is_rre(const struct opcode *opcode)
{
    return opcode->shape == SHAPE_RRE || opcode->shape == SHAPE_RRE_R;
}

/* The byte that holds R1, and R2 or R3. */
static inline uint8_t opcode_register_byte(const struct opcode *opcode, const uint8_t *instruction)
{
    bool is_rrf = opcode->shape >= SHAPE_RRF && opcode->shape <= SHAPE_RRF_SELECT;
    return instruction[opcode_is_rre(opcode) || is_rrf ? 3 : 1];
}

/* The registers of an operand, with 1 << n for register n. `last` is R3. */
uint16_t opcode_registers(enum operand_use use, unsigned number, unsigned last);

/* The general registers that an instruction names and may alter. */
uint16_t opcode_gprs_set(const struct opcode *opcode, const uint8_t *instruction);
