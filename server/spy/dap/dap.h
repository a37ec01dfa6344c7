/*
 * The Debug Adapter Protocol, by which an editor or the browser's page drives SPY beside the
 * user's terminal. docs/formats/dap.md defines it. A session belongs to a user and their line, and
 * takes up whichever coupling is on top.
 */
#pragma once

#include <jansson.h>

#include "server/cp/debugger.h"

enum {
    DAP_LONGEST_MESSAGE = 256 * 1024, /* from a client */
    DAP_MOST_WAITING = 1024 * 1024,   /* bytes of requests that have not been answered */
};

extern const struct debug_client_calls dap_calls;

/* The body of the response to `initialize`. */
json_t *dap_capabilities(void);

/* A response with no sequence number. It takes over the body, which may be null, as may `error`. */
json_t *dap_response(json_int_t request, const char *command, json_t *body, const char *error);
json_t *dap_event(const char *name, json_t *body);

/* Some clients write null for what they leave out. This removes such members, at any depth. */
void dap_drop_nulls(json_t *value);

/* Like json_string, but it takes any bytes. */
json_t *dap_text(const char *text);

/* The rest is for the thread that has the crew. */

/* Shows the client a line of SPY's. True if the terminal is not to see it. */
bool dap_hear(struct coupling *coupling, const char *line, bool is_position);

/* True while what the coupling has under way is moved by the session, and not by the ESPION. */
bool dap_drives(const struct coupling *coupling);

/* The coupling is about to go. */
void dap_forget(struct coupling *coupling);
