/* From the host's folders to what a marker is given. These calls block. */
#pragma once

#include "server/runner/marking.h"

enum {
    MARK_MOST_BYTES = 64 << 20, /* of the cases, of the course's files, or of one student's */
};

/* Every NAME.expected, NAME.data and NAME.DDNAME.dd. It fails if there is no case, or one is
 * faulty. */
bool mark_read_cases(const char *folder, unsigned code_page, struct bundle *cases,
                     struct error *error);

/* Every file of the folder but what a case expects. */
bool mark_read_common(const char *folder, struct bundle *files, struct error *error);

/*
 * One student's work, with its main program first: all the files of a folder; or else a file, with
 * the macros and data beside it if `alone` is set and no other program lies there. Symbolic links
 * within a folder are not followed.
 */
bool mark_read_work(const char *path, bool alone, struct bundle *work, struct error *error);

/* Whether two paths lead to one file or folder. */
bool paths_meet(const char *one, const char *other);

/* The caller frees it. */
char *path_folder(const char *path);
