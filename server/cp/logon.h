/* From the right password to the first prompt. These calls are the loop's, wherever crews are. */
#pragma once

#include "server/cp/terminal/dialogue.h"

/* Gives a terminal whose password was right its user: a new one, or the one who is there. */
void logon_begin(struct dialogue *dialogue, struct directory *directory,
                 const struct directory_entry *entry, bool take_over);

void logon_abandon(struct dialogue *dialogue);
