/* Who takes or teaches which course, as the directory says. */
#pragma once

#include "server/site/directory.h"

enum {
    MOST_COURSES = 32, /* of one user */
};

/* Null if the user is not in that course. The name is in capitals. */
const struct membership *entry_membership(const struct directory_entry *entry, const char *course);

/* The entry that stands for the course, or null. */
const struct directory_entry *directory_course(const struct directory *directory, const char *name);

/* The next student of the course, from place `*next` of the directory on; null after the last. */
const struct directory_entry *directory_next_student(const struct directory *directory,
                                                     const char *course, size_t *next);

/* The word that follows PERSON. */
const char *person_fact_name(enum person_fact fact);
