/* The panel's picture: status above, code beside registers and stops, then storage and the replies.
 */
#include <string.h>
#include <sys/param.h>

#include "server/spy/form.h"
#include "server/spy/panel/panel.h"

enum {
    LEAST_ROWS = 20,
    LEAST_COLUMNS = 72,
    FIXED_ROWS = 7, /* title, status, three rules, input, keys */
    CODE_ROW = 3,
    SIDE_WIDTH = 28,
    REGISTER_ROWS = 8,
    REGISTER_WIDTH = 13,
    WIDEST_GAP = 8,
    ROOMY_COLUMNS = 80,
    LONGEST_OPERAND_SHOWN = 8,
    LOOK_BEHIND = 32, /* bytes from which to guess where earlier instructions start */
};

enum {
    INK_RULE = STYLE_BLUE,
    INK_HEADING = STYLE_TURQUOISE,
    INK_LABEL = STYLE_TURQUOISE,
    INK_VALUE = STYLE_GREEN,
    INK_CHANGED = STYLE_YELLOW | STYLE_BRIGHT | STYLE_REVERSE,
    INK_CURRENT = STYLE_WHITE | STYLE_BRIGHT | STYLE_REVERSE,
    INK_STOP = STYLE_RED | STYLE_BRIGHT,
    INK_TITLE = STYLE_TURQUOISE | STYLE_REVERSE,
    INK_KEY = STYLE_WHITE | STYLE_BRIGHT,
};

/* Writes along a row, and not past its limit. */
struct pen {
    struct canvas *canvas;
    unsigned row;
    unsigned column;
    unsigned limit;
};

struct picture {
    struct view *view;
    const struct coupling *coupling;
    const struct machine *machine;
    struct canvas *canvas;
    unsigned code_rows;
    unsigned divider; /* the column between the code and the registers */
};

static struct pen pen_at(const struct picture *picture, unsigned row, unsigned column)
{
    return (struct pen){picture->canvas, row, column, picture->canvas->columns};
}

static void put(struct pen *pen, unsigned style, const char *format, ...) PRINTF_LIKE(3);

static void put(struct pen *pen, unsigned style, const char *format, ...)
{
    struct buffer text = {0};
    va_list arguments;

    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    struct reader rest = reader_over(text.data, text.length);
    while (rest.left > 0 && pen->column < pen->limit)
        canvas_fill(pen->canvas, pen->row, pen->column++, style, reader_utf8(&rest), 1);
    buffer_free(&text);
}

/* Leaves out a word that does not fit whole: FIRST+4 is not FIRST+48. */
static void put_words(struct pen *pen, unsigned style, const char *text)
{
    size_t length = MIN(strlen(text), pen->limit - MIN(pen->column, pen->limit));

    while (length > 0 && text[length] != '\0' && text[length] != ' ')
        length--;
    put(pen, style, "%.*s", (int)length, text);
}

static void fill(struct pen *pen, unsigned style, uint32_t character)
{
    if (pen->column < pen->limit) {
        pen->column = canvas_fill(pen->canvas, pen->row, pen->column, style, character,
                                  pen->limit - pen->column);
    }
}

static void rule(struct pen pen, const char *start, const char *heading)
{
    put(&pen, INK_RULE, "%s─", start);
    put(&pen, INK_HEADING, " %s ", heading);
    fill(&pen, INK_RULE, U'─');
}

static void draw_title(const struct picture *picture)
{
    const struct vm *objet = picture->coupling->objet;
    struct pen pen = pen_at(picture, 0, 0);
    struct buffer right = {0};
    const char *state = vm_in_past(objet) ? "IN THE PAST" : "STOPPED";

    if (picture->view->busy)
        state = picture->view->guest_reads ? "READING" : "RUNNING";
    put(&pen, INK_TITLE, " SPY  %s  %s  %s", objet->user->name,
        machine_configuration(picture->machine)->model->title,
        picture->coupling->monitor ? "SIMULATION" : "SEMI-AUTONOMOUS");
    fill(&pen, INK_TITLE, ' ');
    buffer_printf(&right, "  %s AT INSTRUCTION %" PRIu64 " ", state,
                  machine_instructions(picture->machine));
    pen.column = pen.limit - (unsigned)right.length;
    put(&pen, INK_TITLE, "%s", buffer_text(&right));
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
    put(&pen, INK_LABEL, "%s", row->name);
    for (unsigned shift = row->bits; shift > 0;) {
        pen.column += shift % (8 * machine_architecture(machine)->word_size) == 0;
        shift -= 4;
        put(&pen, (changed >> shift) & 0xF ? INK_CHANGED : INK_VALUE, "%X",
            (unsigned)(status.word >> shift) & 0xF);
    }
    put(&pen, STYLE_WHITE, "  %s", status_text(machine, status, STATUS_EXPLAINED).text);
}

static const struct source_line *statement_at(const struct coupling *coupling, uint64_t address)
{
    return symbols_line_at(coupling->objet->symbols, address);
}

static bool read_code(const struct coupling *coupling, uint64_t address, uint8_t *code)
{
    const struct machine *machine = coupling->objet->machine;

    return place_read_instruction(machine, place_of_program(machine, address), code);
}

/* The statement at an address, or the first met in that direction across a gap of alignment. */
static const struct source_line *statement_from(const struct coupling *coupling, uint64_t address,
                                                int direction)
{
    const struct source_line *statement = NULL;

    for (int gap = 0; gap < WIDEST_GAP && !statement; gap++)
        statement = statement_at(coupling, address + (uint64_t)(gap * direction));
    return statement;
}

uint64_t view_next(const struct coupling *coupling, uint64_t address)
{
    const struct source_line *statement = statement_at(coupling, address);
    uint8_t code[LONGEST_INSTRUCTION];

    if (statement) {
        uint64_t end = statement->address + statement->length;
        statement = statement_from(coupling, end, 1);
        return statement && statement->address > end ? statement->address : end;
    }
    read_code(coupling, address, code);
    return address + instruction_shape(coupling->objet->machine, code).length;
}

/* Code cannot be read backwards, so this takes the longest valid run that ends at the address. */
uint64_t view_previous(const struct coupling *coupling, uint64_t address)
{
    const struct source_line *statement = statement_from(coupling, address - 1, -1);

    if (statement)
        return statement->address;
    for (uint64_t back = address < LOOK_BEHIND ? address & ~1U : LOOK_BEHIND; back > 0; back -= 2) {
        uint8_t code[LONGEST_INSTRUCTION];
        uint64_t at = address - back;
        while (at < address && read_code(coupling, at, code) &&
               instruction_kind(coupling->objet->machine, code).mnemonic) {
            if (at + instruction_shape(coupling->objet->machine, code).length == address)
                return at;
            at += instruction_shape(coupling->objet->machine, code).length;
        }
    }
    return address < 2 ? 0 : address - 2;
}

static bool stop_between(const struct coupling *coupling, uint64_t from, uint64_t end)
{
    for (size_t i = 0; i < coupling->stops.count; i++) {
        const struct probe *probe = &coupling->stops.items[i].probe;
        if (probe->kind == PROBE_ADDRESS && probe->from >= from && probe->from < end)
            return true;
    }
    return false;
}

/* What follows the name, the operation and the operands. */
static const char *remark_of(const char *statement)
{
    const char *at = statement + strcspn(statement, " ");

    for (int field = 0; field < 2; field++) {
        at += strspn(at, " ");
        for (bool quoted = false; *at && (quoted || *at != ' '); at++)
            quoted ^= *at == '\'' && (quoted || at[-1] != 'L');
    }
    return at;
}

/* Returns the remark, which is left out of the text. */
static const char *describe_code(const struct coupling *coupling, uint64_t address,
                                 struct buffer *text)
{
    const struct source_line *statement = statement_at(coupling, address);
    uint8_t code[LONGEST_INSTRUCTION];

    if (statement) {
        const char *remark = remark_of(statement->text);
        buffer_printf(text, "%4u  %.*s", statement->number, (int)(remark - statement->text),
                      statement->text);
        return remark;
    }
    if (read_code(coupling, address, code)) {
        instruction_add_code(coupling->objet->machine, code, text);
        instruction_add_source(coupling->objet->machine, address, code, text);
    }
    return "";
}

static void draw_code_row(const struct picture *picture, unsigned row, uint64_t address,
                          uint64_t end)
{
    uint64_t next = place_of_instruction(picture->machine).address;
    uint64_t cursor = picture->view->cursor;
    bool current = next >= address && next < end;
    unsigned line = !current && cursor >= address && cursor < end ? STYLE_UNDERLINE : 0;
    struct pen pen = {picture->canvas, row, 0, picture->divider - 1};
    struct buffer text = {0};

    const char *remark = describe_code(picture->coupling, address, &text);
    if (current && !statement_at(picture->coupling, address)) {
        struct instruction instruction = instruction_at(picture->machine, next);
        if (instruction.branches)
            buffer_printf(&text, "  TO %s",
                          address_text(picture->machine, instruction.target).text);
        else if (instruction.operand_count > 0)
            buffer_printf(&text, "  (%s)",
                          address_text(picture->machine, instruction.operands[0].address).text);
    }
    put(&pen, INK_STOP, "%s", stop_between(picture->coupling, address, end) ? "*" : " ");
    put(&pen, current ? INK_CURRENT : INK_LABEL | line, "%s%s ", current ? ">" : " ",
        address_text(picture->machine, address).text);
    put(&pen, current ? INK_CURRENT : INK_VALUE | line, "%s", buffer_text(&text));
    put_words(&pen, current ? INK_CURRENT : INK_VALUE | line, remark);
    fill(&pen, current ? INK_CURRENT : line, ' ');
    buffer_free(&text);
}

/* The code scrolls only when the cursor would leave it, or would touch its lower edge. */
static void draw_code(const struct picture *picture)
{
    struct view *view = picture->view;
    uint64_t address = view->code_top;
    bool seen = false;

    for (unsigned i = 0; i + 1 < picture->code_rows && !seen; i++) {
        uint64_t end = view_next(picture->coupling, address);
        seen = view->cursor == address || (view->cursor > address && view->cursor < end &&
                                           statement_at(picture->coupling, address));
        address = end;
    }
    if (!seen) {
        const struct source_line *statement = statement_at(picture->coupling, view->cursor);
        view->code_top = statement ? statement->address : view->cursor;
        for (unsigned i = 0; i < picture->code_rows / 3; i++) {
            uint64_t previous = view_previous(picture->coupling, view->code_top);
            if (statement && !statement_at(picture->coupling, previous))
                break;
            view->code_top = previous;
        }
    }
    address = view->code_top;
    for (unsigned i = 0; i < picture->code_rows; i++) {
        uint64_t end = view_next(picture->coupling, address);
        draw_code_row(picture, CODE_ROW + i, address, end);
        address = end;
    }
}

static void draw_stops(const struct picture *picture, unsigned row, unsigned rows)
{
    const struct stops *stops = &picture->coupling->stops;

    if (stops->count == 0) {
        struct pen pen = pen_at(picture, row, picture->divider + 2);
        put(&pen, INK_RULE, "NONE");
    }
    for (unsigned i = 0; i < rows && i < stops->count; i++) {
        struct pen pen = pen_at(picture, row + i, picture->divider + 2);
        struct buffer text = {0};

        if (i + 1 == rows && stops->count > rows)
            buffer_printf(&text, "%zu MORE: TYPE LIST", stops->count - i);
        else
            stop_describe(picture->coupling, &stops->items[i], &text);
        const char *words = buffer_text(&text);
        put_words(&pen, STYLE_PINK, strncmp(words, "STOP ", 5) == 0 ? words + 5 : words);
        buffer_free(&text);
    }
}

static void draw_register(const struct picture *picture, struct pen pen, unsigned set,
                          unsigned number, int name_width)
{
    const struct register_set *row = register_set_at(picture->machine, set);
    uint64_t value = machine_register(picture->machine, set, number);

    put(&pen, INK_LABEL, "%-*s ", name_width, register_name(row, number).text);
    put(&pen, value != picture->view->before.values[set][number] ? INK_CHANGED : INK_VALUE, "%s",
        register_text(row, value).text);
}

/* As many as fit in two columns. */
static void draw_general(const struct picture *picture)
{
    const struct register_set *row;
    unsigned place = 0;

    for (unsigned set = 0; (row = register_set_at(picture->machine, set)); set++) {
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
    rule(pen_at(picture, CODE_ROW - 1, picture->divider), "┬", "REGISTERS");
    draw_general(picture);
    row += draw_floating(picture, row, end - row);
    if (row + 1 < end) {
        rule(pen_at(picture, row, picture->divider), "├", "STOPS");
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

    put(&pen, INK_LABEL, "%s ", address_text(picture->machine, place.address).text);
    if (!place_read(picture->machine, place, bytes, sizeof bytes)) {
        put(&pen, INK_RULE, " NOT THERE");
        return;
    }
    for (unsigned i = 0; i < sizeof bytes; i++) {
        styles[i] = bytes[i] != picture->view->storage_before[offset + i] ? INK_CHANGED
                    : is_operand(next, place.address + i) ? INK_KEY | STYLE_UNDERLINE
                                                          : INK_VALUE;
        pen.column += i % machine_architecture(picture->machine)->word_size == 0;
        put(&pen, styles[i], "%02X", bytes[i]);
    }
    pen.column += 2;
    for (unsigned i = 0; i < sizeof bytes; i++) {
        form_show_beside(picture->coupling, &bytes[i], 1, &text);
        put(&pen, styles[i], "%s", buffer_text(&text));
        buffer_truncate(&text, 0);
    }
    place_add_name(picture->coupling, place.address, &text);
    pen.column += 2;
    put_words(&pen, INK_LABEL, buffer_text(&text));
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
        put(pen, INK_LABEL, " %s = ", symbol->name);
    else
        put(pen, INK_LABEL, " %s = ", address_text(picture->machine, operand->address).text);
    form_show(picture->coupling, (char)(whole ? form.type : 'X'), bytes, length, &value);
    put(pen, INK_KEY, "%s%s ", buffer_text(&value), length < operand->length ? "..." : "");
    put(pen, INK_RULE, "─");
    buffer_free(&value);
}

static void draw_storage(const struct picture *picture, unsigned row)
{
    const struct view *view = picture->view;
    struct instruction next = next_instruction(picture->machine);
    const char *heading = view->storage.virtual ? "VIRTUAL STORAGE" : "STORAGE";
    struct pen pen = pen_at(picture, row, sizeof "-  --" - 1 + (unsigned)strlen(heading));

    rule(pen_at(picture, row, 0), "", heading);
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

    rule(pen_at(picture, row, 0), "",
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
        put(&pen, *at == '?' ? INK_STOP : STYLE_WHITE, "%.*s", (int)length, at);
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
        put(&pen, INK_KEY, "%s", keys[0]);
        put(&pen, INK_LABEL, is_3270 ? "=%s " : " %s ", keys[1]);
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

    put(&pen, INK_KEY, "%s ", view->guest_reads ? ">" : "_");
    put(&pen, INK_KEY, "%s", view->input.length > room ? text + view->input.length - room : text);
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
        put(&pen, INK_STOP, "ENLARGE TO %d BY %d, OR PRESS Q", LEAST_COLUMNS, LEAST_ROWS);
        return;
    }
    unsigned rows = canvas->rows - FIXED_ROWS;
    unsigned message_rows = (rows + 2) / 5;
    view->storage_rows = MIN((rows + 1) / 6, PANEL_MOST_STORAGE_ROWS);
    picture.code_rows = rows - message_rows - view->storage_rows;
    picture.divider = canvas->columns - SIDE_WIDTH;

    draw_title(&picture);
    draw_status(&picture);
    const struct source_line *statement = statement_at(coupling, view->cursor);
    rule(pen_at(&picture, CODE_ROW - 1, 0), "", statement ? basename(statement->file) : "CODE");
    if (machine_status(picture.machine).waiting &&
        view->cursor == place_of_instruction(picture.machine).address) {
        struct pen pen = pen_at(&picture, CODE_ROW + 1, 2);
        put(&pen, STYLE_WHITE, "THE OBJET IS IN THE WAIT STATE");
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
