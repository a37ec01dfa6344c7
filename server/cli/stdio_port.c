#include "server/cli/stdio_port.h"

#include <errno.h>
#include <event2/event.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/codepage.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/cli/tty_screen.h"
#include "server/runner/program.h"

enum {
    READ_SIZE = 4096,
    LONGEST_LINE = 65536,
    MOST_DEFERRED = 1024 * 1024,
};

struct stdio_port {
    struct port port;
    struct dialogue *dialogue;
    struct program *program;
    struct event *readable;
    struct event *feeding;
    struct event *interrupt;
    struct tty_screen screen; /* its tty is null unless lines can be edited here */
    bool interactive;
    bool ended;
    bool has_had_line;
    enum stdio_ending ending;
    bool broken; /* nobody reads the output any more */
    struct buffer input;

    enum port_status status;
    struct buffer prompt;
    bool hidden;
    bool prompted;
};

static void put(struct stdio_port *self, const char *text, size_t length)
{
    if (!self->broken && !file_write_all(STDOUT_FILENO, text, length)) {
        self->broken = true;
        event_active(self->feeding, 0, 0);
    }
}

static void withdraw_prompt(struct stdio_port *self)
{
    if (self->prompted && self->prompt.length)
        put(self, "\n", 1);
    self->prompted = false;
}

static void write_text(struct port *port, const char *text, size_t length)
{
    struct stdio_port *self = (struct stdio_port *)port;
    if (self->screen.tty) {
        tty_screen_write(&self->screen, text, length);
        return;
    }
    withdraw_prompt(self);
    put(self, text, length);
}

static void set_status(struct port *port, enum port_status status, const char *prompt, bool hidden)
{
    struct stdio_port *self = (struct stdio_port *)port;
    if (self->screen.tty) {
        tty_prompt(self->screen.tty, prompt, hidden);
    } else if (strcmp(prompt, buffer_text(&self->prompt)) != 0) {
        withdraw_prompt(self);
        buffer_truncate(&self->prompt, 0);
        buffer_add_text(&self->prompt, prompt);
    }
    self->status = status;
    self->hidden = hidden;
    if (status != PORT_RUNNING)
        event_active(self->feeding, 0, 0);
}

static bool congested(struct port *port)
{
    /* Writing blocks instead, but for what waits behind a full screen. */
    return ((struct stdio_port *)port)->screen.deferred.length > MOST_DEFERRED;
}

static void hang_up(struct port *port)
{
    struct stdio_port *self = (struct stdio_port *)port;
    tty_screen_drop(&self->screen);
    self->dialogue = NULL;
    event_del(self->readable);
}

static void show_prompt(struct stdio_port *self)
{
    if (!self->prompted)
        put(self, buffer_text(&self->prompt), self->prompt.length);
    self->prompted = true;
}

static void read_more(struct stdio_port *self)
{
    char bytes[READ_SIZE];
    ssize_t got = tty_read(STDIN_FILENO, bytes, sizeof bytes);
    if (got > 0)
        buffer_add(&self->input, bytes, (size_t)got);
    else if (got == 0 || (errno != EINTR && errno != EAGAIN))
        self->ended = true;
}

static bool has_line(const struct stdio_port *self)
{
    const struct buffer *input = &self->input;
    return input->length && (self->ended || input->length > LONGEST_LINE ||
                             memchr(input->data, '\n', input->length));
}

static void enter_line(struct stdio_port *self)
{
    const char *text = buffer_text(&self->input);
    const char *end = memchr(text, '\n', self->input.length);
    size_t length = end ? (size_t)(end - text) : self->input.length;
    struct buffer line = {0};
    buffer_add(&line, text, length - (length && text[length - 1] == '\r'));
    buffer_drop_front(&self->input, length + 1);

    if (!self->interactive && !program_wants_card(self->program)) {
        struct buffer echo = {0};
        text_add_harmless(&echo, self->hidden ? "" : buffer_text(&line));
        buffer_add_byte(&echo, '\n');
        show_prompt(self);
        put(self, buffer_text(&echo), echo.length);
        buffer_free(&echo);
    }
    self->prompted = false;
    self->has_had_line = true;
    self->status = PORT_RUNNING;
    dialogue_line(self->dialogue, buffer_text(&line));
    buffer_free(&line);
}

static void drop(struct stdio_port *self)
{
    struct dialogue *dialogue = self->dialogue;
    withdraw_prompt(self);
    hang_up(&self->port);
    dialogue_dropped(dialogue);
}

/* A terminal can go on after Ctrl-D. */
static void end_cards(struct stdio_port *self)
{
    self->ended = !self->interactive;
    self->status = PORT_RUNNING;
    program_end_cards(self->program);
    dialogue_line(self->dialogue, "");
}

/* Whether the machine is to run on for its clients, now that input has ended. */
static bool runs_on(const struct stdio_port *self)
{
    if (self->status != PORT_IDLE && self->status != PORT_VM_READ)
        return false;
    if (self->status == PORT_IDLE && self->ending == STDIO_ENDS_AFTER_TIMERS)
        return self->port.awaits_timer;
    return self->ending == STDIO_ENDS_WHEN_STOPPED ||
           (self->ending == STDIO_ENDS_AFTER_A_SCRIPT && !self->has_had_line);
}

static void feed(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct stdio_port *self = context;
    bool wanted = self->status != PORT_RUNNING;
    if (!self->dialogue || (!wanted && !self->interactive && !self->broken))
        return;
    while (!self->screen.tty && !self->ended && !has_line(self) &&
           poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, 0) > 0)
        read_more(self);

    bool exhausted = wanted && self->ended && !has_line(self);
    if (exhausted && !self->broken && runs_on(self))
        return;
    if (self->broken || (exhausted && !program_wants_card(self->program))) {
        drop(self);
        return;
    }
    if (exhausted)
        end_cards(self);
    else if (has_line(self))
        enter_line(self);
    else if (wanted)
        show_prompt(self);
    if (self->dialogue && !self->ended && !self->screen.tty)
        event_add(self->readable, NULL);
}

static void interrupted(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct stdio_port *self = context;
    if (!self->dialogue)
        return;
    if (self->screen.owner) {
        tty_screen_input(&self->screen, (const uint8_t[]){CONTROL_C}, 1);
        return;
    }
    if (self->screen.tty) {
        tty_abandon_line(self->screen.tty);
    } else if (self->interactive) {
        put(self, "\n", 1);
        self->prompted = false;
    }
    dialogue_attention(self->dialogue);
}

static void on_line(void *context, const char *line)
{
    struct stdio_port *self = context;
    buffer_printf(&self->input, "%s\n", line);
    self->ended = false;
    feed(-1, 0, self);
}

static void on_end(void *context)
{
    struct stdio_port *self = context;
    self->ended = true;
    feed(-1, 0, self);
}

static struct tty_screen *screen_of(struct port *port)
{
    return &((struct stdio_port *)port)->screen;
}

static void on_bytes(void *context, const uint8_t *bytes, size_t length)
{
    tty_screen_input(screen_of(context), bytes, length);
}

static void on_resize(void *context)
{
    tty_screen_redraw(screen_of(context));
}

static const struct tty_events tty_events = {on_line, on_end, on_bytes, on_resize};

static bool has_screen(struct port *port, struct port_screen *screen)
{
    struct tty_size size = tty_size();
    *screen = (struct port_screen){.rows = size.rows, .columns = size.columns};
    return screen_of(port)->tty != NULL;
}

static bool take_screen(struct port *port, const struct port_screen_owner *owner, void *context)
{
    return tty_screen_take(screen_of(port), owner, context);
}

static void give_screen_back(struct port *port)
{
    tty_screen_give_back(screen_of(port));
}

static void paint(struct port *port, const struct canvas *canvas)
{
    tty_screen_paint(screen_of(port), canvas);
}

struct port *stdio_port_create(struct event_base *base)
{
    static const struct port_ops ops = {
        .write = write_text,
        .status = set_status,
        .congested = congested,
        .close = hang_up,
        .screen = has_screen,
        .screen_take = take_screen,
        .screen_give_back = give_screen_back,
        .paint = paint,
    };
    struct stdio_port *self = memory_new(1, sizeof *self);
    self->port = (struct port){.ops = &ops, .origin = "this terminal", .kind = "LINE"};
    self->status = PORT_RUNNING;
    self->interactive = isatty(STDIN_FILENO);
    self->readable = memory_checked(event_new(base, STDIN_FILENO, EV_READ, feed, self));
    self->feeding = memory_checked(event_new(base, -1, 0, feed, self));
    self->interrupt = memory_checked(evsignal_new(base, SIGINT, interrupted, self));
    return &self->port;
}

void stdio_port_connect(struct port *port, struct dialogue *dialogue)
{
    struct stdio_port *self = (struct stdio_port *)port;
    self->dialogue = dialogue;
    evsignal_add(self->interrupt, NULL);
    if (self->interactive)
        self->screen.tty = tty_open(event_get_base(self->readable), &tty_events, self);
    if (self->interactive && !self->screen.tty)
        event_add(self->readable, NULL);
}

void stdio_port_serve(struct port *port, struct program *program)
{
    ((struct stdio_port *)port)->program = program;
}

void stdio_port_end(struct port *port, enum stdio_ending ending)
{
    ((struct stdio_port *)port)->ending = ending;
}

void stdio_port_destroy(struct port *port)
{
    struct stdio_port *self = (struct stdio_port *)port;
    tty_screen_give_back(&self->screen);
    tty_close(self->screen.tty);
    event_free(self->readable);
    event_free(self->feeding);
    event_free(self->interrupt);
    buffer_free(&self->input);
    buffer_free(&self->prompt);
    memory_free(self);
}
