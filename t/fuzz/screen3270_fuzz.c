/*
 * The outbound 3270 data stream. Whatever a guest, a message or a full screen puts out, a strict
 * 3270 takes every record, and the fields on its console stay as they were.
 */
#include <string.h>

#include "emu/base/reader.h"
#include "t/fuzz/fuzz.h"
#include "t/term/bench.h"
#include "t/term/tube.h"

enum action {
    WRITE,
    PROMPT,
    DISPLAY,
    PAINT,
    PRESS,
    PASS_ON,
    ACTIONS,
};

static void paint(struct bench *bench, uint8_t place, const char *text)
{
    const struct terminal_traits *traits = terminal_traits(bench->terminal);
    struct canvas canvas = canvas_new(traits->rows, traits->columns);
    for (unsigned row = place % 7U; row <= traits->rows; row += 5)
        canvas_text(&canvas, row, place, (row + place) % 64, text);
    canvas.cursor_row = place;
    canvas.cursor_column = (uint8_t)text[0];
    canvas.input_width = place % 3U * place;
    terminal_use(bench->terminal, TERMINAL_FOR_CANVAS);
    terminal_paint(bench->terminal, &canvas);
    canvas_free(&canvas);
}

/* A guest's own record is one record on the line, whatever it holds. */
static void pass_on(struct bench *bench, const uint8_t *bytes, size_t length)
{
    terminal_use(bench->terminal, TERMINAL_FOR_RECORDS);
    terminal_write_record(bench->terminal, bytes, length);
    const struct buffer *sent = bench_sent(bench);
    size_t count = 0;
    for (size_t at = 0; at + 2 < sent->length; at++, count++)
        FUZZ_REQUIRE(sent->data[at] != 0xFF || sent->data[++at] == 0xFF);
    FUZZ_REQUIRE(count == length);
}

static void act(struct bench *bench, enum action action, uint8_t value, const char *text,
                size_t length)
{
    if (action != PAINT)
        terminal_use(bench->terminal, TERMINAL_FOR_LINES);
    if (action == WRITE)
        terminal_write(bench->terminal, text, length);
    else if (action == PROMPT)
        terminal_prompt(bench->terminal, "VM READ", text, value & 1);
    else if (action == DISPLAY)
        terminal_display(bench->terminal, value % 64U, (const uint8_t *)text, length, value & 128);
    else if (action == PAINT)
        paint(bench, value, text);
    else if (action == PRESS)
        bench_feed(bench, (const uint8_t[]){value & 0xFE, 0xFF, 0xEF}, 3);
    else
        pass_on(bench, (const uint8_t *)text, length);
}

static unsigned input_fields(const struct tube *tube)
{
    unsigned count = 0;
    for (unsigned at = 0; at < TUBE_MOST_CELLS; at++)
        count += tube->fields[at] && !(tube->fields[at] & 0x20);
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const types[] = {"IBM-3278-2", "IBM-3279-3-E", "IBM-3278-4", "IBM-3279-5-E"};
    struct reader input = reader_over(data, size);
    struct bench bench;
    bench_open_3270(&bench, types[reader_byte(&input) % 4]);
    const struct terminal_traits *traits = terminal_traits(bench.terminal);
    struct tube tube = {.rows = traits->rows, .columns = traits->columns};
    terminal_use(bench.terminal, TERMINAL_FOR_RECORDS); /* so that the tube sees a whole screen */

    while (input.left > 0) {
        enum action action = reader_byte(&input) % ACTIONS;
        uint8_t value = reader_byte(&input);
        size_t length = reader_byte(&input);
        char text[UINT8_MAX + 1] = "";
        reader_copy(&input, text, length);
        act(&bench, action, value, text, length);
        FUZZ_REQUIRE(tube_receive(&tube, bench_sent(&bench)));
        FUZZ_REQUIRE(action >= PAINT || input_fields(&tube) == 1);
        FUZZ_REQUIRE(traits->colour || !tube.extended);
    }
    bench_close(&bench);
    return 0;
}
