/* STEP LINE and BACK LINE: a statement of the source at a time. Each starts an activity. */
#pragma once

#include "server/spy/coupling.h"

/* A call into code that has no source is always run through. With `over`, so is any other. */
void line_step(struct coupling *coupling, bool over);

/* To the start of the latest statement that was begun, in the problem state if the OBJET is in
 * that. There must be a history. */
void line_step_back(struct coupling *coupling);
