/*
 * Keeps from onlookers the passwords that are typed in the clear, as LINK allows. A line is cut
 * after any word that a password may follow, and "..." stands for the rest.
 */
#pragma once

#include <stdbool.h>

#include "emu/base/buffer.h"

/* Appends a typed line. At SPY's prompt the first word is a request, and no console function. */
void discretion_add_input(struct buffer *out, const char *line, bool for_spy);

/* For output, which may repeat what was typed: a macro's lines, or an operand that was refused. */
void discretion_cut_output(struct buffer *line);
