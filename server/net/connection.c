#include "server/net/connection.h"

#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <event2/event.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "server/net/websocket.h"

enum {
    UNSENT_IN_KERNEL = 32 * 1024, /* more would only delay the answer to ATTN */
    KEEPALIVE_SECONDS = 300,
    LINGER_MILLISECONDS = 3000,
};

void timer_set(struct event *timer, uint64_t milliseconds)
{
    struct timeval interval = {(time_t)(milliseconds / 1000),
                               (suseconds_t)(milliseconds % 1000 * 1000)};
    event_del(timer);
    if (milliseconds > 0)
        event_add(timer, &interval);
}

void connection_set_deadline(struct connection *connection, uint64_t milliseconds)
{
    timer_set(connection->deadline, milliseconds);
}

void connection_wake(struct connection *connection)
{
    event_active(connection->updating, 0, 0);
}

void connection_set_anonymous(struct connection *connection, bool anonymous)
{
    struct connections *all = connection->all;
    if (connection->anonymous == anonymous)
        return;
    connection->anonymous = anonymous;
    if (anonymous)
        lobby_enter(&all->lobby, &connection->from);
    else
        lobby_leave(&all->lobby, &connection->from);
    if (!connection->input_ended)
        timer_set(connection->deadline, anonymous ? all->settings.login_seconds * 1000ULL : 0);
}

/* Output. */

size_t connection_unsent(const struct connection *connection)
{
    return evbuffer_get_length(bufferevent_get_output(connection->socket));
}

/* It is copied: a buffer that is moved keeps its kilobyte, even for one echoed character. */
static void send_bytes(void *context, const uint8_t *bytes, size_t length)
{
    struct connection *connection = context;
    ssize_t sent = 0;

    /* Most replies fit in the socket at once. A failure is met again by the bufferevent. */
    if (connection_unsent(connection) == 0 && !connection->closing &&
        !bufferevent_openssl_get_ssl(connection->socket))
        sent = send(bufferevent_getfd(connection->socket), bytes, length, MSG_NOSIGNAL);
    size_t done = sent > 0 ? (size_t)sent : 0;
    if (done < length && bufferevent_write(connection->socket, bytes + done, length - done) != 0)
        connection->failed = true;
}

void connection_send(struct connection *connection, struct evbuffer *out, size_t length)
{
    if (length == 0)
        return;
    const uint8_t *bytes = memory_checked(evbuffer_pullup(out, (ssize_t)length));
    if (connection->frames)
        websocket_send(connection->frames, bytes, length);
    else
        send_bytes(connection, bytes, length);
    evbuffer_drain(out, length);
}

/* Closing. */

static void begin_closing(struct connection *connection)
{
    struct connections *all = connection->all;
    connection->closing = true;
    connection_leave_queue(connection);
    if (connection->protocol->part)
        connection->protocol->part(connection->speaker);
    connection_set_anonymous(connection, false);
    all->lobby.connections--;
    TAILQ_REMOVE(&all->open, connection, link);
    TAILQ_INSERT_TAIL(&all->closing, connection, link);
    all->closing_count++;
}

void connection_hang_up(struct connection *connection, const char *message)
{
    if (connection->closing)
        return;
    begin_closing(connection);
    connection->protocol->finish(connection->speaker, message);
    if (connection->frames)
        websocket_close(connection->frames);
    connection->unsent_at_deadline = connection_unsent(connection);
    timer_set(connection->deadline, LINGER_MILLISECONDS);
    connection_wake(connection);
}

void connection_destroy(struct connection *connection)
{
    struct connections *all = connection->all;
    if (!connection->closing)
        begin_closing(connection);
    TAILQ_REMOVE(&all->closing, connection, link);
    all->closing_count--;
    connection->protocol->free(connection->speaker);
    websocket_free(connection->frames);
    event_free(connection->deadline);
    event_free(connection->updating);
    bufferevent_free(connection->socket);
    memory_free(connection);
    if (all->emptied && all->closing_count == 0 && TAILQ_EMPTY(&all->open))
        event_active(all->emptied, 0, 0);
}

/* Closing with input unread would reset the connection, and might lose our last words. */
void connection_say_last_line(int socket, const char *line)
{
    char unread[4096];
    recv(socket, unread, sizeof unread, MSG_DONTWAIT);
    dprintf(socket, "%s\r\n", line);
}

/* Likewise, but for as long as the client goes on sending. */
static void linger(struct connection *connection)
{
    connection_discard_input(connection);
    if (connection_unsent(connection) > 0)
        return;
    SSL *tls = bufferevent_openssl_get_ssl(connection->socket);
    if (!connection->shut && tls && SSL_is_init_finished(tls) && SSL_shutdown(tls) < 0)
        ERR_clear_error();
    if (!connection->shut)
        shutdown(bufferevent_getfd(connection->socket), SHUT_WR);
    connection->shut = true;
    if (connection->input_ended || connection->all->emptied)
        connection_destroy(connection);
}

/* A slow reader gets the last of the output for as long as it goes on reading. */
static bool is_still_reading(struct connection *connection)
{
    size_t before = connection->unsent_at_deadline;
    connection->unsent_at_deadline = connection_unsent(connection);
    return connection->unsent_at_deadline < before && !connection->all->emptied;
}

static void on_deadline(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct connection *connection = context;
    if (connection->closing && is_still_reading(connection))
        timer_set(connection->deadline, LINGER_MILLISECONDS);
    else if (connection->closing || !connection->ready)
        connection_destroy(connection);
    else
        connection->protocol->expired(connection->speaker);
}

/* Events. */

static void end_input(struct connection *connection)
{
    connection->input_ended = true;
    bufferevent_enable(connection->socket, EV_WRITE); /* over TLS, libevent has stopped that too */
    if (!connection->closing)
        connection->protocol->input_ended(connection->speaker);
    connection_wake(connection);
}

/* A WebSocket has no half-closed state: once its client has done, nobody reads what we send. */
static void unframe(struct connection *connection)
{
    if (connection->frames && !connection->closing &&
        !websocket_receive(connection->frames, bufferevent_get_input(connection->socket)))
        connection_hang_up(connection, NULL);
}

static void on_update(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct connection *connection = context;
    unframe(connection);
    if (connection->ready && !connection->closing)
        connection->protocol->update(connection->speaker);
    if (connection->closing)
        linger(connection);
}

static void on_traffic(struct bufferevent *socket, void *context)
{
    (void)socket;
    connection_wake(context);
}

/* Whether a handshake failed because what came was no TLS record at all. */
static bool spoke_in_the_clear(struct bufferevent *socket)
{
    for (unsigned long code; (code = bufferevent_get_openssl_error(socket)) != 0;) {
        if (ERR_GET_REASON(code) == SSL_R_WRONG_VERSION_NUMBER ||
            ERR_GET_REASON(code) == SSL_R_HTTP_REQUEST)
            return true;
    }
    return false;
}

static void start(struct connection *connection)
{
    connection->ready = true;
    if (connection->protocol->start)
        connection->protocol->start(connection->speaker);
    connection_wake(connection);
}

static void on_event(struct bufferevent *socket, short what, void *context)
{
    struct connection *connection = context;
    if (what & BEV_EVENT_CONNECTED) {
        if (!connection->closing)
            start(connection);
    } else if (what & BEV_EVENT_EOF && connection->ready && !connection->frames) {
        end_input(connection);
    } else {
        if (!connection->ready && spoke_in_the_clear(socket))
            connection_say_last_line(bufferevent_getfd(socket), connection->protocol->needs_tls);
        ERR_clear_error();
        connection_destroy(connection);
    }
}

static void tune(int socket)
{
    static const int options[][3] = {
        {IPPROTO_TCP, TCP_NODELAY, 1}, {IPPROTO_TCP, TCP_NOTSENT_LOWAT, UNSENT_IN_KERNEL},
        {SOL_SOCKET, SO_KEEPALIVE, 1}, {IPPROTO_TCP, TCP_KEEPIDLE, KEEPALIVE_SECONDS},
        {SOL_SOCKET, SO_OOBINLINE, 1}, /* or else a Synch would lose a byte of its IAC DM */
    };
    for (size_t at = 0; at < COUNT_OF(options); at++)
        setsockopt(socket, options[at][0], options[at][1], &options[at][2], sizeof(int));
}

static struct bufferevent *wrap(struct event_base *base, int socket, SSL_CTX *tls)
{
    if (!tls)
        return bufferevent_socket_new(base, socket, BEV_OPT_CLOSE_ON_FREE);
    SSL *connection = SSL_new(tls);
    if (!connection)
        return NULL;
    struct bufferevent *wrapped = bufferevent_openssl_socket_new(
        base, socket, connection, BUFFEREVENT_SSL_ACCEPTING, BEV_OPT_CLOSE_ON_FREE);
    if (wrapped)
        bufferevent_openssl_set_allow_dirty_shutdown(wrapped, 1);
    return wrapped;
}

void connection_open(struct connections *all, const struct protocol *protocol, int socket,
                     const struct endpoint *from, SSL_CTX *tls, const char *refusal)
{
    if (all->closing_count >= CONNECTIONS_MOST_CLOSING)
        connection_destroy(TAILQ_FIRST(&all->closing));
    tune(socket);
    struct bufferevent *wrapped = wrap(all->base, socket, tls);
    if (!wrapped) {
        close(socket);
        return;
    }
    struct connection *connection = memory_new(1, sizeof *connection);
    *connection = (struct connection){
        .all = all,
        .protocol = protocol,
        .from = *from,
        .socket = wrapped,
        .updating = memory_checked(evtimer_new(all->base, on_update, connection)),
        .deadline = memory_checked(evtimer_new(all->base, on_deadline, connection)),
        .encrypted = tls != NULL,
    };
    bufferevent_setcb(wrapped, on_traffic, on_traffic, on_event, connection);
    TAILQ_INSERT_TAIL(&all->open, connection, link);
    all->lobby.connections++;
    connection_set_anonymous(connection, true);
    connection->speaker = protocol->open(connection);

    if (bufferevent_enable(wrapped, EV_READ) != 0)
        connection_destroy(connection);
    else if (refusal)
        connection_hang_up(connection, refusal);
    else if (!tls)
        start(connection);
}

void connection_upgrade(struct connection *connection, const struct protocol *protocol)
{
    connection->protocol->free(connection->speaker);
    connection->frames = websocket_new(connection->all->base, send_bytes, connection);
    connection->protocol = protocol;
    connection->speaker = protocol->open(connection);
    timer_set(connection->deadline, connection->all->settings.login_seconds * 1000ULL);
    start(connection);
}

void connections_start(struct connections *all)
{
    TAILQ_INIT(&all->open);
    TAILQ_INIT(&all->closing);
    input_queue_init(&all->busy_users, all->base);
    input_queue_init(&all->busy_strangers, all->base);
}

void connections_end(struct connections *all)
{
    while (!TAILQ_EMPTY(&all->open))
        begin_closing(TAILQ_FIRST(&all->open));
    for (struct connection *connection = TAILQ_FIRST(&all->closing), *next; connection;
         connection = next) {
        next = TAILQ_NEXT(connection, link);
        connection_destroy(connection);
    }
    if (all->emptied)
        event_free(all->emptied);
    event_free(all->busy_users.serving);
    event_free(all->busy_strangers.serving);
}
