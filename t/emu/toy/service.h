/*
 * A service that has the toy beside the real machines. TESTER has a toy. OTHER has a 360 with a
 * printer, may spy on users, and saves public systems.
 */
#pragma once

#include "t/support/inside.h"

/* Logs TESTER in, and stores the programs that service.c lists. */
void service_open(struct inside *inside);

/* Logs OTHER in at a second terminal; see inside_add_terminal. */
void service_add_other(const struct inside *inside, struct inside *other);

/* Shuts the service down, starts it, and logs TESTER in again. */
void service_restart(struct inside *inside);

/* Types each line that begins with "> ", and requires the other lines to be just what is shown. */
void converse(struct inside *terminal, const char *dialogue);
