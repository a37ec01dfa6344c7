/* The panel's pane of code: source statements where they are known, and else instructions. */
#include <string.h>
#include <sys/param.h>

#include "server/spy/panel/picture.h"

enum {
    WIDEST_GAP = 8,
    LOOK_BEHIND = 32, /* bytes from which to guess where earlier instructions start */
};

static uint64_t in_symbols(const struct coupling *coupling, uint64_t address)
{
    return place_in_symbols(coupling, place_of_program(coupling->objet->machine, address));
}

static const struct source_line *statement_at(const struct coupling *coupling, uint64_t address)
{
    return symbols_line_at(coupling->objet->symbols, in_symbols(coupling, address));
}

/* Where the program has a statement that covers an address. */
static uint64_t start_of(const struct coupling *coupling, const struct source_line *statement,
                         uint64_t address)
{
    return address + (statement->address - in_symbols(coupling, address));
}

static struct phrase written(const struct picture *picture, uint64_t address)
{
    return place_written(picture->machine, place_of_program(picture->machine, address));
}

static bool read_code(const struct coupling *coupling, uint64_t address, uint8_t *code)
{
    const struct machine *machine = coupling->objet->machine;

    return place_read_instruction(machine, place_of_program(machine, address), code);
}

/* Finds the statement at an address, or the first in that direction across a gap of alignment. */
static bool statement_from(const struct coupling *coupling, uint64_t address, int direction,
                           uint64_t *start)
{
    for (int gap = 0; gap < WIDEST_GAP; gap++) {
        uint64_t at = address + (uint64_t)(gap * direction);
        const struct source_line *statement = statement_at(coupling, at);
        if (statement) {
            *start = start_of(coupling, statement, at);
            return true;
        }
    }
    return false;
}

uint64_t view_next(const struct coupling *coupling, uint64_t address)
{
    const struct source_line *statement = statement_at(coupling, address);
    uint8_t code[LONGEST_INSTRUCTION];

    if (statement) {
        uint64_t end = start_of(coupling, statement, address) + statement->length;
        uint64_t next;
        return statement_from(coupling, end, 1, &next) && next > end ? next : end;
    }
    read_code(coupling, address, code);
    return address + instruction_shape(coupling->objet->machine, code).length;
}

/* Code cannot be read backwards, so this takes the longest valid run that ends at the address. */
uint64_t view_previous(const struct coupling *coupling, uint64_t address)
{
    unsigned step = instruction_boundary(coupling->objet->machine);
    uint64_t start;

    if (statement_from(coupling, address - 1, -1, &start))
        return start;
    for (uint64_t back = address < LOOK_BEHIND ? address - address % step : LOOK_BEHIND; back > 0;
         back -= step) {
        uint8_t code[LONGEST_INSTRUCTION];
        uint64_t at = address - back;
        while (at < address && read_code(coupling, at, code) &&
               instruction_kind(coupling->objet->machine, code).mnemonic) {
            if (at + instruction_shape(coupling->objet->machine, code).length == address)
                return at;
            at += instruction_shape(coupling->objet->machine, code).length;
        }
    }
    return address < step ? 0 : address - step;
}

static bool stop_between(const struct coupling *coupling, uint64_t from, uint64_t end)
{
    for (size_t i = 0; i < coupling->stops.count; i++) {
        const struct probe *probe = &coupling->stops.items[i].probe;
        uint64_t first = probe->virtual ? from : in_symbols(coupling, from);
        if (probe->kind == PROBE_ADDRESS && probe->from - first < end - from)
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

/* The origin of a wait is given as the machine would now address it, if it can. */
uint64_t view_current(const struct coupling *coupling)
{
    const struct machine *machine = coupling->objet->machine;
    struct wait_origin origin = machine_wait_origin(machine);
    uint64_t real;

    if (!origin.known)
        return place_of_instruction(machine).address;
    bool to_real = origin.virtual && !machine_status(machine).translating;
    return to_real && machine_translate(machine, origin.address, &real) ? real : origin.address;
}

static void draw_code_row(const struct picture *picture, struct pen pen, uint64_t address,
                          uint64_t end, int address_width)
{
    bool waiting = machine_status(picture->machine).waiting;
    uint64_t next = view_current(picture->coupling);
    uint64_t cursor = picture->view->cursor;
    bool current = next >= address && next < end;
    unsigned line = !current && cursor >= address && cursor < end ? STYLE_UNDERLINE : 0;
    struct buffer text = {0};

    const char *remark = describe_code(picture->coupling, address, &text);
    if (current && !waiting && !statement_at(picture->coupling, address)) {
        struct instruction instruction = instruction_at(picture->machine, next);
        if (instruction.branches)
            buffer_printf(&text, "  TO %s", written(picture, instruction.target).text);
        else if (instruction.operand_count > 0)
            buffer_printf(&text, "  (%s)",
                          address_text(picture->machine, instruction.operands[0].address).text);
    }
    pen_put(&pen, INK_STOP, "%s", stop_between(picture->coupling, address, end) ? "*" : " ");
    pen_put(&pen, current ? INK_CURRENT : INK_LABEL | line, "%c%-*s ",
            !current  ? ' '
            : waiting ? 'W'
                      : '>',
            address_width, written(picture, address).text);
    pen_put(&pen, current ? INK_CURRENT : INK_VALUE | line, "%s", buffer_text(&text));
    pen_put_words(&pen, current ? INK_CURRENT : INK_VALUE | line, remark);
    pen_fill(&pen, current ? INK_CURRENT : line, ' ');
    buffer_free(&text);
}

/* The code scrolls only when the cursor would leave it, or would touch its lower edge. */
static void scroll(const struct picture *picture, unsigned rows)
{
    struct view *view = picture->view;
    uint64_t address = view->code_top;
    bool seen = false;

    for (unsigned i = 0; i + 1 < rows && !seen; i++) {
        uint64_t end = view_next(picture->coupling, address);
        seen = view->cursor == address || (view->cursor > address && view->cursor < end &&
                                           statement_at(picture->coupling, address));
        address = end & address_highest(picture->machine);
    }
    if (!seen) {
        const struct source_line *statement = statement_at(picture->coupling, view->cursor);
        view->code_top =
            statement ? start_of(picture->coupling, statement, view->cursor) : view->cursor;
        for (unsigned i = 0; i < rows / 3; i++) {
            uint64_t previous = view_previous(picture->coupling, view->code_top);
            if (statement && !statement_at(picture->coupling, previous))
                break;
            view->code_top = previous;
        }
    }
}

static void draw_heading(const struct picture *picture, struct pane pane)
{
    const struct source_line *statement = statement_at(picture->coupling, picture->view->cursor);
    struct pen pen = pane_begin(picture, pane, statement ? basename(statement->file) : "CODE");

    if (machine_status(picture->machine).waiting) {
        pen.column++;
        pen_put(&pen, INK_KEY, " IN THE WAIT STATE ");
    }
}

void draw_code(const struct picture *picture, struct pane pane)
{
    uint64_t highest = address_highest(picture->machine);
    size_t width = 0;

    draw_heading(picture, pane);
    scroll(picture, pane.rows);
    uint64_t address = picture->view->code_top;
    for (unsigned i = 0; i < pane.rows; i++) {
        width = MAX(width, strlen(written(picture, address).text));
        address = view_next(picture->coupling, address) & highest;
    }
    address = picture->view->code_top;
    for (unsigned i = 0; i < pane.rows; i++) {
        struct pen pen = {picture->canvas, pane.row + i, 0, pane.limit - 1};
        uint64_t end = view_next(picture->coupling, address);
        draw_code_row(picture, pen, address, end, (int)width);
        address = end & highest;
    }
}
