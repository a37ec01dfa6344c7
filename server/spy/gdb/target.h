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

    /* In DWARF's numbers: the general registers from 0 on, the instruction address, and one that
     * reads as zero. */
    uint8_t general_columns;
    uint8_t address_column;
    uint8_t spare_column;

    /* True if the instruction before that address looks like the end of a routine. */
    bool (*follows_exit)(const struct machine *machine, uint64_t address);

    void (*describe)(struct buffer *out); /* target.xml */
    size_t (*size)(unsigned number);
    bool (*exists)(const struct machine *machine, unsigned number);
    uint64_t (*get)(const struct machine *machine, unsigned number); /* zero if it does not exist */
    bool (*set)(struct machine *machine, unsigned number, uint64_t value);
};
