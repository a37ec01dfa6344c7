#include "server/cli/client.h"

#include <arpa/inet.h>
#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent_ssl.h>
#include <event2/event.h>
#include <getopt.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <signal.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "server/net/tls.h"

enum {
    CONNECT_SECONDS = 30,
    MOST_UNSENT = 64 * 1024,
    FINGERPRINT_DIGITS = 64,
    LONGEST_USER_NAME = 8,
};

bool client_option(struct client_options *options, int option)
{
    if (option == 'H')
        options->host = optarg;
    else if (option == 'U')
        options->user = optarg;
    else if (option == 'F')
        options->fingerprint = optarg;
    else if (option == 'C')
        options->ca_file = optarg;
    else if (option != 'T')
        return false;
    options->tls = options->tls || (option != 'H' && option != 'U');
    return true;
}

static const char *given_or_environment(const char *given, const char *variable)
{
    const char *value = getenv(variable);
    return given || !value || value[0] == '\0' ? given : value;
}

/* In the form that tls_fingerprint gives, from hex digits in either case, with colons or not. */
static bool read_fingerprint(const char *text, char fingerprint[TLS_FINGERPRINT_CAPACITY])
{
    uint8_t digest[FINGERPRINT_DIGITS / 2];
    size_t length = 0;
    return OPENSSL_hexstr2buf_ex(digest, sizeof digest, &length, text, ':') &&
           length == sizeof digest &&
           OPENSSL_buf2hexstr_ex(fingerprint, TLS_FINGERPRINT_CAPACITY, NULL, digest, length, ':');
}

bool client_options_finish(struct client_options *options, struct error *error)
{
    options->host = given_or_environment(options->host, "ESPION_HOST");
    options->user = given_or_environment(options->user, "ESPION_USER");
    if (!options->ca_file)
        options->fingerprint = given_or_environment(options->fingerprint, "ESPION_FINGERPRINT");
    options->tls = options->tls || options->fingerprint;

    const char *user = options->user;
    if (user && (user[0] == '\0' || strlen(user) > LONGEST_USER_NAME || strpbrk(user, " \t\r\n")))
        return error_set(error, "a user's name is one word of 1 to %d characters",
                         LONGEST_USER_NAME);
    char fingerprint[TLS_FINGERPRINT_CAPACITY];
    if (options->fingerprint && !read_fingerprint(options->fingerprint, fingerprint))
        return error_set(error, "a fingerprint is %d hex digits, as `espion serve` prints it",
                         FINGERPRINT_DIGITS);
    return address_parse(options->host ? options->host : "127.0.0.1",
                         options->tls ? ADDRESS_USUAL_TLS_PORT : ADDRESS_USUAL_PORT,
                         &options->address, error);
}

static int connect_to(const struct addrinfo *place)
{
    int line = socket(place->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (line < 0)
        return -1;
    const struct timeval patience = {CONNECT_SECONDS, 0};
    setsockopt(line, SOL_SOCKET, SO_SNDTIMEO, &patience, sizeof patience);
    setsockopt(line, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    setsockopt(line, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (connect(line, place->ai_addr, place->ai_addrlen) == 0)
        return line;
    int cause = errno == EINPROGRESS ? ETIMEDOUT : errno;
    close(line);
    errno = cause;
    return -1;
}

static int dial(const struct address *address, struct error *error)
{
    struct addrinfo *found = address_resolve(address, error);
    if (!found)
        return -1;
    int line = -1;
    for (const struct addrinfo *place = found; place && line < 0; place = place->ai_next)
        line = connect_to(place);
    if (line < 0)
        error_format(error,
                     "cannot connect to %s, port %u: %s; check --host, and that the service runs",
                     address->host, address->port, strerror(errno));
    freeaddrinfo(found);
    return line;
}

static bool expect_name(SSL *tls, const char *host)
{
    struct in6_addr number;
    if (inet_pton(AF_INET, host, &number) == 1 || inet_pton(AF_INET6, host, &number) == 1)
        return X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(tls), host);
    SSL_set_hostflags(tls, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return SSL_set_tlsext_host_name(tls, host) && SSL_set1_host(tls, host);
}

/* The handshake is let finish, so that a refusal can show the fingerprint. Nothing is sent. */
static bool verify(const SSL *tls, const struct client_options *options, struct error *error)
{
    const X509 *certificate = SSL_get0_peer_certificate(tls);
    if (!certificate)
        return error_set(error, "the service showed no certificate; check --host");
    char found[TLS_FINGERPRINT_CAPACITY];
    tls_fingerprint(certificate, found);
    if (options->fingerprint) {
        char pinned[TLS_FINGERPRINT_CAPACITY];
        return (read_fingerprint(options->fingerprint, pinned) && strcmp(pinned, found) == 0) ||
               error_set(error,
                         "the service's certificate has another fingerprint, %s; do not go on "
                         "unless its operator confirms the change",
                         found);
    }
    long verdict = SSL_get_verify_result(tls);
    return verdict == X509_V_OK ||
           error_set(error,
                     "the certificate of %s is not trusted: %s; if its operator confirms the "
                     "fingerprint, add --fingerprint %s",
                     options->address.host, X509_verify_cert_error_string(verdict), found);
}

static SSL *new_tls(const struct client_options *options, struct error *error)
{
    SSL_CTX *context = tls_context(TLS_client_method(), error);
    if (!context)
        return NULL;
    bool loaded = options->ca_file ? SSL_CTX_load_verify_file(context, options->ca_file)
                                   : SSL_CTX_set_default_verify_paths(context);
    if (options->ca_file) /* whatever the file holds is trusted, though it be no root */
        X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(context), X509_V_FLAG_PARTIAL_CHAIN);
    SSL *tls = loaded ? SSL_new(context) : NULL;
    if (!tls)
        error_format(error, "%s: %s; name a file of certificates in PEM form",
                     options->ca_file ? options->ca_file : "trusted certificates", tls_reason());
    SSL_CTX_free(context);
    return tls;
}

static SSL *start_tls(int line, const struct client_options *options, struct error *error)
{
    SSL *tls = new_tls(options, error);
    if (!tls)
        return NULL;
    ERR_clear_error();
    if (!expect_name(tls, options->address.host) || !SSL_set_fd(tls, line) || SSL_connect(tls) != 1)
        error_format(error, "no TLS with %s, port %u: %s; check that this is the TLS port",
                     options->address.host, options->address.port,
                     SSL_want_read(tls) && errno == EAGAIN ? "it does not answer" : tls_reason());
    else if (verify(tls, options, error))
        return tls;
    SSL_free(tls);
    return NULL;
}

static void on_data(void *context, const uint8_t *bytes, size_t length)
{
    struct client *client = context;
    client->events->data(client->context, bytes, length);
}

static void on_command(void *context, uint8_t command)
{
    (void)context;
    (void)command;
}

static bool on_offer(void *context, enum wire_side side, enum wire_option option)
{
    (void)context;
    if (side == WIRE_OURS)
        return option == OPTION_TERMINAL_TYPE || option == OPTION_WINDOW_SIZE;
    return option == OPTION_ECHO || option == OPTION_NO_GO_AHEAD;
}

static void on_option(void *context, enum wire_side side, enum wire_option option, bool on)
{
    struct client *client = context;
    if (client->events->option)
        client->events->option(client->context, side, option, on);
}

static void on_subnegotiation(void *context, enum wire_option option, const uint8_t *bytes,
                              size_t length)
{
    struct client *client = context;
    if (option == OPTION_TERMINAL_TYPE && bytes[0] == TELNET_TTYPE_SEND) {
        struct buffer answer = {0};
        buffer_add_byte(&answer, TELNET_TTYPE_IS);
        buffer_add_text(&answer, client->terminal_type);
        wire_subnegotiate(client->wire, option, answer.data, answer.length);
        buffer_free(&answer);
    } else if (option == OPTION_RELAY && client->events->relay) {
        client->events->relay(client->context, bytes, length);
    } else if (option == OPTION_CHANNELS && client->events->channel) {
        client->events->channel(client->context, bytes, length);
    }
}

static void on_readable(struct bufferevent *socket, void *context)
{
    struct client *client = context;
    struct evbuffer *input = bufferevent_get_input(socket);
    size_t length = evbuffer_get_length(input);
    const uint8_t *bytes = evbuffer_pullup(input, -1);
    for (size_t at = 0; at < length;)
        at += wire_receive(client->wire, bytes + at, length - at);
    evbuffer_drain(input, length);
}

static void on_sent(struct bufferevent *socket, void *context)
{
    (void)socket;
    struct client *client = context;
    if (client->events->drained)
        client->events->drained(client->context);
}

static void on_end(struct bufferevent *socket, short what, void *context)
{
    (void)socket;
    struct client *client = context;
    if (what & BEV_EVENT_CONNECTED)
        return;
    if (what & BEV_EVENT_TIMEOUT)
        error_format(&client->end, "the service does not answer; try again later");
    else
        error_format(&client->end, "the connection was lost; try again");
    client->ended = true;
    if (client->events->lost)
        client->events->lost(client->context);
    else
        event_base_loopbreak(client->base);
}

bool client_open(struct client *client, const struct client_options *options, struct error *error)
{
    static const struct wire_events events = {on_data, on_command, on_offer, on_option,
                                              on_subnegotiation};
    signal(SIGPIPE, SIG_IGN);
    int line = dial(&options->address, error);
    if (line < 0)
        return false;
    SSL *tls = options->tls ? start_tls(line, options, error) : NULL;
    if (options->tls && !tls) {
        close(line);
        return false;
    }
    evutil_make_socket_nonblocking(line);
    client->socket = memory_checked(
        tls ? bufferevent_openssl_socket_new(client->base, line, tls, BUFFEREVENT_SSL_OPEN,
                                             BEV_OPT_CLOSE_ON_FREE)
            : bufferevent_socket_new(client->base, line, BEV_OPT_CLOSE_ON_FREE));
    client->wire = wire_new(&events, client, bufferevent_get_output(client->socket));
    bufferevent_setcb(client->socket, on_readable, on_sent, on_end, client);
    client_set_patience(client, CONNECT_SECONDS);
    bufferevent_enable(client->socket, EV_READ | EV_WRITE);

    /* We speak first, and enough for a TLS port to see that this is no handshake. */
    wire_request(client->wire, WIRE_OURS, OPTION_TERMINAL_TYPE, true);
    wire_command(client->wire, TELNET_NOP);
    return true;
}

void client_close(struct client *client)
{
    if (!client->socket)
        return;
    wire_free(client->wire);
    bufferevent_free(client->socket);
    client->socket = NULL;
}

void client_send_line(struct client *client, const char *format, ...)
{
    struct buffer line = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&line, format, arguments);
    va_end(arguments);
    buffer_add_text(&line, "\r\n");
    wire_send(client->wire, line.data, line.length);
    explicit_bzero(line.data, line.length);
    buffer_free(&line);
}

bool client_congested(const struct client *client)
{
    return evbuffer_get_length(bufferevent_get_output(client->socket)) > MOST_UNSENT;
}

void client_set_patience(struct client *client, int seconds)
{
    const struct timeval *patience = seconds > 0 ? &(struct timeval){seconds, 0} : NULL;
    bufferevent_set_timeouts(client->socket, patience, patience);
}
