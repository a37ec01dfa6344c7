/* Inside term/: a canvas and its input fields, sent to a 3270 as the change from what it shows. */
#pragma once

#include "emu/base/reader.h"
#include "term/face.h"

enum {
    MOST_INPUT_FIELDS = 3,
};

/* It takes up one more cell on either side. */
struct input_field {
    unsigned address;
    unsigned width;
    bool hidden;
    const char *text; /* replaces what the user has typed; null leaves that alone */
};

struct form {
    const struct canvas *canvas; /* of the terminal's size */
    struct input_field fields[MOST_INPUT_FIELDS];
    unsigned field_count;
    unsigned cursor; /* it is moved only if a field's text is replaced, or all is drawn anew */
    bool unlock;     /* the keyboard */
};

/* All zero at first. */
struct painter {
    struct position *shown;
};

void painter_paint(struct painter *painter, struct face *face, const struct form *form);

/*
 * Compares the answer to a Read Buffer with what was painted, and fills `typed` as in struct key.
 * The next form overwrites all that differs. False if the record is no such answer.
 */
bool painter_compare(struct painter *painter, const struct face *face, struct reader record,
                     uint8_t *typed);

/* Has the next form drawn anew on an erased screen, and frees what the painter holds. */
void painter_forget(struct painter *painter);
