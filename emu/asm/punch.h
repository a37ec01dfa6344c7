/* Makes the object deck during the final pass: private to the assembler. */
#pragma once

#include "emu/asm/assembly.h"
#include "emu/asm/object.h"

struct relocation {
    uint16_t target;
    uint16_t position;
    uint8_t flags;
    uint32_t address;
};

/* The storage that one statement of open code stands for. */
struct extent {
    const struct line *line;
    uint32_t address;
    uint32_t length;
    bool executable;
};

void asm_start_deck(struct assembly *as);
void asm_finish_deck(struct assembly *as);

/* In the current section. */
void asm_punch_text(struct assembly *as, uint32_t address, const uint8_t *bytes, size_t length);

/* Each is for a constant of that length at the location counter. */
void asm_relocate(struct assembly *as, const char *at, const struct value *value, size_t length);
void asm_punch_relocation(struct assembly *as, unsigned flags, const struct section *target,
                          size_t length);

/* The same for a field that lies so far past the location counter. */
void asm_punch_relocation_at(struct assembly *as, uint32_t offset, unsigned flags,
                             const struct section *target, size_t length);
const struct relocation *asm_relocations(const struct assembly *as, size_t *count);

void asm_punch_entry(struct assembly *as, const struct section *section, uint32_t address);

/* For PUNCH and REPRO. */
void asm_punch_card(struct assembly *as, const char *at, const char *text);

/* The statement at hand covers the storage between the location counter's values at these two. */
void asm_punch_line_start(struct assembly *as);
void asm_punch_line_end(struct assembly *as);

/* A literal, from `start` to the location counter, is a line with the number of its pool's. */
void asm_punch_literal(struct assembly *as, const char *text, size_t length, uint32_t start);

/* Appends the records of the symbol table (describe.c). */
void asm_describe(struct assembly *as, const struct extent *extents, size_t count,
                  struct buffer *records);
