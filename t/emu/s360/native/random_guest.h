/*
 * A random program that keeps running: it loops, calls, patches itself, and changes its keys and
 * its page table, under a small supervisor that goes on after any interruption.
 */
#pragma once

#include "emu/s360/cpu/operand.h"

/* Storage. Its upper half starts as a copy of the lower, so a page may be mapped to either. */
enum {
    AT_HANDLERS = 0x200,
    AT_SEGMENT_TABLE = 0x300,
    AT_PAGE_TABLE = 0x380,
    AT_GOOD_PAGE_TABLE = 0x400, /* a program interruption copies it back */
    AT_REGISTERS = 0x480,
    AT_CONSTANTS = 0x500,
    CONSTANTS_END = 0x1000,
    AT_CODE = 0x2000, /* the code starts within 8K of here, and has at most 4K */
    AT_DATA = 0x6000,
    DATA_SIZE = 0x4000,
    AT_DECIMALS = 0xB700,
    DECIMAL_FIELDS = 16,
    DECIMAL_FIELD_SIZE = 16,
    HALF_STORAGE = 0x10000,
    RANDOM_STORAGE = 2 * HALF_STORAGE,
    PAGE_TABLE_SIZE = 0x80,
    MOST_STATEMENTS = 1024,
    RANDOM_READER = 0x00C,
};

/* The jobs of eight registers. The other eight hold any values. */
enum role {
    CODE_BASE,
    DATA_BASE,
    OTHER_BASE,
    DECIMAL_BASE,
    INDEX,
    OUTER_COUNT,
    INNER_COUNT,
    LINK,
    ROLES,
};

struct random_guest {
    uint64_t random;
    enum s360_model model;
    bool extended;      /* its PSWs are of the EC mode, or the 67's extended one */
    uint32_t page_size; /* 2K or 4K */
    uint8_t roles[ROLES];
    uint8_t free_pairs[4];
    uint32_t wildness; /* one choice in so many heeds no rule */
    uint32_t spread;   /* of the displacements of data */

    uint32_t origin; /* of the code */
    uint32_t here;
    uint32_t entry;
    uint32_t constants_end;
    uint32_t card_address;            /* what the reader's cards are copies of */
    uint32_t starts[MOST_STATEMENTS]; /* of the instructions */
    size_t start_count;
    uint8_t storage[RANDOM_STORAGE];
};

/* The same seed gives the same program. Release it with memory_free. */
struct random_guest *random_guest(uint64_t seed);

/* Stores it, with its keys, registers and PSW, in a new machine of its model. */
void random_guest_load(const struct random_guest *guest, struct machine *machine);

/* For the files that write it: random_instruction.c. */

uint32_t random_word(struct random_guest *guest);

static inline uint32_t below(struct random_guest *guest, uint32_t limit)
{
    return random_word(guest) % limit;
}

static inline bool one_in(struct random_guest *guest, uint32_t many)
{
    return below(guest, many) == 0;
}

uint32_t random_value(struct random_guest *guest); /* often one at an edge */
unsigned free_register(struct random_guest *guest);
bool model_has(const struct random_guest *guest, const struct opcode *opcode);
const struct opcode *random_opcode(struct random_guest *guest, bool branch);

/* Operands. */
#define NUMBER(n) ((struct operand_value){.number = (int32_t)(n)})
#define BASED(d, b) ((struct operand_value){.number = (int32_t)(d), .base = (b)})
#define FIELD(d, length, b) INDEXED(d, (length)-1, b)
#define INDEXED(d, x, b) ((struct operand_value){.number = (int32_t)(d), .base = (b), .extra = (x)})

/* An address in the code. */
struct operand_value label(const struct random_guest *guest, uint32_t address);

/* Puts a value among the constants, and gives its address. */
struct operand_value constant(struct random_guest *guest, uint64_t value, size_t size);

/* Adds an instruction, unless the model lacks it. */
#define EMIT(guest, mnemonic, ...)                                                                 \
    emit(guest, opcode_named(mnemonic), (struct operand_value[MOST_WRITTEN_OPERANDS]){__VA_ARGS__})
void emit(struct random_guest *guest, const struct opcode *opcode,
          const struct operand_value values[MOST_WRITTEN_OPERANDS]);

/* With random operands, which mostly do not cause an exception. */
void emit_random(struct random_guest *guest, const struct opcode *opcode);

/* The same, for a branch. It changes only free registers, or `first` if that is not 0. */
void emit_branch(struct random_guest *guest, const struct opcode *opcode, unsigned first,
                 uint32_t target);

/* random_statement.c */
uint64_t random_psw(struct random_guest *guest, uint32_t address);
void write_statements(struct random_guest *guest);
