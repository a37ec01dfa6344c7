#include "server/cli/course_client.h"

#include <getopt.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/codepage.h"
#include "emu/base/file.h"
#include "emu/media/text.h"

bool course_client_option(struct course_client *client, int option)
{
    if (option == 'K')
        client->course = optarg;
    return option == 'K' || client_option(&client->options, option);
}

bool course_take_name(const char *word, const char *what, char name[NAME_CAPACITY],
                      struct error *error)
{
    return name_take(word, name) ||
           error_set(error, "the name of %s has 1 to 8 letters, digits or $#@_-+, unlike \"%s\"",
                     what, word);
}

bool course_client_finish(struct course_client *client, struct error *error)
{
    if (!client_options_finish(&client->options, error))
        return false;
    if (!client->options.user)
        return error_set(error, "say who you are, with --user NAME or $ESPION_USER");
    return !client->course ||
           course_take_name(client->course, "a course", client->request.course, error);
}

const char *path_last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool course_client_add_file(struct course_client *client, const char *path, struct error *error)
{
    return file_read(path, COURSE_REQUEST_MOST_BYTES,
                     bundle_add(&client->request.files, path_last_part(path)), error);
}

static bool exchange(struct course_client *client, struct buffer *content, struct error *error)
{
    struct transfer_client *transfer = &client->transfer;
    struct words reply;
    uint64_t size = 0;
    if (content->length > COURSE_REQUEST_MOST_BYTES)
        return error_set(error, "those files come to over %dM; give fewer at a time",
                         COURSE_REQUEST_MOST_BYTES >> 20);
    if (!client->connected) {
        client->connected = true;
        if (!transfer_client_open(transfer, &client->options, error))
            return false;
    }
    client_send_line(&transfer->client, "COURSE %zu", content->length);
    if (!transfer_client_expect(transfer, "GO", NULL, error) ||
        !transfer_client_put(transfer, "sending", content, error) ||
        !transfer_client_expect(transfer, "DATA", &reply, error))
        return false;
    buffer_truncate(content, 0);
    return !word_decimal(words_next(&reply), COURSE_REQUEST_MOST_BYTES, &size) ||
           transfer_client_get(transfer, "receiving", size, content, error);
}

bool course_client_ask(struct course_client *client, struct course_reply *reply,
                       struct error *error)
{
    struct buffer content = {0};
    struct state state = state_saving(&content);
    course_request_state(&state, &client->request);
    *reply = (struct course_reply){0};
    bool answered = exchange(client, &content, error);
    if (answered) {
        state = state_loading(content.data, content.length);
        course_reply_state(&state, reply);
        answered =
            state_sound(&state) || error_set(error, "the service's reply is garbled; try again");
    }
    buffer_free(&content);
    return answered;
}

void course_print(const struct buffer *text)
{
    struct reader lines = reader_over(text->data, text->length);
    struct buffer line = {0};
    struct buffer harmless = {0};
    while (text_next_line(&lines, &line)) {
        text_add_harmless(&harmless, buffer_text(&line));
        buffer_add_byte(&harmless, '\n');
    }
    fputs(buffer_text(&harmless), stdout);
    buffer_free(&harmless);
    buffer_free(&line);
}

bool course_client_order(struct course_client *client, struct error *error)
{
    struct course_reply reply;
    bool answered = course_client_ask(client, &reply, error);
    course_print(&reply.text);
    course_reply_free(&reply);
    return answered;
}

void course_client_close(struct course_client *client)
{
    if (client->connected)
        transfer_client_close(&client->transfer);
    course_request_free(&client->request);
}
