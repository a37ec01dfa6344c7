#include "server/cp/crew.h"

#include <event2/event.h>

#include "emu/base/least.h"
#include "server/cp/call.h"
#include "server/cp/checkpoint/checkpoint.h"
#include "server/cp/computing.h"
#include "server/cp/debugger.h"
#include "server/cp/devices/cable.h"
#include "server/cp/devices/devices.h"
#include "server/cp/logout.h"
#include "server/cp/slice.h"
#include "server/cp/terminal/dial.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/terminal/keyboard.h"
#include "server/cp/terminal/remote.h"
#include "server/cp/user_private.h"
#include "server/cp/vm.h"
#include "server/cp/workbench/workbench.h"
#include "server/host/chores.h"

/* For one crew, and for all, before the others and the sockets get their turn. */
#define CREW_TIME NANOSECONDS_PER_MILLISECOND
#define ROUND_TIME (2 * NANOSECONDS_PER_MILLISECOND)

#define MEMORY_RETRY_TIME (20 * NANOSECONDS_PER_MILLISECOND)

/* However much a long assembly has cost, its user can still ask CP for something. */
#define LONGEST_WAIT_OF_A_FUNCTION NANOSECONDS_PER_SECOND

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
    payer_switch(user_of(task)->payer);
    payer_set_alarm(&task->cut); /* a machine can fill its storage in a millisecond */
    bool wants_more = slice_run(user_of(task), deadline);
    payer_set_alarm(NULL);
    payer_switch(NULL);
    return wants_more;
}

static void task_returned(struct task *task)
{
    crew_schedule(user_of(task));
}

const struct dispatcher_calls crew_dispatching = {.run = run_task, .returned = task_returned};

static void serve_again_soon(struct cp *cp)
{
    static const struct timeval after_the_sockets = {0};
    if (!cp->serving)
        event_active(cp->serve_event, 0, 0);
    else if (!evtimer_pending(cp->serve_event, NULL))
        event_add(cp->serve_event, &after_the_sockets);
}

void crew_schedule(struct user *user)
{
    struct cp *cp = user->cp;
    if (private_of(user)->scheduled)
        return;
    private_of(user)->scheduled =
        ledger_hogs_loop(user->payer) ? &cp->scheduled_hogs : &cp->scheduled;
    TAILQ_INSERT_TAIL(private_of(user)->scheduled, private_of(user), in_scheduled);
    serve_again_soon(cp);
}

void crew_unschedule(struct user *user)
{
    if (private_of(user)->scheduled)
        TAILQ_REMOVE(private_of(user)->scheduled, private_of(user), in_scheduled);
    private_of(user)->scheduled = NULL;
}

void crew_chore_on(struct user *user, struct chores *chores, chore_step *work, chore_step *done,
                   void *context)
{
    private_of(user)->in_chore = true;
    struct payer *former = payer_switch(user->payer);
    chores_add(chores, work, done, context);
    payer_switch(former);
}

void crew_chore(struct user *user, chore_step *work, chore_step *done, void *context)
{
    crew_chore_on(user, user->cp->chores, work, done, context);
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

static bool wants_attention(const struct user *user)
{
    return user && (user_is_leaving(user) || (user->dialogue && user->dialogue->typed.attentions));
}

static bool converse(struct user *user)
{
    if (private_of(user)->functions_wait_until && !user->spied_by && !wants_attention(user))
        return false;
    return workbench_act(user) || keyboard_take(user) || continue_call(user);
}

static bool serve_client(struct user *user)
{
    bool has_client = user->terminal.debug_client ||
                      (user->dialogue && user->dialogue->channels[CHANNEL_DEBUGGER]);
    return has_client && debugger_of(user)->client->act(user);
}

/* Its requests are answered also while CP has the terminal, or a program waits for a card. */
static bool client_has_work(const struct user *user)
{
    return user && user->terminal.debug_client && debugger_of(user)->client->has_work(user);
}

/* Does one thing that is due, after which the crew may be another, or away. */
static bool act_for(struct user *user)
{
    if (clear_away(user) || end_orphaned_espionage(user) || user_run_errand(user))
        return true;
    /* A machine that was saved before its IPL would never be loaded. */
    if (private_of(user)->fate == USER_HIBERNATES && remote_is_starting(user) && remote_act(user))
        return true;
    if (private_of(user)->fate != USER_STAYS) {
        if (private_of(user)->fate == USER_HIBERNATES)
            cables_suspend(user);
        user_leave(user);
        return true;
    }
    return cables_act(user) || checkpoint_act(user) || relief_act(user) || budget_act(user) ||
           start_wanted_call(user) || announce_deck(user) || converse(user) || screen_act(user) ||
           dial_act(user) || serve_client(user);
}

static bool act(struct user *leader)
{
    struct user *spying_on = leader->spying_on;
    /* Visits are received even during a visit, or two users could wait for each other. */
    if (call_receive_visit(leader) || (spying_on && call_receive_visit(spying_on)))
        return true;
    if (on_a_visit(leader))
        return false;
    payer_switch(leader->payer);
    if (act_for(leader))
        return true;
    if (!spying_on)
        return false;
    payer_switch(spying_on->payer);
    return act_for(spying_on);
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
    if (user->dialogue)
        user->dialogue->port->awaits_timer =
            private_of(leader)->blocked && private_of(leader)->wake_at != MACHINE_NEVER;
    console_prompt(user, private_of(leader)->blocked && !private_of(leader)->napping);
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
    uint64_t functions_wait_until = user->spied_by ? 0 : private_of(user)->functions_wait_until;
    if (functions_wait_until && functions_wait_until < wake_at)
        wake_at = functions_wait_until;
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

/* CP's work counts against the machine's share, and console functions that exceed it wait. */
static void charge_cp_time(struct user *leader)
{
    struct user_private *whole = private_of(leader);
    uint64_t cp_time = ledger_cp_time(leader->payer);
    dispatcher_charge(&whole->task, cp_time - whole->cp_time_shared);
    whole->cp_time_shared = cp_time;

    uint64_t now = host_now();
    pace_note(&whole->cp_pace, cp_time - whole->cp_time_at_login, whole->task.most_share, now);
    pace_shorten_rest(&whole->cp_pace, now + LONGEST_WAIT_OF_A_FUNCTION);
    uint64_t until = pace_rests_until(&whole->cp_pace);
    if (!whole->functions_wait_until && until > now)
        whole->functions_wait_until = until;
    else if (whole->functions_wait_until <= now) /* each wait is followed by one turn at least */
        whole->functions_wait_until = 0;
}

static void submit(struct user *leader)
{
    struct user *spying_on = leader->spying_on;
    private_of(leader)->relief.ran_at = host_now();
    bool other_typed = spying_on && take_flag(&private_of(spying_on)->interactive);
    dispatcher_submit(leader->cp->dispatcher, &private_of(leader)->task,
                      take_flag(&private_of(leader)->interactive) || other_typed);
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
    checkpoint_look_at(leader);
    checkpoint_look_at(spying_on);
    uint64_t wake_at =
        private_of(leader)->blocked && !held ? private_of(leader)->wake_at : MACHINE_NEVER;
    bool at_rest = leader->stopped || private_of(leader)->blocked;
    set_timer(leader, least(wake_at, at_rest ? relief_trim_idle(leader) : MACHINE_NEVER));
    if (!leader->dialogue &&
        (held || (private_of(leader)->blocked && private_of(leader)->wake_at == MACHINE_NEVER)))
        machine_trim(leader->base->machine); /* it may lie so for days */
    bool for_client =
        !on_a_visit(leader) && (client_has_work(leader) || client_has_work(spying_on));
    if ((held || private_of(leader)->blocked) && !for_client)
        return;
    if (budget_holds(leader) || budget_holds(spying_on)) {
        set_timer(leader, host_now() + MEMORY_RETRY_TIME);
        return;
    }
    submit(leader);
}

/* Whoever has written too many lines that cannot be left out does nothing until they are paid. */
static bool pays_for_lines(struct user *leader)
{
    uint64_t debt = ledger_line_debt(leader->payer);
    if (debt == 0 || user_is_leaving(leader))
        return false;
    set_timer(leader, host_now() + debt);
    return true;
}

static void serve(struct user *user)
{
    struct user *leader = leader_of(user);
    if (wants_attention(leader) || wants_attention(leader->spying_on)) {
        computing_break_off(leader);
        computing_break_off(leader->spying_on);
    }
    if (in_chore(leader) || !dispatcher_recall(user->cp->dispatcher, &private_of(leader)->task))
        return;
    charge_cp_time(leader);
    console_flush(leader);
    if (leader->spying_on)
        console_flush(leader->spying_on);
    serve_couplings(leader);
    for (uint64_t end = host_now() + CREW_TIME;;) {
        leader = leader_of(user);
        if (in_chore(leader) || pays_for_lines(leader))
            return;
        take_wakes(leader);
        if (!act(leader))
            break;
        private_of(leader)->blocked = false;
        if (host_now() >= end) {
            crew_schedule(user);
            return;
        }
    }
    send_off(leader);
}

static void serve_first(struct user_queue *queue)
{
    struct user *user = &TAILQ_FIRST(queue)->user;
    struct payer *payer = leader_of(user)->payer;
    uint64_t started = thread_cpu_time();
    crew_unschedule(user);
    payer_switch(payer);
    serve(user);
    payer_switch(NULL);
    ledger_charge_loop(payer, thread_cpu_time() - started);
}

/* However many hog the loop, the others wait for one act of one of them. */
void crew_serve_all(int unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct cp *cp = context;
    cp->serving = true;
    relief_seek(cp);
    for (uint64_t end = host_now() + ROUND_TIME; !TAILQ_EMPTY(&cp->scheduled) && host_now() < end;)
        serve_first(&cp->scheduled);
    if (!TAILQ_EMPTY(&cp->scheduled_hogs))
        serve_first(&cp->scheduled_hogs);
    if (!TAILQ_EMPTY(&cp->scheduled) || !TAILQ_EMPTY(&cp->scheduled_hogs))
        serve_again_soon(cp);
    cp->serving = false;
}
