#include "server/net/http_trust.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <openssl/x509v3.h>
#include <string.h>
#include <strings.h>

#include "emu/base/memory.h"
#include "server/host/network.h"
#include "server/net/places.h"
#include "server/site/settings.h"

enum {
    HTTP_PORT = 80,
    HTTPS_PORT = 443,
};

static bool is_proxy(const struct settings *settings, const struct in6_addr *host)
{
    char list[SETTING_TEXT_CAPACITY];
    memcpy(list, settings->web_proxy, sizeof list);
    struct network network;
    struct error ignored;
    for (char *text, *rest = list; (text = strtok_r(rest, NET_SEPARATORS, &rest));)
        if (network_parse(text, &network, &ignored) && network_holds(&network, host))
            return true;
    return false;
}

static bool read_figures(const char *text, struct in6_addr *host)
{
    struct network network;
    struct error ignored;
    if (strchr(text, '/') || !network_parse(text, &network, &ignored))
        return false;
    *host = network.first;
    return true;
}

/* An address, to which some proxies add the port. */
static bool read_hop(const char *text, struct in6_addr *host)
{
    struct address address;
    struct error ignored;
    return read_figures(text, host) ||
           (strchr(text, ':') && address_parse(text, 0, &address, &ignored) &&
            read_figures(address.host, host));
}

/* Each proxy adds its own peer at the end. What comes before the first stranger may be made up. */
static bool follow_hops(const struct settings *settings, const char *hops, struct in6_addr *host)
{
    char *list = memory_string(hops);
    bool sound = true;
    for (char *hop = NULL; sound && hop != list && is_proxy(settings, host);) {
        char *comma = strrchr(list, ',');
        hop = comma ? comma + 1 : list;
        char *text = hop + strspn(hop, " \t");
        text[strcspn(text, " \t")] = '\0';
        sound = read_hop(text, host);
        if (comma)
            *comma = '\0';
    }
    memory_free(list);
    return sound;
}

static const char *last_item(const char *list)
{
    const char *comma = strrchr(list, ',');
    return comma ? comma + 1 + strspn(comma + 1, " \t") : list;
}

bool http_find_caller(const struct settings *settings, const struct http_request *request,
                      struct http_caller *caller)
{
    caller->host = http_field(request, HTTP_HOST);
    if (!request->has[HTTP_FORWARDED_FOR] || !is_proxy(settings, &caller->from.host))
        return true;
    if (request->has[HTTP_FORWARDED_HOST])
        caller->host = last_item(http_field(request, HTTP_FORWARDED_HOST));
    const char *scheme = last_item(http_field(request, HTTP_FORWARDED_PROTO));
    caller->encrypted = strcasecmp(scheme, "https") == 0 || strcasecmp(scheme, "wss") == 0;
    return follow_hops(settings, http_field(request, HTTP_FORWARDED_FOR), &caller->from.host);
}

/* address_parse would take figures alone for a port. */
static bool read_host(const char *text, unsigned usual_port, struct address *address)
{
    for (const char *at = text; *at; at++)
        if (!isalnum((uint8_t)*at) && !strchr("-._:[]", *at))
            return false;
    struct error ignored;
    return text[strspn(text, "0123456789")] && address_parse(text, usual_port, address, &ignored);
}

bool http_host_is_sound(const char *host)
{
    struct address address;
    return read_host(host, 0, &address);
}

/* The items may have a scheme and a port, which do not count. */
static bool is_listed(const char *name, const char *list)
{
    for (const char *at = list; *at;) {
        at += strspn(at, NET_SEPARATORS);
        size_t whole = strcspn(at, NET_SEPARATORS);
        const char *slashes = memmem(at, whole, "//", strlen("//"));
        const char *item = slashes ? slashes + strlen("//") : at;
        size_t length = strcspn(item, NET_SEPARATORS ":/");
        if (length > 0 && length == strlen(name) && strncasecmp(item, name, length) == 0)
            return true;
        at += whole;
    }
    return false;
}

bool http_host_is_ours(const char *host, const char *web_hosts, const char *web_listen,
                       X509 *certificate)
{
    struct address address;
    struct in6_addr figures;
    if (!read_host(host, 0, &address))
        return false;
    char *name = address.host;
    if (name[strlen(name) - 1] == '.')
        name[strlen(name) - 1] = '\0';
    return read_figures(name, &figures) || strcasecmp(name, "localhost") == 0 ||
           is_listed(name, web_hosts) || is_listed(name, web_listen) ||
           (certificate && isalnum((uint8_t)*name) &&
            X509_check_host(certificate, name, 0, 0, NULL) == 1);
}

/* A page from https may come to us in the clear, through a proxy; the reverse would be a trick. */
bool http_origin_is_ours(const char *origin, const struct http_caller *caller)
{
    bool secure = strncmp(origin, "https://", strlen("https://")) == 0;
    if (!secure && (caller->encrypted || strncmp(origin, "http://", strlen("http://")) != 0))
        return false;
    unsigned usual_port = secure ? HTTPS_PORT : HTTP_PORT;
    struct address page;
    struct address asked;
    return read_host(strchr(origin, '/') + strlen("//"), usual_port, &page) &&
           read_host(caller->host, usual_port, &asked) && page.port == asked.port &&
           strcasecmp(page.host, asked.host) == 0;
}
