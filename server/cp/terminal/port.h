/*
 * A port is one terminal as CP sees it, whatever stands behind it: a telnet line, a 3270, or the
 * caller's own terminal under `espion run`. A dialogue is CP's side of it.
 *
 * All of this runs on the event loop. No operation of a port calls back into its dialogue before
 * it returns. Text is UTF-8; a port shows no control character but "\n".
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "term/canvas.h"
#include "term/function_keys.h"
#include "term/key.h"

struct cp;
struct dialogue;
struct port;

enum port_status {
    PORT_LOGIN,   /* nobody has logged in yet, and a line is wanted */
    PORT_RUNNING, /* no line is wanted */
    PORT_IDLE,    /* the machine waits, with nothing but a timer to come */
    PORT_CP_READ,
    PORT_VM_READ,
    PORT_SPY_READ,
};

/*
 * Whoever has taken the whole screen. It gets the keyboard, in place of the dialogue, whose output
 * waits until the screen is given back. It may call any operation of the port from these.
 */
struct port_screen_owner {
    /* For an owner that paints. After `redraw` the size may have changed. */
    void (*key)(void *context, const struct key *key);
    void (*redraw)(void *context);

    /* Set instead by an owner that speaks the 3270 data stream: an inbound record, AID first. */
    void (*record)(void *context, const uint8_t *bytes, size_t length);

    /* The line or its user is going: do not call the port again. This comes before CP hears. */
    void (*gone)(void *context);
};

struct port_screen {
    unsigned rows;
    unsigned columns;
    bool is_3270;
};

/* Whoever talks to the debugger that `espion connect --gdb` relays. */
struct port_relay_owner {
    void (*data)(void *context, const uint8_t *bytes, size_t length);
    void (*detached)(void *context); /* the debugger has left; another may come */
    void (*gone)(void *context);     /* as for a screen */
};

struct port_ops {
    /* Output, which need not end in a newline. It withdraws the prompt until the next `status`. */
    void (*write)(struct port *port, const char *text, size_t length);

    /*
     * What is awaited now. The prompt, which may be empty, goes after any unfinished line of
     * output, and is shown again after every line that the user enters or that CP writes.
     * CP calls this after each such event; a call that changes nothing shows nothing.
     */
    void (*status)(struct port *port, enum port_status status, const char *prompt, bool hidden);

    /* True if output should pause. The port then calls dialogue_drained when it may go on. */
    bool (*congested)(struct port *port);

    /* Sends what is left and hangs up. The dialogue is gone, and must not be called again. */
    void (*close)(struct port *port);

    /* A port may leave any of the rest null. */

    /*
     * Who is logged in or dialled, or null for nobody again. Until it knows, a port runs against
     * the time to log in, and a 3270 shows the logon screen. That screen enters "login NAME", and
     * then the password if hidden input is asked for.
     */
    void (*identify)(struct port *port, const char *name);

    /* Offers the site's banner, which may be empty. False if it is to be written as output. */
    bool (*banner)(struct port *port, const char *text);

    /* While held, the port takes no input at all, ATTN included: it is a last resort. */
    void (*hold)(struct port *port, bool held);

    struct function_keys *(*function_keys)(struct port *port);

    /* False if the terminal has no full screen. If so, the next five are not to be called. */
    bool (*screen)(struct port *port, struct port_screen *screen);

    /* False if the screen already has an owner. Giving it back does not call `gone`. */
    bool (*screen_take)(struct port *port, const struct port_screen_owner *owner, void *context);
    void (*screen_give_back)(struct port *port);

    /* The canvas has the size that `screen` gives, and is not kept. */
    void (*paint)(struct port *port, const struct canvas *canvas);

    /* 3270 only: an outbound record, which starts with a command such as F5 or 05, Erase/Write. */
    void (*write_record)(struct port *port, const uint8_t *bytes, size_t length);

    /* 3270 only, and with no owner: puts EBCDIC in the output area from that row on. */
    void (*display)(struct port *port, unsigned row, const uint8_t *ebcdic, size_t length,
                    bool erase);

    /* False unless the client relays a debugger. A null owner ends the relay. */
    bool (*relay)(struct port *port, const struct port_relay_owner *owner, void *context);
    void (*relay_write)(struct port *port, const uint8_t *bytes, size_t length);

    /* A whole message on a channel: see channel.h. */
    void (*channel_write)(struct port *port, unsigned channel, const void *bytes, size_t length);
};

struct port {
    const struct port_ops *ops;
    char origin[64];    /* for the operator: "192.0.2.7" */
    const char *kind;   /* "LINE", "3278-4" */
    const char *device; /* the address or group that the client asks for, under `espion run` */

    /* The line is in the clear, and the site forbids passwords there: do not ask for one. */
    bool refuses_passwords;

    /* It has one of the last descriptors, which are kept for operators. */
    bool for_operators;

    /* The client has sent all that it will, and may be gone. A new login takes its machine. */
    bool half_closed;

    bool awaits_timer; /* with PORT_IDLE: a timer is in fact to come */

    uint64_t used_at; /* host time of the last line or key */
};

/* Greets the terminal and asks for a login; or, under `espion run`, dials the one machine. */
struct dialogue *dialogue_open(struct cp *cp, struct port *port);

void dialogue_line(struct dialogue *dialogue, const char *line);
void dialogue_attention(struct dialogue *dialogue);
void dialogue_pa2(struct dialogue *dialogue); /* that key of a 3270 */
void dialogue_drained(struct dialogue *dialogue);
void dialogue_message(struct dialogue *dialogue, unsigned channel, const uint8_t *bytes,
                      size_t length); /* followed by a NUL */

/* Who pays for what the line takes: its user, or else all strangers together. */
struct payer *dialogue_payer(const struct dialogue *dialogue);

/* True while something that was typed has yet to be taken, or a logout to be answered. */
bool dialogue_owes_answer(const struct dialogue *dialogue);

/* The line has dropped. The dialogue is gone, and does not touch the port again. */
void dialogue_dropped(struct dialogue *dialogue);
