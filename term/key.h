/* A key, as a full screen gets it from either kind of terminal. */
#pragma once

#include <stdint.h>

enum key_code {
    KEY_ENTER,
    KEY_FUNCTION, /* F1 or PF1 has the value 1, up to 24 */
    KEY_ATTENTION,

    /* A 3270 keeps the rest to itself. */
    KEY_CHARACTER, /* the value is a Unicode character that can be shown */
    KEY_CONTROL,   /* Ctrl-L has the value 'L' */
    KEY_BACKSPACE,
    KEY_DELETE,
    KEY_TAB,
    KEY_ESCAPE,
    KEY_UP,
    KEY_DOWN,
    KEY_LEFT,
    KEY_RIGHT,
    KEY_HOME,
    KEY_END,
    KEY_PAGE_UP,
    KEY_PAGE_DOWN,
    KEY_BACK_TAB,
    KEY_INSERT,
};

struct key {
    enum key_code code;
    uint32_t value;
    const char *text; /* from a 3270, what the input field holds; otherwise null */

    /*
     * From a 3270 that shows a form: its cursor, and for each cell the Latin-1 character that the
     * user has put there, or 0 if it is as it was painted. `typed` is null if all are.
     */
    unsigned row;
    unsigned column;
    const uint8_t *typed;
};
