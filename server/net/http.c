#include "server/net/http.h"

#include <ctype.h>
#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <openssl/ssl.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/cp.h"
#include "server/net/http_reply.h"
#include "server/net/http_trust.h"
#include "server/net/session.h"
#include "server/net/websocket.h"
#include "server/site/bans.h"

#define BAD_REQUEST "400 Bad Request"
#define FORBIDDEN "403 Forbidden"
#define NOT_HTTP "? this port speaks HTTP/1.1; open it in a browser"

enum {
    PIECE = 512,
};

struct http {
    struct connection *connection;
    struct endpoint peer; /* which may be a proxy */
    struct http_request request;
    struct buffer line; /* so far */
    size_t head_length; /* so far */
    unsigned requests;
    struct http_reply reply;
    bool upgraded;
};

static void await_request(struct http *http)
{
    unsigned most = http->connection->all->settings.login_seconds;
    http_request_clear(&http->request);
    http->head_length = 0;
    http->reply = (struct http_reply){.out = bufferevent_get_output(http->connection->socket)};
    if (!http->connection->closing)
        connection_set_deadline(http->connection,
                                (most < HTTP_PATIENCE_SECONDS ? most : HTTP_PATIENCE_SECONDS) *
                                    1000ULL);
}

static void refuse(struct http *http, const char *status, const char *fields, const char *text)
{
    http->reply.last = true;
    http_reply_text(&http->reply, status, fields, text);
    connection_hang_up(http->connection, NULL);
}

/* These are worth the operator's notice: an attack, or a setting that is missing. */
static void forbid(struct http *http, const char *text)
{
    connections_note_refusal(http->connection->all, &http->connection->from, text);
    refuse(http, FORBIDDEN, "", text);
}

static void open_line(struct http *http, const struct http_caller *caller)
{
    const struct http_request *request = &http->request;
    char accept[WEBSOCKET_ACCEPT_CAPACITY];
    if (request->has[HTTP_ORIGIN] &&
        !http_origin_is_ours(http_field(request, HTTP_ORIGIN), caller)) {
        forbid(http, "? a page of another site may not open a line; a proxy must pass Host on");
    } else if (request->is_old || http->reply.head_only ||
               !http_field_lists(request, HTTP_UPGRADE, "websocket") ||
               !http_field_lists(request, HTTP_CONNECTION, "upgrade") ||
               strcmp(http_field(request, HTTP_WEBSOCKET_VERSION), "13") != 0) {
        refuse(http, "426 Upgrade Required", "Upgrade: websocket\r\nSec-WebSocket-Version: 13\r\n",
               "? /line is a WebSocket, of version 13; a proxy must pass Upgrade on");
    } else if (!websocket_accept(http_field(request, HTTP_WEBSOCKET_KEY), accept)) {
        refuse(http, BAD_REQUEST, "", "? Sec-WebSocket-Key must be 16 bytes in base64");
    } else {
        evbuffer_add_printf(http->reply.out,
                            "HTTP/1.1 101 Switching Protocols\r\nUpgrade: websocket\r\n"
                            "Connection: Upgrade\r\nSec-WebSocket-Accept: %s\r\n\r\n",
                            accept);
        http->connection->encrypted = caller->encrypted;
        http->upgraded = true;
    }
}

/* Each request is judged afresh: a proxy brings many callers on one connection, and bans change. */
static bool admit(struct http *http, struct http_caller *caller)
{
    struct connection *connection = http->connection;
    const struct connections *all = connection->all;
    SSL *tls = bufferevent_openssl_get_ssl(connection->socket);
    const char *refusal = NULL;
    *caller = (struct http_caller){.from = http->peer, .encrypted = tls != NULL};
    if (!http_find_caller(&all->settings, &http->request, caller))
        refuse(http, BAD_REQUEST, "", "? the proxy's X-Forwarded-For must end with an address");
    else if ((refusal = connection_move(connection, &caller->from)))
        connection_hang_up(connection, refusal);
    else if (!http_host_is_sound(caller->host))
        refuse(http, BAD_REQUEST, "", "? the request must have one Host");
    else if (!http_host_is_ours(caller->host, all->settings.web_hosts, all->web_listen,
                                tls ? SSL_get_certificate(tls) : NULL))
        forbid(http, phrase_of("? this site is not %.60s; if it is, add that name to web_hosts",
                               caller->host)
                         .text);
    return !connection->closing;
}

static bool has_body(const struct http_request *request)
{
    return request->has[HTTP_TRANSFER_ENCODING] ||
           (request->has[HTTP_CONTENT_LENGTH] &&
            strcmp(http_field(request, HTTP_CONTENT_LENGTH), "0") != 0);
}

static void answer(struct http *http)
{
    const struct http_request *request = &http->request;
    const char *method = buffer_text(&request->method);
    struct http_caller caller;
    http->reply.head_only = strcmp(method, "HEAD") == 0;
    if (!admit(http, &caller))
        return;
    http->reply.host = caller.host;
    http->reply.last = request->is_old || http_field_lists(request, HTTP_CONNECTION, "close") ||
                       ++http->requests >= HTTP_MOST_REQUESTS;
    if (!http->reply.head_only && strcmp(method, "GET") != 0) {
        refuse(http, "405 Method Not Allowed", "Allow: GET, HEAD\r\n", "? use GET or HEAD");
    } else if (has_body(request)) {
        refuse(http, BAD_REQUEST, "", "? a request takes no body");
    } else if (strcmp(buffer_text(&request->path), "/line") == 0) {
        open_line(http, &caller);
    } else {
        http_reply_file(&http->reply, request);
        if (http->reply.last)
            connection_hang_up(http->connection, NULL);
    }
}

static void take_line(struct http *http)
{
    struct buffer *line = &http->line;
    size_t length = line->length - 1;
    length -= length > 0 && line->data[length - 1] == '\r';
    enum http_progress progress = http_request_take(&http->request, buffer_text(line), length);
    buffer_free(line);
    if (progress == HTTP_MALFORMED) {
        refuse(http, BAD_REQUEST, "", NOT_HTTP);
    } else if (progress == HTTP_WHOLE) {
        answer(http);
        await_request(http);
    }
}

/* The next request waits until the last reply has gone, so that replies cannot pile up. */
static bool take_piece(void *speaker)
{
    struct http *http = speaker;
    if (connection_unsent(http->connection) > 0)
        return false;
    struct evbuffer *input = connection_input(http->connection);
    size_t length = evbuffer_get_length(input) < PIECE ? evbuffer_get_length(input) : PIECE;
    const uint8_t *bytes = memory_checked(evbuffer_pullup(input, (ssize_t)length));
    const uint8_t *end = memchr(bytes, '\n', length);
    if (end)
        length = (size_t)(end - bytes) + 1;
    buffer_add(&http->line, bytes, length);
    evbuffer_drain(input, length);
    http->head_length += length;
    if (http->head_length > HTTP_LONGEST_HEAD)
        refuse(http, "431 Request Header Fields Too Large", "",
               "? the request is too long; clear the browser's cookies for this address");
    else if (!isprint(http->line.data[0]) && !isspace(http->line.data[0])) /* TLS, or telnet */
        refuse(http, BAD_REQUEST, "", NOT_HTTP);
    else if (end)
        take_line(http);
    return !http->connection->closing && !http->upgraded;
}

static void update(void *speaker)
{
    struct http *http = speaker;
    struct connection *connection = http->connection;
    struct payer *former = payer_switch(ledger_strangers(connection->all->cp->ledger));
    connection_take_turn(connection, take_piece, NULL);
    payer_switch(former);
    if (http->upgraded)
        connection_upgrade(connection, &session_protocol);
    else if (connection->input_ended && connection_untaken(connection) == 0)
        connection_hang_up(connection, NULL);
}

/* What has come already is still answered. */
static void input_ended(void *speaker)
{
    struct http *http = speaker;
    connection_wake(http->connection);
}

static void expired(void *speaker)
{
    struct http *http = speaker;
    if (http->head_length > 0)
        refuse(http, "408 Request Timeout", "", "? the request took too long; try again");
    else
        connection_hang_up(http->connection, NULL);
}

/* A browser keeps a connection for later, and would take a message there for its next reply. */
static void finish(void *speaker, const char *message)
{
    struct http *http = speaker;
    http->reply.last = true;
    if (message && (http->requests == 0 || http->head_length > 0))
        http_reply_text(&http->reply,
                        strcmp(message, BAN_REFUSAL) == 0 ? FORBIDDEN : "503 Service Unavailable",
                        "", message);
}

static void *open_http(struct connection *connection)
{
    struct http *http = memory_new(1, sizeof *http);
    http->connection = connection;
    http->peer = connection->from;
    await_request(http);
    return http;
}

static void free_http(void *speaker)
{
    struct http *http = speaker;
    http_request_clear(&http->request);
    buffer_free(&http->line);
    memory_free(http);
}

const struct protocol http_protocol = {
    .open = open_http,
    .update = update,
    .input_ended = input_ended,
    .expired = expired,
    .finish = finish,
    .free = free_http,
    .needs_tls =
        HTTP_LAST_WORDS(BAD_REQUEST) "? this port needs TLS; write https:// in the address",
};
