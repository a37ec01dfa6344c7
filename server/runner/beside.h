/*
 * The files that a source or its job names. They are sought beside the source, and then in each
 * folder of the options; a name never leads anywhere else. These calls block.
 */
#pragma once

#include "server/runner/build.h"

struct found_file {
    struct buffer path;
    struct buffer content;
};

enum beside_kind {
    BESIDE_MEMBER,  /* a macro, or text for COPY */
    BESIDE_TEXT,    /* the same as NAME.txt, which is sought in the folders alone */
    BESIDE_PROGRAM, /* a source or an object deck */
    BESIDE_DATA,
    BESIDE_DD_FILE, /* the same, but it must have an ending */
};

/*
 * For the data set A.B(M), it tries the files A.B(M), A.B/M, B/M and M; for A.B, the files A.B and
 * B. Each may be in capitals or in small letters, and may have an ending that suits the kind.
 */
bool beside_find(const struct build_options *options, const char *source, const char *name,
                 enum beside_kind kind, struct found_file *file);
void found_file_free(struct found_file *file);
