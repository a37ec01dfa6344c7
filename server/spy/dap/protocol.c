/* Messages to the client, and the arguments and failures of its requests. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/dap/private.h"

enum {
    FIRST_BEYOND_ASCII = 0x80,
    ERROR_NUMBER = 1,
};

json_t *dap_text(const char *text)
{
    json_t *string = json_string(text);

    if (string)
        return string;
    char *plain = memory_string(text);
    for (char *at = plain; *at; at++)
        if ((unsigned char)*at >= FIRST_BEYOND_ASCII)
            *at = '?';
    string = memory_checked(json_string(plain));
    memory_free(plain);
    return string;
}

json_t *dap_response(json_int_t request, const char *command, json_t *body, const char *error)
{
    json_t *response = json_pack("{ss sI sb so}", "type", "response", "request_seq", request,
                                 "success", !error, "command", dap_text(command));

    if (error) {
        json_decref(body);
        body = json_pack("{s{si so}}", "error", "id", ERROR_NUMBER, "format", dap_text(error));
        json_object_set_new(response, "message", dap_text(error));
    }
    if (body)
        json_object_set_new(response, "body", body);
    return response;
}

json_t *dap_event(const char *name, json_t *body)
{
    return json_pack("{ss ss so*}", "type", "event", "event", name, "body", body);
}

void dap_drop_nulls(json_t *value)
{
    const char *key;
    json_t *member;
    void *next;
    size_t index;

    json_object_foreach_safe (value, next, key, member) {
        if (json_is_null(member))
            json_object_del(value, key);
        else
            dap_drop_nulls(member);
    }
    json_array_foreach (value, index, member)
        dap_drop_nulls(member);
}

static int add_json(const char *bytes, size_t length, void *out)
{
    buffer_add(out, bytes, length);
    return 0;
}

static void send_now(struct dap *dap, json_t *message)
{
    json_object_set_new(message, "seq", json_integer(++dap->seq));
    json_dump_callback(memory_checked(message), add_json, &dap->out, JSON_COMPACT);
    buffer_add_byte(&dap->out, '\0');
    json_decref(message);
}

void dap_flush_output(struct dap *dap)
{
    if (dap->output.length == 0)
        return;
    json_t *body = json_pack("{ss so}", "category", dap->output_category, "output",
                             dap_text(buffer_text(&dap->output)));
    if (dap->output_position >= 0)
        json_object_set_new(body, "position", json_integer(dap->output_position));
    send_now(dap, dap_event("output", body));
    buffer_truncate(&dap->output, 0);
}

/* What is written in a row goes as one event. */
void dap_output(struct dap *dap, const char *category, const char *text, size_t length)
{
    if (dap->output.length > 0 && strcmp(category, dap->output_category) != 0)
        dap_flush_output(dap);
    if (dap->output.length == 0) {
        const struct vm *objet = dap->coupling ? dap->coupling->objet : NULL;
        dap->output_category = category;
        dap->output_position =
            objet && objet->history ? (json_int_t)machine_instructions(objet->machine) : -1;
    }
    buffer_add(&dap->output, text, length);
}

void dap_send(struct dap *dap, json_t *message)
{
    dap_flush_output(dap);
    send_now(dap, message);
}

void dap_tell(struct dap *dap, const char *event, json_t *body)
{
    dap_send(dap, dap_event(event, body));
}

bool job_fail(struct job *job, const char *format, ...)
{
    va_list arguments;

    buffer_truncate(&job->error, 0);
    va_start(arguments, format);
    buffer_vprintf(&job->error, format, arguments);
    va_end(arguments);
    return false;
}

const char *dap_refusal(struct dap *dap)
{
    struct buffer *heard = &dap->heard;

    while (heard->length > 0 && heard->data[heard->length - 1] == '\n')
        buffer_truncate(heard, heard->length - 1);
    const char *text = heard->length > 0 ? buffer_text(heard) : "SPY has refused the request";
    return text + (strncmp(text, "? ", 2) == 0 ? 2 : 0);
}

bool job_fail_as_heard(struct dap *dap, struct job *job)
{
    return job_fail(job, "%s", dap_refusal(dap));
}

bool job_unpack(struct job *job, json_t *value, const char *format, ...)
{
    json_error_t error;
    va_list arguments;

    va_start(arguments, format);
    int failed = json_vunpack_ex(value, &error, 0, format, arguments);
    va_end(arguments);
    return !failed || job_fail(job, "the request's arguments are wrong: %s", error.text);
}

bool job_check_line(struct job *job, const char *text)
{
    for (const char *at = text; at && *at; at++)
        if ((unsigned char)*at < ' ' && *at != '\t')
            return job_fail(job, "the text has a line end or a control character: give one line");
    return !text || strlen(text) <= DAP_LONGEST_LINE ||
           job_fail(job, "the text has over %d characters: shorten it", DAP_LONGEST_LINE);
}

void job_add(struct job *job, const char *key, json_t *value)
{
    if (!job->body)
        job->body = json_object();
    json_object_set_new(job->body, key, value);
}
