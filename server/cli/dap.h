/*
 * `espion dap` stands between an editor and a session of server/spy/dap. The session is in a child
 * process after `launch`, and on a service after `attach`; either is a backend. All is on one loop.
 */
#pragma once

#include <jansson.h>

#include "emu/base/error.h"

struct event_base;
struct front;

struct backend {
    void (*send)(struct backend *backend, const char *message, size_t length);
    void (*close)(struct backend *backend); /* and frees it */
};

/* Each may change the request's arguments. Null if it cannot even begin. */
struct backend *dap_launch(struct front *front, json_t *arguments, struct error *error);
struct backend *dap_attach(struct front *front, json_t *arguments, struct error *error);

/* What a backend calls. None of these closes it. */

struct event_base *front_base(const struct front *front);
void front_backend_is_ready(struct front *front);
void front_take_message(struct front *front, const char *message, size_t length);
void front_tell(struct front *front, const char *event, json_t *body);

/* Requests that are still open fail with the reason. */
void front_backend_has_ended(struct front *front, const char *reason);
