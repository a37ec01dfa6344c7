/* The lines that wait for a user's terminal, or for the log. */
#include "emu/base/codepage.h"
#include "server/cp/crew.h"
#include "server/cp/debugger.h"
#include "server/cp/terminal/console.h"
#include "server/cp/terminal/onlookers.h"
#include "server/cp/terminal/remote.h"

enum {
    OUTBOX_FULL = 16 * 1024,
    MOST_NOTICE_BYTES = 64 * 1024,
};

void user_show_client(struct user *user, const struct vm *vm, const char *text, size_t length)
{
    if (user->terminal.debug_client)
        debugger_of(user)->client->see(user, user, vm, text, length);
    if (user->spied_by && user->spied_by->terminal.debug_client)
        debugger_of(user)->client->see(user->spied_by, user, vm, text, length);
}

void user_write(struct user *user, const char *text, size_t length)
{
    console_end_line(user);
    buffer_add(&user->terminal.outbox, text, length);
    user_show_client(user, NULL, text, length);
}

void user_printf(struct user *user, const char *format, ...)
{
    console_end_line(user);
    struct buffer *outbox = &user->terminal.outbox;
    size_t start = outbox->length;
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(outbox, format, arguments);
    va_end(arguments);
    user_show_client(user, NULL, buffer_text(outbox) + start, outbox->length - start);
}

void user_send_soon(struct user *user, size_t length)
{
    user->terminal.elsewhere += length + 1;
    if (user_outbox_full(user))
        crew_cut_turn(user);
}

bool user_outbox_full(const struct user *user)
{
    return user->terminal.outbox.length + user->terminal.log_lines.length +
               user->terminal.elsewhere >=
           OUTBOX_FULL;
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
    add_harmless_line(&user->terminal.log_lines, format, arguments);
    va_end(arguments);
    crew_cut_turn(user); /* so that the limit on lines is applied to each */
}

static bool is_welcome(const struct user *user, struct payer *sender)
{
    if (!sender || sender == user->payer)
        return true;
    bool is_shut_out = ledger_standing(sender) == STANDING_USUAL && !user_takes_messages(user);
    return !is_shut_out && ledger_take_line(sender, false);
}

bool user_tell(struct user *user, const char *format, ...)
{
    if (!user->dialogue || user->terminal.notices.length > MOST_NOTICE_BYTES)
        return false;
    if (!is_welcome(user, payer_now()))
        return false;
    struct payer *sender = payer_switch(user->payer);
    va_list arguments;
    va_start(arguments, format);
    add_harmless_line(&user->terminal.notices, format, arguments);
    va_end(arguments);
    payer_switch(sender);
    crew_schedule(user);
    return true;
}

void user_admit_notices(struct user *user)
{
    struct buffer *notices = &user->terminal.notices;
    if (notices->length > 0)
        user_write(user, buffer_text(notices), notices->length);
    buffer_free(notices);
}

struct buffer user_take_output(struct user *user)
{
    struct buffer taken = user->terminal.outbox;
    user->terminal.outbox = (struct buffer){0};
    user->terminal.seen_on_screen = 0;
    onlookers_see_on_screen(user, buffer_text(&taken), taken.length);
    return taken;
}

void user_return_output(struct user *user, struct buffer *text)
{
    user->terminal.seen_on_screen += text->length;
    buffer_add(text, user->terminal.outbox.data, user->terminal.outbox.length);
    buffer_free(&user->terminal.outbox);
    user->terminal.outbox = *text;
    *text = (struct buffer){0};
}

void user_forget_terminal(struct user *user)
{
    screen_leave(&user->terminal.screen);
    onlooker_forget_terminal(user);
    buffer_free(&user->terminal.notices);
}

void user_free_output(struct user *user)
{
    buffer_free(&user->terminal.outbox);
    buffer_free(&user->terminal.unshown);
    if (user->terminal.debug_client)
        debugger_of(user)->client->destroy(user);
    remote_free(user);
    onlookers_free(user);
    screen_free(&user->terminal.screen);
    buffer_free(&user->terminal.log_lines);
    buffer_free(&user->terminal.notices);
}
