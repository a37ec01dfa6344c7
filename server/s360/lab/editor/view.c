/* The editor's screen. */
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "emu/base/phrase.h"
#include "server/s360/lab/editor/private.h"

enum {
    STYLE_TITLE = STYLE_WHITE | STYLE_BRIGHT,
    STYLE_FRAME = STYLE_BLUE,
    STYLE_TYPED = STYLE_WHITE | STYLE_BRIGHT,
    STYLE_PENDING = STYLE_YELLOW | STYLE_BRIGHT,
    STYLE_ERROR = STYLE_RED | STYLE_BRIGHT,
    STYLE_LABEL = STYLE_WHITE | STYLE_BRIGHT,
    STYLE_OPERATION = STYLE_TURQUOISE,
    STYLE_STRING = STYLE_PINK,
    STYLE_REMARK = STYLE_BLUE,
    STYLE_CONTINUATION = STYLE_YELLOW | STYLE_BRIGHT,

    MESSAGE_MARGIN = 1,
};

static unsigned draw_latin1(struct canvas *canvas, unsigned row, unsigned column, unsigned style,
                            const char *text, size_t length)
{
    for (size_t at = 0; at < length; at++)
        column = canvas_fill(canvas, row, column, style, (uint8_t)text[at], 1);
    return column;
}

static void draw_title(const struct xedit *xedit, struct canvas *canvas)
{
    char text[CARD_WIDTH];
    snprintf(text, sizeof text, "%s %c", xedit->title, xedit->mode);
    unsigned column = canvas_text(canvas, TITLE_ROW, PREFIX_COLUMN, STYLE_TITLE, text);
    if (!xedit_is_saved(xedit))
        column = canvas_text(canvas, TITLE_ROW, column + 2, STYLE_PENDING, "changed");

    char format[16] = "V";
    if (!xedit->variable)
        snprintf(format, sizeof format, "F %u", xedit->width);
    int length =
        snprintf(text, sizeof text, "%s%s%s   Line %u of %u   Column %u",
                 xedit->overwrites && !xedit->is_3270 ? "Overwrite   " : "",
                 xedit->capitals ? "Capitals   " : "", format,
                 MIN(xedit->text.current, xedit->text.count), xedit->text.count, xedit->column + 1);
    const char *shown =
        column + (unsigned)length + 3 > canvas->columns ? strstr(text, "Line") : text;
    if (column + strlen(shown) + 3 <= canvas->columns)
        canvas_text(canvas, TITLE_ROW, canvas->columns - 1 - (unsigned)strlen(shown), STYLE_FRAME,
                    shown);
}

static unsigned command_left(const struct xedit *xedit)
{
    unsigned width = xedit->columns - TEXT_COLUMN;
    return xedit->is_3270 || xedit->command_column < width ? 0 : xedit->command_column + 1 - width;
}

static void draw_command(const struct xedit *xedit, struct canvas *canvas)
{
    const char *shown = xedit->command + command_left(xedit);
    canvas_text(canvas, COMMAND_ROW, PREFIX_COLUMN,
                xedit->area == IN_COMMAND || xedit->is_3270 ? STYLE_TYPED : STYLE_FRAME, "====>");
    draw_latin1(canvas, COMMAND_ROW, TEXT_COLUMN, STYLE_TYPED, shown, strlen(shown));
    if (!*shown && !xedit->is_3270 && xedit->area != IN_COMMAND)
        canvas_text(canvas, COMMAND_ROW, TEXT_COLUMN, STYLE_FRAME, "Esc for a command");
    canvas_add_field(canvas, (struct canvas_field){COMMAND_ROW, TEXT_COLUMN,
                                                   MIN(canvas->columns - TEXT_COLUMN, LONGEST_LINE),
                                                   STYLE_TYPED, false});
}

/* The stops of an assembler's statement stand out on it. */
static void draw_scale(const struct xedit *xedit, struct canvas *canvas)
{
    for (unsigned at = 0; at < text_columns_shown(xedit); at++) {
        unsigned column = xedit->left + at;
        uint32_t mark = (column + 1) % 5 ? '.' : '+';
        if ((column + 1) % 10 == 0)
            mark = '0' + (column + 1) / 10 % 10;
        bool is_stop = is_assembler_text(xedit) && starts_field(column);
        unsigned style = is_stop ? STYLE_TURQUOISE : STYLE_FRAME;
        if (!xedit->is_3270 && xedit->area == IN_TEXT && column == xedit->column)
            style |= STYLE_REVERSE;
        canvas_fill(canvas, SCALE_ROW, TEXT_COLUMN + at, style, is_stop && mark == '.' ? '|' : mark,
                    1);
    }
}

static unsigned paint_word(const struct row *row, unsigned at, uint8_t style, uint8_t *styles)
{
    for (; at < row->length && row->text[at] != ' '; at++)
        styles[at] = style;
    while (at < row->length && row->text[at] == ' ')
        at++;
    return at;
}

/* The quote of an attribute, as in L'NAME, opens no string. */
static bool opens_string(const struct row *row, unsigned at)
{
    uint8_t before = capital_of(row->text[at - 1]);
    uint8_t after = capital_of(row->text[at + 1]);
    bool stands_alone = at < 2 || strchr(" ,(+-*/", row->text[at - 2]);
    bool names = (after >= 'A' && after <= 'Z') || strchr("&*$#@", after);
    return !(strchr("LTKNIS", before) && stands_alone && names);
}

static void colour_statement(const struct row *row, bool continues, uint8_t *styles)
{
    memset(styles, STYLE_REMARK, LONGEST_LINE);
    styles[CONTINUATION_COLUMN] = STYLE_CONTINUATION;
    struct row statement = row_of(row->text, CONTINUATION_COLUMN);
    if (row->text[0] == '*' || memcmp(row->text, ".*", 2) == 0)
        return;
    unsigned at = paint_word(&statement, 0, STYLE_LABEL, styles);
    if (!continues)
        at = paint_word(&statement, at, STYLE_OPERATION, styles);
    for (bool quoted = false; at < statement.length && (quoted || row->text[at] != ' '); at++) {
        bool turns = row->text[at] == '\'' && (quoted || opens_string(row, at));
        styles[at] = quoted || turns ? STYLE_STRING : STYLE_PLAIN;
        quoted ^= turns;
    }
}

static void add_text_fields(const struct xedit *xedit, struct canvas *canvas, unsigned row,
                            const struct row *text)
{
    unsigned shown = text_columns_shown(xedit);
    for (unsigned first = 0, at = 1; at <= shown; at++) {
        if (at < shown && !is_hardware_tab(xedit, text, xedit->left + at))
            continue;
        canvas_add_field(canvas, (struct canvas_field){row, TEXT_COLUMN + first, at - first,
                                                       STYLE_PLAIN, false});
        first = MIN(at + 1, shown);
    }
}

static void draw_text(const struct xedit *xedit, struct canvas *canvas, unsigned row,
                      unsigned number)
{
    struct row text = text_row(&xedit->text, number);
    uint8_t styles[LONGEST_LINE] = {STYLE_PLAIN};
    if (is_assembler_text(xedit))
        colour_statement(&text, text_row(&xedit->text, number - 1).text[CONTINUATION_COLUMN] != ' ',
                         styles);
    for (unsigned at = 0; at < text_columns_shown(xedit); at++) {
        unsigned column = xedit->left + at;
        bool found = number == xedit->found_line && column >= xedit->found_column &&
                     column < xedit->found_column + xedit->found_length;
        unsigned style = text.text[column] == ' ' ? STYLE_PLAIN : styles[column];
        canvas_fill(canvas, row, TEXT_COLUMN + at, found ? STYLE_YELLOW | STYLE_REVERSE : style,
                    text.text[column], 1);
    }
    add_text_fields(xedit, canvas, row, &text);
}

void prefix_shown(const struct xedit *xedit, unsigned number, char shown[PREFIX_WIDTH + 1])
{
    const struct line *line = text_line(&xedit->text, number);
    bool is_typed_on = !xedit->is_3270 && xedit->area == IN_PREFIX && number == xedit->text.current;
    if (line->prefix[0] || is_typed_on || number == 0 || number > xedit->text.count ||
        line->is_excluded)
        snprintf(shown, PREFIX_WIDTH + 1, "%-5s", line->prefix);
    else
        snprintf(shown, PREFIX_WIDTH + 1, "%5u", number % 100000);
}

static unsigned prefix_style(const struct xedit *xedit, unsigned number)
{
    const struct line *line = text_line(&xedit->text, number);
    bool is_current = number == xedit->text.current;
    if (!xedit->is_3270 && xedit->area == IN_PREFIX && is_current)
        return STYLE_PENDING | STYLE_UNDERLINE;
    if (line->prefix[0])
        return STYLE_PENDING;
    if (line->error)
        return xedit->remarks[line->error - 1].is_error ? STYLE_ERROR : STYLE_PENDING;
    return is_current ? STYLE_TITLE : STYLE_FRAME;
}

static void draw_excluded(const struct text *text, struct canvas *canvas, unsigned row,
                          unsigned number)
{
    unsigned count = last_of_row(text, number) + 1 - number;
    canvas_text(canvas, row, TEXT_COLUMN, STYLE_FRAME,
                phrase_of("- - - %u line%s excluded - - -", count, count == 1 ? "" : "s").text);
}

static void draw_line(const struct xedit *xedit, struct canvas *canvas, unsigned row,
                      unsigned number)
{
    char prefix[PREFIX_WIDTH + 1];
    unsigned style = prefix_style(xedit, number);
    prefix_shown(xedit, number, prefix);
    draw_latin1(canvas, row, PREFIX_COLUMN, style, prefix, PREFIX_WIDTH);
    canvas_add_field(canvas, (struct canvas_field){row, PREFIX_COLUMN, PREFIX_WIDTH,
                                                   STYLE_YELLOW | (style & STYLE_BRIGHT), true});
    if (text_line(&xedit->text, number)->error && !xedit->is_3270)
        canvas_fill(canvas, row, 0, style & ~(unsigned)STYLE_UNDERLINE, '>', 1);
    if (is_excluded(&xedit->text, number))
        draw_excluded(&xedit->text, canvas, row, number);
    else if (number >= 1 && number <= xedit->text.count)
        draw_text(xedit, canvas, row, number);
    else
        canvas_text(canvas, row, TEXT_COLUMN, STYLE_FRAME,
                    number ? "* * * End of File * * *" : "* * * Top of File * * *");
}

size_t message_row_length(const char *message, unsigned columns)
{
    size_t width = MAX(columns, FEWEST_SCREEN_COLUMNS) - 2 * MESSAGE_MARGIN;
    if (strlen(message) <= width)
        return strlen(message);
    size_t length = width;
    while (length > 0 && message[length] != ' ')
        length--;
    return length ? length + 1 : width;
}

static void draw_message(const struct xedit *xedit, struct canvas *canvas)
{
    static const uint8_t styles[] = {
        [TONE_PLAIN] = STYLE_YELLOW,
        [TONE_REFUSAL] = STYLE_ERROR,
        [TONE_REMARK] = STYLE_ERROR,
        [TONE_NOTICE] = STYLE_PINK | STYLE_BRIGHT,
    };
    const char *rest = xedit->message;
    for (unsigned row = FIRST_TEXT_ROW + text_rows(xedit); row + 1 < canvas->rows; row++) {
        size_t length = message_row_length(rest, canvas->columns);
        draw_latin1(canvas, row, MESSAGE_MARGIN, styles[xedit->tone], rest, length);
        rest += length;
    }
}

/* Each is a key, an equals sign and a word. Those that do not fit are left out. */
void draw_keys(struct canvas *canvas, const char *keys)
{
    unsigned row = canvas->rows - 1;
    unsigned gap = canvas->columns > strlen(keys) * 5 / 4 ? 2 : 1;
    for (unsigned column = 1; *keys; column += gap) {
        size_t name = strcspn(keys, "=");
        size_t length = strcspn(keys, " ");
        if (column + length >= canvas->columns)
            return;
        column = draw_latin1(canvas, row, column, STYLE_TURQUOISE, keys, name);
        column = draw_latin1(canvas, row, column, STYLE_FRAME, keys + name, length - name);
        keys += length + (keys[length] != '\0');
    }
}

static void place_canvas_cursor(const struct xedit *xedit, struct canvas *canvas)
{
    const struct text *text = &xedit->text;
    canvas->input_width = 1;
    canvas->cursor_row = FIRST_TEXT_ROW + (unsigned)rows_between(text, text->top, text->current);
    if (xedit->area == IN_COMMAND) {
        canvas->cursor_row = COMMAND_ROW;
        canvas->cursor_column = TEXT_COLUMN + xedit->command_column - command_left(xedit);
    } else if (xedit->area == IN_PREFIX) {
        size_t typed = xedit->is_3270 ? 0 : strlen(text_line(text, text->current)->prefix);
        canvas->cursor_column = PREFIX_COLUMN + (unsigned)typed;
    } else {
        canvas->cursor_column = TEXT_COLUMN + xedit->column - xedit->left;
    }
    canvas->cursor_column = MIN(canvas->cursor_column, canvas->columns - 1);
}

struct canvas xedit_draw(const struct xedit *xedit)
{
    struct canvas canvas = canvas_new(xedit->rows, xedit->columns);
    canvas.is_form = true;
    if (xedit->rows < FEWEST_SCREEN_ROWS || xedit->columns < FEWEST_SCREEN_COLUMNS) {
        canvas_text(&canvas, 0, 0, STYLE_PENDING, "Enlarge the window.");
        return canvas;
    }
    if (xedit->shows_help) {
        draw_help(xedit, &canvas);
        return canvas;
    }
    draw_title(xedit, &canvas);
    draw_command(xedit, &canvas);
    draw_scale(xedit, &canvas);
    unsigned number = xedit->text.top;
    for (unsigned at = 0; at < text_rows(xedit) && number <= xedit->text.count + 1; at++) {
        draw_line(xedit, &canvas, FIRST_TEXT_ROW + at, number);
        number = last_of_row(&xedit->text, number) + 1;
    }
    draw_message(xedit, &canvas);
    draw_keys(&canvas, xedit->is_3270
                           ? "1=Help 2=Add 3=End 4=Tab 5=Rfind 6=Assemble 7/8=Page 9=Undo "
                             "10/11=Pan 12=Home"
                           : "F1=Help F3=End F6=Assemble ^S=Save ^Z=Undo ^F=Find ^G=Again "
                             "^K=Delete-line Left=Prefix");
    place_canvas_cursor(xedit, &canvas);
    return canvas;
}
