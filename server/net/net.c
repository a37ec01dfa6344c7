#include "server/net/net.h"

#include <errno.h>
#include <event2/event.h>
#include <fcntl.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "server/cp/cp.h"
#include "server/net/certificate.h"
#include "server/net/http.h"
#include "server/net/session.h"

enum {
    ACCEPTS_AT_ONCE = 64, /* and then the other connections get their turn */
    PAUSE_MICROSECONDS = 100000,
    FEW_STRANGERS = 32, /* so many may still wait to log in when memory is short */
};

struct listener {
    struct net *net;
    struct event *event;
    struct endpoint endpoint;
    char text[ADDRESS_TEXT_CAPACITY];
    bool tls;
    bool web;
};

struct net {
    struct connections all;
    char *site;
    struct listener listeners[NET_MOST_LISTENERS];
    size_t listener_count;
    SSL_CTX *tls; /* null if no listener needs it */

    int descriptor_ceiling;
    int spare; /* given up, when no descriptor is left, to tell a caller so */
    struct event *resuming;
    struct buffer warnings;

    void (*stopped)(void *context);
    void *stopped_context;
};

#define NO_DESCRIPTORS "? the service has no room for more lines; try again later"

static void turn_away(const struct listener *listener, int socket)
{
    struct endpoint from = endpoint_remote(socket);
    if (!listener->tls)
        connection_say_last_line(socket, listener->web ? HTTP_LAST_WORDS("503 Service Unavailable")
                                                             NO_DESCRIPTORS
                                                       : NO_DESCRIPTORS);
    close(socket);
    connections_note_refusal(&listener->net->all, &from, NO_DESCRIPTORS);
}

static bool lacks_memory_for_strangers(const struct net *net)
{
    return net->all.lobby.anonymous >= FEW_STRANGERS &&
           ledger_pressure(net->all.cp->ledger) >= PRESSURE_TIGHT;
}

static void welcome(const struct listener *listener, int socket)
{
    struct net *net = listener->net;
    struct endpoint from = endpoint_remote(socket);
    bool is_scarce = socket >= net->descriptor_ceiling || lacks_memory_for_strangers(net);
    bool is_last = socket >= net->descriptor_ceiling + LEDGER_OPERATOR_LINES / 2;
    if (is_last || (!connections_make_room(&net->all, &from, is_scarce) && is_scarce)) {
        turn_away(listener, socket);
        return;
    }
    connection_open(&net->all, listener->web ? &http_protocol : &session_protocol, socket, &from,
                    listener->tls ? net->tls : NULL, connections_refusal(&net->all, &from));
}

static void watch_listeners(struct net *net, bool watch)
{
    for (size_t at = 0; at < net->listener_count; at++) {
        if (watch)
            event_add(net->listeners[at].event, NULL);
        else
            event_del(net->listeners[at].event);
    }
}

static void take_spare(struct net *net)
{
    if (net->spare < 0)
        net->spare = open("/dev/null", O_RDONLY | O_CLOEXEC);
}

static void on_resume(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    take_spare(context);
    watch_listeners(context, true);
}

static int accept_one(int listening)
{
    return accept4(listening, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
}

/* A caller that cannot be accepted keeps the listener readable, so the loop would spin. */
static void run_short(const struct listener *listener, int listening)
{
    struct net *net = listener->net;
    if (net->spare >= 0)
        close(net->spare);
    net->spare = -1;
    int socket = accept_one(listening);
    if (socket >= 0)
        turn_away(listener, socket);
    take_spare(net);
    if (socket < 0) {
        watch_listeners(net, false);
        event_add(net->resuming, &(struct timeval){0, PAUSE_MICROSECONDS});
    }
}

static void on_caller(evutil_socket_t listening, short what, void *context)
{
    (void)what;
    for (unsigned count = 0; count < ACCEPTS_AT_ONCE; count++) {
        int socket = accept_one(listening);
        if (socket < 0) {
            if (errno == EMFILE || errno == ENFILE || errno == ENOBUFS || errno == ENOMEM)
                run_short(context, listening);
            return;
        }
        welcome(context, socket);
    }
}

static bool add_listener(void *context, const struct net_place *place, struct error *error)
{
    struct net *net = context;
    int socket = address_listen(&place->address, error);
    if (socket < 0 && place->optional)
        buffer_printf(&net->warnings, "warning: no browser can connect: %s\n", error->message);
    if (socket < 0)
        return place->optional;
    struct listener *listener = &net->listeners[net->listener_count++];
    *listener =
        (struct listener){.net = net, .endpoint = endpoint_local(socket), .web = place->web};
    listener->tls = net_place_has_tls(place, &listener->endpoint);
    endpoint_text(&listener->endpoint, listener->text);
    listener->event =
        memory_checked(event_new(net->all.base, socket, EV_READ | EV_PERSIST, on_caller, listener));
    return true;
}

static void close_listeners(struct net *net)
{
    for (; net->listener_count > 0; net->listener_count--) {
        struct event *event = net->listeners[net->listener_count - 1].event;
        int socket = event_get_fd(event);
        event_free(event);
        close(socket);
    }
}

/* Connections that exist keep the old context, which OpenSSL frees after the last of them. */
static bool load_certificate(struct net *net, const struct settings *settings, struct error *error)
{
    SSL_CTX *context = certificate_load(net->site, settings, error);
    if (context) {
        SSL_CTX_free(net->tls);
        net->tls = context;
    }
    return context != NULL;
}

static bool open_doors(struct net *net, const struct net_setup *setup, struct error *error)
{
    const struct settings *settings = setup->settings;
    struct net_places places = net_places_of(settings);
    if (setup->listen)
        places.clear = setup->listen;
    if (setup->tls_listen)
        places.tls = setup->tls_listen;
    if (setup->listen || setup->tls_listen || setup->web_listen) {
        places.web = setup->web_listen ? setup->web_listen : "";
        places.web_is_optional = false;
    }
    snprintf(net->all.web_listen, sizeof net->all.web_listen, "%s", places.web);
    if (!net_each_place(&places, add_listener, net, error))
        return false;
    for (size_t at = 0; at < net->listener_count; at++)
        if (net->listeners[at].tls)
            return load_certificate(net, settings, error);
    return true;
}

struct net *net_start(const struct net_setup *setup, struct error *error)
{
    struct net *net = memory_new(1, sizeof *net);
    net->all.base = setup->base;
    net->all.cp = setup->cp;
    net->all.settings = *setup->settings;
    snprintf(net->all.device, sizeof net->all.device, "%s", setup->device ? setup->device : "");
    connections_start(&net->all);
    net->site = memory_string(setup->site);
    net->descriptor_ceiling = ledger_connection_ceiling(setup->cp->ledger);
    net->spare = -1;
    net->resuming = memory_checked(evtimer_new(setup->base, on_resume, net));
    if (!open_doors(net, setup, error)) {
        net_free(net);
        return NULL;
    }
    take_spare(net);
    watch_listeners(net, true);
    return net;
}

void net_show_fingerprint(const struct net *net, FILE *out)
{
    if (!net->tls)
        return;
    char fingerprint[TLS_FINGERPRINT_CAPACITY];
    tls_fingerprint(SSL_CTX_get0_certificate(net->tls), fingerprint);
    fprintf(out, "certificate fingerprint (SHA-256): %s\n", fingerprint);
}

const char *net_advice_in_the_clear(const struct endpoint *bound, const struct settings *settings)
{
    if (endpoint_is_loopback(bound))
        return NULL;
    return settings->clear_passwords
               ? "to protect passwords, use --tls-listen and set clear_passwords = no"
               : "passwords from them are refused";
}

void net_announce(const struct net *net, FILE *out)
{
    net_show_fingerprint(net, out);
    fputs(buffer_text(&net->warnings), out);
    for (size_t at = 0; at < net->listener_count; at++) {
        const struct listener *listener = &net->listeners[at];
        const char *advice = net_advice_in_the_clear(&listener->endpoint, &net->all.settings);
        if (advice && listener->web && net->all.settings.clear_passwords)
            advice = "to protect passwords, leave out http://, or let only your proxy reach it";
        if (!listener->tls && advice)
            fprintf(out, "warning: %s is open to other hosts, in the clear; %s\n", listener->text,
                    advice);
        const char *manner = listener->tls ? "with TLS " : "";
        fprintf(out, "listening %son %s\n", listener->web ? "for browsers " : manner,
                listener->text);
    }
    fflush(out);
}

const char *net_address(const struct net *net)
{
    const struct listener *first = net->listeners;
    return net->listener_count > 0 && !first->tls && !first->web ? first->text : NULL;
}

const char *net_web_address(const struct net *net, bool *tls)
{
    for (size_t at = 0; at < net->listener_count; at++) {
        *tls = net->listeners[at].tls;
        if (net->listeners[at].web)
            return net->listeners[at].text;
    }
    return NULL;
}

bool net_reload(struct net *net, const struct settings *settings, struct error *error)
{
    if (net->tls && !load_certificate(net, settings, error))
        return false;
    net->all.settings = *settings;
    return true;
}

bool net_reloads(const char *setting)
{
    static const char *const names[] = {
        "tls_certificate",  "tls_key",        "clear_passwords",
        "most_connections", "most_anonymous", "most_anonymous_per_address",
        "login_seconds",    "line_length",    "record_length",
        "output_backlog",   "line_speed",     "web_hosts",
        "web_proxy",
    };
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(names[i], setting) == 0)
            return true;
    return false;
}

struct net_figures net_figures(const struct net *net)
{
    struct net_figures figures = {
        .connections = net->all.lobby.connections,
        .anonymous = net->all.lobby.anonymous,
        .most_connections = net->all.settings.most_connections,
        .refused = net->all.refusals,
        .certificate_expiry = net->tls ? certificate_expiry(net->tls) : 0,
        .listener_count = net->listener_count,
    };
    for (size_t i = 0; i < net->listener_count; i++) {
        figures.listeners[i].address = net->listeners[i].text;
        figures.listeners[i].tls = net->listeners[i].tls;
        figures.listeners[i].web = net->listeners[i].web;
    }
    return figures;
}

static void on_emptied(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct net *net = context;
    net->stopped(net->stopped_context);
}

void net_stop(struct net *net, void (*stopped)(void *context), void *context)
{
    struct connections *all = &net->all;
    if (all->emptied)
        return;
    close_listeners(net);
    net->stopped = stopped;
    net->stopped_context = context;
    all->emptied = memory_checked(evtimer_new(all->base, on_emptied, net));
    while (!TAILQ_EMPTY(&all->open))
        connection_hang_up(TAILQ_FIRST(&all->open), "? the service is stopping; try again later");
    if (all->closing_count == 0)
        event_active(all->emptied, 0, 0);
    for (struct connection *connection = TAILQ_FIRST(&all->closing); connection;
         connection = TAILQ_NEXT(connection, link))
        connection_wake(connection);
}

void net_free(struct net *net)
{
    if (!net)
        return;
    close_listeners(net);
    connections_end(&net->all);
    if (net->spare >= 0)
        close(net->spare);
    event_free(net->resuming);
    SSL_CTX_free(net->tls);
    buffer_free(&net->warnings);
    memory_free(net->site);
    memory_free(net);
}
