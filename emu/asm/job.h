/*
 * A course file: a program, perhaps wrapped in the job control of OS, DOS or ASSIST, and perhaps
 * followed by its data.
 */
#pragma once

#include "emu/asm/jcl.h"
#include "emu/base/codepage.h"

struct job {
    struct buffer source;
    struct buffer data;
    unsigned first_line;    /* the number that the source's first line has in the file */
    bool has_control;       /* without it, the file is a bare source */
    bool has_data;          /* though it may be empty */
    struct buffer data_set; /* the name, if the data were left in a data set */
    char sysparm[JCL_SYSPARM + 1];
    struct buffer copied; /* the source's own data sets, a line for each; see job_copied */
};

/* Characters from Unicode's private use, which decoded text may hold. */
enum {
    JOB_PUNCHED = 0x10FE00,              /* plus a Latin-1 code that is meant as it stands */
    JOB_ELLIPSIS_OR_NEW_LINE = 0x10FF00, /* byte 85, which Windows and Latin-1 read differently */
};

static inline bool job_is_punched(uint32_t character)
{
    return character - JOB_PUNCHED <= UINT8_MAX;
}

/* Like text_decode, but it also takes card images, and keeps control codes (decode.c). */
bool job_decode(const void *bytes, size_t length, const struct codepage *codepage,
                struct buffer *text, struct error *error);

/* Refuses decoded text that is often handed in for a source, but is none. */
bool job_check(const struct buffer *text, struct error *error);

/*
 * Takes the first source and the first cards out of decoded text. A file with no job control is
 * all source. A data set that is part of the source becomes a COPY of its member or last qualifier.
 */
struct job job_split(const struct buffer *text);

/* The same for a file's content. It is empty if that cannot be decoded. */
struct job job_of_file(const struct buffer *content, const struct codepage *codepage);
void job_free(struct job *job);

/* For a library: true, with the data set's name, if that member stands for one. */
bool job_copied(const struct job *job, const char *member, char name[JCL_DATA_SET + 1]);

/* Appends a job that has one step's source, on the lines where it was, and nothing else. */
void job_of_step(const struct jcl_step *step, struct buffer *text);

/* Appends in-stream data as plain text. */
void job_add_data(const struct jcl_dd *dd, struct buffer *data);
