/* Who may have a connection: the bans, the lobby's limits, and the log of refusals. */
#include "server/cp/cp.h"
#include "server/net/connection.h"
#include "server/site/bans.h"
#include "server/site/site.h"

enum {
    LOG_REFUSAL_SECONDS = 60,
};

void connections_note_refusal(struct connections *all, const struct endpoint *from,
                              const char *refusal)
{
    time_t now = time(NULL);
    all->refusals++;
    if (now - all->refusal_logged_at < LOG_REFUSAL_SECONDS)
        return;
    all->refusal_logged_at = now;
    char host[ADDRESS_TEXT_CAPACITY];
    endpoint_host_text(from, host);
    cp_log(all->cp, "CONNECTION REFUSED FROM %s %s", host, refusal);
}

const char *connections_refusal(struct connections *all, const struct endpoint *from)
{
    const char *refusal = bans_cover(site_bans(all->cp->site), &from->host)
                              ? BAN_REFUSAL
                              : lobby_refusal(&all->lobby, &all->settings, from);
    if (refusal)
        connections_note_refusal(all, from, refusal);
    return refusal;
}

/* A few addresses are not to fill the lobby and keep everyone else out. */
bool connections_make_room(struct connections *all, const struct endpoint *from, bool is_scarce)
{
    bool is_full = is_scarce || all->lobby.anonymous >= all->settings.most_anonymous;
    if (!is_full || !lobby_owes_room(&all->lobby, from) ||
        bans_cover(site_bans(all->cp->site), &from->host))
        return false;
    struct connection *oldest;
    TAILQ_FOREACH (oldest, &all->open, link) {
        if (oldest->anonymous && lobby_has_share(&all->lobby, &oldest->from)) {
            static const char refusal[] =
                "? too many connections from your address are waiting; try again in a minute";
            connections_note_refusal(all, &oldest->from, refusal);
            connection_hang_up(oldest, refusal);
            return true;
        }
    }
    return false;
}

/* It leaves the count for a moment, so as to be judged as a newcomer would be. */
const char *connection_move(struct connection *connection, const struct endpoint *from)
{
    struct connections *all = connection->all;
    connection_set_anonymous(connection, false);
    all->lobby.connections--;
    connections_make_room(all, from, false);
    const char *refusal = connections_refusal(all, from);
    all->lobby.connections++;
    connection->from = *from;
    connection_set_anonymous(connection, true);
    return refusal;
}
