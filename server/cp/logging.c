/* The operator's log, and the limit on how many lines one user may cause in it. */
#include <inttypes.h>

#include "emu/base/phrase.h"
#include "server/cp/cp.h"
#include "server/cp/user_private.h"
#include "server/host/log.h"

static void add_time(struct buffer *out, time_t when, const char *format)
{
    char text[32];
    struct tm local;
    strftime(text, sizeof text, format, localtime_r(&when, &local));
    buffer_add_text(out, text);
}

void cp_add_time(struct buffer *out, time_t when)
{
    add_time(out, when, "%H.%M.%S ON %m/%d/%y");
}

bool cp_has_operator(const struct cp *cp)
{
    struct user_private *each;
    LIST_FOREACH (each, &cp->operators, in_operators)
        if (each->user.dialogue)
            return true;
    return false;
}

static void write_line(struct cp *cp, const char *text, bool unprivileged)
{
    struct buffer line = {0};
    struct buffer when = {0};
    text_add_harmless(&line, text);
    log_add(cp->log, buffer_text(&line));
    add_time(&when, time(NULL), "%H.%M.%S");
    struct payer *former = payer_switch(NULL); /* the line has been counted */
    struct user_private *listener;
    LIST_FOREACH (listener, &cp->operators, in_operators)
        if (listener->hears_log && (!unprivileged || user_takes_messages(&listener->user)))
            user_tell(&listener->user, "%s %s", buffer_text(&when), buffer_text(&line));
    payer_switch(former);
    buffer_free(&when);
    buffer_free(&line);
}

static void own_up_to_omissions(struct cp *cp, struct payer *payer)
{
    uint64_t omitted = ledger_take_omitted(payer);
    if (omitted == 0)
        return;
    struct phrase text =
        phrase_of("%" PRIu64 " LINES OF %s WERE LEFT OUT", omitted, ledger_name(payer));
    write_line(cp, text.text, true);
}

void cp_report_omissions(struct cp *cp)
{
    cp->omitted_at = 0;
    for (struct payer *payer = NULL; (payer = ledger_next(cp->ledger, payer));)
        own_up_to_omissions(cp, payer);
}

static void log_for(struct cp *cp, struct payer *payer, bool vital, const char *format,
                    va_list arguments)
{
    if (!ledger_take_line(payer, vital)) {
        ledger_omit_line(payer);
        cp->omitted_at = cp->omitted_at ? cp->omitted_at : host_now();
        return;
    }
    if (vital)
        own_up_to_omissions(cp, payer);
    struct buffer text = {0};
    buffer_vprintf(&text, format, arguments);
    write_line(cp, buffer_text(&text), payer && ledger_standing(payer) == STANDING_USUAL);
    buffer_free(&text);
}

void cp_log(struct cp *cp, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_for(cp, payer_now(), false, format, arguments);
    va_end(arguments);
}

void cp_log_vital(struct user *user, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    log_for(user->cp, user->payer, true, format, arguments);
    va_end(arguments);
}
