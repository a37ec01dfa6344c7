/* A key of a 3270, which comes with all that was typed on the screen since it was painted. */
#include <string.h>
#include <sys/param.h>

#include "server/s360/lab/editor/private.h"

/* What the screen has brought. */
struct reading {
    const struct key *key;
    unsigned first_row_after_text;
    bool filled_new_line; /* the cursor's line was empty and new, and has now been typed on */
    bool sound;
};

static const uint8_t *typed_at(const struct xedit *xedit, const struct key *key, unsigned row,
                               unsigned column)
{
    return key->typed + (size_t)row * xedit->columns + column;
}

/* Puts what was typed over the text. False if nothing was. */
static bool overlay(uint8_t *text, const uint8_t *typed, unsigned width, bool capitals)
{
    bool changed = false;
    for (unsigned at = 0; at < width; at++) {
        if (typed[at])
            text[at] = capitals ? capital_of(typed[at]) : typed[at];
        changed |= typed[at] != 0;
    }
    return changed;
}

static void read_command(struct xedit *xedit, const struct key *key)
{
    struct row row = row_of(xedit->command, strlen(xedit->command));
    const uint8_t *typed = typed_at(xedit, key, COMMAND_ROW, TEXT_COLUMN);
    if (!overlay(row.text, typed, MIN(xedit->columns - TEXT_COLUMN, LONGEST_LINE), false))
        return;
    row_trim(&row);
    memcpy(xedit->command, row.text, row.length);
    xedit->command[row.length] = '\0';
}

/*
 * Over a line's number only what was typed counts. A digit that is typed over the same digit
 * leaves no trace, but the cursor may show that it was.
 */
static void read_prefix(struct xedit *xedit, const struct key *key, unsigned row, unsigned number)
{
    const uint8_t *typed = typed_at(xedit, key, row, PREFIX_COLUMN);
    char *prefix = text_line(&xedit->text, number)->prefix;
    char shown[PREFIX_WIDTH + 1];
    prefix_shown(xedit, number, shown);
    if (!overlay((uint8_t *)shown, typed, PREFIX_WIDTH, true))
        return;
    unsigned first = 0;
    unsigned end = PREFIX_WIDTH;
    while (!prefix[0] && !typed[first])
        first++;
    while (!prefix[0] && !typed[end - 1])
        end--;
    if (key->row == row && key->column > PREFIX_COLUMN + end && key->column < TEXT_COLUMN &&
        shown[end] != ' ')
        end = key->column - PREFIX_COLUMN;
    for (unsigned at = first; at < end; at++)
        if (shown[at] != ' ')
            *prefix++ = shown[at];
    *prefix = '\0';
}

static void read_line(struct xedit *xedit, struct reading *reading, unsigned row, unsigned number)
{
    struct row text = text_row(&xedit->text, number);
    if (!overlay(text.text + xedit->left, typed_at(xedit, reading->key, row, TEXT_COLUMN),
                 text_columns_shown(xedit), xedit->capitals))
        return;
    row_trim(&text);
    if (row == reading->key->row)
        reading->filled_new_line = text_line(&xedit->text, number)->origin != ORIGIN_OLD;
    reading->sound &= put_line(xedit, number, &text);
}

static void read_fields(struct xedit *xedit, struct reading *reading)
{
    read_command(xedit, reading->key);
    const struct text *text = &xedit->text;
    unsigned number = text->top;
    for (unsigned row = FIRST_TEXT_ROW;
         row < reading->first_row_after_text && number <= text->count + 1; row++) {
        read_prefix(xedit, reading->key, row, number);
        if (number >= 1 && number <= text->count && !is_excluded(text, number))
            read_line(xedit, reading, row, number);
        number = last_of_row(text, number) + 1;
    }
}

static void read_cursor(struct xedit *xedit, const struct reading *reading)
{
    const struct key *key = reading->key;
    if (key->row < FIRST_TEXT_ROW || key->row >= reading->first_row_after_text) {
        xedit->area = IN_COMMAND;
        xedit->command_column = 0;
        return;
    }
    xedit->text.current = rows_on(&xedit->text, xedit->text.top, key->row - FIRST_TEXT_ROW);
    xedit->area = key->column < TEXT_COLUMN ? IN_PREFIX : IN_TEXT;
    xedit->column = MIN(xedit->left + MAX(key->column, TEXT_COLUMN) - TEXT_COLUMN, xedit->width);
}

/* True if there was one. Its going belongs to the change that brought it. */
static bool withdraw_offered_line(struct xedit *xedit, const struct key *key)
{
    struct text *text = &xedit->text;
    for (unsigned number = 1; number <= text->count; number++) {
        struct line *line = text_line(text, number);
        if (line->origin != ORIGIN_OFFERED)
            continue;
        if (line->prefix[0] || (number == text->current && key->code == KEY_FUNCTION &&
                                key->value % FUNCTION_KEYS == TAB_KEY))
            return false;
        text_continue_group(text);
        text_delete(text, number);
        return true;
    }
    return false;
}

/* As in ISPF, Enter on a new line that was typed on offers one more. */
static void go_to_next_line(struct xedit *xedit, const struct reading *reading)
{
    struct text *text = &xedit->text;
    unsigned number = MIN(last_of_row(text, text->current), text->count);
    bool next_is_new = text_line(text, number + 1)->origin != ORIGIN_OLD;
    if (next_is_new || (!reading->filled_new_line && number < text->count))
        place_cursor(xedit, number + 1, xedit->left);
    else if (add_empty_lines(xedit, number, 1))
        text_line(text, number + 1)->origin = ORIGIN_OFFERED;
}

/* These keys must work while a prefix command is wrong, and must not set one off. */
static bool leaves_prefixes(const struct key *key)
{
    unsigned number = (key->value + FUNCTION_KEYS - 1) % FUNCTION_KEYS + 1;
    return number == HELP_KEY || number == UNDO_KEY || number == CURSOR_KEY;
}

void take_form(struct xedit *xedit, const struct key *key)
{
    struct reading reading = {key, FIRST_TEXT_ROW + text_rows(xedit), .sound = true};
    say(xedit, "%s", "");
    uint64_t version = xedit->text.version;
    text_begin_group(&xedit->text);
    if (key->typed)
        read_fields(xedit, &reading);
    read_cursor(xedit, &reading);
    bool typed = version != xedit->text.version;
    bool withdrawn = withdraw_offered_line(xedit, key);
    if (!typed)
        text_begin_group(&xedit->text);
    bool commanded = xedit->command[0] || has_prefixes(xedit);
    if (!reading.sound)
        return;
    if (key->code == KEY_ENTER && commanded) {
        bool was_in_command = xedit->command[0] && xedit->area == IN_COMMAND;
        if (enter_commands(xedit) && was_in_command && xedit->found_length == 0 &&
            text_line(&xedit->text, xedit->text.current)->origin == ORIGIN_OLD)
            xedit->area = IN_COMMAND;
    } else if (key->code == KEY_ENTER && xedit->area == IN_TEXT && !withdrawn) {
        go_to_next_line(xedit, &reading);
    } else if (key->code == KEY_FUNCTION && (leaves_prefixes(key) || obey_prefixes(xedit))) {
        function_key(xedit, key->value);
    }
}
