/* `attach`: logs in to a service as the browser's page does, and carries the debugger's channel. */
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cli/client.h"
#include "server/cli/dap.h"
#include "server/spy/dap/dap.h"
#include "term/channels.h"

enum {
    LONGEST_PASSWORD = 256,
    LONGEST_ANSWER = 64 << 20,
    MOST_SOURCES = 500,
};

struct attachment {
    struct backend backend;
    struct front *front;
    struct client client;
    struct channel_joiner joiner;
    struct buffer login; /* the request, until it is sent */
    struct buffer said;
    bool has_password;
    bool logged_in;
};

static void forget_login(struct attachment *self)
{
    if (self->login.data)
        explicit_bzero(self->login.data, self->login.length);
    buffer_free(&self->login);
}

static void refuse_login(struct attachment *self)
{
    struct buffer *said = &self->said;

    if (strstr(buffer_text(said), "already logged in"))
        buffer_add_text(said, "; for that, add \"here\": true");
    else if (!self->has_password && strcmp(buffer_text(said), "LOGIN INCORRECT") == 0)
        buffer_add_text(said,
                        ": no password was given; add passwordCommand, or set ESPION_PASSWORD");
    front_backend_has_ended(self->front, buffer_text(said) + strspn(buffer_text(said), "? "));
}

static void take_news(struct attachment *self, const char *news)
{
    struct words words = words_of(news);
    const char *verb = words_next(&words);

    if (!verb)
        return;
    if (strcmp(verb, "READY") == 0 && self->login.length > 0) {
        wire_channel(self->client.wire, CHANNEL_PAGE, self->login.data, self->login.length);
        forget_login(self);
    } else if (strcmp(verb, "SAID") == 0 || strcmp(verb, "BUSY") == 0) {
        buffer_truncate(&self->said, 0);
        buffer_add_text(&self->said, words_rest(&words));
        if (strcmp(verb, "BUSY") == 0)
            refuse_login(self);
    } else if (strcmp(verb, "USER") == 0 && !self->logged_in) {
        self->logged_in = true;
        client_set_patience(&self->client, 0);
        front_backend_is_ready(self->front);
    } else if (strcmp(verb, "NOBODY") == 0 && self->logged_in) {
        front_backend_has_ended(self->front, "the machine has been logged out, or taken over");
    } else if (strcmp(verb, "NOBODY") == 0 && self->login.length == 0) {
        refuse_login(self);
    }
}

static void on_piece(void *context, const uint8_t *bytes, size_t length)
{
    struct attachment *self = context;
    struct buffer *message = &self->joiner.message;

    if (channel_join(&self->joiner, bytes, length, LONGEST_ANSWER) != CHANNEL_WHOLE)
        return;
    if (self->joiner.channel == CHANNEL_PAGE)
        take_news(self, buffer_text(message));
    else if (self->joiner.channel == CHANNEL_DEBUGGER)
        front_take_message(self->front, buffer_text(message), message->length);
    buffer_free(message);
}

/* The session sends all that the terminal shows as events. */
static void on_terminal_output(void *context, const uint8_t *bytes, size_t length)
{
    (void)context;
    (void)bytes;
    (void)length;
}

static void on_option(void *context, enum wire_side side, enum wire_option option, bool on)
{
    struct attachment *self = context;

    if (side == WIRE_OURS && option == OPTION_CHANNELS && on)
        wire_channel(self->client.wire, CHANNEL_PAGE, "HELLO", strlen("HELLO"));
    else if (side == WIRE_OURS && option == OPTION_CHANNELS)
        front_backend_has_ended(self->front,
                                "this service is too old for an editor: use espion connect");
}

static void on_lost(void *context)
{
    struct attachment *self = context;

    if (!self->logged_in && self->said.length > 0)
        refuse_login(self);
    front_backend_has_ended(self->front, self->client.end.message);
}

static void send_message(struct backend *backend, const char *message, size_t length)
{
    wire_channel(((struct attachment *)backend)->client.wire, CHANNEL_DEBUGGER, message, length);
}

static void close_attachment(struct backend *backend)
{
    struct attachment *self = (struct attachment *)backend;

    client_close(&self->client);
    forget_login(self);
    buffer_free(&self->said);
    buffer_free(&self->joiner.message);
    memory_free(self);
}

/* The arguments. */

/* Its standard input must not be the editor's messages. */
static bool add_printed_password(const char *command, struct buffer *login, struct error *error)
{
    char password[LONGEST_PASSWORD] = "";
    struct buffer line = {0};

    buffer_printf(&line, "exec </dev/null; %s", command);
    FILE *output = popen(buffer_text(&line), "re"); // NOLINT(cert-env33-c): the user's own command
    buffer_free(&line);
    bool printed = output && fgets(password, sizeof password, output);
    while (output && fgetc(output) != EOF)
        continue;
    bool succeeded = output && pclose(output) == 0;
    buffer_add(login, password, strcspn(password, "\r\n"));
    explicit_bzero(password, sizeof password);
    return (printed && succeeded) || error_set(error, "passwordCommand %s: try it in a shell",
                                               succeeded ? "printed nothing" : "failed");
}

static bool take_login(struct attachment *self, json_t *arguments, const char *user,
                       struct error *error)
{
    const char *password = getenv("ESPION_PASSWORD");
    const char *command = NULL;
    json_error_t wrong;
    int here = false;

    if (json_unpack_ex(arguments, &wrong, 0, "{s?s s?s s?b}", "password", &password,
                       "passwordCommand", &command, "here", &here) != 0)
        return error_set(error, "the arguments of attach are wrong: %s", wrong.text);
    if (!user)
        return error_set(error, "attach needs user, your name on the service; or set ESPION_USER");
    buffer_reserve(&self->login, LONGEST_PASSWORD * 2);
    buffer_printf(&self->login, "LOGIN %s%s\n%s", user, here ? " HERE" : "",
                  password && !command ? password : "");
    self->has_password = command || (password && *password);
    bool taken = !command || add_printed_password(command, &self->login, error);
    json_object_del(arguments, "password");
    json_object_del(arguments, "passwordCommand");
    return taken;
}

static bool take_service(json_t *arguments, struct client_options *options, struct error *error)
{
    json_error_t wrong;
    int tls = false;

    if (json_unpack_ex(arguments, &wrong, 0, "{s?s s?s s?s s?s s?b}", "host", &options->host,
                       "user", &options->user, "fingerprint", &options->fingerprint, "caFile",
                       &options->ca_file, "tls", &tls) != 0)
        return error_set(error, "the arguments of attach are wrong: %s", wrong.text);
    options->tls = tls || options->fingerprint || options->ca_file;
    return client_options_finish(options, error);
}

static bool is_source(const char *name)
{
    static const char *const endings[] = {".asm", ".assemble", ".copy", ".cpy",
                                          ".mac", ".mlc",      ".hlasm"};
    const char *dot = strrchr(name, '.');

    for (size_t i = 0; dot && i < COUNT_OF(endings); i++)
        if (strcasecmp(dot, endings[i]) == 0)
            return true;
    return false;
}

/* So that the service's PROG ASSEMBLE opens as the user's own prog.asm. */
static bool list_sources(json_t *arguments, struct error *error)
{
    const char *given = json_string_value(json_object_get(arguments, "sourceFolder"));
    char *here = given && *given == '/' ? NULL : realpath(given ? given : ".", NULL);
    const char *path = here ? here : given;
    DIR *folder = path ? opendir(path) : NULL;
    bool listed =
        folder || !given || error_set(error, "sourceFolder %s: %s", given, strerror(errno));
    json_t *sources = json_array();

    for (struct dirent *entry;
         folder && json_array_size(sources) < MOST_SOURCES && (entry = readdir(folder));)
        if (is_source(entry->d_name))
            json_array_append_new(sources, json_sprintf("%s/%s", path, entry->d_name));
    if (folder)
        closedir(folder);
    json_array_extend(sources, json_object_get(arguments, "sources"));
    json_object_set_new(arguments, "sources", sources);
    free(here);
    return listed;
}

struct backend *dap_attach(struct front *front, json_t *arguments, struct error *error)
{
    static const struct client_events events = {
        .data = on_terminal_output,
        .option = on_option,
        .channel = on_piece,
        .lost = on_lost,
    };
    struct attachment *self = memory_new(1, sizeof *self);
    struct client_options options = {0};

    self->backend = (struct backend){.send = send_message, .close = close_attachment};
    self->front = front;
    self->client = (struct client){.base = front_base(front),
                                   .events = &events,
                                   .context = self,
                                   .terminal_type = "ESPION-PIPE"};
    if (!take_service(arguments, &options, error) || !list_sources(arguments, error) ||
        !take_login(self, arguments, options.user, error) ||
        !client_open(&self->client, &options, error)) {
        close_attachment(&self->backend);
        return NULL;
    }
    wire_request(self->client.wire, WIRE_OURS, OPTION_CHANNELS, true);
    return &self->backend;
}
