/*
 * The lines that are being edited, in Latin-1 and without trailing blanks, and the changes that
 * UNDO takes back. Lines count from 1. Line 0 and the one after the last stand for the top and the
 * end of the file: they have a prefix area, and no text.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    PREFIX_WIDTH = 5,
    LONGEST_LINE = 255,
    LINE_OVERHEAD = 1,         /* bytes that a line takes beside its text, when it is stored */
    MOST_UNDO_BYTES = 1 << 20, /* beyond the latest change, which is always kept */
};

/* A line's text as a value, padded with blanks. */
struct row {
    unsigned length;
    uint8_t text[LONGEST_LINE + 1];
};

struct line {
    uint8_t *text;
    uint8_t length;
    uint8_t error;    /* the number of the assembler's first message about it, or 0 */
    bool is_excluded; /* from the screen; any change shows it again */
    enum origin {
        ORIGIN_OLD,
        ORIGIN_ADDED,   /* it was added empty, and has not been typed on since */
        ORIGIN_OFFERED, /* likewise, but unasked: it goes unless it is used */
    } origin;
    char prefix[PREFIX_WIDTH + 1];
};

struct text {
    unsigned count;
    size_t bytes;     /* that the lines take when they are stored */
    uint64_t version; /* counts the changes */

    /* Two numbers that stay with their lines while others come and go. */
    unsigned top;
    unsigned current;

    /* The rest is text.c's own. The array has a gap where the latest change was. */
    struct line *lines;
    size_t capacity;
    size_t gap;
    struct step *steps;
    size_t step_count;
    size_t step_capacity;
    size_t done;
    size_t saved_at;
    size_t undo_bytes;
    bool group_begins;
};

struct text text_new(void);
void text_free(struct text *text);

/* Valid until the next change. */
struct line *text_line(const struct text *text, unsigned number);
struct row text_row(const struct text *text, unsigned number);

struct row row_of(const void *bytes, size_t length);
void row_trim(struct row *row); /* sets its length from its text */

/* The caller has seen that there is room. The new line gets that number. */
void text_insert(struct text *text, unsigned number, const struct row *row);
void text_append(struct text *text, const struct row *row); /* while loading: it is no change */
void text_replace(struct text *text, unsigned number, const struct row *row);
void text_delete(struct text *text, unsigned number);

/* The changes from here on are undone together. */
void text_begin_group(struct text *text);
void text_continue_group(struct text *text); /* takes that back */

/* Each returns the number of a line that it changed, or 0 if there was nothing to do. */
unsigned text_undo(struct text *text);
unsigned text_redo(struct text *text);

bool text_is_saved(const struct text *text);
void text_set_saved(struct text *text, bool saved);
