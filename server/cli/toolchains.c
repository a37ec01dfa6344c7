#include "server/cli/toolchains.h"

#include "emu/debraine/asm/toolchain.h"
#include "emu/s360/toolchain.h"

const struct toolchain *const all_toolchains[] = {
    &s360_toolchain,
    &debraine_toolchain,
    NULL,
};
