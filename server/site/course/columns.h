/* Which columns of a roster hold what: told by their headings, or else by what is in them. */
#pragma once

#include "server/site/course/csv.h"

enum column_kind {
    COLUMN_OTHER,
    COLUMN_FULL_NAME,
    COLUMN_GIVEN_NAME,
    COLUMN_FAMILY_NAME,
    COLUMN_ID,
    COLUMN_LOGIN,
    COLUMN_EMAIL,
    COLUMN_ROLE,
    COLUMN_STATUS,
    COLUMN_KINDS
};

struct columns {
    size_t place[COLUMN_KINDS]; /* the first column is 1; 0 if there is none of that kind */
    size_t first_row;           /* of the students */
    size_t width;
    unsigned headings; /* how many were understood */
};

struct columns columns_find(const struct csv *table);

/* Empty if the row has no such cell. */
const char *columns_cell(const struct columns *columns, const struct csv_row *row,
                         enum column_kind kind);

/* As at the top of each page of a report. */
bool columns_repeat_headings(const struct columns *columns, const struct csv_row *row);
