/* What `espion handout`, `assign`, `collect` and `submit` ask of a service, and its reply. */
#pragma once

#include "server/site/course/assignment.h"

enum {
    COURSE_REQUEST_MOST_BYTES = 8 << 20,
};

/* The numbers are part of the protocol. */
enum course_verb {
    COURSE_LIST_HANDOUTS,
    COURSE_HAND_OUT,        /* files */
    COURSE_HAND_TO_READERS, /* files */
    COURSE_WITHDRAW,        /* the names of files */
    COURSE_LIST_ASSIGNMENTS,
    COURSE_ASSIGN, /* terms, changes */
    COURSE_EXTEND, /* student, terms.due */
    COURSE_CANCEL,
    COURSE_ROLL,   /* on_time; see struct course_reply */
    COURSE_FETCH,  /* student, number or on_time */
    COURSE_SUBMIT, /* files */
    COURSE_LIST_RECEIPTS,
    COURSE_VERBS
};

/* Which of an assignment's terms are given. */
enum course_change {
    CHANGE_DUE = 1 << 0,
    CHANGE_CLOSING = 1 << 1,
    CHANGE_CASES = 1 << 2, /* and the rules */
    CHANGE_NO_LATE_WORK = 1 << 3,
};

/* The names are in capitals. The course's may be empty, if the user has only one. */
struct course_request {
    enum course_verb verb;
    char course[NAME_CAPACITY];
    char assignment[NAME_CAPACITY];
    char student[NAME_CAPACITY];
    uint32_t number; /* 0 for the latest */
    bool on_time;    /* late work is passed over */
    unsigned changes;
    struct assignment terms;
    struct bundle files;
};

/* A roll has a file named for each who has handed in: empty, unless all their work is passed over.
 */
struct course_reply {
    struct buffer text; /* lines to show */
    struct bundle files;
};

/* What is loaded starts as all zero, and is freed even if the state is damaged. */
void course_request_state(struct state *state, struct course_request *request);
void course_request_free(struct course_request *request);
void course_reply_state(struct state *state, struct course_reply *reply);
void course_reply_free(struct course_reply *reply);
