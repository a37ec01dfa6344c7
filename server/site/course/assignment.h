/*
 * An assignment of a course: its deadline and its public cases (docs/formats/course.md). A course
 * keeps its files in the folder of the entry that stands for it. Calls that take the site's folder
 * block, and any thread may make them.
 */
#pragma once

#include "emu/base/phrase.h"
#include "server/site/course/bundle.h"
#include "server/site/directory.h"

enum {
    MOST_ASSIGNMENTS = 100, /* of one course */
    MOST_EXTENSIONS = 2000,
    MOST_CASE_BYTES = 1 << 20, /* the public cases of one assignment */
    RULE_WORD_CAPACITY = 16,
};

#define NEVER_DUE INT64_MAX

/* The teacher's time zone, as it will be at the deadline. */
struct zone {
    int32_t offset; /* seconds east of Greenwich */
    char name[RULE_WORD_CAPACITY];
};

/* The machine on which a program is tried, and its limits. */
struct marking_rules {
    char model[RULE_WORD_CAPACITY];
    char dialect[RULE_WORD_CAPACITY]; /* empty to let each source choose */
    uint64_t instructions;
    uint64_t lines;
    uint32_t seconds; /* of the host's processor; 0 for what the instructions may take */
    bool plain;       /* no carriage control */
};

struct extension {
    char student[NAME_CAPACITY];
    int64_t due;
};

/* Times are seconds since 1970, and each is the last second that counts. */
struct assignment {
    char course[NAME_CAPACITY];
    char name[NAME_CAPACITY];
    int64_t due;
    int64_t closes; /* late work is taken until then */
    struct zone zone;
    struct extension *extensions;
    size_t extension_count;
    struct marking_rules rules;
    struct bundle cases;
};

/* All but the two names, which are those of its folder and its file. */
void assignment_state(struct state *state, struct assignment *assignment);
void assignment_free(struct assignment *assignment);

/* Free the assignment in any case. */
bool assignment_load(const char *site, const char *course, const char *name,
                     struct assignment *assignment, struct error *error);
bool assignment_save(const char *site, struct assignment *assignment, struct error *error);
bool assignment_delete(const char *site, const struct assignment *assignment, struct error *error);
bool assignment_exists(const char *site, const char *course, const char *name);

/* Calls `visit` with the name of each, in order. */
typedef void assignment_visitor(void *context, const char *name);
size_t assignments_visit(const char *site, const char *course, assignment_visitor *visit,
                         void *context);

/* Takes the student's extensions out of all the course's assignments that can be read. */
bool assignments_forget_student(const char *site, const char *course, const char *student,
                                struct error *error);

/* False if the student had none. */
bool assignment_drop_extension(struct assignment *assignment, const char *student);

/* With that student's extension, if they have one. */
int64_t assignment_due(const struct assignment *assignment, const char *student);
int64_t assignment_closes(const struct assignment *assignment, const char *student);

/* "2027-03-14 23:59:59 CET" */
struct phrase zone_time(const struct zone *zone, int64_t time);

/* "on time", or "LATE by 2 h 5 min" */
struct phrase punctuality(int64_t time, int64_t due);

/* "due 2027-03-14 23:59:59 CET", and what becomes of late work. The student may be "". */
struct phrase assignment_terms(const struct assignment *assignment, const char *student);

/* Makes the folder, and returns a descriptor that locks it until it is closed; or -1. */
int course_lock_folder(const char *folder, struct error *error);

/* Words errno for a user, who is not to see the host's paths. Returns false. */
bool course_cannot_write(struct error *error);
