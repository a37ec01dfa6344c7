/*
 * Checks passwords away from the loop. An address that has lately sent many wrong ones is served by
 * a single thread of its own, so guessing delays only the guesser and locks nobody out.
 */
#pragma once

#include <stdatomic.h>

#include "server/cp/site/passwords.h"

struct doorkeeper;
struct event_base;

enum {
    WRONG_PASSWORDS_BEFORE_SUSPICION = 20, /* from one address, with no minute free of them */
};

struct password_check {
    const struct directory_entry *entry; /* null for an unknown name */
    char *password;
    char origin[64];
    atomic_bool abandoned; /* nobody waits for the answer any more */
    bool right;
    void (*done)(struct password_check *check); /* on the loop */

    struct doorkeeper *doorkeeper;
};

/* All three are the loop's. The check must stay in place until it is done. */
struct doorkeeper *doorkeeper_create(struct event_base *base, struct passwords *passwords);
void doorkeeper_destroy(struct doorkeeper *doorkeeper);
void doorkeeper_check(struct doorkeeper *doorkeeper, struct password_check *check);
