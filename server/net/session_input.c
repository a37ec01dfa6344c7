/*
 * A session's input. It is taken in turns, so that a flood delays only those who flood: a session
 * that outstays its turn joins a queue, and the loop serves one from each queue in every round.
 */
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>

#include "emu/base/memory.h"
#include "server/host/threads.h"
#include "server/net/session.h"

enum {
    MOST_UNTAKEN = 16 * 1024,
    PIECE = 64,
    TURN_NANOSECONDS = 1000000,
    ANONYMOUS_TURN_NANOSECONDS = 100000,
};

void session_leave_queue(struct session *session)
{
    if (session->queue)
        TAILQ_REMOVE(&session->queue->sessions, session, in_queue);
    session->queue = NULL;
}

/* A timer, since an event that is merely made active would run before any socket is polled. */
static void serve_next_round(struct input_queue *queue)
{
    if (!TAILQ_EMPTY(&queue->sessions))
        event_add(queue->serving, &(struct timeval){0});
}

static void on_turn(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct input_queue *queue = context;
    struct session *session = TAILQ_FIRST(&queue->sessions);
    if (!session)
        return;
    session_leave_queue(session);
    session_wake(session);
    serve_next_round(queue);
}

void input_queue_init(struct input_queue *queue, struct event_base *base)
{
    TAILQ_INIT(&queue->sessions);
    queue->serving = memory_checked(evtimer_new(base, on_turn, queue));
}

static void join_queue(struct session *session)
{
    struct sessions *sessions = session->sessions;
    struct input_queue *queue =
        session->anonymous ? &sessions->busy_strangers : &sessions->busy_users;
    session->queue = queue;
    TAILQ_INSERT_TAIL(&queue->sessions, session, in_queue);
    if (!evtimer_pending(queue->serving, NULL))
        serve_next_round(queue);
}

size_t session_untaken(const struct session *session)
{
    return evbuffer_get_length(bufferevent_get_input(session->socket));
}

/* False if the terminal takes no more for now. */
static bool take_piece(struct session *session)
{
    struct evbuffer *input = bufferevent_get_input(session->socket);
    size_t length = session_untaken(session) < PIECE ? session_untaken(session) : PIECE;
    size_t taken =
        terminal_receive(session->terminal, evbuffer_pullup(input, (ssize_t)length), length);
    evbuffer_drain(input, taken);
    return taken == length && !session->closing;
}

/* A read watermark would not do: libevent calls back without end while input stays above it. */
static void regulate(struct session *session)
{
    bool full = session_untaken(session) >= MOST_UNTAKEN;
    if (full != session->full && !session->port.half_closed)
        (full ? bufferevent_disable : bufferevent_enable)(session->socket, EV_READ);
    session->full = full;
}

void session_take_input(struct session *session)
{
    uint64_t end =
        host_now() + (session->anonymous ? ANONYMOUS_TURN_NANOSECONDS : TURN_NANOSECONDS);
    bool going = !session->queue && session_untaken(session) > 0 && take_piece(session);
    while (going && session_untaken(session) > 0 && host_now() < end)
        going = take_piece(session);
    terminal_flush(session->terminal);
    if (going && !session->closing && host_now() >= end)
        join_queue(session);
    regulate(session);
}

void session_discard_input(struct session *session)
{
    evbuffer_drain(bufferevent_get_input(session->socket), session_untaken(session));
    regulate(session);
}
