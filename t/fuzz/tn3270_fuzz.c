/* The inbound 3270 data stream. The first byte picks the model, and what is on its screen. */
#include <string.h>

#include "t/fuzz/fuzz.h"
#include "t/term/bench.h"
#include "t/term/tube.h"
#include "term/text.h"

static void answer(struct bench *bench, const char *line)
{
    for (struct reader reader = reader_over_text(line); reader.left > 0;)
        FUZZ_REQUIRE(text_showable(reader_loose_utf8(&reader)));
    for (unsigned count = (uint8_t)line[0] % 32; count > 0; count--) {
        terminal_write(bench->terminal, line, strlen(line));
        terminal_write(bench->terminal, "\n", 1);
    }
    terminal_prompt(bench->terminal, "CP READ", "CP> ", line[0] == 'l');
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const types[] = {"IBM-3278-2", "IBM-3279-3-E", "IBM-3278-4", "IBM-3279-5-E"};
    if (size == 0)
        return 0;
    struct bench bench;
    bench_open_3270(&bench, types[data[0] % 4]);
    bench.on_line = answer;
    terminal_logged_in(bench.terminal, data[0] & 4);
    terminal_use(bench.terminal, (enum terminal_use)(data[0] / 8 % 3));

    const struct terminal_traits *traits = terminal_traits(bench.terminal);
    struct tube tube = {.rows = traits->rows, .columns = traits->columns};
    for (size_t at = 1; at < size; at++) {
        bench_feed(&bench, data + at, 1);
        FUZZ_REQUIRE(tube_receive(&tube, bench_sent(&bench)));
    }
    bench_close(&bench);
    return 0;
}
