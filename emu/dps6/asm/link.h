/* From the assembler's decks to what a DPS 6 can load. Any thread may call these. */
#pragma once

#include "emu/asm/loader.h"
#include "emu/dps6/opcode.h"

/* Every assembly defines it, as the number of words in an address. */
#define DPS6_FORM_SYMBOL "$AF"

/*
 * Links the decks where the first was assembled, and refuses any that is for another machine or
 * form. The size and the module's addresses count bytes. A failure leaves nothing to free.
 */
bool dps6_link(const struct object_deck *decks, size_t count, enum dps6_form form,
               uint32_t storage_size, struct load_module *module, struct error *error);

/* Appends the image of a diskette from which IPL loads the module, and starts it. */
bool dps6_make_diskette(const struct load_module *module, enum dps6_form form, struct buffer *out,
                        struct error *error);
