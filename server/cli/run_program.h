/* The options of `espion run` that only a program has. */
#pragma once

#include "server/cli/asm.h"
#include "server/runner/program.h"

/* Values for getopt_long. Like those of asm.h, they need a program. */
enum program_option {
    OPTION_DATA = ASM_OPTION_SYSPARM + 1,
    OPTION_INSTRUCTIONS,
    OPTION_LINES,
    OPTION_NO_SPY,
    OPTION_PLAIN,
    OPTION_DD,
    OPTION_DIALECT,
    OPTION_PARM,
};

/* Takes one of these, or of those in asm.h. The value must outlast the options. */
bool run_take_program_option(struct program_options *options, int option, const char *value,
                             struct error *error);
