/* What CP keeps of a user for itself. Only the files of server/cp itself may include this. */
#pragma once

#include "server/cp/budget.h"
#include "server/cp/dispatcher.h"
#include "server/cp/idle.h"
#include "server/cp/relief.h"
#include "server/cp/ticket.h"
#include "server/cp/user.h"

struct user_private {
    struct user user;
    struct directory *directory; /* keeps the entry alive across a reload */

    /* These go with the crew. */
    struct buffer dormant_couplings; /* on their way to or from hibernation */
    uint32_t dormant_version;        /* of the state that they are in */
    struct vm *retired;              /* ESPIONs whose devices are still to be closed */
    bool awaited;                    /* the loop wants the crew back after one slice */
    bool blocked;                    /* the latest slice ended in a wait */
    bool napping;                    /* blocked, but not idle: see struct slice */
    bool faulted;          /* an IPL failed, or a machine was stopped in an interruption loop */
    uint64_t presented_at; /* host time when `figures` was last brought up to date */
    uint64_t wake_at;      /* host time */
    struct user_budget budget;

    /* These belong to the loop. */
    struct task task;
    struct user_figures figures;
    STAILQ_HEAD(, errand) errands;
    struct event *timer;
    uint64_t expires_at;           /* host time, after a line has dropped; else zero */
    bool wake_pending;             /* something has happened that may end a wait */
    uint64_t cp_time_at_login;     /* of the ledger, which outlasts a session */
    uint64_t cp_time_shared;       /* what the dispatcher has been told of */
    struct pace cp_pace;           /* of that time alone */
    uint64_t functions_wait_until; /* host time, while they are over the share; else zero */
    struct user_relief relief;
    struct computation *computation; /* null unless the call is computing */
    struct call *postponed;          /* it asks its question again when the present call ends */
    struct idling idling;
    char ticket[TICKET_LENGTH + 1]; /* empty for none */
    uint64_t ticket_stamp;          /* of the password that earned it */
    bool refuses_messages;
    bool refuses_warnings;
    struct cp_word cp_word;
    bool hears_log;   /* an operator who has been greeted */
    bool deck_waits;  /* the readers are still to be told of one */
    bool interactive; /* has just had terminal input */
    bool in_chore;
    struct user_queue *scheduled; /* null if it is in none */
    enum user_fate fate;
    TAILQ_ENTRY(user_private) in_order;
    TAILQ_ENTRY(user_private) in_scheduled;
    LIST_ENTRY(user_private) in_bucket;
    LIST_ENTRY(user_private) in_operators;
};

static inline struct user_private *private_of(const struct user *user)
{
    return (struct user_private *)user;
}

void user_destroy(struct user *user);

/* Runs the oldest errand. False if there is none. */
bool user_run_errand(struct user *user);

/* In cp.c: the last act of user_destroy. */
void cp_user_gone(struct cp *cp);
