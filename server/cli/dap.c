/* espion dap: the Debug Adapter Protocol on standard input and output. */
#include "server/cli/dap.h"

#include <errno.h>
#include <event2/event.h>
#include <getopt.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "emu/base/phrase.h"
#include "server/cli/commands.h"
#include "server/cli/dap_stream.h"
#include "server/cli/usage.h"
#include "server/host/threads.h"
#include "server/spy/dap/dap.h"

enum {
    READ_SIZE = 16 * 1024,
    OWN_REQUEST = -1, /* the sequence number of one that the editor has not made */
};

static const char help[] =
    "Usage: espion dap\n"
    "Speak the Debug Adapter Protocol on standard input and output, for an editor.\n\n"
    "  launch   runs 'program', a source, as espion run does. That command's options are\n"
    "           further arguments, as in \"model\": \"dps6\" and \"data\": \"cards.txt\"\n"
    "  attach   debugs your machine on a service. It takes 'host', 'user', 'tls', 'caFile' and\n"
    "           'fingerprint', or else the environment as espion connect does. The password is\n"
    "           what 'passwordCommand' prints, or $ESPION_PASSWORD\n\n"
    "docs/editors.md has the settings for VS Code, Neovim and Emacs.\n";

struct front {
    struct event_base *base;
    struct buffer input;
    json_int_t seq;
    json_t *initialize; /* the editor's arguments, which the backend must hear too */
    json_t *open;       /* the requests that have not been answered */
    struct backend *backend;
    bool ready;
    bool terminated; /* the editor has been told */
    bool has_ended;  /* the backend has */
    struct error failure;
};

struct event_base *front_base(const struct front *front)
{
    return front->base;
}

/* To the editor. */

static void write_all(struct front *front, const struct buffer *bytes)
{
    for (size_t done = 0; done < bytes->length;) {
        ssize_t written = write(STDOUT_FILENO, bytes->data + done, bytes->length - done);
        if (written < 0 && errno == EAGAIN) {
            poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, -1);
        } else if (written < 0 && errno != EINTR) {
            event_base_loopbreak(front->base);
            return;
        }
        done += written > 0 ? (size_t)written : 0;
    }
}

static void send_to_editor(struct front *front, json_t *message)
{
    struct buffer framed = {0};

    json_object_set_new(message, "seq", json_integer(++front->seq));
    char *text = memory_checked(json_dumps(message, JSON_COMPACT));
    dap_stream_add(&framed, text, strlen(text));
    write_all(front, &framed);
    buffer_free(&framed);
    free(text);
    json_decref(message);
}

void front_tell(struct front *front, const char *event, json_t *body)
{
    send_to_editor(front, dap_event(event, body));
}

static const char *text_in(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));

    return text ? text : "";
}

static json_int_t number_in(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static bool is_command(const json_t *message, const char *command)
{
    return strcmp(text_in(message, "command"), command) == 0;
}

/* With no backend there is nothing left to end, so that always succeeds. */
static void answer(struct front *front, const json_t *request, json_t *body, const char *error)
{
    bool ends = is_command(request, "disconnect") || is_command(request, "terminate");
    json_t *response = dap_response(number_in(request, "seq"), text_in(request, "command"), body,
                                    ends ? NULL : error);

    send_to_editor(front, response);
    if (is_command(request, "disconnect"))
        event_base_loopbreak(front->base);
}

/* From the backend. */

static void close_request(struct front *front, const json_t *response)
{
    json_t *request;
    size_t index;

    json_array_foreach (front->open, index, request) {
        if (number_in(request, "seq") == number_in(response, "request_seq")) {
            json_array_remove(front->open, index);
            return;
        }
    }
}

/* Editors know nothing of our own events, so this one is also put into words. */
static void show_prompt(struct front *front, const json_t *input)
{
    const char *prompt = text_in(input, "prompt");

    if (json_is_true(json_object_get(input, "wanted")))
        front_tell(front, "output",
                   json_pack("{ss so}", "category", "console", "output",
                             json_sprintf("%s%s(type a line in this console)\n", prompt,
                                          *prompt ? " " : "")));
}

void front_take_message(struct front *front, const char *message, size_t length)
{
    json_t *parsed = json_loadb(message, length, 0, NULL);
    bool is_response = strcmp(text_in(parsed, "type"), "response") == 0;

    if (!json_is_object(parsed) ||
        (is_response && number_in(parsed, "request_seq") == OWN_REQUEST)) {
        json_decref(parsed);
        return;
    }
    if (is_response)
        close_request(front, parsed);
    if (is_response && is_command(parsed, "disconnect"))
        event_base_loopbreak(front->base);
    if (strcmp(text_in(parsed, "event"), "espion/input") == 0)
        show_prompt(front, json_object_get(parsed, "body"));
    front->terminated |= strcmp(text_in(parsed, "event"), "terminated") == 0;
    send_to_editor(front, parsed);
}

static void forward(struct front *front, const json_t *request)
{
    char *text = memory_checked(json_dumps(request, JSON_COMPACT));

    front->backend->send(front->backend, text, strlen(text));
    free(text);
}

void front_backend_is_ready(struct front *front)
{
    json_t *request = json_pack("{si ss ss sO*}", "seq", OWN_REQUEST, "type", "request", "command",
                                "initialize", "arguments", front->initialize);
    size_t index;

    front->ready = true;
    forward(front, request);
    json_decref(request);
    json_array_foreach (front->open, index, request)
        forward(front, request);
}

void front_backend_has_ended(struct front *front, const char *reason)
{
    bool was_starting = false;
    json_t *request;
    size_t index;

    if (front->has_ended)
        return;
    front->has_ended = true;
    json_array_foreach (front->open, index, request) {
        was_starting |= is_command(request, "launch") || is_command(request, "attach");
        answer(front, request, NULL, reason);
    }
    json_array_clear(front->open);
    if (was_starting || front->terminated)
        return;
    front_tell(front, "output",
               json_pack("{ss so}", "category", "console", "output",
                         dap_text(phrase_of("%s\n", reason).text)));
    front_tell(front, "terminated", NULL);
}

/* From the editor. */

static void start(struct front *front, json_t *request)
{
    struct error error;

    if (!json_is_object(json_object_get(request, "arguments")))
        json_object_set_new(request, "arguments", json_object());
    json_t *arguments = json_object_get(request, "arguments");
    dap_drop_nulls(arguments);
    if (front->backend)
        front->backend->close(front->backend);
    front->ready = front->has_ended = front->terminated = false;
    front->backend = is_command(request, "launch") ? dap_launch(front, arguments, &error)
                                                   : dap_attach(front, arguments, &error);
    if (front->backend)
        json_array_append(front->open, request);
    else
        answer(front, request, NULL, error.message);
}

static void take_request(struct front *front, json_t *request)
{
    bool has_backend = front->backend && !front->has_ended;

    if (has_backend && (front->ready || !is_command(request, "disconnect"))) {
        json_array_append(front->open, request);
        if (front->ready)
            forward(front, request);
    } else if (is_command(request, "initialize")) {
        json_decref(front->initialize);
        front->initialize = json_incref(json_object_get(request, "arguments"));
        answer(front, request, dap_capabilities(), NULL);
    } else if (is_command(request, "launch") || is_command(request, "attach")) {
        start(front, request);
    } else {
        answer(front, request, NULL, "no machine is attached: send launch or attach first");
    }
}

static void take_message(struct front *front, const struct buffer *message)
{
    json_t *request = json_loadb(buffer_text(message), message->length, 0, NULL);

    if (!*text_in(request, "command"))
        answer(front, request, NULL, "this is no request: send a JSON object with seq and command");
    else if (strcmp(text_in(request, "type"), "response") != 0)
        take_request(front, request);
    json_decref(request);
}

static void on_input(evutil_socket_t descriptor, short what, void *context)
{
    struct front *front = context;
    struct buffer message = {0};
    uint8_t bytes[READ_SIZE];
    ssize_t length = read(descriptor, bytes, sizeof bytes);
    enum dap_reading reading;

    (void)what;
    if (length > 0)
        buffer_add(&front->input, bytes, (size_t)length);
    while ((reading = dap_stream_take(&front->input, DAP_LONGEST_MESSAGE, &message,
                                      &front->failure)) == DAP_WHOLE)
        take_message(front, &message);
    buffer_free(&message);
    if (reading == DAP_MALFORMED || length == 0 ||
        (length < 0 && errno != EINTR && errno != EAGAIN))
        event_base_loopbreak(front->base);
}

int cli_dap(int argc, char **argv)
{
    static const struct option options[] = {COMMON_OPTIONS};
    int option = getopt_long(argc, argv, ":h", options, NULL);
    struct front front = {0};

    if (option != -1)
        return cli_common_option(option, argv, help);
    if (optind < argc)
        return cli_wrong_call(argv[0], "%s is one operand too many; the editor names the program",
                              argv[optind]);
    signal(SIGPIPE, SIG_IGN);
    front.base = loop_create(true, &front.failure);
    if (!front.base)
        return cli_failure(&front.failure);
    front.open = json_array();
    struct event *input =
        memory_checked(event_new(front.base, STDIN_FILENO, EV_READ | EV_PERSIST, on_input, &front));
    event_add(input, NULL);
    event_base_dispatch(front.base);
    if (front.backend)
        front.backend->close(front.backend);
    event_free(input);
    event_base_free(front.base);
    json_decref(front.open);
    json_decref(front.initialize);
    buffer_free(&front.input);
    return front.failure.message[0] ? cli_failure(&front.failure) : EXIT_SUCCESS;
}
