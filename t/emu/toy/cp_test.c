/* CP's console functions, on a machine that is no 360. service.c lists the programs. */
#include "t/emu/toy/service.h"
#include "t/support/suite.h"

/* Each test is a process of its own. */
static struct inside tester;
static struct inside other;

static void open_service(void)
{
    service_open(&tester);
}

static void close_service(void)
{
    inside_close(&tester);
    buffer_free(&other.shown);
}

START_TEST(the_directory_gives_a_toy_its_own_console)
{
    converse(&tester,
             "> query virtual\n"
             "CORE - 00064K\n"
             "009 CONSL KSR33\n"
             "> define rdr 00c\n"
             "? a TOY/16 cannot have a 2540R; choose another type, or another model\n"
             "> define console 01f\n"
             "? a TOY has room for one console\n"
             "> define 009 01f\n"
             "DEV 01F DEFINED\n"
             "> help define model\n"
             "DEFINE MODEL 360|67|370|370X|DEBRAINE|DPS6|LEVEL6|TOY\n"
             "                                    Change the processor, which clears storage\n"
             "  The capitals are enough: DEFine MODel\n");
}
END_TEST

START_TEST(define_model_goes_both_ways_unless_a_device_does_not_fit)
{
    converse(&tester, "> define model 360\n"
                      "MODEL = SYSTEM/360; STORAGE IS CLEAR, SO IPL NEXT\n"
                      "> query virtual\n"
                      "CORE - 00064K\n"
                      "009 CONSL 1052\n"
                      "0FF RPQ TIMER\n"
                      "> display psw\n"
                      "PSW = 00000000 00000000\n"
                      "> define prt 00e\n"
                      "DEV 00E DEFINED\n"
                      "> define t2314 192 1\n"
                      "DEV 192 DEFINED\n"
                      "> define model toy\n"
                      "? a TOY/16 cannot have the 2314 at 192; DETACH it first\n"
                      "> detach 192\n"
                      "DEV 192 DETACHED\n"
                      "> define model toy\n"
                      "DEV 00E DETACHED\n"
                      "MODEL = TOY/16; STORAGE IS CLEAR, SO IPL NEXT\n"
                      "> query virtual\n"
                      "CORE - 00064K\n"
                      "009 CONSL KSR33\n"
                      "> display status\n"
                      "STATUS = 0000 0000 0000\n");
}
END_TEST

START_TEST(display_counts_words)
{
    converse(&tester, "> display 100-107\n"
                      "0100 = 0600 0120 0B00 0700 0128 0600 0128 0C00\n"
                      "> display t120.8\n"
                      "0120 = 4E61 6D65 3F20 2020 2020 2020 2020 2020  *Name?           *\n"
                      "> display 105.3\n"
                      "0105 = 0600 0128 0C00\n"
                      "> display 7ffe-end\n"
                      "7FFE = 0000 0000\n"
                      "> display 8000\n"
                      "? 8000 is beyond storage; QUERY VIRTUAL gives its size\n");
}
END_TEST

START_TEST(display_and_store_take_an_address_in_a_file)
{
    converse(&tester, "> store 272,3.09 1234 5678\n"
                      "> display 272,3.08.3 272,3.09-272,3.10 272,3.254-end\n"
                      "272,3.08 = 0110 1234 5678\n"
                      "272,3.09 = 1234 5678\n"
                      "272,3.254 = 0000 0000\n"
                      "> display 272,9.00\n"
                      "? 272,9.00 is in no page that can be found; check the address\n"
                      "> store 272,4.255 1 2\n"
                      "? 272,5.00 is in no page that can be found; check the address\n"
                      "> display 272,4.255\n"
                      "272,4.255 = 0000\n");
}
END_TEST

START_TEST(store_counts_words)
{
    converse(&tester, "> store 600 1 2 12345678\n"
                      "> store s603 41\n"
                      "> display 600-603\n"
                      "0600 = 0001 0002 1234 4178\n"
                      "> store 8000 1\n"
                      "? 8000 is beyond storage; QUERY VIRTUAL gives its size\n");
}
END_TEST

START_TEST(registers_have_their_own_names_numbers_and_widths)
{
    converse(&tester, "> store r6 6 7\n"
                      "> store b1 ffff\n"
                      "> display r b1-2\n"
                      "DATA 1 = 0000 0000 0000 0000\n"
                      "DATA 5 = 0000 0006 0007\n"
                      "BASE 1 = FFFF 0000\n"
                      "> store r7 1 2\n"
                      "? bad operand 2; use STORE a|Sa|register hex...\n"
                      "> store r0 1\n"
                      "? bad operand R0; use STORE a|Sa|register hex...\n"
                      "> store r1 10000\n"
                      "? bad operand 10000; use STORE a|Sa|register hex...\n"
                      "> display psw\n"
                      "? bad operand PSW; use DISPLAY a[-b]|Ta[-b]|register\n"
                      "> store status 0001 0110 0309 r1 1\n"
                      "> display status r1\n"
                      "STATUS = 0001 0110 0309\n"
                      "DATA 1 = 0001\n");
}
END_TEST

START_TEST(the_console_speaks_ascii)
{
    converse(&tester, "> begin 100\n"
                      "Name?\n"
                      "> Grace Hopper\n"
                      "GRACE HOPPER\n"
                      "DISABLED WAIT, STATUS = 8000 0000 0108\n"
                      "> display t128.8\n"
                      "0128 = 4752 4143 4520 484F 5050 4552 2020 2020  *GRACE HOPPER    *\n");
}
END_TEST

START_TEST(begin_takes_an_address_in_a_file)
{
    converse(&tester, "> store r1 1\n"
                      "> begin 272,3.10\n"
                      "DISABLED WAIT, STATUS = 8000 0110 0312\n"
                      "> display r2\n"
                      "DATA 2 = 0005\n");
}
END_TEST

START_TEST(a_jump_that_the_machine_refuses_runs_nothing)
{
    converse(&tester, "> begin 10000\n"
                      "? this model cannot run at 10000; give another address\n"
                      "> display r2\n"
                      "DATA 2 = 0000\n");
}
END_TEST

START_TEST(a_trap_in_the_trap_handler_is_a_loop)
{
    converse(&tester, "> store 48 ffff\n"
                      "> begin 600\n"
                      "PROGRAM INTERRUPTION LOOP, STATUS = 0000 0000 0048\n");
}
END_TEST

START_TEST(a_load_from_the_console_fails)
{
    converse(&tester, "> ipl 009\n"
                      "? IPL from 009 failed: what it holds is no system that can be loaded\n");
}
END_TEST

START_TEST(a_saved_system_brings_back_storage_and_registers)
{
    converse(&tester, "> store r3 33\n"
                      "> savesys sums\n"
                      "SYSTEM SUMS SAVED, PRIVATE, 0000-07FF\n"
                      "> system clear\n"
                      "STORAGE CLEARED - SYSTEM RESET\n"
                      "> ipl sums\n"
                      "DISABLED WAIT, STATUS = 8000 0110 0312\n"
                      "> display r2-3\n"
                      "DATA 2 = 000F 0033\n");
}
END_TEST

START_TEST(a_system_loads_only_on_its_own_architecture)
{
    converse(&tester, "> savesys sums\n"
                      "SYSTEM SUMS SAVED, PRIVATE, 0000-07FF\n"
                      "> ipl lab\n"
                      "? system LAB is for a SYSTEM/360; use DEFINE MODEL 360\n"
                      "> define model 370\n"
                      "MODEL = SYSTEM/370; STORAGE IS CLEAR, SO IPL NEXT\n"
                      "> ipl sums\n"
                      "? system SUMS is for a TOY/16; use DEFINE MODEL TOY\n");
}
END_TEST

START_TEST(the_range_of_a_system_counts_words)
{
    service_add_other(&tester, &other);
    converse(&other, "> detach 00e\n"
                     "DEV 00E DETACHED\n"
                     "> define model toy\n"
                     "MODEL = TOY/16; STORAGE IS CLEAR, SO IPL NEXT\n"
                     "> savesys part 0-20000\n"
                     "? 0-20000 is no range of addresses within 0-1FFFF; give one\n"
                     "> savesys part 800-fff\n"
                     "SYSTEM PART SAVED, PUBLIC, 0800-0FFF\n");
    const char *listed = inside_type(&tester, "query systems");
    ck_assert_ptr_nonnull(strstr(listed, "PART     PUBLIC   0800-0FFF\n"));
    ck_assert_ptr_nonnull(strstr(listed, "TURNS    BUILT IN 000000-000FFF\n"));
}
END_TEST

START_TEST(adstop_takes_a_real_address_or_one_in_a_file)
{
    converse(&tester, "> set adstop 214\n"
                      "> begin\n"
                      "ADDRESS STOP AT 00000214\n"
                      "> display status\n"
                      "STATUS = 0000 0110 0314\n"
                      "> set adstop 272,3.16\n"
                      "> begin\n"
                      "ADDRESS STOP AT 272,3.16\n"
                      "> display status\n"
                      "STATUS = 0000 0110 0310\n");
}
END_TEST

START_TEST(trace_names_the_machines_own_interruptions)
{
    converse(&tester, "> set trace mcl trap\n"
                      "> begin\n"
                      "*** MCL 0007, OLD STATUS 0000 0110 0311  ==> 0040\n"
                      "DISABLED WAIT, STATUS = 8000 0110 0312\n"
                      "> begin 600\n"
                      "*** TRAP 0001, OLD STATUS 0000 0000 0600  ==> 0048\n"
                      "DISABLED WAIT, STATUS = 8000 0000 0049\n");
}
END_TEST

START_TEST(trace_lists_branches_and_output)
{
    converse(&tester, "> set trace branch\n"
                      "> begin 272,3.16\n"
                      "0040 0A00     RTT  ==> 272,3.17\n"
                      "DISABLED WAIT, STATUS = 8000 0110 0312\n"
                      "> set trace off sio\n"
                      "> store 128 4F4B 2020 2020 2020 2020 2020 2020 2020\n"
                      "> begin 105\n"
                      "0105 06000128 PUT 0128\n"
                      "OK\n"
                      "DISABLED WAIT, STATUS = 8000 0000 0108\n");
}
END_TEST

START_TEST(a_shutdown_keeps_a_read_that_is_waiting)
{
    converse(&tester, "> begin 100\n"
                      "Name?\n");
    service_restart(&tester);
    converse(&tester, "> Ada\n"
                      "ADA\n"
                      "DISABLED WAIT, STATUS = 8000 0000 0108\n");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_service, close_service);
    tcase_add_test(tests, the_directory_gives_a_toy_its_own_console);
    tcase_add_test(tests, define_model_goes_both_ways_unless_a_device_does_not_fit);
    tcase_add_test(tests, display_counts_words);
    tcase_add_test(tests, display_and_store_take_an_address_in_a_file);
    tcase_add_test(tests, store_counts_words);
    tcase_add_test(tests, registers_have_their_own_names_numbers_and_widths);
    tcase_add_test(tests, the_console_speaks_ascii);
    tcase_add_test(tests, begin_takes_an_address_in_a_file);
    tcase_add_test(tests, a_jump_that_the_machine_refuses_runs_nothing);
    tcase_add_test(tests, a_trap_in_the_trap_handler_is_a_loop);
    tcase_add_test(tests, a_load_from_the_console_fails);
    tcase_add_test(tests, a_saved_system_brings_back_storage_and_registers);
    tcase_add_test(tests, a_system_loads_only_on_its_own_architecture);
    tcase_add_test(tests, the_range_of_a_system_counts_words);
    tcase_add_test(tests, adstop_takes_a_real_address_or_one_in_a_file);
    tcase_add_test(tests, trace_names_the_machines_own_interruptions);
    tcase_add_test(tests, trace_lists_branches_and_output);
    tcase_add_test(tests, a_shutdown_keeps_a_read_that_is_waiting);
}
