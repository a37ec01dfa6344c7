/* The caller's own terminal as the full screen of a port. It belongs to the loop. */
#pragma once

#include "emu/base/buffer.h"
#include "server/cli/tty.h"
#include "server/cp/terminal/port.h"
#include "term/ansi.h"

/* The caller sets `tty`, and leaves the rest zero. */
struct tty_screen {
    struct tty *tty;
    const struct port_screen_owner *owner;
    void *context;
    struct ansi_keys keys;
    struct canvas shown;
    struct buffer deferred; /* lines that wait until the screen is given back */
};

/* As the operations of a port. */
bool tty_screen_take(struct tty_screen *screen, const struct port_screen_owner *owner,
                     void *context);
void tty_screen_give_back(struct tty_screen *screen);
void tty_screen_paint(struct tty_screen *screen, const struct canvas *canvas);
void tty_screen_write(struct tty_screen *screen, const char *text, size_t length);

/* These do nothing if the screen has no owner. */
void tty_screen_input(struct tty_screen *screen, const uint8_t *bytes, size_t length);
void tty_screen_redraw(struct tty_screen *screen);
void tty_screen_drop(struct tty_screen *screen);
