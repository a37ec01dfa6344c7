/*
 * The marks on a client's timeline: where the OBJET stopped, was interrupted, or wrote. They are
 * part of a coupling from marks_start on. Until then, and in the past, adding one does nothing.
 */
#pragma once

#include "server/spy/coupling.h"

enum {
    MOST_MARKS = 1024,
    MARK_TEXT_CAPACITY = 64,
};

enum mark_kind {
    MARK_STOP,
    MARK_INTERRUPTION,
    MARK_OUTPUT,
    MARK_KINDS,
};

struct mark {
    uint64_t position; /* a count of instructions */
    uint64_t count;    /* it stands for that many, of which it is the first */
    enum mark_kind kind;
    char text[MARK_TEXT_CAPACITY];
};

void marks_start(struct coupling *coupling);
void marks_destroy(struct coupling *coupling);

/* Each is at the present position. The text ends with its first line. */
void marks_add(struct coupling *coupling, enum mark_kind kind, const char *text);
void marks_add_interruption(struct coupling *coupling, unsigned class, uint16_t code);

/* Drops those after the position at which the OBJET stands: their future is discarded. */
void marks_cut(struct coupling *coupling);

/* In order. Some may be older than what is kept of the history. */
const struct mark *marks_list(const struct coupling *coupling, size_t *count);
