/*
 * A connection's input. It is taken in turns, so that a flood delays only those who flood: a
 * connection that outstays its turn joins a queue, and the loop serves one from each queue in every
 * round.
 */
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>

#include "emu/base/memory.h"
#include "server/host/threads.h"
#include "server/net/connection.h"
#include "server/net/websocket.h"

enum {
    MOST_UNTAKEN = 16 * 1024,
    TURN_NANOSECONDS = 1000000,
    ANONYMOUS_TURN_NANOSECONDS = 100000,
};

void connection_leave_queue(struct connection *connection)
{
    if (connection->queue)
        TAILQ_REMOVE(&connection->queue->connections, connection, in_queue);
    connection->queue = NULL;
}

/* A timer, since an event that is merely made active would run before any socket is polled. */
static void serve_next_round(struct input_queue *queue)
{
    if (!TAILQ_EMPTY(&queue->connections))
        event_add(queue->serving, &(struct timeval){0});
}

static void on_turn(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct input_queue *queue = context;
    struct connection *connection = TAILQ_FIRST(&queue->connections);
    if (!connection)
        return;
    connection_leave_queue(connection);
    connection_wake(connection);
    serve_next_round(queue);
}

void input_queue_init(struct input_queue *queue, struct event_base *base)
{
    TAILQ_INIT(&queue->connections);
    queue->serving = memory_checked(evtimer_new(base, on_turn, queue));
}

static void join_queue(struct connection *connection)
{
    struct connections *all = connection->all;
    struct input_queue *queue = connection->anonymous ? &all->busy_strangers : &all->busy_users;
    connection->queue = queue;
    TAILQ_INSERT_TAIL(&queue->connections, connection, in_queue);
    if (!evtimer_pending(queue->serving, NULL))
        serve_next_round(queue);
}

struct evbuffer *connection_input(const struct connection *connection)
{
    return connection->frames ? websocket_input(connection->frames)
                              : bufferevent_get_input(connection->socket);
}

size_t connection_untaken(const struct connection *connection)
{
    return evbuffer_get_length(connection_input(connection));
}

/* A read watermark would not do: libevent calls back without end while input stays above it. */
static void regulate(struct connection *connection)
{
    bool full = connection_untaken(connection) >= MOST_UNTAKEN;
    if (full != connection->full && !connection->input_ended)
        (full ? bufferevent_disable : bufferevent_enable)(connection->socket, EV_READ);
    connection->full = full;
}

void connection_take_turn(struct connection *connection, piece_taker *take,
                          void (*rest)(void *speaker))
{
    uint64_t end =
        host_now() + (connection->anonymous ? ANONYMOUS_TURN_NANOSECONDS : TURN_NANOSECONDS);
    bool going =
        !connection->queue && connection_untaken(connection) > 0 && take(connection->speaker);
    while (going && connection_untaken(connection) > 0 && host_now() < end)
        going = take(connection->speaker);
    if (rest)
        rest(connection->speaker);
    if (going && !connection->closing && host_now() >= end)
        join_queue(connection);
    regulate(connection);
}

void connection_discard_input(struct connection *connection)
{
    struct evbuffer *raw = bufferevent_get_input(connection->socket);
    evbuffer_drain(raw, evbuffer_get_length(raw));
    evbuffer_drain(connection_input(connection), connection_untaken(connection));
    regulate(connection);
}
