/* Floating point is the 360's. */
#include "emu/debraine/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/floating.h"

const struct behaviour *const debraine_floating_behaviours[] = {FLOATING_BEHAVIOURS, NULL};
