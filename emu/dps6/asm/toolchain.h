/* How sources become a DPS 6's decks, diskettes and systems: a table for each of its models. */
#pragma once

#include "emu/asm/toolchain.h"

extern const struct toolchain dps6_long_toolchain;
extern const struct toolchain dps6_short_toolchain;
