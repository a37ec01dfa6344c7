/*
 * One end of a telnet connection (RFC 854): libtelnet, a guard in front of it, and the state of
 * the options. The library crashes on subnegotiations that anyone can send, so the guard lets
 * through only short ones, of options that we know and that are on. The library's own record of
 * options loses refusals, so it runs in proxy mode and the record is kept here.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <libtelnet.h>

struct evbuffer;
struct wire;

enum {
    WIRE_LONGEST_SUBNEGOTIATION = 256,
    WIRE_MOST_NEGOTIATIONS = 500, /* in a row, with no data between them */
};

/* The options that can be on. Every other is refused. */
enum wire_option {
    OPTION_BINARY = TELNET_TELOPT_BINARY,
    OPTION_ECHO = TELNET_TELOPT_ECHO,
    OPTION_NO_GO_AHEAD = TELNET_TELOPT_SGA,
    OPTION_TERMINAL_TYPE = TELNET_TELOPT_TTYPE,
    OPTION_END_OF_RECORD = TELNET_TELOPT_EOR,
    OPTION_WINDOW_SIZE = TELNET_TELOPT_NAWS,
    OPTION_TN3270E = 40,
    OPTION_RELAY = 167, /* this and the next are our own: docs/formats/protocols.md */
    OPTION_CHANNELS = 168,
};

/* The first byte of a subnegotiation of OPTION_RELAY. */
enum relay_message {
    RELAY_DATA,
    RELAY_OPEN,   /* from the server: a debugger may attach */
    RELAY_CLOSED, /* from the server: no longer; from the client: the debugger has left */
};

enum wire_side {
    WIRE_OURS,   /* we say WILL */
    WIRE_THEIRS, /* we say DO */
};

/* None of these may free the wire. */
struct wire_events {
    void (*data)(void *context, const uint8_t *bytes, size_t length);
    void (*command)(void *context, uint8_t command);
    bool (*agrees)(void *context, enum wire_side side, enum wire_option option);

    /* The peer has answered a request, or has turned an option on or off by itself. */
    void (*option)(void *context, enum wire_side side, enum wire_option option, bool on);
    void (*subnegotiation)(void *context, enum wire_option option, const uint8_t *bytes,
                           size_t length);
};

/* All that is sent is added to `out`, which outlives the wire. */
struct wire *wire_new(const struct wire_events *events, void *context, struct evbuffer *out);
void wire_free(struct wire *wire);

/* Takes some of the bytes, at least one and at most to the end of a line; returns how many. */
size_t wire_receive(struct wire *wire, const uint8_t *bytes, size_t length);

/* True once the peer has passed WIRE_MOST_NEGOTIATIONS. It then gets no more answers. */
bool wire_flooded(const struct wire *wire);

void wire_request(struct wire *wire, enum wire_side side, enum wire_option option, bool on);
bool wire_is_on(const struct wire *wire, enum wire_side side, enum wire_option option);

void wire_send(struct wire *wire, const void *bytes, size_t length);
void wire_command(struct wire *wire, uint8_t command);
void wire_subnegotiate(struct wire *wire, enum wire_option option, const void *bytes,
                       size_t length);

/* Sends the data in as many subnegotiations as it takes, or one if there is none. */
void wire_relay(struct wire *wire, enum relay_message message, const uint8_t *data, size_t length);
