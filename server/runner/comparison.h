/*
 * Compares a program's output, as it comes, with what is expected. Blanks at the end of a line,
 * empty lines at the end of all, and form feeds do not count.
 */
#pragma once

#include "emu/base/buffer.h"
#include "emu/base/reader.h"

struct comparison {
    struct reader rest; /* of what is expected */
    unsigned line;      /* the latest that was compared */
    bool differs;

    /* Once it differs: the two lines, and whether one side had none left. */
    struct buffer wanted;
    struct buffer got;
    bool wanted_none;
    bool got_none;
};

/* `expected` is decoded text (emu/media/text.h), and outlasts the comparison. */
struct comparison comparison_begin(const struct buffer *expected);
void comparison_feed(struct comparison *self, const char *text, size_t length);
void comparison_end(struct comparison *self);
void comparison_free(struct comparison *self);

/* Of one that differs: in one line, and in several that show the place. */
void comparison_reason(const struct comparison *self, struct buffer *out);
void comparison_show(const struct comparison *self, struct buffer *out);
