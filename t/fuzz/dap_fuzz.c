/*
 * Messages of the Debug Adapter Protocol, one to a line. A line that starts with ">" is typed at
 * the terminal instead. Each message must get one response, and all that is sent must be JSON.
 */
#include <event2/event.h>
#include <jansson.h>
#include <string.h>

#include "server/cli/dap_stream.h"
#include "server/cp/terminal/channel.h"
#include "server/spy/script.h"
#include "t/fuzz/fuzz.h"
#include "t/support/inside.h"

enum {
    MOST_LINES = 60,
    PATIENCE_MICROSECONDS = 20000,
};

static const char directory[] = "USER TESTER SESAME 256K 1M G\n"
                                " CONSOLE 009 1052\n";

struct client {
    struct inside inside;
    struct port_ops ops;
    int unanswered;
};

static void receive(struct port *port, unsigned channel, const void *bytes, size_t length)
{
    json_t *message = json_loadb(bytes, length, 0, NULL);
    const char *type = json_string_value(json_object_get(message, "type"));

    FUZZ_REQUIRE(channel == CHANNEL_DEBUGGER && type);
    if (strcmp(type, "response") == 0)
        FUZZ_REQUIRE(((struct client *)port)->unanswered-- > 0);
    json_decref(message);
}

static bool is_logged_in(const struct client *client)
{
    return client->inside.dialogue && client->inside.dialogue->user;
}

static void send_message(struct client *client, const char *text, size_t length)
{
    client->unanswered++;
    dialogue_message(client->inside.dialogue, CHANNEL_DEBUGGER, (const uint8_t *)text, length);
}

static void lose_patience(evutil_socket_t unused, short what, void *context)
{
    static const char pause[] = "{\"command\":\"pause\"}";

    (void)unused;
    (void)what;
    if (is_logged_in(context))
        send_message(context, pause, strlen(pause));
}

static void ask(struct client *client, const struct buffer *message)
{
    struct event *timer = event_new(client->inside.base, -1, EV_PERSIST, lose_patience, client);

    event_add(timer, &(struct timeval){.tv_usec = PATIENCE_MICROSECONDS});
    send_message(client, buffer_text(message), message->length);
    while (client->unanswered > 0 && is_logged_in(client))
        event_base_loop(client->inside.base, EVLOOP_ONCE);
    event_free(timer);
}

/* As `espion dap` reads its standard input. */
static void read_as_stream(const uint8_t *data, size_t size)
{
    struct buffer stream = {0};
    struct buffer message = {0};
    struct error error;

    buffer_add(&stream, data, size);
    while (dap_stream_take(&stream, size, &message, &error) == DAP_WHOLE)
        FUZZ_REQUIRE(message.length + stream.length < size);
    buffer_free(&stream);
    buffer_free(&message);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader input = reader_over(data, size);
    struct buffer line = {0};
    struct client client = {0};

    read_as_stream(data, size);
    inside_prepare(&client.inside, directory);
    client.ops = *client.inside.port.ops;
    client.ops.channel_write = receive;
    client.inside.port.ops = &client.ops;
    inside_log_in(&client.inside);
    for (int i = 0; i < MOST_LINES && is_logged_in(&client) && script_next_line(&input, &line);
         i++) {
        if (*buffer_text(&line) == '>')
            inside_type_impatiently(&client.inside, buffer_text(&line) + 1);
        else
            ask(&client, &line);
    }
    buffer_free(&line);
    inside_close(&client.inside);
    return 0;
}
