/* LAB's full-screen editor: what each key and command does to the text. */
#include <string.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "t/support/editor_bench.h"
#include "t/support/scratch.h"
#include "t/support/suite.h"

#define UP "\033[A"
#define DOWN "\033[B"
#define RIGHT "\033[C"
#define LEFT "\033[D"
#define END "\033[F"
#define DELETE "\033[3~"
#define INSERT "\033[2~"
#define UNDO "\032"
#define REDO "\031"
#define DO(command) "\033" command "\r"

#define FIVE "a\nb\nc\nd\ne\n"
#define TEN "1234567890"
#define SIXTY TEN TEN TEN TEN TEN TEN
#define CONTINUED(start) start " " SIXTY "       X\n"

enum {
    ROOM = 1 << 20,
};

/* The cursor starts in column 1 of line 1, so LEFT goes to its prefix area. */
static const struct {
    const char *before;
    const char *keys;
    const char *after;
    const char *shown;
} cases[] = {
    {"", "X\tLA\t1,2\tWhy\r", "X        LA    1,2                 Why\n\n", "Line 2 of 2"},
    {"", "\tGETMAIN\tR\t\tx", "         GETMAIN R                       x\n", ""},
    {"abcd\n", RIGHT RIGHT "\r", "ab\ncd\n", "changed"},
    {"ab\ncd\n", DOWN "\177", "abcd\n", "Column 3"},
    {"ab\ncd\n", END DELETE, "abcd\n", ""},
    {"abcd\n", INSERT "XY", "XYcd\n", "Overwrite"},
    {"", DO("caps on") "lé", "LÉ\n", "Capitals"},
    {"", "€", "\n", "U+20AC has no EBCDIC code"},
    {SIXTY TEN TEN "\n", END "x", SIXTY TEN TEN "\n", "is full"},
    {CONTINUED("ABC"), "yz", "yzABC " SIXTY "     X\n", ""},
    {CONTINUED("ABC"), DO("c/ABC/A/"), "A " SIXTY "         X\n", ""},

    {FIVE, LEFT "d2\r", "c\nd\ne\n", ""},
    {FIVE, LEFT DOWN "3d\r", "a\ne\n", ""},
    {FIVE, LEFT DOWN "d*\r", "a\n", ""},
    {FIVE, LEFT "dd" DOWN DOWN "dd" DOWN DOWN "d\r", "d\n", ""},
    {FIVE, LEFT "dd\r", FIVE, "DD waits"},
    {FIVE, LEFT "dd\r" DOWN "dd\r", "c\nd\ne\n", ""},
    {FIVE, LEFT "i2\rx", "a\nx\n\nb\nc\nd\ne\n", ""},
    {FIVE, LEFT UP "a\rx", "x\n" FIVE, ""},
    {FIVE, LEFT "c" DOWN DOWN "a\r", "a\nb\nc\na\nd\ne\n", ""},
    {FIVE, LEFT "c2" DOWN DOWN "f2\r", "a\nb\nc\na\nb\na\nb\nd\ne\n", ""},
    {FIVE, LEFT "p" DOWN DOWN "mm" DOWN "mm\r", "c\nd\na\nb\ne\n", ""},
    {FIVE, LEFT "m\r" DOWN DOWN DOWN DOWN DOWN "b\r", "b\nc\nd\ne\na\n", ""},
    {FIVE, LEFT "\"" DOWN "rr" DOWN "rr2\r", "a\na\nb\nc\nb\nc\nb\nc\nd\ne\n", ""},
    {FIVE, LEFT ">>3" DOWN ">>" DOWN ")\r", "   a\n   b\n  c\nd\ne\n", ""},
    {"   a\n b\n", LEFT "(" DOWN "<\r", " a\nb\n", ""},
    {FIVE, LEFT "ucc" DOWN "ucc" DOWN "uc2\r" LEFT UP UP "lc\r", "a\nB\nC\nD\ne\n", ""},
    {FIVE, LEFT "d" DOWN "<\r", FIVE, "< would push text off"},
    {FIVE, LEFT "x3\r", FIVE, "3 lines excluded"},
    {FIVE, LEFT "x2\r" DOWN "!", "a\nb\n!c\nd\ne\n", "2 lines excluded"},
    {FIVE, LEFT "xx" DOWN DOWN "xx\r" LEFT "d2\r", "e\n", "of 1"},
    {FIVE, LEFT "x2\r" LEFT "m" DOWN "a\r", "c\na\nb\nd\ne\n", "of 5"},
    {FIVE, LEFT "x2\r" LEFT "a" DOWN "c\r", "a\nb\nc\nc\nd\ne\n", "2 lines excluded"},
    {FIVE, LEFT "x*\r" LEFT "s2\r", FIVE, "3 lines excluded"},
    {FIVE, LEFT "x*\r" DO("/d") "!", "a\nb\nc\n!d\ne\n", "1 line excluded"},
    {FIVE, LEFT "x*\r" DO("reset") DOWN "!", "a\n!b\nc\nd\ne\n", "of 5"},
    {FIVE, LEFT "x2\r!\r" DO("delete"), FIVE, "These lines are excluded"},
    {FIVE, LEFT "s\r", FIVE, "S needs lines that X has excluded"},
    {FIVE, LEFT "d" DOWN "zz\r", FIVE, "ZZ is not a prefix command"},
    {FIVE, LEFT "mm" DOWN "a" DOWN "mm\r", FIVE, "A is within a block"},
    {FIVE, LEFT "d3" DOWN "r\r", FIVE, "R is among the lines"},
    {FIVE, LEFT "c" DOWN "m\r", FIVE, "M is one too many"},
    {FIVE, LEFT UP "d\r", FIVE, "needs a line"},
    {FIVE, LEFT "dd\r" DO("reset") LEFT DOWN "dd\r", FIVE, "DD waits"},
    {FIVE, LEFT "r*\r", FIVE, "65533 lines at most"},

    {"a\nthe Total\n", DO("/TOTAL") "_", "a\nthe _Total\n", ""},
    {"x\nax\nx\n", DO("f x word last") "1" DO("-/x/") "2", "x\na2x\n1x\n", ""},
    {"x\nb\n", DOWN DO("/x"), "x\nb\n", "Went on from the top"},
    {"x x\nX\n", DO("find x all"), "x x\nX\n", "occurs 3 times"},
    {"x\nX\n", DO("case m r") DO("c x y all"), "y\nX\n", ""},
    {"aa\naa\naa\n", DO("c/a/b/"), "ba\naa\naa\n", ""},
    {"aa\naa\naa\n", DOWN DO("c/a/ab/ * *"), "aa\nabab\nabab\n", "4 changed, in 2 lines"},
    {"R1,R10\nR1\n", DO("c r1 R2 word all"), "R2,R10\nR2\n", ""},
    {"a a\na\n", DO("c a aa") DO("rchange") DO("rchange"), "aa aa\naa\n", ""},
    {"DC C'A B'\n", DO("c \"'A B'\" ''"), "DC C\n", ""},
    {"x" SIXTY "\nx\n", DO("c/x/" TEN TEN "x/ *"), "x" SIXTY "\n" TEN TEN "x\n", "too wide"},
    {FIVE, DO("c/e/x/"), FIVE, "add *"},
    {FIVE, DO("4") DO("-2") DO("del 2") DO("input  new"), "a\nd\n new\ne\n", ""},
    {"a\n", DO("get other"), "a\na\n", "1 line added"},
    {FIVE, DO("frob"), FIVE, "FROB is not a command"},
    {FIVE, DO("top of it"), FIVE, "more than this command takes"},

    {FIVE, "one" DOWN "two" UNDO, "onea\nb\nc\nd\ne\n", ""},
    {FIVE, LEFT "mm" DOWN "mm" DOWN "a" DOWN "d\r" UNDO, FIVE, "TEST ASSEMBLE A   "},
    {FIVE, DO("c/a/x/") DO("del *") UNDO UNDO REDO, "x\nb\nc\nd\ne\n", ""},
    {FIVE, "x" UNDO "y" REDO, "ya\nb\nc\nd\ne\n", "nothing to redo"},
    {FIVE, "x" DO("save") UNDO, FIVE, "changed"},
    {FIVE, "x" DO("quit"), "xa\nb\nc\nd\ne\n", "not saved"},
    {FIVE, DO("save other"), FIVE, "already"},
    {FIVE, DO("file = = d"), FIVE, "read-only"},
};

static void expect_text(const struct xedit *xedit, const char *wanted)
{
    struct buffer text = {0};
    xedit_source(xedit, &text);
    ck_assert_str_eq(buffer_text(&text), wanted);
    buffer_free(&text);
}

static void expect_shown(const struct xedit *xedit, const char *wanted)
{
    struct canvas canvas = xedit_draw(xedit);
    struct buffer screen = {0};
    for (size_t at = 0; at < (size_t)canvas.rows * canvas.columns; at++)
        buffer_add_utf8(&screen, canvas.cells[at].character);
    ck_assert_msg(strstr(buffer_text(&screen), wanted), "no %s in %s", wanted, screen.data);
    buffer_free(&screen);
    canvas_free(&canvas);
}

static void type(struct editor_bench *bench, const char *keys)
{
    editor_bench_type(bench, keys, strlen(keys));
}

START_TEST(keys_change_the_text_and_undo_takes_all_of_it_back)
{
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct editor_bench bench;
        editor_bench_open(&bench, cases[i].before, ROOM);
        type(&bench, cases[i].keys);
        expect_text(bench.xedit, cases[i].after);
        expect_shown(bench.xedit, cases[i].shown);
        ck_assert_int_eq(bench.request, XEDIT_GOES_ON);
        type(&bench, UNDO UNDO UNDO UNDO UNDO);
        expect_text(bench.xedit, cases[i].before[0] ? cases[i].before : "\n");
        editor_bench_close(&bench);
    }
}
END_TEST

START_TEST(a_file_that_was_changed_elsewhere_is_not_overwritten_unasked)
{
    struct editor_bench bench;
    editor_bench_open(&bench, FIVE, ROOM);
    cms_file_add(&bench.file, (const uint8_t *)"f", 1);
    type(&bench, "x" DO("file"));
    expect_shown(bench.xedit, "changed elsewhere");
    ck_assert_uint_eq(bench.file.records, 6);
    type(&bench, "ffile\r");
    ck_assert_uint_eq(bench.file.records, 5);
    ck_assert_int_eq(bench.request, XEDIT_ENDS);
    editor_bench_close(&bench);
}
END_TEST

START_TEST(the_cursor_goes_to_the_first_error_and_then_to_the_next)
{
    struct editor_bench bench;
    editor_bench_open(&bench, FIVE, ROOM);
    xedit_show_errors(bench.xedit, "TEST ASSEMBLE:1: warning: odd\n"
                                   "TEST ASSEMBLE:3:7: error: wrong\n    3 | c\n      = mend it\n"
                                   "TEST ASSEMBLE:5:1: error: worse\n");
    expect_shown(bench.xedit, "Line 3 of 5   Column 7");
    expect_shown(bench.xedit, "2 of 3: error: wrong; mend it");
    type(&bench, "\002");
    expect_shown(bench.xedit, "3 of 3: error: worse");
    type(&bench, "\002");
    ck_assert_int_eq(bench.request, XEDIT_ASSEMBLES);
    editor_bench_close(&bench);
}
END_TEST

START_TEST(undo_forgets_the_oldest_changes_but_never_the_latest)
{
    struct editor_bench bench;
    editor_bench_open(&bench, "x" SIXTY "\n", (size_t)4 * ROOM);
    type(&bench, "y" LEFT LEFT "r9999\r" LEFT "r9999\r" DO("c x z all") DO("c z x all"));
    type(&bench, UNDO);
    expect_shown(bench.xedit, "yz1234");
    type(&bench, UNDO UNDO UNDO UNDO);
    expect_shown(bench.xedit, "of 19999");
    expect_shown(bench.xedit, "changed");
    editor_bench_close(&bench);
}
END_TEST

/* In the fixture, line 1 was typed on, the latest CHANGE was of e to E, and line 2 has DD. */
START_TEST(a_stored_editor_of_version_1_goes_on)
{
    struct editor_bench bench;
    editor_bench_open(&bench, FIVE, ROOM);
    struct buffer stored = {0};
    struct error error;
    char *path = source_path("t/fixtures/editor-1");
    ck_assert_msg(file_read(path, ROOM, &stored, &error), "%s", error.message);
    memory_free(path);
    xedit_free(bench.xedit);
    bench.xedit = xedit_restore(&bench.files, &stored, ROOM);
    ck_assert_ptr_nonnull(bench.xedit);
    expect_shown(bench.xedit, "changed");
    type(&bench, DOWN "dd\r" DO("rchange") DO("file"));
    expect_text(bench.xedit, "éa\nd\nE\n");
    ck_assert_int_eq(bench.request, XEDIT_ENDS);
    buffer_free(&stored);
    editor_bench_close(&bench);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, keys_change_the_text_and_undo_takes_all_of_it_back);
    tcase_add_test(tests, a_file_that_was_changed_elsewhere_is_not_overwritten_unasked);
    tcase_add_test(tests, the_cursor_goes_to_the_first_error_and_then_to_the_next);
    tcase_add_test(tests, undo_forgets_the_oldest_changes_but_never_the_latest);
    tcase_add_test(tests, a_stored_editor_of_version_1_goes_on);
}
