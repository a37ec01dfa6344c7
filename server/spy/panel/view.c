/* The panel's picture: status, code beside registers and stops, then storage and replies. */
#include <string.h>
#include <sys/param.h>

#include "server/spy/form.h"
#include "server/spy/panel/picture.h"

enum {
    LEAST_ROWS = 20,
    LEAST_COLUMNS = 72,
    FIXED_ROWS = 7, /* title, status, three rules, input, keys */
    SIDE_WIDTH = 28,
    REGISTER_ROWS = 8,
    REGISTER_WIDTH = 13,
    ROOMY_COLUMNS = 80,
    LONGEST_OPERAND_SHOWN = 8,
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

static void draw_status(const struct picture *picture)
{
    const struct machine *machine = picture->machine;
    struct machine_status status = machine_status(machine);
    struct pen pen = pen_at(picture, 1, 1);
    unsigned set;

    register_set_of_role(machine, ROLE_STATUS, &set);
    const struct register_set *row = register_set_at(machine, set);
    uint64_t changed = (status.word ^ picture->view->before.status.word) & ~row->address;
    pen_put(&pen, INK_LABEL, "%s", row->name);
    for (unsigned shift = row->bits; shift > 0;) {
        pen.column += shift % (8 * machine_architecture(machine)->word_size) == 0;
        shift -= 4;
        pen_put(&pen, (changed >> shift) & 0xF ? INK_CHANGED : INK_VALUE, "%X",
                (unsigned)(status.word >> shift) & 0xF);
    }
    pen_put(&pen, STYLE_WHITE, "  %s", status_text(machine, status, STATUS_EXPLAINED).text);
}

static void draw_stops(const struct picture *picture, unsigned row, unsigned rows)
{
    const struct stops *stops = &picture->coupling->stops;

    if (stops->count == 0) {
        struct pen pen = pen_at(picture, row, picture->divider + 2);
        pen_put(&pen, INK_RULE, "NONE");
    }
    for (unsigned i = 0; i < rows && i < stops->count; i++) {
        struct pen pen = pen_at(picture, row + i, picture->divider + 2);
        struct buffer text = {0};

        if (i + 1 == rows && stops->count > rows)
            buffer_printf(&text, "%zu MORE: TYPE LIST", stops->count - i);
        else
            stop_describe(picture->coupling, &stops->items[i], &text);
        const char *words = buffer_text(&text);
        pen_put_words(&pen, STYLE_PINK, strncmp(words, "STOP ", 5) == 0 ? words + 5 : words);
        buffer_free(&text);
    }
}

static void draw_register(const struct picture *picture, struct pen pen, unsigned set,
                          unsigned number, int name_width)
{
    const struct register_set *row = register_set_at(picture->machine, set);
    uint64_t value = machine_register(picture->machine, set, number);

    pen_put(&pen, INK_LABEL, "%-*s ", name_width, register_name(row, number).text);
    pen_put(&pen, value != picture->view->before.values[set][number] ? INK_CHANGED : INK_VALUE,
            "%s", register_text(row, value).text);
}

/* As many as fit in two columns. A set starts the second one if it fits there whole. */
static void draw_general(const struct picture *picture)
{
    const struct register_set *row;
    unsigned place = 0;

    for (unsigned set = 0; (row = register_set_at(picture->machine, set)); set++) {
        if (row->role == ROLE_GENERAL && place > 0 &&
            row->last - row->first < REGISTER_ROWS * row->step)
            place = MAX(place, REGISTER_ROWS);
        for (unsigned n = row->first;
             row->role == ROLE_GENERAL && n <= row->last && place < 2 * REGISTER_ROWS;
             n += row->step, place++) {
            unsigned column = place / REGISTER_ROWS;
            struct pen pen = pen_at(picture, CODE_ROW + place % REGISTER_ROWS,
                                    picture->divider + 2 + column * REGISTER_WIDTH);
            draw_register(picture, pen, set, n, column == 0 ? 2 : 3);
        }
    }
}

/* All of them, if that leaves room for the stops; or else none. Returns the rows that it took. */
static unsigned draw_floating(const struct picture *picture, unsigned top, unsigned rows)
{
    unsigned set;

    if (!register_set_of_role(picture->machine, ROLE_FLOATING, &set))
        return 0;
    const struct register_set *row = register_set_at(picture->machine, set);
    unsigned count = (row->last - row->first) / row->step + 1;
    if (rows <= 2 * count)
        return 0;
    for (unsigned i = 0; i < count; i++)
        draw_register(picture, pen_at(picture, top + i, picture->divider + 2), set,
                      row->first + i * row->step, 2);
    return count;
}

static void draw_side(const struct picture *picture)
{
    unsigned row = CODE_ROW + REGISTER_ROWS;
    unsigned end = CODE_ROW + picture->code_rows;

    for (unsigned i = CODE_ROW; i < end; i++)
        canvas_fill(picture->canvas, i, picture->divider, INK_RULE, U'│', 1);
    pen_rule(pen_at(picture, CODE_ROW - 1, picture->divider), "┬", "REGISTERS");
    draw_general(picture);
    row += draw_floating(picture, row, end - row);
    if (row + 1 < end) {
        pen_rule(pen_at(picture, row, picture->divider), "├", "STOPS");
        draw_stops(picture, row + 1, end - row - 1);
    }
}

static bool is_operand(const struct instruction *next, uint64_t address)
{
    for (unsigned i = 0; i < next->operand_count; i++)
        if (address - next->operands[i].address < next->operands[i].length)
            return true;
    return false;
}

static void draw_storage_row(const struct picture *picture, struct pen pen, uint32_t offset,
                             const struct instruction *next)
{
    struct place place = place_after(picture->view->storage, offset);
    uint8_t bytes[PANEL_BYTES_PER_ROW];
    unsigned styles[PANEL_BYTES_PER_ROW];
    struct buffer text = {0};

    pen_put(&pen, INK_LABEL, "%s ", address_text(picture->machine, place.address).text);
    if (!place_read(picture->machine, place, bytes, sizeof bytes)) {
        pen_put(&pen, INK_RULE, " NOT THERE");
        return;
    }
    for (unsigned i = 0; i < sizeof bytes; i++) {
        styles[i] = bytes[i] != picture->view->storage_before[offset + i] ? INK_CHANGED
                    : is_operand(next, place.address + i) ? INK_KEY | STYLE_UNDERLINE
                                                          : INK_VALUE;
        pen.column += i % machine_architecture(picture->machine)->word_size == 0;
        pen_put(&pen, styles[i], "%02X", bytes[i]);
    }
    pen.column += 2;
    for (unsigned i = 0; i < sizeof bytes; i++) {
        form_show_beside(picture->coupling, &bytes[i], 1, &text);
        pen_put(&pen, styles[i], "%s", buffer_text(&text));
        buffer_truncate(&text, 0);
    }
    place_add_name(picture->coupling, place.address, &text);
    pen.column += 2;
    pen_put_words(&pen, INK_LABEL, buffer_text(&text));
    buffer_free(&text);
}

static struct instruction next_instruction(const struct machine *machine)
{
    return instruction_at(machine, machine_status(machine).address);
}

/* "TOTAL = 12" for a whole field that has a name, and otherwise the address and some bytes. */
static void draw_operand(const struct picture *picture, struct pen *pen,
                         const struct storage_operand *operand)
{
    const struct symbol *symbol = symbols_near(picture->coupling->objet->symbols, operand->address);
    struct form form = form_of_symbol(picture->coupling, symbol);
    bool whole = symbol && symbol->value == operand->address && form.length == operand->length;
    uint32_t most = whole && form.type != 'X' ? 2 * LONGEST_OPERAND_SHOWN : LONGEST_OPERAND_SHOWN;
    uint32_t length = MIN(operand->length, most);
    uint8_t bytes[2 * LONGEST_OPERAND_SHOWN];
    struct buffer value = {0};

    if (length == 0 ||
        !place_read(picture->machine, place_of_program(picture->machine, operand->address), bytes,
                    length))
        return;
    if (whole)
        pen_put(pen, INK_LABEL, " %s = ", symbol->name);
    else
        pen_put(pen, INK_LABEL, " %s = ", address_text(picture->machine, operand->address).text);
    form_show(picture->coupling, (char)(whole ? form.type : 'X'), bytes, length, &value);
    pen_put(pen, INK_KEY, "%s%s ", buffer_text(&value), length < operand->length ? "..." : "");
    pen_put(pen, INK_RULE, "─");
    buffer_free(&value);
}

static void draw_storage(const struct picture *picture, unsigned row)
{
    const struct view *view = picture->view;
    struct instruction next = next_instruction(picture->machine);
    const char *heading = view->storage.virtual ? "VIRTUAL STORAGE" : "STORAGE";
    struct pen pen = pen_at(picture, row, sizeof "-  --" - 1 + (unsigned)strlen(heading));

    pen_rule(pen_at(picture, row, 0), "", heading);
    canvas_fill(picture->canvas, row, picture->divider, INK_RULE, U'┴', 1);
    for (unsigned i = 0; i < next.operand_count; i++)
        draw_operand(picture, &pen, &next.operands[i]);
    for (unsigned i = 0; i < view->storage_rows; i++)
        draw_storage_row(picture, pen_at(picture, row + 1 + i, 2), i * PANEL_BYTES_PER_ROW, &next);
}

static const char *line_before(const char *first, const char *at)
{
    const char *end = memrchr(first, '\n', (size_t)(at - first - 1));

    return end ? end + 1 : first;
}

/* The lines of a typed request and its reply. One that moves the machine must not hide it. */
static unsigned answer_lines(const struct picture *picture)
{
    const struct view *view = picture->view;
    const char *first = buffer_text(&view->messages);
    const char *at = first + view->messages.length;
    unsigned lines = 0;

    if (!view->answering || view->instructions != machine_instructions(picture->machine))
        return 0;
    for (; at > first && *at != '_'; lines++)
        at = line_before(first, at);
    return lines;
}

/* They end above the input line. A long answer covers the storage and then the code. */
static void draw_messages(const struct picture *picture, unsigned usual_rows)
{
    struct canvas *canvas = picture->canvas;
    const char *first = buffer_text(&picture->view->messages);
    const char *at = first + picture->view->messages.length;
    unsigned end = canvas->rows - 2;
    unsigned wanted = MAX(usual_rows, answer_lines(picture));
    unsigned rows = MIN(wanted, end - CODE_ROW);
    unsigned row = end - rows - 1;

    pen_rule(pen_at(picture, row, 0), "",
             rows < wanted ? "CONSOLE: LEAVE THE PANEL AND ASK AGAIN TO SEE IT ALL" : "CONSOLE");
    if (row >= CODE_ROW && row <= CODE_ROW + picture->code_rows)
        canvas_fill(canvas, row, picture->divider, INK_RULE, U'┴', 1);
    for (unsigned i = row + 1; i < end; i++)
        canvas_fill(canvas, i, 0, STYLE_PLAIN, ' ', canvas->columns);
    for (unsigned lines = 0; at > first && lines < rows; lines++)
        at = line_before(first, at);
    while (*at) {
        struct pen pen = pen_at(picture, ++row, 2);
        size_t length = strcspn(at, "\n");
        pen_put(&pen, *at == '?' ? INK_STOP : STYLE_WHITE, "%.*s", (int)length, at);
        at += length + (at[length] == '\n');
    }
}

/* A key and its meaning alternate. */
static void draw_keys(const struct picture *picture, bool is_3270)
{
    static const char *const letters[] = {
        "s",     "step", "o", "over",    "g", "go",   "b", "back", "r",  "reverse",
        "space", "stop", ":", "request", "?", "keys", "q", "quit", NULL,
    };
    static const char *const functions[] = {
        "ENTER", "step",    "3", "quit", "4",  "back", "5",     "go",   "6",  "reverse",
        "7/8",   "storage", "9", "stop", "10", "over", "11/12", "move", NULL,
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
    const char *text = buffer_text(&view->input);

    pen_put(&pen, INK_KEY, "%s ", view->guest_reads ? ">" : "_");
    pen_put(&pen, INK_KEY, "%s",
            view->input.length > room ? text + view->input.length - room : text);
    canvas->cursor_row = pen.row;
    canvas->cursor_column = pen.column;
    if (is_3270 || view->typing || view->guest_reads)
        canvas->input_width = canvas->columns - pen.column - 1;
}

void view_draw(struct view *view, const struct coupling *coupling, bool is_3270,
               struct canvas *canvas)
{
    struct picture picture = {view, coupling, coupling->objet->machine, canvas, 0, 0};

    if (canvas->rows < LEAST_ROWS || canvas->columns < LEAST_COLUMNS) {
        struct pen pen = pen_at(&picture, 0, 0);
        pen_put(&pen, INK_STOP, "ENLARGE TO %d BY %d, OR PRESS Q", LEAST_COLUMNS, LEAST_ROWS);
        return;
    }
    unsigned rows = canvas->rows - FIXED_ROWS;
    unsigned message_rows = (rows + 2) / 5;
    view->storage_rows = MIN((rows + 1) / 6, PANEL_MOST_STORAGE_ROWS);
    picture.code_rows = rows - message_rows - view->storage_rows;
    picture.divider = canvas->columns - SIDE_WIDTH;

    draw_title(&picture);
    draw_status(&picture);
    const struct source_line *statement = symbols_line_at(coupling->objet->symbols, view->cursor);
    pen_rule(pen_at(&picture, CODE_ROW - 1, 0), "", statement ? basename(statement->file) : "CODE");
    if (machine_status(picture.machine).waiting &&
        view->cursor == place_of_instruction(picture.machine).address) {
        struct pen pen = pen_at(&picture, CODE_ROW + 1, 2);
        pen_put(&pen, STYLE_WHITE, "THE OBJET IS IN THE WAIT STATE");
    } else {
        draw_code(&picture);
    }
    draw_side(&picture);
    draw_storage(&picture, CODE_ROW + picture.code_rows);
    draw_messages(&picture, message_rows);
    draw_input(&picture, is_3270);
    draw_keys(&picture, is_3270);
}

/* Unless it is pinned, the window moves to the operand of the instruction that is about to run. */
void view_mark(struct view *view, const struct coupling *coupling)
{
    const struct machine *machine = coupling->objet->machine;
    struct instruction next = next_instruction(machine);

    for (unsigned i = next.operand_count; i-- > 0 && !view->storage_pinned;) {
        uint64_t address = next.operands[i].address;
        if (next.operands[i].length > 0 &&
            address - view->storage.address >= view->storage_rows * PANEL_BYTES_PER_ROW)
            view->storage = place_of_program(machine, address - address % PANEL_BYTES_PER_ROW);
    }
    view->before = registers_of(machine);
    view->instructions = machine_instructions(machine);
    for (unsigned offset = 0; offset < PANEL_MOST_STORAGE; offset += PANEL_BYTES_PER_ROW) {
        place_read(machine, place_after(view->storage, offset), view->storage_before + offset,
                   PANEL_BYTES_PER_ROW);
    }
}
