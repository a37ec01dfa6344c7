/*
 * A stranger's bytes at the door for browsers: HTTP, a proxy's fields, WebSocket frames, and the
 * telnet and channels inside them. The stranger is a proxy that the settings name.
 */
#include <event2/event.h>
#include <unistd.h>

#include "server/net/http.h"
#include "server/net/session.h"
#include "t/fuzz/fuzz.h"
#include "t/support/stranger.h"

enum {
    PIECE = 48,
    MOST_BYTES = 4096,
};

static const char directory[] = "USER TESTER SESAME 64K 64K G\n";
static const char settings[] = "web_proxy = :: 198.51.100.0/24\n"
                               "web_hosts = a.example b.example\n";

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
    stranger_call(&(struct stranger){directory, settings, &http_protocol, converse}, data, size);
    return 0;
}
