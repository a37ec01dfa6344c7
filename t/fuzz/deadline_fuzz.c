/* Any text as a deadline: one that is taken can be stored, and reads back as the same instant. */
#include "server/cli/deadline.h"
#include "t/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer text = {0};
    struct assignment assignment = {0};
    struct error error;
    buffer_add(&text, data, size);
    if (deadline_parse(buffer_text(&text), &assignment.due, &assignment.zone, &error)) {
        struct state state = state_saving(&text);
        assignment_state(&state, &assignment);
        FUZZ_REQUIRE(state_sound(&state));
        int64_t again = 0;
        struct phrase shown = zone_time(&(struct zone){0, "UTC"}, assignment.due);
        FUZZ_REQUIRE(!deadline_parse(shown.text, &again, &assignment.zone, &error) ||
                     again == assignment.due);
    }
    buffer_free(&text);
    return 0;
}
