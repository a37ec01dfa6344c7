/*
 * A user as a member of courses, for the length of one request. It goes by the directory as it is
 * now, and not as it was at login. These calls block.
 */
#pragma once

#include "emu/media/cms/cms.h"
#include "server/site/course/work.h"
#include "server/site/site.h"

struct member {
    struct site *site;
    char *folder; /* the site's */
    struct directory *directory;
    const struct directory_entry *entry;
};

/* Fails for a user who is in no course. Close it in any case. */
bool member_open(struct member *member, struct site *site, const char *user, struct error *error);
void member_close(struct member *member);

/*
 * Loads the assignment that the user means: the one named, or else the one that is named like the
 * file `first`, or else the only one that is open. `course` and `name` may be empty. Free the
 * assignment in any case.
 */
bool member_choose(const struct member *member, const char *course, const char *name,
                   const char *first, struct assignment *assignment, struct error *error);

/* Hands the files in as of `time`, and appends the receipt. */
bool member_hand_in(const struct member *member, const struct assignment *assignment,
                    const struct bundle *files, int64_t time, struct buffer *out,
                    struct error *error);

/* Appends each assignment with its deadline, and the user's latest receipt. */
void member_list_receipts(const struct member *member, struct buffer *out);

struct course_disk {
    struct unit *unit;
    struct cms_disk cms;
};

/* Close it in any case. */
bool course_disk_open(struct course_disk *disk, const struct member *member, const char *course,
                      bool writes, struct error *error);
void course_disk_close(struct course_disk *disk);

/* "SUM ASSEMBLE" is "sum.asm" on a host, and "SUM TEXT" is "sum.obj". */
struct phrase course_host_name(const struct cms_name *id);
bool course_lab_name(const char *host_name, struct cms_name *id, struct error *error);

/* Appends a deck's cards, or else lines of text. */
void course_host_content(const struct cms_name *id, const struct cms_file *file,
                         const struct codepage *codepage, struct buffer *content);
