/* How a program's code is divided into what gdb takes for functions. */
#pragma once

#include "emu/asm/symbols.h"
#include "server/spy/gdb/target.h"

/*
 * A routine starts at a control section, and at a label that a call names, or that follows data or
 * a return. A label within one is a function inside it, so that gdb names it at a stop. But that is
 * left out if the label's code makes a call or follows one: gdb must find the same function on both
 * sides.
 */
struct routine {
    const char *name; /* lasts as long as the symbols */
    uint64_t from;
    uint64_t end;
    bool inner; /* it lies within the latest one before it that is not */
};

struct routines {
    struct routine *items; /* the caller frees them */
    size_t count;
    size_t capacity;
};

struct routines gdb_find_routines(const struct machine *machine, const struct gdb_target *target,
                                  const struct symbols *symbols);

bool gdb_is_data(const struct symbol *symbol);
