#include "server/cli/transfer_client.h"

#include <event2/event.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/codepage.h"
#include "emu/base/memory.h"
#include "server/cli/usage.h"
#include "server/cp/terminal/transfer.h"
#include "term/terminal.h"

enum {
    PATIENCE_SECONDS = 120,
    LONGEST_REPLY = 4096,
};

static void on_data(void *context, const uint8_t *bytes, size_t length)
{
    struct courier *courier = context;
    buffer_add(&courier->input, bytes, length);
}

static char *end_of_line(const struct courier *courier)
{
    return memchr(buffer_text(&courier->input) + courier->taken, '\n',
                  courier->input.length - courier->taken);
}

/* The next line that is not empty, or null. */
static const char *read_line(struct courier *courier, struct error *error)
{
    for (;;) {
        char *end = end_of_line(courier);
        if (end) {
            char *line = (char *)courier->input.data + courier->taken;
            courier->taken += (size_t)(end - line) + 1;
            line[strcspn(line, "\r\n")] = '\0';
            if (line[0])
                return line;
            continue;
        }
        buffer_drop_front(&courier->input, courier->taken);
        courier->taken = 0;
        if (courier->input.length > LONGEST_REPLY) {
            error_format(error, "that is no Espion service; check --host");
            return NULL;
        }
        if (courier->client.ended) {
            *error = courier->client.end;
            return NULL;
        }
        event_base_loop(courier->client.base, EVLOOP_ONCE);
    }
}

static bool unexpected(const char *line, struct error *error)
{
    struct buffer text = {0};
    text_add_harmless(&text, line + strspn(line, "? "));
    if (line[0] == '?')
        error_format(error, "%s", buffer_text(&text));
    else if (strcmp(line, "LOGIN INCORRECT") == 0)
        error_format(error, "LOGIN INCORRECT; check the user's name and the password");
    else
        error_format(error, "unexpected reply \"%.80s\"; check --host", buffer_text(&text));
    buffer_free(&text);
    return false;
}

bool courier_expect(struct courier *courier, const char *keyword, struct words *rest,
                    struct error *error)
{
    const char *line = read_line(courier, error);
    if (!line)
        return false;
    if (strncmp(line, keyword, strlen(keyword)) != 0)
        return unexpected(line, error);
    if (rest)
        *rest = words_of(line + strlen(keyword));
    return true;
}

static bool await_password_prompt(struct courier *courier, struct error *error)
{
    for (const char *line; (line = read_line(courier, error));) {
        if (strcmp(line, "ENTER PASSWORD:") == 0)
            return true;
        if (line[0] == '?')
            return unexpected(line, error);
    }
    return false;
}

static bool give_password(struct courier *courier, const char *user, struct error *error)
{
    char prompt[64];
    snprintf(prompt, sizeof prompt, "Password for %s: ", user);
    const char *given = getenv("ESPION_PASSWORD");
    char *typed = given ? NULL : getpass(prompt);
    const char *password = given ? given : typed;
    if (!password || password[0] == '\0' || strpbrk(password, "\r\n"))
        return error_set(error, "no password was given; type it, or set ESPION_PASSWORD");
    client_send_line(&courier->client, "%s", password);
    if (typed)
        explicit_bzero(typed, strlen(typed));
    return true;
}

bool courier_open(struct courier *courier, const struct client_options *options,
                  struct error *error)
{
    static const struct client_events events = {.data = on_data};
    *courier = (struct courier){.client = {.base = memory_checked(event_base_new()),
                                           .events = &events,
                                           .context = courier,
                                           .terminal_type = TERMINAL_TYPE_FILES}};
    if (!client_open(&courier->client, options, error))
        return false;
    if (!courier_expect(courier, "ESPION ONLINE", NULL, error))
        return false;
    client_set_patience(&courier->client, PATIENCE_SECONDS);
    client_send_line(&courier->client, "TRANSFER %d %s", TRANSFER_VERSION, options->user);
    return await_password_prompt(courier, error) && give_password(courier, options->user, error) &&
           courier_expect(courier, "TRANSFER READY", NULL, error);
}

void courier_close(struct courier *courier)
{
    client_close(&courier->client);
    event_base_free(courier->client.base);
    buffer_free(&courier->input);
}

bool courier_put(struct courier *courier, const char *name, const struct buffer *content,
                 struct error *error)
{
    struct client *client = &courier->client;
    for (size_t done = 0; done < content->length && !client->ended;) {
        char line[TRANSFER_LINE_CAPACITY];
        size_t size = transfer_encode(content->data + done, content->length - done, line);
        client_send_line(client, "%s", line);
        cli_progress(name, done, done + size, content->length);
        done += size;
        while (client_congested(client) && !client->ended) {
            client_set_patience(client, PATIENCE_SECONDS); /* no answer is due yet: wait anew */
            event_base_loop(client->base, EVLOOP_ONCE);
        }
    }
    return !client->ended || courier_expect(courier, "\n", NULL, error);
}

bool courier_get(struct courier *courier, const char *name, size_t size, struct buffer *content,
                 struct error *error)
{
    bool sound = true;
    while (sound && content->length < size) {
        size_t before = content->length;
        const char *line = read_line(courier, error);
        sound = line && ((transfer_decode(line, content) && content->length <= size) ||
                         unexpected(line, error));
        cli_progress(name, before, content->length, size);
    }
    return sound;
}
