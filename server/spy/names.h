/* Finds the symbol or the line of source that the user names. place_symbol is here too. */
#pragma once

#include "server/spy/place.h"

/*
 * The first statement from that line of the source on, in the current program if it has one. False
 * after a refusal.
 */
bool names_line(struct coupling *coupling, const char *digits, struct place *place);
