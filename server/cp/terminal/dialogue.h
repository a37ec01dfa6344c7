/* CP's side of one terminal: before login, and then on behalf of a user. It belongs to the loop. */
#pragma once

#include "emu/base/words.h"
#include "server/cp/cp.h"
#include "server/cp/terminal/channel.h"
#include "server/cp/terminal/port.h"
#include "server/cp/terminal/typed.h"

struct directory;
struct directory_entry;

enum {
    MOST_TYPED_AHEAD = 64 * 1024, /* bytes */
};

/*
 * Takes over a dialogue, for DIAL, a file transfer or a full screen. Its owner then writes to the
 * port and sets its status; a user's output waits meanwhile. Any call but `ended` may be null.
 */
struct diversion {
    void *context;
    void (*line)(void *context, const char *line);
    void (*attention)(void *context);
    void (*drained)(void *context);
    void (*ended)(void *context); /* the dialogue is about to go: forget it */
};

typedef void dialogue_admitted(struct dialogue *dialogue, const struct directory_entry *entry);

struct dialogue {
    struct cp *cp;
    struct port *port;
    struct user *user;
    struct payer *payer; /* of a transfer, which has no user */
    const struct diversion *diversion;
    struct attempt *attempt;       /* a password that is being asked for or checked */
    struct logon *logon;           /* a login that waits for the same user's logout to end */
    void *channels[CHANNEL_COUNT]; /* the state of each channel's service, or null */
    bool is_page;                  /* the client has said so: see page.h */
    uint64_t password_stamp;       /* of the password by which it came in */
    unsigned refusals;
    bool has_written; /* to the operator, before login */
    struct typed_queue typed;
    bool holding;     /* the port takes no input, for the queue is full */
    bool has_dropped; /* lines, since the queue was last empty */
    bool delivering;  /* if it ends meanwhile, it is freed afterwards */
    LIST_ENTRY(dialogue) link;
};

/* The diversion lasts, and must stay in place, until it is replaced by null. */
void dialogue_divert(struct dialogue *dialogue, const struct diversion *diversion);

/* One line of output. */
void dialogue_say(struct dialogue *dialogue, const char *format, ...) PRINTF_LIKE(2);

/*
 * Asks for the password as LOGIN does, with the same refusals and log, but starts no machine.
 * `admitted` is called only if it is right. The entry is valid during that call.
 */
void dialogue_authenticate(struct dialogue *dialogue, const char *name,
                           dialogue_admitted *admitted);

/* Hangs up; a user is disconnected. A diversion's `ended` is called. */
void dialogue_close(struct dialogue *dialogue);

/* A dialogue that is not greeted, for `espion run`. */
struct dialogue *dialogue_attach(struct cp *cp, struct port *port);
void dialogue_end_diversion(struct dialogue *dialogue);

/* Hands typed lines to whoever is to have them now. */
void dialogue_deliver(struct dialogue *dialogue);

/* Lets input flow again if the queue has room. */
void dialogue_regulate(struct dialogue *dialogue);

/* Parts the dialogue from its user and starts afresh, as for LOGOUT HOLD. */
void dialogue_restart(struct dialogue *dialogue);

/* A command that is taken before login; the table is in login.c. */
typedef void dialogue_command(struct dialogue *dialogue, struct words *operands);
