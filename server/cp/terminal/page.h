/*
 * What the browser's page needs beyond a terminal: to log in from a form, to know who is logged in,
 * and to return to its machine. docs/formats/protocols.md has the messages. On the event loop.
 */
#pragma once

#include "server/cp/terminal/channel.h"

extern const struct channel_service page_service;

/* Each of these does nothing unless the client is a page. */
void page_tell_user(struct dialogue *dialogue);   /* who has just been connected */
void page_tell_nobody(struct dialogue *dialogue); /* no user, and no login under way */
void page_tell_said(struct dialogue *dialogue, const char *line);
