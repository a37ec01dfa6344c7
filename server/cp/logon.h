/* From the right password to the first prompt. These calls are the loop's, wherever crews are. */
#pragma once

#include "server/cp/terminal/dialogue.h"

/* Gives a terminal whose password was right its user: a new one, or the one who is there. */
void logon_begin(struct dialogue *dialogue, struct directory *directory,
                 const struct directory_entry *entry, bool take_over);

void logon_abandon(struct dialogue *dialogue);

/*
 * Logs a user in with no terminal. A saved machine goes on; otherwise a new one is loaded as the
 * directory says. The log gets "NAME LOGGED IN" and `occasion`, such as "BY AUTOLOG". The machine
 * is made by a chore, so the crew is away on return. Null if the user cannot be logged in now.
 */
struct user *logon_unattended(struct cp *cp, const char *name, const char *occasion,
                              struct error *error);

/* Does that for every user with OPTION AUTOLOG who is not logged in. */
void logon_autolog_all(struct cp *cp);

/* Reconnects a browser to the user, who may be null, if the ticket is theirs (ticket.h). */
void logon_return(struct dialogue *dialogue, struct user *user, const char *ticket);
