/* A request of a teacher's, as it is carried out: private to server/cp/course. */
#pragma once

#include "server/cp/course/member.h"
#include "server/site/course/request.h"

struct business {
    struct member member;
    struct course_request *request; /* its course has been filled in */
    struct assignment assignment;   /* loaded, if the request needs one */
    struct course_reply *reply;
    struct error *error;
};

typedef bool business_step(struct business *self);

/* handouts.c */
business_step business_list_handouts, business_hand_out, business_hand_to_readers,
    business_withdraw;

/* assigning.c */
business_step business_list_assignments, business_assign, business_extend, business_cancel;

/* collecting.c */
business_step business_roll, business_fetch;

/* serve.c. Null, with the error set, unless the request's student is in the course. */
const struct directory_entry *business_student(const struct business *self);

/* For each student of the course. */
#define FOR_EACH_STUDENT(student, self)                                                            \
    for (size_t next_ = 0; ((student) = directory_next_student((self)->member.directory,           \
                                                               (self)->request->course, &next_));)
