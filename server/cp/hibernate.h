/*
 * A user's machines across a restart: saved at SHUTDOWN, and restored at the next login. The file
 * goes as soon as it is restored, for the disks move on and it would no longer match them.
 */
#pragma once

#include "server/cp/user.h"

/* Saving: the first on the loop, for the couplings, and then the second on a chore thread. */
void hibernate_prepare(struct user *user);
bool hibernate_save(struct user *user, struct error *error);

/*
 * Restoring: the first on a chore thread, and then the second on the loop. False if no machine was
 * saved, or it is damaged; `notes` then tells the user.
 */
bool hibernate_restore(struct user *user, struct buffer *notes);
void hibernate_wake(struct user *user);
