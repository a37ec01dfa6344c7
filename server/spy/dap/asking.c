/* Requests of SPY that are made for the client, and where their replies go. */
#include <string.h>

#include "server/spy/dap/private.h"
#include "server/spy/panel/panel.h"

static struct dap *session_of(const struct coupling *coupling)
{
    struct dap *dap = coupling->espion->user->terminal.debug_client;

    return dap && dap->coupling == coupling ? dap : NULL;
}

static void keep_heard(struct dap *dap, const char *line)
{
    if (dap->heard.length <= CAPTURE_LIMIT)
        buffer_add_text(&dap->heard, line);
    else if (dap->hearing == HEARING_BOTH) { /* a long reply goes on as output */
        dap_output(dap, "console", buffer_text(&dap->heard), dap->heard.length);
        buffer_truncate(&dap->heard, 0);
        buffer_add_text(&dap->heard, line);
    }
}

bool dap_hear(struct coupling *coupling, const char *line, bool is_position)
{
    struct dap *dap = session_of(coupling);

    if (!dap)
        return false;
    if (dap->hearing != HEARING_EVENTS)
        keep_heard(dap, line);
    else if (!is_position || !dap->own_move)
        dap_output(dap, "console", line, strlen(line));
    dap->has_heard_line = dap->hearing != HEARING_ALONE && !coupling->capture;
    return dap->hearing == HEARING_ALONE;
}

struct aside aside_begin(struct dap *dap)
{
    struct coupling *coupling = dap->coupling;
    struct aside aside = {coupling->outcome, dap->hearing};

    coupling->outcome = OUTCOME_DONE;
    coupling->aside = coupling->for_client = true;
    dap->hearing = HEARING_ALONE;
    buffer_truncate(&dap->heard, 0);
    return aside;
}

bool aside_end(struct dap *dap, struct aside aside)
{
    struct coupling *coupling = dap->coupling;
    bool done = coupling->outcome == OUTCOME_DONE;

    coupling->outcome = aside.outcome;
    coupling->aside = coupling->for_client = false;
    dap->hearing = aside.hearing;
    return done;
}

void ask_echo(struct dap *dap, const char *line)
{
    enum hearing hearing = dap->hearing;
    size_t heard = dap->heard.length;

    dap->hearing = HEARING_BOTH;
    spy_say(dap->coupling, "_%s", line);
    if (heard < dap->heard.length)
        buffer_truncate(&dap->heard, heard);
    dap->hearing = hearing;
    panel_note_request(dap->coupling);
}

bool ask_briefly(struct dap *dap, const char *format, ...)
{
    struct buffer line = {0};
    va_list arguments;

    va_start(arguments, format);
    buffer_vprintf(&line, format, arguments);
    va_end(arguments);
    struct aside aside = aside_begin(dap);
    if (request_separator(dap->coupling, buffer_text(&line))) {
        spy_refuse(dap->coupling, "A SEMICOLON WOULD START ANOTHER REQUEST: LEAVE IT OUT");
    } else {
        dap->hearing = HEARING_BOTH;
        ask_echo(dap, buffer_text(&line));
        request_try(dap->coupling, buffer_text(&line));
    }
    buffer_free(&line);
    return aside_end(dap, aside);
}

bool ask(struct dap *dap, enum hearing hearing, const char *line)
{
    struct coupling *coupling = dap->coupling;

    buffer_truncate(&dap->heard, 0);
    dap->hearing = hearing;
    if (hearing != HEARING_ALONE)
        ask_echo(dap, line);
    panel_note_request(coupling);
    coupling->outcome = OUTCOME_DONE;
    coupling->for_client = true;
    if (!request_try(coupling, line))
        request_refuse_unknown(coupling, line);
    coupling->for_client = false;
    dap->drives = true;
    dap->waits = false;
    return coupling->outcome == OUTCOME_DONE;
}
