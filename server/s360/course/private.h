/* What SUBMIT and CHECK share: private to server/s360/course. */
#pragma once

#include "server/cp/course/member.h"
#include "server/cp/function.h"
#include "server/runner/marking.h"

enum {
    ERRAND_MOST_WORDS = 32,
};

/* The call's context. It holds nothing whose release could block. */
struct errand {
    struct call *call;
    int64_t time;
    char words[ERRAND_MOST_WORDS][NAME_CAPACITY];
    size_t word_count;
    char course[NAME_CAPACITY];
    char name[NAME_CAPACITY];

    struct member member;
    struct assignment assignment;
    struct bundle work;
    struct marker marker;
    struct course_disk disk; /* only while assembling */
    struct buffer said;      /* kept out of the reply, which a new start of computing forgets */

    /* CHECK's. */
    size_t next_file; /* of the cases */
    struct buffer case_name;
    struct sitting *sitting;
    size_t passed;
    uint64_t spent; /* nanoseconds of CPU time */
    bool stopped;
};

/*
 * Takes the operands, reads the files and the assignment in a chore, and then calls `gathered`; the
 * call's result tells whether that went well. With no operand it lists the assignments.
 */
void errand_start(struct call *call, call_step *gathered);

/* While computing: as sitting_begin, with the macros of the student's disk and the course's. */
struct sitting *errand_build(struct errand *errand, const struct bundle *cases, const char *name);
void errand_drop_sitting(struct errand *errand);
