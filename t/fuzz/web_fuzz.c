/*
 * A stranger's bytes at the door for browsers: HTTP, a proxy's fields, WebSocket frames, and the
 * telnet and channels inside them. The stranger is a proxy that the settings name.
 */
#include <event2/event.h>
#include <string.h>
#include <unistd.h>

#include "server/net/http.h"
#include "server/net/session.h"
#include "t/fuzz/fuzz.h"
#include "t/support/inside.h"

enum {
    PIECE = 48,
    MOST_BYTES = 4096,
};

static const char directory[] = "USER TESTER SESAME 64K 64K G\n";

static void converse(struct connections *all, int line, const uint8_t *data, size_t size)
{
    for (size_t at = 0; at < size && at < MOST_BYTES; at += PIECE) {
        send(line, data + at, size - at < PIECE ? size - at : PIECE, MSG_NOSIGNAL);
        char reply[16384];
        do
            event_base_loop(all->base, EVLOOP_NONBLOCK);
        while (read(line, reply, sizeof reply) > 0);
    }
    const struct connection *connection = TAILQ_FIRST(&all->open);
    FUZZ_REQUIRE(!connection ||
                 (connection->protocol == &session_protocol) == !!connection->frames);
    FUZZ_REQUIRE(all->lobby.connections == (connection != NULL));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct inside inside;
    inside_prepare(&inside, directory);
    inside_log_in(&inside);
    struct connections all = {
        .base = inside.base, .cp = inside.cp, .settings = *inside.cp->settings};
    struct error error;
    FUZZ_REQUIRE(settings_set(&all.settings, "web_proxy", ":: 198.51.100.0/24", &error) &&
                 settings_set(&all.settings, "web_hosts", "a.example b.example", &error));
    connections_start(&all);
    int ends[2];
    FUZZ_REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    connection_open(&all, &http_protocol, ends[0], &(struct endpoint){0}, NULL, NULL);

    converse(&all, ends[1], data, size);

    connections_end(&all);
    close(ends[1]);
    FUZZ_REQUIRE(all.lobby.connections == 0 && all.lobby.anonymous == 0 && !all.lobby.origins);
    FUZZ_REQUIRE(!inside.dialogue || strstr(inside_type(&inside, "query storage"), "64K"));
    inside_close(&inside);
    return 0;
}
