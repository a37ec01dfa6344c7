/* Instructions as emu/describe.h presents them. These are members of the architecture's table. */
#pragma once

#include "emu/s360/s360.h"

struct instruction_shape s360_shape(const struct machine *machine, const uint8_t *code);
struct instruction_kind s360_kind(const uint8_t *code);
void s360_inspect(const struct machine *machine, struct instruction *instruction);
void s360_disassemble(const struct machine *machine, uint64_t address, const uint8_t *code,
                      struct buffer *out);
void s360_trace(const uint8_t *code, const struct registers *before, struct buffer *out);
const char *s360_opcode_name(uint16_t code);
bool s360_opcode_named(const char *mnemonic, uint16_t *code);
