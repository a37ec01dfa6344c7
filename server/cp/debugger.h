/*
 * What CP asks of SPY, which is handed to it as this table. A coupling is SPY's own state for one
 * ESPION, and goes with that ESPION's crew (see user.h).
 */
#pragma once

#include "server/cp/terminal/channel.h"
#include "server/cp/vm.h"

struct coupling;

enum coupling_mode {
    COUPLING_CONVERSING, /* the ESPION runs or reads, and the OBJET is frozen */
    COUPLING_SIMULATING,
    COUPLING_SEMI_AUTONOMOUS,
};

/*
 * For a client that debugs by messages, beside the terminal: an editor, or the browser's page. Its
 * session is the user's `terminal.debug_client`, and goes with the crew.
 */
struct debug_client_calls {
    /* On the loop, wherever the crew is. */
    struct channel_service channel;

    /* On the loop, with the crew at home. `act` begins and ends sessions; true if it did much. */
    bool (*act)(struct user *user);
    bool (*has_work)(const struct user *user); /* for a worker, even if no machine may run */
    void (*destroy)(struct user *user);

    /* On a worker, before the machines. They have their turn only after DIAGNOSE_ENDED. */
    enum diagnose_result (*work)(struct user *user, struct slice *slice);

    /* For the thread that has the crew: output for `writer`'s terminal. `vm` may be null. */
    void (*see)(struct user *user, const struct user *writer, const struct vm *vm, const char *text,
                size_t length);
};

struct debugger {
    const struct debug_client_calls *client;

    /* For the thread that has the crew. */
    enum coupling_mode (*mode)(const struct coupling *coupling);

    /* The rest is for the loop, with the crew at home. */

    call_step *function; /* the console function SPY */

    /*
     * ATTN, or the ESPION's interrupt key: ends a GO, a macro or a long request, so that SPY
     * prompts again. False if there was none; ATTN then enters CP.
     */
    bool (*interrupt)(struct coupling *coupling);

    /* The OBJET's own interrupt key: the GO ends, after the interruption if the OBJET is enabled.
     */
    void (*key_pressed)(struct coupling *coupling);

    /* For the user who is spied on, who must not see a past to which the spy has gone. */
    void (*return_to_present)(struct coupling *coupling);

    /* The OBJET was reset, loaded or altered by a console function, which `what` names. */
    void (*objet_changed)(struct coupling *coupling, const char *what);

    /* True while another program, such as gdb, is attached or awaited. The coupling may be null. */
    bool (*has_client)(const struct coupling *coupling);

    /* Called whenever the crew has come home, for what SPY has to do on the loop. */
    void (*serve)(struct coupling *coupling);

    /* Frees the OBJET of every stop, and brings it back to the present. */
    void (*destroy)(struct coupling *coupling);

    /* For hibernation. When loading, the machines are restored already; this sets `coupling`. */
    void (*state)(struct vm *espion, struct state *state);
};

static inline const struct debugger *debugger_of(const struct user *user)
{
    return user->cp->tables->debugger;
}
