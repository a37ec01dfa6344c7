/* Inside server/cp/workbench. */
#pragma once

#include "server/cp/terminal/dialogue.h"
#include "server/cp/workbench/workbench.h"

/* Of one dialogue. */
struct workbench {
    /*
     * While the page has the console, these stand in for the port's own operations. They come
     * first, so that a port leads to its workbench.
     */
    struct port_ops ops;
    const struct port_ops *terminal_ops; /* null while the terminal has the console */
    struct dialogue *dialogue;
    size_t unseen;        /* bytes of output that the page has yet to acknowledge */
    struct buffer status; /* as last sent */

    uint64_t asked_at; /* host time of the request whose answer is awaited, which tells it apart */
    struct asking *queued; /* that request, while it waits for its turn */
    struct buffer rest;    /* of a long answer */
    size_t given;
    bool has_had_showpiece;
};

/* workbench.c */
void workbench_send(struct workbench *workbench, const char *head, const void *body, size_t length);

/* console.c */
void workbench_take_console(struct workbench *workbench);
void workbench_give_console(struct workbench *workbench);
void workbench_note_seen(struct workbench *workbench, size_t bytes);

/* lights.c */
call_step workbench_lights;
void workbench_add_showpiece(const struct cp *cp, struct buffer *out);

/* machine.c */
call_step workbench_function;
call_step workbench_load;

/* spool.c */
call_step workbench_spool;
call_step workbench_send_deck;
call_step workbench_receive;
