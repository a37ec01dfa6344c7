/*
 * The listing: private to the assembler. Only the final pass prints; in the others these do
 * nothing. Between asm_list_begin and asm_list_end a statement tells what belongs on its line.
 */
#pragma once

#include "emu/asm/assembly.h"

void asm_start_listing(struct assembly *as);
void asm_finish_listing(struct assembly *as);

void asm_list_begin(struct assembly *as);
void asm_list_end(struct assembly *as);

/* The statement starts at the location counter; what came before was alignment. */
void asm_list_location(struct assembly *as);
void asm_list_code(struct assembly *as, const uint8_t *bytes, size_t length);
void asm_list_address(struct assembly *as, unsigned column, uint32_t address);

/* Starts a further line, for a literal at the location counter. */
void asm_list_literal(struct assembly *as, const char *text, size_t length);

/* Gives the code so far a line of its own, with that text: the assembler has added it. */
void asm_list_added(struct assembly *as, const char *text);

/* False if there is no room, or nothing to pop. */
bool asm_push_or_pop_print(struct assembly *as, bool push);

void asm_do_ceject(struct assembly *as);
void asm_do_eject(struct assembly *as);
void asm_do_print(struct assembly *as);
void asm_do_space(struct assembly *as);
void asm_set_title(struct assembly *as, const char *title); /* and start a page */
void asm_do_title(struct assembly *as);

/* For the tables that follow the source (reference.c). */
void asm_list_heading(struct assembly *as, const char *heading);
void asm_list_text(struct assembly *as, struct buffer *line);
void asm_list_tables(struct assembly *as);
