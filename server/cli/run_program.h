/*
 * `espion run PROGRAM` as a front end of the runner: the program and its cards come from files, a
 * fault leads into SPY, and a return ends the command. Once loaded, it goes with its user's crew.
 */
#pragma once

#include "server/runner/bare.h"

struct program_options {
    struct build_options build;
    const char *data;
    const char *parm;
    struct runner_limit instructions;
    struct runner_limit lines;
    bool no_spy;
    bool plain;
};

struct program;

/* Assembles and links the files, for a machine of that size, and reads the data. It blocks. */
struct program *program_create(const struct program_options *options, char *const *paths,
                               size_t count, uint32_t storage_size, const struct codepage *codepage,
                               struct error *error);

/*
 * On the loop, with the crew at home: loads the user's machine, and leaves it about to call the
 * program. The caller then resumes the user, or couples an ESPION.
 */
void program_load(struct program *program, struct user *user);

/* On the loop: true if the line that is wanted now is a card for XREAD. It accepts null. */
bool program_wants_card(const struct program *program);

/* Makes the next line, whatever it holds, stand for the end of the cards. */
void program_end_cards(struct program *program);

/* After the user has gone: true if the last stop was a fault or a limit. Both accept null. */
bool program_failed(const struct program *program);
void program_destroy(struct program *program);
