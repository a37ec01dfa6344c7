/*
 * Instructions as text. Any thread may call these. `code` holds the whole instruction: as many
 * bytes as disassemble_length says. `gprs` are the 16 general registers before it runs.
 */
#pragma once

#include "emu/asm/symbols.h"

enum {
    MOST_STORAGE_OPERANDS = 2,
};

/* 2, 4 or 6. */
unsigned disassemble_length(uint8_t opcode);

/* As a programmer writes it: "MVC   0(8,1),16(12)", "BNE   24(,12)", "DC    X'0000'". */
void disassemble(const uint8_t *code, struct buffer *out);

/* The same, with names for the addresses that have one: "AP    TOTAL(4),PRICE+2(3)". */
void disassemble_named(const uint8_t *code, const uint32_t *gprs, const struct symbols *symbols,
                       struct buffer *out);

/*
 * As the 1972 trace has it: "BALR R1=15 R2=0", "SIO  B1=14 D1=000 (000190)". With null registers
 * the effective addresses are left out.
 */
void disassemble_fields(const uint8_t *code, const uint32_t *gprs, struct buffer *out);

struct storage_operand {
    unsigned number;  /* 1 for the first operand, 2 for the second */
    uint32_t address; /* effective, in 24 bits */
    uint32_t length;  /* zero if it is only an address, as for LA, a branch or a shift */
};

/* Fills in the operands that have a base and displacement, and returns how many there are. */
size_t disassemble_operands(const uint8_t *code, const uint32_t *gprs,
                            struct storage_operand operands[MOST_STORAGE_OPERANDS]);
