#include "t/support/stranger.h"

#include <string.h>
#include <unistd.h>

#include "t/fuzz/fuzz.h"
#include "t/support/inside.h"

void stranger_call(const struct stranger *stranger, const uint8_t *data, size_t size)
{
    struct inside inside;
    inside_prepare_with(&inside, stranger->directory, stranger->settings);
    inside_log_in(&inside);
    struct connections all = {
        .base = inside.base, .cp = inside.cp, .settings = *inside.cp->settings};
    connections_start(&all);
    int ends[2];
    FUZZ_REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    connection_open(&all, stranger->protocol, ends[0], &(struct endpoint){0}, NULL, NULL);

    stranger->converse(&all, ends[1], data, size);

    connections_end(&all);
    close(ends[1]);
    FUZZ_REQUIRE(all.lobby.connections == 0 && all.lobby.anonymous == 0 && !all.lobby.origins);
    FUZZ_REQUIRE(!inside.dialogue || strstr(inside_type(&inside, "query storage"), "64K"));
    inside_close(&inside);
}
