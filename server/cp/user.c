#include <event2/event.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/call.h"
#include "server/cp/checkpoint/checkpoint.h"
#include "server/cp/crew.h"
#include "server/cp/debugger.h"
#include "server/cp/guest.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/terminal/page.h"
#include "server/cp/user_private.h"
#include "server/cp/vm.h"
#include "server/site/site.h"

struct errand {
    errand_step *run;
    void *context;
    STAILQ_ENTRY(errand) link;
};

static size_t bucket_of(const char *name)
{
    size_t hash = 0;
    while (*name)
        hash = hash * 31 + (unsigned char)*name++;
    return hash % USER_BUCKETS;
}

struct user *cp_find_user(const struct cp *cp, const char *name)
{
    struct user_private *each;
    LIST_FOREACH (each, &cp->buckets[bucket_of(name)], in_bucket)
        if (strcmp(each->user.name, name) == 0)
            return &each->user;
    return NULL;
}

struct user *cp_next_user(const struct cp *cp, const struct user *user)
{
    struct user_private *next =
        user ? TAILQ_NEXT(private_of(user), in_order) : TAILQ_FIRST(&cp->users);
    return next ? &next->user : NULL;
}

static void timer_ran_out(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct user *user = context;
    if (private_of(user)->expires_at && host_now() >= private_of(user)->expires_at &&
        private_of(user)->fate == USER_STAYS) {
        cp_log(user->cp, "%s DID NOT COME BACK IN TIME", user->name);
        private_of(user)->fate = USER_LOGS_OUT;
    }
    user_wake(user);
}

static struct user_options options_for(const struct directory_entry *entry)
{
    return (struct user_options){
        .messages = true,
        .warnings = true,
        .line_editing = true,
        .guest_editing = entry->model->wants_edited_lines,
        .editing = {.line_end = entry->editing[EDIT_LINE_END],
                    .line_delete = entry->editing[EDIT_LINE_DELETE],
                    .character_delete = entry->editing[EDIT_CHARACTER_DELETE],
                    .escape = entry->editing[EDIT_ESCAPE]},
        .cp_word = entry->cp_word,
        .ipl_keeps_storage = entry->options & OPTION_NOCLEAR,
    };
}

struct user *user_create(struct cp *cp, struct directory *directory,
                         const struct directory_entry *entry)
{
    char name[USER_NAME_SIZE];
    snprintf(name, sizeof name, "%s", entry->name);
    if (entry->guests)
        guest_choose_name(cp, entry, name);
    struct payer *payer =
        entry->guests ? ledger_page(cp->ledger, name, STANDING_USUAL) : budget_page(cp, entry);
    struct payer *former = payer_switch(payer);
    struct user_private *whole = memory_new(1, sizeof *whole);
    payer_switch(former);
    struct user *user = &whole->user;
    user->cp = cp;
    user->payer = payer;
    whole->cp_time_at_login = whole->cp_time_shared = ledger_cp_time(payer);
    memcpy(user->name, name, sizeof name);
    user->entry = entry;
    whole->directory = directory;
    user->logged_in_at = time(NULL);
    user->options = options_for(entry);
    user_publish_options(user);
    user->stopped = user->in_cp = true;
    whole->task.priority = entry->priority;
    whole->figures.activity = "LOGGING IN";
    whole->timer = memory_checked(evtimer_new(cp->base, timer_ran_out, user));
    STAILQ_INIT(&whole->errands);
    whole->task.most_share = entry->share;
    idle_note_use(user, host_now());
    idle_set_limit(user, entry->idle_seconds);

    TAILQ_INSERT_TAIL(&cp->users, whole, in_order);
    LIST_INSERT_HEAD(&cp->buckets[bucket_of(user->name)], whole, in_bucket);
    if (user_has_class(user, 'A'))
        LIST_INSERT_HEAD(&cp->operators, whole, in_operators);
    ledger_count_users(cp->ledger, ++cp->user_count);
    checkpoint_enrol(user);
    return user;
}

void user_give_machine(struct user *user)
{
    user->base = user->top = vm_create(user, user->entry->model, user->entry->storage);
}

void user_dismiss(struct user *user, enum user_fate fate)
{
    if (!user_is_leaving(user))
        private_of(user)->fate = fate;
    user_wake(user);
}

bool user_is_leaving(const struct user *user)
{
    return private_of(user)->fate != USER_STAYS;
}

bool user_is_unattended(const struct user *user)
{
    return !user->dialogue && !private_of(user)->expires_at;
}

struct user_figures user_figures(const struct user *user)
{
    struct user_figures figures = private_of(user)->figures;
    figures.guest_time = private_of(user)->task.cpu_time;
    figures.cpu_time =
        figures.guest_time + ledger_cp_time(user->payer) - private_of(user)->cp_time_at_login;
    figures.priority = private_of(user)->task.priority;
    figures.share = dispatcher_present_share(user->cp->dispatcher, &private_of(user)->task);
    figures.most_share = private_of(user)->task.most_share;
    return figures;
}

void user_set_priority(struct user *user, unsigned priority)
{
    private_of(user)->task.priority = priority;
}

void user_set_share(struct user *user, unsigned most_share)
{
    private_of(user)->task.most_share = most_share;
    user_wake(user);
}

bool user_takes_messages(const struct user *user)
{
    return !private_of(user)->refuses_messages;
}

bool user_takes_warnings(const struct user *user)
{
    return !private_of(user)->refuses_warnings;
}

void user_publish_options(struct user *user)
{
    private_of(user)->refuses_messages = !user->options.messages;
    private_of(user)->refuses_warnings = !user->options.warnings;
    private_of(user)->cp_word = user->options.cp_word;
}

bool user_line_is_for_cp(const struct user *user, const char *line)
{
    return cp_word_after(&private_of(user)->cp_word, line);
}

static bool run_errand(struct user *user, struct user *shown)
{
    struct errand *errand = STAILQ_FIRST(&private_of(user)->errands);
    if (!errand)
        return false;
    STAILQ_REMOVE_HEAD(&private_of(user)->errands, link);
    errand->run(shown, errand->context);
    memory_free(errand);
    return true;
}

bool user_run_errand(struct user *user)
{
    /* What comes for a user who is leaving waits until they have gone. */
    return private_of(user)->fate == USER_STAYS && run_errand(user, user);
}

void user_destroy(struct user *user)
{
    struct cp *cp = user->cp;
    struct user_private *whole = private_of(user);
    TAILQ_REMOVE(&cp->users, whole, in_order);
    LIST_REMOVE(whole, in_bucket);
    if (user_has_class(user, 'A'))
        LIST_REMOVE(whole, in_operators);
    crew_unschedule(user);
    ledger_count_users(cp->ledger, --cp->user_count);
    checkpoint_strike_off(user);
    call_miss_visits(cp, user->name);
    while (run_errand(user, NULL))
        continue;

    idle_set_limit(user, 0);
    event_free(whole->timer);
    user_free_output(user);
    buffer_free(&whole->dormant_couplings);
    if (whole->directory)
        directory_release(whole->directory);
    memory_free(whole);
    cp_user_gone(cp);
}

void user_connect(struct user *user, struct dialogue *dialogue)
{
    user->dialogue = dialogue;
    private_of(user)->expires_at = 0;
    dialogue->user = user;
    if (dialogue->port->ops->identify)
        dialogue->port->ops->identify(dialogue->port, user->name);
    page_tell_user(dialogue);
    user_wake(user);
}

void user_disconnect(struct user *user, bool on_purpose)
{
    idle_note_use(user, user->dialogue->port->used_at);
    channels_end(user->dialogue);
    if (on_purpose) {
        ticket_set(user, "");
        page_tell_nobody(user->dialogue);
    }
    user_forget_terminal(user);
    user->dialogue->user = NULL;
    user->dialogue = NULL;
    if (private_of(user)->fate != USER_STAYS)
        return;
    if (user_is_guest(user) && ticket_is_out(user))
        private_of(user)->expires_at = host_now() + TICKET_GUEST_SECONDS * NANOSECONDS_PER_SECOND;
    else if (user->cp->alone || user_is_guest(user))
        private_of(user)->fate = USER_LOGS_OUT;
    else if (!on_purpose && !(user->entry->options & OPTION_AUTOLOG))
        private_of(user)->expires_at =
            host_now() + user->cp->settings->disconnect_seconds * NANOSECONDS_PER_SECOND;
    cp_log_vital(user, "%s DISCONNECTED%s", user->name, on_purpose ? "" : ": THE LINE DROPPED");
    user_wake(user);
}

void user_stop(struct user *user)
{
    user->stopped = user->in_cp = true;
    for (struct vm *vm = user->top; vm; vm = vm->objet) {
        if (vm->clock.running)
            vm->clock.stopped_at = vm->espion ? 0 : host_now();
        vm_freeze(vm);
    }
}

void user_resume(struct user *user)
{
    user->stopped = user->in_cp = user->sleeping = false;
}

void user_enter_cp(struct user *user)
{
    user->in_cp = true;
}

void user_let_run(struct user *user)
{
    user->stopped = false;
}

void user_sleep(struct user *user)
{
    user_stop(user);
    user->sleeping = true;
}

void user_end_sleep(struct user *user)
{
    user->sleeping = false;
}

struct vm *user_target(const struct user *user)
{
    struct vm *vm = user->top;
    while (vm->coupling && debugger_of(user)->mode(vm->coupling) == COUPLING_SEMI_AUTONOMOUS)
        vm = vm->objet;
    return vm;
}

struct vm *user_console(const struct user *user)
{
    struct vm *vm = user->top;
    while (vm->coupling && debugger_of(user)->mode(vm->coupling) != COUPLING_CONVERSING &&
           vm->objet->user == user)
        vm = vm->objet;
    return vm;
}

bool user_has_class(const struct user *user, char class)
{
    return user->entry->classes & CLASS_BIT(class);
}

bool user_is_guest(const struct user *user)
{
    return user->entry->guests > 0;
}

void user_wake(struct user *user)
{
    private_of(user)->wake_pending = true;
    crew_schedule(user);
}

void user_errand(struct user *user, errand_step *run, void *context)
{
    struct errand *errand = memory_new(1, sizeof *errand);
    *errand = (struct errand){.run = run, .context = context};
    STAILQ_INSERT_TAIL(&private_of(user)->errands, errand, link);
    user_wake(user);
}
