/*
 * One telnet client, of whatever kind: bytes in, lines and screens out. It knows no socket and no
 * clock, and belongs to one thread. Events come only from terminal_receive, terminal_flush and
 * terminal_alarm, except that `set_alarm` may come from any call. An event's handler may call any
 * function here except those three and terminal_free.
 */
#pragma once

#include <stddef.h>

#include "term/canvas.h"
#include "term/function_keys.h"
#include "term/key.h"

struct evbuffer;
struct terminal;

/* The terminal types by which our own clients make themselves known. */
#define TERMINAL_TYPE_CONNECT "ESPION-CONNECT" /* ANSI, and edits its own lines */
#define TERMINAL_TYPE_PIPE "ESPION-PIPE"
#define TERMINAL_TYPE_FILES "ESPION-FILES"

enum terminal_kind {
    TERMINAL_UNKNOWN, /* as yet */
    TERMINAL_TYPEWRITER,
    TERMINAL_3270,
};

enum terminal_use {
    TERMINAL_FOR_LINES,
    TERMINAL_FOR_CANVAS,
    TERMINAL_FOR_RECORDS, /* 3270 only */
};

struct terminal_traits {
    enum terminal_kind kind;
    char name[16];   /* "LINE", "3278-4" */
    char device[16]; /* the one that it asks for, by TN3270E or after an "@"; or empty */
    unsigned rows;
    unsigned columns;
    bool full_screen;
    bool automatic; /* `espion send` or `receive`: nobody is watching */

    /* What a 3270 has. */
    bool colour;
    bool highlighting;
    bool box_drawing;
};

struct terminal_events {
    /* The kind is known. This comes again if, before any input, a slow client proves to be of
     * another kind. */
    void (*ready)(void *context);

    void (*line)(void *context, const char *line);
    void (*attention)(void *context);
    void (*pa2)(void *context); /* on a 3270's console, which has turned the page */
    void (*key)(void *context, const struct key *key);
    void (*redraw)(void *context);

    /* From a 3270 in use for records. */
    void (*record)(void *context, const uint8_t *bytes, size_t length);

    /* From a relayed debugger; no bytes if it has left. */
    void (*relayed)(void *context, const uint8_t *bytes, size_t length);

    /* A whole message on a channel (channels.h), followed by a NUL. This may be null. */
    void (*message)(void *context, unsigned channel, const uint8_t *bytes, size_t length);

    /* A limit was passed. The owner is to say so and hang up. */
    void (*fault)(void *context, const char *message);

    /* Call terminal_alarm after this time, and forget any earlier request. 0 asks for no call. */
    void (*set_alarm)(void *context, unsigned milliseconds);
};

struct terminal_setup {
    const struct terminal_events *events;
    void *context;
    struct evbuffer *out;

    /* Tables of 256 bytes. Like `out`, they outlive the terminal. */
    const uint8_t *to_ebcdic;
    const uint8_t *to_latin1;

    size_t longest_line; /* in characters */
    size_t longest_record;
};

/* Starts to find out what the client is. */
struct terminal *terminal_new(const struct terminal_setup *setup);
void terminal_free(struct terminal *terminal);

/* Returns how many bytes it took: all, unless it is held or finished. */
size_t terminal_receive(struct terminal *terminal, const uint8_t *bytes, size_t length);
void terminal_hold(struct terminal *terminal, bool held);
void terminal_alarm(struct terminal *terminal);

/* Call after each round of other calls: a screen is sent only now. */
void terminal_flush(struct terminal *terminal);

/* Sends the last output, with the message if it is not null. No event follows. */
void terminal_finish(struct terminal *terminal, const char *message);

const struct terminal_traits *terminal_traits(const struct terminal *terminal);

/* The rest is for a terminal that is ready. */

/* UTF-8, of which no control character is shown but "\n". It withdraws the prompt. */
void terminal_write(struct terminal *terminal, const char *text, size_t length);

/* `status` is a constant string, for the corner of a 3270. */
void terminal_prompt(struct terminal *terminal, const char *status, const char *prompt,
                     bool hidden);

/* Until it is, a 3270 shows the logon screen. A change leaves nothing of the last user. */
void terminal_logged_in(struct terminal *terminal, bool logged_in);

/*
 * Offers lines for the logon screen, in place of the logo; with none, the logo comes back. False
 * if they are to be written as output instead: there is no such screen, or they do not fit on it.
 */
bool terminal_banner(struct terminal *terminal, const char *text);

/* Bytes of output that wait here rather than in `out`: for the next page, or for the screen. */
size_t terminal_backlog(const struct terminal *terminal);

struct function_keys *terminal_function_keys(struct terminal *terminal);

/* For a terminal with a full screen. */
void terminal_use(struct terminal *terminal, enum terminal_use use);
void terminal_paint(struct terminal *terminal, const struct canvas *canvas);

/* A 3270 record from its command on. */
void terminal_write_record(struct terminal *terminal, const uint8_t *bytes, size_t length);

/* Puts EBCDIC in the output area of a 3270's console, from that row on. */
void terminal_display(struct terminal *terminal, unsigned row, const uint8_t *ebcdic, size_t length,
                      bool erase);

/* Tells the client whether a debugger may attach. False if it relays none. */
bool terminal_relay(struct terminal *terminal, bool open);
void terminal_relay_write(struct terminal *terminal, const uint8_t *bytes, size_t length);

/* Does nothing unless the client has offered channels. */
void terminal_channel_write(struct terminal *terminal, unsigned channel, const void *bytes,
                            size_t length);
