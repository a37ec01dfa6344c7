/* The panel's pane of replies and console output. A line that is too long is folded, not cut. */
#include <string.h>
#include <sys/param.h>

#include "emu/base/memory.h"
#include "server/spy/panel/picture.h"

enum {
    FOLD_INDENT = 4,
};

/* What one row shows. */
struct piece {
    const char *text;
    size_t length;
    bool continues;
    bool refusal;
};

struct pieces {
    struct piece *items;
    size_t count;
    size_t capacity;
};

/* The bytes that go in that many columns: up to a wide gap if there is one, or else any blank. */
static size_t part_that_fits(const char *text, size_t length, size_t columns)
{
    struct reader rest = reader_over(text, length);

    for (size_t i = 0; i < columns && rest.left > 0; i++)
        reader_utf8(&rest);
    size_t most = length - rest.left;
    size_t blank = 0;
    for (size_t i = most; rest.left > 0 && i > most / 2; i--) {
        if (text[i] == ' ' && text[i - 1] == ' ' && length - i <= columns - FOLD_INDENT)
            return i;
        blank = blank == 0 && text[i] == ' ' ? i : blank;
    }
    return blank > 0 ? blank : most;
}

static void fold_line(const char *line, size_t length, size_t columns, struct pieces *pieces)
{
    size_t at = 0;

    do {
        size_t part = part_that_fits(line + at, length - at, columns - (at > 0 ? FOLD_INDENT : 0));
        pieces->items =
            memory_grow(pieces->items, pieces->count, &pieces->capacity, sizeof *pieces->items);
        pieces->items[pieces->count++] = (struct piece){line + at, part, at > 0, line[0] == '?'};
        at += part + strspn(line + at + part, " ");
    } while (at < length);
}

static struct pieces fold(const char *text, struct pane pane)
{
    struct pieces pieces = {0};

    while (*text) {
        size_t length = strcspn(text, "\n");
        fold_line(text, length, pane.limit - PANE_MARGIN, &pieces);
        text += length + (text[length] == '\n');
    }
    return pieces;
}

/* The start of the last lines: so many, or fewer from a typed request on. */
static const char *last_lines(const struct buffer *messages, unsigned lines, bool from_request)
{
    const char *first = buffer_text(messages);
    const char *at = first + messages->length;

    for (; at > first && lines > 0 && !(from_request && *at == '_'); lines--) {
        const char *end = memrchr(first, '\n', (size_t)(at - first - 1));
        at = end ? end + 1 : first;
    }
    return at;
}

/* The rows of a typed request and its reply. One that moves the machine must not hide it. */
static unsigned answer_rows(const struct picture *picture, struct pane pane)
{
    const struct view *view = picture->view;

    if (!view->answering || view->instructions != machine_instructions(picture->machine))
        return 0;
    struct pieces pieces = fold(last_lines(&view->messages, picture->canvas->rows, true), pane);
    memory_free(pieces.items);
    return (unsigned)pieces.count;
}

struct pane draw_messages(const struct picture *picture, struct pane pane, unsigned highest)
{
    unsigned end = pane.row + pane.rows;
    unsigned wanted = answer_rows(picture, pane);

    if (wanted > pane.rows) {
        pane.limit = picture->canvas->columns;
        wanted = answer_rows(picture, pane);
        pane.rows = MIN(MAX(wanted, pane.rows), end - highest);
        pane.row = end - pane.rows;
    }
    pane_begin(picture, pane,
               pane.rows < wanted ? "CONSOLE: LEAVE THE PANEL AND ASK AGAIN TO SEE IT ALL"
                                  : "CONSOLE");
    struct pieces pieces = fold(last_lines(&picture->view->messages, pane.rows, false), pane);
    size_t first = pieces.count - MIN(pieces.count, pane.rows);
    for (unsigned row = 0; row < pane.rows; row++) {
        struct pen pen = pen_in(picture, pane, row);
        canvas_fill(picture->canvas, pen.row, 0, STYLE_PLAIN, ' ', pane.limit);
        if (first + row < pieces.count) {
            const struct piece *piece = &pieces.items[first + row];
            pen.column += piece->continues ? FOLD_INDENT : 0;
            pen_put(&pen, piece->refusal ? INK_STOP : STYLE_WHITE, "%.*s", (int)piece->length,
                    piece->text);
        }
    }
    memory_free(pieces.items);
    return pane;
}
