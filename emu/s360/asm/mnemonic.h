/* Extended mnemonics, which carry a mask, and other names for instructions. Any thread may use it.
 */
#pragma once

#include "emu/base/phrase.h"
#include "emu/s360/cpu/opcode.h"

enum {
    NO_MASK = -1,
};

/*
 * The instruction that a name in capitals stands for, or null. `mask` gets what the name implies,
 * as BNE, JH and CIJE do, or NO_MASK.
 */
const struct opcode *mnemonic_find(const char *name, int *mask);

/* Whether an extended mnemonic may end so, in either case: "NE". */
bool mnemonic_is_condition(const char *ending);

/* The usual extended mnemonic; empty if there is none. */
struct phrase mnemonic_for_mask(const struct opcode *opcode, unsigned mask);
