#include "server/net/http_request.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#define BLANKS " \t"

static const char *const field_names[HTTP_FIELD_COUNT] = {
    [HTTP_ACCEPT_ENCODING] = "Accept-Encoding",
    [HTTP_CONNECTION] = "Connection",
    [HTTP_CONTENT_LENGTH] = "Content-Length",
    [HTTP_FORWARDED_FOR] = "X-Forwarded-For",
    [HTTP_FORWARDED_HOST] = "X-Forwarded-Host",
    [HTTP_FORWARDED_PROTO] = "X-Forwarded-Proto",
    [HTTP_HOST] = "Host",
    [HTTP_IF_NONE_MATCH] = "If-None-Match",
    [HTTP_ORIGIN] = "Origin",
    [HTTP_TRANSFER_ENCODING] = "Transfer-Encoding",
    [HTTP_UPGRADE] = "Upgrade",
    [HTTP_WEBSOCKET_KEY] = "Sec-WebSocket-Key",
    [HTTP_WEBSOCKET_VERSION] = "Sec-WebSocket-Version",
};

static size_t token_length(const char *text, size_t length)
{
    size_t at = 0;
    while (at < length && (isalnum((uint8_t)text[at]) || strchr("!#$%&'*+-.^_`|~", text[at])))
        at++;
    return at;
}

static bool has_control(const char *text, size_t length)
{
    for (size_t at = 0; at < length; at++)
        if (((uint8_t)text[at] < ' ' && text[at] != '\t') || text[at] == 0x7F)
            return true;
    return false;
}

/* METHOD /path?query HTTP/1.x */
static bool take_first_line(struct http_request *request, const char *line, size_t length)
{
    static const char version[] = " HTTP/1.";
    const char *end = line + length;
    size_t method = token_length(line, length);
    if (method == 0 || length < method + strlen(" /") + sizeof version)
        return false;
    const char *target = line + method + 1;
    size_t size = (size_t)(end - target) - sizeof version;
    if (line[method] != ' ' || *target != '/' || memchr(target, ' ', size) ||
        memcmp(target + size, version, strlen(version)) != 0 || !isdigit((uint8_t)end[-1]))
        return false;
    const char *query = memchr(target, '?', size);
    buffer_add(&request->method, line, method);
    buffer_add(&request->path, target, query ? (size_t)(query - target) : size);
    request->is_old = end[-1] == '0';
    return true;
}

static void keep_field(struct http_request *request, enum http_field field, const char *value,
                       const char *end)
{
    while (value < end && isblank((uint8_t)*value))
        value++;
    while (value < end && isblank((uint8_t)end[-1]))
        end--;
    if (request->has[field])
        buffer_add_text(&request->fields[field], ", ");
    buffer_add(&request->fields[field], value, (size_t)(end - value));
    request->has[field] = true;
}

/* A folded line, or a blank before the colon, might be read otherwise by a proxy: refuse both. */
static bool take_field(struct http_request *request, const char *line, size_t length)
{
    size_t name = token_length(line, length);
    if (name == 0 || name == length || line[name] != ':')
        return false;
    for (enum http_field field = 0; field < HTTP_FIELD_COUNT; field++)
        if (strlen(field_names[field]) == name && strncasecmp(field_names[field], line, name) == 0)
            keep_field(request, field, line + name + 1, line + length);
    return true;
}

enum http_progress http_request_take(struct http_request *request, const char *line, size_t length)
{
    bool begun = request->method.length > 0;
    if (length == 0)
        return begun ? HTTP_WHOLE : HTTP_MORE;
    if (has_control(line, length))
        return HTTP_MALFORMED;
    return (begun ? take_field : take_first_line)(request, line, length) ? HTTP_MORE
                                                                         : HTTP_MALFORMED;
}

void http_request_clear(struct http_request *request)
{
    buffer_free(&request->method);
    buffer_free(&request->path);
    for (size_t field = 0; field < HTTP_FIELD_COUNT; field++)
        buffer_free(&request->fields[field]);
    *request = (struct http_request){0};
}

const char *http_field(const struct http_request *request, enum http_field field)
{
    return buffer_text(&request->fields[field]);
}

/* What follows an item: ";q=0" or ";q=0.00". */
static bool weighs_nothing(const char *rest)
{
    rest += strspn(rest, BLANKS ";");
    if (strncasecmp(rest, "q=", strlen("q=")) != 0)
        return false;
    rest += strlen("q=");
    return !isdigit((uint8_t)rest[strspn(rest, "0.")]);
}

bool http_field_lists(const struct http_request *request, enum http_field field, const char *item)
{
    for (const char *at = http_field(request, field); *at; at += strcspn(at, ",")) {
        at += strspn(at, BLANKS ",");
        size_t length = strcspn(at, BLANKS ",;");
        if (length == strlen(item) && strncasecmp(at, item, length) == 0)
            return !weighs_nothing(at + length);
    }
    return false;
}
