#include "term/canvas.h"

#include <stdlib.h>

#include "emu/base/memory.h"
#include "term/text.h"

struct canvas canvas_new(unsigned rows, unsigned columns)
{
    struct canvas canvas = {.rows = rows, .columns = columns};
    canvas.cells = memory_new((size_t)rows * columns, sizeof *canvas.cells);
    for (unsigned row = 0; row < rows; row++)
        canvas_fill(&canvas, row, 0, STYLE_PLAIN, ' ', columns);
    return canvas;
}

void canvas_free(struct canvas *canvas)
{
    memory_free(canvas->cells);
    memory_free(canvas->fields);
    *canvas = (struct canvas){0};
}

void canvas_add_field(struct canvas *canvas, struct canvas_field field)
{
    if (field.row >= canvas->rows || field.width == 0 ||
        field.column + field.width > canvas->columns)
        return;
    canvas->fields = memory_grow(canvas->fields, canvas->field_count, &canvas->field_capacity,
                                 sizeof *canvas->fields);
    canvas->fields[canvas->field_count++] = field;
}

unsigned canvas_text(struct canvas *canvas, unsigned row, unsigned column, unsigned style,
                     const char *text)
{
    struct reader reader = reader_over_text(text);
    while (reader.left > 0)
        column = canvas_fill(canvas, row, column, style, reader_loose_utf8(&reader), 1);
    return column;
}

unsigned canvas_fill(struct canvas *canvas, unsigned row, unsigned column, unsigned style,
                     uint32_t character, unsigned count)
{
    struct cell cell = {text_width(character) == 1 ? character : '?', (uint8_t)style};
    for (; count > 0 && row < canvas->rows && column < canvas->columns; count--)
        canvas->cells[((size_t)row * canvas->columns) + column++] = cell;
    return column;
}
