/* What `connect`, `send` and `receive` share: their options, and a telnet line to a service. */
#pragma once

#include "emu/base/buffer.h"
#include "server/host/address.h"
#include "term/wire.h"

/* Rows for a table of long options, and their lines of help. */
#define CLIENT_OPTIONS                                                                             \
    {"host", required_argument, NULL, 'H'}, {"tls", no_argument, NULL, 'T'},                       \
        {"user", required_argument, NULL, 'U'}, {"fingerprint", required_argument, NULL, 'F'},     \
    {                                                                                              \
        "ca-file", required_argument, NULL, 'C'                                                    \
    }

#define CLIENT_HELP                                                                                \
    "  --host ADDR:PORT   the service; else $ESPION_HOST, else 127.0.0.1:6767 (6768 with TLS)\n"   \
    "  --user NAME        else $ESPION_USER. The password is $ESPION_PASSWORD, or is asked for\n"  \
    "  --tls              use TLS, and verify the certificate's chain and name\n"                  \
    "  --ca-file FILE     TLS, trusting the certificates in that file\n"                           \
    "  --fingerprint HEX  TLS, trusting just that certificate; else $ESPION_FINGERPRINT\n"

struct client_options {
    const char *host;
    const char *user; /* null if none is given */
    const char *fingerprint;
    const char *ca_file;
    bool tls;
    struct address address;
};

/* False if what getopt_long returned is none of CLIENT_OPTIONS. */
bool client_option(struct client_options *options, int option);

/* Fills in the rest from the environment. A failure is a wrong call. */
bool client_options_finish(struct client_options *options, struct error *error);

/* Any of these but `data` may be null. */
struct client_events {
    void (*data)(void *context, const uint8_t *bytes, size_t length);
    void (*option)(void *context, enum wire_side side, enum wire_option option, bool on);
    void (*relay)(void *context, const uint8_t *bytes, size_t length);
    void (*drained)(void *context); /* all has been sent */
    void (*channel)(void *context, const uint8_t *piece, size_t length);
    void (*lost)(void *context); /* if set, the line's end leaves the loop running */
};

struct client {
    /* The caller sets these. */
    struct event_base *base;
    const struct client_events *events;
    void *context;
    const char *terminal_type;

    struct bufferevent *socket;
    struct wire *wire;
    bool ended;
    struct error end; /* why */
};

/* Blocks until the line is up. The rest happens on the loop, which is broken when it ends. */
bool client_open(struct client *client, const struct client_options *options, struct error *error);
void client_close(struct client *client);

void client_send_line(struct client *client, const char *format, ...) PRINTF_LIKE(2);

/* True while so much is unsent that the caller should wait. */
bool client_congested(const struct client *client);

/* The line ends if the service neither sends nor takes anything for so long. 0 is for ever. */
void client_set_patience(struct client *client, int seconds);
