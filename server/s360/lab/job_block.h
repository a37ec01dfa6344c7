/* The block that LAB's ASSEMBLE, RUN and DEBUG give with their DIAGNOSE, and the items in it. */
#pragma once

#include "server/s360/lab/files.h"

/* The words of the block at Rx. */
enum job_word {
    JOB_ITEMS,
    JOB_ITEMS_END,
    JOB_TOP,
    JOB_WANTS_DECK,
    JOB_PASSED,
    JOB_RESULT_END,
    JOB_MORE,
    JOB_SEVERITY,
    JOB_PSW,
    JOB_ARGUMENTS,
    JOB_EXIT,
    JOB_WORDS,
};

uint32_t job_get(const struct hypercall *request, enum job_word word);
void job_set(const struct hypercall *request, enum job_word word, size_t value);

/* For a chore. False if the block is wrong; the DIAGNOSE has then been ended by an exception. */
bool job_take_files(const struct hypercall *request, struct lab_files *files);

/* As lab_files_assemble, and the data sets that a job concatenates to its source are found. */
bool job_assemble(const struct hypercall *request, struct lab_files *files,
                  const struct lab_file *source, bool wants_listing, struct asm_result *result);
