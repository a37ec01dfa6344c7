/* Threads for work that would hold up the event loop: fsync, hashing, assembling. */
#pragma once

#include <stddef.h>

struct chores;
struct event_base;

typedef void chore_step(void *context);

/* Threads start as they are needed, up to `most_threads`. */
struct chores *chores_create(struct event_base *base, size_t most_threads);

/* Finishes all chores first, their `done` included. */
void chores_destroy(struct chores *chores);

/*
 * From any thread. Runs `work` on a thread of the pool, and then `done` on the loop. Either may be
 * null; without `work`, this merely passes a call to the loop.
 */
void chores_add(struct chores *chores, chore_step *work, chore_step *done, void *context);
