/* The part of `espion adduser` that enrols a roster, or puts a user in a course. */
#pragma once

#include "server/site/amendment.h"

struct roster_call {
    const char *path;     /* null for none; "-" for standard input */
    const char *encoding; /* may be null */
    char course[NAME_CAPACITY];
    char teacher[NAME_CAPACITY];
    char student[NAME_CAPACITY];
    const char *csv; /* where a copy of the table goes; may be null */
    bool dry_run;
};

/* `machine` gives the classes, storage and model of new users. Returns the exit status. */
int roster_enrol(const char *site, const struct roster_call *call, const struct new_user *machine);
