#include "term/terminal.h"

#include <event2/buffer.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/memory.h"
#include "term/channels.h"
#include "term/negotiation.h"

struct terminal {
    struct face face;
    struct negotiation negotiation;
    enum terminal_kind kind; /* which the face's operations are for */
    struct channel_joiner joiner;
    bool held;
    bool finished;
    bool interrupted;
};

/* Does nothing if this kind of terminal lacks the operation, or has been finished. */
#define ON_FACE(terminal, operation, ...)                                                          \
    do {                                                                                           \
        if ((terminal)->face.ops->operation && !(terminal)->finished)                              \
            (terminal)->face.ops->operation(&(terminal)->face, ##__VA_ARGS__);                     \
    } while (0)

static void plain_finish(struct face *face, const char *message)
{
    if (message)
        evbuffer_add_printf(face->setup.out, "%s\r\n", message);
}

static const struct face_ops unknown_ops = {.finish = plain_finish};

static const struct face_ops *const ops_of_kind[] = {
    [TERMINAL_UNKNOWN] = &unknown_ops,
    [TERMINAL_TYPEWRITER] = &typewriter_ops,
    [TERMINAL_3270] = &console_ops,
};

static void adopt_kind(struct terminal *terminal)
{
    struct face *face = &terminal->face;
    if (terminal->kind == face->traits.kind || terminal->finished)
        return;
    ON_FACE(terminal, close);
    terminal->kind = face->traits.kind;
    face->ops = ops_of_kind[terminal->kind];
    ON_FACE(terminal, open);
    face->setup.events->ready(face->setup.context);
}

/*
 * A client in line mode follows its IP with a timing mark, and discards all output until that is
 * answered. So the attention waits until what came with it has been seen.
 */
static void deliver_attention(struct terminal *terminal)
{
    if (terminal->interrupted)
        ON_FACE(terminal, attention);
    terminal->interrupted = false;
}

static void on_data(void *context, const uint8_t *bytes, size_t length)
{
    struct terminal *terminal = context;
    deliver_attention(terminal);
    if (negotiation_data(&terminal->negotiation, bytes, length))
        return;
    adopt_kind(terminal);
    ON_FACE(terminal, data, bytes, length);
}

static void on_command(void *context, uint8_t command)
{
    struct terminal *terminal = context;
    if (command == TELNET_IP || command == TELNET_BREAK) {
        deliver_attention(terminal);
        terminal->interrupted = true;
    } else if (command == TELNET_EOR && negotiation_end_of_record(&terminal->negotiation)) {
        adopt_kind(terminal);
    } else {
        ON_FACE(terminal, command, command);
    }
}

static bool on_offer(void *context, enum wire_side side, enum wire_option option)
{
    struct terminal *terminal = context;
    return negotiation_agrees(&terminal->negotiation, side, option);
}

static void on_option(void *context, enum wire_side side, enum wire_option option, bool on)
{
    struct terminal *terminal = context;
    negotiation_option(&terminal->negotiation, side, option, on);
    adopt_kind(terminal);
}

static void take_piece_of_message(struct terminal *terminal, const uint8_t *bytes, size_t length)
{
    struct face *face = &terminal->face;
    struct channel_joiner *joiner = &terminal->joiner;
    size_t longest = face->logged_in ? CHANNEL_LONGEST_MESSAGE : CHANNEL_LONGEST_ANONYMOUS_MESSAGE;
    enum channel_progress progress = channel_join(joiner, bytes, length, longest);
    if (progress == CHANNEL_PARTIAL)
        return;
    deliver_attention(terminal);
    if (progress == CHANNEL_TOO_LONG)
        face_too_long(face, "message", longest);
    else if (face->setup.events->message)
        face->setup.events->message(face->setup.context, joiner->channel,
                                    (const uint8_t *)buffer_text(&joiner->message),
                                    joiner->message.length);
    if (joiner->channel == CHANNEL_PAGE && joiner->message.data) /* it may hold a password */
        explicit_bzero(joiner->message.data, joiner->message.length);
    buffer_free(&joiner->message);
}

static void on_subnegotiation(void *context, enum wire_option option, const uint8_t *bytes,
                              size_t length)
{
    struct terminal *terminal = context;
    const struct terminal_setup *setup = &terminal->face.setup;
    if (option == OPTION_CHANNELS) {
        take_piece_of_message(terminal, bytes, length);
        return;
    }
    if (option == OPTION_RELAY) {
        if (bytes[0] == RELAY_CLOSED)
            setup->events->relayed(setup->context, NULL, 0);
        else if (bytes[0] == RELAY_DATA && length > 1)
            setup->events->relayed(setup->context, bytes + 1, length - 1);
        return;
    }
    negotiation_subnegotiation(&terminal->negotiation, option, bytes, length);
    adopt_kind(terminal);
    if (option == OPTION_WINDOW_SIZE)
        ON_FACE(terminal, resized);
}

static const struct wire_events wire_events = {
    .data = on_data,
    .command = on_command,
    .agrees = on_offer,
    .option = on_option,
    .subnegotiation = on_subnegotiation,
};

struct terminal *terminal_new(const struct terminal_setup *setup)
{
    struct terminal *terminal = memory_new(1, sizeof *terminal);
    terminal->face.ops = &unknown_ops;
    terminal->face.setup = *setup;
    terminal->face.wire = wire_new(&wire_events, terminal, setup->out);
    negotiation_start(&terminal->negotiation, &terminal->face);
    return terminal;
}

void terminal_free(struct terminal *terminal)
{
    if (terminal->face.ops->close)
        terminal->face.ops->close(&terminal->face);
    negotiation_free(&terminal->negotiation);
    function_keys_free(&terminal->face.keys);
    recall_free(&terminal->face.recall);
    buffer_free(&terminal->joiner.message);
    wire_free(terminal->face.wire);
    memory_free(terminal);
}

size_t terminal_receive(struct terminal *terminal, const uint8_t *bytes, size_t length)
{
    struct face *face = &terminal->face;
    size_t taken = 0;
    while (taken < length && !terminal->held && !terminal->finished) {
        taken += wire_receive(face->wire, bytes + taken, length - taken);
        if (wire_flooded(face->wire))
            face->setup.events->fault(face->setup.context,
                                      "? too many telnet options; use a telnet or TN3270 client");
    }
    deliver_attention(terminal);
    return taken;
}

void face_too_long(struct face *face, const char *what, size_t limit)
{
    char message[128];
    snprintf(message, sizeof message,
             "? %s too long: the limit is %zu; connect again and send less", what, limit);
    face->setup.events->fault(face->setup.context, message);
}

void terminal_hold(struct terminal *terminal, bool held)
{
    terminal->held = held;
}

void terminal_alarm(struct terminal *terminal)
{
    if (terminal->finished)
        return;
    ON_FACE(terminal, alarm);
    negotiation_timeout(&terminal->negotiation);
    adopt_kind(terminal);
}

void terminal_flush(struct terminal *terminal)
{
    ON_FACE(terminal, flush);
}

static void ignore(void *context)
{
    (void)context;
}

static void ignore_text(void *context, const char *text)
{
    (void)context;
    (void)text;
}

static void ignore_key(void *context, const struct key *key)
{
    (void)context;
    (void)key;
}

static void ignore_bytes(void *context, const uint8_t *bytes, size_t length)
{
    (void)context;
    (void)bytes;
    (void)length;
}

static void ignore_alarm(void *context, unsigned milliseconds)
{
    (void)context;
    (void)milliseconds;
}

/* A terminal may be finished from within an event, in the middle of a run of input. */
static const struct terminal_events no_events = {
    .ready = ignore,
    .line = ignore_text,
    .attention = ignore,
    .pa2 = ignore,
    .key = ignore_key,
    .redraw = ignore,
    .record = ignore_bytes,
    .relayed = ignore_bytes,
    .fault = ignore_text,
    .set_alarm = ignore_alarm,
};

void terminal_finish(struct terminal *terminal, const char *message)
{
    terminal->face.setup.events = &no_events;
    terminal_use(terminal, TERMINAL_FOR_LINES);
    ON_FACE(terminal, finish, message);
    terminal->finished = true;
}

const struct terminal_traits *terminal_traits(const struct terminal *terminal)
{
    return &terminal->face.traits;
}

void terminal_write(struct terminal *terminal, const char *text, size_t length)
{
    if (length > 0)
        ON_FACE(terminal, write, text, length);
}

void terminal_prompt(struct terminal *terminal, const char *status, const char *prompt, bool hidden)
{
    ON_FACE(terminal, prompt, status, prompt, hidden);
}

void terminal_logged_in(struct terminal *terminal, bool logged_in)
{
    if (terminal->face.logged_in == logged_in)
        return;
    terminal->face.logged_in = logged_in;
    recall_free(&terminal->face.recall);
    function_keys_free(&terminal->face.keys);
    ON_FACE(terminal, logged_in);
}

bool terminal_banner(struct terminal *terminal, const char *text)
{
    struct face *face = &terminal->face;
    return face->traits.automatic || (face->ops->banner && face->ops->banner(face, text));
}

size_t terminal_backlog(const struct terminal *terminal)
{
    return terminal->face.ops->backlog ? terminal->face.ops->backlog(&terminal->face) : 0;
}

struct function_keys *terminal_function_keys(struct terminal *terminal)
{
    return &terminal->face.keys;
}

void terminal_use(struct terminal *terminal, enum terminal_use use)
{
    if (terminal->face.use == use)
        return;
    terminal->face.use = use;
    ON_FACE(terminal, use);
}

void terminal_paint(struct terminal *terminal, const struct canvas *canvas)
{
    if (terminal->face.use == TERMINAL_FOR_CANVAS)
        ON_FACE(terminal, paint, canvas);
}

void terminal_write_record(struct terminal *terminal, const uint8_t *bytes, size_t length)
{
    if (length > 0)
        ON_FACE(terminal, write_record, bytes, length);
}

void terminal_display(struct terminal *terminal, unsigned row, const uint8_t *ebcdic, size_t length,
                      bool erase)
{
    ON_FACE(terminal, display, row, ebcdic, length, erase);
}

bool terminal_relay(struct terminal *terminal, bool open)
{
    if (terminal->finished || !wire_is_on(terminal->face.wire, WIRE_THEIRS, OPTION_RELAY))
        return false;
    wire_relay(terminal->face.wire, open ? RELAY_OPEN : RELAY_CLOSED, NULL, 0);
    return true;
}

void terminal_relay_write(struct terminal *terminal, const uint8_t *bytes, size_t length)
{
    if (!terminal->finished)
        wire_relay(terminal->face.wire, RELAY_DATA, bytes, length);
}

void terminal_channel_write(struct terminal *terminal, unsigned channel, const void *bytes,
                            size_t length)
{
    if (!terminal->finished && wire_is_on(terminal->face.wire, WIRE_THEIRS, OPTION_CHANNELS))
        wire_channel(terminal->face.wire, channel, bytes, length);
}
