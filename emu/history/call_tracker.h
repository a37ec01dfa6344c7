/*
 * The chain of calls, from a review of the history. It follows calls and returns, and keeps the
 * chain of each program that an interruption has suspended, for when a supervisor takes it up
 * again. What it has learnt is kept, so that the next study reviews only what has happened since.
 */
#pragma once

#include "emu/calls.h"
#include "emu/history/history.h"

struct call_tracker;

struct call_tracker *call_tracker_create(struct machine *machine);
void call_tracker_free(struct call_tracker *tracker); /* accepts null */

/*
 * Starts a journey, for history_travel to carry out, that reviews at least the latest `reach`
 * instructions. False, with none started, if it knows this moment already.
 */
bool call_tracker_study(struct call_tracker *tracker, struct history *history, uint64_t reach);

/* To be called if that journey has arrived. */
void call_tracker_arrived(struct call_tracker *tracker);

/* The whole chain. False, with nothing done, unless this moment has been studied. */
bool call_tracker_chain(const struct call_tracker *tracker, struct history *history,
                        struct call_chain *chain);
