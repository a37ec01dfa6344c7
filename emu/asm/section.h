/* Sections, their location counters, and the names that link them: private to the assembler. */
#pragma once

#include "emu/asm/assembly.h"

enum {
    HALFWORD = 2,
    FULLWORD = 4,
    DOUBLEWORD = 8,
};

/* The current section; private code starts if there is none. */
struct section *asm_section(struct assembly *as);
struct section *asm_first_control_section(struct assembly *as);
struct value asm_location(struct assembly *as);

bool asm_reserve(struct assembly *as, uint64_t length);

/* The final pass also punches and lists the bytes. */
bool asm_emit(struct assembly *as, const uint8_t *bytes, size_t length);

/* The bytes that are skipped become zeros if `filled`. */
void asm_align(struct assembly *as, unsigned boundary, bool filled);

/* What V(NAME) refers to, or null after a message. */
struct section *asm_external(struct assembly *as, struct name *name, const char *at);

void asm_rewind_sections(struct assembly *as);

/* After a pass: sets each of a section's counters after the one before. That may call for another.
 */
void asm_chain_counters(struct assembly *as);

/* Makes its section the current one too. */
void asm_use_counter(struct assembly *as, struct counter *counter);

/* Sets each control section after the one before, and numbers the external symbols. */
void asm_place_sections(struct assembly *as);

void asm_do_section(struct assembly *as);
void asm_do_loctr(struct assembly *as);
void asm_do_start(struct assembly *as);
void asm_do_extrn(struct assembly *as);
void asm_do_entry(struct assembly *as);
void asm_do_dxd(struct assembly *as);
