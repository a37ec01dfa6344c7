/* How a session begins and ends, and how it comes by a coupling. */
#include <string.h>

#include "server/site/directory.h"
#include "server/spy/dap/private.h"
#include "server/spy/gdb/gdb.h"
#include "server/spy/marks.h"
#include "server/spy/operations.h"

bool job_initialize(struct dap *dap, struct job *job)
{
    int from_one = true;

    if (!job_unpack(job, job->arguments, "{s?b}", "linesStartAt1", &from_one))
        return false;
    dap->first_line = from_one;
    job->body = dap_capabilities();
    return true;
}

/* The coupling. */

/* The ESPION carries on with a GO that the session gave, once it has been sent an empty line. */
static void hand_over(struct coupling *coupling)
{
    if (operation_under_way(coupling) || coupling_at_rest(coupling))
        return;
    if (console_read(coupling->espion) != CONSOLE_NOT_READING && !coupling->draft)
        console_enter(coupling->espion, "");
    else
        coupling_interrupt(coupling);
}

static void let_go(struct dap *dap)
{
    if (dap->attached)
        session_drop_job(dap, "the machine is no longer under SPY");
    points_let_go(dap);
    symbols_release(dap->symbols);
    dap->symbols = NULL;
    dap->coupling->passes_present = false;
    dap->coupling = NULL;
    dap->drives = dap->set_up = dap->own_move = dap->unseen_move = false;
    dap->hearing = HEARING_EVENTS;
    dap->frame_count = 0;
    dap->told = (struct told){.initialized = dap->told.initialized, .input = dap->told.input};
}

void attach_let_go(struct dap *dap)
{
    struct coupling *coupling = dap->coupling;
    bool drove = dap->drives;

    if (!coupling)
        return;
    let_go(dap);
    if (drove)
        hand_over(coupling);
}

void dap_forget(struct coupling *coupling)
{
    struct dap *dap = coupling->espion->user->terminal.debug_client;

    if (dap && dap->coupling == coupling) {
        let_go(dap);
        dap->made_coupling = false;
    }
}

void attach_follow(struct dap *dap)
{
    struct coupling *top = dap->attached && dap->user->top ? dap->user->top->coupling : NULL;

    if (top == dap->coupling)
        return;
    attach_let_go(dap);
    dap->coupling = top;
    dap->told.coupling = dap->told.terminated = false;
    if (top) {
        dap->told.moves = top->moves;
        dap->told.alterations = top->alterations;
        dap->told.stops = top->stops.revision - 1;
    }
}

bool attach_needs_setting_up(const struct dap *dap)
{
    return dap->coupling && !gdb_drives(dap->coupling) &&
           (!dap->set_up || dap->symbols != dap->coupling->objet->symbols);
}

void attach_set_up(struct dap *dap)
{
    struct coupling *coupling = dap->coupling;
    struct vm *objet = coupling->objet;

    if (coupling->extension->find_symbols)
        coupling->extension->find_symbols(objet);
    if (!dap->set_up) {
        if (dap->records && !objet->history && !objet->objet)
            ask_briefly(dap, "RECORD ON");
        marks_start(coupling);
        json_decref(filters_apply(dap));
    } else {
        coupling->alterations++;
    }
    dap->set_up = true;
    symbols_release(dap->symbols);
    dap->symbols = symbols_retain(objet->symbols);
    points_set_again(dap);
}

/* Beginning. */

static bool take_choices(struct dap *dap, struct job *job)
{
    int records = true;
    json_t *sources = NULL;
    json_t *path;
    size_t index;

    if (dap->attached)
        return job_fail(job, "this session has a machine already: disconnect first");
    if (!job_unpack(job, job->arguments, "{s?b s?o}", "record", &records, "sources", &sources))
        return false;
    if (sources && !json_is_array(sources))
        return job_fail(job, "sources is to be a list of paths");
    dap->records = records;
    json_array_foreach (sources, index, path)
        if (json_is_string(path))
            source_remember(dap, json_string_value(path));
    return true;
}

static bool take_commands(struct dap *dap, struct job *job)
{
    json_t *commands = json_object_get(job->arguments, "commands");
    json_t *command;
    size_t index;

    buffer_truncate(&dap->commands, 0);
    if (commands && !json_is_array(commands))
        return job_fail(job, "commands is to be a list of lines");
    json_array_foreach (commands, index, command) {
        const char *line;
        if (!job_unpack(job, command, "s", &line) || !job_check_line(job, line))
            return false;
        buffer_add(&dap->commands, line, strlen(line) + 1);
    }
    return true;
}

static bool finish_coupling(struct dap *dap, struct job *job)
{
    const struct coupling *top = dap->user->top->coupling;
    const char *name = json_string_value(json_object_get(job->arguments, "spy"));

    if (!top || (name && strcasecmp(top->objet->user->name, name) != 0))
        return job_fail_as_heard(dap, job);
    dap->attached = dap->made_coupling = true;
    dap->filters = json_array(); /* SPY begins by stopping at every interruption */
    return true;
}

bool job_attach(struct dap *dap, struct job *job)
{
    const struct coupling *top = dap->user->top->coupling;
    const char *other = NULL;
    char name[NAME_CAPACITY] = "";
    int follows = false;

    if (!take_choices(dap, job) ||
        !job_unpack(job, job->arguments, "{s?b s?s}", "follow", &follows, "spy", &other))
        return false;
    if (other && !name_take(other, name))
        return job_fail(job, "spy is to be a user's name, of 1 to 8 characters");
    if (!take_commands(dap, job))
        return false;
    dap->follows = follows;
    dap->stops_on_entry = dap->stops_at_end = true;
    dap->attached = other ? top && strcmp(top->objet->user->name, name) == 0 : follows || top;
    if (!dap->attached) {
        buffer_printf(&dap->errands.function, "SPY%s%s", other ? " " : "", name);
        dap->hearing = HEARING_BOTH;
        job->then = finish_coupling;
    }
    return true;
}

/* `espion dap` has made the machine and its coupling, from the other arguments. */
bool job_launch(struct dap *dap, struct job *job)
{
    int on_entry = false;
    int at_end = false;
    int undebugged = false;

    if (!dap->user->cp->alone)
        return job_fail(job, "a service launches nothing: attach, and type DEBUG in LAB");
    if (!take_choices(dap, job) ||
        !job_unpack(job, job->arguments, "{s?b s?b s?b}", "stopOnEntry", &on_entry, "stopAtEnd",
                    &at_end, "noDebug", &undebugged))
        return false;
    dap->stops_on_entry = on_entry && !undebugged;
    dap->stops_at_end = at_end && !undebugged;
    dap->attached = dap->launched = true;
    dap->filters = json_array();
    return true;
}

bool job_configuration_done(struct dap *dap, struct job *job)
{
    bool goes = !dap->configured && !dap->stops_on_entry && dap->coupling &&
                coupling_at_rest(dap->coupling);

    dap->configured = true;
    buffer_add(&dap->errands.typed, dap->commands.data, dap->commands.length);
    buffer_free(&dap->commands);
    dap->told.position |= goes;
    if (goes && !ask(dap, HEARING_BOTH, "GO")) {
        dap->told.position = false;
        return job_fail_as_heard(dap, job);
    }
    dap->own_move |= goes;
    return true;
}

/* Ending. */

bool job_disconnect(struct dap *dap, struct job *job)
{
    int suspends = false;

    if (!job_unpack(job, job->arguments, "{s?b}", "suspendDebuggee", &suspends))
        return false;
    if (dap->job.request && &dap->job != job) {
        dap->errands.interrupt = true;
        session_drop_job(dap, "cancelled");
    }
    points_remove_own(dap);
    dap->errands.uncouple = dap->made_coupling && !suspends;
    dap->errands.leave = true;
    return true;
}

/* A launched machine goes with its process. Any other is not the client's to end. */
bool job_terminate(struct dap *dap, struct job *job)
{
    (void)job;
    dap->errands.interrupt = dap->launched;
    dap->terminating = true;
    return true;
}

bool job_threads(struct dap *dap, struct job *job)
{
    const struct vm *vm = dap->coupling ? dap->coupling->objet : dap->user->base;
    struct phrase name =
        phrase_of("%s, %s", vm->user->name, machine_configuration(vm->machine)->model->title);

    job_add(job, "threads", json_pack("[{si so}]", "id", DAP_THREAD, "name", dap_text(name.text)));
    return true;
}

bool job_type_line(struct dap *dap, struct job *job)
{
    const char *line = NULL;
    int attention = false;

    if (!job_unpack(job, job->arguments, "{s?s s?b}", "line", &line, "attention", &attention) ||
        !job_check_line(job, line))
        return false;
    if (!line == !attention)
        return job_fail(job, "give either line or attention");
    if (line)
        buffer_add(&dap->errands.typed, line, strlen(line) + 1);
    dap->errands.attention = attention;
    return true;
}
