/* DC, DS and literals: private to the assembler. */
#pragma once

#include "emu/asm/assembly.h"

struct constant;

struct constant_type {
    char letter;
    char modified;  /* T' when there is a length modifier */
    uint8_t length; /* zero if the value decides */
    uint8_t alignment;
    bool is_address; /* its values are in parentheses */
    bool takes_bits; /* its length may be given in bits */
    uint8_t shortest;
    uint16_t longest;

    /* Takes one nominal value, and appends its bytes. */
    bool (*encode)(struct assembly *as, struct constant *constant, struct buffer *out);

    char extension; /* a second letter, as in FD; or zero */
};

/* One operand. */
struct constant {
    const struct constant_type *type;
    uint32_t duplication;
    uint32_t bits; /* from the length modifier, or zero */
    bool in_bits;
    int32_t scale;
    int32_t exponent;
    const char *values; /* after the opening quote or parenthesis; null if there are none */
    const char *end;
    uint64_t copy_bits; /* in all the values, once */
    struct attributes attributes;
    bool emitting; /* false while the values are only being measured */
};

/* nominal.c */

/* Of the language or the instruction set; null if neither has it. */
const struct constant_type *asm_constant_type(const struct assembly *as, char letter);

/* The same for the one or two letters that start a text, which it steps over. */
const struct constant_type *asm_read_constant_type(const struct assembly *as, const char **text);

/* constant.c */

/* Parses and measures an operand. */
bool asm_take_constant(struct assembly *as, struct constant *constant);

/* Assembles a whole-byte constant at the location counter, without aligning it. */
bool asm_emit_constant(struct assembly *as, struct constant *constant);

/* All the operands of a DC or DS. Returns the alignment of the first. */
unsigned asm_take_constants(struct assembly *as, bool stored);

/* The attributes that a label would get from these operands. It reports nothing. */
struct attributes asm_peek_constant(struct assembly *as, const char *operands);

void asm_do_constant(struct assembly *as);
void asm_do_cxd(struct assembly *as);

/* literal.c */

bool asm_take_literal(struct assembly *as, struct value *value);
void asm_rewind_literals(struct assembly *as);
bool asm_has_literals(const struct assembly *as);

/* Assembles the literals that are waiting, at the location counter. */
void asm_place_literals(struct assembly *as);
