#include "server/net/session.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>

#include "emu/base/memory.h"
#include "server/cp/cp.h"

enum {
    PIECE = 64,
    CONGESTION = 16 * 1024,
    PACED_CONGESTION = 128,
    STRANGERS_BACKLOG_WHEN_SHORT = 8 * 1024, /* of memory */

    HALF_CLOSED_BUSY_MILLISECONDS = 10000,
    HALF_CLOSED_IDLE_MILLISECONDS = 1000,

    MICROSECONDS = 1000000,
    FASTEST_TICK_TENTHS = 1000, /* a paced line sends at most 100 times a second */
};

static struct timeval interval_of(uint64_t microseconds)
{
    return (struct timeval){(time_t)(microseconds / MICROSECONDS),
                            (suseconds_t)(microseconds % MICROSECONDS)};
}

static const struct settings *settings_of(const struct session *session)
{
    return &session->connection->all->settings;
}

/* Output. */

static size_t unsent(const struct session *session)
{
    return evbuffer_get_length(session->out) + connection_unsent(session->connection);
}

static size_t backlog(const struct session *session)
{
    return unsent(session) + (session->terminal ? terminal_backlog(session->terminal) : 0);
}

static bool is_paced(const struct session *session)
{
    if (!session->pacing || !session->terminal || session->connection->closing ||
        session->screen_owner || settings_of(session)->line_speed_tenths == 0)
        return false;
    const struct terminal_traits *traits = terminal_traits(session->terminal);
    return traits->kind == TERMINAL_TYPEWRITER && !traits->automatic;
}

bool session_congested(const struct session *session)
{
    /* The workbench may stand in for the terminal, which nobody then reads. */
    if (session->port.ops != &session_port_ops)
        return unsent(session) > CONGESTION;

    /* What waits behind a full screen must not hold up its owner, until there is much of it. */
    if (session->screen_owner)
        return unsent(session) > CONGESTION ||
               backlog(session) > settings_of(session)->output_backlog / 2;
    return backlog(session) > (is_paced(session) ? PACED_CONGESTION : CONGESTION);
}

bool session_has_room(struct session *session)
{
    uint64_t most = session->connection->anonymous ? SESSION_ANONYMOUS_BACKLOG
                                                   : settings_of(session)->output_backlog;
    if (session->connection->anonymous &&
        ledger_pressure(session->connection->all->cp->ledger) >= PRESSURE_TIGHT)
        most = STRANGERS_BACKLOG_WHEN_SHORT;
    session->overflowed =
        session->overflowed || session->connection->failed || backlog(session) > most;
    return !session->overflowed;
}

static unsigned characters_a_tick(const struct session *session)
{
    return 1 + (settings_of(session)->line_speed_tenths / FASTEST_TICK_TENTHS);
}

static void on_pace(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct session *session = context;
    size_t length = evbuffer_get_length(session->out);
    size_t most = characters_a_tick(session);
    if (length == 0)
        event_del(session->pacing);
    connection_send(session->connection, session->out, length < most ? length : most);
    connection_wake(session->connection);
}

void session_hurry(struct session *session)
{
    connection_send(session->connection, session->out, evbuffer_get_length(session->out));
}

static void send_output(struct session *session)
{
    if (!is_paced(session)) {
        session_hurry(session);
    } else if (evbuffer_get_length(session->out) > 0 && !evtimer_pending(session->pacing, NULL)) {
        struct timeval tick = interval_of(10ULL * MICROSECONDS * characters_a_tick(session) /
                                          settings_of(session)->line_speed_tenths);
        event_add(session->pacing, &tick);
    }
}

/* Input. */

static bool take_piece(void *speaker)
{
    struct session *session = speaker;
    struct evbuffer *input = connection_input(session->connection);
    size_t length = evbuffer_get_length(input) < PIECE ? evbuffer_get_length(input) : PIECE;
    size_t taken =
        terminal_receive(session->terminal, evbuffer_pullup(input, (ssize_t)length), length);
    evbuffer_drain(input, taken);
    return taken == length && !session->connection->closing;
}

static void paint(void *speaker)
{
    struct session *session = speaker;
    terminal_flush(session->terminal);
}

static bool owes_answer(const struct session *session)
{
    return connection_untaken(session->connection) > 0 ||
           (session->dialogue && dialogue_owes_answer(session->dialogue));
}

static void limit_half_closed(struct session *session)
{
    uint64_t patience = session->connection->anonymous
                            ? settings_of(session)->login_seconds * 1000ULL
                            : HALF_CLOSED_BUSY_MILLISECONDS;
    connection_set_deadline(session->connection,
                            owes_answer(session) ? patience : HALF_CLOSED_IDLE_MILLISECONDS);
}

static void update(void *speaker)
{
    struct session *session = speaker;
    struct payer *former =
        payer_switch(session->dialogue ? dialogue_payer(session->dialogue) : NULL);
    connection_take_turn(session->connection, take_piece, paint);
    if (session->port.half_closed && !session->connection->closing &&
        evbuffer_get_length(session->out) > 0)
        limit_half_closed(session);
    send_output(session);
    if (!session_has_room(session))
        connection_hang_up(session->connection, "? too much output was left unread; connect again");
    if (session->congested && session->dialogue && !session_congested(session)) {
        session->congested = false;
        dialogue_drained(session->dialogue);
    }
    payer_switch(former);
}

/* A script that is piped in ends long before it has been carried out. Its answers are sent. */
static void on_end_of_input(void *speaker)
{
    struct session *session = speaker;
    connection_take_turn(session->connection, take_piece, paint);
    session->port.half_closed = true;
    if (!session->connection->closing && owes_answer(session))
        limit_half_closed(session);
    else
        connection_hang_up(session->connection, NULL);
}

/* Its life. */

static void on_alarm(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct session *session = context;
    terminal_alarm(session->terminal);
    connection_wake(session->connection);
}

static void *open_session(struct connection *connection)
{
    struct connections *all = connection->all;
    struct session *session = memory_new(1, sizeof *session);
    *session = (struct session){
        .port = {.ops = &session_port_ops, .kind = "LINE"},
        .connection = connection,
        .out = memory_checked(evbuffer_new()),
        .alarm = memory_checked(evtimer_new(all->base, on_alarm, session)),
    };
    if (all->settings.line_speed_tenths > 0)
        session->pacing = memory_checked(event_new(all->base, -1, EV_PERSIST, on_pace, session));
    session->port.refuses_passwords = !connection->encrypted && !all->settings.clear_passwords &&
                                      !endpoint_is_loopback(&connection->from);
    session->port.for_operators =
        bufferevent_getfd(connection->socket) >= ledger_operator_floor(all->cp->ledger);
    endpoint_host_text(&connection->from, session->port.origin);
    return session;
}

static void start_terminal(void *speaker)
{
    struct session *session = speaker;
    const struct connections *all = session->connection->all;
    session->terminal = terminal_new(&(struct terminal_setup){
        .events = &session_terminal_events,
        .context = session,
        .out = session->out,
        .to_ebcdic = all->cp->codepage.to_ebcdic,
        .to_latin1 = all->cp->codepage.to_latin1,
        .longest_line = all->settings.line_length,
        .longest_record = all->settings.record_length,
    });
}

static void expired(void *speaker)
{
    struct session *session = speaker;
    connection_hang_up(session->connection, session->port.half_closed
                                                ? NULL
                                                : "? the time to log in is up; connect again");
}

static void part(void *speaker)
{
    session_drop_dialogue(speaker);
}

static void finish(void *speaker, const char *message)
{
    struct session *session = speaker;
    if (session->terminal)
        terminal_finish(session->terminal, message);
    else if (message)
        evbuffer_add_printf(session->out, "%s\r\n", message);
    session_hurry(session);
}

static void free_session(void *speaker)
{
    struct session *session = speaker;
    if (session->terminal)
        terminal_free(session->terminal);
    if (session->pacing)
        event_free(session->pacing);
    event_free(session->alarm);
    evbuffer_free(session->out);
    memory_free(session);
}

const struct protocol session_protocol = {
    .open = open_session,
    .start = start_terminal,
    .update = update,
    .input_ended = on_end_of_input,
    .expired = expired,
    .part = part,
    .finish = finish,
    .free = free_session,
    .needs_tls = "\r\n? this port needs TLS; with espion connect, send or receive, add --tls",
};
