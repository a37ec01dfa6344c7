/* A full screen as coloured cells, which a 3270 and an ANSI terminal can both show. A value. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* One colour, or-ed with any of the flags. The colours are in the 3270's order. */
enum {
    STYLE_PLAIN,
    STYLE_BLUE,
    STYLE_RED,
    STYLE_PINK,
    STYLE_GREEN,
    STYLE_TURQUOISE,
    STYLE_YELLOW,
    STYLE_WHITE,
    STYLE_COLOUR_MASK = 0x07,
    STYLE_BRIGHT = 0x08,
    STYLE_REVERSE = 0x10,
    STYLE_UNDERLINE = 0x20,
};

/* Latin-1 shows everywhere. So do the box pieces ─ │ ┌ ┐ └ ┘ ├ ┤ ┬ ┴ ┼, at worst as - | +. */
struct cell {
    uint32_t character;
    uint8_t style;
};

/* Cells of one row that the user of a 3270 may type over. It takes up one more on either side. */
struct canvas_field {
    unsigned row;
    unsigned column;
    unsigned width;
    uint8_t style; /* of what is typed */
    bool loose;    /* inserted characters take up any blank, not only those at its end */
};

struct canvas {
    unsigned rows;
    unsigned columns;
    struct cell *cells; /* row by row */

    /*
     * The cursor, which is hidden where possible if `input_width` is 0. On a 3270 an input field
     * of that width starts here, and takes up one more cell on either side.
     */
    unsigned cursor_row;
    unsigned cursor_column;
    unsigned input_width;

    /*
     * A form has `fields` in place of that one, and its cursor may be anywhere. A 3270's keyboard
     * stays locked after each key until the next form is painted.
     */
    bool is_form;
    struct canvas_field *fields;
    size_t field_count;
    size_t field_capacity;
};

struct canvas canvas_new(unsigned rows, unsigned columns); /* blank */
void canvas_free(struct canvas *canvas);

/* One that does not lie within the canvas is left out. */
void canvas_add_field(struct canvas *canvas, struct canvas_field field);

/* Both clip at the edges, and return the column after the last. Rows and columns count from 0. */
unsigned canvas_text(struct canvas *canvas, unsigned row, unsigned column, unsigned style,
                     const char *text);
unsigned canvas_fill(struct canvas *canvas, unsigned row, unsigned column, unsigned style,
                     uint32_t character, unsigned count);
