/* An instruction of Debraine's machine as its assembler takes it. Any thread may use this. */
#pragma once

#include "emu/base/buffer.h"

/* `code` holds the whole instruction. What is no instruction is written as a constant. */
void debraine_disassemble(const uint8_t *code, struct buffer *out);
