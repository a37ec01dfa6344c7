/* The symbols that a deck brings along for SPY. For the worker that runs the machine. */
#pragma once

#include "server/cp/vm.h"

/* When an IPL has ended well: adds those of the deck, if it came from one that has any. */
void ipl_symbols_take(struct vm *vm);
