/*
 * A strict 3270 for tests. It carries out the records that a terminal sends over TN3270, and
 * refuses any that a real one would: an unknown order, or an address beyond the screen.
 */
#pragma once

#include "emu/base/codepage.h"

enum {
    TUBE_MOST_CELLS = 4096,
};

/* The caller sets the size, and leaves the rest zero. */
struct tube {
    unsigned rows;
    unsigned columns;
    uint8_t codes[TUBE_MOST_CELLS];
    uint8_t fields[TUBE_MOST_CELLS]; /* an attribute, or 0 */
    unsigned cursor;
    bool unlocked;
    bool extended; /* there was an order of the extended data stream */
};

/* Takes whole records, with telnet's framing; negotiations are passed over. */
bool tube_receive(struct tube *tube, const struct buffer *sent);

/* A line for each row, without trailing blanks. The caller frees it. */
char *tube_text(const struct tube *tube, const struct codepage *codepage);
