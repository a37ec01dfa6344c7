/* The OBJET's chain of calls, as SPY finds it and words it. It goes with the crew. */
#pragma once

#include "emu/calls.h"
#include "server/spy/request.h"

/*
 * At once, with no replay: from the save areas and registers, and from the history if that has
 * been studied up to this very moment.
 */
void where_now(const struct coupling *coupling, struct call_chain *chain);
