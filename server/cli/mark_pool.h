/* Marks every program on every case, on all cores. */
#pragma once

#include <stdio.h>

#include "server/runner/marking.h"

struct candidate {
    const char *path;
    struct bundle work;
    struct verdict_on_case *verdicts; /* one for each case */

    /* The pool's own. */
    size_t judged;
    const struct verdict_on_case *unbuilt; /* it holds for the cases that are left */
};

struct examination {
    const struct marker *marker;
    const struct bundle *cases;
    char **names; /* of the cases */
    size_t case_count;
    struct candidate *candidates;
    size_t count;
    size_t threads;
    FILE *out; /* for the reports */
};

/*
 * Calls `report` on this thread for each candidate, in order, once all its verdicts are in, and
 * shows the progress on standard error meanwhile. One whose `unbuilt` is set is not run.
 */
typedef void candidate_reporter(const struct examination *examination,
                                const struct candidate *candidate);
void examination_hold(const struct examination *examination, candidate_reporter *report);
