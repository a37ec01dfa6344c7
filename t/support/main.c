#include "t/support/suite.h"

enum {
    HUNG_AFTER_SECONDS = 300, /* no test is timed: this only ends one that hangs */
};

int main(void)
{
    TCase *tests = tcase_create("tests");
    tcase_set_timeout(tests, HUNG_AFTER_SECONDS);
    add_tests(tests);
    Suite *suite = suite_create("espion");
    suite_add_tcase(suite, tests);

    SRunner *runner = srunner_create(suite);
    srunner_set_tap(runner, "-");
    srunner_run_all(runner, CK_SILENT);
    int failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failed ? 1 : 0;
}
