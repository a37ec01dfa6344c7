/*
 * `espion connect --gdb`: a loopback port whose traffic goes over the user's own telnet line, so
 * that it needs no login of its own. Only the caller's account may attach. It belongs to the loop.
 */
#pragma once

#include "server/cli/client.h"

struct gdb_relay;

/* A debugger that attaches early waits until the service opens the relay. Null on failure. */
struct gdb_relay *gdb_relay_open(struct client *client, const struct address *address,
                                 struct error *error);
void gdb_relay_close(struct gdb_relay *relay); /* accepts null */

/* Where it listens, as ADDR:PORT. */
const char *gdb_relay_address(const struct gdb_relay *relay);

/* A subnegotiation of OPTION_RELAY. */
void gdb_relay_take(struct gdb_relay *relay, const uint8_t *bytes, size_t length);
