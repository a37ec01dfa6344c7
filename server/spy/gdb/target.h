/* An architecture as gdb knows it. Its addresses have 32 bits at most, and it is big-endian. */
#pragma once

#include "emu/machine.h"

enum {
    GDB_MOST_REGISTERS = 128,
};

/* Registers are numbered as in the description. */
struct gdb_target {
    uint16_t elf_machine;
    unsigned register_count;
    unsigned program_counter;
    void (*describe)(struct buffer *out); /* target.xml */
    size_t (*size)(unsigned number);
    bool (*exists)(const struct machine *machine, unsigned number);
    uint64_t (*get)(const struct machine *machine, unsigned number); /* zero if it does not exist */
    bool (*set)(struct machine *machine, unsigned number, uint64_t value);
};
