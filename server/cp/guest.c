#include "server/cp/guest.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/terminal/dial.h"
#include "server/cp/ticket.h"
#include "server/host/network.h"
#include "server/site/guests.h"

#define BETWEEN_ARRIVALS NANOSECONDS_PER_SECOND

enum {
    SPARE_ARRIVALS = 30, /* at once, beyond one for each of the entry's machines */
    REMEMBERED_ADDRESSES = 256,
};

/* How many guests have lately come from one address. */
struct arrivals {
    struct network from;
    uint64_t paid_until; /* host time; each adds BETWEEN_ARRIVALS */
};

static struct network network_of(const struct dialogue *dialogue)
{
    struct network host = {0};
    struct error ignored;
    (void)network_parse(dialogue->port->origin, &host, &ignored);
    return network_of_caller(&host.first);
}

static bool is_visitor(const struct dialogue *dialogue)
{
    return dialogue->user ? user_is_guest(dialogue->user) : dial_called_user(dialogue) != NULL;
}

bool visitor_has_room(struct dialogue *dialogue)
{
    unsigned most = dialogue->cp->settings->most_visitors_per_address;
    if (!most)
        return true;
    struct network own = network_of(dialogue);
    unsigned count = 0;
    const struct dialogue *other;
    LIST_FOREACH (other, &dialogue->cp->dialogues, link) {
        if (is_visitor(other)) {
            struct network theirs = network_of(other);
            count += network_equal(&own, &theirs);
        }
    }
    if (count >= most)
        dialogue_say(dialogue, "? your address has all the terminals it may have; close one first");
    return count < most;
}

static bool is_guest_of(const struct user *user, const struct directory_entry *entry)
{
    return user_is_guest(user) && strcmp(user->entry->name, entry->name) == 0;
}

static size_t guests_of(const struct cp *cp, const struct directory_entry *entry)
{
    size_t count = 0;
    for (const struct user *user = NULL; (user = cp_next_user(cp, user));)
        count += is_guest_of(user, entry);
    return count;
}

/* A new address takes the place of the one that owes least. */
static struct arrivals *arrivals_from(struct cp *cp, const struct network *from)
{
    if (!cp->arrivals) {
        struct payer *former = payer_switch(NULL);
        cp->arrivals = memory_new(REMEMBERED_ADDRESSES, sizeof *cp->arrivals);
        payer_switch(former);
    }
    struct arrivals *least = cp->arrivals;
    for (struct arrivals *each = least; each < cp->arrivals + REMEMBERED_ADDRESSES; each++) {
        if (network_equal(&each->from, from))
            return each;
        if (each->paid_until < least->paid_until)
            least = each;
    }
    *least = (struct arrivals){.from = *from};
    return least;
}

/* A visit leaves lines in the logs that are never left out, and a guest who waits can hang up. */
static bool count_arrival(struct dialogue *dialogue, const struct directory_entry *entry)
{
    struct network from = network_of(dialogue);
    struct arrivals *arrivals = arrivals_from(dialogue->cp, &from);
    uint64_t now = host_now();
    uint64_t debt =
        (arrivals->paid_until > now ? arrivals->paid_until - now : 0) + BETWEEN_ARRIVALS;
    if (debt > (entry->guests + SPARE_ARRIVALS) * BETWEEN_ARRIVALS) {
        dialogue_say(dialogue, "? too many guests have come from your address; wait a moment");
        return false;
    }
    arrivals->paid_until = now + debt;
    return true;
}

/* A guest whose browser has gone, and may yet return; or null. */
static struct user *absentee_of(struct cp *cp, const struct directory_entry *entry)
{
    for (struct user *user = NULL; (user = cp_next_user(cp, user));)
        if (is_guest_of(user, entry) && !user->dialogue && ticket_is_out(user) &&
            !user_is_leaving(user))
            return user;
    return NULL;
}

/* A machine that is kept for an absent guest goes to one who is here. */
bool guest_may_enter(struct dialogue *dialogue, const struct directory_entry *entry)
{
    bool is_full = guests_of(dialogue->cp, entry) >= entry->guests;
    struct user *absentee = is_full ? absentee_of(dialogue->cp, entry) : NULL;
    if (is_full && !absentee) {
        dialogue_say(dialogue, "? every machine for %s is in use; try again later", entry->name);
        return false;
    }
    if (!visitor_has_room(dialogue) || !count_arrival(dialogue, entry))
        return false;
    if (absentee) {
        ticket_set(absentee, "");
        user_dismiss(absentee, USER_LOGS_OUT);
    }
    return true;
}

bool guest_keeps_out(const struct user *user, const struct dialogue *dialogue)
{
    if (!user_is_guest(user))
        return false;
    struct network caller = network_of(dialogue);
    struct network own = user->dialogue ? network_of(user->dialogue) : (struct network){0};
    return !network_equal(&caller, &own);
}

void guest_choose_name(const struct cp *cp, const struct directory_entry *entry,
                       char name[USER_NAME_SIZE])
{
    size_t most = cp->user_count + 1;
    bool *taken = memory_new(most + 1, sizeof *taken);
    for (const struct user *user = NULL; (user = cp_next_user(cp, user));) {
        uint64_t number;
        if (user_is_guest(user) && word_decimal(strchr(user->name, '.') + 1, most, &number))
            taken[number] = true;
    }
    unsigned number = 1;
    while (taken[number])
        number++;
    memory_free(taken);
    guest_name(entry, number, name);
}
