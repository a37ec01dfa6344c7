/*
 * Checks passwords away from the loop. Addresses take turns, and those that have lately sent many
 * wrong ones share a single thread of their own. So guessing delays only the guesser's address,
 * and locks nobody out. All of these calls are the loop's.
 */
#pragma once

#include <sys/queue.h>

#include "server/site/passwords.h"

struct password_checker;
struct event_base;

enum {
    WRONG_PASSWORDS_BEFORE_SUSPICION = 20, /* from one address, with no minute free of them */
};

struct password_check {
    const struct directory_entry *entry; /* null for an unknown name */
    char *password;
    char origin[64];
    bool right;
    uint64_t stamp; /* of the password that it was compared with: see passwords_stamp */
    void (*done)(struct password_check *check); /* on the loop */

    /* The checker's own. */
    struct source *source;
    struct lane *lane; /* null while it waits */
    TAILQ_ENTRY(password_check) link;
};

struct password_checker *password_checker_create(struct event_base *base,
                                                 struct passwords *passwords);
void password_checker_destroy(struct password_checker *checker); /* once no check waits */

/* The check must stay in place until it is done, or withdrawn. */
void password_checker_add(struct password_checker *checker, struct password_check *check);

/* False if it is too late for that: `done` will be called. */
bool password_checker_withdraw(struct password_check *check);
