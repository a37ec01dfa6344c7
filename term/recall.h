/* The lines last entered at a terminal. All zero is an empty list. */
#pragma once

enum {
    RECALL_DEPTH = 32,
};

struct recall {
    char *lines[RECALL_DEPTH]; /* the latest first */
    unsigned position;         /* how many steps back the user has gone */
};

void recall_add(struct recall *recall, const char *line);

/* One step back or forward. The empty line lies between the latest and the oldest. */
const char *recall_older(struct recall *recall);
const char *recall_newer(struct recall *recall);

void recall_free(struct recall *recall);
