/*
 * The control program: one site, the users who are logged in, and the threads that serve them.
 * It belongs to the event loop. Other threads may read the fields that never change: `site`,
 * `settings` and `codepage`.
 */
#pragma once

#include <sys/queue.h>
#include <time.h>

#include "emu/base/codepage.h"
#include "server/host/threads.h"

struct event;
struct event_base;
struct site;
struct settings;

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

struct cp {
    struct event_base *base;
    struct site *site;
    const struct settings *settings;
    struct codepage codepage;
    struct cp_host host;
    bool alone; /* under `espion run`: one user, no login, nothing kept */

    struct dispatcher *dispatcher;
    struct chores *chores; /* for work that blocks */
    struct password_checker *password_checker;

    TAILQ_HEAD(, user) users;
    LIST_HEAD(, user) buckets[USER_BUCKETS];
    LIST_HEAD(, user) operators;
    LIST_HEAD(, dialogue) dialogues;
    size_t user_count;
    size_t most_users;
    struct buffer log_message;

    TAILQ_HEAD(, user) scheduled;
    size_t scheduled_count;
    struct event *serve_event;
    LIST_HEAD(, call) visits;

    bool serving;

    struct log *log;
    struct log *accounts;
    struct event *syncing;
    bool sync_under_way;
    bool disabled; /* by DISABLE: only operators may log in */
    bool shutting_down;
    bool failed; /* a machine could not be saved or, when alone, loaded */
};

struct cp *cp_create(struct event_base *base, struct site *site, const struct cp_host *host,
                     bool alone, struct error *error);

/* Saves every machine, hangs up every terminal, and then calls the host's `stopped`. */
void cp_shut_down(struct cp *cp);

/* After `stopped`. The site is left to the caller. */
void cp_destroy(struct cp *cp);

struct user *cp_find_user(const struct cp *cp, const char *name);

/* A line for the log file and the operators' consoles. Control characters are made harmless. */
void cp_log(struct cp *cp, const char *format, ...) PRINTF_LIKE(2);
