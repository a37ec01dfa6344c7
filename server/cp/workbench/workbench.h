/*
 * What the browser's workbench asks of the service, on CHANNEL_FILES: see "The workbench" in
 * docs/formats/protocols.md. All of this runs on the event loop, but for a request's chores.
 *
 * A request is carried out as a console function is (function.h): in a call for the user who is
 * logged in, with that user's crew at home. Its operands are `call->words`, and what it puts in
 * `call->reply` is the body of the answer.
 */
#pragma once

#include "server/cp/function.h"
#include "server/cp/terminal/channel.h"

struct machine;
struct vm;

extern const struct channel_service workbench_service;

/* With the crew at home: starts the user's request. False if none waits. */
bool workbench_act(struct user *user);

struct workbench_request {
    const char *verb;
    call_step *run;

    /* call_chore or call_compute, to take `run` off the loop; or null. */
    void (*send_away)(struct call *call, call_step *work, call_step *done);
};

/* What an architecture adds. */
struct workbench_extension {
    const struct workbench_request *requests;    /* ended by a row with no verb */
    bool (*awaits_command)(const struct vm *vm); /* LAB is at its prompt */
    void (*add_showpiece)(struct buffer *out);   /* the lights at each step of a short program */
};

/* These may also be used by a chore's work. */

/* What followed the request's first line. The buffer is the call's, and must not be changed. */
const struct buffer *workbench_body(const struct call *call);

/* Adds a word to the first line of the answer. */
void workbench_add_word(struct call *call, const char *format, ...) PRINTF_LIKE(2);

/* The reason is one word for the page to act on, such as "ABSENT". The message is for the user. */
void workbench_refuse(struct call *call, const char *reason, const char *message);

/* Appends a line with what the front panel shows. The address is that of its word of storage. */
void workbench_add_lights(const struct machine *machine, uint64_t address, struct buffer *out);
