/* A crew's turn on a worker. */
#pragma once

#include "server/cp/user.h"

/* Runs it until that host time at most. True if it can run on without coming home. */
bool slice_run(struct user *leader, uint64_t deadline);
