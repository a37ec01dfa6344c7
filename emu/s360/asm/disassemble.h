/*
 * Instructions as text. Any thread may call these. `code` holds the whole instruction: as many
 * bytes as instruction_length says. `gprs` are the 16 general registers before it runs.
 */
#pragma once

#include "emu/asm/symbols.h"
#include "emu/s360/asm/escape.h"
#include "emu/s360/cpu/operand.h"

/* The operands of an escape, as operands_of gives those of an instruction. */
struct operand_list escape_operands(const struct escape *escape);

/* As a programmer writes it: "MVC   0(8,1),16(12)", "BNE   24(,12)", "J     *-8", "DC    X'0000'".
 */
void disassemble(const uint8_t *code, struct buffer *out);

/* As the last of those, whatever the bytes are. */
void disassemble_as_constant(const uint8_t *code, struct buffer *out);

/* As `disassemble`, with names for the addresses that have one: "AP    TOTAL(4),PRICE+2(3)". */
void disassemble_named(const uint8_t *code, const uint32_t *gprs, const struct symbols *symbols,
                       struct buffer *out);

/*
 * As the 1972 trace has it: "BALR R1=15 R2=0", "SIO  B1=14 D1=000 (000190)". With null registers
 * the effective addresses are left out. With `virtual`, those of storage and of branches get .V.
 */
void disassemble_fields(const uint8_t *code, uint32_t address, const uint32_t *gprs, bool virtual,
                        struct buffer *out);
