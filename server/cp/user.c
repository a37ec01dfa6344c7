#include <event2/event.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/crew.h"
#include "server/site/site.h"
#include "server/spy/spy.h"

enum {
    OUTBOX_FULL = 16 * 1024,
    MOST_NOTICE_BYTES = 64 * 1024,
};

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
    struct user *user;
    LIST_FOREACH (user, &cp->buckets[bucket_of(name)], in_bucket)
        if (strcmp(user->name, name) == 0)
            break;
    return user;
}

static void timer_ran_out(evutil_socket_t unused, short what, void *context)
{
    (void)unused;
    (void)what;
    struct user *user = context;
    if (user->expires_at && host_now() >= user->expires_at && user->fate == USER_STAYS) {
        cp_log(user->cp, "%s DID NOT COME BACK IN TIME", user->name);
        user->fate = USER_LOGS_OUT;
    }
    user_wake(user);
}

static struct user_options options_for(const struct directory_entry *entry)
{
    return (struct user_options){
        .messages = true,
        .warnings = true,
        .line_editing = true,
        .guest_editing = entry->model == MODEL_370,
        .editing = {.line_end = entry->editing[EDIT_LINE_END],
                    .line_delete = entry->editing[EDIT_LINE_DELETE],
                    .character_delete = entry->editing[EDIT_CHARACTER_DELETE],
                    .escape = entry->editing[EDIT_ESCAPE]},
    };
}

struct user *user_create(struct cp *cp, struct directory *directory,
                         const struct directory_entry *entry)
{
    struct user *user = memory_new(1, sizeof *user);
    user->cp = cp;
    snprintf(user->name, sizeof user->name, "%s", entry->name);
    user->entry = entry;
    user->directory = directory;
    user->logged_in_at = time(NULL);
    user->options = options_for(entry);
    user->stopped = user->in_cp = true;
    user->task.priority = entry->priority;
    user->figures.activity = "LOGGING IN";
    user->timer = memory_checked(evtimer_new(cp->base, timer_ran_out, user));
    STAILQ_INIT(&user->errands);

    TAILQ_INSERT_TAIL(&cp->users, user, in_order);
    LIST_INSERT_HEAD(&cp->buckets[bucket_of(user->name)], user, in_bucket);
    if (user_has_class(user, 'A'))
        LIST_INSERT_HEAD(&cp->operators, user, in_operators);
    cp->user_count++;
    return user;
}

void user_publish_options(struct user *user)
{
    user->refuses_messages = !user->options.messages;
    user->refuses_warnings = !user->options.warnings;
}

static bool run_errand(struct user *user, struct user *shown)
{
    struct errand *errand = STAILQ_FIRST(&user->errands);
    if (!errand)
        return false;
    STAILQ_REMOVE_HEAD(&user->errands, link);
    errand->run(shown, errand->context);
    free(errand);
    return true;
}

bool user_run_errand(struct user *user)
{
    /* What comes for a user who is leaving waits until they have gone. */
    return user->fate == USER_STAYS && run_errand(user, user);
}

void user_destroy(struct user *user)
{
    struct cp *cp = user->cp;
    TAILQ_REMOVE(&cp->users, user, in_order);
    LIST_REMOVE(user, in_bucket);
    if (user_has_class(user, 'A'))
        LIST_REMOVE(user, in_operators);
    crew_unschedule(user);
    cp->user_count--;
    call_miss_visits(cp, user->name);
    while (run_errand(user, NULL))
        continue;

    event_free(user->timer);
    buffer_free(&user->outbox);
    screen_free(&user->screen);
    buffer_free(&user->log_lines);
    buffer_free(&user->dormant_couplings);
    buffer_free(&user->notices);
    if (user->directory)
        directory_release(user->directory);
    free(user);
    cp_user_gone(cp);
}

void user_connect(struct user *user, struct dialogue *dialogue)
{
    user->dialogue = dialogue;
    user->expires_at = 0;
    dialogue->user = user;
    if (dialogue->port->ops->identify)
        dialogue->port->ops->identify(dialogue->port, user->name);
    user_wake(user);
}

void user_disconnect(struct user *user, bool on_purpose)
{
    screen_leave(&user->screen);
    user->dialogue->user = NULL;
    user->dialogue = NULL;
    buffer_free(&user->notices);
    if (user->fate != USER_STAYS)
        return;
    if (user->cp->alone)
        user->fate = USER_LOGS_OUT;
    else if (!on_purpose)
        user->expires_at =
            host_now() + user->cp->settings->disconnect_seconds * NANOSECONDS_PER_SECOND;
    cp_log(user->cp, "%s DISCONNECTED%s", user->name, on_purpose ? "" : ": THE LINE DROPPED");
    user_wake(user);
}

void user_write(struct user *user, const char *text, size_t length)
{
    console_end_line(user);
    buffer_add(&user->outbox, text, length);
}

void user_printf(struct user *user, const char *format, ...)
{
    console_end_line(user);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&user->outbox, format, arguments);
    va_end(arguments);
}

void user_send_soon(struct user *user, size_t length)
{
    user->elsewhere += length + 1;
    if (user_outbox_full(user))
        atomic_store(&(user->spied_by ? user->spied_by : user)->task.cut, true);
}

bool user_outbox_full(const struct user *user)
{
    return user->outbox.length + user->log_lines.length + user->elsewhere >= OUTBOX_FULL;
}

static void add_harmless_line(struct buffer *out, const char *format, va_list arguments)
{
    struct buffer line = {0};
    buffer_vprintf(&line, format, arguments);
    text_add_harmless(out, buffer_text(&line));
    buffer_add_byte(out, '\n');
    buffer_free(&line);
}

void user_log(struct user *user, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_harmless_line(&user->log_lines, format, arguments);
    va_end(arguments);
}

bool user_tell(struct user *user, const char *format, ...)
{
    if (!user->dialogue || user->notices.length > MOST_NOTICE_BYTES)
        return false;
    va_list arguments;
    va_start(arguments, format);
    add_harmless_line(&user->notices, format, arguments);
    va_end(arguments);
    crew_schedule(user);
    return true;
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

struct vm *user_target(const struct user *user)
{
    struct vm *vm = user->top;
    while (vm->coupling && coupling_mode(vm->coupling) == COUPLING_SEMI_AUTONOMOUS)
        vm = vm->objet;
    return vm;
}

struct vm *user_console(const struct user *user)
{
    struct vm *vm = user->top;
    while (vm->coupling && coupling_mode(vm->coupling) != COUPLING_CONVERSING &&
           vm->objet->user == user)
        vm = vm->objet;
    return vm;
}

bool user_has_class(const struct user *user, char class)
{
    return user->entry->classes & CLASS_BIT(class);
}

void user_wake(struct user *user)
{
    user->wake_pending = true;
    crew_schedule(user);
}

void user_errand(struct user *user, errand_step *run, void *context)
{
    struct errand *errand = memory_new(1, sizeof *errand);
    *errand = (struct errand){.run = run, .context = context};
    STAILQ_INSERT_TAIL(&user->errands, errand, link);
    user_wake(user);
}
