/* What the files that draw the panel share. */
#pragma once

#include "server/spy/panel/panel.h"

enum {
    CODE_ROW = 3,
};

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

/* Writes along a row, and not past its limit. */
struct pen {
    struct canvas *canvas;
    unsigned row;
    unsigned column;
    unsigned limit;
};

struct picture {
    struct view *view;
    const struct coupling *coupling;
    const struct machine *machine;
    struct canvas *canvas;
    unsigned code_rows;
    unsigned divider; /* the column between the code and the registers */
};

struct pen pen_at(const struct picture *picture, unsigned row, unsigned column);
void pen_put(struct pen *pen, unsigned style, const char *format, ...) PRINTF_LIKE(3);

/* Leaves out a word that does not fit whole: FIRST+4 is not FIRST+48. */
void pen_put_words(struct pen *pen, unsigned style, const char *text);

void pen_fill(struct pen *pen, unsigned style, uint32_t character);
void pen_rule(struct pen pen, const char *start, const char *heading);

void draw_code(const struct picture *picture);
