/* The command line: its table of verbs, and those that move about or set something. */
#include <ctype.h>
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "emu/base/words.h"
#include "server/s360/lab/editor/private.h"

bool no_operands(struct xedit *xedit, const char *operands)
{
    operands += strspn(operands, " ");
    return !*operands || refuse(xedit, "%s is more than this command takes.", operands);
}

/* With no operand, the count stays as it is. */
bool take_count(struct xedit *xedit, const char *operands, unsigned *count)
{
    struct words words = words_of(operands);
    const char *word = words_next(&words);
    uint64_t value = *count;
    if (word && (strcmp(word, "*") == 0 || word_spells(word, "Max")))
        value = ALL_THE_REST;
    else if (word && !word_decimal(word, ALL_THE_REST, &value))
        return refuse(xedit, "%s stands where a number or * should.", word);
    *count = (unsigned)value;
    return no_operands(xedit, words_rest(&words));
}

static bool verb_top(struct xedit *xedit, const char *operands)
{
    if (!no_operands(xedit, operands))
        return false;
    xedit->text.top = xedit->text.current = xedit->column = 0;
    return true;
}

static bool verb_bottom(struct xedit *xedit, const char *operands)
{
    if (!no_operands(xedit, operands))
        return false;
    place_cursor(xedit, xedit->text.count, 0);
    return true;
}

static bool go_by(struct xedit *xedit, const char *operands, long direction)
{
    unsigned count = 1;
    if (!take_count(xedit, operands, &count))
        return false;
    place_cursor(xedit, rows_on(&xedit->text, xedit->text.current, direction * count),
                 xedit->column);
    return true;
}

static bool verb_up(struct xedit *xedit, const char *operands)
{
    return go_by(xedit, operands, -1);
}

static bool verb_down(struct xedit *xedit, const char *operands)
{
    return go_by(xedit, operands, 1);
}

static bool verb_goto(struct xedit *xedit, const char *operands)
{
    unsigned number = xedit->text.current;
    if (!take_count(xedit, operands, &number))
        return false;
    show_place(xedit, number, 0);
    return true;
}

static bool turn_pages(struct xedit *xedit, const char *operands, long direction)
{
    unsigned count = 1;
    if (!take_count(xedit, operands, &count))
        return false;
    long lines = (long)count * (text_rows(xedit) - 1);
    if (direction > 0 && rows_on(&xedit->text, xedit->text.top, lines) > xedit->text.count)
        place_cursor(xedit, xedit->text.count, xedit->column);
    else
        scroll_down(xedit, direction * lines);
    return true;
}

static bool verb_forward(struct xedit *xedit, const char *operands)
{
    return turn_pages(xedit, operands, 1);
}

static bool verb_backward(struct xedit *xedit, const char *operands)
{
    return turn_pages(xedit, operands, -1);
}

static bool shift_window(struct xedit *xedit, const char *operands, long direction)
{
    unsigned count = text_columns_shown(xedit) / 2;
    if (!take_count(xedit, operands, &count))
        return false;
    scroll_right(xedit, direction * count);
    return true;
}

static bool verb_left(struct xedit *xedit, const char *operands)
{
    return shift_window(xedit, operands, -1);
}

static bool verb_right(struct xedit *xedit, const char *operands)
{
    return shift_window(xedit, operands, 1);
}

static bool verb_add(struct xedit *xedit, const char *operands)
{
    unsigned count = 1;
    return take_count(xedit, operands, &count) &&
           add_empty_lines(xedit, last_of_row(&xedit->text, xedit->text.current), count);
}

static bool verb_input(struct xedit *xedit, const char *operands)
{
    operands += *operands == ' ';
    struct row row = row_of(operands, strlen(operands));
    if (row.length > xedit->width)
        return refuse(xedit, "That line is wider than %u columns.", xedit->width);
    if (xedit->capitals)
        change_case(&row, true);
    return has_room(xedit, 1, row.length) &&
           add_empty_lines(xedit, last_of_row(&xedit->text, xedit->text.current), 1) &&
           put_line(xedit, xedit->text.current, &row);
}

static bool verb_delete(struct xedit *xedit, const char *operands)
{
    struct text *text = &xedit->text;
    unsigned count = 1;
    if (!take_count(xedit, operands, &count) || !has_line_in_sight(xedit))
        return false;
    unsigned first = MAX(text->current, 1);
    count = first <= text->count ? MIN(count, text->count + 1 - first) : 0;
    for (unsigned done = 0; done < count; done++)
        text_delete(text, first);
    say(xedit, "%u line%s deleted.", count, count == 1 ? "" : "s");
    return true;
}

static bool verb_split(struct xedit *xedit, const char *operands)
{
    return no_operands(xedit, operands) && has_line_in_sight(xedit) && split_line(xedit);
}

static bool verb_join(struct xedit *xedit, const char *operands)
{
    return no_operands(xedit, operands) && has_line_in_sight(xedit) && join_lines(xedit);
}

/* If it changes the cursor's own line, the cursor goes to the first difference. */
static bool retrace(struct xedit *xedit, unsigned (*step)(struct text *), const char *verb)
{
    unsigned current = xedit->text.current;
    struct row before = text_row(&xedit->text, current);
    unsigned line = step(&xedit->text);
    if (line == 0)
        return refuse(xedit, "There is nothing to %s.", verb);
    struct row after = text_row(&xedit->text, line);
    unsigned column = 0;
    while (line == current && column < after.length && before.text[column] == after.text[column])
        column++;
    place_cursor(xedit, line, column);
    return true;
}

static bool verb_undo(struct xedit *xedit, const char *operands)
{
    return no_operands(xedit, operands) && retrace(xedit, text_undo, "undo");
}

static bool verb_redo(struct xedit *xedit, const char *operands)
{
    return no_operands(xedit, operands) && retrace(xedit, text_redo, "redo");
}

static bool verb_reset(struct xedit *xedit, const char *operands)
{
    if (!no_operands(xedit, operands))
        return false;
    for (unsigned number = 0; number <= xedit->text.count + 1; number++) {
        struct line *line = text_line(&xedit->text, number);
        line->prefix[0] = '\0';
        line->is_excluded = false;
    }
    forget_errors(xedit);
    return true;
}

static bool set_switch(struct xedit *xedit, const char *operands, bool *setting)
{
    struct words words = words_of(operands);
    bool on = !words_accept(&words, "OFF");
    if (on)
        words_accept(&words, "ON");
    if (!words_ended(&words))
        return refuse(xedit, "This command takes ON or OFF.");
    *setting = on;
    return true;
}

static bool verb_caps(struct xedit *xedit, const char *operands)
{
    return set_switch(xedit, operands, &xedit->capitals);
}

static bool verb_tabs(struct xedit *xedit, const char *operands)
{
    return set_switch(xedit, operands, &xedit->hardware_tabs);
}

static bool verb_case(struct xedit *xedit, const char *operands)
{
    struct words words = words_of(operands);
    bool capitals = words_accept(&words, "Uppercase");
    bool known = capitals || words_accept(&words, "Mixed");
    bool respects = words_accept(&words, "Respect");
    bool chosen = respects || words_accept(&words, "Ignore");
    if (!known || !words_ended(&words))
        return refuse(xedit, "CASE takes UPPER or MIXED, and then perhaps RESPECT or IGNORE.");
    xedit->capitals = capitals;
    xedit->respects_case = chosen ? respects : xedit->respects_case;
    return true;
}

static bool verb_help(struct xedit *xedit, const char *operands)
{
    xedit->shows_help = no_operands(xedit, operands);
    return xedit->shows_help;
}

static bool verb_cp(struct xedit *xedit, const char *operands)
{
    (void)operands;
    return refuse(xedit, "%s takes you to CP, and BEGIN brings you back here.",
                  xedit->is_3270 ? "PA1" : "Ctrl-C");
}

static bool verb_transfer(struct xedit *xedit, const char *operands)
{
    (void)operands;
    return refuse(xedit, "Leave the editor before you transfer a file.");
}

/* Capitals show the shortest form. The first row that fits counts. */
static const struct {
    const char *name;
    xedit_verb *run;
} verbs[] = {
    {"Add", verb_add},           {"ASsemble", verb_assemble},
    {"ASM", verb_assemble},      {"Bottom", verb_bottom},
    {"BAckward", verb_backward}, {"Change", verb_change},
    {"CHG", verb_change},        {"CANcel", verb_cancel},
    {"CAPS", verb_caps},         {"CASE", verb_case},
    {"COPY", verb_get},          {"CP", verb_cp},
    {"Down", verb_down},         {"DELete", verb_delete},
    {"END", verb_end},           {"ERASE", verb_erase},
    {"Find", verb_find},         {"FILE", verb_file},
    {"FFile", verb_file_anyway}, {"FOrward", verb_forward},
    {"Goto", verb_goto},         {"GET", verb_get},
    {"Help", verb_help},         {"Input", verb_input},
    {"IND", verb_transfer},      {"Join", verb_join},
    {"Locate", verb_locate},     {"LEft", verb_left},
    {"Next", verb_down},         {"Quit", verb_quit},
    {"QQuit", verb_cancel},      {"RChange", verb_change_again},
    {"REDO", verb_redo},         {"RESet", verb_reset},
    {"RFind", verb_find_again},  {"RIght", verb_right},
    {"SAVE", verb_save},         {"SSave", verb_save_anyway},
    {"SPlit", verb_split},       {"TABS", verb_tabs},
    {"TOP", verb_top},           {"Up", verb_up},
    {"UNDO", verb_undo},
};

/* A verb ends at its last letter, so that C/A/B/ needs no blank. */
static const char *take_verb(const char *command, char verb[LONGEST_LINE + 1])
{
    command += strspn(command, " #");
    size_t length = 0;
    for (; isalpha((unsigned char)command[length]); length++)
        verb[length] = (char)toupper((unsigned char)command[length]);
    verb[length] = '\0';
    return command + length;
}

bool obey_command(struct xedit *xedit, const char *command)
{
    char verb[LONGEST_LINE + 1];
    const char *operands = take_verb(command, verb);
    if (strcmp(verb, "SET") == 0 && *operands)
        operands = take_verb(operands, verb);
    if (!verb[0])
        return !*operands || verb_locate(xedit, operands);
    for (size_t i = 0; i < COUNT_OF(verbs); i++)
        if (word_spells(verb, verbs[i].name))
            return verbs[i].run(xedit, operands);
    return refuse(xedit,
                  "%s is not a command of the editor. HELP lists them; FILE saves and "
                  "leaves.",
                  verb);
}
