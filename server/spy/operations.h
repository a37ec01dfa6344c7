/*
 * What an ESPION's program may ask of SPY. Each operation is one instruction of the ESPION, which
 * may last for many slices. These calls are for the worker that has the crew.
 */
#pragma once

#include "server/spy/coupling.h"

enum {
    LONGEST_REQUEST = 1024, /* one that fills the ESPION's buffer may have been cut */
};

enum operation_kind {
    OPERATION_FINISH,  /* carry out what is pending */
    OPERATION_REQUEST, /* carry out this line */
    OPERATION_UNKNOWN, /* refuse this line, which the subsystem did not know either */
};

struct operation_answer {
    unsigned condition;        /* an enum outcome; for FINISH, 1 if a macro is being typed */
    const struct buffer *line; /* if set, a line of a macro that the subsystem is to carry out */
};

/* True if the ESPION's present instruction has begun its operation already. */
bool operation_under_way(const struct coupling *coupling);

void operation_begin(struct coupling *coupling, enum operation_kind kind, const char *line);

/* Goes on with it. DIAGNOSE_ENDED comes with the answer: the caller then ends the instruction. */
enum diagnose_result operation_continue(struct coupling *coupling, enum operation_kind kind,
                                        struct slice *slice, struct operation_answer *answer);

/* For a line of a macro that SPY does not know: the ESPION's subsystem gets it. */
void operations_hand_over(struct coupling *coupling, const char *line);
