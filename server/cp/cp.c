#include "server/cp/cp.h"

#include <event2/event.h>
#include <stdio.h>
#include <string.h>

#include "emu/asm/toolchain.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "server/cp/checkpoint/checkpoint.h"
#include "server/cp/countdown.h"
#include "server/cp/crew.h"
#include "server/cp/devices/cable.h"
#include "server/cp/extension.h"
#include "server/cp/logon.h"
#include "server/cp/password_check.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/user_private.h"
#include "server/host/chores.h"
#include "server/host/log.h"
#include "server/site/site.h"

#define BETWEEN_OMISSIONS (10 * NANOSECONDS_PER_SECOND)

enum {
    MOST_CHORE_THREADS = 8, /* they mostly wait for the disk */
    FEWEST_CHORE_THREADS = 2,
    MEMORY_PER_CHORE = 64 << 20, /* to save a large machine, twice over */
};

/* An event of the site, on its way from any thread to the loop. */
struct news {
    struct cp *cp;
    char user[USER_NAME_SIZE];
    char text[];
};

static void post(struct cp *cp, chore_step *deliver, const char *user, const char *text)
{
    struct news *news = memory_new(1, sizeof *news + strlen(text) + 1);
    news->cp = cp;
    snprintf(news->user, sizeof news->user, "%s", user);
    memcpy(news->text, text, strlen(text) + 1);
    chores_add(cp->chores, NULL, deliver, news);
}

static void deliver_text(void *context)
{
    struct news *news = context;
    struct user *user = cp_find_user(news->cp, news->user);
    if (!*news->user)
        cp_log(news->cp, "%s", news->text);
    else if (user && (user_takes_messages(user) || !payer_now() || payer_now() == user->payer))
        user_tell(user, "%s", news->text);
    memory_free(news);
}

static void deliver_deck(void *context)
{
    struct news *news = context;
    struct user *user = cp_find_user(news->cp, news->user);
    if (user) {
        private_of(user)->deck_waits = true;
        user_wake(user);
    }
    memory_free(news);
}

static void deliver_wake(void *context)
{
    struct news *news = context;
    struct user *user = cp_find_user(news->cp, news->user);
    if (user)
        user_wake(user);
    memory_free(news);
}

void cp_wake_user(struct cp *cp, const char *name)
{
    post(cp, deliver_wake, name, "");
}

static void site_tells(void *cp, const char *user, const char *text)
{
    post(cp, deliver_text, user, text);
}

static void site_logs(void *cp, const char *text)
{
    post(cp, deliver_text, "", text);
}

static void site_has_deck(void *cp, const char *user)
{
    post(cp, deliver_deck, user, "");
}

static void sync_site(void *context)
{
    struct cp *cp = context;
    site_sync(cp->site);
}

static void site_synced(void *context)
{
    struct cp *cp = context;
    cp->sync_under_way = false;
}

static void each_second(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct cp *cp = context;
    relief_seek(cp);
    if (cp->omitted_at && host_now() - cp->omitted_at > BETWEEN_OMISSIONS)
        cp_report_omissions(cp);
    if (cp->sync_under_way || !cp->user_count)
        return;
    cp->sync_under_way = true;
    chores_add(cp->chores, sync_site, site_synced, cp);
}

static void first_turn(evutil_socket_t unused, short what, void *cp)
{
    (void)unused;
    (void)what;
    logon_autolog_all(cp);
}

static bool open_log(struct cp *cp, const char *name, struct log **log, struct error *error)
{
    char *path = site_path(cp->site, "logs/%s", name);
    *log = path ? log_open(path, error) : NULL;
    bool opened = *log || !path;
    memory_free(path);
    return opened;
}

static void read_log_message(struct cp *cp)
{
    char *path = site_path(cp->site, LOG_MESSAGE_FILE);
    struct buffer text = {0};
    struct error absent;
    if (path && file_read(path, LOG_MESSAGE_LIMIT, &text, &absent)) {
        char *rest = (char *)text.data;
        for (const char *line; (line = strtok_r(rest, "\r\n", &rest));) {
            text_add_harmless(&cp->log_message, line);
            buffer_add_byte(&cp->log_message, '\n');
        }
    }
    buffer_free(&text);
    memory_free(path);
}

static void create_chores(struct cp *cp)
{
    size_t threads = ledger_budgets(cp->ledger).memory / MEMORY_PER_CHORE;
    threads = threads < FEWEST_CHORE_THREADS ? FEWEST_CHORE_THREADS : threads;
    threads = threads > MOST_CHORE_THREADS ? MOST_CHORE_THREADS : threads;
    size_t cores = host_cores() < threads ? host_cores() : threads;
    cp->chores = chores_create(cp->base, threads);
    cp->quick_chores = chores_create(cp->base, cores);
    cp->slow_chores = chores_create(cp->base, (cores + 1) / 2);
}

static bool start_workers(struct cp *cp, struct error *error)
{
    size_t workers = cp->settings->workers ? cp->settings->workers : host_cores();
    cp->dispatcher =
        dispatcher_create(cp->base, cp->alone ? 1 : workers, !cp->alone, &crew_dispatching);
    return cp->dispatcher ||
           error_set(error, "cannot start a thread; raise the limit on processes (ulimit -u)");
}

struct cp *cp_create(struct event_base *base, const struct cp_tables *tables, struct site *site,
                     const struct cp_host *host, bool alone, struct error *error)
{
    struct cp *cp = memory_new(1, sizeof *cp);
    cp->base = base;
    cp->tables = tables;
    cp->site = site;
    cp->functions = function_tables_create(cp);
    cp->settings = site_settings(site);
    cp->codepage = *site_codepage(site);
    cp->ascii = codepage_for_ascii();
    cp->host = *host;
    cp->alone = alone;
    cp->most_users = cp->settings->most_users;
    TAILQ_INIT(&cp->users);
    TAILQ_INIT(&cp->scheduled);
    TAILQ_INIT(&cp->scheduled_hogs);
    cp->ledger = budget_create_ledger(cp->settings, alone);
    create_chores(cp);
    cp->password_checker = password_checker_create(base, site_passwords(site));
    cp->checkpointer = alone ? NULL : checkpointer_create(cp);
    cp->serve_event = memory_checked(evtimer_new(base, crew_serve_all, cp));
    cp->syncing = memory_checked(event_new(base, -1, EV_PERSIST, each_second, cp));
    event_add(cp->syncing, &(struct timeval){.tv_sec = 1});
    cp->autologging = memory_checked(evtimer_new(base, first_turn, cp));
    event_active(cp->autologging, 0, 0);
    site_listen(site, &(struct site_events){.context = cp,
                                            .tell = site_tells,
                                            .log = site_logs,
                                            .deck_arrived = site_has_deck});
    read_log_message(cp);
    if (open_log(cp, "operator.log", &cp->log, error) &&
        open_log(cp, "accounts.log", &cp->accounts, error) && start_workers(cp, error)) {
        cp->relief = relief_create(cp);
        return cp;
    }
    cp_destroy(cp);
    return NULL;
}

const struct cp_extension *cp_extension_of(const struct cp *cp,
                                           const struct architecture *architecture)
{
    static const struct cp_extension none = {0};
    for (const struct cp_extension *const *each = cp->tables->extensions; *each; each++)
        if ((*each)->architecture == architecture)
            return *each;
    return &none;
}

const struct model *cp_espion_model(const struct cp *cp)
{
    return model_named(site_architectures(cp->site), cp->tables->espion_model);
}

const struct toolchain *cp_toolchain(const struct cp *cp, const struct model *model)
{
    return cp->tables->toolchains ? toolchain_among(cp->tables->toolchains, model) : NULL;
}

void cp_user_gone(struct cp *cp)
{
    if (!cp->user_count && (cp->shutting_down || cp->alone))
        cp->host.stopped(cp->host.context);
}

void cp_shut_down(struct cp *cp)
{
    if (cp->shutting_down)
        return;
    cp->shutting_down = true;
    cp_log(cp, "SHUTDOWN");
    for (struct dialogue *dialogue = LIST_FIRST(&cp->dialogues), *next; dialogue; dialogue = next) {
        next = LIST_NEXT(dialogue, link);
        if (!dialogue->user) {
            dialogue_say(dialogue, "SYSTEM SHUTDOWN");
            dialogue_close(dialogue);
        }
    }
    for (struct user *user = NULL; (user = cp_next_user(cp, user));) {
        if (user_is_guest(user))
            user_tell(user, "SYSTEM SHUTDOWN");
        user_dismiss(user, cp->alone || user_is_guest(user) ? USER_LOGS_OUT : USER_HIBERNATES);
    }
    cp_user_gone(cp);
}

void cp_destroy(struct cp *cp)
{
    event_free(cp->autologging);
    countdown_forget(cp);
    if (cp->dispatcher)
        dispatcher_destroy(cp->dispatcher);
    password_checker_destroy(cp->password_checker);
    chores_destroy(cp->quick_chores);
    chores_destroy(cp->slow_chores);
    checkpointer_destroy(cp->checkpointer);
    chores_destroy(cp->chores);
    cables_forget_parted(cp);
    cp_report_omissions(cp);
    relief_destroy(cp->relief);
    ledger_destroy(cp->ledger);
    site_listen(cp->site, &(struct site_events){0});
    event_free(cp->syncing);
    event_free(cp->serve_event);
    log_close(cp->log);
    log_close(cp->accounts);
    buffer_free(&cp->log_message);
    memory_free(cp->arrivals);
    function_tables_destroy(cp->functions);
    memory_free(cp);
}
