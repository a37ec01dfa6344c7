/* The assemblers. They are apart from tables.h because the build's `embed` links them too. */
#pragma once

#include "emu/asm/toolchain.h"

/* Ended by null. The first is the usual one. */
extern const struct toolchain *const all_toolchains[];
