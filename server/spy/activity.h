/*
 * All that SPY does at length is an activity, carried out in bounded steps within the ESPION's
 * DIAGNOSE. Activities form a stack, and only the top one moves: a GO waits under the macro of the
 * AT that it met, which waits under its DUMP. The request ends when the stack is empty.
 */
#pragma once

#include "server/cp/vm.h"

struct coupling;

enum {
    MOST_ACTIVITIES = 100, /* and so the depth to which defined requests may call each other */
};

enum progress {
    PROGRESS_DONE,
    PROGRESS_MORE,    /* step again, once any activity that this step started is done */
    PROGRESS_WAITING, /* step again after an input, user_wake, or at slice->wake_at */
    PROGRESS_READ,    /* let the ESPION read a request; step again after it */
};

struct activity_type {
    enum progress (*step)(struct coupling *coupling, void *context, struct slice *slice);

    /* If set, called however the activity ends: on the worker, or on the loop. */
    void (*release)(struct coupling *coupling, void *context);

    /* A source of requests, as the panel is. A refusal ends only what stands above it. */
    bool takes_requests;
};

struct activity {
    const struct activity_type *type;
    void *context;
    bool ended;
    struct activity *below;
};

struct activities {
    struct activity *top;
    size_t count;
};

/* Returns `size` zeroed bytes of context, freed with the activity; or null, after a refusal. */
void *activity_start(struct coupling *coupling, const struct activity_type *type, size_t size);

/* The topmost of a type, or with a null type the topmost of all; null if there is none. */
struct activity *activity_find(const struct coupling *coupling, const struct activity_type *type);

/* The topmost that takes requests, or null. */
struct activity *activity_source(const struct coupling *coupling);

/* Ends all above that one, or with null all. Their contexts last until the present step is over. */
void activity_end_above(struct coupling *coupling, const struct activity *kept);

/* Steps until the stack is empty (DONE), the slice ends (MORE), or the top waits or reads. */
enum progress activities_run(struct coupling *coupling, struct slice *slice);

/* Releases those that have ended. Not from within a step. */
void activities_reap(struct coupling *coupling);
