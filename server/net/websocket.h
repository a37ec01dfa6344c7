/*
 * The server's end of a WebSocket (RFC 6455), as a stream of bytes: where one binary message ends
 * and the next begins means nothing. wslay does the framing. It belongs to the event loop.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct evbuffer;
struct event_base;
struct websocket;

enum {
    WEBSOCKET_ACCEPT_CAPACITY = 29,
    WEBSOCKET_PING_SECONDS = 50, /* proxies commonly drop a connection that is quiet for 60 */
};

/* Answers the Sec-WebSocket-Key of a handshake. False if that is not 16 bytes in base64. */
bool websocket_accept(const char *key, char accept[WEBSOCKET_ACCEPT_CAPACITY]);

/* Gets the frames that are to go to the client. */
typedef void websocket_sender(void *context, const uint8_t *bytes, size_t length);

struct websocket *websocket_new(struct event_base *base, websocket_sender *send, void *context);
void websocket_free(struct websocket *websocket); /* accepts null */

/* Takes the client's frames. False once it has closed, or has broken the protocol. */
bool websocket_receive(struct websocket *websocket, struct evbuffer *frames);
struct evbuffer *websocket_input(const struct websocket *websocket); /* what they carried */

/* Neither sends anything after a close. */
void websocket_send(struct websocket *websocket, const uint8_t *bytes, size_t length);
void websocket_close(struct websocket *websocket);
