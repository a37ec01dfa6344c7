#include "term/canvas.h"

#include <stdlib.h>

#include "term/text.h"

struct canvas canvas_new(unsigned rows, unsigned columns)
{
    struct canvas canvas = {.rows = rows, .columns = columns};
    canvas.cells = term_allocate((size_t)rows * columns, sizeof *canvas.cells);
    for (unsigned row = 0; row < rows; row++)
        canvas_fill(&canvas, row, 0, STYLE_PLAIN, ' ', columns);
    return canvas;
}

void canvas_free(struct canvas *canvas)
{
    free(canvas->cells);
    *canvas = (struct canvas){0};
}

unsigned canvas_text(struct canvas *canvas, unsigned row, unsigned column, unsigned style,
                     const char *text)
{
    struct text_reader reader = text_reader_of(text);
    while (reader.left > 0)
        column = canvas_fill(canvas, row, column, style, text_next(&reader), 1);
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
