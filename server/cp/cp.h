/*
 * The control program: one site, the users who are logged in, and the threads that serve them.
 * It belongs to the event loop. Other threads may read the fields that never change: `tables`,
 * `functions`, `site`, `settings` and the code pages.
 */
#pragma once

#include <sys/queue.h>
#include <time.h>

#include "emu/base/codepage.h"
#include "server/host/ledger.h"
#include "server/host/threads.h"

struct architecture;
struct event;
struct event_base;
struct site;
struct settings;
struct toolchain;
struct user;

enum {
    USER_BUCKETS = 4096,
    LOG_MESSAGE_LIMIT = 4096, /* bytes */
};

#define LOG_MESSAGE_FILE "logmsg"

/* Whom to tell when SHUTDOWN has ended or, when CP is alone, when its user has gone. */
struct cp_host {
    void *context;
    void (*stopped)(void *context);
};

/* What CP may call but must not know. It lasts as long as CP. */
struct cp_tables {
    const struct cp_extension *const *extensions; /* ended by null; see extension.h */
    const struct debugger *debugger;              /* see debugger.h */
    const struct toolchain *const *toolchains;    /* ended by null; may be null */
    const char *espion_model;                     /* on which the system SPY runs */
};

TAILQ_HEAD(user_queue, user_private);

struct cp {
    struct event_base *base;
    const struct cp_tables *tables;
    struct function_tables *functions;
    struct site *site;
    const struct settings *settings;
    struct codepage codepage;
    struct codepage ascii;
    struct cp_host host;
    bool alone; /* under `espion run`: one user, no login, nothing kept */

    struct dispatcher *dispatcher;
    struct ledger *ledger;
    struct relief *relief;
    struct chores *chores;       /* for work that blocks */
    struct chores *quick_chores; /* for work that computes; see computing.h */
    struct chores *slow_chores;
    struct password_checker *password_checker;
    struct checkpointer *checkpointer; /* null when alone */
    struct arrivals *arrivals;         /* of guests; null until the first, and one block */

    TAILQ_HEAD(, user_private) users;
    LIST_HEAD(, user_private) buckets[USER_BUCKETS];
    LIST_HEAD(, user_private) operators;
    LIST_HEAD(, dialogue) dialogues;
    size_t user_count;
    size_t most_users;
    struct buffer log_message;

    struct user_queue scheduled;
    struct user_queue scheduled_hogs; /* who have lately had more than their part of the loop */
    struct event *serve_event;
    LIST_HEAD(, call) visits;
    struct cable *parted_cables; /* restored, and waiting for their second machines */

    bool serving;

    struct log *log;
    struct log *accounts;
    uint64_t
        omitted_at; /* host time of the first line left out that the log has not been told of */
    struct event *syncing;
    bool sync_under_way;
    struct event *autologging;
    struct countdown *countdown; /* null unless a shutdown is to come */
    bool disabled;               /* by DISABLE: only operators may log in */
    bool shutting_down;
    bool failed; /* a machine could not be saved or, when alone, loaded */
};

struct cp *cp_create(struct event_base *base, const struct cp_tables *tables, struct site *site,
                     const struct cp_host *host, bool alone, struct error *error);

/* Saves every machine, hangs up every terminal, and then calls the host's `stopped`. */
void cp_shut_down(struct cp *cp);

/* After `stopped`. The site is left to the caller. */
void cp_destroy(struct cp *cp);

struct user *cp_find_user(const struct cp *cp, const char *name);

/* Any thread: user_wake, if that user is logged in. */
void cp_wake_user(struct cp *cp, const char *name);

/* In the order in which they logged in: the first with null, and null after the last. */
struct user *cp_next_user(const struct cp *cp, const struct user *user);

/* Never null: an architecture that has none gets an empty one. */
const struct cp_extension *cp_extension_of(const struct cp *cp,
                                           const struct architecture *architecture);

/* True if an operator is at a terminal. */
bool cp_has_operator(const struct cp *cp);

const struct model *cp_espion_model(const struct cp *cp);

/* Any thread. Null if the model has no assembler. */
const struct toolchain *cp_toolchain(const struct cp *cp, const struct model *model);

/* "hh.mm.ss ON mm/dd/yy" */
void cp_add_time(struct buffer *out, time_t when);

/*
 * A line for the log file and the operators' consoles. Control characters are made harmless. It
 * counts against the thread's payer, and is left out if they have caused too many lately.
 */
void cp_log(struct cp *cp, const char *format, ...) PRINTF_LIKE(2);

/* Logs how many lines of each payer were left out. */
void cp_report_omissions(struct cp *cp);

/* One that is never left out, such as a login. Too many make that user wait instead. */
void cp_log_vital(struct user *user, const char *format, ...) PRINTF_LIKE(2);
