/* Lines typed at SPY, on a small program with symbols. The first byte chooses the model. */
#include "emu/s360/s360.h"
#include "server/spy/panel/panel.h"
#include "server/spy/script.h"
#include "t/fuzz/fuzz.h"
#include "t/server/spy/desk.h"

enum {
    SLICES = 30,
};

static const char source[] = "MAIN     START 0\n"
                             "         USING MAIN,0\n"
                             "         DC    A(0,LOOP)\n"
                             "         ORG   MAIN+X'60'\n"
                             "         DC    A(0,LOOP)\n"
                             "LOOP     AP    TOTAL,ONE\n"
                             "         BAL   14,AWAY\n"
                             "         SIO   9\n"
                             "         SVC   1\n"
                             "AWAY     BR    14\n"
                             "TOTAL    DC    PL4'0'\n"
                             "ONE      DC    P'1'\n"
                             "TABLE    DC    3F'-1'\n"
                             "RECORD   DSECT\n"
                             "NAME     DS    CL20\n"
                             "RATE     DS    D\n"
                             "         END\n";

/* The panel must be able to show whatever state the requests have left, at any size. */
static void draw(const struct coupling *coupling, size_t seed)
{
    struct view view = {.cursor = place_of_instruction(coupling->objet->machine).address};
    struct canvas canvas = canvas_new((unsigned)(15 + seed % 100), (unsigned)(65 + seed % 67));

    view_mark(&view, coupling);
    for (view.shown = 0; view.shown < VIEW_COUNT; view.shown++)
        view_draw(&view, coupling, seed % 2, &canvas);
    canvas_free(&canvas);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader input = reader_over(data, size);
    enum s360_model model = (enum s360_model)(reader_byte(&input) % (MODEL_370 + 1));
    struct desk *desk = desk_create(model, (const char *const[]){NULL});
    struct buffer line = {0};

    desk_load(desk, source, NULL);
    desk_couple(desk);
    while (script_next_line(&input, &line))
        desk_type(desk, buffer_text(&line), SLICES);
    draw(desk->user.top->coupling, size);
    buffer_free(&line);
    desk_destroy(desk);
    return 0;
}
