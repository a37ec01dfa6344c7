#include "server/cp/logon.h"

#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/call.h"
#include "server/cp/checkpoint/checkpoint.h"
#include "server/cp/checkpoint/resume.h"
#include "server/cp/countdown.h"
#include "server/cp/crew.h"
#include "server/cp/devices/devices.h"
#include "server/cp/guest.h"
#include "server/cp/hibernate.h"
#include "server/cp/logout.h"
#include "server/cp/relief.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/terminal/login.h"
#include "server/cp/terminal/remote.h"
#include "server/cp/user_private.h"
#include "server/cp/vm.h"
#include "server/host/chores.h"
#include "server/site/catalog.h"
#include "server/site/passwords.h"
#include "server/site/site.h"
#include "server/site/spool.h"

struct logon {
    struct dialogue *dialogue; /* null once it has gone */
    struct directory *directory;
    const struct directory_entry *entry;

    /* For a browser that returns. Otherwise the ticket is empty. */
    char ticket[TICKET_LENGTH + 1];
    struct cp *cp;
    char name[USER_NAME_SIZE];
    uint64_t password_stamp;
};

struct outfitting {
    struct user *user;
    struct buffer notes;
    struct resumption resumption;
};

static void greet(struct user *user, const char *notes, const char *word)
{
    struct buffer text = {0};
    buffer_add_text(&text, buffer_text(&user->cp->log_message));
    (void)countdown_describe(user->cp, &text);
    if (user_is_guest(user))
        buffer_printf(&text, "YOU ARE %s; NOTHING IS KEPT WHEN YOU LEAVE\n", user->name);
    resume_add_notes(user, notes, &text);
    struct buffer files = {0};
    if (spool_summary(site_spool(user->cp->site), user->name, &files))
        buffer_add_text(&text, buffer_text(&files));
    if (word)
        buffer_printf(&text, "%s\n", word);
    buffer_add_text(&text, "READY AT ");
    cp_add_time(&text, time(NULL));
    user_printf(user, "%s\n", buffer_text(&text));
    buffer_free(&files);
    buffer_free(&text);
    private_of(user)->hears_log = true;
}

static void outfit(void *context)
{
    struct outfitting *outfitting = context;
    struct user *user = outfitting->user;
    outfitting->resumption = resume_machines(user, &outfitting->notes);
    if (user->base) {
        relief_after_resuming(user);
    } else {
        user_give_machine(user);
        devices_add_entry(user->base->devices, user->entry, &outfitting->notes);
    }
    catalog_take_notices(user->cp->site, user->name, &outfitting->notes);
}

static void outfitted(void *context)
{
    struct outfitting *outfitting = context;
    struct user *user = outfitting->user;
    crew_chore_ended(user);
    private_of(user)->interactive = true;
    greet(user, buffer_text(&outfitting->notes), outfitting->resumption.word);
    if (outfitting->resumption.resumed)
        hibernate_wake(user);
    else if (*outfitting->resumption.ipl && !*user->entry->ipl && !user->entry->commands.length)
        call_typed(user, phrase_of("IPL %s", outfitting->resumption.ipl).text);
    else
        remote_start(user);
    buffer_free(&outfitting->notes);
    memory_free(outfitting);
}

static void start_machine(struct user *user)
{
    struct outfitting *outfitting = memory_new(1, sizeof *outfitting);
    outfitting->user = user;
    crew_chore(user, outfit, outfitted, outfitting);
}

static bool is_full_for(const struct cp *cp, const struct directory_entry *entry)
{
    return !(entry->classes & CLASS_BIT('A')) && cp->most_users && cp->user_count >= cp->most_users;
}

static bool may_run_unattended(struct cp *cp, const struct directory_entry *entry,
                               struct error *error)
{
    if (cp->shutting_down)
        return error_set(error, "the service is stopping");
    if (entry->guests)
        return error_set(error, "%s is for guests, who need a terminal", entry->name);
    if (cp_find_user(cp, entry->name))
        return error_set(error, "%s is already logged in", entry->name);
    if (is_full_for(cp, entry))
        return error_set(error, "the service is full, with %zu users; raise most_users",
                         cp->user_count);
    return budget_lets_in(cp, entry, NULL, error);
}

struct user *logon_unattended(struct cp *cp, const char *name, const char *occasion,
                              struct error *error)
{
    struct directory *directory = site_directory(cp->site);
    const struct directory_entry *entry = directory_find(directory, name);
    struct user *user = NULL;
    if (!entry) {
        error_format(error, "there is no user %s in the directory", name);
    } else if (may_run_unattended(cp, entry, error)) {
        user = user_create(cp, directory_retain(directory), entry);
        checkpoint_note_unattended(user);
        start_machine(user);
        cp_log_vital(user, "%s LOGGED IN %s", user->name, occasion);
    }
    directory_release(directory);
    return user;
}

void logon_autolog_all(struct cp *cp)
{
    struct directory *directory = site_directory(cp->site);
    const struct directory_entry *entry;
    struct error error;
    for (size_t i = 0; (entry = directory_at(directory, i)); i++)
        if (entry->options & OPTION_AUTOLOG && !cp_find_user(cp, entry->name) &&
            !logon_unattended(cp, entry->name, "BY OPTION AUTOLOG", &error))
            cp_log(cp, "AUTOLOG OF %s FAILED: %s", entry->name, error.message);
    directory_release(directory);
}

static void start_user(struct dialogue *dialogue, struct directory *directory,
                       const struct directory_entry *entry)
{
    struct cp *cp = dialogue->cp;
    if (is_full_for(cp, entry)) {
        cp_log(cp, "LOGIN REFUSED FOR %s: TOO MANY USERS", entry->name);
        dialogue_say(dialogue, "? the service is full, with %zu users; try again later",
                     cp->user_count);
        return;
    }
    if (entry->guests && !guest_may_enter(dialogue, entry))
        return;
    struct user *user = user_create(cp, directory_retain(directory), entry);
    start_machine(user);
    user_connect(user, dialogue);
    cp_log_vital(user, "%s LOGGED IN FROM %s", user->name, dialogue->port->origin);
}

static void reconnect(struct user *user, struct dialogue *dialogue, const char *ticket)
{
    if (user->dialogue) {
        user_printf(user, "YOUR MACHINE HAS BEEN TAKEN OVER FROM %s\n", dialogue->port->origin);
        user_hang_up(user, false);
    }
    ticket_set(user, ticket);
    console_flush(user); /* what was meant for the old line is not for this one */
    user_connect(user, dialogue);
    cp_log_vital(user, "%s RECONNECTED FROM %s", user->name, dialogue->port->origin);
    user_end_sleep(user);
    greet(user, "", "RECONNECTED");
}

static const char stale_ticket[] = "? your earlier session has ended; log in again";

static bool may_return(const struct user *user, const struct logon *logon)
{
    return user && ticket_fits(user, logon->ticket) &&
           ticket_is_for_password(user, logon->password_stamp);
}

static void meet(struct user *user, void *context)
{
    struct logon *logon = context;
    struct dialogue *dialogue = logon->dialogue;
    if (dialogue) {
        dialogue->logon = NULL;
        if (logon->ticket[0] && !may_return(user, logon))
            dialogue_say(dialogue, "%s", stale_ticket);
        else if (user)
            reconnect(user, dialogue, logon->ticket);
        else
            logon_begin(dialogue, logon->directory, logon->entry, false);
        login_prompt(dialogue);
        dialogue_deliver(dialogue);
    }
    directory_release(logon->directory);
    memory_free(logon);
}

static struct logon *logon_new(struct dialogue *dialogue, struct directory *directory,
                               const struct directory_entry *entry)
{
    struct logon *logon = memory_new(1, sizeof *logon);
    *logon = (struct logon){
        .dialogue = dialogue, .directory = directory_retain(directory), .entry = entry};
    dialogue->logon = logon;
    return logon;
}

static void look_up_password(void *context)
{
    struct logon *logon = context;
    logon->password_stamp = passwords_stamp(site_passwords(logon->cp->site), logon->entry);
}

static void password_looked_up(void *context)
{
    struct logon *logon = context;
    struct user *user = cp_find_user(logon->cp, logon->name);
    if (logon->dialogue)
        logon->dialogue->password_stamp = logon->password_stamp;
    if (user)
        user_errand(user, meet, logon);
    else
        meet(NULL, logon);
}

/* The password may have been changed since the ticket was earned, and finding that out blocks. */
static void begin_return(struct logon *logon, const struct user *user, const char *ticket)
{
    logon->cp = user->cp;
    memcpy(logon->name, user->name, sizeof logon->name);
    snprintf(logon->ticket, sizeof logon->ticket, "%s", ticket);
    chores_add(user->cp->chores, look_up_password, password_looked_up, logon);
}

/* False, with a refusal said, if the service takes no login of this entry now. */
static bool is_open_to(struct dialogue *dialogue, const struct directory_entry *entry)
{
    struct cp *cp = dialogue->cp;
    struct error lack;
    if (cp->shutting_down) { /* which waits until the last user has gone */
        dialogue_say(dialogue, "? the service is stopping; try again later");
    } else if (cp->disabled && !(entry->classes & CLASS_BIT('A'))) {
        cp_log(cp, "LOGIN REFUSED FOR %s: THE LINES ARE DISABLED", entry->name);
        dialogue_say(dialogue, "? the operator has disabled logins; try again later");
    } else if (!budget_lets_in(cp, entry, dialogue->port, &lack)) {
        dialogue_say(dialogue, "? %s", lack.message);
    } else {
        return true;
    }
    return false;
}

void logon_return(struct dialogue *dialogue, struct user *user, const char *ticket)
{
    struct directory *directory = site_directory(dialogue->cp->site);
    const struct directory_entry *entry =
        user && ticket_fits(user, ticket) ? directory_find(directory, user->entry->name) : NULL;
    if (!entry || (dialogue->port->refuses_passwords && !entry->guests))
        dialogue_say(dialogue, "%s", stale_ticket);
    else if (is_open_to(dialogue, entry) &&
             (!entry->guests || user->dialogue || visitor_has_room(dialogue)))
        begin_return(logon_new(dialogue, directory, entry), user, ticket);
    directory_release(directory);
}

void logon_begin(struct dialogue *dialogue, struct directory *directory,
                 const struct directory_entry *entry, bool take_over)
{
    struct cp *cp = dialogue->cp;
    struct user *user = entry->guests ? NULL : cp_find_user(cp, entry->name);
    if (!is_open_to(dialogue, entry))
        return;
    if (!user) {
        start_user(dialogue, directory, entry);
    } else if (user->dialogue && !user->dialogue->port->half_closed && !user_is_leaving(user) &&
               !take_over) {
        cp_log(cp, "LOGIN REFUSED FOR %s: ALREADY LOGGED IN", entry->name);
        dialogue_say(dialogue, "? %s is already logged in; LOGIN %s HERE takes the machine over",
                     entry->name, entry->name);
    } else {
        user_errand(user, meet, logon_new(dialogue, directory, entry));
    }
}

void logon_abandon(struct dialogue *dialogue)
{
    if (dialogue->logon)
        dialogue->logon->dialogue = NULL;
    dialogue->logon = NULL;
}
