/* An ANSI terminal: its bytes turned into keys, and a canvas turned into bytes. */
#pragma once

#include <stddef.h>

#include "term/canvas.h"
#include "term/key.h"

struct evbuffer;

/* All zero at first. */
struct ansi_keys {
    uint8_t state;
    uint8_t wanted; /* bytes still to come of a UTF-8 character */
    bool after_return;
    uint32_t value;
};

/* Takes one byte; true if it completes a key. CR, LF, CR LF and CR NUL are one Enter each. */
bool ansi_key(struct ansi_keys *keys, uint8_t byte, struct key *key);

/* Call when no more input is at hand: true if it ended in an Escape that starts no sequence. */
bool ansi_lone_escape(struct ansi_keys *keys, struct key *key);

/* To the alternate screen, and back to what was there. */
void ansi_enter(struct evbuffer *out);
void ansi_leave(struct evbuffer *out);

/*
 * Sends what differs from `shown`, which becomes a copy of the canvas. It is all zero at first,
 * and canvas_free on it has everything drawn anew.
 */
void ansi_paint(struct canvas *shown, const struct canvas *canvas, struct evbuffer *out);
