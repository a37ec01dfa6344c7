/* A list of students, as spreadsheets and learning platforms save it. */
#pragma once

#include "server/site/course/people.h"

enum {
    ROSTER_MOST_BYTES = 4 << 20,
    ROSTER_MOST_STUDENTS = 2000,
    ROSTER_LONGEST_FACT = 120, /* bytes */
};

struct student {
    char *person[PERSON_FACTS]; /* each may be null. The name has the given name first */
    char wish[NAME_CAPACITY];   /* the user's name that suits them, unless it is taken */
    bool has_own_wish;          /* it stands in the roster just so */
    unsigned line;
};

struct roster {
    struct student *students; /* each person once */
    size_t count;
    size_t capacity;
    struct buffer notes; /* lines about what was passed over or assumed */
};

/* `encoding` is a name for iconv, or null to tell it from the content. Free it in any case. */
bool roster_parse(const void *bytes, size_t length, const char *encoding, struct roster *roster,
                  struct error *error);
void roster_free(struct roster *roster);
