#include "emu/s360/asm/instruction_set.h"

#include "emu/asm/instruction_set.h"

const struct instruction_set s360_instruction_set = {.name = "System/360"};
