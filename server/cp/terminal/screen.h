/*
 * A guest that writes on its user's own 3270, by DIAGNOSE 58 or because its console is a 3270. A
 * full screen is up from the guest's first such write until its next line of output. It gives way
 * to CP and SPY, and comes back after.
 */
#pragma once

#include "server/cp/terminal/tenant.h"

struct user;
struct vm;

enum {
    SCREEN_MOST_KEPT = 64 * 1024, /* bytes of writes since the latest erase */
    SCREEN_UNLOCK = 0xC2,         /* the write control character that frees the keyboard */
};

/* All zero at first. */
struct guest_screen {
    /* These go with the crew. */
    bool is_3270;
    bool wanted;
    bool as_display; /* the guest takes its console for a 3270, whatever the terminal is */
    struct buffer output;

    /* These belong to the loop. */
    struct port *port; /* null unless the guest's screen is up */
    struct buffer kept;
    uint8_t read; /* the command of a read that the terminal has yet to answer, or zero */
    struct buffer input;
    bool pa2_pressed;
    bool explained; /* to this terminal, that it cannot show the screen */

    struct tenant tenant; /* which has the screen in the guest's place */
};

/* For the crew's owner: every command of a console but its ordinary writes. False rejects it. */
bool screen_output(struct vm *vm, uint8_t command, const uint8_t *data, size_t length);

/* For the crew's owner: the guest's full screen is not to come back. */
void screen_give_up(struct user *user);

/* The loop's, with the crew at home. Flushing comes before the outbox is sent. */
void screen_flush(struct user *user);
bool screen_act(struct user *user); /* gives the guest a key, if one waits */

/* The loop's, wherever the crew is: the user is parted from the terminal. */
void screen_leave(struct guest_screen *screen);

void screen_free(struct guest_screen *screen);
