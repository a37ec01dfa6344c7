/* What CP asks of SPY. A coupling goes with its ESPION's crew (see server/cp/user.h). */
#pragma once

#include "server/cp/vm.h"

struct coupling;

enum coupling_mode {
    COUPLING_CONVERSING, /* the ESPION runs or reads, and the OBJET is frozen */
    COUPLING_SIMULATING,
    COUPLING_SEMI_AUTONOMOUS,
};

enum {
    SPY_FIRST_DIAGNOSE = 0x100,
    SPY_LAST_DIAGNOSE = 0x1FC,
};

/* The console function SPY. */
void function_spy(struct call *call);

/*
 * On the loop, with the crew at home: couples the user's top machine as SPY does, and resumes the
 * user. The ESPION carries out `requests`, a line each, before it greets: "IPLSPY 00C\n". They may
 * be null. On failure nothing was coupled, and the error is worded for the terminal.
 */
bool spy_couple(struct user *user, const char *requests, struct error *error);

/*
 * On a worker, from a DIAGNOSE of a machine that has an ESPION: ends the GO under way, once that
 * DIAGNOSE has returned. SPY adds no report of its own.
 */
void spy_halt(struct vm *objet, struct slice *slice);

/* On a worker: a DIAGNOSE of SPY's range, from a machine that has a coupling. */
enum diagnose_result spy_diagnose(struct vm *espion, struct machine_diagnose diagnose,
                                  struct slice *slice);

enum coupling_mode coupling_mode(const struct coupling *coupling);

/* The rest is the loop's, with the crew at home. */

/*
 * ATTN, or the ESPION's interrupt key: ends a GO, a macro or a long request, so that SPY prompts
 * again. False if there was none; ATTN then enters CP.
 */
bool coupling_interrupt(struct coupling *coupling);

/* The OBJET's own interrupt key: the GO ends, after the interruption if the OBJET is enabled. */
void coupling_key_pressed(struct coupling *coupling);

/* For the user who is spied on, who must not see a past to which the spy has gone. */
void coupling_return_to_present(struct coupling *coupling);

/* The OBJET was reset, loaded or altered by a console function, which `what` names. */
void coupling_objet_changed(struct coupling *coupling, const char *what);

/* Called whenever the crew has come home, for what SPY has to do on the loop. */
void coupling_serve(struct coupling *coupling);

/* Frees the OBJET of every stop, and brings it back to the present. */
void coupling_destroy(struct coupling *coupling);

/* For hibernation. When loading, the machines are restored already, and this sets `coupling`. */
void coupling_state(struct vm *espion, struct state *state);
