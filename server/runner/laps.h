/*
 * Finds a program that is caught in its own handler: a program interruption or an SVC enters the
 * handler, which comes to the same instruction again, for ever. A lap runs from one entry to the
 * next. The program is caught if it is disabled, takes nothing from outside, gets no further after
 * an LPSW, and either
 *
 *   two laps in a row are the same in every register and operand, or
 *   no lap that was seen in a million instructions had a conditional branch or an LPSW.
 *
 * Nothing here changes the machine. Private to server/runner.
 */
#pragma once

#include "emu/probe.h"

/* It starts as zeros. */
struct laps {
    unsigned steps;        /* of the look under way; zero between looks */
    uint64_t instructions; /* the machine's count at the last step */
    uint32_t address;      /* and the instruction that it was about to carry out */

    unsigned since_return; /* steps from the last LPSW on, or zero */

    unsigned entries;
    enum interruption_class class;
    uint64_t digest; /* of this lap so far */
    uint64_t last_digest;
    bool chooses; /* some instruction of these laps could have led elsewhere */

    uint64_t straight_since; /* when the first look found laps with no such choice, or zero */
};

enum laps_verdict {
    LAPS_UNDECIDED, /* call again after one more instruction */
    LAPS_NOT_ENDLESS,
    LAPS_ENDLESS, /* the machine has just entered the handler for `class` */
};

/* `now` is a count of instructions, in which services may count for more than one. */
enum laps_verdict laps_step(struct laps *laps, const struct machine *machine, uint64_t now);
