/* Changes that keys and commands have in common, with the checks that come before them. */
#include <string.h>
#include <sys/param.h>

#include "emu/media/text.h"
#include "server/s360/lab/editor/private.h"

enum {
    REMARK_TAB_WIDTH = 6, /* which leads to the continuation's column, but not by one stray Tab */
};

bool has_room(struct xedit *xedit, size_t lines, size_t characters)
{
    if (xedit->text.count + lines > CMS_MOST_RECORDS)
        return refuse(xedit, "A file holds %d lines at most. Split it.", CMS_MOST_RECORDS);
    if (xedit->text.bytes + lines * LINE_OVERHEAD + characters > xedit->room)
        return refuse(xedit, "The file would be too large for this machine's storage. FILE it; "
                             "CP DEFINE STORAGE may then give you more.");
    return true;
}

bool put_line(struct xedit *xedit, unsigned number, const struct row *row)
{
    unsigned old = text_line(&xedit->text, number)->length;
    if (row->length > old && !has_room(xedit, 0, row->length - old))
        return false;
    text_replace(&xedit->text, number, row);
    return true;
}

bool splice_row(const struct xedit *xedit, struct row *row, unsigned column, unsigned removed,
                const char *added)
{
    bool keeps_end = is_assembler_text(xedit) && row->length > CONTINUATION_COLUMN &&
                     column < CONTINUATION_COLUMN && column + removed <= CONTINUATION_COLUMN;
    unsigned end = keeps_end ? CONTINUATION_COLUMN : xedit->width;
    unsigned rest = MIN(column + removed, end);
    struct row after = row_of(row->text + rest, end - rest);
    size_t length = strlen(added);
    size_t needed = after.length ? length + after.length : row_of(added, length).length;
    if (column + needed > end)
        return false;
    memset(row->text + column, ' ', end - column);
    for (size_t at = 0; at < needed; at++)
        row->text[column + at] = at < length ? (uint8_t)added[at] : after.text[at - length];
    row_trim(row);
    return true;
}

bool add_empty_lines(struct xedit *xedit, unsigned after, unsigned count)
{
    if (!has_room(xedit, count, 0))
        return false;
    struct row empty = row_of("", 0);
    after = MIN(after, xedit->text.count);
    for (unsigned number = after + 1; number <= after + count; number++) {
        text_insert(&xedit->text, number, &empty);
        text_line(&xedit->text, number)->origin = ORIGIN_ADDED;
    }
    place_cursor(xedit, after + 1, 0);
    return true;
}

static bool is_on_a_line(struct xedit *xedit)
{
    return (xedit->text.current > 0 && xedit->text.current <= xedit->text.count) ||
           refuse(xedit, "Put the cursor on a line of the file first.");
}

bool split_line(struct xedit *xedit)
{
    if (!is_on_a_line(xedit))
        return false;
    unsigned number = xedit->text.current;
    struct row row = text_row(&xedit->text, number);
    struct row head = row_of(row.text, xedit->column);
    struct row tail = row_of(row.text + xedit->column, LONGEST_LINE - xedit->column);
    if (!add_empty_lines(xedit, number, 1))
        return false;
    text_replace(&xedit->text, number + 1, &tail);
    text_replace(&xedit->text, number, &head);
    return true;
}

/* The next line goes at the cursor, if that is beyond this one's end. */
bool join_lines(struct xedit *xedit)
{
    unsigned number = xedit->text.current;
    if (!is_on_a_line(xedit))
        return false;
    if (number == xedit->text.count)
        return refuse(xedit, "There is no line after this one to join to it.");
    struct row row = text_row(&xedit->text, number);
    struct row next = text_row(&xedit->text, number + 1);
    unsigned column = MAX(row.length, xedit->column);
    if (column + next.length > xedit->width)
        return refuse(xedit, "The two lines together are wider than %u columns.", xedit->width);
    if (!has_room(xedit, 0, column - row.length))
        return false;
    memcpy(row.text + column, next.text, next.length);
    row_trim(&row);
    text_delete(&xedit->text, number + 1);
    text_replace(&xedit->text, number, &row);
    place_cursor(xedit, number, column);
    return true;
}

static bool is_small_letter(uint8_t character)
{
    return (character >= 'a' && character <= 'z') ||
           (character >= 0xE0 && character <= 0xFE && character != 0xF7);
}

uint8_t capital_of(uint8_t character)
{
    return is_small_letter(character) ? (uint8_t)(character - ('a' - 'A')) : character;
}

void change_case(struct row *row, bool upper)
{
    for (unsigned at = 0; at < row->length; at++) {
        uint8_t small = row->text[at] | ('a' - 'A');
        if (is_small_letter(small))
            row->text[at] = upper ? capital_of(small) : small;
    }
}

bool starts_field(unsigned column)
{
    return column == 0 || column == OPERATION_COLUMN || column == OPERANDS_COLUMN ||
           column == REMARKS_COLUMN || column == CONTINUATION_COLUMN;
}

unsigned next_tab_stop(const struct xedit *xedit, unsigned column)
{
    if (!is_assembler_text(xedit))
        return MIN(column + TEXT_TAB_WIDTH - column % TEXT_TAB_WIDTH, xedit->width);
    for (column++; column < xedit->width; column++)
        if (starts_field(column) || (column > REMARKS_COLUMN && column < CONTINUATION_COLUMN &&
                                     (column - REMARKS_COLUMN) % REMARK_TAB_WIDTH == 0))
            return column;
    return xedit->width;
}

/* A 3270's Tab stops only after an attribute, which takes the place of a blank. */
bool is_hardware_tab(const struct xedit *xedit, const struct row *row, unsigned column)
{
    return xedit->hardware_tabs && xedit->is_3270 && row->text[0] != '*' &&
           row->text[column] == ' ' && column + 1 < MIN(CONTINUATION_COLUMN, xedit->width) &&
           (is_assembler_text(xedit) ? starts_field(column + 1)
                                     : next_tab_stop(xedit, column) == column + 1);
}
