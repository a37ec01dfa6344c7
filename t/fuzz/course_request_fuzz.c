/* Any bytes as a course's request, which holds an assignment: one that is sound is written back. */
#include "server/site/course/request.h"
#include "server/site/course/work.h"
#include "t/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct course_request request = {0};
    struct state in = state_loading(data, size);
    course_request_state(&in, &request);
    if (state_sound(&in)) {
        struct buffer again = {0};
        struct state out = state_saving(&again);
        course_request_state(&out, &request);
        FUZZ_REQUIRE(state_sound(&out) && again.length <= size);
        FUZZ_REQUIRE(*assignment_terms(&request.terms, request.student).text);
        (void)work_check_files(&request.files, &(struct error){0});
        buffer_free(&again);
    }
    course_request_free(&request);
    return 0;
}
