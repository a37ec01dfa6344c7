/* Which lines have which rows of the screen. A run of excluded lines shares one row. */
#include <sys/param.h>

#include "server/s360/lab/editor/private.h"

bool is_excluded(const struct text *text, unsigned number)
{
    return number <= text->count && text_line(text, number)->is_excluded;
}

unsigned first_of_row(const struct text *text, unsigned number)
{
    number = MIN(number, text->count + 1);
    while (is_excluded(text, number) && is_excluded(text, number - 1))
        number--;
    return number;
}

unsigned last_of_row(const struct text *text, unsigned number)
{
    while (is_excluded(text, number) && is_excluded(text, number + 1))
        number++;
    return number;
}

unsigned rows_on(const struct text *text, unsigned number, long rows)
{
    number = first_of_row(text, number);
    for (; rows > 0 && number <= text->count; rows--)
        number = last_of_row(text, number) + 1;
    for (; rows < 0 && number > 0; rows++)
        number = first_of_row(text, number - 1);
    return number;
}

long rows_between(const struct text *text, unsigned from, unsigned to)
{
    if (to < from)
        return -rows_between(text, to, from);
    long rows = 0;
    for (; last_of_row(text, from) < to; rows++)
        from = last_of_row(text, from) + 1;
    return rows;
}

bool has_line_in_sight(struct xedit *xedit)
{
    return !is_excluded(&xedit->text, xedit->text.current) ||
           refuse(xedit, "These lines are excluded. S in the prefix area shows them.");
}

void show_place(struct xedit *xedit, unsigned line, unsigned column)
{
    text_line(&xedit->text, MIN(line, xedit->text.count))->is_excluded = false;
    place_cursor(xedit, line, column);
}
