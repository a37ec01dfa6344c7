#include "server/spy/past.h"

#include <inttypes.h>

#include "emu/base/memory.h"
#include "server/site/settings.h"
#include "server/spy/form.h"
#include "server/spy/run.h"

struct past {
    bool started_here; /* the recording is this coupling's doing */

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

static const char *plural(uint64_t count)
{
    return count == 1 ? "" : "S";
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
    past_of(coupling)->started_here |= !objet->history;
    past_record(objet);
    return true;
}

void past_destroy(struct coupling *coupling)
{
    history_return(coupling->objet->history);
    if (coupling->past && coupling->past->started_here && coupling_remote(coupling))
        vm_forget_history(coupling->objet);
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
    spy_say(coupling, "THIS IS NOW THE PRESENT: %" PRIu64 " LATER INSTRUCTION%s DISCARDED", lost,
            plural(lost));
    return true;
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

static bool has_history(struct request *request)
{
    return request->coupling->objet->history ||
           spy_refuse(request->coupling,
                      "NO HISTORY IS KEPT: TYPE RECORD ON, AND LET THE OBJET RUN");
}

static void release_journey(struct coupling *coupling, void *context)
{
    (void)context;
    coupling->stops.searching = false;
    if (coupling->objet->history)
        history_cancel(coupling->objet->history);
}

static enum history_progress travel(struct coupling *coupling, struct slice *slice)
{
    struct history *history = coupling->objet->history;
    enum history_progress progress = history ? history_travel(history, slice->cut) : HISTORY_LOST;
    if (progress == HISTORY_LOST)
        spy_refuse(coupling, "THE OBJET WAS CHANGED MEANWHILE: SEE WHERE IT IS, AND ASK AGAIN");
    return progress;
}

static const char *edge_name(const struct coupling *coupling)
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
    enum history_progress progress = travel(coupling, slice);
    if (progress == HISTORY_TRAVELLING)
        return PROGRESS_MORE;
    if (progress == HISTORY_LOST)
        return PROGRESS_DONE;

    coupling->halt = HALT_COUNT;
    if (progress == HISTORY_EDGE) {
        report_position(coupling, edge_name(coupling));
    } else if (back->to_stop) {
        coupling->halt = HALT_PROBE;
        coupling->hit = *probe_latest_hit(coupling->objet->machine);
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
    spy_say(coupling, "%" PRIu64 " INSTRUCTION%s BEFORE THE PRESENT", distance, plural(distance));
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

void request_back(struct request *request)
{
    static const struct activity_type type = {.step = step_back, .release = release_journey};
    struct coupling *coupling = request->coupling;
    uint64_t count = 0;
    if ((!words_ended(&request->words) && !request_decimal(request, 1, INT64_MAX, &count)) ||
        !request_ended(request) || !has_history(request))
        return;
    run_abandon(coupling);
    struct back *back = activity_start(coupling, &type, sizeof *back);
    if (!back)
        return;
    coupling_freeze(coupling);
    remember_present(coupling);

    struct history *history = coupling->objet->history;
    back->to_stop = count == 0;
    if (back->to_stop) {
        coupling->stops.searching = true;
        coupling->stops.every_interruption_now = false;
        stops_arm(coupling);
        history_search(history, is_stop, coupling);
    } else {
        history_go_back(history, count);
    }
}

/* WHO */

struct who {
    struct form form;
    uint32_t length;
};

static void add_instruction(const struct coupling *coupling, const struct history_change *change,
                            struct buffer *line)
{
    uint64_t address = change->hit.instruction;
    buffer_printf(line, "AT %s", place_address(coupling, address).text);
    if (!symbols_line_at(coupling->objet->symbols, address)) {
        buffer_add_text(line, "   ");
        instruction_add_source(coupling->objet->machine, address, change->code, line);
    }
    place_annotate(coupling, address, line);
}

static void add_culprit(const struct coupling *coupling, const struct history_change *change,
                        struct buffer *line)
{
    const struct machine *machine = coupling->objet->machine;
    const struct probe_hit *hit = &change->hit;
    switch (change->cause) {
    case CAUSE_INSTRUCTION:
    case CAUSE_DIAGNOSE:
        add_instruction(coupling, change, line);
        buffer_add_text(line, change->cause == CAUSE_DIAGNOSE ? "   (BY CP)" : "");
        break;
    case CAUSE_DEVICE:
        add_transfer(coupling, hit, line);
        break;
    case CAUSE_INTERRUPTION:
        buffer_printf(line, "BY INTERRUPT %s, OLD %s %s",
                      condition_name(coupling, hit->interruption), status_name(machine),
                      status_text(machine, hit->old_status, STATUS_PACKED).text);
        break;
    case CAUSE_OUTSIDE:
        buffer_add_text(line, "FROM OUTSIDE: BY SPY, CP OR AN IPL");
        break;
    case CAUSE_TIMER:
        buffer_add_text(line, "BY THE INTERVAL TIMER");
        break;
    }
}

static void add_value(const struct coupling *coupling, const struct who *who, const uint8_t *bytes,
                      struct buffer *line)
{
    for (uint32_t at = 0; at < who->length; at += who->form.length) {
        buffer_add_byte(line, ' ');
        form_show(coupling, who->form.type, bytes + at, who->form.length, line);
    }
    if (who->form.type == 'X' || who->length > sizeof(uint64_t))
        return;
    buffer_add_text(line, " (");
    form_show(coupling, 'X', bytes, who->length, line);
    buffer_add_byte(line, ')');
}

static void report_change(struct coupling *coupling, const struct who *who,
                          const struct history_change *change)
{
    struct buffer line = {0};
    add_culprit(coupling, change, &line);
    spy_say(coupling, "LAST STORE %s", buffer_text(&line));

    uint64_t ago = machine_instructions(coupling->objet->machine) - change->instructions;
    buffer_truncate(&line, 0);
    add_value(coupling, who, change->before, &line);
    buffer_add_text(&line, ", NEW");
    add_value(coupling, who, change->after, &line);
    spy_say(coupling, "OLD%s, %" PRIu64 " INSTRUCTION%s AGO", buffer_text(&line), ago, plural(ago));
    buffer_free(&line);
}

static enum progress step_who(struct coupling *coupling, void *context, struct slice *slice)
{
    enum history_progress progress = travel(coupling, slice);
    if (progress == HISTORY_TRAVELLING)
        return PROGRESS_MORE;
    if (progress == HISTORY_LOST)
        return PROGRESS_DONE;
    const struct history_change *change = history_answer(coupling->objet->history);
    if (progress == HISTORY_ARRIVED)
        report_change(coupling, context, change);
    else
        spy_say(coupling, "NO CHANGE %sSINCE THE %s", change->skimmed ? "WAS SEEN " : "",
                edge_name(coupling));
    if (change->skimmed)
        spy_say(coupling, "(TO FIND AN OLD CHANGE THAT WAS SOON UNDONE, ADD THE WORD ALL)");
    return PROGRESS_DONE;
}

/* ALL must be spelt out, as a form could begin it. */
static bool take_form(struct request *request, const struct place *place, struct form *form,
                      bool *thorough)
{
    *thorough = words_accept(&request->words, "ALL");
    if (!request_form(request, place, form))
        return false;
    *thorough = *thorough || words_accept(&request->words, "ALL");
    uint8_t code[LONGEST_INSTRUCTION];
    if (form->type == 'I') {
        place_read_instruction(request->machine, *place, code);
        *form = (struct form){
            .type = 'X', .length = instruction_shape(request->machine, code).length, .count = 1};
    }
    return request_ended(request);
}

void request_who(struct request *request)
{
    static const struct activity_type type = {.step = step_who, .release = release_journey};
    struct coupling *coupling = request->coupling;
    struct place place;
    struct form form;
    bool thorough;
    if (!request_place(request, &place) || !take_form(request, &place, &form, &thorough))
        return;
    uint64_t length = (uint64_t)form.length * form.count;
    if (length > HISTORY_MOST_WATCHED) {
        spy_refuse(coupling, "WHO WATCHES AT MOST %d BYTES: GIVE A SHORTER FORM",
                   HISTORY_MOST_WATCHED);
        return;
    }
    if (!place_check(coupling, place, length) || !has_history(request))
        return;
    struct who *who = activity_start(coupling, &type, sizeof *who);
    if (!who)
        return;
    *who = (struct who){.form = form, .length = (uint32_t)length};
    coupling_freeze(coupling);
    history_ask(coupling->objet->history, &(struct history_question){
                                              .address = place.address,
                                              .length = who->length,
                                              .virtual = place.virtual,
                                              .thorough = thorough,
                                          });
}
