/* Debraine's machine for the assembler. Its decks are those of emu/debraine/asm/file.h. */
#pragma once

extern const struct instruction_set debraine_instruction_set;
