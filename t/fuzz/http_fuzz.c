/* The head of a request, and all that is concluded from it, with no connection: this is quick. */
#include <event2/buffer.h>
#include <string.h>

#include "server/net/http_reply.h"
#include "server/net/http_trust.h"
#include "server/net/websocket.h"
#include "server/site/settings.h"
#include "t/fuzz/fuzz.h"

/* Nothing that the caller wrote may end a line of the reply's head. */
static void reply_to(const struct http_request *request, const char *host)
{
    struct http_reply reply = {.out = evbuffer_new(), .host = host, .head_only = true};
    http_reply_file(&reply, request);
    size_t length = evbuffer_get_length(reply.out);
    const uint8_t *head = evbuffer_pullup(reply.out, -1);
    FUZZ_REQUIRE(memmem(head, length, "\r\n\r\n", 4) == head + length - 4);
    evbuffer_free(reply.out);
}

static void judge(const struct http_request *request)
{
    struct settings settings = {.web_proxy = ":: 198.51.100.0/24"};
    struct http_caller caller = {0};
    char accept[WEBSOCKET_ACCEPT_CAPACITY];
    if (websocket_accept(http_field(request, HTTP_WEBSOCKET_KEY), accept))
        FUZZ_REQUIRE(strlen(accept) == sizeof accept - 1);
    if (!http_find_caller(&settings, request, &caller) || !http_host_is_sound(caller.host))
        return;
    FUZZ_REQUIRE(!strpbrk(caller.host, " ;'*,/"));
    if (http_host_is_ours(caller.host, "a.example", "https://b.example:1/", NULL))
        FUZZ_REQUIRE(strcasestr(caller.host, "localhost") || strcasestr(caller.host, ".example") ||
                     !strpbrk(caller.host, "ghijklmnopqrstuvwxyz"));
    const char *origin = http_field(request, HTTP_ORIGIN);
    if (http_origin_is_ours(origin, &caller))
        FUZZ_REQUIRE(!caller.encrypted || strncmp(origin, "https:", strlen("https:")) == 0);
    reply_to(request, caller.host);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct http_request request = {0};
    enum http_progress progress = HTTP_MORE;
    const uint8_t *end;
    while (progress == HTTP_MORE && size > 0 && (end = memchr(data, '\n', size))) {
        size_t length = (size_t)(end - data);
        progress = http_request_take(&request, (const char *)data, length);
        data += length + 1;
        size -= length + 1;
    }
    if (progress == HTTP_WHOLE)
        judge(&request);
    http_request_clear(&request);
    return 0;
}
