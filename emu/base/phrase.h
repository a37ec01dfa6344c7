/* A few words as a value, so that a call can stand among the arguments of a printf. */
#pragma once

#include "emu/base/error.h"

struct phrase {
    char text[128]; /* what does not fit is cut */
};

struct phrase phrase_of(const char *format, ...) PRINTF_LIKE(1);
