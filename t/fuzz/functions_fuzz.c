/* Lines typed by a user of every class, who has a disk, a tape drive and the spool. */
#include <string.h>

#include "emu/base/memory.h"
#include "t/fuzz/fuzz.h"
#include "t/support/inside.h"

enum {
    MOST_LINES = 24,
};

static const char directory[] = "USER TESTER SESAME 64K 1M ABCG\n"
                                " CONSOLE 009 1052\n"
                                " SPOOL 00C 2540 READER\n"
                                " SPOOL 00D 2540 PUNCH\n"
                                " SPOOL 00E 1403\n"
                                " MDISK 191 2314 1 1 VOL MR\n"
                                " TAPE 181\n"
                                "USER OTHER SESAME\n"
                                " MDISK 191 2314 2 1 VOL MR ALL WRITE\n";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct inside inside;
    inside_prepare(&inside, directory);
    inside_log_in(&inside);
    struct buffer text = {0};
    buffer_add(&text, data, size);
    char *rest = (char *)text.data;
    const char *line;
    for (int count = 0; count < MOST_LINES && (line = strsep(&rest, "\n")); count++) {
        inside_type_impatiently(&inside, line);
        FUZZ_REQUIRE(!strchr(buffer_text(&inside.shown), '\033'));
    }
    buffer_free(&text);
    inside_close(&inside);
    return 0;
}
