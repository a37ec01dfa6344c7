/* The requests that move the OBJET, or stop it. */
#include <string.h>

#include "server/spy/dap/private.h"
#include "server/spy/run.h"

/* A step that has ended on a breakpoint has shown it, and the next move is to leave it. */
static void pass_stops_here(struct coupling *coupling)
{
    struct stops *stops = &coupling->stops;
    const struct machine *machine = coupling->objet->machine;

    if (stops->passed_at.cycles != machine_cycles(machine) ||
        stops->passed_at.address != machine_status(machine).address) {
        stops_pass(coupling, PROBE_ADDRESS);
        for (size_t i = 0; i < stops->count; i++)
            stops->items[i].passed &= !stops->items[i].log && !stops->items[i].macro;
        return;
    }
    for (size_t i = 0; i < stops->count; i++) /* one may have been set here since */
        stops->items[i].passed |= stops->items[i].probe.kind == PROBE_ADDRESS &&
                                  !stops->items[i].log && !stops->items[i].macro;
}

bool moving_start(struct dap *dap, struct job *job, const char *line, bool unseen)
{
    if (dap->user->stopped && !dap->user->call)
        user_resume(dap->user);
    pass_stops_here(dap->coupling);
    dap->own_move = true;
    if (!ask(dap, unseen ? HEARING_ALONE : HEARING_BOTH, line)) {
        dap->own_move = false;
        return job_fail_as_heard(dap, job);
    }
    dap->unseen_move = unseen;
    dap->coupling->passes_present = true;
    dap->told.running = true; /* it may yet be refused, and the client awaits a stop even then */
    return true;
}

static bool step(struct dap *dap, struct job *job, const char *by_line, const char *by_instruction)
{
    const char *granularity = "";

    return job_unpack(job, job->arguments, "{s?s}", "granularity", &granularity) &&
           moving_start(dap, job,
                        strcmp(granularity, "instruction") == 0 ? by_instruction : by_line, false);
}

bool job_continue(struct dap *dap, struct job *job)
{
    job_add(job, "allThreadsContinued", json_true());
    return moving_start(dap, job, "GO", false);
}

bool job_next(struct dap *dap, struct job *job)
{
    return step(dap, job, "STEP OVER LINE", "STEP OVER");
}

bool job_step_in(struct dap *dap, struct job *job)
{
    return step(dap, job, "STEP LINE", "STEP");
}

/* SPY must study the history before it knows whether there is a caller. */
static bool finish_step_out(struct dap *dap, struct job *job)
{
    if (dap->coupling->moves != job->moves)
        return true;
    dap->own_move = dap->told.running = false;
    return job_fail_as_heard(dap, job);
}

bool job_step_out(struct dap *dap, struct job *job)
{
    job->then = finish_step_out;
    job->ends_at_move = true;
    return moving_start(dap, job, "STEP OUT", false);
}

bool job_step_back(struct dap *dap, struct job *job)
{
    return step(dap, job, "BACK LINE", "BACK 1");
}

bool job_reverse_continue(struct dap *dap, struct job *job)
{
    return moving_start(dap, job, "BACK", false);
}

bool job_pause(struct dap *dap, struct job *job)
{
    if (!dap->coupling)
        return job_fail(job, "the machine is not under SPY: type SPY, or DEBUG in LAB");
    dap->told.running = true; /* the client awaits a stop, even if nothing has moved */
    if (coupling_at_rest(dap->coupling))
        return true;
    if (job != &dap->job)
        session_drop_job(dap, "cancelled");
    dap->errands.interrupt = true;
    return true;
}

bool job_cancel(struct dap *dap, struct job *job)
{
    json_int_t seq = -1;

    if (!job_unpack(job, job->arguments, "{s?I}", "requestId", &seq))
        return false;
    for (size_t i = 0; i < dap->peeked; i++)
        dap->queue[i].cancelled |= dap->queue[i].seq == seq;
    if (job != &dap->job && dap->attached && dap->job.request &&
        json_integer_value(json_object_get(dap->job.request, "seq")) == seq) {
        session_drop_job(dap, "cancelled");
        dap->errands.interrupt = true;
    }
    return true;
}

/* A target's number is the index of its statement, plus one. */
bool job_goto_targets(struct dap *dap, struct job *job)
{
    json_t *source;
    json_int_t line;
    size_t count;
    bool known;

    if (!job_unpack(job, job->arguments, "{so sI}", "source", &source, "line", &line))
        return false;
    const char *name = source_named(dap, job, source);
    if (!name)
        return false;
    const struct source_line *statement = source_statement(dap, name, line, &known);
    const struct source_line *lines = symbols_lines(dap->coupling->objet->symbols, &count);
    job_add(job, "targets",
            !statement ? json_array()
                       : json_pack("[{sI so sI}]", "id", (json_int_t)(statement - lines) + 1,
                                   "label", dap_text(statement->text), "line",
                                   (json_int_t)statement->number - 1 + dap->first_line));
    return true;
}

bool job_goto(struct dap *dap, struct job *job)
{
    struct coupling *coupling = dap->coupling;
    struct machine *machine = coupling->objet->machine;
    json_int_t target;
    size_t count;
    const struct source_line *lines = symbols_lines(coupling->objet->symbols, &count);

    if (!job_unpack(job, job->arguments, "{sI}", "targetId", &target))
        return false;
    if (target < 1 || (uint64_t)target > count || !lines[target - 1].executable)
        return job_fail(job, "there is no such target: ask gotoTargets again");
    struct place place = place_of_program(machine, lines[target - 1].address);
    struct aside aside = aside_begin(dap);
    dap->hearing = HEARING_BOTH;
    if (coupling_may_alter(coupling, "GO %s", place_written(machine, place).text) &&
        !machine_jump(machine, place.address))
        spy_refuse(coupling, "THE OBJET CANNOT RUN AT %s", place_written(machine, place).text);
    if (!aside_end(dap, aside))
        return job_fail_as_heard(dap, job);
    coupling->halt = HALT_COUNT;
    coupling->ending.noted = false;
    coupling_note_move(coupling, MOVE_SEEK);
    dap->own_move = true;
    report_position(coupling, "MOVED, AND STOPPED");
    return true;
}
