/* The DPS 6's traps and its MMU. A test that loops twice does so over the two address forms. */
#include "emu/base/memory.h"
#include "t/emu/dps6/guest.h"
#include "t/support/suite.h"

/* Each runs in ring 3 with a handler that halts. Segment 1 may only be read, and 2 is not valid. */
static const struct {
    const char *setting;
    const char *instruction;
    unsigned trap;
    unsigned z; /* with the length that it has in the long form */
    uint32_t address;
} causes[] = {
    {"", "MCL", 1, 0x8001, 0},
    {"", "BRK", 2, 0x0001, 0x200},
    {" MTM $M1,=X'8080'", "B >$+2", 2, 0x0001, 0x200},
    {"", "DC X'9C40',0", 3, 0x8002, 0},
    {"", "DC X'1402'", 3, 0x8001, 0},
    {"", "DC X'0021'", 5, 0x8001, 0},
    {"", "QOH", 5, 0x8001, 0},
    {"", "DC X'8300'", 5, 0x8001, 0},
    {" MTM $M1,=X'2020'", "DIV $R2,=0", 6, 0x8002, 0},
    {" LDT $B1", "RLQ $B2", 9, 0x0002, 0x800},
    {" LDT $B1", "ACQ $B2,$R1", 10, 0x0002, 0x800},
    {"", "HLT", 13, 0x8001, 0},
    {"", "LEV =5", 13, 0x8002, 0},
    {"", "RTCN", 13, 0x8001, 0},
    {"", "RTCF", 13, 0x8001, 0},
    {"", "WDTN", 13, 0x8001, 0},
    {"", "WDTF", 13, 0x8001, 0},
    {"", "ASD", 13, 0x8001, 0},
    {"", "IO =$R1,=$R1", 13, 0x8002, 0},
    {"", "IOH =$R1,=$R1", 13, 0x8002, 0},
    {"", "IOLD $B1,=$R1,=$R1", 13, 0x8003, 0},
    {"", "STR $R1,<X'1034'", 14, 0x0003, 0x1034},
    {" LDV $R1,35", "LBT <X'1000'.$R1", 14, 0x0303, 0x1002},
    {" LDV $R1,3", "LLH $R2,<X'2000'.$R1", 15, 0x0803, 0x2001},
    {"", "LDR $R1,<X'1100'", 15, 0x0003, 0x1100},
    {"", "LDR $R1,<X'10000'", 15, 0x0003, 0x10000},
    {"", "DC X'9850'", 16, 0x8001, 0},
    {"", "RTT", 16, 0x8001, 0},
    {"", "RLQ $B1", 16, 0x8002, 0},
};

static const char cause_frame[] = " LAB $B5,<X'1000'\n"
                                  " LDI =X'80103C00'\n"
                                  " ASD\n"
                                  " LAB $B5,<X'2000'\n"
                                  " LDI =0\n"
                                  " ASD\n"
                                  " LAB $B1,<X'800'\n"
                                  " ENT USER\n"
                                  " ORG BEGIN+X'41'\n"
                                  "HANDLER HLT\n"
                                  " LEVEL 0,0,0\n"
                                  " POOL 0,2\n"
                                  " ORG BEGIN+X'E0'\n"
                                  "USER RESV X'20',X'0F7F'\n"
                                  " ORG USER\n";

START_TEST(each_cause_gives_its_trap)
{
    struct buffer source = {0};
    buffer_printf(&source, "%s%s\n ORG BEGIN+X'100'\n %s\n TRAP %u,HANDLER\n", cause_frame,
                  causes[_i].setting, causes[_i].instruction, causes[_i].trap);
    struct guest *guest = six_create(DPS6_LONG_FORM, buffer_text(&source));
    uint32_t area = six_address(guest, "POOL0");
    bool branches = causes[_i].instruction[0] == 'B' && causes[_i].instruction[1] == ' ';

    ck_assert_msg(six_run(guest).event == MACHINE_DISABLED_WAIT, "%s",
                  dps6_why_stuck(guest->machine).text);
    ck_assert_uint_eq(64 - (six_word(guest, area + 2) >> 8), causes[_i].trap);
    ck_assert_uint_eq(six_word(guest, area + 4), six_word(guest, 0x200));
    ck_assert_uint_eq(six_word(guest, area + 5), causes[_i].z);
    ck_assert_uint_eq(six_word(guest, area + 6) << 16 | six_word(guest, area + 7),
                      causes[_i].address);
    ck_assert_uint_eq(six_word(guest, area + 9), 0x200 + (causes[_i].z & 15) + branches);
    six_destroy(guest);
    buffer_free(&source);
}
END_TEST

START_TEST(a_handler_returns_with_i_r3_b3_and_the_ring_as_they_were)
{
    assert_logs(_i + 1,
                " LDV $R3,5\n"
                " LAB $B3,<X'333'\n"
                " CMV $R3,9\n"
                " ENT USER\n"
                "USER MCL\n"
                " HERE\n"
                " SAVE +$B7,X'1080'\n"
                " CMB $B3,=X'333'\n"
                " BNE $\n"
                " BRK\n"
                " ORG BEGIN+X'41'\n"
                "CALL HERE\n"
                " LDR $R3,$B3.-3\n"
                " STR $R3,+$B7\n"
                " CMV $R3,-1\n"
                " RTT\n"
                " ORG BEGIN+X'61'\n"
                "STOP HLT\n"
                " LEVEL 0,0,0\n"
                " POOL 0,2\n"
                " TRAP 1,CALL\n"
                " TRAP 2,STOP\n",
                "6000 0005 0000 0002 0005");
}
END_TEST

START_TEST(a_handler_at_an_even_address_has_no_privilege_and_cannot_get_any)
{
    assert_logs(_i + 1,
                " ENT USER\n"
                "USER MCL\n"
                " HERE\n"
                " BRK\n"
                " ORG BEGIN+X'40'\n"
                "CALL HERE\n"
                " LBT $B3.-1,X'00C0'\n"
                " RTT\n"
                " ORG BEGIN+X'61'\n"
                "STOP HLT\n"
                " LEVEL 0,0,0\n"
                " POOL 0,2\n"
                " TRAP 1,CALL\n"
                " TRAP 2,STOP\n",
                "0000 0000");
}
END_TEST

START_TEST(traps_nest_in_the_pool_that_the_level_selects_and_give_it_back)
{
    assert_logs(_i + 1,
                " MCL\n"
                " LDB $B1,<X'10'-3*$AF\n"
                " CMB $B1,=POOL3\n"
                " BNE $\n"
                " LDB $B1,$B1\n"
                " CMB $B1,=POOL3+4+4*$AF\n"
                " BNE $\n"
                " CMN <ISA0-$AF\n"
                " BNE $\n"
                " HLT\n"
                "CALL NOTE 1\n"
                " BRK\n"
                " NOTE 3\n"
                " RTT\n"
                "INNER NOTE 2\n"
                " LDB $B1,$IV.-$AF\n"
                " LDB $B1,$B1\n"
                " CMB $B1,=POOL3\n"
                " BNE $\n"
                " RTT\n"
                " LEVEL 0,0,0,M2=X'3000'\n"
                " POOL 3,3\n"
                " TRAP 1,CALL\n"
                " TRAP 2,INNER\n",
                "0001 0002 0003");
}
END_TEST

START_TEST(taking_the_last_save_area_runs_level_2_first)
{
    assert_logs(_i + 1,
                " LEV =X'8080'+20\n"
                " MCL\n"
                " HLT\n"
                "CALL HERE\n"
                " RTT\n"
                "EMPTY HERE\n"
                " LEV =X'803F'\n"
                " LEVEL 0,0,0\n"
                " LEVEL 2,EMPTY,0\n"
                " POOL 0,1\n"
                " TRAP 1,CALL\n",
                "6002 6014");
}
END_TEST

static const char *const obstacles[][2] = {
    {" LEVEL 0,0,0\n POOL 0,1\n", "ITS VECTOR, AT 0007E, IS NULL"},
    {" TRAP 1,BEGIN\n POOL 0,1\n", "LEVEL 0 HAS NO SAVE AREA"},
    {" TRAP 1,BEGIN\n LEVEL 0,0,0\n POOL 0,3\n", "POOL 0 OF SAVE AREAS IS EMPTY"},
    {" TRAP 1,BEGIN\n LEVEL 0,0,0\n POINT X'10',X'FFF8'\n", "POOL 0 POINTS OUTSIDE MEMORY"},
};

START_TEST(a_trap_that_cannot_be_taken_stops_the_machine_and_says_why)
{
    struct guest *guest = six_create(DPS6_LONG_FORM, phrase_of(" MCL\n%s", obstacles[_i][0]).text);

    ck_assert_int_eq(six_run(guest).event, MACHINE_INTERRUPTION_LOOP);
    uint64_t cycles = machine_cycles(guest->machine);
    ck_assert_int_eq(six_run(guest).event, MACHINE_INTERRUPTION_LOOP);
    ck_assert_uint_eq(machine_cycles(guest->machine), cycles);
    ck_assert_str_eq(
        dps6_why_stuck(guest->machine).text,
        phrase_of("TRAP 1 (MONITOR CALL) AT 00100 CANNOT BE TAKEN: %s", obstacles[_i][1]).text);
    six_destroy(guest);
}
END_TEST

/* The MMU. */

START_TEST(each_right_belongs_to_its_ring_and_to_those_above)
{
    struct guest *guest = six_create(_i + 1, " ASD\n"
                                             " HLT\n"
                                             "READ LDR $R1,$B5\n"
                                             " MCL\n"
                                             "WRITE CL $B5.1\n"
                                             " MCL\n"
                                             "EXECUTE JMP $B5\n"
                                             " ORG ZERO+X'1000'\n"
                                             " MCL\n");

    static const char *const starts[] = {"READ", "WRITE", "EXECUTE"};
    for (unsigned n = 0; n < 3 * 4 * 4; n++) {
        unsigned right = n / 16;
        unsigned least_ring = n / 4 % 4;
        uint64_t ring = n % 4;
        machine_set_register(guest->machine, DPS6_SET_B, 5, 0x5000);
        machine_set_register(guest->machine, DPS6_SET_R, 6, 0x8010);
        machine_set_register(guest->machine, DPS6_SET_R, 7, (3 - least_ring) << (14 - 2 * right));
        machine_set_register(guest->machine, DPS6_SET_STATUS, 0, 0x6000000000000100);
        six_run(guest);
        machine_set_register(guest->machine, DPS6_SET_STATUS, 0,
                             (3 - ring) << 61 | six_address(guest, starts[right]));
        six_run(guest);
        ck_assert_str_eq(dps6_architecture.latest_exception(guest->machine).name,
                         dps6_trap_name(ring <= least_ring ? 1 : 14));
    }
    six_destroy(guest);
}
END_TEST

START_TEST(a_right_is_lost_as_soon_as_the_ring_or_the_descriptor_changes)
{
    assert_logs(_i + 1,
                " LAB $B5,<X'1000'\n"
                " CL $B5\n"
                " LDI =X'80103000'\n"
                " ASD\n"
                " CL $B5\n"
                " LDI =X'00103000'\n"
                " ASD\n"
                " CL $B5\n"
                " LDI =X'80103000'\n"
                " ASD\n"
                " CL $B5\n"
                " ENT $+2\n"
                " CL $B5\n"
                " MCL\n"
                "CAUGHT LLH $R1,$B3.-4\n"
                " STR $R1,+$B7\n"
                " RTT\n"
                " ORG BEGIN+X'61'\n"
                "STOP HLT\n"
                " LEVEL 0,0,0\n"
                " POOL 0,2\n"
                " TRAP 1,STOP\n"
                " TRAP 14,CAUGHT\n"
                " TRAP 15,CAUGHT\n",
                "0031 0032");
}
END_TEST

START_TEST(the_right_to_execute_is_lost_with_the_ring_even_within_a_page)
{
    struct guest *guest =
        six_create(DPS6_LONG_FORM,
                   phrase_of(" LDI =X'80000C0F'\n ASD\n LNJ $B1,USER\n %s\nUSER NOTE 1\n JMP $B1\n",
                             _i ? "ENT USER" : "RTT")
                       .text);

    six_store(guest, 0x81, 0x300); /* a level that has one trap to return from, to ring 3 */
    six_store(guest, 0x2FF, 0x400);
    six_store(guest, 0x409, six_address(guest, "USER"));
    six_run(guest);
    ck_assert_str_eq(six_log(guest).text, "0001");
    ck_assert_str_eq(dps6_architecture.latest_exception(guest->machine).name, dps6_trap_name(14));
    six_destroy(guest);
}
END_TEST

START_TEST(small_and_large_segments_map_to_any_page)
{
    assert_logs(DPS6_LONG_FORM,
                " LAB $B5,<X'F000'\n"
                " LDI =X'80210001'\n"
                " ASD\n"
                " LAB $B4,<X'F0000'\n"
                " SWB $B4,=$B5\n"
                " LDI =X'802000FF'\n"
                " ASD\n"
                " LDV $R1,7\n"
                " STR $R1,$B4.X'1FF'\n"
                " LDR $R2,$B5.X'2FF'\n"
                " STR $R2,+$B7\n"
                " LDR $R2,<X'22FF'\n"
                " STR $R2,+$B7\n"
                " HLT\n",
                "0007 0007");
}
END_TEST

START_TEST(a_level_can_load_the_whole_map)
{
    struct guest *guest = six_create(_i + 1, " LEV =X'8000'+9\n"
                                             " ORG BEGIN+X'20'\n"
                                             "NINE JMP <X'3000'\n"
                                             " LEVEL 9,NINE,0,M2=X'8000',MAP=TABLE\n"
                                             "TABLE DC X'8000',15,0,0,0,0,X'8009',0\n"
                                             " RESV 54\n"
                                             " ORG ZERO+X'900'\n"
                                             " NOTE 9\n"
                                             " LDR $R1,<X'1000'\n");

    ck_assert_int_eq(six_run(guest).event, MACHINE_INTERRUPTION_LOOP);
    ck_assert_str_eq(six_log(guest).text, "0009");
    ck_assert_uint_eq(dps6_architecture.latest_exception(guest->machine).instruction, 0x3003 * 2);
    ck_assert(machine_status(guest->machine).translating);
    six_destroy(guest);
}
END_TEST

START_TEST(an_instruction_that_runs_off_its_segment_traps_before_it_starts)
{
    struct guest *guest = six_create(DPS6_LONG_FORM, " LAB $B5,<X'1000'\n"
                                                     " LDI =0\n"
                                                     " ASD\n"
                                                     " JMP <X'FFE'\n"
                                                     " ORG ZERO+X'FFE'\n"
                                                     " LDV $R1,1\n"
                                                     " LDR $R1,=2\n");

    six_run(guest);
    ck_assert_str_eq(dps6_why_stuck(guest->machine).text,
                     "TRAP 15 (UNAVAILABLE RESOURCE) AT 00FFF FOR 01000 CANNOT BE TAKEN: ITS "
                     "VECTOR, AT 00062, IS NULL");
    ck_assert_uint_eq(machine_status(guest->machine).address, 0xFFF * 2);
    ck_assert_uint_eq(machine_register(guest->machine, DPS6_SET_R, 1), 1);
    six_destroy(guest);
}
END_TEST

START_TEST(a_long_move_takes_many_cycles_so_that_a_run_stays_short)
{
    struct guest *guest =
        six_create(DPS6_LONG_FORM, " LAB $B3,<X'2000'\n LDV $R6,-1\n MMM\n HLT\n");

    ck_assert_int_eq(six_run(guest).event, MACHINE_DISABLED_WAIT);
    ck_assert_uint_eq(machine_instructions(guest->machine), 4);
    ck_assert_uint_gt(machine_cycles(guest->machine), 30000);
    six_destroy(guest);
}
END_TEST

START_TEST(a_store_is_seen_in_a_page_that_was_first_read_as_zeros)
{
    assert_logs(_i + 1,
                " LDR $R1,<X'3000'\n INC <X'3000'\n LDR $R1,<X'3000'\n STR $R1,+$B7\n HLT\n",
                "0001");
}
END_TEST

START_TEST(code_that_is_changed_runs_as_changed)
{
    assert_logs(_i + 1,
                " LDV $R2,2\n"
                "AGAIN NOTE 5\n"
                " INC AGAIN+1\n"
                " BDEC $R2,AGAIN\n"
                " HLT\n",
                "0005 0006 0007");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_cause_gives_its_trap, 0, COUNT_OF(causes));
    tcase_add_loop_test(tests, a_handler_returns_with_i_r3_b3_and_the_ring_as_they_were, 0, 2);
    tcase_add_loop_test(tests, a_handler_at_an_even_address_has_no_privilege_and_cannot_get_any, 0,
                        2);
    tcase_add_loop_test(tests, traps_nest_in_the_pool_that_the_level_selects_and_give_it_back, 0,
                        2);
    tcase_add_loop_test(tests, taking_the_last_save_area_runs_level_2_first, 0, 2);
    tcase_add_loop_test(tests, a_trap_that_cannot_be_taken_stops_the_machine_and_says_why, 0,
                        COUNT_OF(obstacles));
    tcase_add_loop_test(tests, each_right_belongs_to_its_ring_and_to_those_above, 0, 2);
    tcase_add_loop_test(tests, a_right_is_lost_as_soon_as_the_ring_or_the_descriptor_changes, 0, 2);
    tcase_add_loop_test(tests, the_right_to_execute_is_lost_with_the_ring_even_within_a_page, 0, 2);
    tcase_add_test(tests, small_and_large_segments_map_to_any_page);
    tcase_add_loop_test(tests, a_level_can_load_the_whole_map, 0, 2);
    tcase_add_test(tests, an_instruction_that_runs_off_its_segment_traps_before_it_starts);
    tcase_add_test(tests, a_long_move_takes_many_cycles_so_that_a_run_stays_short);
    tcase_add_loop_test(tests, a_store_is_seen_in_a_page_that_was_first_read_as_zeros, 0, 2);
    tcase_add_loop_test(tests, code_that_is_changed_runs_as_changed, 0, 2);
}
