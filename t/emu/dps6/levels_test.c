/* The DPS 6's levels and timers. A test that loops does so over the two address forms. */
#include "t/emu/dps6/guest.h"
#include "t/support/suite.h"

/* Most programs first go down to level 20, which takes over the save area of level 0. */

START_TEST(a_scheduled_level_runs_at_once_only_if_it_is_higher)
{
    assert_logs(_i + 1,
                " LEV =X'8080'+20\n"
                " LEV =30\n"
                " HERE\n"
                " LEV =10\n"
                " HERE\n"
                " LEV =X'803F'\n"
                "TEN HERE\n"
                " LEV =X'803F'\n"
                "THIRTY HERE\n"
                " HLT\n"
                " LEVEL 0,0,0\n"
                " LEVEL 10,TEN,1\n"
                " LEVEL 30,THIRTY,0\n",
                "6014 400A 6014 601E");
}
END_TEST

START_TEST(a_deferred_level_waits_for_the_next_scan)
{
    assert_logs(_i + 1,
                " LEV =X'8080'+20\n"
                " LEV =X'4000'+10\n"
                " HERE\n"
                " LEV =40\n"
                " HERE\n"
                " HLT\n"
                "TEN HERE\n"
                " LEV =X'803F'\n"
                " LEVEL 0,0,0\n"
                " LEVEL 10,TEN,0\n",
                "6014 600A 6014");
}
END_TEST

START_TEST(a_suspended_level_goes_on_where_it_was_when_it_is_next_scheduled)
{
    assert_logs(_i + 1,
                " LEV =X'8080'+20\n"
                " LEV =X'8000'+30\n"
                " NOTE 2\n"
                " LEV =X'803F'\n"
                "THIRTY NOTE 1\n"
                " LEV =20\n"
                " NOTE 3\n"
                " HLT\n"
                " LEVEL 0,0,0\n"
                " LEVEL 30,THIRTY,0\n",
                "0001 0002 0003");
}
END_TEST

START_TEST(an_inhibit_keeps_lower_levels_out_until_it_is_suspended)
{
    assert_logs(_i + 1,
                " LEV =X'8080'+20\n"
                " LEV =X'0080'+3\n"
                " LEV =10\n"
                " HERE\n"
                " LDR $R1,<X'20'\n"
                " STR $R1,+$B7\n"
                " LDR $R1,<X'21'\n"
                " STR $R1,+$B7\n"
                " LEV =X'803F'\n"
                " HERE\n"
                " HLT\n"
                "TEN HERE\n"
                " LEV =X'803F'\n"
                " LEVEL 0,0,0\n"
                " LEVEL 10,TEN,0\n",
                "6003 1020 0800 600A 6014");
}
END_TEST

START_TEST(between_levels_with_one_save_area_nothing_is_saved_or_loaded)
{
    assert_logs(_i + 1,
                " LEV =X'8080'+20\n"
                " LEV =X'0080'+3\n"
                " LEV =X'803F'\n"
                " HERE\n"
                " LDR $R1,<ISA0+2+$AF\n"
                " STR $R1,+$B7\n"
                " HLT\n"
                " LEVEL 0,ZERO+X'777',3\n",
                "6014 0777");
}
END_TEST

START_TEST(a_flagged_level_with_no_save_area_is_dropped)
{
    assert_logs(_i + 1,
                " LEV =X'8080'+20\n"
                " LEV =5\n"
                " HERE\n"
                " LDR $R1,<X'20'\n"
                " STR $R1,+$B7\n"
                " HLT\n"
                " LEVEL 0,0,0\n",
                "6014 0000");
}
END_TEST

START_TEST(with_no_level_left_it_waits_at_63)
{
    struct guest *guest = six_create(DPS6_LONG_FORM, " LEV =X'803F'\n"
                                                     " NOTE 1\n"
                                                     " LEVEL 0,0,0\n");

    ck_assert_int_eq(six_run(guest).event, MACHINE_DISABLED_WAIT);
    ck_assert_uint_eq(machine_status(guest->machine).word >> 48, 0x603F);
    ck_assert_str_eq(six_log(guest).text, "");
    six_destroy(guest);
}
END_TEST

START_TEST(a_save_area_holds_what_its_masks_select_in_order)
{
    struct guest *guest = six_create(_i + 1, " LEV =X'8000'+9\n"
                                             "NINE HLT\n"
                                             " LEVEL 0,0,0,M1=X'C1C1',M2=X'0103'\n"
                                             " LEVEL 9,NINE,0\n");

    static const unsigned short_form[] = {0x102,  0x6000, 0xF00,  0x11,   0x24,   7,
                                          1,      0xFF41, 0xFF00, 0xFF00, 0xFF00, 0xFF00,
                                          0xFF00, 0xFF07, 0x1234, 0,      0x4321, 0};
    static const unsigned long_form[] = {
        0,      0x102,  0x6000, 0,      0xF00,  0, 0x11,   0x24, 7, 1,      0xFF41, 0xFF00,
        0xFF00, 0xFF00, 0xFF00, 0xFF00, 0xFF07, 0, 0x1234, 0,    0, 0x4321, 0};
    static const unsigned values[][3] = {{DPS6_SET_B, 1, 0x11},   {DPS6_SET_R, 1, 1},
                                         {DPS6_SET_R, 7, 7},      {DPS6_SET_R, 2, 2},
                                         {DPS6_SET_M, 1, 0x41},   {DPS6_SET_M, 7, 7},
                                         {DPS6_SET_T, 0, 0x1234}, {DPS6_SET_RDBR, 0, 0x4321}};
    for (size_t i = 0; i < sizeof values / sizeof *values; i++)
        machine_set_register(guest->machine, values[i][0], values[i][1], values[i][2]);
    machine_set_register(guest->machine, DPS6_SET_STATUS, 0, 0x6000002400000100);
    six_run(guest);
    for (uint32_t i = 0; i < (_i ? sizeof long_form : sizeof short_form) / sizeof(unsigned); i++)
        ck_assert_uint_eq(six_word(guest, six_address(guest, "ISA0") + 3 + i),
                          (_i ? long_form : short_form)[i]);
    six_destroy(guest);
}
END_TEST

START_TEST(a_level_gets_back_the_registers_that_it_saves_and_no_others)
{
    assert_logs(_i + 1,
                " LEV =X'8080'+20\n"
                " LDV $R1,1\n"
                " LDV $R2,2\n"
                " LEV =10\n"
                " STR $R1,+$B7\n"
                " STR $R2,+$B7\n"
                " HLT\n"
                "TEN LDV $R1,-1\n"
                " LDV $R2,-2\n"
                " LEV =X'803F'\n"
                " LEVEL 0,0,0,M1=X'4000'\n"
                " LEVEL 10,TEN,0\n",
                "0001 FFFE");
}
END_TEST

START_TEST(a_save_area_outside_memory_stops_the_machine_until_it_is_mended)
{
    struct guest *guest = six_create(DPS6_LONG_FORM, " LEV =X'8000'+9\n"
                                                     "NINE HERE\n"
                                                     " HLT\n"
                                                     " LEVEL 9,NINE,0\n");

    six_store(guest, 0x80 + 2 * 9, 7);
    ck_assert_int_eq(six_run(guest).event, MACHINE_INTERRUPTION_LOOP);
    ck_assert_str_eq(dps6_why_stuck(guest->machine).text,
                     "LEVEL 9 CANNOT BE ENTERED: ITS SAVE AREA IS OUTSIDE MEMORY");
    six_store(guest, 0x80 + 2 * 9, 0);
    ck_assert_int_eq(six_run(guest).event, MACHINE_DISABLED_WAIT);
    ck_assert_str_eq(six_log(guest).text, "6009");
    six_destroy(guest);
}
END_TEST

/* Timers. */

static const uint64_t tick = UINT64_C(1000000) * CLOCK_PER_MICROSECOND / 120;

static struct machine_stop after(struct guest *guest, uint64_t time)
{
    machine_input(guest->machine, &(struct input){.kind = INPUT_ELAPSED, .value = time});
    return six_run(guest);
}

START_TEST(the_clock_counts_120_times_a_second_and_reloads)
{
    struct guest *guest = six_create(_i + 1, " LEV =X'8080'+20\n"
                                             " RTCN\n"
                                             "IDLE HLT\n"
                                             " B IDLE\n"
                                             "CLOCK HERE\n"
                                             " LEV =X'803F'\n"
                                             " B CLOCK\n"
                                             " LEVEL 0,0,0\n"
                                             " LEVEL 7,CLOCK,0\n"
                                             " ORG ZERO+X'14'\n"
                                             " DC 5,3,7\n");

    struct machine_stop stop = six_run(guest);
    ck_assert_int_eq(stop.event, MACHINE_WAITING);
    ck_assert_uint_eq((stop.wake_after + 100) / tick, 3);
    ck_assert_uint_eq(after(guest, stop.wake_after - 10).wake_after, 9);
    ck_assert_uint_eq(six_word(guest, DPS6_CLOCK_COUNT), 1);
    ck_assert_str_eq(six_log(guest).text, "");
    ck_assert_uint_eq((after(guest, 9).wake_after + 100) / tick, 5);
    ck_assert_str_eq(six_log(guest).text, "6007");
    after(guest, 12 * tick); /* two periods, which make one interruption */
    ck_assert_uint_eq(six_word(guest, DPS6_CLOCK_COUNT), 3);
    ck_assert_str_eq(six_log(guest).text, "6007 6007");
    six_destroy(guest);
}
END_TEST

START_TEST(the_watchdog_interrupts_a_loop_at_level_1)
{
    struct guest *guest = six_create(DPS6_LONG_FORM, " LEV =X'8080'+20\n"
                                                     " WDTN\n"
                                                     " B $\n"
                                                     "DOG HERE\n"
                                                     " HLT\n"
                                                     " LEVEL 0,0,0\n"
                                                     " LEVEL 1,DOG,0\n"
                                                     " ORG ZERO+X'17'\n"
                                                     " DC 2\n");

    six_run(guest);
    ck_assert_int_eq(after(guest, tick).event, MACHINE_PAUSED);
    ck_assert_int_eq(after(guest, tick).event, MACHINE_DISABLED_WAIT);
    ck_assert_str_eq(six_log(guest).text, "6001");
    six_destroy(guest);
}
END_TEST

START_TEST(an_interrupted_level_goes_on_even_if_its_flag_was_never_set)
{
    struct guest *guest =
        six_create(DPS6_LONG_FORM,
                   " WDTN\n HLT\n HERE\n WDTF\n HLT\n"
                   "DOG LEV =X'803F'\n LEVEL 20,0,0\n LEVEL 1,DOG,0\n ORG ZERO+X'17'\n DC 1\n");

    machine_set_register(guest->machine, DPS6_SET_STATUS, 0, 0x6014000000000100);
    after(guest, six_run(guest).wake_after);
    ck_assert_str_eq(six_log(guest).text, "6014");
    six_destroy(guest);
}
END_TEST

START_TEST(a_timer_that_is_off_does_not_count)
{
    struct guest *guest = six_create(DPS6_LONG_FORM, " LEV =X'8080'+20\n"
                                                     " RTCN\n"
                                                     " WDTN\n"
                                                     " RTCF\n"
                                                     " WDTF\n"
                                                     " HLT\n"
                                                     " LEVEL 0,0,0\n"
                                                     " LEVEL 1,0,0\n"
                                                     " ORG ZERO+X'14'\n"
                                                     " DC 1,1,1,1\n");

    ck_assert_int_eq(six_run(guest).event, MACHINE_DISABLED_WAIT);
    ck_assert_int_eq(after(guest, 9 * tick).event, MACHINE_DISABLED_WAIT);
    ck_assert_uint_eq(six_word(guest, DPS6_CLOCK_COUNT) + six_word(guest, DPS6_WATCHDOG_COUNT), 2);
    six_destroy(guest);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_scheduled_level_runs_at_once_only_if_it_is_higher, 0, 2);
    tcase_add_loop_test(tests, a_deferred_level_waits_for_the_next_scan, 0, 2);
    tcase_add_loop_test(tests, a_suspended_level_goes_on_where_it_was_when_it_is_next_scheduled, 0,
                        2);
    tcase_add_loop_test(tests, an_inhibit_keeps_lower_levels_out_until_it_is_suspended, 0, 2);
    tcase_add_loop_test(tests, between_levels_with_one_save_area_nothing_is_saved_or_loaded, 0, 2);
    tcase_add_loop_test(tests, a_flagged_level_with_no_save_area_is_dropped, 0, 2);
    tcase_add_test(tests, with_no_level_left_it_waits_at_63);
    tcase_add_loop_test(tests, a_save_area_holds_what_its_masks_select_in_order, 0, 2);
    tcase_add_loop_test(tests, a_level_gets_back_the_registers_that_it_saves_and_no_others, 0, 2);
    tcase_add_test(tests, a_save_area_outside_memory_stops_the_machine_until_it_is_mended);
    tcase_add_loop_test(tests, the_clock_counts_120_times_a_second_and_reloads, 0, 2);
    tcase_add_test(tests, the_watchdog_interrupts_a_loop_at_level_1);
    tcase_add_test(tests, an_interrupted_level_goes_on_even_if_its_flag_was_never_set);
    tcase_add_test(tests, a_timer_that_is_off_does_not_count);
}
