/*
 * The "executable" that gdb fetches from the stub: an ELF file without content. From it gdb learns
 * the byte order, how to unwind (see frames.h), and the program's names and lines.
 */
#pragma once

#include "emu/asm/symbols.h"
#include "server/spy/gdb/target.h"

/*
 * The symbols may be null. With `at_main`, the machine stands at the start of a main program, and
 * a backtrace is to end with that routine.
 */
void gdb_build_image(const struct machine *machine, const struct gdb_target *target,
                     const struct symbols *symbols, bool at_main, struct buffer *out);
