/* What last changed a register? As history_ask, but in several journeys. */
#pragma once

#include "emu/history/review.h"

/* The caller fills in the first three members, and leaves the rest zero. */
struct register_search {
    unsigned set;
    unsigned number;
    bool thorough; /* as in a history_question */

    /* The answer. The values are big-endian doublewords. */
    struct history_change change;

    struct machine *machine;
    struct history_review review;
    bool travelling;
    uint64_t first; /* counts of instructions: the history's start, and the stretch's end */
    uint64_t end;
    uint64_t length;
    uint64_t replayed;
    uint64_t start_cycles;
    uint64_t value;
    uint64_t value_at_start;
    uint64_t value_at_end;
    struct history_change suspect;
    struct history_change other_suspect; /* the interruption that followed the culprit at once */
    enum {
        STRETCH_SAME,
        STRETCH_TOO_LONG,
        STRETCH_CHANGED,
        STRETCH_DISPUTED
    } finding;
    bool deciding;
};

/* In place of history_travel, with the same results as after history_ask. */
enum history_progress register_search_step(struct register_search *search, struct history *history,
                                           struct machine *machine, const atomic_bool *cut);
