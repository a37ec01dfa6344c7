#include "server/cp/terminal/page.h"

#include <string.h>

#include "emu/base/memory.h"
#include "emu/base/reader.h"
#include "server/cp/logon.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/terminal/login.h"
#include "server/cp/ticket.h"
#include "server/cp/user.h"
#include "server/site/site.h"
#include "term/text.h"

enum {
    MOST_GUEST_NAMES = 16,
};

static void PRINTF_LIKE(2) tell(struct dialogue *dialogue, const char *format, ...)
{
    if (!dialogue->is_page)
        return;
    struct buffer message = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&message, format, arguments);
    va_end(arguments);
    channel_send(dialogue, CHANNEL_PAGE, message.data, message.length);
    buffer_free(&message);
}

/* A ticket is as good as a password, and travels only where one may. */
void page_tell_user(struct dialogue *dialogue)
{
    struct user *user = dialogue->user;
    if (!dialogue->is_page)
        return;
    bool may_return = !dialogue->port->refuses_passwords || user_is_guest(user);
    tell(dialogue, "USER %s %s", user->name, may_return ? ticket_issue(user) : "");
}

void page_tell_nobody(struct dialogue *dialogue)
{
    tell(dialogue, "NOBODY");
}

void page_tell_said(struct dialogue *dialogue, const char *line)
{
    tell(dialogue, "SAID %s", line);
}

static void tell_guests(struct dialogue *dialogue)
{
    struct buffer names = {0};
    struct directory *directory = site_directory(dialogue->cp->site);
    const struct directory_entry *entry;
    for (size_t i = 0, told = 0; told < MOST_GUEST_NAMES && (entry = directory_at(directory, i));
         i++) {
        if (entry->guests) {
            buffer_printf(&names, " %s", entry->name);
            told++;
        }
    }
    directory_release(directory);
    tell(dialogue, "GUESTS%s", buffer_text(&names));
    buffer_free(&names);
}

static void tell_banner(struct dialogue *dialogue)
{
    struct buffer banner = {0};
    site_banner(dialogue->cp->site, &banner);
    tell(dialogue, "BANNER %s", buffer_text(&banner));
    buffer_free(&banner);
}

static void take_hello(struct dialogue *dialogue, const char *operands)
{
    (void)operands;
    if (dialogue->is_page)
        return;
    dialogue->is_page = true;
    const struct codepage *codepage = &dialogue->cp->codepage;
    struct buffer table = {0};
    for (size_t code = 0; code < sizeof codepage->to_latin1; code++)
        buffer_printf(&table, "%02X", codepage->to_latin1[code]);
    tell(dialogue, "CODE %s", buffer_text(&table));
    buffer_free(&table);
    tell_guests(dialogue);
    tell_banner(dialogue);
    if (dialogue->user)
        page_tell_user(dialogue);
    tell(dialogue, "READY");
}

/* Drops a login that was begun at the terminal. False if the line is in other use. */
static bool clear_the_way(struct dialogue *dialogue)
{
    if (dialogue->user || dialogue->diversion || dialogue->cp->alone) {
        tell(dialogue, "BUSY ? this terminal is in use; log out or hang up first");
        return false;
    }
    typed_clear(&dialogue->typed);
    login_abandon(dialogue);
    dialogue_regulate(dialogue);
    return true;
}

/* The operands of LOGIN, a newline, and the password, which is entered only if it is asked for. */
static void take_login(struct dialogue *dialogue, const char *operands)
{
    if (!clear_the_way(dialogue))
        return;
    int length = (int)strcspn(operands, "\n");
    struct buffer command = {0};
    buffer_printf(&command, "LOGIN %.*s", length, operands);
    dialogue_line(dialogue, buffer_text(&command));
    buffer_free(&command);
    if (dialogue->attempt)
        dialogue_line(dialogue, operands + length + (operands[length] == '\n'));
}

static void take_return(struct dialogue *dialogue, const char *operands)
{
    if (!clear_the_way(dialogue))
        return;
    struct words words = words_of(operands);
    const char *name = words_next(&words);
    struct user *user = name ? cp_find_user(dialogue->cp, name) : NULL;
    logon_return(dialogue, user, words_rest(&words));
    login_prompt(dialogue);
}

/* A terminal would let through no control character, no broken UTF-8 and no longer line. */
static void take_type(struct dialogue *dialogue, const char *text)
{
    struct buffer line = {0};
    struct reader reader = reader_over_text(text);
    unsigned longest = dialogue->cp->settings->line_length;
    for (unsigned count = 0; reader.left > 0 && count < longest; count++) {
        uint32_t character = reader_utf8(&reader);
        buffer_add_utf8(&line, text_showable(character) ? character : ' ');
    }
    if (reader.left > 0)
        dialogue_say(dialogue, "? line too long: the limit is %u; send less", longest);
    else
        dialogue_line(dialogue, buffer_text(&line));
    buffer_free(&line);
}

static void take_attention(struct dialogue *dialogue, const char *operands)
{
    (void)operands;
    dialogue_attention(dialogue);
}

static void take_ping(struct dialogue *dialogue, const char *operands)
{
    (void)operands;
    tell(dialogue, "PONG");
}

static void take_message(struct dialogue *dialogue, const uint8_t *bytes, size_t length)
{
    static const struct {
        const char *verb;
        void (*take)(struct dialogue *dialogue, const char *operands);
    } requests[] = {
        {"HELLO", take_hello}, {"LOGIN", take_login},    {"RETURN", take_return},
        {"TYPE", take_type},   {"ATTN", take_attention}, {"PING", take_ping},
    };
    const char *text = (const char *)bytes;
    size_t verb = strcspn(text, " ");
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        if (strlen(requests[i].verb) == verb && memcmp(requests[i].verb, text, verb) == 0) {
            requests[i].take(dialogue, text + verb + (verb < length && text[verb] == ' '));
            return;
        }
    }
    tell(dialogue, "UNKNOWN");
}

const struct channel_service page_service = {.message = take_message};
