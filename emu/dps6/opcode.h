/*
 * The DPS 6's instructions: their table, and how their words are taken apart. The processor, the
 * assembler and the disassembler all go by it. Addresses here count words.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* The value is the number of words that an address takes. */
enum dps6_form {
    DPS6_SHORT_FORM = 1,
    DPS6_LONG_FORM = 2,
};

enum {
    DPS6_LONGEST = 9,         /* words: an IOLD with three long addresses */
    DPS6_REGISTER_SHIFT = 12, /* of r, in the first word */
    DPS6_SYLLABLE_BITS = 0x7F,
};

static inline uint32_t dps6_address_mask(enum dps6_form form)
{
    return form == DPS6_LONG_FORM ? 0xFFFFF : 0xFFFF;
}

/* What is added to an opcode's `code`, and what follows. r is a register, from 1 to 7. */
enum dps6_format {
    DPS6_GENERIC,         /* nothing */
    DPS6_STACK,           /* a word: 0000 STT, 000b RLQ, 00b0 LDT, 00rb ACQ */
    DPS6_BRANCH,          /* 7 bits; after 0 an address, after 1 a displacement */
    DPS6_REGISTER_BRANCH, /* r, and the same */
    DPS6_SHORT_VALUE,     /* r and a signed byte */
    DPS6_SHIFT,           /* r and a count of 4 bits; 0 means R1 */
    DPS6_LONG_SHIFT,      /* r and a count of 5 bits */
    DPS6_SINGLE,          /* a syllable, and its words */
    DPS6_DOUBLE,          /* r, a syllable, and its words */
    DPS6_INPUT_OUTPUT,    /* as SINGLE; then the control part; for IOLD then the range's syllable */
};

/*
 * What a syllable names. It decides what an index counts, the length of an immediate operand, and
 * the register of the register form: a B register for a POINTER, and otherwise an R register.
 */
enum dps6_operand {
    DPS6_NO_OPERAND,
    DPS6_BIT,
    DPS6_BYTE,
    DPS6_WORD,
    DPS6_DOUBLE_WORD, /* in registers, the pair that ends in R3, R5 or R7 */
    DPS6_POINTER,
};

enum dps6_trait {
    DPS6_FETCHES = 1 << 0, /* its operand. One that neither fetches nor stores takes the address */
    DPS6_STORES = 1 << 1,
    DPS6_NO_REGISTER = 1 << 2,  /* the syllable may not be the register form */
    DPS6_NO_IMMEDIATE = 1 << 3, /* nor the immediate */
    DPS6_MASKED = 1 << 4,       /* a mask comes last; after a BIT, only if it is not indexed */
    DPS6_R_IS_BASE = 1 << 5,    /* r names a B register */
    DPS6_R_IS_MODE = 1 << 6,    /* an M register */
    DPS6_R_IS_PAIR = 1 << 7,    /* R3, R5 or R7, with the register before it */
    DPS6_JUMPS = 1 << 8,
    DPS6_PRIVILEGED = 1 << 9,
    DPS6_ABSENT = 1 << 10, /* it traps: its unit is not fitted, or its working is not known */
};

// clang-format off
enum dps6_operation {
    /* These two have no mnemonic. */
    DPS6_UNKNOWN, DPS6_SCIENTIFIC,

    DPS6_HLT, DPS6_MCL, DPS6_BRK, DPS6_RTT, DPS6_RTCN, DPS6_RTCF, DPS6_WDTN, DPS6_WDTF, DPS6_MMM,
    DPS6_ASD, DPS6_VLD, DPS6_LRDB, DPS6_SRDB, DPS6_RSC, DPS6_DQA, DPS6_QOT, DPS6_DQH, DPS6_QOH,

    /* The commercial unit's. The descriptors that follow them are not decoded. */
    DPS6_VRF, DPS6_ALR, DPS6_ACM, DPS6_MAT, DPS6_AME, DPS6_DMC, DPS6_DME, DPS6_CBD, DPS6_SRH,
    DPS6_DML, DPS6_CDB, DPS6_DDV, DPS6_DAD, DPS6_DSB, DPS6_DSH, DPS6_DCM,

    DPS6_STT, DPS6_RLQ, DPS6_LDT, DPS6_ACQ,

    DPS6_BL, DPS6_BGE, DPS6_BG, DPS6_BLE, DPS6_BOV, DPS6_BNOV, DPS6_BBT, DPS6_BBF, DPS6_BCT,
    DPS6_BCF, DPS6_BIOT, DPS6_BIOF, DPS6_BAL, DPS6_BAGE, DPS6_BE, DPS6_BNE, DPS6_BAG, DPS6_BALE,
    DPS6_BSU, DPS6_BSE, DPS6_NOP, DPS6_B,

    DPS6_BDEC, DPS6_BINC, DPS6_BLZ, DPS6_BGEZ, DPS6_BEZ, DPS6_BNEZ, DPS6_BGZ, DPS6_BLEZ, DPS6_BEVN,
    DPS6_BODD,

    DPS6_LDV, DPS6_CMV, DPS6_ADV, DPS6_MLV,

    DPS6_SOL, DPS6_SCL, DPS6_SAL, DPS6_DCL, DPS6_SOR, DPS6_SCR, DPS6_SAR, DPS6_DCR, DPS6_DOL,
    DPS6_DAL, DPS6_DOR, DPS6_DAR,

    DPS6_IO, DPS6_IOH, DPS6_IOLD,

    DPS6_NEG, DPS6_LB, DPS6_JMP, DPS6_AID, DPS6_SID, DPS6_CPL, DPS6_CL, DPS6_CLH, DPS6_LBF,
    DPS6_DEC, DPS6_LBT, DPS6_CMZ, DPS6_LBS, DPS6_INC, DPS6_LBC, DPS6_ENT, DPS6_STS, DPS6_LDI,
    DPS6_SDI, DPS6_CMN, DPS6_LEV, DPS6_CAD, DPS6_SAVE, DPS6_RSTR,

    DPS6_MTM, DPS6_LDH, DPS6_CMH, DPS6_SUB, DPS6_LLH, DPS6_DIV, DPS6_LNJ, DPS6_OR, DPS6_ORH,
    DPS6_AND, DPS6_ANH, DPS6_XOR, DPS6_XOH, DPS6_STM, DPS6_STH, DPS6_LDR, DPS6_CMR, DPS6_ADD,
    DPS6_SRM, DPS6_MUL, DPS6_LAB, DPS6_LDB, DPS6_CMB, DPS6_SWR, DPS6_SWB, DPS6_STR, DPS6_STB,

    DPS6_OPERATIONS,
};
// clang-format on

struct dps6_opcode {
    const char *mnemonic;
    uint16_t code; /* the first word, with all its fields zero */
    enum dps6_format format;
    enum dps6_operand operand;
    unsigned traits;
};

extern const struct dps6_opcode dps6_opcodes[DPS6_OPERATIONS];

/* From capitals. DPS6_UNKNOWN if there is none. */
enum dps6_operation dps6_operation_named(const char *mnemonic);

/* Only the stack instructions are told apart by the second word. */
enum dps6_operation dps6_operation_of(uint16_t first, uint16_t second);

/* Address syllables. n is `number`, and x is `index`. */
enum dps6_mode {
    DPS6_INVALID,
    DPS6_ABSOLUTE,   /* an address follows. It may be indirect, and then indexed */
    DPS6_BASED,      /* Bn. Likewise */
    DPS6_RELATIVE,   /* a displacement follows, from its own address. It may be indirect */
    DPS6_DISPLACED,  /* a displacement follows, from Bn. It may be indirect */
    DPS6_VECTOR,     /* a displacement follows, from the running level's save area */
    DPS6_REGISTER,   /* Rn or Bn itself */
    DPS6_IMMEDIATE,  /* the operand follows */
    DPS6_PUSH,       /* Bn, stepped down first */
    DPS6_POP,        /* Bn, stepped up afterwards */
    DPS6_INDEX_PUSH, /* Bn, of 1 to 3, indexed; Rx is stepped down first */
    DPS6_INDEX_POP,  /* and stepped up afterwards */
};

struct dps6_syllable {
    enum dps6_mode mode;
    uint8_t number;
    uint8_t index; /* 1 to 3, or 0 for none */
    bool indirect;
    uint8_t at;     /* of its following words, counted from the instruction's first */
    uint32_t value; /* those words as they stand: 16 or 32 bits */
};

/* The first four members, from a syllable's 7 bits. */
struct dps6_syllable dps6_syllable_of(unsigned bits);

/* The reverse. False if the machine has no such syllable. */
bool dps6_syllable_bits(const struct dps6_syllable *syllable, unsigned *bits);

/* How many words an operand takes in memory, and how many follow a syllable. */
unsigned dps6_operand_words(enum dps6_operand operand, enum dps6_form form);
unsigned dps6_syllable_words(enum dps6_mode mode, enum dps6_operand operand, enum dps6_form form);

enum dps6_reach {
    DPS6_TO_NEAR,     /* -64 to 63 from the instruction, bar 0 and 1 */
    DPS6_TO_RELATIVE, /* a displacement follows, from its own address */
    DPS6_TO_ABSOLUTE,
};

struct dps6_decoded {
    enum dps6_operation operation;
    unsigned length; /* in words */
    bool malformed;  /* a syllable is invalid or not allowed here, or a pair is none: trap 16 */
    unsigned r;      /* or zero. In a stack instruction, ACQ's R register */
    unsigned base;   /* a stack instruction's B register */
    int value;       /* a short value, or a shift's count */

    enum dps6_reach reach; /* branches */
    uint32_t target;

    /*
     * The operand; or the data, the control word and the range. A control word that stands in the
     * instruction with no syllable before it is given as an immediate operand, with `bare_control`.
     */
    unsigned syllable_count;
    struct dps6_syllable syllables[3];
    bool bare_control;

    bool has_mask;
    uint16_t mask;
};

/* The instruction that lies at `address`. Nothing depends on the words past its length. */
void dps6_decode(const uint16_t words[DPS6_LONGEST], uint32_t address, enum dps6_form form,
                 struct dps6_decoded *decoded);

/* The same from big-endian bytes, of which there are 2 * DPS6_LONGEST. */
void dps6_decode_bytes(const uint8_t *code, uint32_t address, enum dps6_form form,
                       struct dps6_decoded *decoded);
