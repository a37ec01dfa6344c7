#include "server/net/http_reply.h"

#include <event2/buffer.h>
#include <event2/util.h>
#include <inttypes.h>
#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/phrase.h"
#include "emu/base/reader.h"
#include "server/host/builtin.h"

#define TEXT "; charset=utf-8"

enum {
    GZIP_TRAILER_SIZE = 8, /* the CRC and the length of the content */
};

static const char *type_of(const char *name)
{
    static const char *const types[][2] = {
        {".html", "text/html" TEXT},   {".js", "text/javascript" TEXT},
        {".css", "text/css" TEXT},     {".svg", "image/svg+xml"},
        {".json", "application/json"}, {".png", "image/png"},
        {".ttf", "font/ttf"},          {".otf", "font/otf"},
    };
    const char *ending = strrchr(name, '.');
    for (size_t i = 0; ending && i < COUNT_OF(types); i++)
        if (strcmp(types[i][0], ending) == 0)
            return types[i][1];
    return "text/plain" TEXT;
}

/* Some browsers do not count a WebSocket as 'self', and a policy cannot name an IPv6 address. */
static void add_policy(const struct http_reply *reply)
{
    evbuffer_add_printf(reply->out,
                        "Content-Security-Policy: default-src 'none'; script-src 'self'; "
                        "style-src 'self'; font-src 'self'; img-src 'self' data:; "
                        "connect-src 'self'");
    if (reply->host && reply->host[0] != '[')
        evbuffer_add_printf(reply->out, " ws://%s wss://%s", reply->host, reply->host);
    evbuffer_add_printf(reply->out, "; base-uri 'none'; form-action 'none'; "
                                    "frame-ancestors 'none'; require-trusted-types-for 'script'; "
                                    "trusted-types 'none'\r\n");
}

static void begin(const struct http_reply *reply, const char *status)
{
    char date[64];
    evutil_date_rfc1123(date, sizeof date, NULL);
    evbuffer_add_printf(reply->out,
                        "HTTP/1.1 %s\r\n"
                        "Date: %s\r\n"
                        "Connection: %s\r\n"
                        "Cache-Control: no-cache\r\n"
                        "X-Content-Type-Options: nosniff\r\n"
                        "X-Frame-Options: DENY\r\n"
                        "Referrer-Policy: no-referrer\r\n"
                        "Cross-Origin-Resource-Policy: same-origin\r\n",
                        status, date, reply->last ? "close" : "keep-alive");
    add_policy(reply);
}

static void end_head(const struct http_reply *reply, const char *type, size_t length)
{
    evbuffer_add_printf(reply->out, "Content-Type: %s\r\nContent-Length: %zu\r\n\r\n", type,
                        length);
}

void http_reply_text(const struct http_reply *reply, const char *status, const char *fields,
                     const char *text)
{
    begin(reply, status);
    evbuffer_add(reply->out, fields, strlen(fields));
    end_head(reply, "text/plain" TEXT, strlen(text) + 1);
    if (!reply->head_only)
        evbuffer_add_printf(reply->out, "%s\n", text);
}

/* A browser keeps each file, and asks at each visit whether its tag is still the same. */
static void send_file(const struct http_reply *reply, const struct http_request *request,
                      const struct web_file *file)
{
    bool packed = http_field_lists(request, HTTP_ACCEPT_ENCODING, "gzip");
    const struct builtin *content = packed ? &file->gzip : &file->plain;
    struct reader trailer =
        reader_over(file->gzip.data + file->gzip.length - GZIP_TRAILER_SIZE, GZIP_TRAILER_SIZE);
    struct phrase tag = phrase_of(
        "\"%016" PRIx64 "%s\"", reader_big_endian(&trailer, GZIP_TRAILER_SIZE), packed ? "z" : "");
    bool kept = strstr(http_field(request, HTTP_IF_NONE_MATCH), tag.text);
    begin(reply, kept ? "304 Not Modified" : "200 OK");
    evbuffer_add_printf(reply->out, "ETag: %s\r\nVary: Accept-Encoding\r\n%s", tag.text,
                        packed && !kept ? "Content-Encoding: gzip\r\n" : "");
    end_head(reply, type_of(file->plain.name), content->length);
    if (!kept && !reply->head_only)
        evbuffer_add_reference(reply->out, content->data, content->length, NULL, NULL);
}

static const struct web_file *find_file(const char *path, const char *ending)
{
    size_t length = strlen(path);
    for (const struct web_file *file = web_files; file->plain.name; file++)
        if (strncmp(file->plain.name, path, length) == 0 &&
            strcmp(file->plain.name + length, ending) == 0)
            return file;
    return NULL;
}

void http_reply_file(const struct http_reply *reply, const struct http_request *request)
{
    const char *path = buffer_text(&request->path);
    const char *last = strrchr(path, '/') + 1;
    const struct web_file *file = find_file(path + 1, *last ? "" : "index.html");
    if (file)
        send_file(reply, request, file);
    else if (find_file(path + 1, "/index.html"))
        http_reply_text(reply, "301 Moved Permanently", phrase_of("Location: %s/\r\n", last).text,
                        "The address ends with a slash.");
    else
        http_reply_text(reply, "404 Not Found", "", "? there is no such page; Espion's is at /");
}
