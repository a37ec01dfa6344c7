#include "server/cli/toolchains.h"

#include "emu/s360/toolchain.h"

const struct toolchain *const all_toolchains[] = {
    &s360_toolchain,
    NULL,
};
