#include "term/logon3270.h"

#include <string.h>

/* Rows and columns are those of 24 by 80. On a larger screen the whole is centred. */
enum {
    HEIGHT = 24,
    WIDTH = 80,
    LOGO_ROW = 2,
    LOGO_HEIGHT = 5,
    MOTTO_ROW = 8,
    FIELD_ROW = 11,
    MESSAGE_ROW = 16,
    LABEL_COLUMN = 10,
    FIELD_COLUMN = 25,
    FIELD_WIDTH = 45,
};

/* Each character is two cells wide. */
static const char *const logo[LOGO_HEIGHT] = {
    "EEEE SSSS PPPP III OOOO N   N", /**/
    "E    S    P  P  I  O  O NN  N", /**/
    "EEE  SSSS PPPP  I  O  O N N N", /**/
    "E       S P     I  O  O N  NN", /**/
    "EEEE SSSS P    III OOOO N   N",
};

static unsigned top_of(const struct terminal_traits *traits)
{
    return (traits->rows - HEIGHT) / 2;
}

static unsigned left_of(const struct terminal_traits *traits)
{
    return (traits->columns - WIDTH) / 2;
}

struct input_field logon_field(const struct terminal_traits *traits, enum logon_field field)
{
    unsigned row = top_of(traits) + FIELD_ROW + field + (field == LOGON_COMMAND);
    return (struct input_field){
        .address = (row * traits->columns) + left_of(traits) + FIELD_COLUMN,
        .width = FIELD_WIDTH,
        .hidden = field == LOGON_PASSWORD,
    };
}

static unsigned centred(const struct canvas *canvas, size_t width)
{
    return width < canvas->columns ? (canvas->columns - (unsigned)width) / 2 : 0;
}

static void centre(struct canvas *canvas, unsigned row, unsigned style, const char *text)
{
    canvas_text(canvas, row, centred(canvas, strlen(text)), style, text);
}

static void draw_logo(struct canvas *canvas, const struct terminal_traits *traits)
{
    for (unsigned row = 0; row < LOGO_HEIGHT; row++) {
        unsigned column = centred(canvas, 2 * strlen(logo[row]));
        for (const char *at = logo[row]; *at; at++, column += 2) {
            if (*at != ' ')
                canvas_fill(canvas, top_of(traits) + LOGO_ROW + row, column,
                            STYLE_TURQUOISE | STYLE_REVERSE,
                            traits->highlighting ? ' ' : (uint8_t)*at, 2);
        }
    }
}

static void draw_messages(struct canvas *canvas, unsigned row, const struct pager *pager,
                          const char *prompt)
{
    for (size_t at = pager->read; at < pager->count; at++)
        pager_draw_row(pager, at, canvas, row++, centred(canvas, strlen(pager->rows[at].text)));
    centre(canvas, row, STYLE_YELLOW | STYLE_BRIGHT, prompt);
}

void logon_draw(struct canvas *canvas, const struct terminal_traits *traits,
                const struct pager *pager, const char *prompt)
{
    static const char *const labels[LOGON_FIELDS] = {"USERID   ===>", "PASSWORD ===>",
                                                     "COMMAND  ===>"};
    canvas_text(canvas, 0, 1, STYLE_WHITE | STYLE_BRIGHT, "ESPION ONLINE");
    canvas_text(canvas, 0, canvas->columns - 1 - (unsigned)strlen(traits->name), STYLE_BLUE,
                traits->name);
    draw_logo(canvas, traits);
    centre(canvas, top_of(traits) + MOTTO_ROW, STYLE_WHITE,
           "A System/360 of your own, and a second one to spy on it");
    for (enum logon_field field = 0; field < LOGON_FIELDS; field++)
        canvas_text(canvas, logon_field(traits, field).address / canvas->columns,
                    left_of(traits) + LABEL_COLUMN, STYLE_TURQUOISE, labels[field]);
    draw_messages(canvas, top_of(traits) + MESSAGE_ROW, pager, prompt);
    canvas_fill(canvas, canvas->rows - 2, 0, STYLE_BLUE, U'─', canvas->columns);
    canvas_text(canvas, canvas->rows - 1, 1, STYLE_BLUE,
                "Once logged in:  PA1 Attention  PA2 Next page  PF7/8 Scroll  PF12 Recall");
}
