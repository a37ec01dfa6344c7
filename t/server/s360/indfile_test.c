/* IND$FILE with a client that is not x3270, which t/conf/lab_transfer_test.py has. */
#include <string.h>

#include "server/s360/lab/indfile/content.h"
#include "t/support/suite.h"

START_TEST(its_text_is_taken_as_it_is)
{
    struct codepage codepage;
    struct error error;
    struct indfile_command command;
    ck_assert(codepage_load(&codepage, CODEPAGE_DEFAULT, &error));
    ck_assert(indfile_command_read("PUT SUM ASSEMBLE A1 (ASCII CRLF)", &command, &error));
    struct indfile_code code = {.codepage = &codepage};
    struct buffer bytes = {0};
    struct cms_file file = {0};
    buffer_add_text(&bytes, "[|^]\xC3\xA9\r\n\r\nEND\r\n\x1A");
    ck_assert_msg(indfile_decode(&command, &code, &bytes, &file, &error), "%s", error.message);
    ck_assert_uint_eq(file.fixed, 80);
    ck_assert_mem_eq(file.data.data, "\xBA\x4F\xB0\xBB\x51\x40", 6);

    buffer_truncate(&bytes, 0);
    indfile_encode(&command, &code, &file, &bytes);
    ck_assert_str_eq(buffer_text(&bytes), "[|^]\xE9\r\n\r\nEND\r\n");
    buffer_free(&bytes);
    cms_file_free(&file);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, its_text_is_taken_as_it_is);
}
