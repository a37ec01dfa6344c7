/* Messages on the workbench's channel, parted by form feeds, from a user who is in LAB. */
#include <string.h>

#include "server/cp/terminal/channel.h"
#include "t/fuzz/fuzz.h"
#include "t/support/inside.h"

enum {
    MOST_MESSAGES = 12,
};

static const char directory[] = "USER TESTER SESAME 256K 1M G\n"
                                " IPL LAB\n"
                                " CONSOLE 009 1052\n"
                                " SPOOL 00C 2540 READER\n"
                                " SPOOL 00E 1403\n"
                                " MDISK 191 2314 1 1 VOL MR\n";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct inside inside;
    inside_prepare(&inside, directory);
    inside_log_in(&inside);
    const uint8_t *end = data + size;
    for (int count = 0; count < MOST_MESSAGES && data < end && inside.dialogue; count++) {
        const uint8_t *next = memchr(data, '\f', (size_t)(end - data));
        struct buffer message = {0};
        buffer_add(&message, data, (size_t)((next ? next : end) - data));
        dialogue_message(inside.dialogue, CHANNEL_FILES, (const uint8_t *)buffer_text(&message),
                         message.length);
        buffer_free(&message);
        dialogue_message(inside.dialogue, CHANNEL_FILES, (const uint8_t *)"GIVE", strlen("GIVE"));
        inside_type_impatiently(&inside, "#CP QUERY TIME");
        data = next ? next + 1 : end;
    }
    inside_close(&inside);
    return 0;
}
