/*
 * The loop's side of a session. Messages arrive wherever the crew is, and wait with their line.
 * Once the crew is at home they pass to the session, and its answers and errands are seen to.
 */
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/call.h"
#include "server/cp/crew.h"
#include "server/cp/terminal/dialogue.h"
#include "server/spy/dap/private.h"
#include "server/spy/operations.h"

/* A line's state for the channel. */
struct link {
    struct blob_list arrived;
    size_t bytes;
    bool overrun;
    bool has_session; /* the user's session is this line's */
};

static struct link *link_of(const struct user *user)
{
    return user->dialogue ? user->dialogue->channels[CHANNEL_DEBUGGER] : NULL;
}

static void send_without_session(struct dialogue *dialogue, json_t *message)
{
    json_object_set_new(message, "seq", json_integer(0));
    char *text = memory_checked(json_dumps(message, JSON_COMPACT));
    channel_send(dialogue, CHANNEL_DEBUGGER, text, strlen(text));
    free(text);
    json_decref(message);
}

/* The carrier keeps such a message short. */
static void refuse_stranger(struct dialogue *dialogue, const uint8_t *bytes, size_t length)
{
    json_t *request = json_loadb((const char *)bytes, length, 0, NULL);
    const char *command = json_string_value(json_object_get(request, "command"));

    send_without_session(dialogue, dap_response(json_integer_value(json_object_get(request, "seq")),
                                                command ? command : "", NULL,
                                                "nobody is logged in on this line: log in first"));
    json_decref(request);
}

static void on_message(struct dialogue *dialogue, const uint8_t *bytes, size_t length)
{
    if (!dialogue->user) {
        refuse_stranger(dialogue, bytes, length);
        return;
    }
    struct payer *former = payer_switch(dialogue->user->payer);
    if (!dialogue->channels[CHANNEL_DEBUGGER])
        dialogue->channels[CHANNEL_DEBUGGER] = memory_new(1, sizeof(struct link));
    struct link *link = dialogue->channels[CHANNEL_DEBUGGER];
    size_t cost = length + sizeof(struct waiting) + sizeof(struct blob);
    link->overrun |= length > DAP_LONGEST_MESSAGE || link->bytes + cost > DAP_MOST_WAITING;
    if (!link->overrun) {
        blob_list_add(&link->arrived, blob_new(bytes, length));
        link->bytes += cost;
    }
    dialogue->port->used_at = host_now();
    crew_note_input(dialogue->user);
    user_wake(dialogue->user);
    payer_switch(former);
}

static void on_ended(struct dialogue *dialogue)
{
    struct link *link = dialogue->channels[CHANNEL_DEBUGGER];

    blob_list_free(&link->arrived);
    memory_free(link);
    if (dialogue->user)
        user_wake(dialogue->user);
}

/* The rest is called with the crew at home. */

static void destroy(struct user *user)
{
    struct dap *dap = user->terminal.debug_client;

    session_drop_job(dap, "the session has ended");
    attach_let_go(dap);
    points_free(dap);
    for (size_t i = 0; i < dap->queue_count; i++)
        blob_release(dap->queue[i].message);
    memory_free(dap->queue);
    buffer_free(&dap->errands.function);
    buffer_free(&dap->errands.typed);
    buffer_free(&dap->out);
    buffer_free(&dap->commands);
    buffer_free(&dap->heard);
    buffer_free(&dap->others_line);
    buffer_free(&dap->output);
    json_decref(dap->paths);
    json_decref(dap->filters);
    json_decref(dap->files);
    memory_free(dap);
    user->terminal.debug_client = NULL;
}

static void begin(struct user *user, struct link *link)
{
    struct dap *dap = user->terminal.debug_client = memory_new(1, sizeof *dap);

    dap->user = user;
    dap->first_line = 1;
    dap->paths = json_object();
    dap->files = json_array();
    link->has_session = true;
}

static void take_arrivals(struct dap *dap, struct link *link)
{
    for (size_t i = 0; i < link->arrived.count; i++) {
        dap->queue =
            memory_grow(dap->queue, dap->queue_count, &dap->queue_capacity, sizeof *dap->queue);
        dap->queue[dap->queue_count++] =
            (struct waiting){.message = blob_retain(link->arrived.items[i])};
        dap->queue_bytes += link->arrived.items[i]->length;
    }
    blob_list_free(&link->arrived);
    link->bytes =
        dap->queue_bytes + dap->queue_count * (sizeof(struct waiting) + sizeof(struct blob));
}

static void send_answers(struct dap *dap)
{
    struct dialogue *dialogue = dap->user->dialogue;

    dap_flush_output(dap);
    for (size_t at = 0; at < dap->out.length;) {
        size_t length = strlen(buffer_text(&dap->out) + at);
        channel_send(dialogue, CHANNEL_DEBUGGER, dap->out.data + at, length);
        at += length + 1;
    }
    buffer_free(&dap->out);
    dap->congested = dialogue->port->ops->congested(dialogue->port);
}

/* A program that waits for a card is stopped as ATTN would stop it, and asks again later. */
static void drop_question(struct user *user)
{
    if (user->call && user->call->from_guest && user->call->state == CALL_ASKING)
        call_drop(user->call);
}

static void interrupt(struct dap *dap)
{
    if (dap->coupling && !coupling_at_rest(dap->coupling)) {
        drop_question(dap->user);
        coupling_interrupt(dap->coupling);
    }
}

static void type_lines(struct dap *dap)
{
    const char *dropped = "? too much is typed ahead, and that line was dropped; type it later\n";
    struct buffer typed = dap->errands.typed;

    dap->errands.typed = (struct buffer){0};
    for (size_t at = 0; at < typed.length; at += strlen(buffer_text(&typed) + at) + 1) {
        if (dap->user->dialogue->holding)
            dap_output(dap, "important", dropped, strlen(dropped));
        else
            dialogue_line(dap->user->dialogue, buffer_text(&typed) + at);
    }
    explicit_bzero(typed.data, typed.length);
    buffer_free(&typed);
}

static void call_function(struct dap *dap)
{
    struct buffer line = dap->errands.function;

    drop_question(dap->user);
    dap->errands.function = (struct buffer){0};
    if (dap->user->call) {
        session_drop_job(dap, "a console function is under way: end it at the terminal first");
    } else {
        user_printf(dap->user, "CP> %s\n", buffer_text(&line));
        buffer_truncate(&dap->heard, 0);
        user_end_sleep(dap->user);
        call_typed(dap->user, buffer_text(&line));
    }
    buffer_free(&line);
}

static bool take(bool *flag)
{
    bool was = *flag;

    *flag = false;
    return was;
}

/* Does one. */
static void run_errand(struct dap *dap)
{
    struct errands *errands = &dap->errands;

    if (take(&errands->interrupt)) {
        interrupt(dap);
    } else if (take(&errands->uncouple)) {
        if (dap->coupling)
            vm_uncouple(dap->coupling->espion, "LOGSPY", false);
    } else if (errands->function.length > 0) {
        call_function(dap);
    } else if (errands->typed.length > 0) {
        type_lines(dap);
    } else if (take(&errands->attention)) {
        dialogue_attention(dap->user->dialogue);
    }
}

/* Requests that came after a `disconnect` belong to the next session. */
static void leave(struct dap *dap, struct link *link)
{
    send_answers(dap);
    for (size_t i = 0; i < dap->queue_count && !link->overrun; i++)
        blob_list_add(&link->arrived, blob_retain(dap->queue[i].message));
    link->bytes = link->overrun ? 0 : link->bytes;
    link->has_session = link->overrun = false;
    destroy(dap->user);
}

static bool act(struct user *user)
{
    struct link *link = link_of(user);

    if (user->terminal.debug_client && !(link && link->has_session)) {
        destroy(user);
        return true;
    }
    if (!link->has_session && link->arrived.count == 0 && !link->overrun)
        return false;
    if (!user->terminal.debug_client)
        begin(user, link);
    struct dap *dap = user->terminal.debug_client;
    take_arrivals(dap, link);
    if (link->overrun) {
        const char *text = "? a request is too long, or too many wait; the session has ended\n";
        dap_output(dap, "important", text, strlen(text));
        dap_tell(dap, "terminated", NULL);
        leave(dap, link);
        return true;
    }
    bool leaving = dap->errands.leave && !dap->errands.interrupt && !dap->errands.uncouple;
    if (leaving) {
        leave(dap, link);
        return true;
    }
    if (session_has_errands(dap)) {
        send_answers(dap); /* a line that is typed may be a LOGOUT */
        run_errand(dap);
        return true;
    }
    if (!events_take_long(dap))
        events_observe(dap);
    send_answers(dap);
    return false;
}

const struct debug_client_calls dap_calls = {
    .channel = {.message = on_message, .ended = on_ended},
    .act = act,
    .has_work = session_has_work,
    .destroy = destroy,
    .work = session_work,
    .see = events_see,
};
