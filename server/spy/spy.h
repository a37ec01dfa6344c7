/* SPY, as the rest of the program sees it. */
#pragma once

#include "server/cp/debugger.h"

extern const struct debugger spy_debugger;

/*
 * On the loop, with the crew at home: couples the user's top machine as SPY does, and resumes the
 * user. The ESPION carries out `requests`, a line each, before it greets: "IPLSPY 00C\n". They may
 * be null. On failure nothing was coupled, and the error is worded for the terminal.
 */
bool spy_couple(struct user *user, const char *requests, struct error *error);

/* How a program that is run for its user has ended. */
struct program_ending {
    bool failed;
    int return_code;   /* if it has not */
    const char *cause; /* if it has: its first line counts, as "DATA EXCEPTION" */
};

/*
 * On a worker, from a DIAGNOSE of a machine that has an ESPION: ends the GO under way, once that
 * DIAGNOSE has returned. SPY adds no report of its own.
 */
void spy_halt(struct vm *objet, struct slice *slice, struct program_ending ending);
