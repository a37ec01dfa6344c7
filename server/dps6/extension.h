/* What the DPS 6 adds to CP and SPY. */
#pragma once

#include "server/cp/extension.h"

extern const struct cp_extension dps6_extension;
