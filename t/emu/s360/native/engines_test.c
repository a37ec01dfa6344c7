/* Nothing tells translated code from the interpreter. t/fuzz/engines_fuzz.c tries more seeds. */
#include "t/emu/s360/native/twins.h"
#include "t/support/suite.h"

enum {
    BATCHES = 3,
    SEEDS_A_BATCH = 80,
};

START_TEST(random_guests_run_alike_on_both_engines)
{
    uint64_t cuts = 0;
    uint64_t in_program = 0;
    for (unsigned i = 0; i < SEEDS_A_BATCH; i++) {
        unsigned seed = (unsigned)_i * SEEDS_A_BATCH + i;
        struct twins_outcome outcome = twins_run(seed);
        ck_assert_msg(!outcome.difference.text[0], "seed %u, %s", seed, outcome.difference.text);
        cuts += outcome.cuts;
        in_program += outcome.in_program;
    }
    ck_assert_msg(in_program > cuts / 2, "the guests spend their time in their handlers");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, random_guests_run_alike_on_both_engines, 0, BATCHES);
}
