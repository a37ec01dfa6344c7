/*
 * Numbered channels of whole messages, which travel beside a terminal's own data in the private
 * telnet option OPTION_CHANNELS (docs/formats/protocols.md). Both ends of a line use this.
 */
#pragma once

#include "emu/base/buffer.h"

struct wire;

enum {
    CHANNEL_LONGEST_MESSAGE = 1024 * 1024,       /* from a client */
    CHANNEL_LONGEST_ANONYMOUS_MESSAGE = 4 * 1024 /* from one that has not logged in */
};

enum channel {
    CHANNEL_PAGE,     /* the browser's login and return */
    CHANNEL_DEBUGGER, /* the Debug Adapter Protocol */
    CHANNEL_FILES,    /* the workbench's requests */
    CHANNEL_COUNT,
};

/* A message that is arriving in pieces. All zero is a new one. */
struct channel_joiner {
    unsigned channel;
    struct buffer message; /* its owner frees it, after each whole message and at the end */
};

enum channel_progress {
    CHANNEL_PARTIAL,
    CHANNEL_WHOLE,
    CHANNEL_TOO_LONG,
};

/* Takes one subnegotiation. A piece of another channel drops what was unfinished. */
enum channel_progress channel_join(struct channel_joiner *joiner, const uint8_t *piece,
                                   size_t length, size_t longest);

/* Sends a message in as many subnegotiations as it takes. */
void wire_channel(struct wire *wire, unsigned channel, const void *bytes, size_t length);
