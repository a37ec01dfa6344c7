/*
 * A ticket lets a browser return to its machine after a reload or a lost connection, so that it
 * need not keep the password. It is a random secret that lives in memory only. It is void once the
 * user logs out, disconnects on purpose or logs in elsewhere, and when their password changes. All
 * of this runs on the event loop.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct user;

enum {
    TICKET_LENGTH = 64,         /* hexadecimal digits */
    TICKET_GUEST_SECONDS = 120, /* for which a guest's machine awaits its browser */
};

/* For a user at a terminal. It is made now if there is none. Empty if the host has no randomness.
 */
const char *ticket_issue(struct user *user);
void ticket_set(struct user *user, const char *ticket); /* empty for none */
bool ticket_is_out(const struct user *user);
bool ticket_fits(const struct user *user, const char *ticket);

/* Whether the ticket was earned with the password that has this passwords_stamp. */
bool ticket_is_for_password(const struct user *user, uint64_t stamp);
