/*
 * What students have handed in (docs/formats/course.md). Each handing in is a file of its own that
 * is never changed. Calls that take the site's folder block, and any thread may make them.
 */
#pragma once

#include "server/site/course/assignment.h"

/* What `espion collect` adds to a student's folder. */
#define WORK_NOTE "handed-in.txt"

enum {
    WORK_MOST_BYTES = 512 << 10,
    WORK_MOST_FILES = 64,
    WORK_LONGEST_NAME = 64,
};

struct work {
    char student[NAME_CAPACITY];
    uint32_t number; /* from 1, for each student and assignment */
    int64_t time;    /* seconds since 1970 */
    struct bundle files;
};

/* True of a name that is harmless in a folder on any host. */
bool work_name_is_safe(const char *name);

/* Refuses too many files, too many bytes, and names that are unsafe or that come twice. */
bool work_check_files(const struct bundle *files, struct error *error);

/*
 * The caller sets all but the number. Once it returns true, the work survives any crash. To stay
 * within the quota it deletes earlier work for this assignment, but not the last that was on time.
 */
bool work_hand_in(const char *site, const struct assignment *assignment, struct work *work,
                  uint64_t quota, struct error *error);

/* The number of the student's latest work, or of the last that was on time; 0 if there is none. */
uint32_t work_latest(const char *site, const struct assignment *assignment, const char *student);
uint32_t work_last_on_time(const char *site, const struct assignment *assignment,
                           const char *student);

/* Free the files in any case. */
bool work_load(const char *site, const struct assignment *assignment, const char *student,
               uint32_t number, struct work *work, struct error *error);

/* "2-3FA29C41B7": the number, and a digest of who handed in what, and when. */
struct phrase work_receipt(const struct assignment *assignment, struct work *work);

/* Appends the receipt in full: a line that starts with RECEIPT, who and when, and the files. */
void work_describe(const struct assignment *assignment, struct work *work, const char *person,
                   struct buffer *out);

/* Deletes all that the user has handed in, and their extensions, in any course of the directory. */
bool work_erase_student(const char *site, const struct directory *directory, const char *student,
                        struct error *error);
