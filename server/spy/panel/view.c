/* The panel's picture: the title, the status and the keys, and where each pane goes. */
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "server/spy/panel/picture.h"

enum {
    LEAST_ROWS = 20,
    LEAST_COLUMNS = 72,
    ROOMY_COLUMNS = 80,
    WIDEST_STORAGE = 76, /* if that is left beside it, the side goes on down */
    ROWS_FOR_IO = 30,    /* a screen this high always has that pane */
    LEAST_CODE_ROWS = 5,
    LEAST_LIST_ROWS = 2,
    CHOSEN_ROWS = 6, /* for a pane that takes the place of storage */
    FOOT_ROWS = 2,   /* the input and the keys */
};

const char *const panel_view_names[] = {"STORAGE", "CALLS", "CONTROL", "CHANNEL", "STOPS", NULL};

struct layout {
    struct pane code;
    struct pane chosen;
    struct pane io; /* it may have no rows */
    struct pane messages;
    struct pane side;
};

static void draw_title(const struct picture *picture)
{
    const struct vm *objet = picture->coupling->objet;
    struct pen pen = pen_at(picture, 0, 0);
    struct buffer right = {0};
    const char *state = vm_in_past(objet) ? "IN THE PAST" : "STOPPED";

    if (picture->view->busy)
        state = picture->view->guest_reads ? "READING" : "RUNNING";
    pen_put(&pen, INK_TITLE, " SPY  %s  %s  %s", objet->user->name,
            machine_configuration(picture->machine)->model->title,
            picture->coupling->monitor ? "SIMULATION" : "SEMI-AUTONOMOUS");
    pen_fill(&pen, INK_TITLE, ' ');
    buffer_printf(&right, "  %s AT INSTRUCTION %" PRIu64 " ", state,
                  machine_instructions(picture->machine));
    pen.column = pen.limit - (unsigned)right.length;
    pen_put(&pen, INK_TITLE, "%s", buffer_text(&right));
    buffer_free(&right);
}

/* How much of the text goes in that room: all, or up to one of its commas. */
static size_t fitting_part(const char *text, size_t room)
{
    if (strlen(text) <= room)
        return strlen(text);
    const char *comma = memrchr(text, ' ', room + 1);
    while (comma && comma > text && comma[-1] != ',')
        comma = memrchr(text, ' ', (size_t)(comma - text));
    return comma ? (size_t)(comma - text) : 0;
}

static void draw_status_digits(const struct picture *picture, struct pen *pen)
{
    const struct machine *machine = picture->machine;
    struct machine_status now = machine_status(machine);
    struct machine_status before = picture->view->before.status;
    unsigned set;

    register_set_of_role(machine, ROLE_STATUS, &set);
    const struct register_set *row = register_set_at(machine, set);
    pen_put(pen, INK_LABEL, "%s", row->name);
    for (unsigned bit = row->bits; bit > 0;) {
        pen->column += bit % (8 * machine_architecture(machine)->word_size) == 0;
        bit -= 4;
        uint64_t value = bit >= 64 ? now.upper : now.word;
        uint64_t changed = bit >= 64 ? value ^ before.upper : (value ^ before.word) & ~row->address;
        pen_put(pen, changed >> bit % 64 & 0xF ? INK_CHANGED : INK_VALUE, "%X",
                (unsigned)(value >> bit % 64) & 0xF);
    }
}

/* Returns the row after it. A second row, once needed, stays, so that the panes do not jump. */
static unsigned draw_status(const struct picture *picture)
{
    struct view *view = picture->view;
    struct phrase words =
        status_text(picture->machine, machine_status(picture->machine), STATUS_EXPLAINED);
    struct pen pen = pen_at(picture, 1, 1);

    draw_status_digits(picture, &pen);
    pen.column += 2;
    struct pen below = pen_at(picture, 2, pen.column);
    size_t length = fitting_part(words.text, pen.limit - pen.column);
    const char *rest = words.text + length + (words.text[length] == ' ');
    pen_put(&pen, STYLE_WHITE, "%.*s", (int)length, words.text);
    below.column = MIN(below.column, below.limit - MIN((unsigned)strlen(rest), below.limit));
    pen_put(&below, STYLE_WHITE, "%s", rest);
    if (*rest)
        view->long_status_at = pen.limit;
    return view->long_status_at == pen.limit ? 3 : 2;
}

/* Takes a pane of that many rows, and its heading, from the bottom of another. */
static struct pane cut_from(struct pane *pane, unsigned rows)
{
    struct pane part = *pane;

    pane->rows -= rows + 1;
    part.row += pane->rows + 1;
    part.rows = rows;
    return part;
}

/* The side reaches down past each pane that is wide enough without it, or that it needs. */
static void place_side(const struct picture *picture, struct layout *layout)
{
    struct pane *const left[] = {&layout->code, &layout->chosen, &layout->io, &layout->messages};
    unsigned columns = picture->canvas->columns;
    bool roomy = columns >= WIDEST_STORAGE + general_columns(picture->machine, true);
    unsigned divider = columns - general_columns(picture->machine, roomy);

    layout->side = (struct pane){layout->code.row, 0, divider, columns};
    for (size_t i = 0; i < COUNT_OF(left); i++) {
        bool needed = layout->side.rows < general_rows(picture->machine);
        if (left[i]->rows > 0 && (needed || (roomy && left[i] != &layout->messages))) {
            left[i]->limit = divider;
            layout->side.rows = left[i]->row + left[i]->rows - layout->side.row;
        }
    }
}

static struct layout lay_out(const struct picture *picture, unsigned top)
{
    const struct canvas *canvas = picture->canvas;
    enum panel_view shown = picture->view->shown;
    struct layout layout = {
        .code = {top + 1, canvas->rows - FOOT_ROWS - top - 1, 0, canvas->columns}};
    unsigned rows = layout.code.rows - 2;
    unsigned chosen = MIN((rows + 2) / 6, PANEL_MOST_STORAGE_ROWS);
    unsigned general = general_rows(picture->machine);

    layout.messages = cut_from(&layout.code, (rows + 2) / 5);
    if (canvas->rows >= ROWS_FOR_IO && shown != VIEW_CHANNEL)
        layout.io = cut_from(&layout.code, rows / 7);
    if (shown != VIEW_STORAGE) {
        unsigned kept = general < layout.code.rows - chosen ? general : LEAST_CODE_ROWS;
        chosen = MAX(chosen, MIN(MAX(CHOSEN_ROWS, rows / 3), layout.code.rows - 1 - kept));
    }
    layout.chosen = cut_from(&layout.code, chosen);
    place_side(picture, &layout);
    return layout;
}

/* Gives a list what it wants of the spare rows, and a heading; or nothing, if that is too little.
 */
static unsigned grant(unsigned *spare, unsigned least, unsigned wanted)
{
    if (wanted == 0 || *spare <= least)
        return 0;
    unsigned rows = MIN(wanted, *spare - 1);
    *spare -= rows + 1;
    return rows;
}

static void draw_below(const struct picture *picture, struct pane *pane, unsigned rows,
                       pane_drawer *draw)
{
    if (rows > 0) {
        pane->row += pane->rows + 1;
        pane->rows = rows;
        draw(picture, *pane);
    }
}

/* After the general registers, as room allows: stops, calls, floating-point and control. */
static void draw_side(const struct picture *picture, struct pane pane)
{
    const struct machine *machine = picture->machine;
    enum panel_view shown = picture->view->shown;
    unsigned general = MIN(general_rows(machine), pane.rows);
    unsigned spare = pane.rows - general;
    unsigned depth = shown == VIEW_CALLS ? 0 : calls_rows(picture);
    unsigned stops = grant(&spare, 1, shown == VIEW_STOPS ? 0 : LEAST_LIST_ROWS);
    unsigned calls = grant(&spare, 1, MIN(depth, LEAST_LIST_ROWS));
    unsigned floating = spare >= floating_rows(machine) ? floating_rows(machine) : 0;
    unsigned control = shown == VIEW_CONTROL ? 0 : control_rows(machine, pane.limit - pane.column);

    spare -= floating;
    control = grant(&spare, control, control);
    unsigned deeper = calls > 0 ? MIN(depth - calls, spare - spare / 3) : 0;
    pane.rows = general;
    draw_general(picture, pane);
    pane.row += general;
    pane.rows = floating;
    draw_floating(picture, pane);
    draw_below(picture, &pane, control, draw_control);
    draw_below(picture, &pane, calls + deeper, draw_calls);
    draw_below(picture, &pane, stops > 0 ? stops + spare - deeper : 0, draw_stops);
}

/* The line between the panes, joined to each rule that meets it. */
static void draw_divider(const struct picture *picture, struct pane side, unsigned end)
{
    static const uint32_t joints[2][2] = {{U'│', U'├'}, {U'┤', U'┼'}};
    struct canvas *canvas = picture->canvas;

    for (unsigned row = side.row; row < end; row++) {
        const struct cell *cell = &canvas->cells[row * canvas->columns + side.column];
        uint32_t joint = joints[cell[-1].character == U'─'][cell[1].character == U'─'];
        canvas_fill(canvas, row, side.column, INK_RULE, joint, 1);
    }
    canvas_fill(canvas, side.row - 1, side.column, INK_RULE, U'┬', 1);
    if (canvas->cells[end * canvas->columns + side.column].character == U'─')
        canvas_fill(canvas, end, side.column, INK_RULE, U'┴', 1);
}

/* A key and its meaning alternate. */
static void draw_keys(const struct picture *picture, bool is_3270)
{
    static const char *const letters[] = {
        "s", "step", "o", "over",    "g", "go",   "b/r", "back", "space", "stop",
        "v", "view", ":", "request", "?", "keys", "q",   "quit", NULL,
    };
    static const char *const functions[] = {
        "ENTER", "step", "3",  "quit", "4/6",   "back", "5",  "go",   "7/8", "storage",
        "9",     "stop", "10", "over", "11/12", "move", "13", "view", NULL,
    };
    const char *const busy[] = {is_3270 ? "PA1" : "Ctrl-C", "stop the OBJET", NULL};
    const char *const typing[] = {"Enter", "carry out", "Esc", "cancel", NULL};
    const char *const *keys = is_3270 ? functions : picture->view->typing ? typing : letters;
    struct pen pen = pen_at(picture, picture->canvas->rows - 1, 1);

    for (keys = picture->view->busy ? busy : keys; *keys; keys += 2) {
        pen_put(&pen, INK_KEY, "%s", keys[0]);
        pen_put(&pen, INK_LABEL, is_3270 ? "=%s " : " %s ", keys[1]);
        pen.column += !is_3270 && pen.limit >= ROOMY_COLUMNS;
    }
}

static void draw_input(const struct picture *picture, bool is_3270)
{
    const struct view *view = picture->view;
    struct canvas *canvas = picture->canvas;
    struct pen pen = pen_at(picture, canvas->rows - 2, 0);
    size_t room = canvas->columns - 4;
    const char *text = view->guest_hides ? "" : buffer_text(&view->input);

    pen_put(&pen, INK_KEY, "%s ", view->guest_reads ? ">" : "_");
    pen_put(&pen, INK_KEY, "%s", strlen(text) > room ? text + strlen(text) - room : text);
    canvas->cursor_row = pen.row;
    canvas->cursor_column = pen.column;
    if (is_3270 || view->typing || view->guest_reads)
        canvas->input_width = canvas->columns - pen.column - 1;
}

bool view_has(const struct coupling *coupling, enum panel_view view)
{
    const struct machine *machine = coupling->objet->machine;

    return view != VIEW_CONTROL || control_rows(machine, LEAST_COLUMNS) > 0;
}

void view_draw(struct view *view, const struct coupling *coupling, bool is_3270,
               struct canvas *canvas)
{
    static pane_drawer *const drawers[] = {
        [VIEW_STORAGE] = draw_storage, [VIEW_CALLS] = draw_calls, [VIEW_CONTROL] = draw_control,
        [VIEW_CHANNEL] = draw_io,      [VIEW_STOPS] = draw_stops,
    };
    struct picture picture = {view, coupling, coupling->objet->machine, canvas};

    if (canvas->rows < LEAST_ROWS || canvas->columns < LEAST_COLUMNS) {
        struct pen pen = pen_at(&picture, 0, 0);
        pen_put(&pen, INK_STOP, "ENLARGE TO %d BY %d, OR PRESS Q", LEAST_COLUMNS, LEAST_ROWS);
        return;
    }
    view->shows_calls = false;
    draw_title(&picture);
    struct layout layout = lay_out(&picture, draw_status(&picture));
    draw_code(&picture, layout.code);
    drawers[view->shown](&picture, layout.chosen);
    if (layout.io.rows > 0)
        draw_io(&picture, layout.io);
    draw_side(&picture, layout.side);
    struct pane messages = draw_messages(&picture, layout.messages, layout.code.row + 1);
    unsigned end = layout.side.row + layout.side.rows;
    draw_divider(&picture, layout.side,
                 messages.limit > layout.side.column ? MIN(end, messages.row - 1) : end);
    draw_input(&picture, is_3270);
    draw_keys(&picture, is_3270);
}
