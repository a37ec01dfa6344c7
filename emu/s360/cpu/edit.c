/* PACK, UNPK, MVO, ED and EDMK, all of them shared. */
#include "emu/s360/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/edit.h"

const struct behaviour *const edit_behaviours[] = {EDIT_BEHAVIOURS, NULL};
