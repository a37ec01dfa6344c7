/* SPY's side of a machine's history: RECORD, BACK and WHO. It goes with the crew. */
#pragma once

#include "emu/history/call_tracker.h"
#include "server/spy/place.h"

/* Starts recording within the user's quota, unless that has begun. */
void past_record(struct vm *vm);

void request_record(struct request *request);
void request_back(struct request *request);
void request_who(struct request *request); /* in who.c */

/* What the latest WHO has found. */
struct who_answer {
    bool found;
    uint64_t instructions; /* the count just before the change */
    bool by_instruction;
    struct place instruction;
    struct buffer old;
    struct buffer new;
};

struct who_answer *past_answer(struct coupling *coupling);

/* Starts an activity that goes to just after that many instructions, and reports as BACK does. */
void past_go_to(struct coupling *coupling, uint64_t instructions);
void past_go_back(struct coupling *coupling, uint64_t count); /* BACK n */

/* As RECORD ON, but with nothing said unless it is refused. */
bool past_start(struct coupling *coupling);

/* Before an alteration: makes this moment the present. False after a refusal. */
bool past_may_alter(struct coupling *coupling);

/* For a run that began in the past: true if it has come to the present, and is to end there. */
bool past_ends_run(const struct coupling *coupling);

/* For a GO that has replayed all there was: says so, and returns why the OBJET stands. */
enum halt past_report_arrival(struct coupling *coupling);

/* The spy leaves: the OBJET returns to the present. */
void past_destroy(struct coupling *coupling);

/* For requests that make journeys. */

/* Refuses, and returns false, if there is no history. */
bool past_is_kept(struct request *request);

/* A step of the journey. It refuses if that is lost. */
enum history_progress past_travel(struct coupling *coupling, struct slice *slice);
void past_refuse_lost(struct coupling *coupling);

/* The `release` of such an activity. */
void past_release_journey(struct coupling *coupling, void *context);

/* "START OF HISTORY" */
const char *past_edge_name(const struct coupling *coupling);

/* The coupling keeps one, from when it is first needed. */
struct call_tracker *past_tracker(struct coupling *coupling);
const struct call_tracker *past_tracker_if_any(const struct coupling *coupling);

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "S";
}
