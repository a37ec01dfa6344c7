
#include "server/cp/crew.h"

#include <event2/event.h>

#include "server/cp/call.h"
#include "server/cp/debugger.h"
#include "server/cp/devices/devices.h"
#include "server/cp/logout.h"
#include "server/cp/slice.h"
#include "server/cp/terminal/dial.h"
#include "server/cp/terminal/keyboard.h"
#include "server/cp/user_private.h"
#include "server/cp/vm.h"
#include "server/host/chores.h"

enum {
    MOST_ACTS_AT_ONCE = 32, /* then the other crews and the sockets get their turn */
};

static struct user *leader_of(const struct user *user)
{
    return user->spied_by ? user->spied_by : &private_of(user)->user;
}

static struct user *user_of(struct task *task)
{
    return (struct user *)((char *)task - offsetof(struct user_private, task));
}

static bool run_task(struct task *task, uint64_t deadline)
{
    return slice_run(user_of(task), deadline);
}

static void task_returned(struct task *task)
{
    crew_schedule(user_of(task));
}

const struct dispatcher_calls crew_dispatching = {.run = run_task, .returned = task_returned};

void crew_schedule(struct user *user)
{
    static const struct timeval after_the_sockets = {0};
    struct cp *cp = user->cp;
    if (private_of(user)->scheduled)
        return;
    private_of(user)->scheduled = true;
    TAILQ_INSERT_TAIL(&cp->scheduled, private_of(user), in_scheduled);
    cp->scheduled_count++;
    if (cp->serving)
        event_add(cp->serve_event, &after_the_sockets);
    else
        event_active(cp->serve_event, 0, 0);
}

void crew_unschedule(struct user *user)
{
    if (!private_of(user)->scheduled)
        return;
    private_of(user)->scheduled = false;
    TAILQ_REMOVE(&user->cp->scheduled, private_of(user), in_scheduled);
    user->cp->scheduled_count--;
}

void crew_chore(struct user *user, chore_step *work, chore_step *done, void *context)
{
    private_of(user)->in_chore = true;
    chores_add(user->cp->chores, work, done, context);
}

void crew_chore_ended(struct user *user)
{
    private_of(user)->in_chore = false;
    user_wake(user);
}

void crew_note_input(struct user *user)
{
    private_of(user)->interactive = true;
}

void crew_await(struct user *user, bool awaited)
{
    private_of(user)->awaited = awaited;
}

bool crew_is_idle(const struct user *user)
{
    const struct user *leader = leader_of(user);
    return private_of(leader)->blocked || leader->stopped;
}

uint64_t crew_cpu_time(const struct user *user)
{
    return private_of(leader_of(user))->task.cpu_time;
}

void crew_cut_turn(struct user *user)
{
    atomic_store(&private_of(leader_of(user))->task.cut, true);
}

static bool in_chore(const struct user *leader)
{
    return private_of(leader)->in_chore ||
           (leader->spying_on && private_of(leader->spying_on)->in_chore);
}

static bool is_visiting(const struct user *user)
{
    return user && user->call && user->call->state == CALL_VISITING;
}

static bool on_a_visit(const struct user *leader)
{
    return is_visiting(leader) || is_visiting(leader->spying_on);
}

static void destroy_retired(void *context)
{
    struct user *user = context;
    struct vm *vm = private_of(user)->retired;
    private_of(user)->retired = vm->next_retired;
    vm_destroy(vm);
}

static void retired_destroyed(void *user)
{
    crew_chore_ended(user);
}

static bool clear_away(struct user *user)
{
    if (!private_of(user)->retired)
        return false;
    if (devices_quiet(private_of(user)->retired->devices))
        destroy_retired(user);
    else
        crew_chore(user, destroy_retired, retired_destroyed, user);
    return true;
}

/* Espionage needs the spy at a terminal. */
static bool end_orphaned_espionage(struct user *user)
{
    if (!user->spying_on || user->dialogue)
        return false;
    vm_uncouple(user->spying_on->top->espion, "THE SPY'S LINE HAS GONE", false);
    return true;
}

static bool announce_deck(struct user *user)
{
    if (!private_of(user)->deck_waits || vm_in_past(user->base))
        return false;
    private_of(user)->deck_waits = false;
    devices_deck_arrived(user->base->devices);
    return true;
}

static bool start_wanted_call(struct user *user)
{
    for (struct vm *vm = user->top; vm && !user->call; vm = vm->objet) {
        call_step *step = vm->wanted_call;
        if (vm->user == user && step) {
            vm->wanted_call = NULL;
            call_start(user, vm, step, true);
            return true;
        }
    }
    return false;
}

static bool continue_call(struct user *user)
{
    if (!user->call || user->call->state != CALL_CONTINUING)
        return false;
    console_flush(user);
    if (user->terminal.congested)
        return false;
    call_resume(user->call);
    return true;
}

/* Does one thing that is due, after which the crew may be another, or away. */
static bool act_for(struct user *user)
{
    if (clear_away(user) || end_orphaned_espionage(user) || user_run_errand(user))
        return true;
    if (private_of(user)->fate != USER_STAYS) {
        user_leave(user);
        return true;
    }
    return start_wanted_call(user) || announce_deck(user) || keyboard_take(user) ||
           continue_call(user) || screen_act(user) || dial_act(user);
}

static bool act(struct user *leader)
{
    struct user *spying_on = leader->spying_on;
    /* Visits are received even during a visit, or two users could wait for each other. */
    if (call_receive_visit(leader) || (spying_on && call_receive_visit(spying_on)))
        return true;
    if (on_a_visit(leader))
        return false;
    return act_for(leader) || (spying_on && act_for(spying_on));
}

static void serve_couplings(struct user *leader)
{
    for (struct vm *vm = leader->top; vm->objet; vm = vm->objet)
        if (vm->coupling)
            debugger_of(leader)->serve(vm->coupling);
}

static const char *activity_of(const struct user *user, bool waiting)
{
    if (user->sleeping)
        return "SLEEPING";
    if (user->stopped)
        return "CP READ";
    if (user_console(user)->coupling)
        return "SPY";
    if (user->terminal.reading)
        return "VM READ";
    return waiting ? "WAITING" : "RUNNING";
}

static void present(struct user *user, const struct user *leader)
{
    console_flush(user);
    console_prompt(user, private_of(leader)->blocked);
    private_of(user)->presented_at = host_now();
    const struct machine *machine = user->base->machine;
    private_of(user)->figures = (struct user_figures){
        .activity = activity_of(user, private_of(leader)->blocked),
        .private_bytes = machine_private_bytes(machine),
        .storage_size = machine_configuration(machine)->storage_size,
        .instructions = machine_instructions(machine),
    };
}

static void set_timer(struct user *user, uint64_t wake_at)
{
    if (private_of(user)->expires_at && private_of(user)->expires_at < wake_at)
        wake_at = private_of(user)->expires_at;
    if (wake_at == MACHINE_NEVER) {
        event_del(private_of(user)->timer);
        return;
    }
    uint64_t now = host_now();
    uint64_t microseconds = wake_at > now ? (wake_at - now + 999) / 1000 : 0;
    struct timeval delay = {.tv_sec = (time_t)(microseconds / 1000000),
                            .tv_usec = (suseconds_t)(microseconds % 1000000)};
    event_add(private_of(user)->timer, &delay);
}

static bool take_flag(bool *flag)
{
    bool was = *flag;
    *flag = false;
    return was;
}

static void take_wakes(struct user *leader)
{
    bool other_woken = leader->spying_on && take_flag(&private_of(leader->spying_on)->wake_pending);
    if (take_flag(&private_of(leader)->wake_pending) || other_woken)
        private_of(leader)->blocked = false;
}

static void send_off(struct user *leader)
{
    struct user *spying_on = leader->spying_on;
    crew_unschedule(leader);
    present(leader, leader);
    if (spying_on) {
        crew_unschedule(spying_on);
        present(spying_on, leader);
        set_timer(spying_on, MACHINE_NEVER);
    }
    bool held = leader->stopped || leader->call || leader->terminal.congested || on_a_visit(leader);
    set_timer(leader,
              private_of(leader)->blocked && !held ? private_of(leader)->wake_at : MACHINE_NEVER);
    if (!leader->dialogue &&
        (held || (private_of(leader)->blocked && private_of(leader)->wake_at == MACHINE_NEVER)))
        machine_trim(leader->base->machine); /* it may lie so for days */
    if (held || private_of(leader)->blocked)
        return;
    bool other_typed = spying_on && take_flag(&private_of(spying_on)->interactive);
    dispatcher_submit(leader->cp->dispatcher, &private_of(leader)->task,
                      take_flag(&private_of(leader)->interactive) || other_typed);
}

static void serve(struct user *user)
{
    struct user *leader = leader_of(user);
    if (in_chore(leader) || !dispatcher_recall(user->cp->dispatcher, &private_of(leader)->task))
        return;
    console_flush(leader);
    if (leader->spying_on)
        console_flush(leader->spying_on);
    serve_couplings(leader);
    for (int acts = 0;; acts++) {
        leader = leader_of(user);
        if (in_chore(leader))
            return;
        take_wakes(leader);
        if (acts == MOST_ACTS_AT_ONCE) {
            crew_schedule(user);
            return;
        }
        if (!act(leader))
            break;
        private_of(leader)->blocked = false;
    }
    send_off(leader);
}

void crew_serve_all(int unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct cp *cp = context;
    cp->serving = true;
    for (size_t left = cp->scheduled_count; left && cp->scheduled_count; left--) {
        struct user *user = &TAILQ_FIRST(&cp->scheduled)->user;
        crew_unschedule(user);
        serve(user);
    }
    cp->serving = false;
}
