/* People's names in the letters that a user's name may have. */
#pragma once

#include "emu/base/phrase.h"

/*
 * The letters and digits of UTF-8 text, in capitals. Latin, Greek and Cyrillic letters become plain
 * ASCII. The first leaves out the letters of other scripts; the second keeps them as they are.
 */
struct phrase spelling_in_ascii(const char *text);
struct phrase spelling_to_compare(const char *text);
