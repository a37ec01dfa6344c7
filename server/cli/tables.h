/* All that the program is made of, as the site and CP are to be given it. */
#pragma once

#include "emu/architecture.h"
#include "server/cp/cp.h"

#define PROGRAM_MODEL "370x" /* for `espion run PROGRAM`, unless another is named */

extern const struct architecture *const all_architectures[];
extern const struct cp_tables all_tables;

const struct launcher *launcher_for(const struct architecture *architecture);
