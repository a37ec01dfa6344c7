/* What the client has not been told yet. The session compares, so no request need announce itself.
 */
#include <string.h>

#include "server/cp/terminal/discretion.h"
#include "server/spy/dap/private.h"
#include "server/spy/gdb/gdb.h"
#include "server/spy/marks.h"

enum {
    FEW_STOPS = 32,
};

/* The client of a spy is shown no more of the other user's terminal than an onlooker is. */
static void see_others(struct dap *dap, const char *text, size_t length)
{
    struct buffer *line = &dap->others_line;

    for (size_t i = 0; i < length; i++) {
        if (text[i] != '\n') {
            buffer_add_byte(line, (uint8_t)text[i]);
            continue;
        }
        discretion_cut_output(line);
        buffer_add_byte(line, '\n');
        marks_add(dap->coupling, MARK_OUTPUT, buffer_text(line));
        dap_output(dap, "stdout", buffer_text(line), line->length);
        buffer_truncate(line, 0);
    }
}

void events_see(struct user *user, const struct user *writer, const struct vm *vm, const char *text,
                size_t length)
{
    struct dap *dap = user->terminal.debug_client;
    struct coupling *coupling = dap->coupling;

    if (writer != user) {
        if (coupling)
            see_others(dap, text, length);
        return;
    }
    if (!vm && dap->has_heard_line) {
        dap->has_heard_line = false;
        return;
    }
    if (!dap->attached && dap->hearing == HEARING_BOTH && dap->heard.length < CAPTURE_LIMIT)
        buffer_add(&dap->heard, text, length);
    if (!dap->attached)
        return;
    bool from_objet = vm ? !vm->coupling : coupling ? coupling->objet_runs : !user->in_cp;
    if (coupling && from_objet)
        marks_add(coupling, MARK_OUTPUT, text);
    if (from_objet || !dap->launched || !vm)
        dap_output(dap, from_objet ? "stdout" : "console", text, length);
}

static void tell_coupling(struct dap *dap)
{
    const struct coupling *coupling = dap->coupling;

    dap->told.coupling = true;
    if (!coupling) {
        dap_tell(dap, "espion/coupling", json_pack("{sb}", "coupled", false));
        if (!dap->follows && !dap->told.terminated)
            dap_tell(dap, "terminated", NULL);
        dap->told.terminated = true;
        return;
    }
    const struct model *model = machine_configuration(coupling->objet->machine)->model;
    dap_tell(dap, "espion/coupling",
             json_pack("{sb so ss ss sb}", "coupled", true, "user",
                       dap_text(coupling->objet->user->name), "model", model->name, "title",
                       model->title, "own", !coupling_remote(coupling)));
}

static void tell_stops(struct dap *dap)
{
    const struct coupling *coupling = dap->coupling;
    json_t *stops = json_array();
    struct buffer line = {0};

    dap->told.stops = coupling->stops.revision;
    points_reconcile(dap);
    for (size_t i = 0; i < coupling->stops.count; i++) {
        buffer_truncate(&line, 0);
        stop_describe(coupling, &coupling->stops.items[i], &line);
        json_array_append_new(stops, dap_text(buffer_text(&line)));
    }
    buffer_free(&line);
    dap_tell(dap, "espion/stops",
             json_pack("{so so}", "stops", stops, "filters", filters_in_force(coupling)));
}

static void tell_input(struct dap *dap)
{
    const struct user *user = dap->user;
    const struct vm *vm = user_console(user);
    const struct call *call = user->call && user->call->state == CALL_ASKING ? user->call : NULL;
    enum console_read read =
        vm->coupling || vm_in_past(vm) || user->in_cp ? CONSOLE_NOT_READING : console_read(vm);
    bool wanted = call || read != CONSOLE_NOT_READING;
    const char *prompt = call     ? call->prompt
                         : wanted ? buffer_text(&vm->unfinished) + vm->shown
                                  : "";

    if (wanted == dap->told.input)
        return;
    dap->told.input = wanted;
    dap_tell(dap, "espion/input",
             json_pack("{sb so sb}", "wanted", wanted, "prompt", dap_text(prompt), "hidden",
                       call ? call->hidden : read == CONSOLE_READING_HIDDEN));
}

void events_tell_continued(struct dap *dap)
{
    dap_tell(dap, "continued",
             json_pack("{si sb}", "threadId", DAP_THREAD, "allThreadsContinued", true));
}

static void tell_motion(struct dap *dap)
{
    struct coupling *coupling = dap->coupling;
    struct told *told = &dap->told;
    bool has_moved = coupling->moves != told->moves;

    if (!coupling_at_rest(coupling)) {
        if (!told->running && (has_moved || coupling->objet_runs) && !dap->own_move)
            events_tell_continued(dap);
        told->running |= has_moved || coupling->objet_runs;
        told->position |= told->running;
        return;
    }
    uint64_t cycles = machine_cycles(coupling->objet->machine);
    if (has_moved || told->running || !told->position || cycles != told->cycles) {
        if (told->stops != coupling->stops.revision &&
            stops_with_serial(coupling, coupling->stops.met))
            tell_stops(dap); /* so that the client knows the one that was hit */
        if (has_moved && !told->running && !dap->own_move && told->position)
            events_tell_continued(dap); /* or an editor would keep the reason for the last stop */
        stopped_tell(dap);
        told->alterations = coupling->alterations;
    } else if (told->alterations != coupling->alterations) {
        told->alterations = coupling->alterations;
        dap_tell(dap, "invalidated", json_pack("{s[s]}", "areas", "all"));
    }
    told->moves = coupling->moves;
    told->cycles = cycles;
    told->running = false;
    told->position = true;
    dap->was_in_past = vm_in_past(coupling->objet);
    if (dap->unseen_move && !dap->job.request)
        dap->hearing = HEARING_EVENTS;
    dap->own_move = dap->unseen_move = coupling->passes_present = false;
}

static bool is_following(const struct dap *dap)
{
    return dap->configured && dap->coupling && !attach_needs_setting_up(dap) &&
           !gdb_drives(dap->coupling) && !dap->told.terminated;
}

bool events_take_long(const struct dap *dap)
{
    return is_following(dap) && dap->told.stops != dap->coupling->stops.revision &&
           dap->coupling->stops.count + dap->point_count > FEW_STOPS;
}

void events_observe(struct dap *dap)
{
    attach_follow(dap);
    if (dap->attached && !dap->told.initialized) {
        dap->told.initialized = true;
        dap_tell(dap, "initialized", NULL);
    }
    if (dap->terminating && !dap->told.terminated)
        dap_tell(dap, "terminated", NULL);
    dap->told.terminated |= dap->terminating;
    if (!dap->configured || attach_needs_setting_up(dap))
        return;
    if (!dap->told.coupling)
        tell_coupling(dap);
    if (is_following(dap)) {
        if (!dap->job.request)
            tell_motion(dap);
        if (dap->told.stops != dap->coupling->stops.revision)
            tell_stops(dap);
    }
    tell_input(dap);
}
