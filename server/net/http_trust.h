/* Whom a request is really from, and whether it was meant for this site. Any thread. */
#pragma once

#include <openssl/types.h>

#include "server/host/address.h"
#include "server/net/http_request.h"

struct settings;

struct http_caller {
    struct endpoint from;
    bool encrypted;
    const char *host; /* with any port, as the browser wrote it; points into the request */
};

/*
 * Starts from the peer itself, and believes the X-Forwarded fields only if `web_proxy` names that.
 * False if a proxy has passed on something that is no address.
 */
bool http_find_caller(const struct settings *settings, const struct http_request *request,
                      struct http_caller *caller);

/* HOST or HOST:PORT, with only the characters that names and addresses have. */
bool http_host_is_sound(const char *host);

/*
 * Another site's page can reach us under that site's name, by pointing the name at our address. So
 * a name must be ours: localhost, one in `web_hosts` or `web_listen`, or one that the certificate
 * (which may be null) is for. An address in figures cannot be pointed elsewhere.
 */
bool http_host_is_ours(const char *host, const char *web_hosts, const char *web_listen,
                       X509 *certificate);

/* Whether an Origin field names the very site that the caller asked for. */
bool http_origin_is_ours(const char *origin, const struct http_caller *caller);
