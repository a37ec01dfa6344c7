#include "server/spy/panel/private.h"

#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/terminal/dialogue.h"
#include "server/cp/terminal/onlookers.h"
#include "server/cp/vm.h"
#include "server/spy/io_trace.h"
#include "server/spy/requests/handlers.h"
#include "server/spy/run.h"
#include "server/spy/where.h"

enum {
    CALLS_REACH = 1000000, /* instructions of history that are studied for the chain of calls */
    KEPT_OUTPUT = 65536,   /* of the guest's, to be shown again when the panel is left */
};

static enum progress step_panel(struct coupling *coupling, void *context, struct slice *slice)
{
    struct panel *panel = coupling->panel;
    char *line = panel->pending;

    (void)context;
    if (panel->refused) {
        coupling->capture = NULL;
        spy_refuse(coupling, "THIS TERMINAL HAS NO FULL SCREEN: USE A 3270, OR AN ANSI TERMINAL");
        return PROGRESS_DONE;
    }
    if (line) {
        panel->pending = NULL;
        panel->asked = true;
        panel->studied = false;
        request_execute(coupling, line);
        memory_free(line);
        return PROGRESS_MORE;
    }
    if (panel->asked && panel->view.shows_calls && !panel->studied) {
        panel->studied = true;
        coupling->objet_runs = false;
        if (where_study(coupling, CALLS_REACH))
            return PROGRESS_MORE;
    }
    if (panel->asked) {
        panel->asked = false;
        panel->stale = true;
        panel->view.busy = false;
        if (!panel->keeps_cursor)
            panel->view.cursor = view_current(coupling);
        panel->keeps_cursor = false;
        coupling->objet_runs = false;
        coupling_freeze(coupling);
        slice->needs_loop = true;
    }
    return PROGRESS_WAITING;
}

static void release_panel(struct coupling *coupling, void *context)
{
    (void)context;
    coupling->panel->wanted = false;
    coupling->capture = NULL;
    io_trace_remember(coupling, false);
}

static const struct activity_type panel_type = {
    .step = step_panel,
    .release = release_panel,
    .takes_requests = true,
};

void panel_pin_storage(struct coupling *coupling, const struct place *place)
{
    struct view *view = &coupling->panel->view;

    view->storage_pinned = place != NULL;
    if (place) {
        view->storage = place_after(*place, -(place->address % PANEL_BYTES_PER_ROW));
        view->shown = VIEW_STORAGE;
    }
    view_mark(view, coupling);
}

/* False after a refusal. */
static bool open_panel(struct coupling *coupling)
{
    struct place code = place_of_program(coupling->objet->machine, view_current(coupling));

    if (activity_find(coupling, &panel_type))
        return true;
    if (coupling->capture)
        return spy_refuse(coupling, "THE PANEL NEEDS THE TERMINAL: TYPE IT AT SPY'S PROMPT");
    run_abandon(coupling);
    if (!activity_start(coupling, &panel_type, 0))
        return false;
    coupling->panel = coupling->panel ? coupling->panel : memory_new(1, sizeof(struct panel));
    coupling->panel->wanted = coupling->panel->asked = true;
    coupling->panel->refused = false;
    panel_pin_storage(coupling, &code);
    coupling->panel->view.storage_pinned = false;
    coupling->capture = &coupling->panel->view.messages;
    io_trace_remember(coupling, true);
    return true;
}

/* PANEL VIEW alone is the address of a name. */
static bool take_view(struct request *request)
{
    struct words words = request->words;
    unsigned view = 0;

    if (!words_accept(&words, "View") || words_ended(&words))
        return false;
    request->words = words;
    if (!request_keyword(request, panel_view_names, &view) || !request_ended(request))
        return true;
    if (!view_has(request->coupling, view))
        spy_refuse(request->coupling, "THIS MODEL HAS NO CONTROL REGISTERS: CHOOSE ANOTHER VIEW");
    else if (open_panel(request->coupling))
        request->coupling->panel->view.shown = view;
    return true;
}

void request_panel(struct request *request)
{
    struct coupling *coupling = request->coupling;
    bool pinned = !words_ended(&request->words);
    struct place place = {0};

    if (take_view(request) ||
        (pinned && !(request_place(request, &place) && request_ended(request) &&
                     place_check(coupling, place, 1))))
        return;
    if (open_panel(coupling))
        panel_pin_storage(coupling, pinned ? &place : NULL);
}

/* The port's calls, for which the crew may be away. */

static void on_key(void *context, const struct key *key)
{
    struct panel *panel = context;

    if (key->code == KEY_ATTENTION) {
        panel->attention = true;
    } else if (panel->key_count < PANEL_MOST_KEYS) {
        panel->keys[panel->key_count++] =
            (struct keystroke){*key, key->text ? memory_string(key->text) : NULL};
    }
    user_wake(panel->user);
}

static void on_redraw(void *context)
{
    struct panel *panel = context;

    panel->resized = true;
    user_wake(panel->user);
}

static void drop_keys(struct panel *panel, size_t count)
{
    for (size_t i = 0; i < count; i++)
        memory_free(panel->keys[i].text);
    panel->key_count -= count;
    memmove(panel->keys, panel->keys + count, panel->key_count * sizeof *panel->keys);
}

static void on_gone(void *context)
{
    struct panel *panel = context;

    panel->port = NULL;
    panel->lost = true;
    user_wake(panel->user);
}

/* The rest is called with the crew at home. */

static bool take_screen(struct panel *panel)
{
    static const struct port_screen_owner owner = {
        .key = on_key,
        .redraw = on_redraw,
        .gone = on_gone,
    };
    struct dialogue *dialogue = panel->user->dialogue;
    struct port *port = dialogue && !dialogue->diversion ? dialogue->port : NULL;
    struct port_screen screen;

    if (!port || !port->ops->screen || !port->ops->screen(port, &screen) ||
        !port->ops->screen_take(port, &owner, panel))
        return false;
    panel->port = port;
    panel->diversion = (struct diversion){.context = panel, .ended = on_gone};
    dialogue_divert(dialogue, &panel->diversion);
    return true;
}

static void give_back(struct panel *panel)
{
    struct dialogue *dialogue = panel->user->dialogue;

    if (panel->port) {
        panel->port->ops->screen_give_back(panel->port);
        panel->port = NULL;
    }
    if (dialogue && dialogue->diversion == &panel->diversion)
        dialogue_divert(dialogue, NULL);
    user_return_output(panel->user, &panel->guest_output);
    drop_keys(panel, panel->key_count);
    buffer_free(&panel->view.messages);
    buffer_free(&panel->view.input);
    memory_free(panel->pending);
}

void panel_destroy(struct coupling *coupling)
{
    if (coupling->panel) {
        coupling->panel->user = coupling->espion->user;
        give_back(coupling->panel);
        memory_free(coupling->panel);
        coupling->panel = NULL;
    }
}

static void keep_last(struct buffer *kept, const struct buffer *more, size_t most)
{
    buffer_add(kept, more->data, more->length);
    if (kept->length > most) {
        size_t excess = kept->length - most;
        excess += strcspn(buffer_text(kept) + excess, "\n");
        buffer_drop_front(kept, excess + (excess < kept->length));
    }
}

void panel_take_output(struct coupling *coupling)
{
    struct panel *panel = coupling->panel;

    if (!panel || coupling->capture != &panel->view.messages)
        return;
    struct buffer output = user_take_output(panel->user);
    if (output.length > 0) {
        keep_last(&panel->view.messages, &output, CAPTURE_LIMIT);
        keep_last(&panel->guest_output, &output, KEPT_OUTPUT);
        panel->stale = true;
    }
    buffer_free(&output);
}

void panel_note_request(struct coupling *coupling)
{
    struct panel *panel = coupling->panel;

    if (panel && panel->wanted) {
        panel->asked = panel->view.busy = true;
        panel->studied = false;
    }
}

void panel_quit(struct coupling *coupling)
{
    activity_end_above(coupling, activity_find(coupling, &panel_type)->below);
    activities_reap(coupling);
}

/* It ends the request under way, which may not have begun or just have ended; never the panel. */
static void take_attention(struct coupling *coupling)
{
    struct panel *panel = coupling->panel;

    panel->attention = false;
    panel->stale = true;
    panel->view.typing = false;
    drop_keys(panel, panel->key_count);
    buffer_free(&panel->view.input);
    if (panel->pending) {
        memory_free(panel->pending);
        panel->pending = NULL;
        panel->asked = true;
        spy_say(coupling, "SPY ENTERED");
    } else if (activity_find(coupling, NULL)->type != &panel_type) {
        coupling_interrupt(coupling);
    }
}

/* Keys wait for the request before them, unless that is a GO whose OBJET asks for a line. */
static void take_keys(struct coupling *coupling)
{
    struct panel *panel = coupling->panel;
    size_t taken = 0;

    if (panel->attention)
        take_attention(coupling);
    while (panel->wanted && taken < panel->key_count &&
           (!panel->view.busy || panel_guest_reads(coupling))) {
        panel_take_key(coupling, &panel->keys[taken++]);
        panel->stale = true;
    }
    drop_keys(panel, taken);
    if (taken > 0)
        user_wake(panel->user);
}

static void paint(struct coupling *coupling)
{
    struct panel *panel = coupling->panel;
    struct port_screen screen;

    if (panel->port->ops->screen(panel->port, &screen)) {
        struct canvas canvas = canvas_new(screen.rows, screen.columns);
        view_draw(&panel->view, coupling, screen.is_3270, &canvas);
        panel->port->ops->paint(panel->port, &canvas);
        canvas_free(&canvas);
    }
    panel->stale = false;
    panel->resized = false;
}

/* The pane of calls has just come into view. */
static void study_calls(struct coupling *coupling)
{
    struct panel *panel = coupling->panel;

    if (panel->view.shows_calls && !panel->studied && !panel->view.busy && !panel->asked &&
        coupling->objet->history) {
        panel->asked = panel->keeps_cursor = panel->view.busy = true;
        user_wake(panel->user);
    }
}

/* The console of an OBJET that is another user's, and the lines of any whom this user watches. */
static void take_lines_of_others(struct panel *panel)
{
    struct buffer lines = onlooker_take_lines(panel->user);

    if (lines.length > 0) {
        keep_last(&panel->view.messages, &lines, CAPTURE_LIMIT);
        panel->stale = true;
    }
    buffer_free(&lines);
}

void panel_serve(struct coupling *coupling)
{
    struct panel *panel = coupling->panel;

    if (!panel)
        return;
    activities_reap(coupling);
    panel->user = coupling->espion->user;
    if (panel->wanted && panel->lost) {
        panel_quit(coupling);
    } else if (panel->wanted && !panel->port && !panel->refused && !take_screen(panel)) {
        panel->refused = true;
        user_wake(panel->user);
    }
    if (panel->wanted && panel->port) {
        take_lines_of_others(panel);
        user_admit_notices(panel->user);
        panel_take_output(coupling);
        console_end_congestion(panel->user);
        take_keys(coupling);
    }
    if (!panel->wanted) {
        panel_destroy(coupling);
        user_wake(coupling->espion->user);
    } else if (panel->port) {
        bool reads = panel_guest_reads(coupling);
        panel->stale |= reads != panel->view.guest_reads;
        panel->view.guest_reads = reads;
        panel->view.guest_hides = reads && console_read(coupling->objet) == CONSOLE_READING_HIDDEN;
        /* A picture between two requests that were typed together would only flicker. */
        bool between = panel->pending && panel->key_count > 0;
        if ((panel->stale || panel->resized) && !between)
            paint(coupling);
        study_calls(coupling);
    }
}
