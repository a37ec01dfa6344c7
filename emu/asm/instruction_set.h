/* What an architecture supplies to the assembler. */
#pragma once

struct instruction_set {
    const char *name;
};
