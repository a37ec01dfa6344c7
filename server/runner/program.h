/*
 * What `espion run PROGRAM` runs, on any architecture: the sources and the cards come from files,
 * and the architecture's launcher makes a running machine of them. Once loaded, the program goes
 * with its user's crew.
 */
#pragma once

#include "server/cp/vm.h"
#include "server/runner/build.h"
#include "server/runner/dialect.h"
#include "server/runner/limit.h"

enum {
    PROGRAM_CARD = 80,
    PROGRAM_MOST_PARM = 100,
    PROGRAM_MOST_DDS = 64,
    PROGRAM_USUAL_INSTRUCTIONS = 1000000000,
    PROGRAM_USUAL_LINES = 100000,
};

/* --dd NAME=FILE */
struct program_dd {
    char name[JCL_NAME + 1];
    const char *path;
};

struct program_options {
    struct build_options build;
    const char *data;
    const char *parm;
    struct program_dd dds[PROGRAM_MOST_DDS];
    size_t dd_count;
    enum dialect dialect;
    struct runner_limit instructions;
    struct runner_limit lines;
    bool no_spy;
    bool plain;
};

struct program_options program_options_default(void);

struct program {
    const struct launcher *launcher;
    void *own; /* the launcher's */
    struct program_options options;
    struct codepage codepage;
    bool is_job; /* it was wrapped in job control */

    /* The launcher sets these at each stop. */
    bool failed;     /* by a fault or a limit */
    char fault[160]; /* then the first line of the report */
    uint32_t return_code;

    struct buffer data_set; /* that the job names for its data */
    struct buffer cards;
    bool has_all_cards; /* otherwise further ones are typed */
    bool asking;
};

/* How an architecture's decks become a running machine. */
struct launcher {
    const struct architecture *architecture;
    uint32_t usual_storage;

    /* Once input has ended, a wait for a timer does not end the command, even after an IPL. */
    bool outlasts_input;

    /* The flags for a program that it acts on, besides the assembler's. Ended by null. */
    const char *const *flags;

    /* Links the decks for a machine of that size, and sets `own`. It may block. */
    bool (*prepare)(struct program *program, const struct build *build, uint32_t storage_size,
                    struct error *error);

    /* In place of that, for a launcher that carries a job out itself: it gets the files' names. */
    bool (*prepare_files)(struct program *program, char *const *paths, size_t count,
                          uint32_t storage_size, struct error *error);

    /*
     * On the loop, with the crew at home: loads the user's machine, and leaves it before the
     * program's first instruction. The caller then resumes the user, or couples an ESPION.
     */
    bool (*load)(struct program *program, struct user *user, struct error *error);

    /* Couples an ESPION, as spy_couple does. */
    bool (*enter_spy)(struct user *user, const char *requests, struct error *error);

    void (*release)(void *own); /* not called with null */
};

/* For an architecture that has no launcher: the decks are linked as a system, which is started. */
extern const struct launcher system_launcher;

/* Assembles and links the files, for a machine of that size, and reads the data. It blocks. */
struct program *program_create(const struct launcher *launcher,
                               const struct program_options *options, char *const *paths,
                               size_t count, uint32_t storage_size, const struct codepage *codepage,
                               struct error *error);

/* For a launcher whose program is out of cards: the call's next line is to be one. */
void program_will_ask(struct program *program, struct call *call);
call_step program_take_card;

/* What goes before a line with that carriage control. "+" gives a line of its own. */
const char *program_skip(char control, const char *new_page);

/* On the loop: true if the line that is wanted now is a card for XREAD. It accepts null. */
bool program_wants_card(const struct program *program);

/* Makes the next line, whatever it holds, stand for the end of the cards. */
void program_end_cards(struct program *program);

/* After the user has gone: true if the last stop was a fault or a limit. Both accept null. */
bool program_failed(const struct program *program);
void program_destroy(struct program *program);
