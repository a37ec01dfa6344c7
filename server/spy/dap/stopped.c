/* Why the OBJET stands where it does, in the client's terms. */
#include <string.h>

#include "emu/history/history.h"
#include "server/spy/dap/private.h"
#include "server/spy/marks.h"
#include "server/spy/past.h"
#include "server/spy/run.h"

struct cause {
    const char *reason;
    struct buffer description;
    bool ends_program;
};

static void find_ending(const struct coupling *coupling, struct cause *cause)
{
    const struct noted_ending *ending = &coupling->ending;

    cause->reason = ending->failed ? "exception" : "end";
    cause->ends_program = !ending->failed;
    buffer_add_text(&cause->description, ending->failed ? ending->cause.text : "PROGRAM ENDED");
    if (!ending->failed && ending->return_code)
        buffer_printf(&cause->description, ", RETURN CODE %d", ending->return_code);
}

static const char *reason_of_address(const struct dap *dap)
{
    for (size_t i = 0; i < dap->point_count; i++) {
        const struct point *point = &dap->points[i];
        if (point->serial == dap->coupling->stops.met && point->kind == POINT_FUNCTION)
            return "function breakpoint";
        if (point->serial == dap->coupling->stops.met && point->kind == POINT_INSTRUCTION)
            return "instruction breakpoint";
    }
    return "breakpoint";
}

static void find_hit(const struct dap *dap, struct cause *cause)
{
    const struct coupling *coupling = dap->coupling;
    const struct probe_hit *hit = &coupling->hit;
    const struct stop *stop = stops_with_serial(coupling, coupling->stops.met);
    struct buffer *description = &cause->description;

    if (hit->kind == PROBE_INTERRUPTION) {
        cause->reason = "exception";
        buffer_printf(description, "INTERRUPT %s %s", condition_name(coupling, hit->interruption),
                      code_text(coupling, hit->interruption, hit->code).text);
        if (hit->instruction == machine_status(coupling->objet->machine).address)
            report_add_cause(coupling, hit, description);
        char *tab = strchr(buffer_text(description), '\t');
        buffer_truncate(description,
                        tab ? (size_t)(tab - buffer_text(description)) : description->length);
    } else if (hit->kind == PROBE_PRIVILEGED) {
        cause->reason = "exception";
        buffer_add_text(description, "PRIVILEGED OPERATION");
    } else {
        cause->reason = hit->kind == PROBE_REFERENCE ? "data breakpoint" : reason_of_address(dap);
        if (stop)
            stop_describe(coupling, stop, description);
        else
            buffer_add_text(description, "BREAKPOINT");
    }
}

static void find_arrival(const struct dap *dap, struct cause *cause)
{
    const struct coupling *coupling = dap->coupling;
    const struct vm *objet = coupling->objet;
    bool fresh = !dap->told.position && coupling->moves == 0;

    cause->reason = fresh || coupling->move == MOVE_LOAD ? "entry"
                    : coupling->move == MOVE_SEEK        ? "goto"
                                                         : "step";
    if (vm_in_past(objet) &&
        history_extent(objet->history).first == machine_instructions(objet->machine))
        buffer_add_text(&cause->description, past_edge_name(coupling));
    else if (dap->was_in_past && !vm_in_past(objet) && !coupling->passes_present)
        buffer_add_text(&cause->description, "PRESENT REACHED");
}

static struct cause find_cause(const struct dap *dap)
{
    const struct coupling *coupling = dap->coupling;
    struct cause cause = {0};

    if (coupling->halt == HALT_ATTENTION) {
        cause.reason = "pause";
    } else if (coupling_at_ending(coupling)) {
        find_ending(coupling, &cause);
    } else if (coupling->halt == HALT_PROBE) {
        find_hit(dap, &cause);
    } else if (coupling->halt == HALT_DISABLED_WAIT) {
        cause.reason = "end";
        buffer_printf(&cause.description, "DISABLED WAIT, %s",
                      status_now(coupling->objet->machine).text);
    } else if (coupling->halt == HALT_FAULT) {
        cause.reason = "exception";
        buffer_add_text(&cause.description, "THE MACHINE CANNOT GO ON: THE CONSOLE SAYS WHY");
    } else {
        find_arrival(dap, &cause);
    }
    return cause;
}

static void add_hit_points(const struct dap *dap, json_t *body)
{
    const struct coupling *coupling = dap->coupling;
    json_t *ids = json_array();

    for (size_t i = 0; coupling->halt == HALT_PROBE && i < dap->point_count; i++)
        if (dap->points[i].serial != 0 && dap->points[i].serial == coupling->stops.met)
            json_array_append_new(ids, json_integer(dap->points[i].id));
    if (json_array_size(ids) > 0)
        json_object_set(body, "hitBreakpointIds", ids);
    json_decref(ids);
}

static void tell_exit(struct dap *dap)
{
    dap_tell(dap, "exited", json_pack("{si}", "exitCode", dap->coupling->ending.return_code));
    dap_tell(dap, "terminated", NULL);
    dap->told.terminated = true;
}

void stopped_tell(struct dap *dap)
{
    struct coupling *coupling = dap->coupling;
    struct cause cause = find_cause(dap);
    const char *description = buffer_text(&cause.description);
    json_t *body = json_pack("{ss si sb}", "reason", cause.reason, "threadId", DAP_THREAD,
                             "allThreadsStopped", true);

    dap->frame_count = 0;
    if (*description)
        json_object_set_new(body, "description", dap_text(description));
    if (strcmp(cause.reason, "exception") == 0)
        json_object_set_new(body, "text", dap_text(description));
    add_hit_points(dap, body);
    timeline_add_extent(coupling, body);
    if (coupling->halt != HALT_COUNT && coupling->move == MOVE_RUN &&
        coupling->moves != dap->told.moves)
        marks_add(coupling, MARK_STOP, *description ? description : "ATTN");
    if (cause.ends_program && !dap->stops_at_end) {
        json_decref(body);
        tell_exit(dap);
    } else {
        dap_tell(dap, "stopped", body);
    }
    buffer_free(&cause.description);
}

bool job_exception_info(struct dap *dap, struct job *job)
{
    struct cause cause = find_cause(dap);
    const char *description = buffer_text(&cause.description);
    const char *gap = strstr(description, "   ");
    bool is_exception = strcmp(cause.reason, "exception") == 0;

    if (is_exception) {
        int length = (int)(gap ? (size_t)(gap - description) : cause.description.length);
        job_add(job, "exceptionId", dap_text(phrase_of("%.*s", length, description).text));
        job_add(job, "description", dap_text(gap ? gap + strspn(gap, " ") : description));
        job_add(job, "breakMode",
                json_string(coupling_at_ending(dap->coupling) ? "unhandled" : "always"));
    }
    buffer_free(&cause.description);
    return is_exception || job_fail(job, "the machine has not stopped for an exception");
}
