/* All that a System/360 adds to CP and SPY. */
#pragma once

#include "server/cp/extension.h"

extern const struct cp_extension s360_extension;
