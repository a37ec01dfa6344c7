/*
 * The port of a machine that `espion dap` has launched: a socket that carries the debugger's
 * channel alone. The session shows the editor all that a terminal would. It belongs to the loop.
 */
#pragma once

#include "server/cp/terminal/port.h"

struct event_base;
struct program;

/* It takes over the socket, and drops the line when that ends. The program may be null. */
struct port *dap_port_create(struct event_base *base, int socket, struct program *program);
void dap_port_connect(struct port *port, struct dialogue *dialogue);
void dap_port_destroy(struct port *port);

/* In run.c: `espion run --spy` on such a port; with a socket below zero, plain `espion run`. */
int cli_run_for_editor(int argc, char **argv, int socket);
