/* The paper's worked examples of the processor, by section, and its claims for the addressing. */
#include <string.h>

#include "emu/base/memory.h"
#include "t/emu/debraine/example.h"

#define TAB "5=272 5'=3.08 " /* the address of the table, in pair 5 */

static const struct example examples[] = {
    /* 3.1: the sixth word of the table, first from within its own file. */
    {"DC F'0'", "0=272 7=20 @272,0.00=5820000007003008", "2=60 0'=0.08"},
    {"DC F'0'", "0=272 7=20 @272,0.00=5820100007003008", "2'=60"},
    {"L 2,0.20(0,5*)", TAB, "2=60"},
    {"L 2,0.00(7,5*)", TAB "7=20", "2=60"},
    {"L 2,3.08(7,5)", TAB "7=20", "2=60"},
    {"L 2,3.28(0,5)", TAB, "2=60"},
    {"LR 2,3'", "3'=1968", "2=1968"},
    {"LP 2,3.08(7,5)", TAB "7=8", "2=30 2'=40"},
    {"LM 2,4,0.04(7,5*)", TAB "7=4", "2=30 2'=40 3=50 3'=60 4=70"},
    {"LM 2',3',0.00(0,5*)", TAB, "2'=10 3=20 3'=30"},
    {"L 0,0.00(0,5*)", TAB, "program=2 0'=0.08"},

    /* 3.2 */
    {"ST 2',0.20(0,5*)", TAB "2'=7", "@272,3.28=00000007"},
    {"STP 5,3.00(7,5)", TAB "7=40", "@272,3.40=0000011000003008"},
    {"STM 2',3',0.00(0,5*)", TAB "2'=1 3=2 3'=3", "@272,3.08=000000010000000200000003"},

    /* 3.3: the multiplicand is in 3', and the product in the pair. */
    {"M 3,0.04(0,5*)", TAB "3'=-3", "3=-1 3'=-60"},
    {"D 3,0.00(0,5*)", TAB "3=0 3'=1968", "3=8 3'=196"},
    {"SLDL 3,36", "3'=0x12345678", "3=0x23456780 3'=0"},

    /* 3.4 */
    {"BC 8,0.100(7,5*)", TAB "7=4", "0=272 0'=3.112"},
    {"BC 8,1.100(7,5)", TAB "7=4", "0=272 0'=1.104"},
    {"BC 8,1.100(7)", "7=4", "0'=1.104"},
    {"BC 7,1.100(7,5)", TAB "7=4", "0'=0.08"},
    {"BCR 8,5", "5=272 5'=1.08", "0=272 0'=1.08"},
    {"BCR 8,5'", "5=272 5'=1.08", "0'=1.08"},
    {"BCR 15,0", "", "0'=0.04"},

    /* 3.5. The target is kept aside first, so one pair may give it and take the link. */
    {"BAL 5,0.100(7,5*)", TAB "7=4", "0=272 0'=3.112 5=2500 5'=0.08"},
    {"BAL 14,1.00", "", "0'=1.00 14=2500 14'=0.08"},
    {"BALR 5,5'", "5=272 5'=1.08", "0'=1.08 5=2500 5'=0.04"},
    {"BALR 5,5", "5=272 5'=1.08", "0=272 0'=1.08 5=2500 5'=0.04"},
    {"LP 15,ADSP; BALR 14,15; DC F'0'; ADSP: DC F'272,4096'", "@272,1.00=07FE0000",
     "0'=0.12 15=272 15'=1.00 14=2500 14'=0.12"},
    {"LP 15,ADSP; BALR 14,15'; DC F'0'; ADSP: DC F'272',A(SP); SP: BCR 15,14'", "",
     "0'=0.12 15=272 15'=0.24 14=2500 14'=0.12"},
    {"L 15',ADSP+4; BALR 14,15'; DC F'0'; ADSP: DC F'272',A(SP); SP: BCR 15,14", "",
     "0'=0.12 15'=0.24 14=2500 14'=0.12"},

    /* 3.6 */
    {"LA 2,0.12(7,5*)", TAB "7=8", "2=272 2'=3.28"},
    {"LA 2,0.12(7,5)", TAB "7=8", "2=272 2'=0.20"},
    {"LA 2,0.12(7)", "7=8", "2=2500 2'=0.20"},
    {"LA 2',0.12(7)", "7=8", "2'=0.20"},
    {"LA 2',3.08", "", "2'=3.08"},
    {"LA 2',0.20(2')", "2'=3.08", "2'=3.28"},

    /* 2: an index changes the page, in both directions. 4: 0* is the instruction itself. */
    {"L 2,2.4092(7,5)", TAB "7=12", "2=10"},
    {"L 2,4.00(7,5)", TAB "7=-4088", "2=10"},
    {"LR 2,0; LA 3,0.00(0,0*); LA 4',0.04(0'); LR 5,0'", "",
     "2=2500 3=2500 3'=0.04 4'=0.16 5=0.24"},

    /* 6.5: both operands are indexed, and nothing moves unless every block is there. */
    {"MVC 1.00(4,7,5),0.00(7',5*)", TAB "7=4 7'=8", "@272,1.04=0000001E"},
    {"MVC 4.4092(8,0,5),3.08(0,5)", TAB, "block=0x81 0'=0.00 @80=0000011000005000 #272,4=B4"},
    {"MVC 3.08(8,0,5),4.4092(0,5)", TAB, "block=1 0'=0.00 @80=0000011000005000 #272,3=B4"},

    /* 6.1: the instruction is tried again; after a branch, pair 0 holds the target. */
    {"LR 2,2; LP 2,9.16(0,5)", TAB, "block=1 0'=0.04 length=2 @80=000001100000900000000010"},
    {"BAL 14,9.16(0,5)", TAB,
     "block=1 0=272 0'=9.16 14=2500 14'=0.08 length=0 @80=0000011000009000"},

    /* 6.9: a push, a pop, and the third element under the top. */
    {"ST 7,0.0(0,2*); LA 2,0.4(0,2*)", "2=272 2'=1.00 7=5", "@272,1.00=00000005 2'=1.04"},
    {"S 2',P4; L 5,0.0(0,2*); DC F'0'; P4: DC F'4'", "2=272 2'=3.16", "2'=3.12 5=20 cc=2"},
    {"LA 4',0.12; LNR 4',4'; L 8,0.0(4',2*)", "2=272 2'=3.24", "4'=-12 8=20 cc=1"},

    /* 6.10: from one cell of a list to the next, which is in another file. */
    {"LP 2,0.8(0,2*); L 7,0.0(0,2*)", "2=2500 2'=1.00 @2500,1.08=0000011000003010",
     "2=272 2'=3.16 7=30"},

    /* 5 and 7: the marks protect a block, and the BSV is what tells the two states apart. */
    {"L 2,0.00(0,5*)", TAB "#272,3=F0", "block=4 0'=0.00 #272,3=F0"},
    {"L 2,0.00(0,5*)", TAB "#272,3=F0 supervisor=1", "2=10 #272,3=F4"},
    {"L 2,0.00(0,5*); ST 2,0.04(0,5*)", TAB "#272,3=A0", "2=10 block=0x84 0'=0.08 #272,3=A4"},
    {"ST 2,0.00(0,5*); L 2,0.04(0,5*)", TAB "2=1 #272,3=90",
     "@272,3.08=00000001 block=4 #272,3=96"},
    {"ST 2,0.00(0,5*); OI 0.04(0,5*),1", TAB "2=10 #272,3=90", "block=0x84 0'=0.08"},
    {"ST 2,0.00(0,5*)", TAB "2=1 #272,3=80 supervisor=1", "@272,3.08=00000001 #272,3=86"},
    {"L 2,0.00(0,5*)", TAB "#272,3=B8 supervisor=1", "block=3 #272,3=B8"},
    {"L 2,0.00(0,5*)", TAB "#272,3=30", "block=1"},
    {"BR 5", "5=272 5'=3.08 #272,3=90", "block=4 0=272 0'=3.08"},
    {"L 2,0.00(0,5)", "5=0", "block=4"},
};

START_TEST(each_example_does_what_the_paper_says)
{
    example_check(&examples[_i]);
}

/* Adds up a table in its second page, which it also alters, by way of a subroutine in its third. */
static const char summing[] =
    "SR 2,2; LA 3',400; L1: BAL 14,ADD; S 3',FOUR; BP L1; SVC 1; FOUR: DC F'4';"
    "ORG PROG+4096; TABLE: DC 101F'3'; ORG PROG+8192; ADD: A 2,TABLE(3'); ST 2,TABLE(3'); BR 14";

static void move_page(struct machine *machine, unsigned from, unsigned to)
{
    uint8_t bytes[MACHINE_PAGE_SIZE];
    uint64_t cell = debraine_rasr(machine, from);
    machine_read(machine, (uint64_t)from * sizeof bytes, bytes, sizeof bytes);
    machine_write(machine, (uint64_t)to * sizeof bytes, bytes, sizeof bytes);
    memset(bytes, 0, sizeof bytes);
    machine_write(machine, (uint64_t)from * sizeof bytes, bytes, sizeof bytes);
    testbed_set_cell(machine, from, 0, 0, 0);
    testbed_set_cell(machine, to, (uint32_t)(cell >> 32), cell >> 12 & 0xFF, OPEN_MARKS);
}

START_TEST(a_page_is_the_same_in_whichever_blocks_it_runs)
{
    struct machine *still = testbed_new(TESTBED_STORAGE);
    struct machine *moved = testbed_new(TESTBED_STORAGE);
    unsigned blocks[] = {1, 2, 3};
    testbed_load(still, 77, 40, summing);
    testbed_load(moved, 77, 1, summing);
    ck_assert_int_eq(testbed_run(still), MACHINE_DISABLED_WAIT);
    for (unsigned turn = 0; testbed_run_to(moved, machine_cycles(moved) + 7) == MACHINE_PAUSED;
         turn++) {
        unsigned to = 4 + turn * 7 % 59;
        move_page(moved, blocks[turn % 3], to);
        blocks[turn % 3] = to;
    }
    uint8_t pages[2][3 * MACHINE_PAGE_SIZE];
    ck_assert(machine_fetch(still, testbed_address("77,0.00"), true, pages[0], sizeof pages[0]));
    ck_assert(machine_fetch(moved, testbed_address("77,0.00"), true, pages[1], sizeof pages[1]));
    ck_assert_mem_eq(pages[0], pages[1], sizeof pages[0]);
    ck_assert_uint_eq(testbed_gpr(moved, 4), 300);
    ck_assert_uint_eq(machine_cycles(moved), machine_cycles(still));
    machine_destroy(still);
    machine_destroy(moved);
}

/* The same loop, on a table and a subroutine in the file that pair 5 names. */
static uint64_t cycles_with_file(uint32_t file)
{
    static const char program[] =
        "SR 2,2; LA 3',100; L1: A 2,ONE-PROG(0,5); BAL 14,SUB-PROG(0,5); BCT 3',L1; SVC 1;"
        "ONE: DC F'1'; SUB: AR 2,2; SRL 2,1; BR 14";
    struct machine *machine = testbed_new(TESTBED_STORAGE);
    testbed_load(machine, 4000000000, 7, program);
    testbed_load(machine, 1, 3, program);
    machine_set_register(machine, DEBRAINE_GPR, 10, file);
    ck_assert_int_eq(testbed_run(machine), MACHINE_DISABLED_WAIT);
    ck_assert_uint_eq(testbed_gpr(machine, 4), 100);
    ck_assert_int_eq(!!(debraine_rasr(machine, 7) & 0x04000000), file != 1);
    uint64_t cycles = machine_cycles(machine);
    machine_destroy(machine);
    return cycles;
}

START_TEST(a_reference_to_another_file_costs_no_more_than_a_local_one)
{
    ck_assert_uint_eq(cycles_with_file(1), 603);
    ck_assert_uint_eq(cycles_with_file(4000000000), 603);
}

/* Each task has a page of variables, in file 11 or 12, which pair 13 names. */
static void give_turn(struct machine *machine, unsigned task, uint32_t file)
{
    testbed_set_cell(machine, 5, 11, 0, task == 0 ? OPEN_MARKS : 0x80);
    testbed_set_cell(machine, 6, 12, 0, task == 1 ? OPEN_MARKS : 0x80);
    machine_set_register(machine, DEBRAINE_GPR, 26, file);
    machine_jump(machine, testbed_address("77,0.00"));
    testbed_set_states(machine, 0x10000);
    ck_assert_int_eq(testbed_run(machine), MACHINE_DISABLED_WAIT);
}

START_TEST(two_tasks_share_one_copy_of_a_program_and_cannot_touch_each_other)
{
    struct machine *machine = testbed_new(TESTBED_STORAGE);
    testbed_load(machine, 77, 3, "L 2,0(0,13); AR 2,13; ST 2,0(0,13); SVC 1");
    testbed_set_cell(machine, 3, 77, 0, 0xA0);
    for (unsigned turn = 0; turn < 6; turn++)
        give_turn(machine, turn % 2, 11 + turn % 2);
    give_turn(machine, 1, 11);
    ck_assert_uint_eq(symbolic_local(machine_status(machine).address), INTERRUPTION_BLOCK);
    ck_assert_uint_eq(testbed_integer(machine, testbed_address("11,0.00"), 4), 33);
    ck_assert_uint_eq(testbed_integer(machine, testbed_address("12,0.00"), 4), 36);
    ck_assert_uint_eq(debraine_rasr(machine, 3) >> 24 & 0xFF, 0xA4);
    machine_destroy(machine);
}

START_TEST(a_file_four_times_the_size_of_storage_gives_the_same_result_in_64k_as_in_1m)
{
    struct machine *small = testbed_from_file("pager.asm", 0x10000);
    struct machine *large = testbed_from_file("pager.asm", 0x100000);
    ck_assert_int_eq(testbed_run(small), MACHINE_DISABLED_WAIT);
    ck_assert_int_eq(testbed_run(large), MACHINE_DISABLED_WAIT);
    ck_assert_uint_eq(testbed_gpr(small, 4), 3 * 64 * 65 / 2);
    ck_assert_uint_eq(testbed_gpr(large, 4), 3 * 64 * 65 / 2);
    ck_assert_uint_eq(testbed_integer(large, 0x100, 4), 65);
    ck_assert_uint_gt(testbed_integer(small, 0x100, 4), 192);
    for (uint32_t page = 0; page < 64; page++)
        ck_assert_uint_eq(testbed_integer(small, symbolic_address(7, page * 4096 + 8), 4),
                          3 * (uint64_t)(page + 1));
    machine_destroy(small);
    machine_destroy(large);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_example_does_what_the_paper_says, 0, COUNT_OF(examples));
    tcase_add_test(tests, a_page_is_the_same_in_whichever_blocks_it_runs);
    tcase_add_test(tests, a_reference_to_another_file_costs_no_more_than_a_local_one);
    tcase_add_test(tests, two_tasks_share_one_copy_of_a_program_and_cannot_touch_each_other);
    tcase_add_test(tests,
                   a_file_four_times_the_size_of_storage_gives_the_same_result_in_64k_as_in_1m);
}
