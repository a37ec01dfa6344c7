/* Writing along a row of the panel. */
#include <string.h>
#include <sys/param.h>

#include "server/spy/panel/picture.h"

struct pen pen_at(const struct picture *picture, unsigned row, unsigned column)
{
    return (struct pen){picture->canvas, row, column, picture->canvas->columns};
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

void pen_rule(struct pen pen, const char *start, const char *heading)
{
    pen_put(&pen, INK_RULE, "%s─", start);
    pen_put(&pen, INK_HEADING, " %s ", heading);
    pen_fill(&pen, INK_RULE, U'─');
}
