/*
 * The way by which one gdb reaches a coupling: a port of our own, or the user's own connection when
 * the client relays it. It belongs to the loop, and wakes the user whenever something has come.
 */
#pragma once

#include "server/cp/user.h"
#include "server/host/address.h"

enum {
    GDB_MOST_UNREAD = 1 << 16, /* past either, gdb is taken to have gone */
    GDB_MOST_UNSENT = 1 << 22,
};

struct gdb_link;

/* Null if the user's client does not relay. */
struct gdb_link *gdb_link_relay(struct user *user);

/*
 * Listens. Of the accounts on this host, only the one that runs this process gets in.
 * The port closes once gdb has spoken.
 */
struct gdb_link *gdb_link_listen(struct user *user, const struct address *address,
                                 struct error *error);

/* Where it listens, as ADDR:PORT; empty for a relay. */
const char *gdb_link_address(const struct gdb_link *link);

/* Appends what has come. False once gdb has gone, and all that it sent has been taken. */
bool gdb_link_read(struct gdb_link *link, struct buffer *in);

/* False while gdb is behind in reading. The user is woken when it has caught up. */
bool gdb_link_has_room(const struct gdb_link *link);
void gdb_link_write(struct gdb_link *link, const struct buffer *out);

/* Sends what the socket will take at once, and hangs up. Accepts null. */
void gdb_link_close(struct gdb_link *link);
