/* Making users of a roster's students, and a course of them. These calls block. */
#pragma once

#include "server/site/amendment.h"
#include "server/site/course/roster.h"
#include "server/site/passwords.h"

struct enrolled {
    char name[NAME_CAPACITY];
    char password[RANDOM_PASSWORD_CAPACITY]; /* empty for one who was a user already */
    const char *title;                       /* lasts as long as the roster */
    bool joins;                              /* they were not in the course before */
};

struct enrolment {
    struct amendment *amendment;
    struct new_user machine; /* the classes, storage and model that new users get */
    const char *course;      /* in capitals; or null */
};

/* Adds the course, unless it is there. Comes first. */
bool enrolment_open_course(const struct enrolment *enrolment, struct error *error);

/* Puts the user whom `user->name` names in the course. One who is new gets a random password. */
bool enrolment_add_member(const struct enrolment *enrolment, struct enrolled *user, bool teaches,
                          struct error *error);

/* Fills in one of `users` for each student. Those who have been enrolled before keep their user. */
bool enrolment_add_roster(const struct enrolment *enrolment, const struct roster *roster,
                          struct enrolled *users, struct error *error);
