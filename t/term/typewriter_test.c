/* The line terminal: line ends, editing, echo, and a canvas. */
#include <string.h>

#include "emu/base/memory.h"
#include "t/support/suite.h"
#include "t/term/bench.h"
#include "term/recall.h"

static const char *shown(struct bench *bench)
{
    return buffer_text(bench_sent(bench));
}

static void say(struct bench *bench, const char *text)
{
    terminal_write(bench->terminal, text, strlen(text));
}

START_TEST(each_line_end_is_one_enter_however_it_is_split)
{
    static const char input[] = "a\r\nb\r\0c\nd\re\r\0\n\r\n\n";
    struct bench bench;
    bench_open_plain(&bench);
    if (_i & 1)
        BENCH_FEED(&bench, "\xFF\xFB\x00\xFF\xFD\x00"); /* binary mode */
    size_t piece = _i & 2 ? 1 : sizeof input - 1;
    for (size_t at = 0; at < sizeof input - 1; at += piece)
        bench_feed(&bench, input + at, piece);
    ck_assert_str_eq(bench_events(&bench),
                     "<line a><line b><line c><line d><line e><line ><line >");
    bench_close(&bench);
}
END_TEST

static const char *const edits[][2] = {
    {"abx\bc\r", "<line abc>"},
    {"aé\177b\r", "<line ab>"},
    {"\b\bjunk\025ok\r", "<line ok>"},
    {"one two  \027x\r", "<line one x>"},
    {"ax\xFF\xF7"
     "b\r",
     "<line ab>"},
    {"junk\xFF\xF8ok\r", "<line ok>"},
    {"ac\033[Db\033[H>\033[F<\r", "<line >abc<>"},
    {"abc\001\033[3~\r", "<line bc>"},
    {"A\tB\r", "<line A       B>"},
    {"caf\xE9 \xAC\r", "<line café ¬>"},
    {"a\033[2J\a\xC2\x9Bz\r", "<line az>"},
    {"one\rtwo\r\033[A\033[A\033[A\033OA\r", "<line one><line two><line two>"},
    {"lost\003kept\r", "<attention><line kept>"},
    {"lost\xFF\xF4kept\r\xFF\xF3", "<attention><line kept><attention>"},
};

START_TEST(keys_edit_the_line_with_or_without_echo)
{
    struct bench bench;
    (_i % 2 ? bench_open_xterm : bench_open_plain)(&bench);
    bench_feed(&bench, edits[_i / 2][0], strlen(edits[_i / 2][0]));
    ck_assert_str_eq(bench_events(&bench), edits[_i / 2][1]);
    bench_close(&bench);
}
END_TEST

START_TEST(the_enter_that_sends_a_control_c_is_no_line)
{
    struct bench bench;
    bench_open_plain(&bench);
    BENCH_FEED(&bench, "\003\r\n\003\nnext\n");
    ck_assert_str_eq(bench_events(&bench), "<attention><attention><line next>");
    bench_close(&bench);
}
END_TEST

START_TEST(a_timing_mark_is_answered_before_its_interrupt)
{
    struct bench bench;
    bench_open_plain(&bench);
    BENCH_FEED(&bench, "\xFF\xF4\xFF\xFD\x06");
    ck_assert_str_eq(shown(&bench), "\xFF\xFC\x06\r\n");
    bench_close(&bench);
}
END_TEST

START_TEST(output_goes_above_a_half_typed_line)
{
    struct bench bench;
    bench_open_xterm(&bench);
    terminal_prompt(bench.terminal, "", "CP> ", false);
    BENCH_FEED(&bench, "di");
    terminal_prompt(bench.terminal, "", "CP> ", false);
    ck_assert_str_eq(shown(&bench), "CP> di");
    say(&bench, "NEWS\n");
    terminal_prompt(bench.terminal, "", "CP> ", false);
    ck_assert_str_eq(shown(&bench), "\b\b\b\b\b\b\033[JNEWS\r\nCP> di");
    BENCH_FEED(&bench, "sc\r");
    ck_assert_str_eq(bench_events(&bench), "<line disc>");
    bench_close(&bench);
}
END_TEST

START_TEST(a_password_is_neither_echoed_nor_recalled)
{
    struct bench bench;
    bench_open_xterm(&bench);
    terminal_prompt(bench.terminal, "", "", true);
    BENCH_FEED(&bench, "secrex\bt\r\033[A\r");
    ck_assert_str_eq(shown(&bench), "\r\n\r\n");
    ck_assert_str_eq(bench_events(&bench), "<line secret><line >");
    bench_close(&bench);
}
END_TEST

START_TEST(a_client_in_line_mode_loses_its_echo_for_each_password)
{
    struct bench bench;
    bench_open_plain(&bench);
    for (int round = 0; round < 3; round++) {
        terminal_prompt(bench.terminal, "", "", true);
        ck_assert_str_eq(shown(&bench), "\xFF\xFB\x01");
        BENCH_FEED(&bench, "\xFF\xFD\x01secret\r\n");
        ck_assert_str_eq(shown(&bench), "\r\n\xFF\xFC\x01");
        BENCH_FEED(&bench, "\xFF\xFE\x01");
    }
    bench_close(&bench);
}
END_TEST

static const char *const broken[][2] = {
    {"a\x80z", "a?z"},                    /* a stray byte */
    {"a\xF0\x9F\x98z", "a?z"},            /* cut short by a letter */
    {"a\xE2\x82", "a?"},                  /* and by the end */
    {"a\xC0\x9Bz", "a??z"},               /* Escape in two bytes */
    {"a\xE0\x80\x9Bz", "a?z"},            /* and in three */
    {"a\xE0\x83\xA9z", "aéz"},            /* overlong, but not ASCII */
    {"a\xED\xA0\x80z", "a z"},            /* a surrogate */
    {"a\xF4\x90\x80\x80z", "a z"},        /* past the last character */
    {"a\xEF\xBF\xBDz", "a\xEF\xBF\xBDz"}, /* the replacement character itself */
};

START_TEST(broken_utf8_is_shown_as_valid_text)
{
    struct bench bench;
    bench_open_plain(&bench);
    say(&bench, broken[_i][0]);
    ck_assert_str_eq(shown(&bench), broken[_i][1]);
    bench_close(&bench);
}
END_TEST

START_TEST(no_control_character_reaches_the_terminal)
{
    struct bench bench;
    bench_open_plain(&bench);
    say(&bench, "é\033[2J\r\xC2\x9B\xFF\xE0\x80\x9B!\n");
    ck_assert_str_eq(shown(&bench), "é [2J  ?\?!\r\n");
    bench_close(&bench);
}
END_TEST

START_TEST(a_line_past_the_limit_is_a_fault)
{
    char line[BENCH_LONGEST_LINE];
    memset(line, 'x', sizeof line);
    struct bench bench;
    bench_open_plain(&bench);
    bench_feed(&bench, line, sizeof line);
    ck_assert_str_eq(bench_events(&bench), "");
    BENCH_FEED(&bench, "xx\r\nmore\r\n");
    ck_assert_str_eq(bench_events(&bench),
                     "<fault ? line too long: the limit is 200; connect again and send less>");
    bench_close(&bench);
}
END_TEST

START_TEST(recall_keeps_only_the_latest_lines)
{
    struct recall recall = {0};
    for (int count = 0; count <= RECALL_DEPTH; count++)
        recall_add(&recall, (const char[]){(char)('0' + count), '\0'});
    for (int count = RECALL_DEPTH; count > 0; count--)
        ck_assert_int_eq(recall_older(&recall)[0], '0' + count);
    ck_assert_str_eq(recall_older(&recall), "");
    recall_free(&recall);
}
END_TEST

static void hold(struct bench *bench, const char *line)
{
    (void)line;
    terminal_hold(bench->terminal, true);
}

START_TEST(a_held_terminal_stops_at_the_end_of_the_line)
{
    struct bench bench;
    bench_open_plain(&bench);
    bench.on_line = hold;
    ck_assert_uint_eq(terminal_receive(bench.terminal, (const uint8_t *)"a\nb\n", 4), 2);
    ck_assert_str_eq(bench_events(&bench), "<line a>");
    bench_close(&bench);
}
END_TEST

START_TEST(a_canvas_gets_the_keys_and_lines_wait_behind_it)
{
    struct bench bench;
    bench_open_xterm(&bench);
    terminal_use(bench.terminal, TERMINAL_FOR_CANVAS);
    say(&bench, "LATER\n");
    struct canvas canvas = canvas_new(24, 80);
    canvas_text(&canvas, 1, 78, STYLE_RED, "abc");
    terminal_paint(bench.terminal, &canvas);
    ck_assert_ptr_nonnull(strstr(shown(&bench), "\033[2;79H\033[0;31mab\033"));
    canvas_text(&canvas, 1, 79, STYLE_RED, "z");
    terminal_paint(bench.terminal, &canvas);
    ck_assert_str_eq(shown(&bench), "\033[?25l\033[2;80H\033[0;31mz\033[0m\033[1;1H");

    BENCH_FEED(&bench, "\033[15~\xFF\xFA\x1F\x00\x64\x00\x1E\xFF\xF0\033");
    terminal_alarm(bench.terminal);
    struct buffer wanted = {0};
    buffer_printf(&wanted, "<key %d 5><redraw><key %d 0>", KEY_FUNCTION, KEY_ESCAPE);
    ck_assert_str_eq(bench_events(&bench), buffer_text(&wanted));
    terminal_use(bench.terminal, TERMINAL_FOR_LINES);
    ck_assert_ptr_nonnull(strstr(shown(&bench), "\033[?1049lLATER\r\n"));
    buffer_free(&wanted);
    canvas_free(&canvas);
    bench_close(&bench);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_line_end_is_one_enter_however_it_is_split, 0, 4);
    tcase_add_loop_test(tests, keys_edit_the_line_with_or_without_echo, 0, 2 * COUNT_OF(edits));
    tcase_add_test(tests, the_enter_that_sends_a_control_c_is_no_line);
    tcase_add_test(tests, a_timing_mark_is_answered_before_its_interrupt);
    tcase_add_test(tests, output_goes_above_a_half_typed_line);
    tcase_add_test(tests, a_password_is_neither_echoed_nor_recalled);
    tcase_add_test(tests, a_client_in_line_mode_loses_its_echo_for_each_password);
    tcase_add_loop_test(tests, broken_utf8_is_shown_as_valid_text, 0, COUNT_OF(broken));
    tcase_add_test(tests, no_control_character_reaches_the_terminal);
    tcase_add_test(tests, a_line_past_the_limit_is_a_fault);
    tcase_add_test(tests, recall_keeps_only_the_latest_lines);
    tcase_add_test(tests, a_held_terminal_stops_at_the_end_of_the_line);
    tcase_add_test(tests, a_canvas_gets_the_keys_and_lines_wait_behind_it);
}
