/*
 * A user who is logged in: a machine, the ESPIONs above it, and perhaps a terminal.
 *
 * The unit of ownership is the crew: one user, or a spy together with the user spied upon. A crew
 * is either at home, where the event loop may touch it, or away on a worker or a chore thread.
 * Console functions, errands and coupling_serve are called with the crew at home.
 */
#pragma once

#include "server/cp/cp.h"
#include "server/cp/dispatcher.h"
#include "server/cp/terminal/screen.h"
#include "server/cp/terminal/typed.h"

struct directory_entry;

enum {
    USER_NAME_SIZE = 9,
};

enum error_message_form {
    EMSG_ON,
    EMSG_CODE,
    EMSG_TEXT,
    EMSG_OFF,
};

/* What SET and TERMINAL change. */
struct user_options {
    bool messages;
    bool warnings;
    bool run;
    bool lower_case;
    bool line_editing;  /* of console functions */
    bool guest_editing; /* of lines for the guest too, as under VM/370 */
    enum error_message_form error_messages;
    struct editing editing;
};

/* What the loop may tell of a user at any time. */
struct user_figures {
    const char *activity; /* "RUNNING", "CP READ" */
    size_t private_bytes;
    uint32_t storage_size;
    uint64_t instructions;
};

struct user {
    /* These never change. */
    struct cp *cp;
    char name[USER_NAME_SIZE];
    const struct directory_entry *entry;
    struct directory *directory; /* keeps the entry alive across a reload */
    time_t logged_in_at;

    /* These go with the crew. */
    struct vm *base; /* the machine that the directory gives */
    struct vm *top;  /* the outermost ESPION, or else the base */
    struct user_options options;
    bool stopped;      /* by ATTN or a disabled wait; no machine of this user runs */
    bool in_cp;        /* the terminal talks to CP */
    bool sleeping;     /* SLEEP */
    struct call *call; /* the console function under way */
    struct buffer outbox;
    struct vm *open_line; /* whose console last left a line unfinished */
    struct guest_screen screen;
    size_t elsewhere; /* bytes that wait for that screen, or for those who have dialled in */
    struct buffer log_lines;
    struct buffer dormant_couplings; /* on their way to or from hibernation */
    struct vm *retired;              /* ESPIONs whose devices are still to be closed */
    bool congested;                  /* the terminal must catch up before the machines run on */
    bool reading;                    /* the loop has seen the console's read */
    bool awaited;                    /* the loop wants the crew back after one slice */
    bool blocked;                    /* the latest slice ended in a wait */
    bool faulted;          /* an IPL failed, or a machine was stopped in an interruption loop */
    uint64_t presented_at; /* host time when `figures` was last brought up to date */
    uint64_t wake_at;      /* host time */

    /* These belong to the loop. */
    struct task task;
    struct dialogue *dialogue; /* null when disconnected */
    struct user *spied_by;     /* the user who spies on this one */
    struct user *spying_on;    /* the user on whom this one spies */
    struct user_figures figures;
    struct buffer notices;
    LIST_HEAD(, caller) callers; /* who have dialled in */
    STAILQ_HEAD(, errand) errands;
    struct event *timer;
    uint64_t expires_at;          /* host time, after a line has dropped; else zero */
    bool wake_pending;            /* something has happened that may end a wait */
    uint64_t messages_paid_until; /* host time; limits the rate of MSG */
    bool refuses_messages;
    bool refuses_warnings;
    bool hears_log;   /* an operator who has been greeted */
    bool deck_waits;  /* the readers are still to be told of one */
    bool interactive; /* has just had terminal input */
    bool in_chore;
    bool scheduled;
    enum user_fate {
        USER_STAYS,
        USER_LOGS_OUT,
        USER_LOGS_OUT_AND_HOLDS, /* the line stays up */
        USER_HIBERNATES,
    } fate;
    TAILQ_ENTRY(user) in_order;
    TAILQ_ENTRY(user) in_scheduled;
    LIST_ENTRY(user) in_bucket;
    LIST_ENTRY(user) in_operators;
};

/* For the crew's owner, on any thread. */

/* Whole lines of UTF-8 for the terminal, each with its "\n". */
void user_write(struct user *user, const char *text, size_t length);
void user_printf(struct user *user, const char *format, ...) PRINTF_LIKE(2);

/* Notes output that does not pass through the outbox, so that the crew comes home with it. */
void user_send_soon(struct user *user, size_t length);

/* True when so much output waits that a producer should end its slice. */
bool user_outbox_full(const struct user *user);

/* One line for cp_log. */
void user_log(struct user *user, const char *format, ...) PRINTF_LIKE(2);

/* Stops the user's machines and gives the terminal to CP. */
void user_stop(struct user *user);

/* Leaves CP, and lets the machines run. */
void user_resume(struct user *user);

/* The machine that console functions act on: the top one, or its OBJET while semi-autonomous. */
struct vm *user_target(const struct user *user);

/* The machine whose console has the terminal: the top one, or the OBJET that it lets run. */
struct vm *user_console(const struct user *user);

/* Any thread. Classes are letters: 'A' operator, 'B' administrator, 'C' subsystem operator. */
bool user_has_class(const struct user *user, char class);

/* For the loop, wherever the crew is. */

/* Has the crew come home and be looked at again: its output sent, its machines run if they can. */
void user_wake(struct user *user);

/* Calls `run` once the crew is at home. If the user has gone by then, it gets null. */
typedef void errand_step(struct user *user, void *context);
void user_errand(struct user *user, errand_step *run, void *context);

/* A line from elsewhere, made harmless. False if the user has no terminal, or it does not read. */
bool user_tell(struct user *user, const char *format, ...) PRINTF_LIKE(2);
