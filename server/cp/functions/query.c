/* QUERY: of one's own machine, and of the service. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/devices/devices.h"
#include "server/cp/devices/unit.h"
#include "server/cp/functions/handlers.h"
#include "server/cp/idle.h"
#include "server/cp/logout.h"
#include "server/cp/terminal/dial.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/tracer.h"
#include "server/cp/vm.h"
#include "server/site/duration.h"
#include "server/site/systems.h"

enum {
    NAMES_ON_A_LINE = 4,
    LINE_AND_IDLE_WIDTH = 24, /* of those columns of QUERY USERS, so that a row fits in 80 */
};

static uint32_t kilobytes_of(const struct vm *vm)
{
    return machine_configuration(vm->machine)->storage_size / 1024;
}

/* Merges two sorted lists of devices. What both have, the console and the timer, stands once. */
static void merge_lines(struct buffer *all, const char *more)
{
    char *old = buffer_take(all);
    for (const char *rest = old; *rest || *more;) {
        int order = !*rest ? 1 : !*more ? -1 : strncmp(rest, more, 3);
        size_t rest_length = strcspn(rest, "\n") + (*rest != 0);
        size_t more_length = strcspn(more, "\n") + (*more != 0);
        bool same = !order && rest_length == more_length && !memcmp(rest, more, more_length);
        if (order > 0) {
            buffer_add(all, more, more_length);
        } else {
            buffer_add(all, rest, rest_length);
            rest += rest_length;
        }
        more += order > 0 || same ? more_length : 0;
    }
    memory_free(old);
}

static void say_storage(struct call *call)
{
    if (!call->vm->objet) {
        call_say(call, "CORE - %05uK", kilobytes_of(call->vm));
        return;
    }
    unsigned segment = 0;
    for (const struct vm *vm = call->vm; vm; vm = vm->objet)
        call_say(call, "SEGMENT %02u %05uK", segment++, kilobytes_of(vm));
}

static void query_device(struct call *call)
{
    uint16_t address;
    if (!call_device_address(call, &address) || !call_no_more(call))
        return;
    const struct vm *holder = vm_with_device(call->vm, address);
    if (holder)
        unit_describe(holder->devices, devices_unit(holder->devices, address), &call->reply);
    else
        call_refuse(call, CALL_FAILED, "there is no device %s; QUERY VIRTUAL lists them",
                    devices_address_text(call->vm->devices, address).text);
}

void function_query_virtual(struct call *call)
{
    if (!words_accept(&call->words, "ALL") && !words_ended(&call->words)) {
        query_device(call);
        return;
    }
    if (!call_no_more(call))
        return;
    say_storage(call);
    struct buffer all = {0};
    for (const struct vm *vm = call->vm; vm; vm = vm->objet) {
        struct buffer lines = {0};
        devices_describe(vm->devices, &lines);
        merge_lines(&all, buffer_text(&lines));
        buffer_free(&lines);
    }
    call_say_lines(call, &all);
}

void function_query_storage(struct call *call)
{
    if (call_no_more(call))
        call_say(call, "STORAGE = %05uK", kilobytes_of(call->vm));
}

void function_query_systems(struct call *call)
{
    if (call_no_more(call))
        systems_describe(site_systems(call->cp->site), call->user->name, &call->reply);
}

void function_query_time(struct call *call)
{
    if (!call_no_more(call))
        return;
    buffer_add_text(&call->reply, "TIME IS ");
    cp_add_time(&call->reply, time(NULL));
    buffer_add_byte(&call->reply, '\n');
    user_add_times(call->user, &call->reply);
    buffer_add_byte(&call->reply, '\n');
}

void function_query_logmsg(struct call *call)
{
    if (call_no_more(call))
        buffer_add_text(&call->reply, call->cp->log_message.length
                                          ? buffer_text(&call->cp->log_message)
                                          : "NO LOG MESSAGE\n");
}

static const char *on_off(bool on)
{
    return on ? "ON" : "OFF";
}

static void add_character(const char *name, uint8_t character, struct buffer *out)
{
    buffer_add_text(out, name);
    if (character)
        buffer_add_utf8(out, character);
    else
        buffer_add_text(out, "OFF");
}

void function_query_set(struct call *call)
{
    static const char *const forms[] = {"ON", "CODE", "TEXT", "OFF"};
    if (!call_no_more(call))
        return;
    const struct user_options *options = &call->user->options;
    call_say(call, "MSG %s, WNG %s, EMSG %s, RUN %s, CASE %s, LINEDIT %s",
             on_off(options->messages), on_off(options->warnings), forms[options->error_messages],
             on_off(options->run), options->lower_case ? "MIXED" : "UPPER",
             options->line_editing && options->guest_editing ? "ALL"
                                                             : on_off(options->line_editing));
    add_character("LINEND ", options->editing.line_end, &call->reply);
    add_character(", LINEDEL ", options->editing.line_delete, &call->reply);
    add_character(", CHARDEL ", options->editing.character_delete, &call->reply);
    add_character(", ESCAPE ", options->editing.escape, &call->reply);
    buffer_add_byte(&call->reply, '\n');
    call_say(call, "CPWORD %s, IPL %s", cp_word_text(&options->cp_word),
             options->ipl_keeps_storage ? "NOCLEAR" : "CLEAR");
    struct tracer_orders orders = tracer_orders(call->vm);
    if (orders.stopping)
        call_say(call, "ADSTOP %s", address_text(call->vm->machine, orders.address).text);
}

static const char *line_of(const struct user *user)
{
    return user->dialogue ? user->dialogue->port->kind : "DSC";
}

void function_query_names(struct call *call)
{
    if (!call_no_more(call))
        return;
    size_t count = 0;
    for (const struct user *user = NULL; (user = cp_next_user(call->cp, user));) {
        bool ends_line = ++count % NAMES_ON_A_LINE == 0 || count == call->cp->user_count;
        buffer_printf(&call->reply, ends_line ? "%-8s - %s\n" : "%-8s - %-8s ", user->name,
                      line_of(user));
    }
}

static bool sees_figures(const struct call *call)
{
    return user_has_class(call->user, 'A') || user_has_class(call->user, 'B');
}

static void say_heading(struct call *call)
{
    call_say(call,
             "USER     DOING           CPU  STORAGE  IN USE PRI LINE                IDLE CPU%%");
}

static void say_figures(struct call *call, const struct user *user)
{
    struct user_figures figures = user_figures(user);
    struct phrase line = phrase_of(
        "%s %s%s%s", line_of(user), user->dialogue ? user->dialogue->port->origin : "",
        user->spying_on ? ", SPIES ON " : "", user->spying_on ? user->spying_on->name : "");
    int room = LINE_AND_IDLE_WIDTH - 1 - (int)strlen(line.text);
    call_say(call, "%-8s %-10s %7.2fs %7uK %6zuK %3u %s %*s %3u%%", user->name, figures.activity,
             (double)figures.cpu_time / NANOSECONDS_PER_SECOND, figures.storage_size / 1024,
             figures.private_bytes / 1024, figures.priority, line.text, room > 0 ? room : 0,
             duration_brief(idle_seconds(user)).text, figures.share);
}

static void query_user(struct call *call)
{
    const struct user *user = call_user(call);
    if (!user || !call_no_more(call))
        return;
    if (!sees_figures(call)) {
        call_say(call, "%-8s - %s", user->name, line_of(user));
        return;
    }
    say_heading(call);
    say_figures(call, user);
}

void function_query_users(struct call *call)
{
    if (!words_ended(&call->words)) {
        query_user(call);
        return;
    }
    size_t disconnected = 0;
    if (sees_figures(call))
        say_heading(call);
    for (const struct user *user = NULL; (user = cp_next_user(call->cp, user));) {
        disconnected += !user->dialogue;
        if (sees_figures(call))
            say_figures(call, user);
    }
    call_say(call, "%03zu USERS, %03zu DISCONNECTED", call->cp->user_count, disconnected);
}

void function_query_lines(struct call *call)
{
    if (!call_no_more(call))
        return;
    size_t count = 0;
    const struct dialogue *dialogue;
    LIST_FOREACH (dialogue, &call->cp->dialogues, link) {
        const char *use = dialogue->diversion ? "(IN USE)" : "(LOGIN)";
        const struct user *called = dial_called_user(dialogue);
        struct phrase dialled = {""};
        if (called)
            dialled = phrase_of(" DIALED TO %s %03X", called->name, dial_called_address(dialogue));
        call_say(call, "%-8s %-8s %s%s", dialogue->user ? dialogue->user->name : use,
                 dialogue->port->kind, dialogue->port->origin, dialled.text);
        count++;
    }
    call_say(call, "%03zu LINES, %s", count, call->cp->disabled ? "DISABLED" : "ENABLED");
}

void function_query_max(struct call *call)
{
    if (call_no_more(call))
        call_say(call, "MAX = %zu USERS", call->cp->most_users);
}
