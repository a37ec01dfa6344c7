#include "server/cli/tty_screen.h"

#include <event2/buffer.h>

#include "emu/base/memory.h"

static void send_and_free(struct tty_screen *screen, struct evbuffer *out)
{
    tty_write(screen->tty, (const char *)evbuffer_pullup(out, -1), evbuffer_get_length(out));
    evbuffer_free(out);
}

static void on_key(void *context, const struct key *key)
{
    struct tty_screen *screen = context;
    if (key->code == KEY_CONTROL && key->value == 'L')
        tty_screen_redraw(screen);
    else if (screen->owner)
        screen->owner->key(screen->context, key);
}

bool tty_screen_take(struct tty_screen *screen, const struct port_screen_owner *owner,
                     void *context)
{
    if (!screen->tty || screen->owner || owner->record)
        return false;
    screen->owner = owner;
    screen->context = context;
    screen->keys = (struct ansi_keys){.key = on_key, .context = screen};
    tty_set_raw(screen->tty, true);
    struct evbuffer *out = memory_checked(evbuffer_new());
    ansi_enter(out);
    send_and_free(screen, out);
    return true;
}

void tty_screen_give_back(struct tty_screen *screen)
{
    if (!screen->owner)
        return;
    screen->owner = NULL;
    struct evbuffer *out = memory_checked(evbuffer_new());
    ansi_leave(out);
    send_and_free(screen, out);
    canvas_free(&screen->shown);
    tty_set_raw(screen->tty, false);
    if (screen->deferred.length > 0)
        tty_write(screen->tty, buffer_text(&screen->deferred), screen->deferred.length);
    buffer_free(&screen->deferred);
}

void tty_screen_paint(struct tty_screen *screen, const struct canvas *canvas)
{
    struct evbuffer *out = memory_checked(evbuffer_new());
    ansi_paint(&screen->shown, canvas, out);
    send_and_free(screen, out);
}

void tty_screen_write(struct tty_screen *screen, const char *text, size_t length)
{
    if (screen->owner)
        buffer_add(&screen->deferred, text, length);
    else
        tty_write(screen->tty, text, length);
}

void tty_screen_input(struct tty_screen *screen, const uint8_t *bytes, size_t length)
{
    if (!screen->owner)
        return;
    ansi_decode(&screen->keys, bytes, length);
    ansi_pause(&screen->keys);
}

void tty_screen_redraw(struct tty_screen *screen)
{
    canvas_free(&screen->shown);
    if (screen->owner)
        screen->owner->redraw(screen->context);
}

void tty_screen_drop(struct tty_screen *screen)
{
    const struct port_screen_owner *owner = screen->owner;
    tty_screen_give_back(screen);
    if (owner)
        owner->gone(screen->context);
}
