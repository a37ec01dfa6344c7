/*
 * The "executable" that gdb fetches from the stub: an ELF file without content. From it gdb learns
 * the byte order, that the machine has no stack to unwind, and the program's names and lines.
 */
#pragma once

#include "emu/asm/symbols.h"

/* The symbols may be null. */
void gdb_build_image(uint16_t elf_machine, const struct symbols *symbols, struct buffer *out);
