/* What a stranger sends, from the first byte on. The first byte sets the size of each read. */
#include <event2/buffer.h>
#include <string.h>

#include "t/fuzz/fuzz.h"
#include "t/term/bench.h"
#include "term/text.h"

enum {
    MOST_BYTES_SENT_FOR_ONE = 16 * 1024,
};

/* A little CP, whose answer depends on the line's first character. */
static void answer(struct bench *bench, const char *line)
{
    for (struct reader reader = reader_over_text(line); reader.left > 0;)
        FUZZ_REQUIRE(text_showable(reader_loose_utf8(&reader)));
    const struct terminal_traits *traits = terminal_traits(bench->terminal);
    terminal_write(bench->terminal, line, strlen(line));
    terminal_prompt(bench->terminal, "CP READ", line[0] == 'e' ? "" : "CP> ", line[0] == 'l');
    if (line[0] == 'i')
        terminal_logged_in(bench->terminal, true);
    if (line[0] == 'k')
        function_keys_set(terminal_function_keys(bench->terminal), 1,
                          (struct function_key){FUNCTION_KEY_IMMEDIATE, line});
    if (line[0] == 'q')
        terminal_finish(bench->terminal, line);
    if (line[0] == 'p' && traits->full_screen) {
        struct canvas canvas = canvas_new(traits->rows, traits->columns);
        canvas_text(&canvas, 0, 0, STYLE_RED, line);
        terminal_use(bench->terminal, TERMINAL_FOR_CANVAS);
        terminal_paint(bench->terminal, &canvas);
        canvas_free(&canvas);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct bench bench;
    bench_open(&bench);
    bench.on_line = answer;
    for (size_t at = 1, length = 0; at < size; at += length) {
        length = size - at <= data[0] ? size - at : data[0] + 1U;
        bench_feed(&bench, data + at, length);
        FUZZ_REQUIRE(bench_sent(&bench)->length <= length * MOST_BYTES_SENT_FOR_ONE);
        if (data[at] == 0xF9) { /* as if time had passed */
            terminal_alarm(bench.terminal);
            terminal_use(bench.terminal, TERMINAL_FOR_LINES);
        }
    }
    bench_close(&bench);
    return 0;
}
