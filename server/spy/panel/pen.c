/* Writing along a row of the panel. */
#include <string.h>
#include <sys/param.h>

#include "server/spy/panel/picture.h"

struct pen pen_at(const struct picture *picture, unsigned row, unsigned column)
{
    return (struct pen){picture->canvas, row, column, picture->canvas->columns};
}

struct pen pen_in(const struct picture *picture, struct pane pane, unsigned row)
{
    unsigned limit = row < pane.rows ? pane.limit : 0;

    return (struct pen){picture->canvas, pane.row + row, pane.column + PANE_MARGIN, limit};
}

void pen_put(struct pen *pen, unsigned style, const char *format, ...)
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

void pen_put_words(struct pen *pen, unsigned style, const char *text)
{
    size_t length = MIN(strlen(text), pen->limit - MIN(pen->column, pen->limit));

    while (length > 0 && text[length] != '\0' && text[length] != ' ')
        length--;
    pen_put(pen, style, "%.*s", (int)length, text);
}

void pen_fill(struct pen *pen, unsigned style, uint32_t character)
{
    if (pen->column < pen->limit) {
        pen->column = canvas_fill(pen->canvas, pen->row, pen->column, style, character,
                                  pen->limit - pen->column);
    }
}

struct pen pane_begin(const struct picture *picture, struct pane pane, const char *heading)
{
    struct pen pen = {picture->canvas, pane.row - 1, pane.column, pane.limit};

    pen_put(&pen, INK_RULE, pane.column > 0 ? "──" : "─");
    pen_put(&pen, INK_HEADING, " %s ", heading);
    struct pen rest = pen;
    pen_fill(&pen, INK_RULE, U'─');
    return rest;
}

void pane_say(const struct picture *picture, struct pane pane, const char *text)
{
    struct pen pen = pen_in(picture, pane, 0);

    pen_put_words(&pen, INK_RULE, text);
}
