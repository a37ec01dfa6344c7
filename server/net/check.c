#include "server/net/check.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "server/net/certificate.h"
#include "server/net/net.h"
#include "server/site/control_socket.h"

enum {
    NOTICE_OF_EXPIRY = 14 * 24 * 60 * 60, /* seconds */
};

struct trial {
    const char *site;
    const struct settings *settings;
    struct check_report *report;
    bool served; /* the site's own service is running, and has its ports */
    bool needs_certificate;
    struct address addresses[NET_MOST_LISTENERS];
    int sockets[NET_MOST_LISTENERS];
    size_t count;
};

static void find_fault(struct trial *trial, bool fatal, const char *message)
{
    struct check_report *report = trial->report;
    buffer_printf(&report->findings, "%s/espion.conf: %s%s\n", trial->site,
                  fatal ? "" : "warning: ", message);
    ++*(fatal ? &report->errors : &report->warnings);
}

static bool is_repeated(const struct trial *trial, const struct address *address)
{
    for (size_t i = 0; i < trial->count; i++)
        if (address->port != 0 && trial->addresses[i].port == address->port &&
            strcmp(trial->addresses[i].host, address->host) == 0)
            return true;
    return false;
}

/* A port below 1024 is one that systemd's unit allows. The usual one is often given by a flag. */
static void judge_refusal(struct trial *trial, int cause, bool usual, const struct error *error)
{
    if (cause == EADDRINUSE && trial->served)
        return;
    if (cause != EADDRINUSE || !usual)
        find_fault(trial, cause != EACCES, error->message);
}

static bool try_place(void *context, const struct net_place *place, struct error *error)
{
    struct trial *trial = context;
    if (place->optional) /* the service starts without it */
        return true;
    if (is_repeated(trial, &place->address))
        return error_set(error, "%.100s is to be listened on twice; remove one", place->text);
    errno = 0;
    int socket = address_listen(&place->address, error);
    int cause = errno;
    if (socket < 0)
        judge_refusal(trial, cause, strcmp(place->text, settings_default().listen) == 0, error);
    struct endpoint bound = endpoint_local(socket);
    trial->needs_certificate |=
        socket < 0 ? place->security == SECURITY_TLS : net_place_has_tls(place, &bound);
    trial->addresses[trial->count] = place->address;
    trial->sockets[trial->count++] = socket;
    return true;
}

bool net_check_certificate(const char *site, const struct settings *settings, struct error *error)
{
    if (certificate_is_unmade(site, settings))
        return true;
    SSL_CTX *context = certificate_load(site, settings, error);
    SSL_CTX_free(context);
    return context != NULL;
}

/* Without tls_listen the service starts all the same, unless it is given --tls-listen. */
static void try_certificate(struct trial *trial)
{
    const struct settings *settings = trial->settings;
    bool needed = trial->needs_certificate ||
                  settings->tls_listen[strspn(settings->tls_listen, NET_SEPARATORS)] != '\0';
    struct error error;
    if (certificate_is_unmade(trial->site, settings)) {
        if (needed && access(trial->site, W_OK) != 0)
            find_fault(trial, true, "no certificate can be made in the site; set tls_certificate");
        return;
    }
    SSL_CTX *context = certificate_load(trial->site, settings, &error);
    if (!context)
        find_fault(trial, needed, error.message);
    else if (certificate_expiry(context) < time(NULL))
        find_fault(trial, false, "the certificate has expired; renew it");
    else if (certificate_expiry(context) < time(NULL) + NOTICE_OF_EXPIRY)
        find_fault(trial, false, "the certificate expires within two weeks; renew it");
    SSL_CTX_free(context);
}

void net_check(const char *site, const struct settings *settings, struct check_report *report)
{
    int service = control_socket_connect(site);
    struct trial trial = {
        .site = site, .settings = settings, .report = report, .served = service >= 0};
    if (service >= 0)
        close(service);
    struct error error;
    struct net_places places = net_places_of(settings);
    if (!net_each_place(&places, try_place, &trial, &error))
        find_fault(&trial, true, error.message);
    for (size_t i = 0; i < trial.count; i++)
        if (trial.sockets[i] >= 0)
            close(trial.sockets[i]);
    try_certificate(&trial);
}
