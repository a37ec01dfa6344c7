#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/codepage.h"
#include "emu/base/file.h"
#include "emu/base/state.h"
#include "emu/base/words.h"
#include "t/support/scratch.h"
#include "t/support/suite.h"

START_TEST(every_code_page_is_reversible)
{
    static const unsigned numbers[] = {37, 297, 500, 1047};
    struct codepage page;
    struct error error;
    ck_assert(codepage_load(&page, numbers[_i], &error));
    for (size_t code = 0; code < 256; code++)
        ck_assert_uint_eq(page.to_ebcdic[page.to_latin1[code]], code);
    ck_assert_uint_eq(page.to_ebcdic['A'], 0xC1);
}
END_TEST

START_TEST(controls_and_broken_utf8_are_made_harmless)
{
    struct buffer out = {0};
    text_add_harmless(&out, "é\033[2J\xC2\x9B\xC0\xAF!");
    ck_assert_str_eq(buffer_text(&out), "é?[2J\?\?\?!");
    buffer_free(&out);
}
END_TEST

START_TEST(a_keyword_may_be_cut_down_to_its_capitals)
{
    ck_assert(word_spells("det", "DETach"));
    ck_assert(word_spells("DETACH", "DETach"));
    ck_assert(!word_spells("de", "DETach"));
    ck_assert(!word_spells("detached", "DETach"));
}
END_TEST

START_TEST(numbers_out_of_range_are_refused)
{
    uint64_t value = 0;
    ck_assert(word_size("768k", 1 << 24, &value));
    ck_assert_uint_eq(value, 768 << 10);
    ck_assert(!word_size("17M", 1 << 24, &value));
    ck_assert(!word_hex("10000000000000000", UINT64_MAX, &value));
    ck_assert(!word_decimal("1A", 99, &value));
}
END_TEST

START_TEST(state_comes_back_whole_or_is_called_damaged)
{
    struct buffer saved = {0};
    int32_t number = -5;
    char name[9] = "ESPION";
    struct state state = state_saving(&saved);
    STATE_FIELD(&state, number, 4);
    state_text(&state, name, sizeof name);

    for (size_t length = 0; length <= saved.length; length++) {
        state = state_loading(saved.data, length);
        STATE_FIELD(&state, number, 4);
        state_text(&state, name, sizeof name);
        ck_assert(state_sound(&state) == (length == saved.length));
    }
    ck_assert_int_eq(number, -5);
    ck_assert_str_eq(name, "ESPION");
    buffer_free(&saved);
}
END_TEST

START_TEST(a_sealed_file_refuses_damage_and_later_versions)
{
    const struct file_format first = {"ESPITEST", 1, "test file"};
    const struct file_format second = {"ESPITEST", 2, "test file"};
    struct scratch scratch = scratch_create();
    struct buffer file = {0};
    struct error error;
    file_begin(&second, &file);
    buffer_add_text(&file, "body");
    file_seal(&file);
    ck_assert(file_replace(scratch_path(&scratch, "f"), file.data, file.length, 0600, &error));
    buffer_truncate(&file, 0);
    ck_assert(file_read(scratch.path, 100, &file, &error));

    uint32_t version;
    struct reader content = reader_over(file.data, file.length);
    ck_assert(file_unseal(&second, &content, &version, &error));
    ck_assert_uint_eq(content.left, 4);
    content = reader_over(file.data, file.length);
    ck_assert(!file_unseal(&first, &content, &version, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "version 2"));
    content = reader_over(file.data, file.length - 1);
    ck_assert(!file_unseal(&second, &content, &version, &error));
    buffer_free(&file);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(an_output_does_not_take_the_place_of_a_pipe_or_a_link)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct stat status;
    char got[8] = "";
    ck_assert_int_eq(mkfifo(scratch_path(&scratch, "pipe"), 0600), 0);
    int pipe = open(scratch.path, O_RDWR | O_NONBLOCK);
    ck_assert(file_deliver(scratch.path, "one", 3, 0644, &error));
    ck_assert_int_eq(symlink("pipe", scratch_path(&scratch, "link")), 0);
    ck_assert(file_deliver(scratch.path, "two", 3, 0644, &error));
    ck_assert(lstat(scratch.path, &status) == 0 && S_ISLNK(status.st_mode));
    ck_assert_int_eq(read(pipe, got, sizeof got), 6);
    ck_assert_str_eq(got, "onetwo");
    close(pipe);
    scratch_remove(&scratch);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, an_output_does_not_take_the_place_of_a_pipe_or_a_link);
    tcase_add_loop_test(tests, every_code_page_is_reversible, 0, 4);
    tcase_add_test(tests, controls_and_broken_utf8_are_made_harmless);
    tcase_add_test(tests, a_keyword_may_be_cut_down_to_its_capitals);
    tcase_add_test(tests, numbers_out_of_range_are_refused);
    tcase_add_test(tests, state_comes_back_whole_or_is_called_damaged);
    tcase_add_test(tests, a_sealed_file_refuses_damage_and_later_versions);
}
