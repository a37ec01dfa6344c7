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
};

struct port {
    const struct port_ops *ops;
    char origin[64];  /* for the operator: "192.0.2.7" */
    const char *kind; /* "LINE", "3278-4" */
};

/* Greets the terminal and asks for a login. */
struct dialogue *dialogue_open(struct cp *cp, struct port *port);

void dialogue_line(struct dialogue *dialogue, const char *line);
void dialogue_attention(struct dialogue *dialogue);
void dialogue_drained(struct dialogue *dialogue);

/* The line has dropped. The dialogue is gone, and does not touch the port again. */
void dialogue_dropped(struct dialogue *dialogue);
