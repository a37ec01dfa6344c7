#include "server/cli/toolchains.h"

#include "emu/debraine/asm/toolchain.h"
#include "emu/dps6/asm/toolchain.h"
#include "emu/s360/toolchain.h"

const struct toolchain *const all_toolchains[] = {
    &s360_toolchain, &debraine_toolchain, &dps6_long_toolchain, &dps6_short_toolchain, NULL,
};
