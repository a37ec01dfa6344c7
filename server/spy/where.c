#include "server/spy/where.h"

#include "server/spy/form.h"
#include "server/spy/past.h"
#include "server/spy/run.h"

/* Finding it. */

void where_now(const struct coupling *coupling, struct call_chain *chain)
{
    const struct machine *machine = coupling->objet->machine;
    struct history *history = coupling->objet->history;
    const struct call_tracker *tracker = past_tracker_if_any(coupling);
    bool interrupted = coupling->halt == HALT_PROBE && coupling->hit.kind == PROBE_INTERRUPTION &&
                       coupling->hit.instruction == machine_status(machine).address;

    if (history && tracker && call_tracker_chain(tracker, history, chain) &&
        (chain->seen_open > 0 || !interrupted))
        return;
    chain->count = 0;
    if (interrupted)
        chain->calls[chain->count++] = call_of_interruption(machine, &coupling->hit);
    calls_complete(machine, chain);
}

static enum progress step_study(struct coupling *coupling, void *context, struct slice *slice)
{
    enum history_progress progress = past_travel(coupling, slice);

    (void)context;
    if (progress == HISTORY_ARRIVED)
        call_tracker_arrived(past_tracker(coupling));
    return progress == HISTORY_TRAVELLING ? PROGRESS_MORE : PROGRESS_DONE;
}

bool where_study(struct coupling *coupling, uint64_t reach)
{
    static const struct activity_type type = {.step = step_study, .release = past_release_journey};
    struct history *history = coupling->objet->history;

    if (!history)
        return false;
    coupling_freeze(coupling);
    if (!call_tracker_study(past_tracker(coupling), history, reach))
        return false;
    if (activity_start(coupling, &type, 0))
        return true;
    history_cancel(history);
    return false;
}

/* Wording it. */

static void add_place(const struct coupling *coupling, uint64_t address, bool virtual,
                      struct buffer *line)
{
    struct buffer name = {0};

    buffer_add_text(line, place_text(coupling, address, virtual).text);
    if (place_add_name(coupling, place_of(address, virtual), &name))
        buffer_printf(line, " (%s)", buffer_text(&name));
    buffer_free(&name);
}

/* By its symbol; or by its address, and the name that it carries in its code. */
static void add_routine(const struct coupling *coupling, const struct open_call *call,
                        struct buffer *line)
{
    const struct machine *machine = coupling->objet->machine;
    const struct linkage *linkage = machine_architecture(machine)->linkage;
    uint8_t name[LONGEST_IDENTIFIER];

    if (place_add_name(coupling, place_of(call->entry, call->virtual), line))
        return;
    buffer_add_text(line, place_text(coupling, call->entry, call->virtual).text);
    size_t length =
        linkage && linkage->identifier ? linkage->identifier(machine, call->entry, name) : 0;
    if (length > 0) {
        buffer_add_text(line, " '");
        form_show_beside(coupling, name, length, line);
        buffer_add_byte(line, '\'');
    }
}

static void add_interruption(const struct coupling *coupling, const struct open_call *call,
                             struct buffer *line)
{
    buffer_printf(line, "INTERRUPT %s %s AT ", condition_name(coupling, call->interruption),
                  code_text(coupling, call->interruption, call->code).text);
    add_place(coupling, call->site, call->virtual, line);
    buffer_add_text(line, call->from_wait ? ", IN THE WAIT STATE" : "");
}

static const char *area_name(const struct coupling *coupling)
{
    return machine_architecture(coupling->objet->machine)->linkage->area_name;
}

void where_add_call(const struct coupling *coupling, const struct open_call *call,
                    struct buffer *line)
{
    bool has_site = call->site != call->resume;

    if (call->interrupted) {
        add_interruption(coupling, call, line);
    } else {
        if (call->entry != 0) {
            add_routine(coupling, call, line);
            buffer_add_byte(line, ' ');
        }
        buffer_add_text(line, call->evidence == EVIDENCE_REGISTER ? "PROBABLY " : "");
        buffer_add_text(line, has_site ? "CALLED FROM " : "RETURNS TO ");
        add_place(coupling, call->site, call->virtual, line);
    }
    if (has_site && !call->interrupted)
        buffer_printf(line, ", RETURN %s", place_text(coupling, call->resume, call->virtual).text);
    if (call->area != 0)
        buffer_printf(line, ", %s %s", area_name(coupling),
                      place_text(coupling, call->area, call->virtual).text);
}

void where_add_end(const struct coupling *coupling, const struct call_chain *chain,
                   struct buffer *line)
{
    struct phrase area = place_text(coupling, chain->end_area, chain->virtual);

    if (chain->end == CHAIN_LOOPS)
        buffer_printf(line, "THE CHAIN LOOPS: IT LEADS BACK TO THE %s AT %s", area_name(coupling),
                      area.text);
    else if (chain->end == CHAIN_STRAYS)
        buffer_printf(line, "THE CHAIN LEAVES STORAGE: THE %s AT %s IS %s", area_name(coupling),
                      area.text,
                      chain->virtual ? "IN NO PAGE THAT IS PRESENT" : "OUTSIDE THE OBJET");
    else if (chain->end == CHAIN_TOO_LONG)
        buffer_printf(line, "THE CHAIN GOES ON: ONLY THE LATEST %d CALLS ARE SHOWN", MOST_CALLS);
}

static void say_call(struct coupling *coupling, const struct open_call *call)
{
    const struct source_line *source =
        place_statement(coupling, place_of(call->site, call->virtual));
    struct buffer line = {0};

    where_add_call(coupling, call, &line);
    if (source) {
        buffer_add_text(&line, "  \t");
        source_add(source, &line);
    }
    spy_say(coupling, "%s", buffer_text(&line));
    buffer_free(&line);
}

static void say_chain(struct coupling *coupling, const struct call_chain *chain)
{
    struct buffer end = {0};

    report_position(coupling, "NOW");
    for (size_t i = 0; i < chain->count; i++)
        say_call(coupling, &chain->calls[i]);
    where_add_end(coupling, chain, &end);
    if (end.length > 0)
        spy_say(coupling, "%s", buffer_text(&end));
    else if (chain->count == 0)
        spy_say(coupling, "NO CALLER IS KNOWN%s",
                coupling->objet->history ? "" : ": WITH RECORD ON, EVERY LATER CALL WILL BE");
    if (chain->reviewed > 0 && chain->end != CHAIN_TOO_LONG)
        spy_say(coupling,
                "(THE LATEST %" PRIu64 " INSTRUCTIONS WERE STUDIED: WHERE ALL GOES FURTHER BACK)",
                chain->reviewed);
    buffer_free(&end);
}

/* The requests. Each waits beneath the study. */

static enum progress step_where(struct coupling *coupling, void *context, struct slice *slice)
{
    (void)slice;
    where_now(coupling, context);
    say_chain(coupling, context);
    return PROGRESS_DONE;
}

void request_where(struct request *request)
{
    static const struct activity_type type = {.step = step_where};
    bool all = request_accept(request, "ALL");

    if (request_ended(request) &&
        activity_start(request->coupling, &type, sizeof(struct call_chain)))
        where_study(request->coupling, all ? MACHINE_NEVER : WHERE_REACH);
}

static enum progress step_out(struct coupling *coupling, void *context, struct slice *slice)
{
    struct call_chain *chain = context;

    (void)slice;
    where_now(coupling, chain);
    if (chain->count > 0 && chain->calls[0].from_wait)
        spy_refuse(coupling,
                   "THIS INTERRUPTION ENDED A WAIT, SO THERE IS NOTHING TO RETURN TO: USE GO");
    else if (chain->count > 0)
        run_step_out(coupling, chain);
    else
        spy_refuse(coupling,
                   "NO CALLER IS KNOWN: SET A BREAK WHERE THIS ROUTINE RETURNS TO, AND GO");
    return PROGRESS_DONE;
}

void where_step_out(struct coupling *coupling)
{
    static const struct activity_type type = {.step = step_out};

    if (activity_start(coupling, &type, sizeof(struct call_chain)))
        where_study(coupling, WHERE_REACH);
}
