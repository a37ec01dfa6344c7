/* The head of an HTTP/1 request (RFC 9112), as far as the door needs it. Any thread. */
#pragma once

#include "emu/base/buffer.h"

enum {
    HTTP_LONGEST_HEAD = 16 * 1024, /* other programs on the same host add their cookies to it */
};

/* Any other field is passed over. */
enum http_field {
    HTTP_ACCEPT_ENCODING,
    HTTP_CONNECTION,
    HTTP_CONTENT_LENGTH,
    HTTP_FORWARDED_FOR,
    HTTP_FORWARDED_HOST,
    HTTP_FORWARDED_PROTO,
    HTTP_HOST,
    HTTP_IF_NONE_MATCH,
    HTTP_ORIGIN,
    HTTP_TRANSFER_ENCODING,
    HTTP_UPGRADE,
    HTTP_WEBSOCKET_KEY,
    HTTP_WEBSOCKET_VERSION,
    HTTP_FIELD_COUNT,
};

/* All zero is one of which nothing has come yet. */
struct http_request {
    struct buffer method;
    struct buffer path; /* without the query */
    bool is_old;        /* HTTP/1.0 */
    bool has[HTTP_FIELD_COUNT];
    struct buffer fields[HTTP_FIELD_COUNT]; /* repeated ones are joined by commas */
};

enum http_progress {
    HTTP_MORE,
    HTTP_WHOLE,
    HTTP_MALFORMED,
};

/* Takes the next line, without its end. */
enum http_progress http_request_take(struct http_request *request, const char *line, size_t length);
void http_request_clear(struct http_request *request);

const char *http_field(const struct http_request *request, enum http_field field); /* or "" */

/* Whether a field's list has that item, in any case, and does not weigh it at zero. */
bool http_field_lists(const struct http_request *request, enum http_field field, const char *item);
