/* The extended mnemonics, which name a branch on condition together with its mask. */
#pragma once

#include "emu/s360/cpu/opcode.h"

/* BC or BCR, with the mask set; null if the name, in capitals, is no extended mnemonic. */
const struct opcode *mnemonic_extended(const char *name, int *mask);

/* The usual name for BC with this mask, or null. That for BCR adds an "R". */
const char *mnemonic_for_mask(unsigned mask);
