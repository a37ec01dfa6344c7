#include "server/net/websocket.h"

#include <event2/buffer.h>
#include <event2/event.h>
#include <openssl/evp.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <string.h>
#include <wslay/wslay.h>

#include "emu/base/buffer.h"
#include "emu/base/memory.h"

#define HANDSHAKE_GUID "258EAFA5-E914-47DA-95CA-C5AB0DC85B11"
#define BASE64_DIGITS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

enum {
    KEY_DIGITS = 22,
    LONGEST_MESSAGE_SENT = 32 * 1024, /* a browser shows nothing of a message until it is whole */
};

struct websocket {
    wslay_event_context_ptr library;
    websocket_sender *send;
    void *context;
    struct evbuffer *frames; /* during websocket_receive */
    struct evbuffer *input;
    struct buffer output; /* gathers a frame, which wslay hands over in two parts */
    struct event *pinging;
    bool in_data; /* the frame that is arriving is no control frame */
};

bool websocket_accept(const char *key, char accept[WEBSOCKET_ACCEPT_CAPACITY])
{
    if (strspn(key, BASE64_DIGITS) != KEY_DIGITS || strcmp(key + KEY_DIGITS, "==") != 0)
        return false;
    char text[KEY_DIGITS + sizeof "==" HANDSHAKE_GUID];
    snprintf(text, sizeof text, "%.24s" HANDSHAKE_GUID, key);
    unsigned char digest[SHA_DIGEST_LENGTH];
    if (!SHA1((const unsigned char *)text, strlen(text), digest))
        return false;
    EVP_EncodeBlock((unsigned char *)accept, digest, sizeof digest);
    return true;
}

static ssize_t on_read(wslay_event_context_ptr library, uint8_t *bytes, size_t length, int flags,
                       void *context)
{
    (void)flags;
    struct websocket *websocket = context;
    int got = evbuffer_remove(websocket->frames, bytes, length);
    if (got > 0)
        return got;
    wslay_event_set_error(library, WSLAY_ERR_WOULDBLOCK);
    return -1;
}

static ssize_t on_write(wslay_event_context_ptr library, const uint8_t *bytes, size_t length,
                        int flags, void *context)
{
    (void)library;
    (void)flags;
    struct websocket *websocket = context;
    buffer_add(&websocket->output, bytes, length);
    return (ssize_t)length;
}

static void on_frame(wslay_event_context_ptr library,
                     const struct wslay_event_on_frame_recv_start_arg *frame, void *context)
{
    static const char reason[] = "send telnet in binary messages";
    struct websocket *websocket = context;
    websocket->in_data = !wslay_is_ctrl_frame(frame->opcode);
    if (frame->opcode == WSLAY_TEXT_FRAME) {
        wslay_event_queue_close(library, WSLAY_CODE_UNSUPPORTED_DATA, (const uint8_t *)reason,
                                strlen(reason));
        wslay_event_shutdown_read(library);
    }
}

static void on_chunk(wslay_event_context_ptr library,
                     const struct wslay_event_on_frame_recv_chunk_arg *chunk, void *context)
{
    struct websocket *websocket = context;
    if (websocket->in_data && wslay_event_get_read_enabled(library))
        evbuffer_add(websocket->input, chunk->data, chunk->data_length);
}

/* A ping is due only after a silence. */
static void flush(struct websocket *websocket)
{
    wslay_event_send(websocket->library);
    if (websocket->output.length == 0)
        return;
    websocket->send(websocket->context, websocket->output.data, websocket->output.length);
    event_add(websocket->pinging, &(struct timeval){.tv_sec = WEBSOCKET_PING_SECONDS});
    buffer_free(&websocket->output);
}

static void on_ping_time(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct websocket *websocket = context;
    wslay_event_queue_msg(websocket->library, &(struct wslay_event_msg){.opcode = WSLAY_PING});
    flush(websocket);
}

struct websocket *websocket_new(struct event_base *base, websocket_sender *send, void *context)
{
    static const struct wslay_event_callbacks callbacks = {
        .recv_callback = on_read,
        .send_callback = on_write,
        .on_frame_recv_start_callback = on_frame,
        .on_frame_recv_chunk_callback = on_chunk,
    };
    struct websocket *websocket = memory_new(1, sizeof *websocket);
    websocket->send = send;
    websocket->context = context;
    websocket->input = memory_checked(evbuffer_new());
    bool made = wslay_event_context_server_init(&websocket->library, &callbacks, websocket) == 0;
    memory_checked(made ? websocket->library : NULL);
    wslay_event_config_set_no_buffering(websocket->library, 1);
    websocket->pinging = memory_checked(event_new(base, -1, EV_PERSIST, on_ping_time, websocket));
    event_add(websocket->pinging, &(struct timeval){.tv_sec = WEBSOCKET_PING_SECONDS});
    return websocket;
}

void websocket_free(struct websocket *websocket)
{
    if (!websocket)
        return;
    wslay_event_context_free(websocket->library);
    event_free(websocket->pinging);
    evbuffer_free(websocket->input);
    memory_free(websocket);
}

bool websocket_receive(struct websocket *websocket, struct evbuffer *frames)
{
    if (evbuffer_get_length(frames) == 0)
        return true;
    websocket->frames = frames;
    bool sound = wslay_event_recv(websocket->library) == 0;
    websocket->frames = NULL;
    flush(websocket);
    return sound && wslay_event_want_read(websocket->library);
}

struct evbuffer *websocket_input(const struct websocket *websocket)
{
    return websocket->input;
}

void websocket_send(struct websocket *websocket, const uint8_t *bytes, size_t length)
{
    for (size_t done = 0, size; done < length; done += size) {
        size = length - done < LONGEST_MESSAGE_SENT ? length - done : LONGEST_MESSAGE_SENT;
        wslay_event_queue_msg(websocket->library,
                              &(struct wslay_event_msg){WSLAY_BINARY_FRAME, bytes + done, size});
        flush(websocket);
    }
}

void websocket_close(struct websocket *websocket)
{
    wslay_event_queue_close(websocket->library, WSLAY_CODE_NORMAL_CLOSURE, NULL, 0);
    flush(websocket);
}
