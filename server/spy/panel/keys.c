/* What each key of the panel does. */
#include <ctype.h>
#include <limits.h>
#include <string.h>

#include "emu/base/memory.h"
#include "server/cp/terminal/onlookers.h"
#include "server/spy/panel/private.h"

enum {
    LONGEST_INPUT = 200,
};

enum command {
    COMMAND_NONE,
    COMMAND_REQUEST,
    COMMAND_EXPLAIN,
    COMMAND_QUIT,
    COMMAND_TOGGLE,
    COMMAND_UP,
    COMMAND_DOWN,
    COMMAND_STORAGE_UP,
    COMMAND_STORAGE_DOWN,
    COMMAND_TYPE,
    COMMAND_VIEW,
};

/* A 3270 sends no letters, so each command has a function key too. */
static const struct binding {
    char letter;
    unsigned function_key;
    enum key_code code;
    enum command command;
    const char *request;
} bindings[] = {
    {'s', 2, KEY_ENTER, COMMAND_REQUEST, "STEP"},
    {'o', 10, KEY_FUNCTION, COMMAND_REQUEST, "STEP OVER"},
    {'g', 5, KEY_FUNCTION, COMMAND_REQUEST, "GO"},
    {'b', 4, KEY_FUNCTION, COMMAND_REQUEST, "BACK 1"},
    {'r', 6, KEY_FUNCTION, COMMAND_REQUEST, "BACK"},
    {'?', 1, KEY_FUNCTION, COMMAND_EXPLAIN, NULL},
    {'q', 3, KEY_FUNCTION, COMMAND_QUIT, NULL},
    {' ', 9, KEY_FUNCTION, COMMAND_TOGGLE, NULL},
    {'k', 11, KEY_UP, COMMAND_UP, NULL},
    {'j', 12, KEY_DOWN, COMMAND_DOWN, NULL},
    {'-', 7, KEY_PAGE_UP, COMMAND_STORAGE_UP, NULL},
    {'+', 8, KEY_PAGE_DOWN, COMMAND_STORAGE_DOWN, NULL},
    {'v', 13, KEY_FUNCTION, COMMAND_VIEW, NULL},
    {':', 0, KEY_TAB, COMMAND_TYPE, NULL},
    {'_', 0, KEY_TAB, COMMAND_TYPE, NULL},
};

static void submit(struct coupling *coupling, const char *request, bool echoed)
{
    struct panel *panel = coupling->panel;
    struct phrase by_key = phrase_of("(PANEL) %s\n", request);

    if (echoed)
        spy_say(coupling, "_%s", request);
    else
        onlookers_see_on_screen(panel->user, by_key.text, strlen(by_key.text));
    view_mark(&panel->view, coupling);
    panel->pending = memory_string(request);
    panel->view.busy = true;
    panel->view.answering = echoed;
}

bool panel_guest_reads(const struct coupling *coupling)
{
    return coupling->objet_runs && !coupling_remote(coupling) &&
           console_read(coupling->objet) != CONSOLE_NOT_READING && !vm_in_past(coupling->objet);
}

static void enter(struct coupling *coupling, const char *text)
{
    if (coupling->panel->view.busy) {
        bool hidden = console_read(coupling->objet) == CONSOLE_READING_HIDDEN;
        spy_say(coupling, "%s%s", buffer_text(&coupling->objet->unfinished), hidden ? "" : text);
        console_enter(coupling->objet, text);
    } else if (text[strspn(text, " ")]) {
        submit(coupling, text, true);
    }
}

static void edit(struct coupling *coupling, const struct key *key)
{
    struct view *view = &coupling->panel->view;
    struct buffer *input = &view->input;

    if (key->code == KEY_CHARACTER && input->length < LONGEST_INPUT) {
        buffer_add_utf8(input, key->value);
    } else if (key->code == KEY_BACKSPACE && input->length > 0) {
        size_t length = input->length - 1;
        while (length > 0 && (input->data[length] & 0xC0) == 0x80)
            length--;
        buffer_truncate(input, length);
    } else if (key->code == KEY_ENTER || key->code == KEY_ESCAPE || key->code == KEY_BACKSPACE) {
        if (key->code == KEY_ENTER)
            enter(coupling, buffer_text(input));
        buffer_free(input);
        view->typing = false;
    }
}

static const struct binding *binding_of(const struct key *key)
{
    for (size_t i = 0; i < COUNT_OF(bindings); i++) {
        const struct binding *binding = &bindings[i];
        bool letter = key->value <= CHAR_MAX && tolower((int)key->value) == binding->letter;
        if (key->code == KEY_CHARACTER  ? letter
            : key->code == KEY_FUNCTION ? key->value == binding->function_key
                                        : key->code == binding->code)
            return binding;
    }
    return NULL;
}

/* A lasting stop at the cursor, which needs the simulation mode. */
static void toggle_stop(struct coupling *coupling)
{
    struct place place = place_of_program(coupling->objet->machine, coupling->panel->view.cursor);
    struct stop stop = stop_of_kind(STOP_AT);

    stop.probe.from = stop.probe.to = place.address;
    stop.probe.virtual = place.virtual;
    struct stop *old = stops_find(coupling, &stop);
    if (old)
        stops_remove(coupling, old);
    else if (stops_add(coupling, &stop) && !coupling->monitor)
        spy_say(coupling, "THAT STOP APPLIES UNDER MONITOR ON");
}

static void scroll_storage(struct coupling *coupling, bool down)
{
    struct view *view = &coupling->panel->view;
    uint64_t shown = view->storage_rows * view->row_bytes;
    uint64_t size = shown - shown % PANEL_BYTES_PER_ROW;
    uint64_t back = view->storage.address < size ? view->storage.address : size;
    struct place place = place_after(view->storage, down ? size : -back);

    panel_pin_storage(coupling, &place);
}

/* What the line of keys has no room to say. */
static void explain_keys(struct coupling *coupling)
{
    struct port *port = coupling->panel->port;
    struct port_screen screen;
    bool is_3270 = port->ops->screen(port, &screen) && screen.is_3270;

    spy_say(coupling, "_%s", is_3270 ? "PF1" : "?");
    spy_say(coupling, "%s move in the code, and %s sets or clears a stop there.",
            is_3270 ? "PF11 and PF12" : "Up and Down", is_3270 ? "PF9" : "Space");
    spy_say(coupling, "%s move in storage; the request PANEL addr shows any part of it.",
            is_3270 ? "PF7 and PF8" : "- and +");
    spy_say(coupling, "%s, or PANEL VIEW CALLS, changes the pane below the code.",
            is_3270 ? "PF13" : "v");
    spy_say(coupling, "%s undoes an instruction and %s goes back to a stop, after RECORD ON.",
            is_3270 ? "PF4" : "b", is_3270 ? "PF6" : "r");
}

static void obey(struct coupling *coupling, const struct binding *binding)
{
    struct view *view = &coupling->panel->view;

    view->answering = view->answering && binding && binding->command == COMMAND_TYPE;
    switch (binding ? binding->command : COMMAND_NONE) {
    case COMMAND_REQUEST:
        submit(coupling, binding->request, false);
        break;
    case COMMAND_EXPLAIN:
        explain_keys(coupling);
        view->answering = true;
        view->instructions = machine_instructions(coupling->objet->machine);
        break;
    case COMMAND_QUIT:
        panel_quit(coupling);
        break;
    case COMMAND_TOGGLE:
        toggle_stop(coupling);
        break;
    case COMMAND_UP:
        view->cursor = view_previous(coupling, view->cursor);
        break;
    case COMMAND_DOWN:
        view->cursor =
            view_next(coupling, view->cursor) & address_highest(coupling->objet->machine);
        break;
    case COMMAND_STORAGE_UP:
    case COMMAND_STORAGE_DOWN:
        scroll_storage(coupling, binding->command == COMMAND_STORAGE_DOWN);
        break;
    case COMMAND_TYPE:
        view->typing = true;
        break;
    case COMMAND_VIEW:
        do
            view->shown = (view->shown + 1) % VIEW_COUNT;
        while (!view_has(coupling, view->shown));
        break;
    case COMMAND_NONE:
        break;
    }
}

void panel_take_key(struct coupling *coupling, const struct keystroke *stroke)
{
    struct view *view = &coupling->panel->view;
    const struct key *key = &stroke->key;

    if (key->code == KEY_ENTER && stroke->text && (stroke->text[0] || view->busy)) {
        enter(coupling, stroke->text);
    } else if (view->typing || view->busy) {
        view->typing = true;
        edit(coupling, key);
    } else {
        obey(coupling, binding_of(key));
    }
}
