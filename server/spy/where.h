/* The OBJET's chain of calls, as SPY finds it and words it. It goes with the crew. */
#pragma once

#include "emu/calls.h"
#include "server/spy/request.h"

enum {
    WHERE_REACH = 5000000, /* instructions of the history that are studied, unless told ALL */
};

/*
 * At once, with no replay: from the save areas and registers, and from the history if that has
 * been studied up to this very moment.
 */
void where_now(const struct coupling *coupling, struct call_chain *chain);

/* Starts an activity that studies the history. False if there is none, or nothing to learn. */
bool where_study(struct coupling *coupling, uint64_t reach);

/* Appends the line for one call: "SUB CALLED FROM 001008 (MAIN+8), RETURN 00100C". */
void where_add_call(const struct coupling *coupling, const struct open_call *call,
                    struct buffer *line);

/* Appends why the chain goes no further, or nothing if it simply ends. */
void where_add_end(const struct coupling *coupling, const struct call_chain *chain,
                   struct buffer *line);

void request_where(struct request *request);

/* STEP OUT. */
void where_step_out(struct coupling *coupling);
