/*
 * A tenant is a DIAGNOSE that CP carries out on the user's whole screen, as LAB's editor and file
 * transfer are. It runs on a worker: it takes the events that have come, paints or sends, asks for
 * the screen again, and waits. The screen gives way to CP and SPY, and follows the user to another
 * terminal.
 */
#pragma once

#include "emu/base/buffer.h"
#include "server/cp/terminal/port.h"

struct user;
struct vm;

enum {
    TENANT_MOST_WAITING = 256 * 1024, /* bytes of events, beyond which the line is not read */
};

enum tenant_use {
    TENANT_NONE,
    TENANT_PAINTS,
    TENANT_SENDS_RECORDS, /* of the 3270 data stream */
};

struct tenant_event {
    enum {
        TENANT_HAS_SCREEN, /* of that size, and all of it is to be painted */
        TENANT_NO_SCREEN,  /* this terminal has none for that use */
        TENANT_LOST_SCREEN,
        TENANT_KEY,
        TENANT_RECORD,
        TENANT_NOTICE, /* a line for the user, who also gets it on the console afterwards */
    } kind;
    struct port_screen screen;
    struct key key;
    const uint8_t *bytes; /* of a record or a notice; valid until the tenant next waits */
    size_t length;
};

/* Part of a user's screen; all zero at first. */
struct tenant {
    /* These go with the crew. */
    enum tenant_use wanted;
    const struct vm *vm; /* it may be gone: compare it with the one that has the console */
    uint64_t instructions;
    struct canvas canvas;
    struct buffer record;
    struct buffer events;
    size_t taken;
    bool has_ended;

    /* These belong to the loop. */
    struct port *port; /* null unless it has the screen */
    enum tenant_use use;
    struct buffer arrived;
    size_t notices_seen;
    bool holds_line;
};

/* For the crew's owner. */

bool tenant_next_event(struct user *user, struct tenant_event *event);
void tenant_paint(struct user *user, struct canvas *canvas);      /* takes it over */
void tenant_send(struct user *user, const struct buffer *record); /* one between two waits */

/* Call before each DIAGNOSE_WAITING. */
void tenant_wait(struct vm *vm, enum tenant_use use);

/* Gives the screen back. Whole lines that were typed ahead go to the console. */
void tenant_end(struct user *user);

/* The loop's, with the crew at home. */

/* `port` is null if the user has no terminal, and `may_show` false if CP or SPY has it. */
void tenant_flush(struct user *user, struct port *port, bool may_show);
bool tenant_act(struct user *user);

/* The loop's, wherever the crew is. */
void tenant_leave(struct tenant *tenant);
void tenant_free(struct tenant *tenant);
