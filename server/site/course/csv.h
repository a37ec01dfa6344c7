/* Tables as spreadsheets read and write them. */
#pragma once

#include "emu/base/buffer.h"

struct csv_row {
    char **cells; /* without quotes or outer blanks, and with one blank for any inner spacing */
    size_t count;
    unsigned line;
};

struct csv {
    struct csv_row *rows; /* none of them is blank */
    size_t count;
    size_t capacity;
};

/*
 * The text is UTF-8 whose lines end in "\n". With a separator of 0, each line is one cell. It fails
 * on a quote that is never closed. Free the table in any case.
 */
bool csv_parse(const char *text, char separator, struct csv *table, struct error *error);
void csv_free(struct csv *table);

/* Appends a cell, and then `end`. A spreadsheet shows the cell as text, and never as a formula. */
void csv_add_cell(struct buffer *out, const char *text, char end);
