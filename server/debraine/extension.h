/* What Debraine's machine adds to CP, to SPY and to `espion run`. */
#pragma once

#include "server/cp/extension.h"
#include "server/runner/program.h"

extern const struct cp_extension debraine_extension;

/* Starts ASA, hands it the files, and has it run the first as a task. */
extern const struct launcher debraine_launcher;
