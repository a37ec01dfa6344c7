/* The page of help. It fits 24 rows of 80 columns. */
#include <string.h>

#include "emu/base/memory.h"
#include "server/s360/lab/editor/private.h"

enum {
    HELP_MARGIN = 1,
    HELP_HALF = 40,
    HELP_WORDS = 18, /* where the explanation starts, within a half */
};

/* Each half of a row is a heading, or what to type, a tab and what it does. */
static const char *const common[][2] = {
    {"On the command line", "In the prefix area, left of a line"},
    {"FILE  SAVE\tsave; FILE leaves", "I  A  I5\tadd lines"},
    {"QUIT  QQUIT\tleave; QQ discards", "D  D5  DD..DD\tdelete"},
    {"/text  -/text\tfind, down or up", "C  C5  CC..CC\tcopy, and"},
    {"FIND text ALL\tor WORD, PREV", "M  M5  MM..MM\tmove, to"},
    {"C/old/new/ * *\tlines, times in each", "A or F  B or P\tafter, or before"},
    {"C old new ALL\tRCHANGE repeats it", "R  \"  R5  RR..RR\trepeat"},
    {"12  TOP  BOTTOM\tgo there", ">  <  >4  >>..>>\tshift"},
    {"UNDO  REDO\t", "UC  LC  UCC..UCC\tchange the case"},
    {"GET name type\tadd a file's lines", "/\tscroll to here"},
    {"SPLIT  JOIN\tat the cursor", "X  X5  XX..XX  S\texclude; show"},
    {"CAPS ON  TABS ON\tcapitals; 3270 Tab", "RESET (a command)\tforgets them"},
    {"", ""},
    {"Keys", ""},
    {"F2\tadd a line", "F6\tassemble; next error"},
    {"F3\tsave and leave", "F7  F8  F10  F11\tscroll"},
    {"F5\tfind the next", "F9\tundo"},
};

static const char *const on_3270[][2] = {
    {"F4\tnext tab stop", "F12\tcommand line"},
    {"Enter\tnext line", "PA1\tCP; BEGIN returns"},
};

static const char *const on_ansi[][2] = {
    {"Tab  Shift-Tab\tcolumns 10, 16, 36", "Esc\tcommand line"},
    {"Left, in column 1\tprefix area", "Ctrl-C\tCP; BEGIN returns"},
    {"^S  ^X  ^Q\tsave, end, quit", "^Z  ^Y  ^K\tundo, redo, delete"},
    {"^F  ^G  ^R\tfind, again, change", "^B\tassemble"},
};

static void draw_entry(struct canvas *canvas, unsigned row, unsigned column, const char *entry)
{
    size_t length = strcspn(entry, "\t");
    if (!entry[length]) {
        canvas_text(canvas, row, column, STYLE_WHITE | STYLE_BRIGHT, entry);
        return;
    }
    for (unsigned at = 0; at < length; at++)
        canvas_fill(canvas, row, column + at, STYLE_TURQUOISE, (uint8_t)entry[at], 1);
    canvas_text(canvas, row, column + HELP_WORDS, STYLE_PLAIN, entry + length + 1);
}

static unsigned draw_entries(struct canvas *canvas, unsigned row, const char *const entries[][2],
                             size_t count)
{
    for (size_t i = 0; i < count && row + 1 < canvas->rows; i++, row++) {
        draw_entry(canvas, row, HELP_MARGIN, entries[i][0]);
        draw_entry(canvas, row, HELP_MARGIN + HELP_HALF, entries[i][1]);
    }
    return row;
}

void draw_help(const struct xedit *xedit, struct canvas *canvas)
{
    unsigned row = draw_entries(canvas, 0, common, COUNT_OF(common));
    if (xedit->is_3270)
        draw_entries(canvas, row, on_3270, COUNT_OF(on_3270));
    else
        draw_entries(canvas, row, on_ansi, COUNT_OF(on_ansi));
    draw_keys(canvas, "Enter=Return");
}
