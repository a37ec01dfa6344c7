/* What every subcommand says in the same way. An int is the exit status. */
#pragma once

#include <stddef.h>

#include "emu/base/error.h"

enum {
    EXIT_WRONG_CALL = 2,
    CARRY_ON = -1, /* in place of an exit status */
};

#define SITE_HELP "  --site DIR      the site; by default $ESPION_SITE, or ~/.local/share/espion\n"

/*
 * The last rows of every table of long options. Where a new option would make an abbreviation
 * ambiguous, that gets a row of its own, and so keeps its meaning.
 */
#define COMMON_OPTIONS                                                                             \
    {"help", no_argument, NULL, 'h'}, {"he", no_argument, NULL, 'h'},                              \
        {"h", no_argument, NULL, 'h'}, {"version", no_argument, NULL, 'V'},                        \
    {                                                                                              \
        0                                                                                          \
    }

/* For what getopt_long returned, given ":h", if it is none of the command's own options. */
int cli_common_option(int option, char **argv, const char *help);

/* "espion COMMAND: message", and where to find help. */
int cli_wrong_call(const char *command, const char *format, ...) PRINTF_LIKE(2);
int cli_failure(const struct error *error);

/* On a terminal, long work shows its percentage, until it is done. The sizes are in bytes. */
void cli_progress(const char *name, size_t before, size_t done, size_t all);
