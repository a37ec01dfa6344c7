/* Where to listen: the lists of addresses in the settings and flags. Any thread. */
#pragma once

#include "server/host/address.h"

#define NET_SEPARATORS " ,\t" /* in a list of addresses */

enum {
    NET_MOST_LISTENERS = 16,
    NET_USUAL_WEB_PORT = 6780,
};

struct settings;

struct net_places {
    const char *clear;
    const char *tls;
    const char *web;
    bool web_is_optional; /* nobody asked for it: it is the default */
};

enum security {
    SECURITY_NONE,
    SECURITY_TLS,
    SECURITY_BEYOND_LOOPBACK, /* TLS, unless the address proves to be a loopback one */
};

struct net_place {
    const char *text;
    struct address address;
    enum security security;
    bool web;
    bool optional;
};

/* The result points into the settings. */
struct net_places net_places_of(const struct settings *settings);

/* Visits every address, and refuses too many or none. False stops it. */
typedef bool net_place_visitor(void *context, const struct net_place *place, struct error *error);
bool net_each_place(const struct net_places *places, net_place_visitor *visit, void *context,
                    struct error *error);

bool net_place_has_tls(const struct net_place *place, const struct endpoint *bound);
