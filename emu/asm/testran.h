/*
 * IBM's own content for SYM cards, which its assemblers punch with the option TEST: private to
 * emu/asm. It has types and lengths, but no long names, no absolute symbols and no source.
 */
#pragma once

#include "emu/asm/module.h"

/* Appends entries for all that the format can hold of one assembly's symbols. */
void testran_write(const struct symbols *symbols, const struct codepage *codepage,
                   struct buffer *entries);

/* Appends the records that the entries stand for, at loaded addresses. Damage ends them. */
void testran_read(const struct module *module, const struct buffer *entries,
                  struct buffer *records);
