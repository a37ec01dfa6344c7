/* Dynamic address translation, as the 67 and the 370 do it. A walk changes nothing. */
#pragma once

#include <stddef.h>

#include "emu/s360/cpu/op.h"
#include "emu/s360/numbers.h"

enum {
    SEGMENT_ENTRY_SIZE = 4,
    PAGE_ENTRY_SIZE = 2,
};

struct translation {
    enum program_exception exception;
    bool beyond_table;      /* rather than marked invalid */
    bool read_only;         /* the 370x's segment protection */
    uint32_t segment_entry; /* the real addresses of the entries, as far as the walk went */
    uint32_t page_entry;
    uint32_t real;
};

/* On the 370x the address may have SECONDARY_SPACE added, and the result may lie beyond 16M. */
struct translation translate(const struct cpu *cpu, uint32_t address);

/* For a debugger: how an address is split, and how large its tables are. */
struct translation_shape {
    uint32_t page_size; /* zero, like all the rest, if control register 0 is invalid */
    uint32_t segment_size;
    unsigned table_register;
    uint32_t segment_table;
    unsigned segments;
    unsigned segment;
    unsigned page;
    bool has_page_table; /* the segment's entry is there, valid and well formed */
    uint32_t page_table;
    unsigned pages;
    bool protected;
};

struct translation_shape translate_shape(const struct cpu *cpu, uint32_t address);

/* The real address of a page's entry in the table that a segment entry names, and its invalid bit.
 */
enum program_exception translate_find_page_entry(const struct cpu *cpu, uint32_t segment_entry,
                                                 uint32_t address, uint32_t *entry,
                                                 uint16_t *invalid);

/* The real address that the PSW's mode gives an instruction, or false. */
bool translate_as_psw(const struct cpu *cpu, uint32_t address, uint32_t *real);

/* Reads at addresses as the program has them, whatever the keys. */
bool translate_and_read(const struct cpu *cpu, uint32_t address, void *bytes, size_t length);
