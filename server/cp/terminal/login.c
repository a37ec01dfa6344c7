#include "server/cp/terminal/login.h"

#include <stdio.h>
#include <string.h>

#include "config.h"
#include "emu/base/memory.h"
#include "server/cp/logon.h"
#include "server/cp/password_check.h"
#include "server/cp/terminal/dial.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/terminal/page.h"
#include "server/cp/terminal/transfer.h"
#include "server/site/site.h"

struct attempt {
    struct password_check check;
    struct cp *cp;
    struct dialogue *dialogue; /* null once it has gone */
    struct directory *directory;
    dialogue_admitted *admitted; /* null for a login */
    bool take_over;
};

static const char needs_tls[] = "? this site takes no password in the clear; connect with TLS";

void login_prompt(struct dialogue *dialogue)
{
    if (!dialogue->port || dialogue->user || dialogue->diversion)
        return;
    const struct attempt *attempt = dialogue->attempt;
    struct port *port = dialogue->port;
    if (dialogue->logon || (attempt && attempt->check.password))
        port->ops->status(port, PORT_RUNNING, "", false);
    else
        port->ops->status(port, PORT_LOGIN, "", attempt != NULL);
    if (!dialogue->logon && !attempt)
        page_tell_nobody(dialogue);
}

/* False if the banner has taken the place of a 3270's logon screen. */
static bool show_banner(struct dialogue *dialogue)
{
    struct port *port = dialogue->port;
    struct buffer banner = {0};
    site_banner(dialogue->cp->site, &banner);
    bool taken = port->ops->banner && port->ops->banner(port, buffer_text(&banner));
    if (!taken && banner.length)
        port->ops->write(port, buffer_text(&banner), banner.length);
    buffer_free(&banner);
    return taken;
}

void login_greet(struct dialogue *dialogue)
{
    struct port *port = dialogue->port;
    struct port_screen screen;
    bool is_3270 = port->ops->screen && port->ops->screen(port, &screen) && screen.is_3270;
    if (!is_3270) /* whose logon screen says so */
        dialogue_say(dialogue, "ESPION ONLINE");
    bool has_fields = show_banner(dialogue) && is_3270;
    if (port->refuses_passwords) /* said before a 3270 sends one along with the name */
        dialogue_say(dialogue, "%s", needs_tls);
    else if (has_fields)
        dialogue_say(dialogue, "Fill in your name and password, or a command such as HELP.");
    else
        dialogue_say(dialogue, "Type LOGIN and your name, or HELP.");
    login_prompt(dialogue);
}

static void free_attempt(struct attempt *attempt)
{
    if (attempt->check.password)
        explicit_bzero(attempt->check.password, strlen(attempt->check.password));
    memory_free(attempt->check.password);
    directory_release(attempt->directory);
    memory_free(attempt);
}

void login_abandon(struct dialogue *dialogue)
{
    logon_abandon(dialogue);
    struct attempt *attempt = dialogue->attempt;
    dialogue->attempt = NULL;
    if (attempt && attempt->check.password && !password_checker_withdraw(&attempt->check))
        attempt->dialogue = NULL;
    else if (attempt)
        free_attempt(attempt);
}

static void refuse(struct dialogue *dialogue, const struct directory_entry *entry)
{
    /* An unknown name stays out of the log: it may be a password, typed in the wrong place. */
    cp_log(dialogue->cp, "LOGIN REFUSED FOR %s FROM %s", entry ? entry->name : "AN UNKNOWN NAME",
           dialogue->port->origin);
    dialogue_say(dialogue, "LOGIN INCORRECT");
    if (++dialogue->refusals >= dialogue->cp->settings->wrong_passwords) {
        dialogue_say(dialogue, "? too many wrong passwords; connect again");
        dialogue_close(dialogue);
    }
}

/* The name may have left the directory while its password was awaited. */
static bool is_removed(struct cp *cp, const struct directory_entry *entry)
{
    struct directory *directory = site_directory(cp->site);
    bool removed = !directory_find(directory, entry->name);
    directory_release(directory);
    return removed;
}

static void checked(struct password_check *check)
{
    struct attempt *attempt = (struct attempt *)check;
    struct dialogue *dialogue = attempt->dialogue;
    if (dialogue) {
        dialogue->attempt = NULL;
        dialogue->password_stamp = check->stamp;
        dialogue->delivering = true; /* keeps it in place if it is closed here */
        if (!check->right || is_removed(attempt->cp, check->entry))
            refuse(dialogue, check->entry);
        else if (attempt->admitted)
            attempt->admitted(dialogue, check->entry);
        else
            logon_begin(dialogue, attempt->directory, check->entry, attempt->take_over);
        login_prompt(dialogue);
        dialogue->delivering = false;
        dialogue_deliver(dialogue);
    } else if (!check->right) {
        cp_log(attempt->cp, "LOGIN ABANDONED FROM %s", check->origin);
    }
    free_attempt(attempt);
}

/* False if the name is not one for guests. */
static bool take_guest(struct dialogue *dialogue, const char *name, bool logging_in)
{
    struct directory *directory = site_directory(dialogue->cp->site);
    const struct directory_entry *entry = directory_find(directory, name);
    bool for_guests = entry && entry->guests;
    if (for_guests && logging_in)
        logon_begin(dialogue, directory, entry, false);
    else if (for_guests)
        dialogue_say(dialogue, "? %s is for guests, who keep no files; name another user",
                     entry->name);
    directory_release(directory);
    return for_guests;
}

void dialogue_authenticate(struct dialogue *dialogue, const char *name, dialogue_admitted *admitted)
{
    if (take_guest(dialogue, name, !admitted))
        return;
    if (dialogue->port->refuses_passwords) {
        dialogue_say(dialogue, "%s", needs_tls);
        return;
    }
    struct attempt *attempt = memory_new(1, sizeof *attempt);
    attempt->cp = dialogue->cp;
    attempt->dialogue = dialogue;
    attempt->directory = site_directory(dialogue->cp->site);
    attempt->admitted = admitted;
    attempt->check.entry = directory_find(attempt->directory, name);
    attempt->check.done = checked;
    snprintf(attempt->check.origin, sizeof attempt->check.origin, "%s", dialogue->port->origin);
    dialogue->attempt = attempt;
    dialogue_say(dialogue, "ENTER PASSWORD:");
}

static void command_login(struct dialogue *dialogue, struct words *operands)
{
    struct words options = words_of(operands->rest);
    words_next(&options);
    bool take_over = words_accept(&options, "HERE");
    const char *name = words_next(operands);
    if (!name || !words_ended(&options)) {
        dialogue_say(dialogue, "? use LOGIN name; the password is asked for next");
        return;
    }
    dialogue_authenticate(dialogue, name, NULL);
    if (dialogue->attempt)
        dialogue->attempt->take_over = take_over;
}

static void command_logout(struct dialogue *dialogue, struct words *operands)
{
    (void)operands;
    dialogue_close(dialogue);
}

static void command_message(struct dialogue *dialogue, struct words *operands)
{
    /* Strangers reach the operator only, and learn nothing of who is there. */
    if ((!words_accept(operands, "OPerator") && !words_accept(operands, "CP")) ||
        words_ended(operands)) {
        dialogue_say(dialogue, "? before login, use MSG OPERATOR text");
        return;
    }
    if (dialogue->has_written) {
        dialogue_say(dialogue, "? one message may be sent before login; log in to send more");
        return;
    }
    if (!ledger_has_line(payer_now())) {
        dialogue_say(dialogue, "? too many messages have come lately; wait a second");
        return;
    }
    dialogue->has_written = true;
    cp_log(dialogue->cp, "MESSAGE FROM %s: %.200s", dialogue->port->origin, words_rest(operands));
    dialogue_say(dialogue, "MESSAGE LEFT FOR THE OPERATOR");
}

static dialogue_command command_help;

static const struct {
    const char *name;
    const char *alias;
    dialogue_command *run;
    const char *help; /* null for what only programs use */
} commands[] = {
    {"Login", "LOGON", command_login,
     "LOGIN name [HERE]   log in; HERE takes over from another terminal"},
    {"Dial", NULL, dial_command, "DIAL name [ccu]     become a terminal of that user's machine"},
    {"TRANSFER", NULL, transfer_command, NULL},
    {"Msg", "MESSAGE", command_message, "MSG OPERATOR text   leave a message"},
    {"LOGOUT", "LOGOFF", command_logout, "LOGOUT              hang up"},
    {"Help", "?", command_help, "HELP                this list"},
};

static void command_help(struct dialogue *dialogue, struct words *operands)
{
    (void)operands;
    dialogue_say(dialogue, PACKAGE_STRING);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (commands[i].help)
            dialogue_say(dialogue, "%s", commands[i].help);
}

static void run_command(struct dialogue *dialogue, const char *line)
{
    struct words words = words_of(line);
    const char *name = words_next(&words);
    if (!name)
        return;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        if (word_spells(name, commands[i].name) ||
            (commands[i].alias && word_spells(name, commands[i].alias))) {
            commands[i].run(dialogue, &words);
            return;
        }
    }
    dialogue_say(dialogue, "? you are not logged in; type LOGIN and your name, or HELP");
}

bool login_take(struct dialogue *dialogue, struct typed *item)
{
    struct attempt *attempt = dialogue->attempt;
    if (dialogue->logon || (attempt && attempt->check.password))
        return false;
    bool attention = item->attention;
    struct buffer line = {0};
    typed_take(&dialogue->typed, item, NULL, &line);
    if (attention) {
        login_abandon(dialogue);
    } else if (attempt) {
        attempt->check.password = buffer_take(&line);
        password_checker_add(dialogue->cp->password_checker, &attempt->check);
    } else {
        run_command(dialogue, buffer_text(&line));
    }
    buffer_free(&line);
    login_prompt(dialogue);
    return true;
}
