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
    struct transfer_client *transfer = context;
    buffer_add(&transfer->input, bytes, length);
}

static char *end_of_line(const struct transfer_client *transfer)
{
    return memchr(buffer_text(&transfer->input) + transfer->taken, '\n',
                  transfer->input.length - transfer->taken);
}

/* The next line that is not empty, or null. */
static const char *read_line(struct transfer_client *transfer, struct error *error)
{
    for (;;) {
        char *end = end_of_line(transfer);
        if (end) {
            char *line = (char *)transfer->input.data + transfer->taken;
            transfer->taken += (size_t)(end - line) + 1;
            line[strcspn(line, "\r\n")] = '\0';
            if (line[0])
                return line;
            continue;
        }
        buffer_drop_front(&transfer->input, transfer->taken);
        transfer->taken = 0;
        if (transfer->input.length > LONGEST_REPLY) {
            error_format(error, "that is no Espion service; check --host");
            return NULL;
        }
        if (transfer->client.ended) {
            *error = transfer->client.end;
            return NULL;
        }
        event_base_loop(transfer->client.base, EVLOOP_ONCE);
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

bool transfer_client_expect(struct transfer_client *transfer, const char *keyword,
                            struct words *rest, struct error *error)
{
    const char *line = read_line(transfer, error);
    if (!line)
        return false;
    if (strncmp(line, keyword, strlen(keyword)) != 0)
        return unexpected(line, error);
    if (rest)
        *rest = words_of(line + strlen(keyword));
    return true;
}

static bool await_password_prompt(struct transfer_client *transfer, struct error *error)
{
    for (const char *line; (line = read_line(transfer, error));) {
        if (strcmp(line, "ENTER PASSWORD:") == 0)
            return true;
        if (line[0] == '?')
            return unexpected(line, error);
    }
    return false;
}

static bool give_password(struct transfer_client *transfer, const char *user, struct error *error)
{
    char prompt[64];
    snprintf(prompt, sizeof prompt, "Password for %s: ", user);
    const char *given = getenv("ESPION_PASSWORD");
    char *typed = given ? NULL : getpass(prompt);
    const char *password = given ? given : typed;
    if (!password || password[0] == '\0' || strpbrk(password, "\r\n"))
        return error_set(error, "no password was given; type it, or set ESPION_PASSWORD");
    client_send_line(&transfer->client, "%s", password);
    if (typed)
        explicit_bzero(typed, strlen(typed));
    return true;
}

bool transfer_client_open(struct transfer_client *transfer, const struct client_options *options,
                          struct error *error)
{
    static const struct client_events events = {.data = on_data};
    *transfer = (struct transfer_client){.client = {.base = memory_checked(event_base_new()),
                                                    .events = &events,
                                                    .context = transfer,
                                                    .terminal_type = TERMINAL_TYPE_FILES}};
    if (!client_open(&transfer->client, options, error))
        return false;
    if (!transfer_client_expect(transfer, "ESPION ONLINE", NULL, error))
        return false;
    client_set_patience(&transfer->client, PATIENCE_SECONDS);
    client_send_line(&transfer->client, "TRANSFER %d %s", TRANSFER_VERSION, options->user);
    return await_password_prompt(transfer, error) &&
           give_password(transfer, options->user, error) &&
           transfer_client_expect(transfer, "TRANSFER READY", NULL, error);
}

void transfer_client_close(struct transfer_client *transfer)
{
    client_close(&transfer->client);
    event_base_free(transfer->client.base);
    buffer_free(&transfer->input);
}

bool transfer_client_put(struct transfer_client *transfer, const char *name,
                         const struct buffer *content, struct error *error)
{
    struct client *client = &transfer->client;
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
    return !client->ended || transfer_client_expect(transfer, "\n", NULL, error);
}

bool transfer_client_get(struct transfer_client *transfer, const char *name, size_t size,
                         struct buffer *content, struct error *error)
{
    bool sound = true;
    while (sound && content->length < size) {
        size_t before = content->length;
        const char *line = read_line(transfer, error);
        sound = line && ((transfer_decode(line, content) && content->length <= size) ||
                         unexpected(line, error));
        cli_progress(name, before, content->length, size);
    }
    return sound;
}
