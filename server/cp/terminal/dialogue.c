#include "server/cp/terminal/dialogue.h"

#include "emu/base/memory.h"
#include "server/cp/crew.h"
#include "server/cp/terminal/dial.h"
#include "server/cp/terminal/login.h"
#include "server/cp/terminal/page.h"

struct dialogue *dialogue_attach(struct cp *cp, struct port *port)
{
    struct dialogue *dialogue = memory_new(1, sizeof *dialogue);
    dialogue->cp = cp;
    dialogue->port = port;
    typed_init(&dialogue->typed);
    LIST_INSERT_HEAD(&cp->dialogues, dialogue, link);
    return dialogue;
}

struct dialogue *dialogue_open(struct cp *cp, struct port *port)
{
    struct dialogue *dialogue = dialogue_attach(cp, port);
    if (cp->alone)
        dial_directly(dialogue);
    else
        login_greet(dialogue);
    return dialogue;
}

void dialogue_restart(struct dialogue *dialogue)
{
    if (dialogue->port->ops->identify)
        dialogue->port->ops->identify(dialogue->port, NULL);
    login_greet(dialogue);
    dialogue_deliver(dialogue);
}

struct payer *dialogue_payer(const struct dialogue *dialogue)
{
    if (dialogue->user)
        return dialogue->user->payer;
    return dialogue->payer ? dialogue->payer : ledger_strangers(dialogue->cp->ledger);
}

void dialogue_say(struct dialogue *dialogue, const char *format, ...)
{
    struct buffer line = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&line, format, arguments);
    va_end(arguments);
    page_tell_said(dialogue, buffer_text(&line));
    buffer_add_byte(&line, '\n');
    dialogue->port->ops->write(dialogue->port, buffer_text(&line), line.length);
    buffer_free(&line);
}

/* The queue is full behind a line that the guest was told of and has not read. */
static bool is_jammed(const struct dialogue *dialogue)
{
    return dialogue->typed.size > MOST_TYPED_AHEAD &&
           TAILQ_FIRST(&dialogue->typed.items)->announced;
}

void dialogue_regulate(struct dialogue *dialogue)
{
    /* Holding a jammed line for good would keep out the very ATTN that frees it. */
    size_t size = dialogue->typed.size;
    bool full = size > (is_jammed(dialogue) ? 2 * MOST_TYPED_AHEAD : MOST_TYPED_AHEAD);
    if (full != dialogue->holding && dialogue->port->ops->hold)
        dialogue->port->ops->hold(dialogue->port, full);
    dialogue->holding = full;
}

static void deliver_to_diversion(struct dialogue *dialogue, struct typed *item)
{
    const struct diversion *diversion = dialogue->diversion;
    bool attention = item->attention;
    struct buffer line = {0};
    typed_take(&dialogue->typed, item, NULL, &line);
    if (attention && diversion->attention)
        diversion->attention(diversion->context);
    else if (!attention && diversion->line)
        diversion->line(diversion->context, buffer_text(&line));
    buffer_free(&line);
}

/* False if what is typed has to wait. */
static bool deliver_one(struct dialogue *dialogue)
{
    struct typed *item = TAILQ_FIRST(&dialogue->typed.items);
    if (!item)
        return false;
    if (dialogue->diversion) {
        deliver_to_diversion(dialogue, item);
        return true;
    }
    if (!dialogue->user)
        return login_take(dialogue, item);
    crew_schedule(dialogue->user);
    return false;
}

static void destroy(struct dialogue *dialogue)
{
    typed_clear(&dialogue->typed);
    memory_free(dialogue);
}

void dialogue_deliver(struct dialogue *dialogue)
{
    if (dialogue->delivering)
        return;
    dialogue->delivering = true;
    struct payer *former = payer_now();
    for (bool going = true; going && dialogue->port;) {
        payer_switch(dialogue_payer(dialogue));
        going = deliver_one(dialogue);
    }
    payer_switch(former);
    dialogue->delivering = false;
    if (dialogue->port)
        dialogue_regulate(dialogue);
    else
        destroy(dialogue);
}

void dialogue_line(struct dialogue *dialogue, const char *line)
{
    dialogue->port->used_at = host_now();
    bool dropped =
        line && dialogue->user && !user_line_is_for_cp(dialogue->user, line) && is_jammed(dialogue);
    if (dropped && !dialogue->has_dropped)
        user_tell(dialogue->user, "? the guest is not reading, and further lines are dropped; "
                                  "ATTN discards those that wait");
    dialogue->has_dropped = dropped || (dialogue->has_dropped && dialogue->typed.size);
    if (dropped)
        return;
    typed_add(&dialogue->typed, line);
    dialogue_deliver(dialogue);
}

void dialogue_attention(struct dialogue *dialogue)
{
    dialogue_line(dialogue, NULL);
}

bool dialogue_owes_answer(const struct dialogue *dialogue)
{
    return dialogue->typed.size > 0 || (dialogue->user && user_is_leaving(dialogue->user));
}

void dialogue_drained(struct dialogue *dialogue)
{
    const struct diversion *diversion = dialogue->diversion;
    if (dialogue->user)
        user_wake(dialogue->user);
    if (diversion && diversion->drained)
        diversion->drained(diversion->context);
}

void dialogue_divert(struct dialogue *dialogue, const struct diversion *diversion)
{
    dialogue->diversion = diversion;
    if (diversion)
        return;
    if (dialogue->user)
        user_wake(dialogue->user);
    else
        login_prompt(dialogue);
}

void dialogue_end_diversion(struct dialogue *dialogue)
{
    const struct diversion *diversion = dialogue->diversion;
    dialogue->diversion = NULL;
    if (diversion)
        diversion->ended(diversion->context);
}

static void end(struct dialogue *dialogue, bool hang_up)
{
    struct port *port = dialogue->port;
    dialogue_end_diversion(dialogue);
    login_abandon(dialogue);
    channels_end(dialogue);
    if (dialogue->user)
        user_disconnect(dialogue->user, false);
    LIST_REMOVE(dialogue, link);
    dialogue->port = NULL;
    if (!dialogue->delivering)
        destroy(dialogue);
    if (hang_up)
        port->ops->close(port);
}

void dialogue_dropped(struct dialogue *dialogue)
{
    end(dialogue, false);
}

void dialogue_close(struct dialogue *dialogue)
{
    end(dialogue, true);
}
