#include "server/cli/dap_port.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/event.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cli/dap_stream.h"
#include "server/runner/program.h"
#include "server/spy/dap/dap.h"

#define END_OF_CARDS "/*"

enum {
    MOST_UNSENT = 256 * 1024,
};

struct dap_port {
    struct port port;
    struct dialogue *dialogue; /* null once it has gone */
    struct program *program;
    struct bufferevent *socket;
    struct buffer stream;
    bool was_congested;
};

static void write_nothing(struct port *port, const char *text, size_t length)
{
    (void)port;
    (void)text;
    (void)length;
}

static void show_no_status(struct port *port, enum port_status status, const char *prompt,
                           bool hidden)
{
    (void)port;
    (void)status;
    (void)prompt;
    (void)hidden;
}

static bool is_congested(struct port *port)
{
    struct dap_port *self = (struct dap_port *)port;
    bool congested = evbuffer_get_length(bufferevent_get_output(self->socket)) > MOST_UNSENT;

    self->was_congested |= congested;
    return congested;
}

static void forget_dialogue(struct port *port)
{
    ((struct dap_port *)port)->dialogue = NULL;
}

static void write_message(struct port *port, unsigned channel, const void *bytes, size_t length)
{
    struct buffer framed = {0};

    if (channel != CHANNEL_DEBUGGER)
        return;
    dap_stream_add(&framed, bytes, length);
    bufferevent_write(((struct dap_port *)port)->socket, framed.data, framed.length);
    buffer_free(&framed);
}

/* An editor's console has no key for the end of a file. */
static void note_end_of_cards(struct dap_port *self, const struct buffer *message)
{
    if (!program_wants_card(self->program))
        return;
    json_t *request = json_loadb(buffer_text(message), message->length, 0, NULL);
    json_t *arguments = json_object_get(request, "arguments");
    json_t *line =
        json_object_get(arguments, json_object_get(arguments, "line") ? "line" : "expression");
    if (json_is_string(line) && strcmp(json_string_value(line), END_OF_CARDS) == 0)
        program_end_cards(self->program);
    json_decref(request);
}

static void on_readable(struct bufferevent *socket, void *context)
{
    struct dap_port *self = context;
    struct evbuffer *input = bufferevent_get_input(socket);
    size_t length = evbuffer_get_length(input);
    struct buffer message = {0};
    struct error error;

    evbuffer_remove(input, buffer_extend(&self->stream, length), length);
    while (self->dialogue &&
           dap_stream_take(&self->stream, SIZE_MAX, &message, &error) == DAP_WHOLE) {
        note_end_of_cards(self, &message);
        dialogue_message(self->dialogue, CHANNEL_DEBUGGER, message.data, message.length);
    }
    buffer_free(&message);
}

static void on_drained(struct bufferevent *socket, void *context)
{
    struct dap_port *self = context;

    (void)socket;
    if (self->dialogue && self->was_congested)
        dialogue_drained(self->dialogue);
    self->was_congested = false;
}

static void on_end(struct bufferevent *socket, short what, void *context)
{
    struct dap_port *self = context;
    struct dialogue *dialogue = self->dialogue;

    (void)what;
    bufferevent_disable(socket, EV_READ | EV_WRITE);
    self->dialogue = NULL;
    if (dialogue)
        dialogue_dropped(dialogue);
}

struct port *dap_port_create(struct event_base *base, int socket, struct program *program)
{
    static const struct port_ops ops = {
        .write = write_nothing,
        .status = show_no_status,
        .congested = is_congested,
        .close = forget_dialogue,
        .channel_write = write_message,
    };
    struct dap_port *self = memory_new(1, sizeof *self);

    evutil_make_socket_nonblocking(socket);
    self->port = (struct port){.ops = &ops, .origin = "EDITOR", .kind = "LINE"};
    self->program = program;
    self->socket = memory_checked(bufferevent_socket_new(base, socket, BEV_OPT_CLOSE_ON_FREE));
    bufferevent_setcb(self->socket, on_readable, on_drained, on_end, self);
    bufferevent_enable(self->socket, EV_READ | EV_WRITE);
    return &self->port;
}

void dap_port_connect(struct port *port, struct dialogue *dialogue)
{
    ((struct dap_port *)port)->dialogue = dialogue;
}

void dap_port_destroy(struct port *port)
{
    struct dap_port *self = (struct dap_port *)port;

    bufferevent_free(self->socket);
    buffer_free(&self->stream);
    memory_free(self);
}
