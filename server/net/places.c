#include "server/net/places.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/site/settings.h"

struct net_places net_places_of(const struct settings *settings)
{
    return (struct net_places){settings->listen, settings->tls_listen, settings->web_listen,
                               strcmp(settings->web_listen, settings_default().web_listen) == 0};
}

/* An address for browsers may be written as they would write it: https://[::1]:6780/. */
static bool read_place(char *text, struct net_place *place, struct error *error)
{
    place->text = text;
    if (!place->web)
        return address_parse(
            text, place->security == SECURITY_TLS ? ADDRESS_USUAL_TLS_PORT : ADDRESS_USUAL_PORT,
            &place->address, error);
    char *last = text + strlen(text) - 1;
    if (strncmp(text, "http://", strlen("http://")) == 0)
        place->security = SECURITY_NONE;
    else if (strncmp(text, "https://", strlen("https://")) == 0)
        place->security = SECURITY_TLS;
    if (place->security != SECURITY_BEYOND_LOOPBACK)
        text = strchr(text, '/') + strlen("//");
    if (*last == '/' && last > text)
        *last = '\0';
    return address_parse(text, NET_USUAL_WEB_PORT, &place->address, error);
}

bool net_each_place(const struct net_places *places, net_place_visitor *visit, void *context,
                    struct error *error)
{
    const struct net_place lists[] = {
        {.text = places->clear, .security = SECURITY_NONE},
        {.text = places->tls, .security = SECURITY_TLS},
        {.text = places->web,
         .security = SECURITY_BEYOND_LOOPBACK,
         .web = true,
         .optional = places->web_is_optional},
    };
    size_t count = 0;
    bool going = true;
    for (size_t i = 0; going && i < COUNT_OF(lists); i++) {
        if (lists[i].optional && (count == 0 || count == NET_MOST_LISTENERS))
            break;
        char *copy = memory_string(lists[i].text);
        for (char *text, *rest = copy; going && (text = strtok_r(rest, NET_SEPARATORS, &rest));) {
            struct net_place place = lists[i];
            going = ++count <= NET_MOST_LISTENERS
                        ? read_place(text, &place, error) && visit(context, &place, error)
                        : error_set(error, "too many addresses to listen on; name at most %d",
                                    NET_MOST_LISTENERS);
        }
        memory_free(copy);
    }
    return going &&
           (count > 0 ||
            error_set(error, "there is no address to listen on; set listen or tls_listen"));
}

bool net_place_has_tls(const struct net_place *place, const struct endpoint *bound)
{
    return place->security == SECURITY_TLS ||
           (place->security == SECURITY_BEYOND_LOOPBACK && !endpoint_is_loopback(bound));
}
