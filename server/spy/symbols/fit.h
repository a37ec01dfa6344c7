/* Whether the symbols of a file fit what the OBJET's storage holds. It prints nothing. */
#pragma once

#include "emu/asm/symbol_file.h"
#include "server/spy/place.h"

enum fit_verdict {
    FIT_MATCHES,
    FIT_BUT_FOR_DATA, /* a few bytes differ, and the file does not tell which are instructions */
    FIT_DIFFERS,
    FIT_PLAUSIBLE, /* a map, most of whose sections have something in them */
    FIT_UNCHECKED, /* the file has no code, or none of its pages is in */
};

/* The counts are of bytes, but for a map they are of sections. */
struct fit {
    enum fit_verdict verdict;
    uint64_t compared;
    uint64_t different;
    uint64_t absent; /* in virtual pages that are not in, and so not compared */
    struct place first_different;
};

/* With the file's origin at that place. */
struct fit fit_at(const struct machine *machine, const struct symbol_file *file,
                  struct place origin);

/*
 * Searches virtual and real storage, or else the file that is running, for a place at which the
 * file's code fits. It takes up to a tenth of a second.
 */
bool fit_elsewhere(const struct machine *machine, const struct symbol_file *file,
                   struct place *origin);
