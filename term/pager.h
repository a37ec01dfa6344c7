/*
 * Inside term/: the output area of a 3270 console. Rows that the user has had time to read scroll
 * away by themselves; any others wait for the next page.
 */
#pragma once

#include <stddef.h>

#include "term/canvas.h"

enum {
    PAGER_KEPT_ROWS = 500, /* above the screen */
};

struct pager_row {
    char *text; /* Latin-1 */
    uint8_t style;
};

/* The caller sets the size, and leaves the rest zero. */
struct pager {
    unsigned height;
    unsigned width;

    struct pager_row *rows;
    size_t count;
    size_t capacity;
    bool open;   /* the last row is an unfinished line */
    size_t top;  /* the first row of the page */
    size_t read; /* the rows before this one may scroll away */
    size_t back; /* how far above the page the user is looking */
};

void pager_add(struct pager *pager, unsigned style, const char *text, size_t length);
void pager_end_line(struct pager *pager);

/* Replaces a row of the page with up to a row's width of Latin-1. */
void pager_put(struct pager *pager, unsigned row, const char *latin1);

/* The rows below the page. */
size_t pager_waiting(const struct pager *pager);

void pager_mark_read(struct pager *pager); /* all that is on the page */
void pager_next_page(struct pager *pager); /* which may be empty */
void pager_skip_to_end(struct pager *pager);
void pager_look_back(struct pager *pager);
void pager_look_forward(struct pager *pager);

/* Leaves nothing before that row, not even to look back at. */
void pager_forget(struct pager *pager, size_t first_kept);

/* Draws one row; returns the column after it. */
unsigned pager_draw_row(const struct pager *pager, size_t index, struct canvas *canvas,
                        unsigned row, unsigned column);

/* Draws the page, and the prompt after it if there is room. */
void pager_draw(const struct pager *pager, const char *prompt, struct canvas *canvas);

void pager_free(struct pager *pager);
