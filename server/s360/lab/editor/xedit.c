/* The editor as a whole: its messages, its window on the text, and what follows every key. */
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "emu/base/reader.h"
#include "server/s360/lab/editor/private.h"

enum {
    USUAL_ROWS = 24,
};

struct xedit *xedit_new(const struct xedit_files *files, size_t room)
{
    struct xedit *xedit = memory_new(1, sizeof *xedit);
    xedit->files = *files;
    xedit->room = room > XEDIT_HEADING_SIZE ? room - XEDIT_HEADING_SIZE : 0;
    xedit->text = text_new();
    xedit->rows = USUAL_ROWS;
    xedit->columns = CARD_WIDTH;
    xedit->message_rows = 1;
    return xedit;
}

void xedit_set_name(struct xedit *xedit, const struct cms_name *id)
{
    xedit->id = *id;
    snprintf(xedit->title, sizeof xedit->title, "%s %s", id->name, id->type);
}

struct xedit *xedit_open(const struct xedit_files *files, const struct cms_name *id, char mode,
                         size_t room, struct error *error)
{
    struct xedit *xedit = xedit_new(files, room);
    xedit_set_name(xedit, id);
    if (load_file(xedit, mode, error))
        return xedit;
    xedit_free(xedit);
    return NULL;
}

void xedit_free(struct xedit *xedit)
{
    if (!xedit)
        return;
    forget_errors(xedit);
    text_free(&xedit->text);
    memory_free(xedit);
}

const char *xedit_title(const struct xedit *xedit)
{
    return xedit->title;
}

bool xedit_is_saved(const struct xedit *xedit)
{
    return text_is_saved(&xedit->text);
}

bool xedit_has_written(const struct xedit *xedit)
{
    return xedit->has_written;
}

bool is_assembler_text(const struct xedit *xedit)
{
    const char *type = xedit->id.type;
    return strcmp(type, "ASSEMBLE") == 0 || strcmp(type, "MACRO") == 0 || strcmp(type, "COPY") == 0;
}

/* Messages. */

void latin1_from_utf8(const void *text, size_t length, char *out, size_t capacity)
{
    size_t used = 0;
    for (struct reader in = reader_over(text, length); in.left && used + 1 < capacity;) {
        uint32_t character = reader_utf8(&in);
        out[used++] = (char)(character && character <= UINT8_MAX ? character : '?');
    }
    out[used] = '\0';
}

static void count_message_rows(struct xedit *xedit)
{
    const char *rest = xedit->message;
    xedit->message_rows = 0;
    do
        rest += message_row_length(rest, xedit->columns);
    while (++xedit->message_rows < MOST_MESSAGE_ROWS && *rest);
}

static void set_message(struct xedit *xedit, enum tone tone, const char *format, va_list arguments)
{
    vsnprintf(xedit->message, sizeof xedit->message, format, arguments);
    xedit->tone = tone;
    count_message_rows(xedit);
}

void say(struct xedit *xedit, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_message(xedit, TONE_PLAIN, format, arguments);
    va_end(arguments);
}

void set_refusal(struct xedit *xedit, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_message(xedit, TONE_REFUSAL, format, arguments);
    va_end(arguments);
}

bool refuse_for(struct xedit *xedit, const struct error *error)
{
    char message[MESSAGE_CAPACITY];
    latin1_from_utf8(error->message, strlen(error->message), message, sizeof message);
    message[0] = (char)capital_of((uint8_t)message[0]);
    return refuse(xedit, "%s.", message);
}

void xedit_notice(struct xedit *xedit, const void *text, size_t length)
{
    latin1_from_utf8(text, length, xedit->message, sizeof xedit->message);
    xedit->tone = TONE_NOTICE;
}

/* The window. */

static bool is_too_small(const struct xedit *xedit)
{
    return xedit->rows < FEWEST_SCREEN_ROWS || xedit->columns < FEWEST_SCREEN_COLUMNS;
}

unsigned text_rows(const struct xedit *xedit)
{
    return MAX(xedit->rows, FEWEST_SCREEN_ROWS) - FIRST_TEXT_ROW - xedit->message_rows - 1;
}

unsigned text_columns_shown(const struct xedit *xedit)
{
    return MIN(MAX(xedit->columns, FEWEST_SCREEN_COLUMNS) - TEXT_COLUMN, xedit->width);
}

static unsigned within(long value, long least, long most)
{
    return (unsigned)MAX(MIN(value, most), least);
}

void place_cursor(struct xedit *xedit, unsigned line, unsigned column)
{
    struct text *text = &xedit->text;
    text->current = within(line, MIN(text->count, 1), text->count);
    xedit->area = IN_TEXT;
    xedit->column = MIN(column, xedit->width);
    long rows = text_rows(xedit);
    long row = rows_between(text, text->top, text->current);
    if (row < -1 || row > rows)
        text->top =
            MIN(rows_on(text, text->current, -rows / 2), rows_on(text, text->count + 1, 1 - rows));
}

static void keep_current_in_window(struct xedit *xedit)
{
    struct text *text = &xedit->text;
    text->current =
        within(text->current, text->top, rows_on(text, text->top, text_rows(xedit) - 1));
}

void scroll_down(struct xedit *xedit, long lines)
{
    struct text *text = &xedit->text;
    unsigned top = MIN(rows_on(text, text->top, lines), first_of_row(text, text->count));
    if (lines > 0 && rows_on(text, text->top, text_rows(xedit) - 1) > text->count)
        top = text->top; /* the end is in sight already */
    long moved = top == text->top ? lines : rows_between(text, text->top, top);
    text->current = MIN(rows_on(text, text->current, moved), text->count);
    text->top = top;
    keep_current_in_window(xedit);
}

void scroll_right(struct xedit *xedit, long columns)
{
    unsigned shown = text_columns_shown(xedit);
    xedit->left = within(xedit->left + columns, 0, xedit->width - shown);
    xedit->column = within(xedit->column, xedit->left, xedit->left + shown - 1);
}

/* Brings the cursor within the file, and the window to the cursor. */
static void settle(struct xedit *xedit)
{
    struct text *text = &xedit->text;
    if (xedit->area == IN_TEXT)
        text->current = within(text->current, MIN(text->count, 1), text->count);
    text->current = first_of_row(text, text->current);
    text->top = within(first_of_row(text, text->top),
                       rows_on(text, text->current, 1 - (long)text_rows(xedit)), text->current);
    if (text->top == 1 && text->current == 1)
        text->top = 0;

    unsigned shown = text_columns_shown(xedit);
    xedit->column = MIN(xedit->column, xedit->width);
    unsigned column = MIN(xedit->column, xedit->width - 1);
    if (xedit->area == IN_TEXT && column < xedit->left)
        xedit->left = column < shown ? 0 : column - shown / 2;
    else if (xedit->area == IN_TEXT && column >= xedit->left + shown)
        xedit->left = column - shown / 2;
    xedit->left = MIN(xedit->left, xedit->width - shown);
}

void xedit_resize(struct xedit *xedit, unsigned rows, unsigned columns, bool is_3270)
{
    xedit->rows = rows;
    xedit->columns = columns;
    xedit->is_3270 = is_3270;
    count_message_rows(xedit);
    settle(xedit);
}

/* Keys. */

/* A 3270's screen has to be read as it was laid out, so there the message goes later. */
void xedit_begin_keys(struct xedit *xedit)
{
    if (!xedit->is_3270)
        say(xedit, "%s", "");
}

static enum xedit_request conclude(struct xedit *xedit)
{
    settle(xedit);
    if (!xedit->message[0])
        recall_error(xedit);
    settle(xedit); /* a long message takes rows from the text */
    enum xedit_request request = xedit->request;
    xedit->request = XEDIT_GOES_ON;
    return request;
}

enum xedit_request xedit_key(struct xedit *xedit, const struct key *key)
{
    if (is_too_small(xedit))
        return XEDIT_GOES_ON;
    if (xedit->shows_help) {
        xedit->shows_help = false;
        return conclude(xedit);
    }
    if ((xedit->tone == TONE_PLAIN || xedit->tone == TONE_REMARK) && !xedit->is_3270)
        say(xedit, "%s", "");
    xedit->found_length = 0;
    if (xedit->is_3270)
        take_form(xedit, key);
    else
        take_key(xedit, key);
    return conclude(xedit);
}

enum xedit_request xedit_command(struct xedit *xedit, const char *command, struct buffer *answer)
{
    char line[LONGEST_LINE + 1];
    latin1_from_utf8(command, strlen(command), line, sizeof line);
    say(xedit, "%s", "");
    text_begin_group(&xedit->text);
    if (!obey_command(xedit, line))
        buffer_add_text(answer, "? ");
    xedit->shows_help = false;
    for (const char *at = xedit->message; *at; at++)
        buffer_add_utf8(answer, (uint8_t)*at);
    return conclude(xedit);
}

void xedit_source(const struct xedit *xedit, struct buffer *text)
{
    for (unsigned number = 1; number <= xedit->text.count; number++) {
        const struct line *line = text_line(&xedit->text, number);
        for (unsigned at = 0; at < line->length; at++) {
            bool is_control = (line->text[at] & 0x7F) < ' ' || line->text[at] == 0x7F;
            buffer_add_utf8(text, is_control ? ' ' : line->text[at]);
        }
        buffer_add_byte(text, '\n');
    }
}
