/* Sessions on a pair of sockets, which can claim any address and be looked into. */
#include <arpa/inet.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "server/net/net.h"
#include "server/net/session.h"
#include "t/support/inside.h"
#include "t/support/suite.h"

#define XTERM "\xFF\xFB\x18\xFF\xFA\x18\x00XTERM\xFF\xF0\xFF\xFD\x01\xFF\xFD\x03"

struct door {
    struct inside inside;
    struct connections all;
    struct buffer heard;
};

static void open_door(struct door *door)
{
    *door = (struct door){0};
    inside_prepare(&door->inside, "USER TESTER SESAME\n");
    inside_log_in(&door->inside);
    door->all.base = door->inside.base;
    door->all.cp = door->inside.cp;
    door->all.settings = *door->inside.cp->settings;
    connections_start(&door->all);
}

static void close_door(struct door *door)
{
    connections_end(&door->all);
    inside_close(&door->inside);
    buffer_free(&door->heard);
}

static struct endpoint endpoint_named(const char *host)
{
    struct endpoint endpoint = {0};
    ck_assert_int_eq(inet_pton(AF_INET6, host, &endpoint.host), 1);
    return endpoint;
}

static int call(struct door *door, const char *host, const char *bytes, size_t length)
{
    int ends[2];
    ck_assert_int_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends), 0);
    ck_assert_int_eq(write(ends[1], bytes, length), (ssize_t)length);
    struct endpoint from = endpoint_named(host);
    connection_open(&door->all, &session_protocol, ends[0], &from, NULL, NULL);
    return ends[1];
}

static void await(struct door *door, int line, const char *text)
{
    while (!memmem(buffer_text(&door->heard), door->heard.length, text, strlen(text))) {
        event_base_loop(door->all.base, EVLOOP_ONCE);
        char bytes[4096];
        for (ssize_t got; (got = read(line, bytes, sizeof bytes)) > 0;)
            buffer_add(&door->heard, bytes, (size_t)got);
    }
}

static const struct {
    const char *host;
    bool clear_passwords;
    bool asked;
} callers[] = {
    {"::ffff:192.0.2.7", true, true},
    {"::ffff:192.0.2.7", false, false},
    {"2001:db8::7", false, false},
    {"::ffff:127.0.0.1", false, true},
    {"::1", false, true},
};

START_TEST(a_setting_refuses_passwords_in_the_clear_from_beyond_loopback)
{
    static const char typed[] = "login other\nhelp\n";
    struct door door;
    open_door(&door);
    door.all.settings.clear_passwords = callers[_i].clear_passwords;
    int line = call(&door, callers[_i].host, typed, sizeof typed - 1);
    await(&door, line, callers[_i].asked ? "ENTER PASSWORD:" : "this list");
    const char *heard = buffer_text(&door.heard);
    ck_assert(!strstr(heard, "ONLINE\r\n? this site takes no password") == callers[_i].asked);
    ck_assert(!strstr(heard, "ENTER PASSWORD:") != callers[_i].asked);
    close(line);
    close_door(&door);
}
END_TEST

START_TEST(listening_in_the_clear_beyond_loopback_calls_for_a_warning)
{
    struct settings settings = settings_default();
    struct endpoint everywhere = endpoint_named("::ffff:0.0.0.0");
    struct endpoint loopback = endpoint_named("::ffff:127.0.0.1");
    ck_assert_ptr_null(net_advice_in_the_clear(&loopback, &settings));
    ck_assert_ptr_nonnull(strstr(net_advice_in_the_clear(&everywhere, &settings), "--tls-listen"));
    settings.clear_passwords = false;
    ck_assert_ptr_nonnull(strstr(net_advice_in_the_clear(&everywhere, &settings), "refused"));
}
END_TEST

static bool keep_place(void *kept, const struct net_place *place, struct error *error)
{
    (void)error;
    *(struct net_place *)kept = *place;
    return true;
}

static const struct {
    const char *web_listen;
    const char *bound;
    unsigned port;
    bool tls;
} web_places[] = {
    {"127.0.0.1:80", "::ffff:127.0.0.1", 80, false},
    {"[::1]", "::1", 6780, false},
    {"0.0.0.0:443", "::ffff:0.0.0.0", 443, true},
    {"[::]:6780", "::", 6780, true},
    {"espion.example", "::ffff:192.0.2.7", 6780, true},
    {"https://localhost:8443/", "::ffff:127.0.0.1", 8443, true},
    {"http://192.0.2.7:80", "::ffff:192.0.2.7", 80, false},
};

START_TEST(browsers_beyond_loopback_get_tls_unless_the_address_says_otherwise)
{
    struct net_places places = {.clear = "", .tls = "", .web = web_places[_i].web_listen};
    struct net_place place;
    struct error error;
    ck_assert(net_each_place(&places, keep_place, &place, &error));
    struct endpoint bound = endpoint_named(web_places[_i].bound);
    ck_assert_uint_eq(place.address.port, web_places[_i].port);
    ck_assert(net_place_has_tls(&place, &bound) == web_places[_i].tls);
}
END_TEST

START_TEST(nobody_logs_in_while_machines_are_saved_for_a_shutdown)
{
    static const char typed[] = "login tester\nSESAME\n";
    struct door door;
    open_door(&door);
    cp_shut_down(door.inside.cp);
    int line = call(&door, "::1", typed, sizeof typed - 1);
    await(&door, line, "? the service is stopping");
    close(line);
    close_door(&door);
}
END_TEST

START_TEST(an_ipv6_network_counts_as_one_address)
{
    struct settings settings = settings_default();
    settings.most_anonymous_per_address = 1;
    struct endpoint first = endpoint_named("2001:db8::1");
    struct endpoint neighbour = endpoint_named("2001:db8::ffff:2");
    struct endpoint stranger = endpoint_named("2001:db8:0:1::1");
    struct lobby lobby = {0};
    lobby_enter(&lobby, &first);
    ck_assert_ptr_nonnull(lobby_refusal(&lobby, &settings, &neighbour));
    ck_assert_ptr_null(lobby_refusal(&lobby, &settings, &stranger));
    lobby_leave(&lobby, &first);
    ck_assert_ptr_null(lobby.origins);
}
END_TEST

START_TEST(unread_echoes_are_packed_together)
{
    struct door door;
    open_door(&door);
    int line = call(&door, "::1", XTERM, sizeof XTERM - 1);
    struct connection *connection = TAILQ_FIRST(&door.all.open);
    struct evbuffer *unsent = bufferevent_get_output(connection->socket);
    while (evbuffer_get_length(unsent) < 4096) {
        ck_assert_int_eq(write(line, "x\b", 2), 2);
        event_base_loop(door.all.base, EVLOOP_NONBLOCK);
    }
    ck_assert_int_lt(evbuffer_peek(unsent, -1, NULL, NULL, 0), 10);
    close(line);
    close_door(&door);
}
END_TEST

START_TEST(a_flood_waits_while_others_are_served)
{
    struct buffer flood = {0};
    buffer_add_text(&flood, "\xFF\xFC\x18");
    buffer_fill(&flood, 'x', 1000);
    buffer_add_byte(&flood, '\r');
    for (int count = 0; count < 1000; count++)
        buffer_add_text(&flood, "\033[A");
    struct door door;
    open_door(&door);
    int flooder = call(&door, "::1", buffer_text(&flood), flood.length);
    event_base_loop(door.all.base, EVLOOP_ONCE);
    int other = call(&door, "::1", "help\n", strlen("help\n"));
    await(&door, other, "this list");
    ck_assert_uint_gt(connection_untaken(TAILQ_FIRST(&door.all.open)), 0);
    close(other);
    close(flooder);
    buffer_free(&flood);
    close_door(&door);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_setting_refuses_passwords_in_the_clear_from_beyond_loopback, 0,
                        COUNT_OF(callers));
    tcase_add_test(tests, listening_in_the_clear_beyond_loopback_calls_for_a_warning);
    tcase_add_loop_test(tests, browsers_beyond_loopback_get_tls_unless_the_address_says_otherwise,
                        0, COUNT_OF(web_places));
    tcase_add_test(tests, nobody_logs_in_while_machines_are_saved_for_a_shutdown);
    tcase_add_test(tests, an_ipv6_network_counts_as_one_address);
    tcase_add_test(tests, unread_echoes_are_packed_together);
    tcase_add_test(tests, a_flood_waits_while_others_are_served);
}
