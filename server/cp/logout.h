/* The end of a user, or of their connection. These calls are the loop's. */
#pragma once

#include "server/cp/user.h"

/* With the crew at home: takes the next step towards the user's fate. */
void user_leave(struct user *user);

/* With the crew at home: parts the user from the terminal, which is hung up or greeted anew. */
void user_hang_up(struct user *user, bool hold);

/* A line in the accounts. */
void user_account(const struct user *user, const char *occasion);

/* "CONNECT= hh.mm.ss VIRTCPU= mmm.ss.hh TOTCPU= mmm.ss.hh" */
void user_add_times(const struct user *user, struct buffer *out);
