/*
 * The supplement: `espion run PROGRAM`. The program has the bare machine, and keeps the tools. Each
 * new PSW leads to a DIAGNOSE of ours until the program sets one of its own, and the escapes work
 * whatever it has set. An interruption that it leaves to us ends in a report, and in SPY.
 *
 * Once started, a supplement goes with its user's crew.
 */
#pragma once

#include <getopt.h>

#include "server/cp/vm.h"
#include "server/runner/build.h"

enum {
    SUPPLEMENT_STORAGE = 4 << 20, /* so that an address of blanks, or of F4s, lies outside */
    SUPPLEMENT_INSTRUCTIONS = 1000000000,
    SUPPLEMENT_LINES = 100000,
    SUPPLEMENT_MOST_PARM = 100,
};

enum supplement_option {
    SUPPLEMENT_OPTION_DATA = 0x210,
    SUPPLEMENT_OPTION_INSTRUCTIONS,
    SUPPLEMENT_OPTION_LINES,
    SUPPLEMENT_OPTION_NO_SPY,
    SUPPLEMENT_OPTION_PLAIN,
    SUPPLEMENT_OPTION_PARM,
};

/* Rows for getopt_long. Their values are all BUILD_OPTION_MACROS or more. */
#define SUPPLEMENT_OPTIONS                                                                         \
    {"data", required_argument, NULL, SUPPLEMENT_OPTION_DATA},                                     \
        {"max-instructions", required_argument, NULL, SUPPLEMENT_OPTION_INSTRUCTIONS},             \
        {"max-lines", required_argument, NULL, SUPPLEMENT_OPTION_LINES},                           \
        {"no-spy", no_argument, NULL, SUPPLEMENT_OPTION_NO_SPY},                                   \
        {"no-carriage-control", no_argument, NULL, SUPPLEMENT_OPTION_PLAIN},                       \
        {"parm", required_argument, NULL, SUPPLEMENT_OPTION_PARM},                                 \
        {"listing", required_argument, NULL, BUILD_OPTION_LISTING},                                \
        {"macros", required_argument, NULL, BUILD_OPTION_MACROS},                                  \
    {                                                                                              \
        "sysparm", required_argument, NULL, BUILD_OPTION_SYSPARM                                   \
    }

/* Lines for --help. */
#define SUPPLEMENT_HELP                                                                            \
    "A PROGRAM is an assembler source, with or without JCL, or an object deck; several are\n"      \
    "linked. It runs on model 370 with 4M, and is called with standard linkage.\n"                 \
    "  --data FILE            the cards for XREAD; otherwise the job's, or standard input\n"       \
    "  --max-instructions N   stop a runaway after N instructions (1000000000)\n"                  \
    "  --max-lines N          or after N lines of output (100000)\n"                               \
    "  --no-spy               exit after the report of a fault, instead of entering SPY\n"         \
    "  --no-carriage-control  XPRNT prints its first character like the rest\n"                    \
    "  --parm TEXT            a parameter, to which register 1 leads as under OS\n"                \
    "  --listing FILE, --macros FOLDER, --sysparm TEXT   as for espion asm\n\n"

/* All zero is what no option gives. */
struct supplement_options {
    struct build_options build;
    const char *data;
    const char *parm;
    uint64_t most_instructions;
    uint64_t most_lines;
    bool no_spy;
    bool plain;
};

struct supplement;

/* False for a wrong call. */
bool supplement_take_option(struct supplement_options *options, int option, const char *value,
                            struct error *error);

/* Assembles and links the files, for a machine of that size, and reads the data. It blocks. */
struct supplement *supplement_create(const struct supplement_options *options, char *const *paths,
                                     size_t count, uint32_t storage_size,
                                     const struct codepage *codepage, struct error *error);

/*
 * On the loop, with the crew at home: loads the user's machine, and leaves it about to call the
 * program. The caller then resumes the user, or couples an ESPION.
 */
void supplement_load(struct supplement *supplement, struct user *user);

/* On the loop: true if the line that is wanted now is a card for XREAD. It accepts null. */
bool supplement_wants_card(const struct supplement *supplement);

/* Then: the next line, whatever it holds, stands for the end of the file. */
void supplement_end_cards(struct supplement *supplement);

/* After the user has gone: true if the program's last stop was a fault or a limit. Both accept
 * null. */
bool supplement_failed(const struct supplement *supplement);
void supplement_destroy(struct supplement *supplement);
