#include "server/cp/terminal/onlookers.h"

#include <inttypes.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/crew.h"
#include "server/cp/terminal/discretion.h"
#include "server/cp/terminal/remote.h"
#include "server/cp/vm.h"
#include "server/site/site.h"

enum {
    LONGEST_PART = 4096, /* of a line whose end has not come */
    MOST_ON_SCREEN = ONLOOKER_MOST_WAITING,
};

/* One user looks on at another. */
struct look {
    struct user *onlooker;
    struct user *watched;
    LIST_ENTRY(look) in_onlooker;
    LIST_ENTRY(look) in_watched;
};

/* A user has none until they watch, or are watched. */
struct onlookers {
    /* As an onlooker. */
    LIST_HEAD(, look) looks;
    struct buffer waiting;
    uint64_t left_out;

    /* As one who is watched. */
    LIST_HEAD(, look) looked_at;
    struct buffer part;
    bool has_terminal; /* as the onlookers last heard */
    bool has_screen;
};

static struct onlookers *part_of(struct user *user)
{
    if (!user->terminal.onlookers) {
        struct payer *former = payer_switch(user->payer);
        user->terminal.onlookers = memory_new(1, sizeof *user->terminal.onlookers);
        user->terminal.onlookers->has_terminal = user->dialogue;
        payer_switch(former);
    }
    return user->terminal.onlookers;
}

bool onlooker_is_entitled(const struct user *user)
{
    struct directory *directory = site_directory(user->cp->site);
    const struct directory_entry *entry = directory ? directory_find(directory, user->name) : NULL;
    bool allowed = entry && (entry->options & OPTION_SPY);

    directory_release(directory);
    return allowed;
}

/* Beginning and ending. */

static struct look *find_look(const struct user *onlooker, const struct user *watched)
{
    struct look *look = NULL;

    if (watched->terminal.onlookers)
        LIST_FOREACH (look, &watched->terminal.onlookers->looked_at, in_watched)
            if (look->onlooker == onlooker)
                break;
    return look;
}

/* SET MSG OFF does not keep this out. */
static void tell(struct user *user, struct phrase message)
{
    struct payer *former = payer_switch(NULL);
    user_tell(user, "%s", message.text);
    payer_switch(former);
}

static void tell_watched(const struct look *look, const char *what)
{
    if (look->watched->cp->settings->tell_spied_user)
        tell(look->watched, phrase_of("%s %s YOUR TERMINAL", look->onlooker->name, what));
}

void onlooker_begin(struct user *onlooker, struct user *watched)
{
    if (find_look(onlooker, watched))
        return;
    struct look *look = memory_new(1, sizeof *look);
    *look = (struct look){.onlooker = onlooker, .watched = watched};
    console_flush(watched); /* what is past is not shown */
    LIST_INSERT_HEAD(&part_of(onlooker)->looks, look, in_onlooker);
    LIST_INSERT_HEAD(&part_of(watched)->looked_at, look, in_watched);
    watched->terminal.is_watched = true;
    cp_log_vital(onlooker, "SPY: %s WATCHES %s", onlooker->name, watched->name);
    tell_watched(look, "IS WATCHING");
}

static void end_look(struct look *look, const char *reason)
{
    cp_log_vital(look->onlooker, "SPY: %s NO LONGER WATCHES %s: %s", look->onlooker->name,
                 look->watched->name, reason);
    tell_watched(look, "NO LONGER WATCHES");
    LIST_REMOVE(look, in_onlooker);
    LIST_REMOVE(look, in_watched);
    memory_free(look);
}

bool onlooker_end(struct user *onlooker, struct user *watched)
{
    struct look *look = find_look(onlooker, watched);

    if (look)
        end_look(look, "WATCH OFF");
    return look;
}

/* Showing. */

static void admit_what_was_left_out(struct onlookers *own)
{
    if (own->left_out > 0)
        buffer_printf(&own->waiting, "? %" PRIu64 " LINES ARE LEFT OUT: YOUR TERMINAL WAS BEHIND\n",
                      own->left_out);
    own->left_out = 0;
}

static void show_to(struct user *onlooker, const struct user *watched, const char *line)
{
    struct onlookers *own = part_of(onlooker);

    if (own->waiting.length >= ONLOOKER_MOST_WAITING) {
        own->left_out++;
        return;
    }
    struct payer *former = payer_switch(onlooker->payer);
    buffer_printf(&own->waiting, "%s: ", watched->name);
    text_add_harmless(&own->waiting, line);
    buffer_add_byte(&own->waiting, '\n');
    payer_switch(former);
    crew_schedule(onlooker);
}

/* A spy who has asked for the lines in another way gets them once. */
static struct user *coupled_onlooker(const struct user *user)
{
    struct user *spy = user->spied_by;

    if (!spy || !spy->dialogue || find_look(spy, user))
        return NULL;
    return !user->dialogue && remote_watcher(user) == spy ? NULL : spy;
}

static bool has_onlookers(const struct user *user)
{
    const struct onlookers *own = user->terminal.onlookers;

    return user->spied_by || (own && !LIST_EMPTY(&own->looked_at));
}

static void show(struct user *user, const char *line)
{
    struct user *spy = coupled_onlooker(user);
    struct look *look;

    LIST_FOREACH (look, &part_of(user)->looked_at, in_watched)
        show_to(look->onlooker, user, line);
    if (spy)
        show_to(spy, user, line);
}

static void finish_line(struct user *user)
{
    struct buffer *part = &part_of(user)->part;

    discretion_cut_output(part);
    show(user, buffer_text(part));
    buffer_free(part);
}

static void end_looks_without_right(struct user *user)
{
    for (struct look *look = LIST_FIRST(&part_of(user)->looked_at), *next; look; look = next) {
        next = LIST_NEXT(look, in_watched);
        if (!onlooker_is_entitled(look->onlooker)) {
            tell(look->onlooker,
                 phrase_of("WATCH OF %s ENDED: YOU NO LONGER HAVE OPTION SPY", user->name));
            end_look(look, "OPTION SPY WAS WITHDRAWN");
        }
    }
}

void onlookers_see_output(struct user *user, const char *text, size_t length)
{
    if (length == 0 || !has_onlookers(user))
        return;
    struct buffer *part = &part_of(user)->part;
    end_looks_without_right(user);
    for (const char *end = text + length; text < end;) {
        const char *line_end = memchr(text, '\n', (size_t)(end - text));
        buffer_add(part, text, (size_t)((line_end ? line_end : end) - text));
        if (line_end || part->length > LONGEST_PART)
            finish_line(user);
        text = line_end ? line_end + 1 : end;
    }
}

void onlookers_see_input(struct user *user, const char *prompt, const char *line)
{
    if (!has_onlookers(user))
        return;
    struct buffer *part = &part_of(user)->part;
    end_looks_without_right(user);
    onlookers_see_output(user, prompt, strlen(prompt));
    discretion_add_input(part, line, !user->in_cp && user_console(user)->coupling);
    finish_line(user);
}

void onlookers_see_on_screen(struct user *user, const char *text, size_t length)
{
    struct user_terminal *terminal = &user->terminal;

    if (terminal->is_watched && terminal->on_screen.length < MOST_ON_SCREEN)
        buffer_add(&terminal->on_screen, text, length);
}

static void follow_terminal(struct user *user)
{
    struct onlookers *own = part_of(user);
    bool has_terminal = user->dialogue;
    bool has_screen =
        user->terminal.screen.wanted || user->terminal.screen.tenant.wanted == TENANT_PAINTS;
    struct look *look;

    if (has_terminal != own->has_terminal)
        show(user, has_terminal ? "(BACK AT A TERMINAL)" : "(DISCONNECTED)");
    if (has_terminal && !own->has_terminal)
        LIST_FOREACH (look, &own->looked_at, in_watched)
            tell_watched(look, "IS WATCHING");
    if (has_screen && !own->has_screen)
        show(user, "(THE GUEST WRITES A FULL SCREEN, WHICH IS NOT SHOWN HERE)");
    own->has_screen = has_screen;
}

void onlookers_catch_up(struct user *user)
{
    struct user_terminal *terminal = &user->terminal;

    terminal->is_watched = has_onlookers(user);
    onlookers_see_output(user, buffer_text(&terminal->on_screen), terminal->on_screen.length);
    buffer_free(&terminal->on_screen);
    if (terminal->is_watched)
        follow_terminal(user);
    if (terminal->onlookers)
        terminal->onlookers->has_terminal = user->dialogue;
    if (terminal->onlookers && !terminal->is_watched)
        buffer_free(&terminal->onlookers->part);
}

struct buffer onlooker_take_lines(struct user *onlooker)
{
    struct onlookers *own = onlooker->terminal.onlookers;

    if (!own)
        return (struct buffer){0};
    admit_what_was_left_out(own);
    struct buffer lines = own->waiting;
    own->waiting = (struct buffer){0};
    return lines;
}

/* Leaving. */

static void end_own_looks(struct onlookers *own, const char *reason)
{
    for (struct look *look = LIST_FIRST(&own->looks), *next; look; look = next) {
        next = LIST_NEXT(look, in_onlooker);
        end_look(look, reason);
    }
    buffer_free(&own->waiting);
    own->left_out = 0;
}

void onlooker_forget_terminal(struct user *user)
{
    if (user->terminal.onlookers)
        end_own_looks(user->terminal.onlookers, "THE WATCHER HAS LEFT THE TERMINAL");
}

void onlookers_free(struct user *user)
{
    struct onlookers *own = user->terminal.onlookers;

    buffer_free(&user->terminal.on_screen);
    if (!own)
        return;
    end_own_looks(own, "THE WATCHER HAS LOGGED OUT");
    for (struct look *look = LIST_FIRST(&own->looked_at), *next; look; look = next) {
        next = LIST_NEXT(look, in_watched);
        tell(look->onlooker, phrase_of("WATCH OF %s ENDED: THEY HAVE LOGGED OUT", user->name));
        end_look(look, "THE USER HAS LOGGED OUT");
    }
    buffer_free(&own->part);
    memory_free(own);
    user->terminal.onlookers = NULL;
}
