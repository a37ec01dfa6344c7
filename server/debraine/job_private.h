/* A program that ASA runs for `espion run`: the program's `own`. Private to server/debraine. */
#pragma once

#include "server/debraine/private.h"
#include "server/runner/program.h"

struct asa_job {
    struct debraine_files files;
    enum {
        JOB_LOADING,
        JOB_RUNNING,
        JOB_REFUSED,
    } phase;
    struct buffer refusal; /* what ASA has said while loading */

    /* The count of instructions at each card that was read, so that BACK takes reading back too. */
    uint64_t *reads;
    size_t read_count;
    size_t read_capacity;

    uint64_t lines;
    uint64_t line_limit;
    uint64_t instruction_limit;
    uint64_t charged; /* instructions that the host's services have counted as */
};

/* Makes the program the vm's overseer. */
void job_oversee(struct vm *vm, struct program *program);

/* With the machine at the program's first instruction. */
void job_start_limits(struct vm *vm);
