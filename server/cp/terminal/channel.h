/*
 * CP's end of the channels of term/channels.h. Each has a service, named in the table in
 * channel.c, which may keep its state in `dialogue->channels`. All of this runs on the event loop.
 */
#pragma once

#include "term/channels.h"

struct dialogue;

struct channel_service {
    /* A whole message, followed by a NUL. It may come before anybody has logged in. */
    void (*message)(struct dialogue *dialogue, const uint8_t *bytes, size_t length);

    /* The line is going, or its user is leaving it. Called only if the service has state. */
    void (*ended)(struct dialogue *dialogue);
};

/* Does nothing if the client has no channels. It counts as output that is yet to be read. */
void channel_send(struct dialogue *dialogue, enum channel channel, const void *bytes,
                  size_t length);

/* Tells every service that has state, and then forgets that. */
void channels_end(struct dialogue *dialogue);
