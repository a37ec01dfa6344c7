/*
 * A machine's registers as gdb numbers those of a 31-bit S/390, and then the true PSW and the
 * control registers. Those that came after System/370 read as zero.
 */
#pragma once

#include "emu/machine.h"

enum {
    GDB_REGISTER_COUNT = 68,
};

size_t gdb_register_size(unsigned number);
uint64_t gdb_register(const struct machine *machine, unsigned number);

/* False if the machine lacks the register. */
bool gdb_register_exists(const struct machine *machine, unsigned number);
bool gdb_set_register(struct machine *machine, unsigned number, uint64_t value);

/* The target description, target.xml. */
void gdb_describe_registers(struct buffer *out);
