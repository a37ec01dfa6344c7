/* The panel's pane of storage, whose heading has the operands of the next instruction. */
#include <string.h>
#include <sys/param.h>

#include "server/spy/form.h"
#include "server/spy/panel/picture.h"

enum {
    LONGEST_OPERAND_SHOWN = 8,
    COLUMNS_FOR_FULL_ROWS = 70,
};

static bool is_operand(const struct instruction *next, uint64_t address)
{
    for (unsigned i = 0; i < next->operand_count; i++)
        if (address - next->operands[i].address < next->operands[i].length)
            return true;
    return false;
}

/* Addresses that name a file differ in length, and the last in view is the longest. */
static int address_width(const struct picture *picture)
{
    const struct view *view = picture->view;
    struct place last = place_after(view->storage, (view->storage_rows - 1) * view->row_bytes);

    return (int)strlen(place_written(picture->machine, last).text);
}

static void draw_storage_row(const struct picture *picture, struct pen pen, uint32_t offset,
                             const struct instruction *next)
{
    struct place place = place_after(picture->view->storage, offset);
    unsigned length = picture->view->row_bytes;
    uint8_t bytes[PANEL_BYTES_PER_ROW];
    unsigned styles[PANEL_BYTES_PER_ROW];
    struct buffer text = {0};

    pen_put(&pen, INK_LABEL, "%-*s ", address_width(picture),
            place_written(picture->machine, place).text);
    if (!place_read(picture->machine, place, bytes, length)) {
        pen_put(&pen, INK_RULE, " NOT THERE");
        return;
    }
    for (unsigned i = 0; i < length; i++) {
        styles[i] = bytes[i] != picture->view->storage_before[offset + i] ? INK_CHANGED
                    : is_operand(next, place.address + i) ? INK_KEY | STYLE_UNDERLINE
                                                          : INK_VALUE;
        pen.column += i % machine_architecture(picture->machine)->word_size == 0;
        pen_put(&pen, styles[i], "%02X", bytes[i]);
    }
    pen.column += 2;
    for (unsigned i = 0; i < length; i++) {
        form_show_beside(picture->coupling, &bytes[i], 1, &text);
        pen_put(&pen, styles[i], "%s", buffer_text(&text));
        buffer_truncate(&text, 0);
    }
    place_add_name(picture->coupling, place, &text);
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
    uint64_t named =
        place_in_symbols(picture->coupling, place_of_program(picture->machine, operand->address));
    const struct symbol *symbol = symbols_near(picture->coupling->objet->symbols, named);
    struct form form = form_of_symbol(picture->coupling, symbol);
    bool whole = symbol && symbol->value == named && form.length == operand->length;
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

void draw_storage(const struct picture *picture, struct pane pane)
{
    struct view *view = picture->view;
    struct instruction next = next_instruction(picture->machine);
    bool marked = view->storage.virtual &&
                  !address_names_file(picture->machine, view->storage.address);
    struct pen pen = pane_begin(picture, pane, marked ? "VIRTUAL STORAGE" : "STORAGE");

    view->storage_rows = MIN(pane.rows, PANEL_MOST_STORAGE_ROWS);
    view->row_bytes = PANEL_BYTES_PER_ROW / (pane.limit < COLUMNS_FOR_FULL_ROWS ? 2U : 1U);
    pen.column += 2;
    for (unsigned i = 0; i < next.operand_count && !machine_status(picture->machine).waiting; i++)
        draw_operand(picture, &pen, &next.operands[i]);
    for (unsigned i = 0; i < view->storage_rows; i++)
        draw_storage_row(picture, pen_in(picture, pane, i), i * view->row_bytes, &next);
}

/* Unless it is pinned, the window moves to the operand of the instruction that is about to run. */
void view_mark(struct view *view, const struct coupling *coupling)
{
    const struct machine *machine = coupling->objet->machine;
    struct instruction next = next_instruction(machine);

    for (unsigned i = next.operand_count; i-- > 0 && !view->storage_pinned;) {
        uint64_t address = next.operands[i].address;
        if (next.operands[i].length > 0 &&
            address - view->storage.address >= view->storage_rows * view->row_bytes)
            view->storage = place_of_program(machine, address - address % PANEL_BYTES_PER_ROW);
    }
    view->before = registers_of(machine);
    view->instructions = machine_instructions(machine);
    for (unsigned offset = 0; offset < PANEL_MOST_STORAGE; offset += PANEL_BYTES_PER_ROW) {
        place_read(machine, place_after(view->storage, offset), view->storage_before + offset,
                   PANEL_BYTES_PER_ROW);
    }
}
