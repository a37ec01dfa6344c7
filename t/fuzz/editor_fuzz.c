/*
 * LAB's full-screen editor. The first byte chooses: keys of an ANSI terminal, screens of a 3270,
 * or a stored state and then keys. Whatever comes, the state must fit its room and be restorable.
 */
#include <string.h>

#include "emu/base/reader.h"
#include "t/fuzz/fuzz.h"
#include "t/support/editor_bench.h"

enum {
    ROOM = 4096,
    ROWS = 24,
    COLUMNS = 80,
};

static void check(struct editor_bench *bench)
{
    struct canvas canvas = xedit_draw(bench->xedit);
    FUZZ_REQUIRE(canvas.cursor_row < canvas.rows && canvas.cursor_column < canvas.columns);
    canvas_free(&canvas);
    struct buffer stored = editor_bench_store(bench);
    struct xedit *again = xedit_restore(&bench->files, &stored, ROOM);
    FUZZ_REQUIRE(again);
    xedit_free(again);
    buffer_free(&stored);
}

/* A key, a row, a column, and text that is typed there up to a line end. */
static void press_on_3270(struct editor_bench *bench, struct reader *input)
{
    uint8_t typed[ROWS * COLUMNS] = {0};
    struct key key = {.value = reader_byte(input) % 16, .typed = typed};
    key.code = key.value == 0 || key.value > 12 ? KEY_ENTER : KEY_FUNCTION;
    key.row = reader_byte(input) % ROWS;
    key.column = reader_byte(input) % COLUMNS;
    for (uint8_t byte; (byte = reader_byte(input)) >= ' ' && key.column + 1 < COLUMNS;)
        typed[key.row * COLUMNS + key.column++] = byte;
    xedit_key(bench->xedit, &key);
}

static void restore_altered(struct editor_bench *bench, struct reader *input)
{
    struct buffer stored = editor_bench_store(bench);
    for (unsigned changes = reader_byte(input) % 8; changes > 0; changes--) {
        size_t at = reader_big_endian(input, 2) % stored.length;
        stored.data[at] = reader_byte(input);
    }
    struct xedit *altered = xedit_restore(&bench->files, &stored, ROOM);
    if (altered) {
        xedit_free(bench->xedit);
        bench->xedit = altered;
    }
    buffer_free(&stored);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader input = reader_over(data, size);
    struct editor_bench bench;
    editor_bench_open(&bench, "A CSECT\n LA 1,B\n* More\nB DC C'x y'\n END\n", ROOM);
    uint8_t kind = reader_byte(&input);
    if (kind % 3 == 2)
        restore_altered(&bench, &input);
    if (kind % 3 == 1)
        xedit_resize(bench.xedit, ROWS, COLUMNS, true);
    else
        xedit_resize(bench.xedit, 9U + kind % 16, 39U + kind / 4, false);
    while (input.left > 0) {
        size_t length = input.left < 16 ? input.left : 16;
        if (kind % 3 == 1)
            press_on_3270(&bench, &input);
        else
            editor_bench_type(&bench, reader_take(&input, length), length);
        if (bench.request == XEDIT_ASSEMBLES)
            xedit_show_errors(bench.xedit, "TEST ASSEMBLE:2:90: error: wrong\n");
        check(&bench);
    }
    editor_bench_close(&bench);
    return 0;
}
