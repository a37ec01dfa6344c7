/*
 * Inside server/net: one connection, from accept to close, whatever is spoken on it. This is its
 * socket and TLS, its place in the lobby, its deadline and its turns at input. A `struct protocol`
 * does the talking: telnet (session.h) or HTTP (http.h). All of this runs on the event loop.
 */
#pragma once

#include <openssl/types.h>
#include <stdint.h>
#include <sys/queue.h>

#include "server/net/lobby.h"
#include "server/site/settings.h"

enum {
    CONNECTIONS_MOST_CLOSING = 256,
};

struct connection;
struct evbuffer;

/* Each is given the connection's `speaker`. Those that are marked may be null. */
struct protocol {
    /* Makes the speaker. TLS may still have to be set up. */
    void *(*open)(struct connection *connection);

    void (*start)(void *speaker);  /* the connection is ready; may be null */
    void (*update)(void *speaker); /* after connection_wake: take input, and send output */
    void (*input_ended)(void *speaker);
    void (*expired)(void *speaker); /* the deadline has passed: hang up */

    /* The connection starts to close. `part` always comes, and `finish` unless it is cut off. */
    void (*part)(void *speaker); /* may be null */
    void (*finish)(void *speaker, const char *message);
    void (*free)(void *speaker);

    const char *needs_tls; /* the last words to a client that spoke in the clear */
};

/* Connections that wait for another turn at input. */
struct input_queue {
    TAILQ_HEAD(, connection) connections;
    struct event *serving;
};

/* What all connections share. */
struct connections {
    struct event_base *base;
    struct cp *cp;
    struct settings settings;
    char device[8];                         /* as in net_setup, or empty */
    char web_listen[SETTING_TEXT_CAPACITY]; /* as it was at the start */
    struct lobby lobby;
    TAILQ_HEAD(, connection) open;
    TAILQ_HEAD(, connection) closing; /* the oldest first */
    size_t closing_count;
    struct input_queue busy_users;
    struct input_queue busy_strangers;
    struct event *emptied; /* if set, it is made active when the last connection has gone */
    time_t refusal_logged_at;
    uint64_t refusals;
};

struct connection {
    struct connections *all;
    TAILQ_ENTRY(connection) link;
    struct input_queue *queue; /* null unless it waits in one */
    TAILQ_ENTRY(connection) in_queue;
    const struct protocol *protocol;
    void *speaker;
    struct endpoint from; /* behind a proxy, the caller's real address */
    struct bufferevent *socket;
    struct websocket *frames; /* null unless the stream is carried in WebSocket frames */

    struct event *updating; /* made active by whatever may have changed something */
    struct event *deadline; /* to log in, or to be gone */

    size_t unsent_at_deadline; /* when it was last set, while closing */
    bool encrypted;            /* between the caller and us, or the caller and our proxy */
    bool ready;                /* TLS, if any, is set up */
    bool anonymous;
    bool input_ended;
    bool full;   /* so much input is untaken that the socket is not read */
    bool failed; /* output could not be queued */
    bool closing;
    bool shut; /* our end of the stream has been sent */
};

/* The caller sets `base`, `cp` and `settings`, and leaves the lists zero. */
void connections_start(struct connections *all);
void connections_end(struct connections *all); /* closes what is left, at once */

/* Counts a caller who is turned away, and logs at most one a minute. */
void connections_note_refusal(struct connections *all, const struct endpoint *from,
                              const char *refusal);

/* Why a newcomer from there may not stay: a ban or a limit. Null if there is no reason. */
const char *connections_refusal(struct connections *all, const struct endpoint *from);

/* When the lobby is full, hangs up on a caller from a busier address. False if it did not. */
bool connections_make_room(struct connections *all, const struct endpoint *from, bool is_scarce);

/* Takes the socket. `tls` may be null. Given a refusal, the protocol only says that and closes. */
void connection_open(struct connections *all, const struct protocol *protocol, int socket,
                     const struct endpoint *from, SSL_CTX *tls, const char *refusal);

/* Frees the speaker, and goes on with another protocol, inside WebSocket frames. */
void connection_upgrade(struct connection *connection, const struct protocol *protocol);

/* Admits an anonymous connection afresh, as from that address. Returns null, or a refusal. */
const char *connection_move(struct connection *connection, const struct endpoint *from);

/* Sends what is left and then the message, which may be null. */
void connection_hang_up(struct connection *connection, const char *message);

/* Closes at once. Not for use within a call of the protocol. */
void connection_destroy(struct connection *connection);

/* For a bare socket that is about to be closed. */
void connection_say_last_line(int socket, const char *line);

/* Has the loop call `update`. */
void connection_wake(struct connection *connection);

/* An anonymous connection is counted in the lobby, and has `login_seconds` to live. */
void connection_set_anonymous(struct connection *connection, bool anonymous);
void connection_set_deadline(struct connection *connection, uint64_t milliseconds); /* 0: none */

/* Takes so many bytes from the front of `out`. */
void connection_send(struct connection *connection, struct evbuffer *out, size_t length);
size_t connection_unsent(const struct connection *connection);

/* For any timer of the loop. Zero stops it. */
void timer_set(struct event *timer, uint64_t milliseconds);

/* Input, in connection_input.c. */

struct evbuffer *connection_input(const struct connection *connection);
size_t connection_untaken(const struct connection *connection);

/* Takes a piece of input. False if there is no more to take for now. */
typedef bool piece_taker(void *speaker);

/* Takes pieces for one turn, calls `rest`, and joins a queue if the turn was too short. */
void connection_take_turn(struct connection *connection, piece_taker *take,
                          void (*rest)(void *speaker));
void connection_discard_input(struct connection *connection);
void connection_leave_queue(struct connection *connection);
void input_queue_init(struct input_queue *queue, struct event_base *base);
