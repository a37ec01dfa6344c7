/* The replies that http.c gives, with the fields that every one of them has. Any thread. */
#pragma once

#include "server/net/http_request.h"

struct evbuffer;

struct http_reply {
    struct evbuffer *out;
    const char *host; /* sound and ours, or null if that is not known */
    bool head_only;
    bool last; /* on its connection */
};

/* A line of plain text. `fields` are further ones, each with its line end. */
void http_reply_text(const struct http_reply *reply, const char *status, const char *fields,
                     const char *text);

/* The built-in file that the request names, or else word that there is none. */
void http_reply_file(const struct http_reply *reply, const struct http_request *request);
