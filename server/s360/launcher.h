/* `espion run PROGRAM` on a System/360, as a front end of the runner. */
#pragma once

#include "server/runner/program.h"

extern const struct launcher s360_launcher;
