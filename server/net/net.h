/*
 * The service's front door: listeners, TLS, the page for browsers, and a session for each
 * terminal, which CP sees as a port. All of this runs on the event loop. The process must ignore
 * SIGPIPE.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <time.h>

#include "emu/base/error.h"
#include "server/net/places.h"

struct cp;
struct event_base;
struct net;
struct settings;

struct net_setup {
    struct event_base *base;
    struct cp *cp;
    const struct settings *settings; /* what is needed of them is copied */
    const char *site;                /* the folder, where a self-signed certificate is kept */
    const char *listen;              /* ADDR:PORT from a flag; null leaves it to the settings */
    const char *tls_listen;
    const char *web_listen; /* null means none, if either of those is given */
    const char
        *device; /* under `espion run`: every client gets the line at this address; or null */
};

/* Binds every listener, and raises the limit on descriptors. Null on failure. */
struct net *net_start(const struct net_setup *setup, struct error *error);

/* Prints and flushes the "listening on" lines, the certificate's fingerprint and any warning. */
void net_announce(const struct net *net, FILE *out);
void net_show_fingerprint(const struct net *net, FILE *out); /* if there is TLS */

/* What that warning tells of a listener without TLS, or null if it calls for none. */
const char *net_advice_in_the_clear(const struct endpoint *bound, const struct settings *settings);

/* Where the first listener in the clear is bound, as ADDR:PORT, or null if there is none. */
const char *net_address(const struct net *net);

/* Likewise the first for browsers, and whether it has TLS. */
const char *net_web_address(const struct net *net, bool *tls);

/* For SIGHUP: takes the new limits and reads the certificate again, or else changes nothing. */
bool net_reload(struct net *net, const struct settings *settings, struct error *error);

/* Whether that applies the setting of this name. Any other needs a restart. */
bool net_reloads(const char *setting);

struct net_figures {
    size_t connections;
    size_t anonymous;
    size_t most_connections;
    uint64_t refused;          /* since the start */
    time_t certificate_expiry; /* zero without TLS */
    size_t listener_count;
    struct {
        const char *address;
        bool tls;
        bool web;
    } listeners[NET_MOST_LISTENERS];
};

struct net_figures net_figures(const struct net *net);

/*
 * Stops listening, and drops the line of any dialogue that is left. Calls `stopped` from the loop
 * once the last output is sent, or after a few seconds.
 */
void net_stop(struct net *net, void (*stopped)(void *context), void *context);

/* Before CP and the event base are freed. Accepts null. */
void net_free(struct net *net);
