/* The System/360's assembler, and what is made of its decks. */
#pragma once

#include "emu/asm/toolchain.h"

extern const struct toolchain s360_toolchain;
