/*
 * Inside server/net: HTTP on a connection. It serves the built-in page, and turns a request for
 * /line into a telnet session inside a WebSocket. It takes no request body, sets no cookie and
 * knows no user. All of this runs on the event loop.
 */
#pragma once

#include "server/net/connection.h"

/* The start of a reply on a bare socket, whose text ends where the connection does. */
#define HTTP_LAST_WORDS(status)                                                                    \
    "HTTP/1.1 " status "\r\nContent-Type: text/plain\r\nConnection: close\r\n\r\n"

enum {
    HTTP_PATIENCE_SECONDS = 15, /* for each request, unless login_seconds is less */
    HTTP_MOST_REQUESTS = 500,   /* on one connection */
};

extern const struct protocol http_protocol;
