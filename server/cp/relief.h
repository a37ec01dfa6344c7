/*
 * Getting memory back when the service nears its budget. Those who have been idle longest go first:
 * histories are thinned, caches trimmed and pages put on disk. If nothing else helps, whoever holds
 * most is saved and logged out. All calls are the loop's.
 */
#pragma once

#include "server/cp/user.h"

/* Part of a user. It belongs to the loop. */
struct user_relief {
    bool due;
    uint64_t ran_at;       /* host time when the crew was last sent to a worker */
    uint64_t spared_until; /* host time; it was busy when last asked */
    size_t floor;          /* what was left when it was last put on disk */
    uint64_t
        trimmed_after; /* the instructions of its machines when they were last trimmed as idle */
    uint64_t instructions;  /* the same, when the crew last came to rest */
    uint64_t resting_since; /* host time */
};

struct relief *relief_create(struct cp *cp);

/* Once all users have gone. */
void relief_destroy(struct relief *relief);

/* Looks at the pressure, and asks users for memory if it calls for that. Call it as often as you
 * like. */
void relief_seek(struct cp *cp);

/* With the crew at home: gives what was asked for. False if nothing was. */
bool relief_act(struct user *user);

/*
 * With the crew at rest: drops the caches, native code included, of machines that were busy and
 * have since been idle for a while. Returns the host time at which to call it again, or
 * MACHINE_NEVER.
 */
uint64_t relief_trim_idle(struct user *user);

/* The bytes of storage that are on disk. */
uint64_t relief_paged_out(const struct cp *cp);

/*
 * For the chore that has just resumed the user's machines. After a start many such chores are in
 * line, and all of them would be done before any that gives memory back.
 */
void relief_after_resuming(struct user *user);
