/*
 * A stranger's bytes through a real session: telnet, the dialogue before login, DIAL and file
 * transfers. A user with lines to dial is logged in meanwhile, and must be none the worse.
 */
#include <event2/event.h>
#include <string.h>
#include <unistd.h>

#include "server/net/session.h"
#include "t/fuzz/fuzz.h"
#include "t/support/inside.h"

enum {
    PIECE = 16,
    MOST_PIECES = 128,
};

static const char directory[] = "USER TESTER SESAME 64K 64K G\n"
                                " SPECIAL 020 3270\n"
                                " SPECIAL 030 2703 IBM\n"
                                "USER OTHER SESAME 64K 64K G\n";

static const struct session *first_session(const struct connections *all)
{
    return TAILQ_EMPTY(&all->open) ? NULL : TAILQ_FIRST(&all->open)->speaker;
}

static bool is_busy(const struct connections *all)
{
    const struct session *session = first_session(all);
    const struct dialogue *dialogue = session ? session->dialogue : NULL;
    return dialogue &&
           (session->connection->queue || (dialogue->attempt && dialogue->typed.size > 0));
}

static void converse(struct connections *all, int line, const uint8_t *data, size_t size)
{
    for (size_t at = 0; at < size && at < PIECE * MOST_PIECES; at += PIECE) {
        send(line, data + at, size - at < PIECE ? size - at : PIECE, MSG_NOSIGNAL);
        event_base_loop(all->base, EVLOOP_NONBLOCK);
        while (is_busy(all))
            event_base_loop(all->base, EVLOOP_ONCE);
        char reply[4096];
        while (read(line, reply, sizeof reply) > 0)
            continue;
    }

    /* Nobody gets in without having typed the password's M, in some case and code. */
    const struct session *session = first_session(all);
    FUZZ_REQUIRE(!session || !session->dialogue || !session->dialogue->user ||
                 memchr(data, 'M', size) || memchr(data, 'm', size) || memchr(data, 0xD4, size) ||
                 memchr(data, 0x94, size));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct inside inside;
    inside_prepare(&inside, directory);
    inside_log_in(&inside);
    struct connections all = {
        .base = inside.base, .cp = inside.cp, .settings = *inside.cp->settings};
    connections_start(&all);
    int ends[2];
    FUZZ_REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0);
    connection_open(&all, &session_protocol, ends[0], &(struct endpoint){0}, NULL, NULL);

    converse(&all, ends[1], data, size);

    connections_end(&all);
    close(ends[1]);
    FUZZ_REQUIRE(all.lobby.connections == 0 && all.lobby.anonymous == 0);
    FUZZ_REQUIRE(!inside.dialogue || strstr(inside_type(&inside, "query storage"), "64K"));
    inside_close(&inside);
    return 0;
}
