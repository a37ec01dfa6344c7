#include "server/cp/call.h"

#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "server/cp/checkpoint/checkpoint.h"
#include "server/cp/computing.h"
#include "server/cp/crew.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/user_private.h"
#include "server/cp/vm.h"
#include "server/site/directory.h"

static void add_line(struct call *call, const char *lead, const char *format, va_list arguments)
{
    if (call->captured && call->reply.length >= CALL_CAPTURE_LIMIT)
        return;
    buffer_add_text(&call->reply, lead);
    buffer_vprintf(&call->reply, format, arguments);
    buffer_add_byte(&call->reply, '\n');
}

void call_say(struct call *call, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add_line(call, "", format, arguments);
    va_end(arguments);
}

void call_refuse(struct call *call, enum call_result result, const char *format, ...)
{
    call->result = result;
    if (call->quiet && result != CALL_FAILED)
        return;
    va_list arguments;
    va_start(arguments, format);
    add_line(call, "? ", format, arguments);
    va_end(arguments);
}

void call_bad_operand(struct call *call, const char *word)
{
    struct buffer usage = {0};
    if (call->function)
        function_add_usage(call->function, &usage);
    if (word)
        call_refuse(call, CALL_BAD_OPERAND, "bad operand %s; use %s", word, buffer_text(&usage));
    else
        call_refuse(call, CALL_MISSING_OPERAND, "an operand is missing; use %s",
                    buffer_text(&usage));
    buffer_free(&usage);
}

/* A device of the caller's OBJET may be meant, and by an operator one of anybody's. */
static uint16_t last_device_address(const struct call *call)
{
    if (user_has_class(call->user, 'A') || user_has_class(call->user, 'B'))
        return UINT16_MAX;
    uint16_t last = LAST_DEVICE_ADDRESS;
    for (const struct vm *vm = call->vm; vm; vm = vm->objet)
        last = MAX(last, device_last_address(machine_architecture(vm->machine)));
    return last;
}

bool call_device_address(struct call *call, uint16_t *address)
{
    const char *word = words_next(&call->words);
    uint64_t value;
    if (!word_hex(word, last_device_address(call), &value)) {
        call_bad_operand(call, word);
        return false;
    }
    *address = (uint16_t)value;
    return true;
}

bool call_on_or_off(struct call *call, bool *on)
{
    const char *word = words_next(&call->words);
    if (!word_spells(word, "ON") && !word_spells(word, "OFF")) {
        call_bad_operand(call, word);
        return false;
    }
    *on = word_spells(word, "ON");
    return true;
}

bool call_no_more(struct call *call)
{
    const char *word = words_next(&call->words);
    if (word)
        call_bad_operand(call, word);
    return !word;
}

void call_chore(struct call *call, call_step *work, call_step *done)
{
    call->state = CALL_IN_CHORE;
    call->work = work;
    call->next = done;
}

void call_ask(struct call *call, const char *prompt, bool hidden, call_step *answered)
{
    const struct dialogue *dialogue = call->user->dialogue;
    if (!dialogue) {
        call_refuse(call, CALL_FAILED, "that needs an answer from a terminal; log in first");
    } else if (hidden && dialogue->port->refuses_passwords) {
        call_refuse(call, CALL_FAILED, "this site takes no password in the clear; use TLS");
    } else {
        call->state = CALL_ASKING;
        call->prompt = prompt;
        call->hidden = hidden;
        call->next = answered;
    }
}

void call_continue(struct call *call, call_step *more)
{
    if (call->captured && call->reply.length >= CALL_CAPTURE_LIMIT)
        return;
    call->state = CALL_CONTINUING;
    call->next = more;
}

void call_visit(struct call *call, const char *name, call_step *step)
{
    call->state = CALL_VISITING;
    call->next = step;
    snprintf(call->visiting, sizeof call->visiting, "%s",
             strlen(name) < USER_NAME_SIZE ? name : "");
}

void call_set_line(struct call *call, const char *line)
{
    char *old = call->line;
    call->line = memory_string(line);
    call->words = words_of(call->line);
    if (old)
        explicit_bzero(old, strlen(old));
    memory_free(old);
}

static void show_reply(struct call *call)
{
    if (call->captured || !call->reply.length)
        return;
    user_write(call->user, buffer_text(&call->reply), call->reply.length);
    buffer_truncate(&call->reply, 0);
}

static void end(struct call *call)
{
    if (call->finish && (call->vm || !call->from_guest))
        call->finish(call);
    show_reply(call);
    call->user->call = private_of(call->user)->postponed;
    private_of(call->user)->postponed = NULL;
    checkpoint_note_change(call->user);
    user_wake(call->user);
    if (call->release)
        call->release(call->context);
    if (call->line)
        explicit_bzero(call->line, strlen(call->line));
    buffer_free(&call->reply);
    memory_free(call->issuer);
    memory_free(call->line);
    memory_free(call);
}

static void do_work(void *context)
{
    struct call *call = context;
    call->work(call);
}

static void work_done(void *context)
{
    struct call *call = context;
    crew_chore_ended(call->user);
    call_resume(call);
}

/* False if there is nobody to wait for. */
static bool await_visit(struct call *call)
{
    struct user *host = cp_find_user(call->cp, call->visiting);
    if (!host)
        return false;
    LIST_INSERT_HEAD(&call->cp->visits, call, in_visits);
    user_wake(host);
    return true;
}

void call_resume(struct call *call)
{
    do {
        call->state = CALL_RUNNING;
        if (call->next)
            call->next(call);
        call->visited = NULL;
        show_reply(call);
    } while (call->state == CALL_VISITING && !await_visit(call));

    if (call->state == CALL_RUNNING)
        end(call);
    else if (call->state == CALL_IN_CHORE)
        crew_chore(call->user, do_work, work_done, call);
    else if (call->state == CALL_COMPUTING)
        computing_start(call);
    else
        crew_schedule(call->user);
}

static struct call *create(struct user *user, struct vm *vm, call_step *step, const char *line)
{
    struct call *call = memory_new(1, sizeof *call);
    *call = (struct call){.cp = user->cp, .user = user, .vm = vm, .next = step};
    call_set_line(call, line);
    user->call = call;
    return call;
}

void call_start(struct user *user, struct vm *vm, call_step *step, bool from_guest)
{
    struct call *call = create(user, vm, step, "");
    call->from_guest = from_guest;
    call_resume(call);
}

static void execute_own_line(struct call *call)
{
    function_execute(call, call->line);
}

void call_typed(struct user *user, const char *line)
{
    call_resume(create(user, user_target(user), execute_own_line, line));
}

void call_for_issuer(struct user *user, call_step *step, const char *line, call_step *finish,
                     void *issuer)
{
    private_of(user)->postponed = user->call;
    struct call *call = create(user, user->base, step, line);
    call->captured = true;
    call->finish = finish;
    call->issuer = issuer;
    call_resume(call);
}

void call_answer(struct call *call, const char *line)
{
    call_set_line(call, line);
    call_resume(call);
}

void call_drop(struct call *call)
{
    if (call->state == CALL_VISITING)
        LIST_REMOVE(call, in_visits);
    if (call->result == CALL_DONE)
        call->result = CALL_FAILED;
    end(call);
}

bool call_awaits_card(const struct user *user)
{
    const struct call *call = user->call;
    return call && call->state == CALL_ASKING && call->from_guest && !call->function;
}

static bool take_visit(struct cp *cp, const char *name, struct user *host)
{
    struct call *call;
    LIST_FOREACH (call, &cp->visits, in_visits) {
        if (strcmp(call->visiting, name) == 0) {
            LIST_REMOVE(call, in_visits);
            call->visited = host;
            struct payer *former = payer_switch(call->user->payer);
            call_resume(call);
            payer_switch(former);
            return true;
        }
    }
    return false;
}

bool call_receive_visit(struct user *user)
{
    return take_visit(user->cp, user->name, !user_is_leaving(user) ? user : NULL);
}

void call_miss_visits(struct cp *cp, const char *name)
{
    while (take_visit(cp, name, NULL))
        continue;
}
