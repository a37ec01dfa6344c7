/*
 * x86-64 instructions into bytes, by way of Zydis. Zydis takes ten times as long over one as all
 * the rest of a translation does, so it is asked once for each form: an instruction with its
 * registers and the widths of its numbers. After that the numbers are filled in.
 */
#pragma once

#include <Zydis/Zydis.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    X86_NO_INDEX = 16,
    X86_VECTOR = 16, /* as a size */
    X86_MOST_OPERANDS = 3,
    X86_ROOM = 16, /* that encoding may write, whatever the instruction's length */
    X86_FORMS = 2048,
};

enum x86_kind {
    X86_ABSENT,
    X86_REGISTER,
    X86_CONSTANT,
    X86_MEMORY,
    X86_DISTANCE, /* of a jump; its size is 1 or 4 */
};

struct x86_operand {
    uint8_t kind;
    uint8_t size;
    uint8_t number; /* of the register, or the base */
    uint8_t index;
    uint8_t shift;
    int64_t value;
};

struct x86_form {
    uint64_t key;
    uint8_t bytes[X86_ROOM];
    uint8_t length;
    uint8_t displacement_at;
    uint8_t displacement_size;
    uint8_t constant_at;
    uint8_t constant_size;
};

/* All zero is an empty one. */
struct x86_encoder {
    struct x86_form forms[X86_FORMS];
};

/* Returns the length, or zero if there is no such instruction. */
size_t x86_encode(struct x86_encoder *encoder, ZydisMnemonic mnemonic,
                  const struct x86_operand operands[X86_MOST_OPERANDS], uint8_t *bytes);
