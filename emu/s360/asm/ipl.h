/* Decks that a System/360 loads by IPL. Any thread may make one. */
#pragma once

#include "emu/asm/loader.h"

/*
 * Appends cards that load the module by IPL from a reader. If the module has a PSW at address 0,
 * that starts it; otherwise it starts at its entry, disabled and in the supervisor state.
 */
bool loader_punch_ipl(const struct load_module *module, struct buffer *cards, struct error *error);

/* The reverse, as `read_ipl` of emu/asm/toolchain.h. */
bool loader_read_ipl(const void *cards, size_t length, size_t most, struct load_module *module);
