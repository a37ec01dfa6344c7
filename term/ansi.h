/* An ANSI terminal: its bytes turned into keys, and a canvas turned into bytes. */
#pragma once

#include <stddef.h>

#include "emu/base/buffer.h"
#include "term/canvas.h"
#include "term/key.h"

struct evbuffer;

enum {
    CONTROL_C = 0x03,
};

/* The caller sets the first two, and leaves the rest zero. */
struct ansi_keys {
    void (*key)(void *context, const struct key *key);
    void *context;

    uint8_t state;
    bool after_return;
    uint8_t length; /* of an unfinished UTF-8 character */
    uint8_t bytes[UTF8_MOST_BYTES];
    unsigned parameter;
};

/* CR, LF, CR LF and CR NUL are one Enter each. What is not UTF-8 is taken as Latin-1. */
void ansi_decode(struct ansi_keys *keys, const uint8_t *bytes, size_t length);

/* Call when no more input is at hand: an Escape at its end then counts as that key. */
void ansi_pause(struct ansi_keys *keys);

/* To the alternate screen, and back to what was there. */
void ansi_enter(struct evbuffer *out);
void ansi_leave(struct evbuffer *out);

/*
 * Sends what differs from `shown`, which becomes a copy of the canvas. It is all zero at first,
 * and canvas_free on it has everything drawn anew.
 */
void ansi_paint(struct canvas *shown, const struct canvas *canvas, struct evbuffer *out);
