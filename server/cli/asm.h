/* The options that `espion asm` shares with `espion run`. */
#pragma once

#include "server/runner/build.h"

/* Values for getopt_long, clear of any letter. */
enum asm_option {
    ASM_OPTION_MACROS = 0x200,
    ASM_OPTION_LISTING,
    ASM_OPTION_SYSPARM,
};

/* Takes the value of --model. */
bool asm_take_model(const struct model **model, const char *name, struct error *error);

/* Takes one of the options above. */
bool asm_take_option(struct build_options *options, enum asm_option option, const char *value,
                     struct error *error);
