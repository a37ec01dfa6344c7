#include "server/spy/past.h"

#include <inttypes.h>

#include "emu/base/memory.h"
#include "server/site/settings.h"
#include "server/spy/line_step.h"
#include "server/spy/marks.h"
#include "server/spy/run.h"

struct past {
    bool started_here; /* the recording is this coupling's doing */
    struct call_tracker *tracker;
    struct who_answer answer;

    /* Why the OBJET stood where it did when BACK left the present. */
    uint64_t present_cycles;
    enum halt halt;
    struct probe_hit hit;
};

static struct past *past_of(struct coupling *coupling)
{
    if (!coupling->past)
        coupling->past = memory_new(1, sizeof *coupling->past);
    return coupling->past;
}

struct call_tracker *past_tracker(struct coupling *coupling)
{
    struct past *past = past_of(coupling);
    if (!past->tracker)
        past->tracker = call_tracker_create(coupling->objet->machine);
    return past->tracker;
}

struct who_answer *past_answer(struct coupling *coupling)
{
    return &past_of(coupling)->answer;
}

const struct call_tracker *past_tracker_if_any(const struct coupling *coupling)
{
    return coupling->past ? coupling->past->tracker : NULL;
}

static void forget_calls(struct past *past)
{
    if (past) {
        call_tracker_free(past->tracker);
        past->tracker = NULL;
    }
}

static uint64_t distance_from_present(const struct coupling *coupling)
{
    const struct vm *objet = coupling->objet;
    return history_extent(objet->history).present - machine_instructions(objet->machine);
}

void past_record(struct vm *vm)
{
    if (!vm->history)
        vm->history = history_create(vm->machine, vm->user->cp->settings->history_quota);
}

bool past_start(struct coupling *coupling)
{
    struct vm *objet = coupling->objet;
    if (objet->objet)
        return spy_refuse(coupling,
                          "AN ESPION CANNOT BE RECORDED: TYPE LOGSPY, AND RECORD ITS OBJET");
    if (!objet->history) {
        past_of(coupling)->started_here = true;
        forget_calls(coupling->past);
    }
    past_record(objet);
    return true;
}

void past_destroy(struct coupling *coupling)
{
    history_return(coupling->objet->history);
    if (coupling->past && coupling->past->started_here && coupling_remote(coupling))
        vm_forget_history(coupling->objet);
    forget_calls(coupling->past);
    buffer_free(&past_answer(coupling)->old);
    buffer_free(&past_answer(coupling)->new);
    memory_free(coupling->past);
    coupling->past = NULL;
}

bool past_may_alter(struct coupling *coupling)
{
    struct history *history = coupling->objet->history;
    if (!history_in_past(history))
        return true;
    uint64_t lost = distance_from_present(coupling);
    struct error error;
    if (!history_alter(history, &error))
        return spy_refuse(coupling, "THIS MOMENT CANNOT BE ALTERED: %s; GO TO A LATER ONE",
                          error.message);
    marks_cut(coupling);
    coupling->ending.noted = false;
    spy_say(coupling, "THIS IS NOW THE PRESENT: %" PRIu64 " LATER INSTRUCTION%s DISCARDED", lost,
            plural(lost));
    return true;
}

bool past_ends_run(const struct coupling *coupling)
{
    return !vm_in_past(coupling->objet) &&
           (!coupling->passes_present || coupling_at_ending(coupling));
}

enum halt past_report_arrival(struct coupling *coupling)
{
    struct past *past = past_of(coupling);
    struct machine *machine = coupling->objet->machine;
    bool same = past->present_cycles == machine_cycles(machine) && past->halt == HALT_PROBE;
    bool ahead = past->hit.kind != PROBE_INTERRUPTION && !past->hit.by_device;

    coupling->stops.searching = true;
    bool stops = same && ahead && run_stops_at(coupling, &past->hit);
    if (stops) {
        coupling->hit = past->hit;
        report_hit(coupling, &past->hit);
        probe_pass(machine, past->hit.kind);
        stops_pass(coupling, past->hit.kind);
    }
    coupling->stops.searching = false;
    report_position(coupling, "PRESENT REACHED");
    return stops ? HALT_PROBE : HALT_COUNT;
}

/* RECORD */

static void show_extent(struct coupling *coupling)
{
    enum {
        KILOBYTE = 1024
    };
    if (!coupling->objet->history) {
        spy_say(coupling, "RECORD OFF");
        return;
    }
    struct history_extent extent = history_extent(coupling->objet->history);
    uint64_t kept = extent.present - extent.first;
    spy_say(coupling, "RECORD ON: %" PRIu64 " INSTRUCTION%s KEPT IN %zuK OF %zuK%s", kept,
            plural(kept), (extent.bytes + KILOBYTE - 1) / KILOBYTE, extent.quota / KILOBYTE,
            extent.dropped ? "; OLDER ONES WERE DROPPED" : "");
    if (vm_in_past(coupling->objet))
        spy_say(coupling, "NOW %" PRIu64 " BEFORE THE PRESENT", distance_from_present(coupling));
}

void request_record(struct request *request)
{
    struct coupling *coupling = request->coupling;
    bool on;
    if (words_ended(&request->words)) {
        show_extent(coupling);
        return;
    }
    if (!request_on_or_off(request, &on) || !request_ended(request))
        return;
    if (on) {
        past_start(coupling);
        return;
    }
    bool was_away = vm_in_past(coupling->objet);
    vm_forget_history(coupling->objet);
    if (was_away) {
        run_abandon(coupling);
        coupling->halt = past_report_arrival(coupling);
    }
}

/* Journeys. */

bool past_is_kept(struct request *request)
{
    return request->coupling->objet->history ||
           spy_refuse(request->coupling,
                      "NO HISTORY IS KEPT: TYPE RECORD ON, AND LET THE OBJET RUN");
}

void past_release_journey(struct coupling *coupling, void *context)
{
    (void)context;
    coupling->stops.searching = false;
    if (coupling->objet->history)
        history_cancel(coupling->objet->history);
}

void past_refuse_lost(struct coupling *coupling)
{
    spy_refuse(coupling, "THE OBJET WAS CHANGED MEANWHILE: SEE WHERE IT IS, AND ASK AGAIN");
}

enum history_progress past_travel(struct coupling *coupling, struct slice *slice)
{
    struct history *history = coupling->objet->history;
    enum history_progress progress = history ? history_travel(history, slice->cut) : HISTORY_LOST;
    if (progress == HISTORY_LOST)
        past_refuse_lost(coupling);
    return progress;
}

const char *past_edge_name(const struct coupling *coupling)
{
    return history_extent(coupling->objet->history).dropped ? "START OF KEPT HISTORY"
                                                            : "START OF HISTORY";
}

/* BACK */

struct back {
    bool to_stop;
};

static enum progress step_back(struct coupling *coupling, void *context, struct slice *slice)
{
    const struct back *back = context;
    enum history_progress progress = past_travel(coupling, slice);
    if (progress == HISTORY_TRAVELLING)
        return PROGRESS_MORE;
    if (progress == HISTORY_LOST)
        return PROGRESS_DONE;

    coupling->halt = HALT_COUNT;
    if (progress == HISTORY_EDGE) {
        report_position(coupling, past_edge_name(coupling));
    } else if (back->to_stop) {
        coupling->halt = HALT_PROBE;
        run_note_hit(coupling, probe_latest_hit(coupling->objet->machine));
        report_hit(coupling, &coupling->hit);
    } else {
        report_position(coupling, "BACK");
    }
    /* The user has come to this instruction on purpose, and the next run is to execute it. */
    if (coupling->halt != HALT_PROBE)
        stops_pass(coupling, PROBE_REFERENCE);
    else if (coupling->hit.kind != PROBE_INTERRUPTION && !coupling->hit.by_device)
        stops_pass(coupling, coupling->hit.kind);
    uint64_t distance = distance_from_present(coupling);
    spy_say_position(
        coupling,
        phrase_of("%" PRIu64 " INSTRUCTION%s BEFORE THE PRESENT", distance, plural(distance)).text);
    return PROGRESS_DONE;
}

static bool is_stop(void *context, const struct probe_hit *hit)
{
    return run_stops_at(context, hit);
}

static void remember_present(struct coupling *coupling)
{
    if (vm_in_past(coupling->objet))
        return;
    struct past *past = past_of(coupling);
    past->present_cycles = machine_cycles(coupling->objet->machine);
    past->halt = coupling->halt;
    past->hit = coupling->hit;
}

/* Null after a refusal. */
static struct back *set_out(struct coupling *coupling, enum move move)
{
    static const struct activity_type type = {.step = step_back, .release = past_release_journey};
    run_abandon(coupling);
    struct back *back = activity_start(coupling, &type, sizeof *back);
    if (back) {
        coupling_freeze(coupling);
        remember_present(coupling);
        coupling_note_move(coupling, move);
    }
    return back;
}

void past_go_to(struct coupling *coupling, uint64_t instructions)
{
    if (set_out(coupling, MOVE_BACK))
        history_seek_instruction(coupling->objet->history, instructions);
}

void past_go_back(struct coupling *coupling, uint64_t count)
{
    if (set_out(coupling, MOVE_BACK))
        history_go_back(coupling->objet->history, count);
}

static void back_to(struct request *request)
{
    struct coupling *coupling = request->coupling;
    uint64_t goal = 0;
    if (!request_decimal(request, 0, INT64_MAX, &goal) || !request_ended(request) ||
        !past_is_kept(request))
        return;
    struct history *history = coupling->objet->history;
    if (goal < history_extent(history).present) {
        if (set_out(coupling, MOVE_SEEK))
            history_seek_instruction(history, goal);
        return;
    }
    run_abandon(coupling);
    remember_present(coupling);
    coupling_note_move(coupling, MOVE_SEEK);
    history_return(history);
    coupling->halt = past_report_arrival(coupling);
}

static void back_to_stop(struct coupling *coupling)
{
    struct back *back = set_out(coupling, MOVE_BACK);
    if (!back)
        return;
    back->to_stop = true;
    coupling->stops.searching = true;
    coupling->stops.every_interruption_now = false;
    stops_arm(coupling);
    history_search(coupling->objet->history, is_stop, coupling);
}

void request_back(struct request *request)
{
    struct coupling *coupling = request->coupling;
    uint64_t count = 0;
    if (request_accept(request, "TO")) {
        back_to(request);
        return;
    }
    bool by_line = request_accept(request, "LINE");
    if ((!by_line && !words_ended(&request->words) &&
         !request_decimal(request, 1, INT64_MAX, &count)) ||
        !request_ended(request) || !past_is_kept(request))
        return;
    if (by_line)
        line_step_back(coupling);
    else if (count == 0)
        back_to_stop(coupling);
    else
        past_go_back(coupling, count);
}
