/* A file as the bytes that IND$FILE sends, and back. */
#pragma once

#include "server/s360/lab/indfile/command.h"

enum {
    INDFILE_MOST_BYTES = 13 << 20, /* a little more than a file can hold */
    INDFILE_MEMORY_FACTOR = 4,     /* how many copies of them an upload may need */
};

/* How the client's text is coded. */
struct indfile_code {
    const struct codepage *codepage; /* the site's, which the client is taken to use too */

    /*
     * The x3270 family expects IBM's fixed table in the host, and bends its text so that this gives
     * the right EBCDIC. Other clients send their text as it is.
     */
    bool is_bent;

    /* Its brackets are those of code page 037 proper. An upload that has any sets this. */
    bool brackets_of_037;
};

void indfile_encode(const struct indfile_command *command, const struct indfile_code *code,
                    const struct cms_file *file, struct buffer *bytes);

/* `file` is empty, or the one to append to. The caller frees it in any case. */
bool indfile_decode(const struct indfile_command *command, struct indfile_code *code,
                    struct buffer *bytes, struct cms_file *file, struct error *error);
