/*
 * SPY's own state: one for each ESPION. It goes with the ESPION's crew, so all that takes a
 * coupling runs on the worker that has the crew, or on the loop while the crew is at home.
 */
#pragma once

#include <inttypes.h>

#include "server/spy/activity.h"
#include "server/spy/extension.h"
#include "server/spy/spy.h"
#include "server/spy/stops.h"
#include "server/spy/trace.h"

/* How a request ended: the condition code that the ESPION gets. */
enum outcome {
    OUTCOME_DONE,
    OUTCOME_REFUSED,
    OUTCOME_INTERRUPTED,
    OUTCOME_UNKNOWN,
};

/* Why the OBJET last stopped. */
enum halt {
    HALT_COUNT, /* it has run as far as it was told to */
    HALT_PROBE, /* `hit` tells which */
    HALT_ATTENTION,
    HALT_DISABLED_WAIT,
    HALT_FAULT, /* an interruption loop, a failed IPL, or spy_halt */
};

/* Where a bare X goes on, and in which form. The type is zero if there is nowhere. */
struct sequel {
    uint64_t address;
    bool virtual;
    char type;
    uint32_t length;
    uint32_t count;
};

/* How the OBJET was last moved. */
enum move {
    MOVE_RUN,
    MOVE_BACK,
    MOVE_SEEK,
    MOVE_LOAD,
};

/* The latest spy_halt. */
struct noted_ending {
    bool noted;
    uint64_t cycles;
    bool failed;
    int return_code;
    struct phrase cause;
};

struct coupling {
    struct vm *espion;
    struct vm *objet;
    const struct spy_extension *extension; /* of the OBJET's architecture */
    struct request_type *requests;         /* SPY's and the extension's; the last has no name */

    /* What the user has chosen. */
    bool monitor;
    uint64_t origin;
    uint64_t numbinst; /* zero for FLOW */
    bool to_printer;
    char program[WORD_CAPACITY]; /* SYMBOLS; empty for none */
    struct stops stops;
    struct trace trace;

    /* What is under way. */
    struct activities activities;
    uint64_t request_at; /* the ESPION's count of instructions at the latest request */
    enum outcome outcome;
    struct draft *draft;    /* the macro or definition that is being typed */
    struct buffer *capture; /* if set, takes the replies in place of the terminal */
    unsigned columns;       /* of the terminal; zero if it has not told */
    bool objet_runs;
    bool halt_wanted;
    bool leaving;      /* LOGSPY */
    bool in_subsystem; /* the requests come from there, and cannot be handed back to it */
    uint64_t stores_logged;
    struct sequel sequel;

    /* For a debugging client, which follows by these what the terminal does. */
    uint64_t moves;
    enum move move;
    uint64_t alterations;
    bool passes_present; /* its move does not end where the replay does, as editors expect */
    bool for_client; /* the request that is being read is the client's, and no lines follow it */
    bool aside;      /* and its refusal ends nothing that is under way */

    enum halt halt;
    struct probe_hit hit;
    struct noted_ending ending;
    uint64_t hits; /* of the AT that was met last */

    /* Each is null until it is first needed. */
    struct definitions *definitions;
    struct profile *profile;
    struct panel *panel;
    struct past *past;
    struct gdb *gdb;
    struct io_trace *io_trace;
    struct marks *marks;
};

enum {
    CAPTURE_LIMIT = 65536, /* past this, the older half of a capture is dropped */
};

struct coupling *coupling_create(struct vm *espion);

/* Members of spy_debugger. */
call_step coupling_function;
bool coupling_interrupt(struct coupling *coupling);

/* True if the OBJET is another user's. */
bool coupling_remote(const struct coupling *coupling);

/* To be called by each request that sets the OBJET going, in either direction. */
void coupling_note_move(struct coupling *coupling, enum move move);

/* True if the OBJET stands where its program ended or failed. */
bool coupling_at_ending(const struct coupling *coupling);

/* Makes the clocks of the OBJET, and of all that it includes, stand still. */
void coupling_freeze(struct coupling *coupling);

/*
 * To be called before each alteration of the OBJET, which the text describes for the operator's
 * log. False, after a refusal, if it may not be made.
 */
bool coupling_may_alter(struct coupling *coupling, const char *format, ...) PRINTF_LIKE(2);

/* One line of reply. A line too wide for the terminal folds at its tab, which shows as a blank. */
void spy_say(struct coupling *coupling, const char *format, ...) PRINTF_LIKE(2);

/* One that only says where the OBJET now stands, which a client that moved it has no need of. */
void spy_say_position(struct coupling *coupling, const char *text);

/* One line of trace or history, which goes where PRINT says. */
void spy_print(struct coupling *coupling, const char *format, ...) PRINTF_LIKE(2);

/* One line on the ESPION's printer. False, after a refusal, if it cannot be printed. */
bool spy_print_on_printer(struct coupling *coupling, const char *line);

/* A line that starts with "? ". Macros and defined requests under way end. Returns false. */
bool spy_refuse(struct coupling *coupling, const char *format, ...) PRINTF_LIKE(2);

/* What follows a refusal, for those that have words of their own. */
void spy_fail(struct coupling *coupling);
