/* How a 360's programs call each other: by BAL and BR, with OS/360's save areas in register 13. */
#pragma once

#include "emu/calls.h"

extern const struct linkage s360_linkage;
