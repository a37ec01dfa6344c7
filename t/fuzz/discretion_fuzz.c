/* Any line, as onlookers are shown it: all of it or its beginning, and never what follows PASS=. */
#include <string.h>

#include "server/cp/terminal/discretion.h"
#include "t/fuzz/fuzz.h"

static void check(const char *line, const struct buffer *shown)
{
    const char *text = buffer_text(shown);
    const char *keyword = strcasestr(text, "PASS=");

    if (strcmp(line, text) != 0) {
        FUZZ_REQUIRE(shown->length >= 3 && strcmp(text + shown->length - 3, "...") == 0);
        FUZZ_REQUIRE(strncmp(line, text, shown->length - 3) == 0);
    }
    FUZZ_REQUIRE(!keyword || !keyword[5] || strcmp(keyword + 5, "...") == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buffer line = {0};
    struct buffer shown = {0};

    buffer_add(&line, data, size);
    for (int for_spy = 0; for_spy < 2; for_spy++) {
        discretion_add_input(&shown, buffer_text(&line), for_spy);
        check(buffer_text(&line), &shown);
        buffer_truncate(&shown, 0);
    }
    buffer_add_text(&shown, buffer_text(&line));
    discretion_cut_output(&shown);
    check(buffer_text(&line), &shown);
    buffer_free(&line);
    buffer_free(&shown);
    return 0;
}
