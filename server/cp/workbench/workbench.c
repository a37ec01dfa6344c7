/* A request's way from the channel to its call, and the answer's way back. */
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "emu/base/phrase.h"
#include "server/cp/call.h"
#include "server/cp/extension.h"
#include "server/cp/workbench/private.h"
#include "server/site/directory.h"

enum {
    LONGEST_FIRST_LINE = 512,
    PIECE = 48 * 1024, /* of an answer, so that the terminal's own output can go between */
};

/* One block, as a call's `issuer` must be. */
struct asking {
    uint64_t asked_at;
    const char *reason; /* of a refusal */
    struct phrase words;
    struct buffer body; /* it points into `text` */
    char text[];
};

static const struct workbench_request requests[] = {
    {"FUNCTION", workbench_function, NULL},
    {"LOAD", workbench_load, NULL},
    {"LIGHTS", workbench_lights, NULL},
    {"SPOOL", workbench_spool, NULL},
    {"SEND", workbench_send_deck, call_chore},
    {"RECEIVE", workbench_receive, call_chore},
    {0},
};

const struct buffer *workbench_body(const struct call *call)
{
    const struct asking *asking = call->issuer;
    return &asking->body;
}

void workbench_add_word(struct call *call, const char *format, ...)
{
    struct asking *asking = call->issuer;
    struct buffer word = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&word, format, arguments);
    va_end(arguments);
    asking->words = phrase_of("%s %s", asking->words.text, buffer_text(&word));
    buffer_free(&word);
}

void workbench_refuse(struct call *call, const char *reason, const char *message)
{
    struct asking *asking = call->issuer;
    asking->reason = reason;
    buffer_truncate(&call->reply, 0);
    buffer_add_text(&call->reply, message);
}

void workbench_send(struct workbench *workbench, const char *head, const void *body, size_t length)
{
    struct buffer message = {0};
    buffer_printf(&message, "%s\n", head);
    buffer_add(&message, body, length);
    channel_send(workbench->dialogue, CHANNEL_FILES, message.data, message.length);
    buffer_free(&message);
}

static void send_refusal(struct workbench *workbench, const char *reason, const char *message)
{
    workbench_send(workbench, phrase_of("REFUSED %s", reason).text, message, strlen(message));
}

static void send_piece(struct workbench *workbench, const char *words)
{
    size_t length = MIN(workbench->rest.length - workbench->given, PIECE);
    bool last = workbench->given + length == workbench->rest.length;
    workbench_send(workbench, phrase_of("%s%s", last ? "DONE" : "PART", words).text,
                   buffer_text(&workbench->rest) + workbench->given, length);
    workbench->given = last ? 0 : workbench->given + length;
    if (last)
        buffer_free(&workbench->rest);
}

static struct workbench *workbench_at(const struct user *user)
{
    return user->dialogue ? user->dialogue->channels[CHANNEL_FILES] : NULL;
}

/* Null if the page that asked has gone. */
static struct workbench *asker_of(const struct user *user, const struct asking *asking)
{
    struct workbench *workbench = workbench_at(user);
    return workbench && workbench->asked_at == asking->asked_at ? workbench : NULL;
}

static void answer(struct call *call)
{
    const struct asking *asking = call->issuer;
    struct workbench *workbench = asker_of(call->user, asking);
    if (!workbench)
        return;
    if (asking->reason || call->result != CALL_DONE) {
        send_refusal(workbench, asking->reason ? asking->reason : "FAILED",
                     call->reply.length ? buffer_text(&call->reply) : "that was interrupted");
        return;
    }
    workbench->rest = call->reply;
    call->reply = (struct buffer){0};
    send_piece(workbench, asking->words.text);
}

static const struct workbench_request *find_among(const struct workbench_request *row,
                                                  const char *verb)
{
    while (row->verb && !word_spells(verb, row->verb))
        row++;
    return row->verb ? row : NULL;
}

static void carry_out(struct call *call)
{
    const struct workbench_extension *extension = call->vm->extension->workbench;
    const char *verb = words_next(&call->words);
    const struct workbench_request *request = find_among(requests, verb);
    if (!request && extension)
        request = find_among(extension->requests, verb);
    if (!request)
        workbench_refuse(call, "UNKNOWN", "this kind of machine has no such request");
    else if (request->send_away)
        request->send_away(call, request->run, NULL);
    else
        request->run(call);
}

static bool acts_on_machine(const struct asking *asking)
{
    struct words words = words_of(asking->text);
    return words_accept(&words, "FUNCTION") || words_accept(&words, "LOAD");
}

bool workbench_act(struct user *user)
{
    struct workbench *workbench = workbench_at(user);
    struct asking *asking = workbench ? workbench->queued : NULL;
    if (!asking)
        return false;
    workbench->queued = NULL;
    bool acts = acts_on_machine(asking);
    if (acts && call_awaits_card(user))
        call_drop(user->call);
    if (user->call && (acts || user->call->state != CALL_ASKING)) {
        send_refusal(workbench, "BUSY", "CP is in the middle of a function; let that end");
        memory_free(asking);
    } else {
        call_for_issuer(user, carry_out, asking->text, answer, asking);
    }
    return true;
}

static void ask(struct workbench *workbench, const uint8_t *bytes, size_t length)
{
    size_t first = strcspn((const char *)bytes, "\n");
    struct user *user = workbench->dialogue->user;
    if (!user || workbench->queued) {
        send_refusal(workbench, user ? "BUSY" : "FAILED",
                     user ? "another request is under way" : "log in first");
        return;
    }
    struct asking *asking = memory_new(1, sizeof *asking + length + 2);
    memcpy(asking->text, bytes, length);
    asking->text[first] = '\0';
    asking->body.data = (uint8_t *)asking->text + first + 1;
    asking->body.length = length - MIN(first + 1, length);
    asking->asked_at = workbench->asked_at = MAX(host_now(), workbench->asked_at + 1);
    workbench->queued = asking;
    workbench->given = 0;
    buffer_free(&workbench->rest);
    user_wake(user);
}

/* Unlike what the page asks by itself, this shows that its user is not idle. */
static void ask_for_user(struct workbench *workbench, const uint8_t *bytes, size_t length)
{
    workbench->dialogue->port->used_at = host_now();
    ask(workbench, bytes, length);
}

/* It is made on the loop and for anybody, so a connection gets it once. */
static void give_showpiece(struct workbench *workbench)
{
    if (workbench->has_had_showpiece) {
        send_refusal(workbench, "FAILED", "this line has had the showpiece already");
        return;
    }
    workbench->has_had_showpiece = true;
    struct buffer steps = {0};
    workbench_add_showpiece(workbench->dialogue->cp, &steps);
    workbench_send(workbench, "DONE", steps.data, steps.length);
    buffer_free(&steps);
}

/* This needs no call, and so is answered even while a console function is under way. */
static void tell_who(struct workbench *workbench, const struct user *user)
{
    struct phrase head =
        phrase_of("DONE %lld%s%s%s", (long long)user->logged_in_at,
                  user_is_guest(user) ? " GUEST" : "", user_has_class(user, 'A') ? " OPERATOR" : "",
                  user->entry->options & OPTION_SPY ? " SPY" : "");
    workbench_send(workbench, head.text, "", 0);
}

static struct workbench *workbench_of(struct dialogue *dialogue)
{
    if (!dialogue->channels[CHANNEL_FILES]) {
        struct workbench *workbench = memory_new(1, sizeof *workbench);
        workbench->dialogue = dialogue;
        dialogue->channels[CHANNEL_FILES] = workbench;
    }
    return dialogue->channels[CHANNEL_FILES];
}

static void take_message(struct dialogue *dialogue, const uint8_t *bytes, size_t length)
{
    struct workbench *workbench = workbench_of(dialogue);
    size_t first = strcspn((const char *)bytes, "\n");
    char line[LONGEST_FIRST_LINE + 1] = "";
    memcpy(line, bytes, MIN(first, LONGEST_FIRST_LINE));
    struct words words = words_of(line);
    uint64_t seen = 0;
    if (first > LONGEST_FIRST_LINE || words_ended(&words))
        send_refusal(workbench, "FAILED", "a request starts with a line of 1 to 512 bytes");
    else if (words_accept(&words, "TAKE"))
        workbench_take_console(workbench);
    else if (words_accept(&words, "GIVE"))
        workbench_give_console(workbench);
    else if (words_accept(&words, "SEEN"))
        workbench_note_seen(workbench,
                            word_decimal(words_next(&words), SIZE_MAX, &seen) ? seen : 0);
    else if (words_accept(&words, "MORE"))
        send_piece(workbench, "");
    else if (dialogue->user && words_accept(&words, "WHO"))
        tell_who(workbench, dialogue->user);
    else if (words_accept(&words, "SHOWPIECE"))
        give_showpiece(workbench);
    else if (words_accept(&words, "POLL"))
        ask(workbench, bytes + (words.rest - line), length - (size_t)(words.rest - line));
    else
        ask_for_user(workbench, bytes, length);
}

static void end_workbench(struct dialogue *dialogue)
{
    struct workbench *workbench = dialogue->channels[CHANNEL_FILES];
    workbench_give_console(workbench);
    buffer_free(&workbench->rest);
    memory_free(workbench->queued);
    memory_free(workbench);
}

const struct channel_service workbench_service = {.message = take_message, .ended = end_workbench};
