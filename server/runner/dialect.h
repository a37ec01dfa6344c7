/* The systems for which course programs are written. docs/os.md says how they differ. */
#pragma once

#include <stdbool.h>

/* The numbers are in the storage of saved machines. */
enum dialect {
    DIALECT_NONE, /* as an option: the program's own signs choose */
    DIALECT_ASSIST,
    DIALECT_Z390,
    DIALECT_ZOS,
};

/* Takes "assist", "z390" or "zos", in either case. */
bool dialect_named(const char *name, enum dialect *dialect);
