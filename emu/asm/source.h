/* Reads text as statements, with the members that it copies: private to emu/asm. */
#pragma once

#include "emu/asm/assembly.h"

/* The text has been decoded. The caller frees the array of lines. */
void asm_read_source(struct assembly *as, const struct buffer *text, unsigned first_number,
                     struct lines *lines);

/* False if the library has no such member. */
bool asm_read_member(struct assembly *as, const char *name, struct lines *lines);
