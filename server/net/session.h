/*
 * Inside server/net: telnet on a connection, be that a socket of its own or a browser's WebSocket.
 * session.c moves bytes between the connection and the terminal, and session_port.c joins the
 * terminal to CP. All of this runs on the event loop.
 */
#pragma once

#include "server/cp/terminal/port.h"
#include "server/net/connection.h"
#include "term/terminal.h"

enum {
    SESSION_ANONYMOUS_BACKLOG = 64 * 1024,
};

struct session {
    struct port port; /* first, so that a port is its session */
    struct connection *connection;
    struct evbuffer *out;      /* from the terminal, on its way to the connection */
    struct terminal *terminal; /* null until TLS is set up */
    struct dialogue *dialogue; /* null until the kind of terminal is known, and when closing */

    struct event *alarm;  /* the terminal's */
    struct event *pacing; /* null at full speed */

    const struct port_screen_owner *screen_owner;
    void *screen_context;
    const struct port_relay_owner *relay_owner;
    void *relay_context;

    bool congested; /* the dialogue was told so, and waits */
    bool overflowed;
};

/* Its speaker is a session. */
extern const struct protocol session_protocol;

/* False if so much output waits that the line is about to be closed. */
bool session_has_room(struct session *session);
bool session_congested(const struct session *session);

/* Sends at once what a paced line has yet to type. */
void session_hurry(struct session *session);

/* Tells the owners of the screen and the relay, and the dialogue, that the line has gone. */
void session_drop_dialogue(struct session *session);

extern const struct port_ops session_port_ops;
extern const struct terminal_events session_terminal_events;
