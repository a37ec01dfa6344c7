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
    uint32_t segment_entry; /* the real addresses of the entries, as far as the walk went */
    uint32_t page_entry;
    uint32_t real;
};

struct translation translate(const struct cpu *cpu, uint32_t address);

/* The real address that the PSW's mode gives, or false. */
bool translate_as_psw(const struct cpu *cpu, uint32_t address, uint32_t *real);

/* Reads at addresses as the program has them, whatever the keys. */
bool translate_and_read(const struct cpu *cpu, uint32_t address, void *bytes, size_t length);
