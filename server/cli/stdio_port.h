/*
 * The caller's own terminal as a port, for `espion run`. A line from a pipe or a file is taken only
 * when one is called for, and is shown as if it had been typed. When input has ended, the first
 * such moment drops the line. It belongs to the loop.
 */
#pragma once

#include "server/cp/terminal/port.h"

struct event_base;
struct program;

/* The loop must be able to watch plain files. */
struct port *stdio_port_create(struct event_base *base);
void stdio_port_connect(struct port *port, struct dialogue *dialogue);

/* While XREAD asks, a piped line is a card and is not shown, and the end of input is the file's. */
void stdio_port_serve(struct port *port, struct program *program);

/* When the end of input drops the line. */
enum stdio_ending {
    STDIO_ENDS_AT_ONCE,        /* as soon as a line is called for */
    STDIO_ENDS_AFTER_TIMERS,   /* likewise, but not while the machine waits for a timer */
    STDIO_ENDS_AFTER_A_SCRIPT, /* at once, unless the input was empty: then as the next */
    STDIO_ENDS_WHEN_STOPPED,   /* only when CP or SPY calls for one */
};
void stdio_port_end(struct port *port, enum stdio_ending ending);
void stdio_port_destroy(struct port *port);
