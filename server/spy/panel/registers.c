/* The panel's panes of registers, laid out from the architecture's table. */
#include <string.h>
#include <sys/param.h>

#include "server/spy/panel/picture.h"

enum {
    SIDE_COLUMNS = 28,
    PAIR_COLUMNS = 24,
    POINTER_COLUMNS = 16, /* for where a pair points */
    SECOND_COLUMN = 13,
    GAP = 2,
};

static unsigned count_of(const struct register_set *row)
{
    return (row->last - row->first) / row->step + 1;
}

static const struct register_set *first_general(const struct machine *machine, unsigned *set)
{
    register_set_of_role(machine, ROLE_GENERAL, set);
    return register_set_at(machine, *set);
}

/* The next set of that role, from `set` on, that the model has; or null. */
static const struct register_set *next_of_role(const struct machine *machine,
                                               enum register_role role, unsigned *set)
{
    const struct register_set *row;

    while ((row = register_set_at(machine, *set)) &&
           (row->role != role || !machine_has_registers(machine, *set)))
        ++*set;
    return row;
}

static unsigned count_of_role(const struct machine *machine, enum register_role role)
{
    const struct register_set *row;
    unsigned count = 0;

    for (unsigned set = 0; (row = next_of_role(machine, role, &set)); set++)
        count += count_of(row);
    return count;
}

static void draw_value(const struct picture *picture, struct pen *pen, unsigned set,
                       unsigned number)
{
    uint64_t value = machine_register(picture->machine, set, number);

    pen_put(pen, value != picture->view->before.values[set][number] ? INK_CHANGED : INK_VALUE, "%s",
            register_text(register_set_at(picture->machine, set), value).text);
}

static void draw_register(const struct picture *picture, struct pen *pen, unsigned set,
                          unsigned number, int name_width)
{
    const struct register_set *row = register_set_at(picture->machine, set);

    pen_put(pen, INK_LABEL, "%-*s ", name_width, register_name(row, number).text);
    draw_value(picture, pen, set, number);
}

/* General registers: two to a row, or a pair. */

unsigned general_rows(const struct machine *machine)
{
    return (count_of_role(machine, ROLE_GENERAL) + 1) / 2;
}

unsigned general_columns(const struct machine *machine, bool roomy)
{
    unsigned set;

    if (!first_general(machine, &set)->pairs)
        return SIDE_COLUMNS;
    return PAIR_COLUMNS + (roomy ? POINTER_COLUMNS : 0);
}

/* If rows are lacking, the first pairs go: the status shows pair 0 too. */
static void draw_pairs(const struct picture *picture, struct pane pane, unsigned set)
{
    const struct machine *machine = picture->machine;
    const struct architecture *architecture = machine_architecture(machine);
    unsigned first = general_rows(machine) - pane.rows;

    for (unsigned i = 0; i < pane.rows; i++) {
        struct pen pen = pen_in(picture, pane, i);
        unsigned number = 2 * (first + i);
        draw_register(picture, &pen, set, number, 3);
        pen.column++;
        draw_value(picture, &pen, set, number + 1);
        if (pane.limit - pane.column > PAIR_COLUMNS && architecture->address_in_register &&
            (machine_register(machine, set, number) ||
             machine_register(machine, set, number + 1))) {
            uint64_t address = architecture->address_in_register(machine, set, number);
            pen.column++;
            pen_put_words(&pen, INK_LABEL, address_text(machine, address).text);
        }
    }
}

void draw_general(const struct picture *picture, struct pane pane)
{
    const struct register_set *row;
    unsigned rows = general_rows(picture->machine);
    unsigned place = 0;
    unsigned set;

    pane_begin(picture, pane, pane.rows + 1 < rows ? "REGISTERS: SEE GPR" : "REGISTERS");
    if (first_general(picture->machine, &set)->pairs) {
        draw_pairs(picture, pane, set);
        return;
    }
    for (; (row = next_of_role(picture->machine, ROLE_GENERAL, &set)); set++) {
        for (unsigned n = row->first; n <= row->last; n += row->step, place++) {
            struct pen pen = pen_in(picture, pane, place % rows);
            pen.column += place / rows * SECOND_COLUMN;
            draw_register(picture, &pen, set, n, place < rows ? 2 : 3);
        }
    }
}

/* Floating-point registers: one to a row. */

unsigned floating_rows(const struct machine *machine)
{
    return count_of_role(machine, ROLE_FLOATING);
}

void draw_floating(const struct picture *picture, struct pane pane)
{
    const struct register_set *row;
    unsigned place = 0;

    for (unsigned set = 0; (row = next_of_role(picture->machine, ROLE_FLOATING, &set)); set++) {
        for (unsigned n = row->first; n <= row->last; n += row->step) {
            struct pen pen = pen_in(picture, pane, place++);
            draw_register(picture, &pen, set, n, 2);
        }
    }
}

/* Control registers: each set starts a row, and has as many columns as fit. */

struct grid {
    unsigned name_width;
    unsigned cell;
    unsigned columns;
    unsigned rows;
};

static struct grid grid_of(const struct register_set *row, unsigned columns)
{
    struct grid grid = {.name_width = (unsigned)strlen(register_name(row, row->last).text)};
    unsigned count = count_of(row);

    grid.cell = grid.name_width + 1 + row->bits / 4 + 1;
    unsigned fitting = MIN(count, (columns - PANE_MARGIN + 1) / grid.cell);
    grid.columns = fitting > 0 ? fitting : 1;
    grid.rows = (count + grid.columns - 1) / grid.columns;
    if (grid.columns > 4 && count % 4 == 0) {
        grid.columns = 4;
        grid.rows = count / 4;
    }
    if (grid.columns * (grid.cell + GAP) <= columns - PANE_MARGIN)
        grid.cell += GAP;
    return grid;
}

unsigned control_rows(const struct machine *machine, unsigned columns)
{
    const struct register_set *row;
    unsigned rows = 0;

    for (unsigned set = 0; (row = next_of_role(machine, ROLE_CONTROL, &set)); set++)
        rows += grid_of(row, columns).rows;
    return rows;
}

void draw_control(const struct picture *picture, struct pane pane)
{
    const struct register_set *row;
    unsigned top = 0;

    pane_begin(picture, pane, "CONTROL REGISTERS");
    for (unsigned set = 0; (row = next_of_role(picture->machine, ROLE_CONTROL, &set)); set++) {
        struct grid grid = grid_of(row, pane.limit - pane.column);
        for (unsigned i = 0; i < count_of(row); i++) {
            struct pen pen = pen_in(picture, pane, top + i / grid.columns);
            pen.column += i % grid.columns * grid.cell;
            draw_register(picture, &pen, set, row->first + i * row->step, (int)grid.name_width);
        }
        top += grid.rows;
    }
}
