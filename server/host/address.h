/* Network addresses, as users write them and as sockets have them. Any thread. */
#pragma once

#include <netdb.h>
#include <netinet/in.h>
#include <stdint.h>

#include "emu/base/error.h"

enum {
    ADDRESS_USUAL_PORT = 6767,
    ADDRESS_USUAL_TLS_PORT = 6768,
    ADDRESS_HOST_CAPACITY = 256,
    ADDRESS_TEXT_CAPACITY = 64,
};

struct address {
    char host[ADDRESS_HOST_CAPACITY];
    unsigned port;
};

/* HOST:PORT, [IPV6]:PORT, HOST alone for the usual port, or PORT alone for loopback. */
bool address_parse(const char *text, unsigned usual_port, struct address *address,
                   struct error *error);

/* Blocks. Null on failure; otherwise for freeaddrinfo. */
struct addrinfo *address_resolve(const struct address *address, struct error *error);

/* Binds and listens; returns a descriptor that does not block, or -1. */
int address_listen(const struct address *address, struct error *error);

/* Either end of a socket. An IPv4 address is kept as IPv6 maps it. */
struct endpoint {
    struct in6_addr host;
    uint16_t port;
};

struct endpoint endpoint_of(const struct sockaddr *address);
struct endpoint endpoint_local(int socket);
struct endpoint endpoint_remote(int socket);

bool endpoint_is_loopback(const struct endpoint *endpoint);

/* "192.0.2.7" and "192.0.2.7:6767"; "::1" and "[::1]:6767". */
void endpoint_host_text(const struct endpoint *endpoint, char text[ADDRESS_TEXT_CAPACITY]);
void endpoint_text(const struct endpoint *endpoint, char text[ADDRESS_TEXT_CAPACITY]);
