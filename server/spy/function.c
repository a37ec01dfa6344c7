/* The console function SPY: who may couple to what, and who may watch whom. */
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/terminal/onlookers.h"
#include "server/host/builtin.h"
#include "server/site/site.h"
#include "server/spy/script.h"

static bool couple(struct user *user, struct vm *objet, const char *requests, struct error *error)
{
    struct vm *espion = vm_couple(user, objet, error);

    if (!espion)
        return false;
    if (objet->coupling && !objet->symbols)
        objet->symbols = builtin_symbols("SPY");
    espion->coupling = coupling_create(espion);
    coupling_freeze(espion->coupling);
    if (requests)
        script_start(espion->coupling, requests);
    user_resume(user);
    return true;
}

/* A user's own debugging goes before another's, and gives no sign that there was any. */
static void shake_off_spy(struct user *user)
{
    char reason[64];

    if (user->spied_by) {
        snprintf(reason, sizeof reason, "%s CALLED SPY", user->name);
        vm_uncouple(user->base->espion, reason, true);
    }
}

bool spy_couple(struct user *user, const char *requests, struct error *error)
{
    shake_off_spy(user);
    return couple(user, user->top, requests, error);
}

static void fail(struct call *call, const char *message)
{
    call_say(call, "%s", message);
    call->result = CALL_FAILED;
}

/* None of these depends on the name, so that nothing can be learnt by trying. */
static const char *obstacle_in_caller(const struct call *call, bool watching)
{
    if (!onlooker_is_entitled(call->user))
        return "ONLY A MACHINE WITH OPTION SPY MAY NAME A USER: TYPE SPY ALONE TO DEBUG YOUR OWN";
    if (call->from_guest)
        return "A PROGRAM MAY NOT SPY ON A USER: TYPE THE FUNCTION AT THE TERMINAL";
    if (watching && !call->user->dialogue)
        return "WATCHING NEEDS A TERMINAL: LOG IN FIRST";
    if (!watching && call->user->top != call->user->base)
        return "AN ESPION MAY NOT SPY ON A USER: TYPE LOGSPY FIRST";
    return NULL;
}

static const char *obstacle_in_target(const struct user *spy, const struct user *target)
{
    if (target == spy)
        return "THAT IS YOUR OWN MACHINE: TYPE SPY ALONE TO DEBUG IT";
    if (target->spied_by)
        return "THAT MACHINE HAS A SPY ALREADY: TRY AGAIN WHEN IT HAS LEFT, OR ADD WATCH";
    if (target->top != target->base)
        return "THAT USER IS IN SPY: TRY AGAIN AFTER THEIR LOGSPY, OR ADD WATCH";
    return NULL;
}

static void refuse_attempt(struct call *call, const char *name, const char *obstacle)
{
    user_log(call->user, "SPY: %s IS REFUSED %s: %.*s", call->user->name, name,
             (int)strcspn(obstacle, ":"), obstacle);
    call_refuse(call, CALL_FAILED, "%s", obstacle);
}

/* Null, after the reply, if they are not logged in. */
static struct user *visited_user(struct call *call)
{
    if (call->visited && !user_is_leaving(call->visited))
        return call->visited;
    user_log(call->user, "SPY: %s IS REFUSED %s: USER NOT FOUND", call->user->name,
             (const char *)call->context);
    fail(call, "USER NOT FOUND");
    return NULL;
}

static void watch_visited(struct call *call)
{
    struct user *target = visited_user(call);

    if (target == call->user) {
        refuse_attempt(call, target->name, "THAT IS YOUR OWN TERMINAL: NAME ANOTHER USER");
    } else if (target && call->user->dialogue) {
        onlooker_begin(call->user, target);
        call_say(call, "WATCHING %s (%s). MSG WRITES TO THEM; SPY %s WATCH OFF ENDS IT",
                 target->name, target->dialogue ? user_figures(target).activity : "DISCONNECTED",
                 target->name);
    }
}

static void stop_watching(struct call *call, const char *name)
{
    struct user *target = cp_find_user(call->cp, name);

    if (target && onlooker_end(call->user, target))
        call_say(call, "NO LONGER WATCHING %s", name);
    else
        call_refuse(call, CALL_FAILED, "YOU ARE NOT WATCHING %s: SPY %s WATCH BEGINS THAT", name,
                    name);
}

static void couple_to_visited(struct call *call)
{
    struct user *spy = call->user;
    struct user *target = visited_user(call);
    const char *name = call->context;
    struct error error;

    if (!target)
        return;
    const char *obstacle = obstacle_in_target(spy, target);
    if (obstacle) {
        refuse_attempt(call, name, obstacle);
        return;
    }
    shake_off_spy(spy);
    if (!couple(spy, target->base, NULL, &error)) {
        user_log(spy, "SPY: %s IS REFUSED %s: %s", spy->name, name, error.message);
        fail(call, error.message);
        return;
    }
    user_log(spy, "SPY: %s COUPLES TO %s", spy->name, name);
    if (call->cp->settings->tell_spied_user)
        user_tell(target, "YOUR MACHINE IS COUPLED TO THE ESPION OF %s", spy->name);
}

void coupling_function(struct call *call)
{
    const char *word = words_next(&call->words);
    char name[NAME_CAPACITY];
    struct error error;

    if (!word) {
        if (!spy_couple(call->user, NULL, &error))
            fail(call, error.message);
        return;
    }
    bool named = name_take(word, name);
    bool watching = words_accept(&call->words, "Watch");
    bool ending = watching && words_accept(&call->words, "OFF");
    const char *obstacle = obstacle_in_caller(call, watching);
    if (!obstacle && (!named || !words_ended(&call->words)))
        obstacle = "THAT IS NO USER'S NAME: TYPE SPY AND ONE USERID, AND WATCH IF YOU ONLY LOOK";
    if (obstacle) {
        refuse_attempt(call, named ? name : "?", obstacle);
    } else if (ending) {
        stop_watching(call, name);
    } else {
        call->context = memory_string(name);
        call->release = memory_free;
        call_visit(call, name, watching ? watch_visited : couple_to_visited);
    }
}
