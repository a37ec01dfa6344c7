/* The options that `espion mark` shares with `espion assign`. */
#pragma once

#include "server/runner/marking.h"

/* Values for getopt_long, clear of any letter. */
enum {
    RULES_FIRST_OPTION = 0x300,
    RULES_MODEL = RULES_FIRST_OPTION,
    RULES_DIALECT,
    RULES_INSTRUCTIONS,
    RULES_LINES,
    RULES_SECONDS,
    RULES_PLAIN,
};

/* clang-format off */
#define RULES_OPTIONS                                                                              \
    {"model", required_argument, NULL, RULES_MODEL},                                               \
    {"dialect", required_argument, NULL, RULES_DIALECT},                                           \
    {"max-instructions", required_argument, NULL, RULES_INSTRUCTIONS},                             \
    {"max-lines", required_argument, NULL, RULES_LINES},                                           \
    {"max-seconds", required_argument, NULL, RULES_SECONDS},                                       \
    {"no-carriage-control", no_argument, NULL, RULES_PLAIN}
/* clang-format on */

#define RULES_HELP                                                                                 \
    "  --max-instructions N   a program fails after N instructions (100000000)\n"                  \
    "  --max-lines N          or after N lines of output (100000)\n"                               \
    "  --max-seconds N        or after N seconds of a core (10; more with more instructions)\n"    \
    "  --model NAME           360, 67, 370 or 370x (370x)\n"                                       \
    "  --dialect NAME, --no-carriage-control   as for espion run\n"

struct marking_rules rules_default(void);
bool rules_take_option(struct marking_rules *rules, int option, const char *value,
                       struct error *error);

bool rules_make_marker(const struct marking_rules *rules, const struct codepage *codepage,
                       struct marker *marker, struct error *error);
