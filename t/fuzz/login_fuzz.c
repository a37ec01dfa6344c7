/*
 * A stranger's bytes through a real session: telnet, the dialogue before login, DIAL and file
 * transfers. A user with lines to dial is logged in meanwhile, and must be none the worse.
 */
#include <event2/event.h>
#include <string.h>
#include <unistd.h>

#include "server/cp/terminal/dialogue.h"
#include "server/net/session.h"
#include "t/fuzz/fuzz.h"
#include "t/support/stranger.h"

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
    stranger_call(&(struct stranger){directory, "", &session_protocol, converse}, data, size);
    return 0;
}
