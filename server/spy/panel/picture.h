/* What the files that draw the panel share. */
#pragma once

#include "server/spy/panel/panel.h"

enum {
    INK_RULE = STYLE_BLUE,
    INK_HEADING = STYLE_TURQUOISE,
    INK_LABEL = STYLE_TURQUOISE,
    INK_VALUE = STYLE_GREEN,
    INK_CHANGED = STYLE_YELLOW | STYLE_BRIGHT | STYLE_REVERSE,
    INK_CURRENT = STYLE_WHITE | STYLE_BRIGHT | STYLE_REVERSE,
    INK_STOP = STYLE_RED | STYLE_BRIGHT,
    INK_TITLE = STYLE_TURQUOISE | STYLE_REVERSE,
    INK_KEY = STYLE_WHITE | STYLE_BRIGHT,
};

enum {
    PANE_MARGIN = 2, /* columns from a pane's edge to its text */
};

/* Writes along a row, and not past its limit. */
struct pen {
    struct canvas *canvas;
    unsigned row;
    unsigned column;
    unsigned limit;
};

/* A part of the screen. Its heading is on the row above it. */
struct pane {
    unsigned row;
    unsigned rows;
    unsigned column;
    unsigned limit; /* the column after its last */
};

struct picture {
    struct view *view;
    const struct coupling *coupling;
    const struct machine *machine;
    struct canvas *canvas;
};

/* pen.c */
struct pen pen_at(const struct picture *picture, unsigned row, unsigned column);

/* At the start of a pane's text, on one of its rows. */
struct pen pen_in(const struct picture *picture, struct pane pane, unsigned row);
void pen_put(struct pen *pen, unsigned style, const char *format, ...) PRINTF_LIKE(3);

/* Leaves out a word that does not fit whole: FIRST+4 is not FIRST+48. */
void pen_put_words(struct pen *pen, unsigned style, const char *text);

void pen_fill(struct pen *pen, unsigned style, uint32_t character);

/* Draws the pane's rule and heading, and returns a pen just after the heading. */
struct pen pane_begin(const struct picture *picture, struct pane pane, const char *heading);

/* A pane that has nothing to show says so. */
void pane_say(const struct picture *picture, struct pane pane, const char *text);

/* Each draws a whole pane, with its heading. */
typedef void pane_drawer(const struct picture *picture, struct pane pane);
pane_drawer draw_code, draw_storage, draw_general, draw_control, draw_stops, draw_calls, draw_io;

/* registers.c: the room that those panes need. A machine may have nothing for the second. */
unsigned general_rows(const struct machine *machine);
unsigned general_columns(const struct machine *machine, bool roomy);
unsigned control_rows(const struct machine *machine, unsigned columns);
unsigned floating_rows(const struct machine *machine);

/* registers.c: these go under the general registers, and have no heading. */
pane_drawer draw_floating;

/* lists.c */
unsigned calls_rows(const struct picture *picture);

/* messages.c. A long answer makes the pane grow up to `highest` and widen. Returns what it took. */
struct pane draw_messages(const struct picture *picture, struct pane pane, unsigned highest);
