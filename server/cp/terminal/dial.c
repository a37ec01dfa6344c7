/* Who may dial, and what operators and limits do to those who have. */
#include "server/cp/terminal/dial.h"

#include "server/cp/crew.h"
#include "server/cp/guest.h"
#include "server/cp/terminal/caller_private.h"
#include "server/site/directory.h"

static void ignore(void *context)
{
    (void)context;
}

void dial_directly(struct dialogue *dialogue)
{
    static const struct diversion deaf = {.ended = ignore};
    struct user *user = cp_next_user(dialogue->cp, NULL);
    if (user && !user_is_leaving(user))
        caller_begin(dialogue, user, dialogue->port->device);
    else /* the run is ending, and will hang up */
        dialogue_divert(dialogue, &deaf);
}

void dial_command(struct dialogue *dialogue, struct words *operands)
{
    const char *name = words_next(operands);
    struct user *user = name ? cp_find_user(dialogue->cp, name) : NULL;
    bool wants_address = !words_ended(operands);
    uint64_t address = 0;
    if (!name || (wants_address && !word_hex(words_next(operands), UINT16_MAX, &address)) ||
        !words_ended(operands)) {
        dialogue_say(dialogue, "? use DIAL userid, or DIAL userid ccu for one line of theirs");
        return;
    }
    if (!user || user_is_leaving(user) || dialogue->cp->disabled ||
        guest_keeps_out(user, dialogue)) {
        caller_refuse(dialogue);
        return;
    }
    if (visitor_has_room(dialogue))
        caller_begin(dialogue, user,
                     wants_address ? phrase_of("%03X", (unsigned)address).text : "");
}

/* The operator's side. Only the loop changes `connected` and `address`, so it may read them. */

const struct user *dial_called_user(const struct dialogue *dialogue)
{
    return caller_at(dialogue) ? caller_at(dialogue)->user : NULL;
}

uint16_t dial_called_address(const struct dialogue *dialogue)
{
    return caller_at(dialogue)->address;
}

static void dismiss(struct caller *caller, const char *reason)
{
    caller->dismissal = reason;
    user_wake(caller->user);
}

bool dial_dismiss(struct user *user, uint16_t address)
{
    struct caller *caller;
    LIST_FOREACH (caller, &user->terminal.callers, link) {
        if (caller->connected && caller->dialogue && caller->address == address) {
            dismiss(caller, " BY THE OPERATOR");
            return true;
        }
    }
    return false;
}

uint64_t dial_dismiss_idle(struct user *user, uint64_t now, uint64_t limit)
{
    uint64_t next = now + limit;
    struct caller *caller;
    LIST_FOREACH (caller, &user->terminal.callers, link) {
        uint64_t due = caller->dialogue ? caller->dialogue->port->used_at + limit : next;
        if (due <= now)
            dismiss(caller, ": NOTHING WAS TYPED FOR TOO LONG");
        else if (due < next)
            next = due;
    }
    return next;
}

void dial_warn(struct user *user, const char *text)
{
    struct caller *caller;
    LIST_FOREACH (caller, &user->terminal.callers, link) {
        if (caller->connected && caller->dialogue && !caller->has_screen) {
            dialogue_say(caller->dialogue, "\nWARNING: %s", text);
            crew_schedule(user); /* for the status */
        }
    }
}
