/*
 * The DPS 6's instructions as its assembler takes them. Any thread may call these. `code` holds
 * 2 * DPS6_LONGEST bytes, and addresses and lengths count words.
 */
#pragma once

#include "emu/base/buffer.h"
#include "emu/dps6/opcode.h"

/* Appends "LDR   $R1,<X'00200'". Words that are no instruction come out as a DC. */
void dps6_disassemble(const uint8_t *code, uint32_t address, enum dps6_form form,
                      struct buffer *out);

/* Unlike dps6_decode, these two know the commercial unit's descriptors and branches. */
unsigned dps6_written_length(const uint8_t *code, enum dps6_form form);
const char *dps6_written_mnemonic(const uint8_t *code); /* null if there is none */
