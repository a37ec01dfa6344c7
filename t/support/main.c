#include <sys/resource.h>

#include "t/support/suite.h"

enum {
    HUNG_AFTER_SECONDS = 300, /* no test is timed: this only ends one that hangs */
    MOST_MEMORY = 512 << 20,
};

/* Only a sanitizer's runtime has this. Such a runtime reserves terabytes, and can bear no cap. */
extern void sanitizer_symbol(void) __asm__("__sanitizer_print_stack_trace") __attribute__((weak));

int main(void)
{
    if (!sanitizer_symbol)
        setrlimit(RLIMIT_DATA, &(struct rlimit){MOST_MEMORY, MOST_MEMORY});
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
