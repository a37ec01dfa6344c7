/* The function keys; and every other key of an ANSI terminal, which sends each as it is typed. */
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "server/s360/lab/editor/private.h"

static const char *const function_commands[FUNCTION_KEYS + 1] = {
    [1] = "HELP",     [2] = "ADD",     [3] = "END",  [5] = "RFIND", [6] = "ASSEMBLE",
    [7] = "BACKWARD", [8] = "FORWARD", [9] = "UNDO", [10] = "LEFT", [11] = "RIGHT",
};

/* Terminals and browsers keep some function keys for themselves, so each has a twin. */
static const struct {
    char letter;
    const char *command;
} control_commands[] = {
    {'B', "ASSEMBLE"}, {'G', "RFIND"}, {'K', "DELETE"}, {'Q', "QUIT"}, {'R', "RCHANGE"},
    {'S', "SAVE"},     {'X', "END"},   {'Y', "REDO"},   {'Z', "UNDO"},
};

/* True just after an operation that has run into the column of the operands. */
static bool follows_long_operation(const struct xedit *xedit)
{
    struct row row = text_row(&xedit->text, xedit->text.current);
    return is_assembler_text(xedit) && row.text[0] != '*' && xedit->column == row.length &&
           row.length >= OPERANDS_COLUMN && row.text[OPERATION_COLUMN - 1] == ' ' &&
           !memchr(row.text + OPERATION_COLUMN, ' ', row.length - OPERATION_COLUMN);
}

static void tab(struct xedit *xedit)
{
    unsigned stop =
        follows_long_operation(xedit) ? xedit->column + 1 : next_tab_stop(xedit, xedit->column);
    if (xedit->area != IN_TEXT)
        place_cursor(xedit, xedit->text.current, xedit->area == IN_PREFIX ? 0 : xedit->column);
    else if (stop < xedit->width)
        xedit->column = stop;
    else
        place_cursor(xedit, rows_on(&xedit->text, xedit->text.current, 1), 0);
}

static void back_tab(struct xedit *xedit)
{
    unsigned stop = 0;
    while (next_tab_stop(xedit, stop) < xedit->column)
        stop = next_tab_stop(xedit, stop);
    if (xedit->area != IN_TEXT)
        xedit->area = IN_COMMAND;
    else if (xedit->column == 0)
        xedit->area = IN_PREFIX;
    else
        xedit->column = stop;
}

static void toggle_command_line(struct xedit *xedit)
{
    xedit->area = xedit->area == IN_COMMAND ? IN_TEXT : IN_COMMAND;
    xedit->command_column = (unsigned)strlen(xedit->command);
}

void function_key(struct xedit *xedit, unsigned number)
{
    number = (number + FUNCTION_KEYS - 1) % FUNCTION_KEYS + 1;
    if (number == TAB_KEY)
        tab(xedit);
    else if (number == CURSOR_KEY)
        toggle_command_line(xedit);
    else
        obey_command(xedit, function_commands[number]);
}

/* A refused command stays to be mended, but not on a 3270, where the next would mix with it. */
bool enter_commands(struct xedit *xedit)
{
    struct words words = words_of(xedit->command);
    bool discards = words_accept(&words, "RESet") || words_accept(&words, "QQuit") ||
                    words_accept(&words, "CANcel");
    if (!discards && !obey_prefixes(xedit))
        return false;
    if (!obey_command(xedit, xedit->command)) {
        xedit->area = IN_COMMAND;
        if (xedit->is_3270)
            xedit->command[0] = '\0';
        xedit->command_column = (unsigned)strlen(xedit->command);
        xedit->command_is_stale = true;
        return false;
    }
    xedit->command[0] = '\0';
    xedit->command_column = 0;
    return true;
}

/* The text. */

static void splice_at_cursor(struct xedit *xedit, unsigned removed, const char *added)
{
    if (xedit->text.count == 0 && !add_empty_lines(xedit, 0, 1))
        return;
    struct row row = text_row(&xedit->text, xedit->text.current);
    if (!splice_row(xedit, &row, xedit->column, removed, added))
        set_refusal(xedit, "Line %u is full, and what did not fit was not taken.",
                    xedit->text.current);
    else if (put_line(xedit, xedit->text.current, &row))
        xedit->column += (unsigned)strlen(added);
    xedit->is_typing = true;
}

static void backspace(struct xedit *xedit)
{
    if (xedit->column > 0) {
        xedit->column--;
        splice_at_cursor(xedit, 1, xedit->overwrites ? " " : "");
        xedit->column -= xedit->overwrites && xedit->column;
    } else if (xedit->text.current > 1) {
        xedit->text.current--;
        if (!join_lines(xedit))
            xedit->text.current++;
    }
}

static void go_left(struct xedit *xedit)
{
    if (xedit->column == 0)
        xedit->area = IN_PREFIX;
    else
        xedit->column--;
}

static void key_in_text(struct xedit *xedit, const struct key *key, const char *typed)
{
    unsigned length = text_line(&xedit->text, xedit->text.current)->length;
    bool changes = key->code == KEY_CHARACTER || key->code == KEY_BACKSPACE ||
                   key->code == KEY_DELETE || key->code == KEY_ENTER;
    if (changes && !has_line_in_sight(xedit))
        return;
    if (key->code == KEY_CHARACTER)
        splice_at_cursor(xedit, xedit->overwrites, typed);
    else if (key->code == KEY_BACKSPACE)
        backspace(xedit);
    else if (key->code == KEY_DELETE && xedit->column < length)
        splice_at_cursor(xedit, 1, "");
    else if (key->code == KEY_DELETE)
        join_lines(xedit);
    else if (key->code == KEY_ENTER && xedit->text.count == 0)
        add_empty_lines(xedit, 0, 1);
    else if (key->code == KEY_ENTER)
        split_line(xedit);
    else if (key->code == KEY_LEFT)
        go_left(xedit);
    else if (key->code == KEY_RIGHT)
        xedit->column++;
    else if (key->code == KEY_HOME || key->code == KEY_END)
        xedit->column = key->code == KEY_END ? length : 0;
}

/* The prefix area and the command line. */

static void key_in_prefix(struct xedit *xedit, const struct key *key, const char *typed)
{
    char *prefix = text_line(&xedit->text, xedit->text.current)->prefix;
    size_t length = strlen(prefix);
    if (key->code == KEY_CHARACTER && *typed != ' ' && length < PREFIX_WIDTH) {
        prefix[length] = (char)capital_of((uint8_t)*typed);
        prefix[length + 1] = '\0';
    } else if (key->code == KEY_BACKSPACE && length > 0) {
        prefix[length - 1] = '\0';
    } else if (key->code == KEY_DELETE || (key->code == KEY_CHARACTER && *typed == ' ')) {
        prefix[0] = '\0';
    } else if (key->code == KEY_RIGHT || key->code == KEY_END) {
        place_cursor(xedit, xedit->text.current, 0);
    } else if (key->code == KEY_ENTER && obey_prefixes(xedit)) {
        xedit->area = has_prefixes(xedit) ? IN_PREFIX : IN_TEXT;
    }
}

/* After a refusal, typing starts the command afresh, and any other key begins to mend it. */
static void key_in_command(struct xedit *xedit, const struct key *key, const char *typed)
{
    if (xedit->command_is_stale && key->code == KEY_CHARACTER)
        xedit->command[xedit->command_column = 0] = '\0';
    xedit->command_is_stale = false;
    unsigned length = (unsigned)strlen(xedit->command);
    bool goes_back = key->code == KEY_BACKSPACE || key->code == KEY_LEFT;
    if (goes_back && xedit->command_column == 0)
        return;
    xedit->command_column -= goes_back;
    char *at = xedit->command + xedit->command_column;
    if (key->code == KEY_CHARACTER && length < LONGEST_LINE) {
        memmove(at + 1, at, strlen(at) + 1);
        *at = *typed;
        xedit->command_column++;
    } else if ((key->code == KEY_BACKSPACE || key->code == KEY_DELETE) && *at) {
        memmove(at, at + 1, strlen(at));
    } else if (key->code == KEY_RIGHT && *at) {
        xedit->command_column++;
    } else if (key->code == KEY_HOME || key->code == KEY_END) {
        xedit->command_column = key->code == KEY_END ? length : 0;
    } else if (key->code == KEY_ENTER && enter_commands(xedit)) {
        xedit->area = IN_TEXT;
    }
}

static void key_in_area(struct xedit *xedit, const struct key *key)
{
    char typed[2] = {(char)key->value, '\0'};
    if (key->code == KEY_CHARACTER && key->value > UINT8_MAX) {
        set_refusal(xedit, "The character U+%04X has no EBCDIC code, and was not taken.",
                    key->value);
        return;
    }
    if (xedit->capitals && xedit->area == IN_TEXT)
        typed[0] = (char)capital_of((uint8_t)typed[0]);
    if (xedit->area == IN_TEXT)
        key_in_text(xedit, key, typed);
    else if (xedit->area == IN_PREFIX)
        key_in_prefix(xedit, key, typed);
    else
        key_in_command(xedit, key, typed);
}

static void control_key(struct xedit *xedit, uint32_t letter)
{
    if (letter == 'A' || letter == 'E')
        key_in_area(xedit, &(struct key){.code = letter == 'A' ? KEY_HOME : KEY_END});
    if (letter == 'F' || (letter == 'U' && xedit->area == IN_COMMAND)) {
        xedit->area = IN_COMMAND;
        xedit->command_is_stale = false;
        xedit->command[0] = letter == 'F' ? '/' : '\0';
        xedit->command[1] = '\0';
        xedit->command_column = letter == 'F';
    }
    for (size_t i = 0; i < COUNT_OF(control_commands); i++)
        if ((uint32_t)control_commands[i].letter == letter)
            obey_command(xedit, control_commands[i].command);
}

static void go_up_or_down(struct xedit *xedit, bool up)
{
    struct text *text = &xedit->text;
    if (xedit->area == IN_COMMAND)
        xedit->area = up ? IN_COMMAND : IN_TEXT;
    else
        text->current = rows_on(text, text->current, up ? -1 : 1);
    if (!up && last_of_row(text, text->current) >= text->count &&
        rows_between(text, text->top, text->count + 1) == text_rows(xedit))
        text->top = rows_on(text, text->top, 1); /* so that the end of the file shows */
}

void take_key(struct xedit *xedit, const struct key *key)
{
    bool types = key->code == KEY_CHARACTER || key->code == KEY_BACKSPACE ||
                 key->code == KEY_DELETE || key->code == KEY_TAB;
    if (!types || !xedit->is_typing)
        text_begin_group(&xedit->text);
    xedit->is_typing = xedit->is_typing && key->code == KEY_TAB;
    if (key->code == KEY_FUNCTION)
        function_key(xedit, key->value);
    else if (key->code == KEY_CONTROL)
        control_key(xedit, key->value);
    else if (key->code == KEY_ESCAPE)
        toggle_command_line(xedit);
    else if (key->code == KEY_TAB)
        tab(xedit);
    else if (key->code == KEY_BACK_TAB)
        back_tab(xedit);
    else if (key->code == KEY_INSERT)
        xedit->overwrites = !xedit->overwrites;
    else if (key->code == KEY_UP || key->code == KEY_DOWN)
        go_up_or_down(xedit, key->code == KEY_UP);
    else if (key->code == KEY_PAGE_UP || key->code == KEY_PAGE_DOWN)
        obey_command(xedit, key->code == KEY_PAGE_UP ? "BACKWARD" : "FORWARD");
    else
        key_in_area(xedit, key);
}
