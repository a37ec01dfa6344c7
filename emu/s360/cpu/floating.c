/* Short and long floating point, all of it shared. */
#include "emu/s360/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/floating.h"

const struct behaviour *const floating_behaviours[] = {FLOATING_BEHAVIOURS, NULL};
