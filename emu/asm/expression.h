/* Ordinary symbols, and the expressions made of them: private to the assembler. */
#pragma once

#include "emu/asm/assembly.h"

bool asm_take_expression(struct assembly *as, struct value *value);

/* An absolute expression within bounds. `what` names it in a message: "a register". */
bool asm_take_absolute(struct assembly *as, const char *what, int32_t least, int32_t most,
                       int32_t *number);
bool asm_check_absolute(struct assembly *as, const char *at, const struct value *value,
                        const char *what, int32_t least, int32_t most);

/* The same two for an expression on which locations depend. */
bool asm_take_sizing_expression(struct assembly *as, struct value *value);
bool asm_take_size(struct assembly *as, const char *what, int32_t least, int32_t most,
                   int32_t *number);

bool asm_calculate(struct assembly *as, const char *at, int32_t left, char sign, int32_t right,
                   int32_t *result);

/* The offset counts bytes. */
struct value asm_value_in(struct section *section, uint32_t offset);

/* The section of a value that has just one, or else null. */
struct section *asm_section_of(const struct value *value);

/* With the origins of its sections added. */
uint32_t asm_address_of(const struct value *value);

/* The same as decks and symbols have it: an address counts bytes, and a number stays as it is. */
uint32_t asm_byte_address_of(const struct value *value);

/* L', S' or I'. */
int32_t asm_numeric_attribute(const struct attributes *attributes, char letter);

void asm_define(struct assembly *as, struct name *name, const struct value *value,
                const struct attributes *attributes);

/* Defines the statement's label, if it has one, at the location counter. */
void asm_define_label(struct assembly *as, const struct attributes *attributes);

/* Notes a use, which `at` spells. Null if it is not defined; the final pass says so. */
const struct definition *asm_refer(struct assembly *as, struct name *name, const char *at);
