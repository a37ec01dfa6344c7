#include "term/painter3270.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "emu/base/memory.h"
#include "term/stream3270.h"
#include "term/text.h"

enum {
    FIELD_MODIFIED = 0x01,
    FIELD_BRIGHT = 0x08,
    FIELD_HIDDEN = 0x0C,
    FIELD_PROTECTED = 0x20,
    FIELD_SKIPPED = 0x30, /* protected, and the cursor jumps over it */

    ATTRIBUTE_HIGHLIGHTING = 0x41,
    ATTRIBUTE_COLOUR = 0x42,
    ATTRIBUTE_FIELD = 0xC0,
    COLOUR_BASE = 0xF0,
    HIGHLIGHT_REVERSE = 0xF2,
    HIGHLIGHT_UNDERLINE = 0xF4,

    SHORTEST_REPEAT = 5,
};

enum role {
    ROLE_TEXT,
    ROLE_BOX,
    ROLE_FIELD, /* the code is an attribute */
    ROLE_INPUT, /* the user's to change */
};

/* One position of the terminal's buffer. All zero is an erased one. */
struct position {
    uint8_t role;
    uint8_t code;
    uint8_t colour;
    uint8_t highlight;
};

/*
 * The codes are those of the APL set. Brackets come from it too, since terminals that claim the
 * same code page disagree on where those are.
 */
static const struct box_piece {
    uint32_t character;
    uint8_t code;
    char stand_in;
} box_pieces[] = {
    {U'─', 0xA2, '-'},
    {U'│', 0x85, '|'},
    {U'┌', 0xC5, '+'},
    {U'┐', 0xD5, '+'},
    {U'└', 0xC4, '+'},
    {U'┘', 0xD4, '+'},
    {U'├', 0xC6, '+'},
    {U'┤', 0xD6, '+'},
    {U'┬', 0xD7, '+'},
    {U'┴', 0xC7, '+'},
    {U'┼', 0xD3, '+'},
    {'[', APL_LEFT_BRACKET, '['},
    {']', APL_RIGHT_BRACKET, ']'},
};

struct writer {
    struct buffer record;
    unsigned cells;
    unsigned address; /* `cells` until it has been set */
    struct position attributes;
};

static unsigned cells_of(const struct face *face)
{
    unsigned cells = face->traits.rows * face->traits.columns;
    assert(cells > 0);
    return cells;
}

/* Whatever the text, the result is never an order. */
static struct position glyph(const struct face *face, uint32_t character)
{
    for (size_t at = 0; at < COUNT_OF(box_pieces); at++) {
        if (box_pieces[at].character != character)
            continue;
        if (face->traits.box_drawing)
            return (struct position){.role = ROLE_BOX, .code = box_pieces[at].code};
        if (character <= UINT8_MAX && stream3270_moves_brackets(face->setup.to_latin1))
            return (struct position){.role = ROLE_TEXT, .code = box_pieces[at].code};
        character = (uint8_t)box_pieces[at].stand_in;
    }
    uint8_t code = character <= UINT8_MAX ? face->setup.to_ebcdic[character] : 0;
    if (code < FIRST_GRAPHIC || code == UINT8_MAX)
        code = face->setup.to_ebcdic['?'];
    return (struct position){.role = ROLE_TEXT, .code = code};
}

static uint8_t colour_of(const struct face *face, unsigned style)
{
    unsigned colour = style & STYLE_COLOUR_MASK;
    if (colour == STYLE_PLAIN)
        colour = style & STYLE_BRIGHT ? STYLE_WHITE : STYLE_GREEN;
    return face->traits.colour ? (uint8_t)(COLOUR_BASE + colour) : 0;
}

static struct position position_of(const struct face *face, struct cell cell)
{
    bool lit = face->traits.highlighting && cell.style & (STYLE_REVERSE | STYLE_UNDERLINE);
    if (cell.character == ' ' && !lit)
        return (struct position){0};
    struct position position = glyph(face, cell.character);
    if (lit)
        position.highlight = cell.style & STYLE_REVERSE ? HIGHLIGHT_REVERSE : HIGHLIGHT_UNDERLINE;
    position.colour = colour_of(face, cell.style);
    return position;
}

static bool same(struct position one, struct position other)
{
    return memcmp(&one, &other, sizeof one) == 0;
}

static struct position field_start(uint8_t attribute)
{
    return (struct position){.role = ROLE_FIELD, .code = attribute};
}

/* Without colour, text can stand out only as a field, which needs a free cell before it. */
static void mark_bright_text(const struct canvas *canvas, struct position *buffer, unsigned cells)
{
    bool bright = false;
    for (unsigned at = 1; at < cells; at++) {
        if (buffer[at].role == ROLE_FIELD)
            bright = false;
        if (buffer[at].role > ROLE_BOX || buffer[at].code == 0)
            continue;
        bool wanted = canvas->cells[at].style & (STYLE_BRIGHT | STYLE_REVERSE);
        struct position *before = &buffer[at - 1];
        bool spare = same(*before, (struct position){0}) || before->role == ROLE_FIELD;
        if (wanted != bright && spare) {
            uint8_t guard =
                before->role == ROLE_FIELD ? before->code & FIELD_SKIPPED : FIELD_SKIPPED;
            *before = field_start(guard | (wanted ? FIELD_BRIGHT : 0));
            bright = wanted;
        }
    }

    /* The last field goes on at the top of the screen. */
    if (bright && same(buffer[cells - 1], (struct position){0}))
        buffer[cells - 1] = field_start(FIELD_SKIPPED);
}

/* A field is always marked as modified, so that writing its attribute again loses no input. */
static void place_field(const struct face *face, const struct input_field *field, bool alone,
                        struct position *buffer)
{
    unsigned cells = cells_of(face);
    struct position *start = &buffer[(field->address + cells - 1) % cells];
    *start = field_start(FIELD_MODIFIED | (field->hidden ? FIELD_HIDDEN : FIELD_BRIGHT));
    start->colour = colour_of(face, STYLE_WHITE);
    if (face->traits.highlighting && field->width < face->traits.columns)
        start->highlight = HIGHLIGHT_UNDERLINE;
    for (unsigned at = 0; at < field->width; at++)
        buffer[(field->address + at) % cells] = (struct position){.role = ROLE_INPUT};

    /* Skipping from the only field would lead back to its start, and type over that. */
    buffer[(field->address + field->width) % cells] =
        field_start(alone ? FIELD_PROTECTED : FIELD_SKIPPED);
}

/* Blanks before its last character are real ones, or inserting would swallow them. */
static void fill_form_field(const struct face *face, const struct canvas *canvas,
                            const struct canvas_field *field, struct position *buffer)
{
    unsigned cells = cells_of(face);
    unsigned first = (field->row * canvas->columns) + field->column;
    bool within_text = false;
    for (unsigned at = first + field->width; at-- > first;) {
        buffer[at] = position_of(face, canvas->cells[at]);
        if (within_text && !field->loose && buffer[at].code == 0)
            buffer[at].code = FIRST_GRAPHIC;
        within_text |= buffer[at].code != 0;
    }
    unsigned end = (first + field->width) % cells;
    bool bright_follows = canvas->cells[(end + 1) % cells].style & STYLE_BRIGHT;
    buffer[end] = field_start(FIELD_SKIPPED | (bright_follows ? FIELD_BRIGHT : 0));
}

/* Where one field ends and the next starts in the same cell, the start counts. */
static void place_form_fields(const struct face *face, const struct canvas *canvas,
                              struct position *buffer)
{
    unsigned cells = cells_of(face);
    for (size_t at = 0; at < canvas->field_count; at++)
        fill_form_field(face, canvas, &canvas->fields[at], buffer);
    for (size_t at = 0; at < canvas->field_count; at++) {
        const struct canvas_field *field = &canvas->fields[at];
        unsigned start = ((field->row * canvas->columns) + field->column + cells - 1) % cells;
        buffer[start] = field_start(field->style & STYLE_BRIGHT ? FIELD_BRIGHT : 0);
        buffer[start].colour = colour_of(face, field->style);
    }
}

static struct position *compose(const struct face *face, const struct form *form)
{
    unsigned cells = cells_of(face);
    struct position *buffer = memory_new(cells, sizeof *buffer);
    for (unsigned at = 0; at < cells; at++)
        buffer[at] = position_of(face, form->canvas->cells[at]);
    for (unsigned at = 0; at < form->field_count; at++)
        place_field(face, &form->fields[at], form->field_count == 1, buffer);
    if (form->field_count == 0) /* a screen with no field at all can be typed on anywhere */
        buffer[cells - 1] = field_start(FIELD_SKIPPED);
    if (!face->traits.colour)
        mark_bright_text(form->canvas, buffer, cells);
    place_form_fields(face, form->canvas, buffer);
    return buffer;
}

static void add(struct writer *writer, uint8_t byte)
{
    buffer_add_byte(&writer->record, byte);
}

static void add_pair(struct writer *writer, uint8_t first, uint8_t second)
{
    add(writer, first);
    add(writer, second);
}

static void go_to(struct writer *writer, unsigned address)
{
    if (writer->address != address) {
        add(writer, ORDER_SET_BUFFER_ADDRESS);
        stream3270_add_address(&writer->record, address, writer->cells);
    }
    writer->address = address;
}

static void add_field(struct writer *writer, struct position field)
{
    unsigned extras = (unsigned)(field.colour != 0) + (field.highlight != 0);
    if (extras == 0) {
        add_pair(writer, ORDER_START_FIELD, stream3270_code(field.code));
        return;
    }
    add_pair(writer, ORDER_START_FIELD_EXTENDED, (uint8_t)(1 + extras));
    add_pair(writer, ATTRIBUTE_FIELD, stream3270_code(field.code));
    if (field.colour)
        add_pair(writer, ATTRIBUTE_COLOUR, field.colour);
    if (field.highlight)
        add_pair(writer, ATTRIBUTE_HIGHLIGHTING, field.highlight);
}

static void set_attributes(struct writer *writer, struct position position)
{
    if (writer->attributes.colour != position.colour) {
        add(writer, ORDER_SET_ATTRIBUTE);
        add_pair(writer, ATTRIBUTE_COLOUR, position.colour);
    }
    if (writer->attributes.highlight != position.highlight) {
        add(writer, ORDER_SET_ATTRIBUTE);
        add_pair(writer, ATTRIBUTE_HIGHLIGHTING, position.highlight);
    }
    writer->attributes = position;
}

/* Writes the same position `count` times. */
static void add_run(struct writer *writer, unsigned address, struct position position,
                    unsigned count)
{
    go_to(writer, address);
    writer->address = (address + count) % writer->cells;
    if (position.role != ROLE_FIELD)
        set_attributes(writer, position);
    if (position.role != ROLE_FIELD && count >= SHORTEST_REPEAT) {
        add(writer, ORDER_REPEAT_TO_ADDRESS);
        stream3270_add_address(&writer->record, writer->address, writer->cells);
        count = 1;
    }
    for (; count > 0; count--) {
        if (position.role == ROLE_FIELD)
            add_field(writer, position);
        else if (position.role == ROLE_BOX)
            add_pair(writer, ORDER_GRAPHIC_ESCAPE, position.code);
        else
            add(writer, position.code);
    }
}

/* A blank between two words goes as one byte in their attributes, rather than as orders. */
static bool add_gap(struct writer *writer, const struct position *buffer, unsigned at)
{
    if (writer->address != at || at + 1 == writer->cells || writer->attributes.highlight ||
        !same(buffer[at], (struct position){0}) || buffer[at + 1].code == 0)
        return false;
    add(writer, FIRST_GRAPHIC);
    writer->address++;
    return true;
}

static void add_changes(struct writer *writer, const struct position *old,
                        const struct position *new)
{
    for (unsigned at = 0, count = 1; at < writer->cells; at += count) {
        count = 1;
        if (add_gap(writer, new, at) || same(old[at], new[at]))
            continue;
        while (at + count < writer->cells && same(new[at + count], new[at]))
            count++;
        add_run(writer, at, new[at], count);
    }
}

static void add_input(struct writer *writer, const struct face *face,
                      const struct input_field *field)
{
    struct reader text = reader_over_text(field->text);
    unsigned used = 0;
    for (; used < field->width && text.left > 0; used++)
        add_run(writer, (field->address + used) % writer->cells,
                glyph(face, reader_loose_utf8(&text)), 1);
    if (used < field->width)
        add_run(writer, (field->address + used) % writer->cells, (struct position){0},
                field->width - used);
}

void painter_paint(struct painter *painter, struct face *face, const struct form *form)
{
    bool anew = !painter->shown;
    struct writer writer = {.cells = cells_of(face), .address = cells_of(face)};
    if (anew)
        painter->shown = memory_new(writer.cells, sizeof *painter->shown);

    bool usual_size = face->traits.rows == 24 && face->traits.columns == 80;
    uint8_t erase = usual_size ? COMMAND_ERASE_WRITE : COMMAND_ERASE_WRITE_ALTERNATE;
    bool answers_form = form->unlock && form->canvas->is_form;
    add_pair(&writer, anew ? erase : COMMAND_WRITE,
             stream3270_code((form->unlock ? WCC_RESTORE_KEYBOARD : 0U) |
                             (answers_form ? WCC_RESET_MODIFIED : 0U)));
    size_t empty = writer.record.length;

    struct position *buffer = compose(face, form);
    add_changes(&writer, painter->shown, buffer);
    memory_free(painter->shown);
    painter->shown = buffer;

    bool move_cursor = anew || answers_form;
    for (unsigned at = 0; at < form->field_count; at++) {
        if (form->fields[at].text) {
            add_input(&writer, face, &form->fields[at]);
            move_cursor = true;
        }
    }
    if (move_cursor) {
        go_to(&writer, form->cursor % writer.cells);
        add(&writer, ORDER_INSERT_CURSOR);
    }
    if (writer.record.length > empty || form->unlock)
        stream3270_send(face->wire, writer.record.data, writer.record.length);
    buffer_free(&writer.record);
}

static struct position read_position(struct reader *record)
{
    uint8_t code = reader_byte(record);
    for (; code == ORDER_SET_ATTRIBUTE; code = reader_byte(record))
        reader_take(record, 2);
    if (code == ORDER_START_FIELD_EXTENDED)
        reader_take(record, (size_t)2 * reader_byte(record));
    else if (code == ORDER_START_FIELD)
        reader_byte(record);
    else if (code == ORDER_GRAPHIC_ESCAPE)
        return (struct position){.role = ROLE_BOX, .code = reader_byte(record)};
    else
        return (struct position){.role = ROLE_TEXT, .code = code};
    return field_start(0);
}

/* Inserting moves colours too, so all of a row that has changed is painted again. */
static void compare_row(const struct face *face, struct position *shown, struct reader *record,
                        uint8_t *typed)
{
    bool changed = false;
    for (unsigned at = 0; at < face->traits.columns; at++) {
        struct position now = read_position(record);
        if (now.role == ROLE_FIELD || (now.role == shown[at].role && now.code == shown[at].code))
            continue;
        changed = true;
        uint8_t character =
            stream3270_character(now.code, now.role == ROLE_BOX, face->setup.to_latin1);
        if (now.code > FIRST_GRAPHIC || shown[at].code > FIRST_GRAPHIC)
            typed[at] = text_showable(character) ? character : ' ';
    }
    for (unsigned at = 0; changed && at < face->traits.columns; at++)
        if (shown[at].role != ROLE_FIELD)
            shown[at].highlight = UINT8_MAX;
}

bool painter_compare(struct painter *painter, const struct face *face, struct reader record,
                     uint8_t *typed)
{
    reader_take(&record, READ_HEADER_SIZE);
    struct reader trial = record;
    for (unsigned at = 0; at < cells_of(face); at++)
        read_position(&trial);
    if (trial.overrun || !painter->shown)
        return false;
    for (size_t at = 0; at < cells_of(face); at += face->traits.columns)
        compare_row(face, painter->shown + at, &record, typed + at);
    return true;
}

void painter_forget(struct painter *painter)
{
    memory_free(painter->shown);
    painter->shown = NULL;
}
