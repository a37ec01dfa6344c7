#include "server/spy/coupling.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/devices/devices.h"
#include "server/cp/extension.h"
#include "server/cp/terminal/onlookers.h"
#include "server/spy/dap/dap.h"
#include "server/spy/definitions.h"
#include "server/spy/gdb/gdb.h"
#include "server/spy/io_trace.h"
#include "server/spy/marks.h"
#include "server/spy/panel/panel.h"
#include "server/spy/past.h"
#include "server/spy/profile.h"
#include "server/spy/run.h"
#include "server/spy/script.h"

enum {
    FOLD_INDENT = 9,
};

struct coupling *coupling_create(struct vm *espion)
{
    static const struct spy_extension none = {0};
    const struct spy_extension *extension = espion->objet->extension->spy;
    struct coupling *coupling = memory_new(1, sizeof *coupling);

    coupling->espion = espion;
    coupling->objet = espion->objet;
    coupling->extension = extension ? extension : &none;
    coupling->requests = request_table_create(coupling);
    coupling->monitor = true;
    coupling->request_at = MACHINE_NEVER;
    stops_start(&coupling->stops);
    return coupling;
}

/* The ESPION's own programs, and any ESPION above it, alter the OBJET without a request. */
static void log_stores(struct coupling *coupling)
{
    uint64_t stores = machine_included_stores(coupling->espion->machine);
    struct user *spy = coupling->espion->user;

    if (coupling_remote(coupling) && stores != coupling->stores_logged) {
        user_log(spy, "SPY: %s ALTERS %s: %" PRIu64 " STORES FROM THE ESPION", spy->name,
                 coupling->objet->user->name, stores - coupling->stores_logged);
    }
    coupling->stores_logged = stores;
}

static void destroy(struct coupling *coupling)
{
    if (!coupling)
        return;
    log_stores(coupling);
    dap_forget(coupling);
    activity_end_above(coupling, NULL);
    activities_reap(coupling);
    panel_destroy(coupling);
    gdb_destroy(coupling);
    io_trace_destroy(coupling);
    past_destroy(coupling);
    marks_destroy(coupling);
    stops_disarm(coupling);
    stops_free(&coupling->stops);
    trace_collect(coupling, 0);
    draft_discard(coupling);
    definitions_free(coupling->definitions);
    profile_free(coupling->profile);
    memory_free(coupling->requests);
    memory_free(coupling);
}

bool coupling_remote(const struct coupling *coupling)
{
    return coupling->objet->user != coupling->espion->user;
}

static enum coupling_mode mode_of(const struct coupling *coupling)
{
    if (!coupling || !coupling->objet_runs)
        return COUPLING_CONVERSING;
    return coupling->monitor ? COUPLING_SIMULATING : COUPLING_SEMI_AUTONOMOUS;
}

void coupling_note_move(struct coupling *coupling, enum move move)
{
    coupling->moves++;
    coupling->move = move;
    coupling->stops.met = 0;
}

bool coupling_at_ending(const struct coupling *coupling)
{
    return coupling->ending.noted &&
           coupling->ending.cycles == machine_cycles(coupling->objet->machine);
}

void coupling_freeze(struct coupling *coupling)
{
    io_trace_flush(coupling);
    for (struct vm *vm = coupling->objet; vm; vm = vm->objet)
        vm_freeze(vm);
}

bool coupling_interrupt(struct coupling *coupling)
{
    struct activity *top = activity_find(coupling, NULL);
    struct activity *source = activity_source(coupling);

    if (!top || script_reading(coupling))
        return false;
    bool ran = coupling->objet_runs;
    activity_end_above(coupling, top == source ? top->below : source);
    activities_reap(coupling);
    coupling_freeze(coupling);
    coupling->objet_runs = false;
    coupling->outcome = OUTCOME_INTERRUPTED;
    coupling->halt = HALT_ATTENTION;
    spy_say(coupling, "SPY ENTERED");
    if (ran)
        report_position(coupling, "STOPPED");
    return true;
}

static void key_pressed(struct coupling *coupling)
{
    if (!run_stop_at_interruption(coupling))
        coupling_interrupt(coupling);
}

static void return_to_present(struct coupling *coupling)
{
    if (vm_in_past(coupling->objet)) {
        history_return(coupling->objet->history);
        coupling->halt = HALT_COUNT;
        spy_say(coupling, "%s USED A CONSOLE FUNCTION: THE OBJET IS BACK IN THE PRESENT",
                coupling->objet->user->name);
    }
}

void spy_halt(struct vm *objet, struct slice *slice, struct program_ending ending)
{
    struct coupling *coupling = objet->espion->coupling;
    const char *cause = ending.failed ? ending.cause + strspn(ending.cause, "\n") : "";

    coupling->halt_wanted = true;
    coupling->ending = (struct noted_ending){
        .cycles = machine_cycles(objet->machine),
        .noted = true,
        .failed = ending.failed,
        .return_code = ending.return_code,
        .cause = phrase_of("%.*s", (int)strcspn(cause, "\n"), cause),
    };
    slice->needs_loop = true;
}

static void objet_changed(struct coupling *coupling, const char *what)
{
    coupling->alterations++;
    if (coupling_remote(coupling))
        spy_say(coupling, "THE OBJET WAS CHANGED BY %s", what);
}

static unsigned columns_of(const struct user *user)
{
    struct port *port = user->dialogue ? user->dialogue->port : NULL;
    struct port_screen screen;

    return port && port->ops->screen && port->ops->screen(port, &screen) ? screen.columns : 0;
}

static void serve(struct coupling *coupling)
{
    coupling->columns = columns_of(coupling->espion->user);
    log_stores(coupling);
    panel_serve(coupling);
    gdb_serve(coupling);
}

bool coupling_may_alter(struct coupling *coupling, const char *format, ...)
{
    struct buffer what = {0};
    va_list arguments;

    if (!past_may_alter(coupling))
        return false;
    coupling->alterations++;
    if (!coupling_remote(coupling))
        return true;
    va_start(arguments, format);
    buffer_vprintf(&what, format, arguments);
    va_end(arguments);
    user_log(coupling->espion->user, "SPY: %s ALTERS %s: %s", coupling->espion->user->name,
             coupling->objet->user->name, buffer_text(&what));
    buffer_free(&what);
    return true;
}

/* Replies may quote what a user or a guest wrote. */
static void add_trimmed(struct buffer *line, const char *text, size_t length)
{
    struct buffer part = {0};

    while (length > 0 && text[length - 1] == ' ')
        length--;
    buffer_add(&part, text, length);
    text_add_harmless(line, buffer_text(&part));
    buffer_free(&part);
}

/* With no columns, nothing is folded. */
static void compose(struct buffer *line, unsigned columns, const char *format, va_list arguments)
{
    struct buffer raw = {0};

    buffer_vprintf(&raw, format, arguments);
    const char *rest = buffer_text(&raw);
    const char *fold = columns > 0 && raw.length > columns ? strchr(rest, '\t') : NULL;
    if (fold) {
        add_trimmed(line, rest, (size_t)(fold - rest));
        buffer_add_byte(line, '\n');
        buffer_fill(line, ' ', FOLD_INDENT);
        rest = fold + 1;
    }
    add_trimmed(line, rest, strlen(rest));
    buffer_free(&raw);
}

static unsigned reply_columns(const struct coupling *coupling)
{
    return coupling->capture ? 0 : coupling->columns;
}

static void deliver(struct coupling *coupling, struct buffer *line, bool is_position)
{
    struct buffer *capture = coupling->capture;

    buffer_add_byte(line, '\n');
    if (dap_hear(coupling, buffer_text(line), is_position))
        return;
    if (!capture) {
        user_write(coupling->espion->user, buffer_text(line), line->length);
        return;
    }
    panel_take_output(coupling);
    onlookers_see_on_screen(coupling->espion->user, buffer_text(line), line->length);
    if (capture->length > CAPTURE_LIMIT) {
        const char *middle = buffer_text(capture) + capture->length / 2;
        buffer_drop_front(capture, capture->length / 2 + strcspn(middle, "\n") + 1);
    }
    buffer_add(capture, line->data, line->length);
}

void spy_say(struct coupling *coupling, const char *format, ...)
{
    struct buffer line = {0};
    va_list arguments;

    va_start(arguments, format);
    compose(&line, reply_columns(coupling), format, arguments);
    va_end(arguments);
    deliver(coupling, &line, false);
    buffer_free(&line);
}

static void compose_reply(const struct coupling *coupling, struct buffer *line, const char *format,
                          ...)
{
    va_list arguments;

    va_start(arguments, format);
    compose(line, reply_columns(coupling), format, arguments);
    va_end(arguments);
}

void spy_say_position(struct coupling *coupling, const char *text)
{
    struct buffer line = {0};

    compose_reply(coupling, &line, "%s", text);
    deliver(coupling, &line, true);
    buffer_free(&line);
}

bool spy_print_on_printer(struct coupling *coupling, const char *line)
{
    struct error error;

    if (devices_print(coupling->espion->devices, ESPION_PRINTER, line, &error))
        return true;
    coupling->to_printer = false;
    return spy_refuse(coupling, "PRINTER 0EE: %s", error.message);
}

void spy_print(struct coupling *coupling, const char *format, ...)
{
    struct buffer line = {0};
    va_list arguments;

    va_start(arguments, format);
    compose(&line, coupling->to_printer ? 0 : reply_columns(coupling), format, arguments);
    va_end(arguments);
    if (coupling->to_printer)
        spy_print_on_printer(coupling, buffer_text(&line));
    else
        deliver(coupling, &line, false);
    buffer_free(&line);
}

bool spy_refuse(struct coupling *coupling, const char *format, ...)
{
    struct buffer line = {0};
    va_list arguments;

    buffer_add_text(&line, "? ");
    va_start(arguments, format);
    compose(&line, 0, format, arguments);
    va_end(arguments);
    deliver(coupling, &line, false);
    buffer_free(&line);
    spy_fail(coupling);
    return false;
}

void spy_fail(struct coupling *coupling)
{
    coupling->outcome = OUTCOME_REFUSED;
    if (!coupling->aside)
        activity_end_above(coupling, activity_source(coupling));
}

/* Of what was under way, only a GO is taken up again. */
static void save_or_restore(struct vm *espion, struct state *state)
{
    if (state->loading)
        espion->coupling = coupling_create(espion);
    struct coupling *coupling = espion->coupling;
    bool running = coupling->objet_runs && !coupling->capture && !dap_drives(coupling);

    STATE_FIELD(state, running, 1);
    STATE_FIELD(state, coupling->monitor, 1);
    machine_address_state(coupling->objet->machine, &coupling->origin, state);
    STATE_FIELD(state, coupling->numbinst, 8);
    STATE_FIELD(state, coupling->to_printer, 1);
    STATE_FIELD(state, coupling->request_at, 8);
    STATE_FIELD(state, coupling->leaving, 1);
    state_text(state, coupling->program, sizeof coupling->program);
    stops_state(coupling, state);
    trace_state(coupling, state);
    draft_state(coupling, state);
    io_trace_state(coupling, state);
    if (state->loading && running && state_sound(state))
        run_go(coupling);
}

const struct debugger spy_debugger = {
    .client = &dap_calls,
    .mode = mode_of,
    .function = coupling_function,
    .interrupt = coupling_interrupt,
    .key_pressed = key_pressed,
    .return_to_present = return_to_present,
    .objet_changed = objet_changed,
    .has_client = gdb_drives,
    .serve = serve,
    .destroy = destroy,
    .state = save_or_restore,
};
