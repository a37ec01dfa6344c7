/*
 * A course file: a program, perhaps wrapped in the job control of OS, DOS or ASSIST, and perhaps
 * followed by its data.
 */
#pragma once

#include "emu/base/codepage.h"

struct job {
    struct buffer source;
    struct buffer data;
    unsigned first_line;    /* the number that the source's first line has in the file */
    bool has_control;       /* without it, the file is a bare source */
    bool has_data;          /* though it may be empty */
    struct buffer data_set; /* the name, if the data were left in a data set */
};

/* Like text_decode, but it also takes EBCDIC card images. */
bool job_decode(const void *bytes, size_t length, const struct codepage *codepage,
                struct buffer *text, struct error *error);

/* Refuses decoded text that is often handed in for a source, but is none. */
bool job_check(const struct buffer *text, struct error *error);

/* Splits decoded text. A file with no job control is all source. */
struct job job_split(const struct buffer *text);
void job_free(struct job *job);
