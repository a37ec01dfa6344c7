/*
 * The worker's side of a session: it takes up requests in turn, and moves the activities that they
 * start. The ESPION's own program stands still meanwhile, mostly at its prompt.
 */
#include <string.h>

#include "emu/base/memory.h"
#include "server/spy/dap/private.h"
#include "server/spy/gdb/gdb.h"
#include "server/spy/run.h"

enum {
    MOST_UNSENT = 64 * 1024, /* past this, the crew goes home with its answers */
};

static bool only_reads(const struct coupling *coupling)
{
    const struct activity *top = activity_find(coupling, NULL);

    return !top || top->type->takes_requests;
}

bool coupling_at_rest(const struct coupling *coupling)
{
    return only_reads(coupling) && !coupling->objet_runs;
}

/* On a journey the OBJET stands at no moment, and a macro may be about to start one. */
static bool has_turn(const struct dap *dap)
{
    return !dap->coupling || only_reads(dap->coupling) || run_is_on_top(dap->coupling);
}

bool session_has_errands(const struct dap *dap)
{
    const struct errands *errands = &dap->errands;

    return errands->interrupt || errands->uncouple || errands->leave || errands->attention ||
           errands->function.length > 0 || errands->typed.length > 0;
}

/* Jobs. */

static const char *command_of(const json_t *request)
{
    const char *command = json_string_value(json_object_get(request, "command"));

    return command ? command : "";
}

static void answer(struct dap *dap, struct job *job, bool succeeded)
{
    dap_send(dap, dap_response(json_integer_value(json_object_get(job->request, "seq")),
                               command_of(job->request), job->body,
                               succeeded ? NULL : buffer_text(&job->error)));
    json_decref(job->request);
    buffer_free(&job->error);
    *job = (struct job){0};
}

static void conclude(struct dap *dap, bool succeeded)
{
    if (succeeded && dap->job.then)
        return;
    answer(dap, &dap->job, succeeded);
    if (!dap->unseen_move)
        dap->hearing = HEARING_EVENTS;
}

void session_drop_job(struct dap *dap, const char *why)
{
    if (dap->job.request)
        conclude(dap, job_fail(&dap->job, "%s", why));
}

static json_t *parse(const struct blob *message)
{
    return json_loadb((const char *)message->data, message->length, 0, NULL);
}

static struct job job_of(const struct waiting *waiting)
{
    struct job job = {.request = parse(waiting->message)};

    if (!json_is_object(job.request)) {
        json_decref(job.request);
        job.request = json_object();
    }
    dap_drop_nulls(job.request);
    if (!json_is_object(json_object_get(job.request, "arguments")))
        json_object_set_new(job.request, "arguments", json_object());
    job.arguments = json_object_get(job.request, "arguments");
    return job;
}

static bool may_run(struct dap *dap, struct job *job, const struct waiting *waiting)
{
    const struct job_type *type = waiting->type;

    if (!type && !*command_of(job->request))
        return job_fail(job, "this is no request: send a JSON object with seq and command");
    if (!type)
        return job_fail(job, "the request %.60s is not supported", command_of(job->request));
    if (waiting->cancelled)
        return job_fail(job, "cancelled");
    if (type->needs >= NEEDS_TURN && !dap->attached)
        return job_fail(job, "no machine is attached: send attach or launch first");
    if (type->needs >= NEEDS_TURN && gdb_drives(dap->coupling))
        return job_fail(job, "gdb drives this machine: detach it first");
    if (type->needs >= NEEDS_COUPLING && !dap->coupling)
        return job_fail(job, "the machine is not under SPY: type SPY, or DEBUG in LAB");
    if (type->needs >= NEEDS_REST && !coupling_at_rest(dap->coupling))
        return job_fail(job, "the machine is running: pause it first");
    return true;
}

static bool run(struct dap *dap, struct job *job, size_t index)
{
    struct waiting waiting = dap->queue[index];

    dap->queue_count--;
    dap->peeked--;
    memmove(&dap->queue[index], &dap->queue[index + 1],
            (dap->queue_count - index) * sizeof *dap->queue);
    dap->queue_bytes -= waiting.message->length;
    *job = job_of(&waiting);
    job->moves = dap->coupling ? dap->coupling->moves : 0;
    blob_release(waiting.message);
    return may_run(dap, job, &waiting) && waiting.type->run(dap, job);
}

/* The queue. */

static void peek(struct dap *dap)
{
    struct waiting *waiting = &dap->queue[dap->peeked++];
    json_t *request = parse(waiting->message);

    waiting->type = job_type_named(command_of(request));
    waiting->seq = json_integer_value(json_object_get(request, "seq"));
    json_decref(request);
    for (struct waiting *earlier = dap->queue;
         waiting->type && waiting->type->run == job_seek && earlier < waiting; earlier++)
        earlier->cancelled |= earlier->type == waiting->type;
}

static bool head_may_start(const struct dap *dap)
{
    const struct job_type *type = dap->queue[0].type;

    return !dap->job.request && (!type || type->needs == NEEDS_NOTHING || has_turn(dap));
}

/* The index of a request that need not wait, or the length of the queue. */
static size_t find_overtaker(const struct dap *dap)
{
    size_t index = 0;

    while (index < dap->peeked && !(dap->queue[index].type && dap->queue[index].type->overtakes))
        index++;
    return index;
}

static bool job_may_go_on(const struct dap *dap)
{
    const struct coupling *coupling = dap->coupling;

    if (!dap->job.request)
        return false;
    if (!dap->attached)
        return !dap->user->call;
    return !coupling || coupling_at_rest(coupling) ||
           (dap->job.ends_at_move && coupling->moves != dap->job.moves);
}

static bool may_set_up(const struct dap *dap)
{
    return attach_needs_setting_up(dap) && !dap->job.request && has_turn(dap);
}

static bool is_held_up(const struct dap *dap)
{
    return dap->congested || session_has_errands(dap);
}

bool session_has_work(const struct user *user)
{
    const struct dap *dap = user->terminal.debug_client;

    if (is_held_up(dap))
        return false;
    return dap->peeked < dap->queue_count || job_may_go_on(dap) || may_set_up(dap) ||
           events_take_long(dap) ||
           (dap->queue_count > 0 && (head_may_start(dap) || find_overtaker(dap) < dap->peeked)) ||
           (dap->drives && !dap->waits && !user->call && !user->terminal.congested);
}

/* Does one thing that session_has_work has in view, the activities aside. False if there is none.
 */
static bool take_step(struct dap *dap)
{
    if (dap->peeked < dap->queue_count) {
        peek(dap);
    } else if (job_may_go_on(dap)) {
        job_step *then = dap->job.then;
        dap->job.then = NULL;
        conclude(dap, then(dap, &dap->job));
    } else if (may_set_up(dap)) {
        attach_set_up(dap);
    } else if (dap->queue_count > 0 && head_may_start(dap)) {
        conclude(dap, run(dap, &dap->job, 0));
    } else if (find_overtaker(dap) < dap->peeked) {
        struct job job;
        bool succeeded = run(dap, &job, find_overtaker(dap));
        answer(dap, &job, succeeded);
    } else {
        return false;
    }
    return true;
}

/* As the ESPION's DIAGNOSE would. */
static enum diagnose_result drive(struct dap *dap, struct slice *slice)
{
    struct coupling *coupling = dap->coupling;
    struct user *user = dap->user;
    bool held = user->call || coupling->espion->wanted_call || user->terminal.congested;
    enum progress progress = held ? PROGRESS_WAITING : activities_run(coupling, slice);

    dap->waits = progress == PROGRESS_WAITING;
    if (progress == PROGRESS_MORE)
        return DIAGNOSE_AGAIN;
    if (progress == PROGRESS_WAITING)
        return DIAGNOSE_WAITING;
    dap->drives = false;
    coupling->objet_runs = false;
    coupling_freeze(coupling);
    dap->errands.uncouple |= coupling->leaving;
    return DIAGNOSE_ENDED;
}

static bool has_news(const struct dap *dap)
{
    return dap->out.length > 0 || dap->output.length > 0 || session_has_errands(dap);
}

enum diagnose_result session_work(struct user *user, struct slice *slice)
{
    struct dap *dap = user->terminal.debug_client;
    enum diagnose_result result = DIAGNOSE_ENDED;

    for (;;) {
        attach_follow(dap);
        if (!is_held_up(dap) && !job_may_go_on(dap))
            events_observe(dap);
        if (dap->out.length > MOST_UNSENT || session_has_errands(dap)) {
            result = DIAGNOSE_AGAIN;
            break;
        }
        if (!dap->congested && take_step(dap)) {
            result = slice_over(slice) ? DIAGNOSE_AGAIN : DIAGNOSE_ENDED;
        } else if (dap->drives) {
            result = drive(dap, slice);
        } else {
            break;
        }
        if (result != DIAGNOSE_ENDED)
            break;
    }
    slice->needs_loop |= has_news(dap);
    return result;
}

bool dap_drives(const struct coupling *coupling)
{
    const struct dap *dap = coupling->espion->user->terminal.debug_client;

    return dap && dap->coupling == coupling && dap->drives;
}
