/* The panel's own state, which panel.c and keys.c share. */
#pragma once

#include "server/spy/panel/panel.h"

struct keystroke {
    struct key key;
    char *text; /* stands in for the key's */
};

struct panel {
    /* These go with the crew. */
    struct view view;
    bool wanted; /* its activity is on the stack */
    bool refused;
    bool stale;
    bool asked;        /* a request of its own is under way */
    bool studied;      /* the history, for the calls that are open since the latest request */
    bool keeps_cursor; /* only such a study is under way */
    char *pending;
    struct buffer guest_output;

    /* These belong to the loop. */
    struct user *user;
    struct port *port; /* null unless the panel has the screen */
    struct diversion diversion;
    struct keystroke keys[PANEL_MOST_KEYS];
    size_t key_count;
    bool attention;
    bool resized;
    bool lost;
};

/* These are called with the crew at home, or by the panel's own activity. */

/* panel.c. With a null place, the storage that is shown follows the operands. */
void panel_pin_storage(struct coupling *coupling, const struct place *place);
void panel_quit(struct coupling *coupling);

/* keys.c */
void panel_take_key(struct coupling *coupling, const struct keystroke *stroke);
bool panel_guest_reads(const struct coupling *coupling);
