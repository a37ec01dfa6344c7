/* Statements of the System/360's assembler that are no instructions. */
#pragma once

#include "emu/asm/assembly.h"

void s360_do_ccw(struct assembly *as);
void s360_do_cnop(struct assembly *as);
