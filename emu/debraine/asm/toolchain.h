/* The assembler of Debraine's machine, and what is made of its files. */
#pragma once

#include "emu/asm/toolchain.h"

extern const struct toolchain debraine_toolchain;
