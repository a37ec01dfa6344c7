/* SPY, on a machine that is no 360. service.c lists the programs. */
#include "emu/base/memory.h"
#include "server/spy/panel/panel.h"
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

START_TEST(x_shows_each_form)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> x 100\n"
                      "ADDR = 0100 0600          *..*\n"
                      "> x 120 xl6\n"
                      "ADDR = 0120 4E61 6D65 3F20                          *Name? *\n"
                      "> x 120 cl6\n"
                      "ADDR = 0120 Name?         X'4E616D653F20'\n"
                      "> x 500 2h\n"
                      "ADDR = 0500 3             X'0003'\n"
                      "ADDR = 0501 -1            X'FFFF'\n"
                      "> x 500 f\n"
                      "ADDR = 0500 262143        X'0003FFFF'\n"
                      "> x 500 a\n"
                      "ADDR = 0500 0003\n"
                      "> x 500 b\n"
                      "ADDR = 0500 00000000      X'00'\n"
                      "> x 272,3.12 4i\n"
                      "ADDR = 272,3.12 03100401 ADD R1,0401   -> 272,4.01\n"
                      "ADDR = 272,3.14 0410030A BNZ R1,030A   -> 272,3.10\n"
                      "ADDR = 272,3.16 0907     MCL 7\n"
                      "ADDR = 272,3.17 0C00     HALT\n");
}
END_TEST

START_TEST(an_address_may_be_a_sum_a_pointer_or_based)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> x 272,3.08+2 i\n"
                      "ADDR = 272,3.10 05500314 CALL B5,0314   -> 272,3.20\n"
                      "> x *-1\n"
                      "ADDR = 272,3.07 0000      *..*\n"
                      "> *x 209\n"
                      "ADDR = 272,4.00 0003      *..*\n"
                      "> set base 3 400\n"
                      "> x 2(3)\n"
                      "ADDR = 272,4.02 0005      *..*\n"
                      "> x 2(b3)\n"
                      "ADDR = 272,4.02 0005      *..*\n");
}
END_TEST

START_TEST(an_address_that_is_not_there_is_refused)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> x 272,5.00\n"
                      "? VIRTUAL ADDRESS 272,5.00 DOES NOT TRANSLATE NOW: WAIT UNTIL ITS PAGE IS "
                      "IN, OR GIVE A REAL ADDRESS\n"
                      "> x 8000\n"
                      "? ADDRESS 8000 IS OUTSIDE THE OBJET, WHICH ENDS AT 7FFF\n"
                      "> go 10000\n"
                      "? THE OBJET CANNOT RUN AT 10000: GIVE ANOTHER ADDRESS\n");
}
END_TEST

START_TEST(an_address_in_a_file_is_virtual_whatever_the_origin)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> origin 100\n"
                      "> x 2\n"
                      "ADDR = 0102 0B00          *..*\n"
                      "> x 272,4.02\n"
                      "ADDR = 272,4.02 0005      *..*\n"
                      "> x 272,4.02.v\n"
                      "ADDR = 272,4.02 0005      *..*\n"
                      "> x 272,4.02.a\n"
                      "ADDR = 272,4.02 0005      *..*\n"
                      "> origin 272,9.00\n"
                      "> origin 272,4.00\n"
                      "> x 2\n"
                      "ADDR = 272,4.02 0005      *..*\n");
}
END_TEST

START_TEST(each_set_of_registers_is_a_request)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> set data 7 -2\n"
                      "> set base b2 1234\n"
                      "> data\n"
                      "0000 0000 0000 0000   DATA 1-4\n"
                      "0000 0000 FFFE   DATA 5-7\n"
                      "> data r7\n"
                      "FFFE   DATA 7 = -2\n"
                      "> base 7 2\n"
                      "0000 0000 1234   BASE 7-2\n"
                      "> data 0\n"
                      "? THERE IS NO DATA 0: THEY ARE 1, 2, 3, 4, 5, 6 AND 7\n"
                      "> data x\n"
                      "? X IS NOT A REGISTER FROM 1 TO 7. EXAMPLE: DATA\n"
                      "> set data 1 10000\n"
                      "? DATA HOLDS 16 BITS: GIVE A SHORTER VALUE\n");
}
END_TEST

START_TEST(the_status_is_set_as_it_is_shown)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> set status 000101100314\n"
                      "> status\n"
                      "000101100314   BUSY, NONZERO, AT 272,3.20\n"
                      "> set status 8000 0000 0100\n"
                      "> status\n"
                      "800000000100   IDLE, ZERO, AT 0100\n");
}
END_TEST

START_TEST(store_reaches_a_page_through_the_map)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> store 272,4.03 4142\n"
                      "> x 503\n"
                      "ADDR = 0503 4142          *AB*\n");
}
END_TEST

START_TEST(if_knows_both_sets_and_16_bit_words)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> set data 1 ffff\n"
                      "> set base 2 400\n"
                      "> if r1=-1 and r1=0ffff and b2=0400 data 1\n"
                      "FFFF   DATA 1 = -1\n"
                      "> if r2=0400 data 1\n"
                      "> if [272,4.02]=5 and pc=a(272,3.08) and cc=0 base 2\n"
                      "0400   BASE 2 = 1024\n"
                      "> if pc=a(273,3.08) base 2\n"
                      "> store 600 4F4B\n"
                      "> if [600]=c'OK' x 600\n"
                      "ADDR = 0600 4F4B          *OK*\n");
}
END_TEST

START_TEST(break_and_at_stop_in_a_file)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> break 272,3.20\n"
                      "BREAK 01 272,3.20\n"
                      "> go\n"
                      "SPY ENTERED\n"
                      "BREAKPOINT 01 AT 272,3.20\n"
                      "> at 272,3.12\n"
                      "> if r1=2 read\n"
                      "> \n"
                      "> go\n"
                      "AT 272,3.12 02\n"
                      "IF R1=2 READ\n"
                      "> data 2\n"
                      "000A   DATA 2 = 10\n");
}
END_TEST

START_TEST(stop_reference_watches_virtual_and_real_words)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> stop reference 272,4.03 write\n"
                      "> go\n"
                      "STOP REFERENCE 272,4.03 272,4.03 AT 272,3.22\n"
                      "> clear all\n"
                      "> stop reference 502\n"
                      "> go\n"
                      "STOP REFERENCE 0502 0502 AT 272,3.20\n");
}
END_TEST

START_TEST(stop_instruction_takes_the_machines_mnemonics)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> stop instruction ret\n"
                      "> go\n"
                      "STOP INSTRUCTION: 08 (RET ) AT 272,3.24\n");
}
END_TEST

START_TEST(on_knows_only_the_machines_interruptions)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> list on\n"
                      "ON MCL STOP TRACE\n"
                      "ON TRAP STOP TRACE\n"
                      "ON PRIVOP NORMAL\n"
                      "> on io stop\n"
                      "? IO IS NOT ONE OF MCL TRAP PRIVOP ALL. EXAMPLE: ON PROGRAM STOP TRACE\n"
                      "> on mcl trace\n"
                      "> go\n"
                      "***INTERRUPT**** MONITOR CALL OLD STATUS 000001100311 - NEW STATUS "
                      "000000000040   MCL 7 AT 272,3.16\n"
                      "DISABLED WAIT, STATUS = 8000 0110 0312\n"
                      "> go 600\n"
                      "***INTERRUPT**** TRAP OLD STATUS 000000000600 - NEW STATUS 000000000048   "
                      "NO SUCH INSTRUCTION AT 0600\n"
                      "STOP ON INTERRUPT TRAP\n");
}
END_TEST

START_TEST(when_reports_traps_and_privileged_instructions)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> monitor off\n"
                      "> when privop trace\n"
                      "> when mcl normal\n"
                      "> go\n"
                      "PRIVILEGED OPERATION IN 0000 0000 0040   RTT\n"
                      "PRIVILEGED OPERATION IN 0000 0110 0311   HALT\n"
                      "DISABLED WAIT, STATUS = 8000 0110 0312\n"
                      "> go 272,5.00\n"
                      "INTERRUPT TRAP AT 0000 0110 0500   ABSENT PAGE AT 272,5.00\n");
}
END_TEST

START_TEST(step_shows_changes_and_passes_over_calls)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> step\n"
                      "272,3.08   01100400 LOAD R1,0400\n"
                      "         *R1 0003\n"
                      "> step over\n"
                      "STOPPED AT 272,3.12   ADD R1,0401   -> 272,4.01\n"
                      "> step 5\n"
                      "272,3.12   03100401 ADD R1,0401\n"
                      "         *R1 0002\n"
                      "T 272,3.14 0410030A BNZ R1,030A\n"
                      "T 272,3.10 05500314 CALL B5,0314\n"
                      "272,3.20   03200402 ADD R2,0402\n"
                      "         *R2 000A\n"
                      "272,3.22   02200403 STORE R2,0403\n"
                      "         *272,4.03 000A\n"
                      "> set status 01100310\n"
                      "> on mcl normal\n"
                      "> step over\n"
                      "STOPPED AT 272,3.17   HALT\n");
}
END_TEST

START_TEST(conditions_and_the_chain_of_calls_need_nothing_of_a_360)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> record on\n"
                      "> break 1 272,3.22 if r2=10\n"
                      "> go\n"
                      "SPY ENTERED\n"
                      "BREAKPOINT 01 AT 272,3.22\n"
                      "> where\n"
                      "NOW AT 272,3.22   STORE R2,0403   -> 272,4.03\n"
                      "272,3.20 CALLED FROM 272,3.10, RETURN 272,3.12\n"
                      "> who b5\n"
                      "LAST STORE AT 272,3.10   CALL B5,0314\n"
                      "OLD 0000, NEW 030C, 8 INSTRUCTIONS AGO\n"
                      "> step out\n"
                      "STOPPED AT 272,3.12   ADD R1,0401   -> 272,4.01\n"
                      "> on mcl 6\n"
                      "> trace on fast 272,3.20 272,3.22\n"
                      "> go\n"
                      "272,3.20   03200402 ADD\n"
                      "272,3.22   02200403 STORE\n"
                      "DISABLED WAIT, STATUS = 8000 0110 0312\n"
                      "> stop instruction ret if r1=3\n"
                      "> back\n"
                      "STOP INSTRUCTION: 08 (RET ) AT 272,3.24\n"
                      "18 INSTRUCTIONS BEFORE THE PRESENT\n");
}
END_TEST

START_TEST(trace_collect_and_profile_follow_a_run)
{
    converse(&tester,
             "> spy\n"
             "SPY READY\n"
             "> on all normal\n"
             "> trace on fast bronly\n"
             "> collect on 4\n"
             "> profile on\n"
             "> go\n"
             "T 272,3.10 05500314 CALL\n"
             "T 272,3.24 0850     RET\n"
             "T 272,3.14 0410030A BNZ\n"
             "T 272,3.10 05500314 CALL\n"
             "T 272,3.24 0850     RET\n"
             "T 272,3.14 0410030A BNZ\n"
             "T 272,3.10 05500314 CALL\n"
             "T 272,3.24 0850     RET\n"
             "272,3.14   0410030A BNZ\n"
             "DISABLED WAIT, STATUS = 8000 0110 0312\n"
             "> collect\n"
             "272,3.14   0410030A BNZ R1,030A\n"
             "272,3.16   0907     MCL 7\n"
             "0040   0A00     RTT\n"
             "272,3.17   0C00     HALT\n"
             "> profile 2\n"
             "PROFILE OF 22 INSTRUCTIONS\n"
             "BY ADDRESS\n"
             "  272,3.10-272,3.14            9  40.9% ************************************\n"
             "  272,3.20-272,3.24            9  40.9% ************************************\n"
             "BY OPCODE\n"
             "  ADD   03                  6  27.3% ************************************\n"
             "  STORE 02                  3  13.6% ******************\n"
             "BY MCL\n"
             "  MCL 7                     1 100.0% ************************************\n");
}
END_TEST

START_TEST(dump_prints_both_sets_and_words)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> dump 272,3.08 272,3.25\n"
                      "DUMP OF 272,3.08 TO 272,3.25 IS ON PRINTER 0EE   CLOSE ENDS THE FILE\n"
                      "> close\n"
                      "> #cp peek\n"
                      "STATUS = 000001100308   BUSY, ZERO, AT 272,3.08\n"
                      "0000 0000 0000 0000 0000 0000 0000   DATA 1-7\n"
                      "0000 0000 0000 0000 0000 0000 0000   BASE 1-7\n"
                      "272,3.08  0110 0400 0550 0314 0310 0401 0410 030A 0907 0C00 0000 0000 0320 "
                      "0402 0220 0403  *.....P................... ... ..*\n"
                      "272,3.24  0850 0000  *.P..*\n");
}
END_TEST

START_TEST(history_runs_backwards)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> record on\n"
                      "> on all normal\n"
                      "> go\n"
                      "DISABLED WAIT, STATUS = 8000 0110 0312\n"
                      "> who 272,4.03\n"
                      "LAST STORE AT 272,3.22   STORE R2,0403\n"
                      "OLD 000A, NEW 000F, 7 INSTRUCTIONS AGO\n"
                      "> who 1\n"
                      "LAST STORE BY INTERRUPT MCL, OLD STATUS 000001100311\n"
                      "OLD 0000, NEW 0110, 2 INSTRUCTIONS AGO\n"
                      "> back 4\n"
                      "BACK AT 272,3.14   BNZ R1,030A   -> 272,3.10\n"
                      "4 INSTRUCTIONS BEFORE THE PRESENT\n"
                      "> break 272,3.22\n"
                      "BREAK 01 272,3.22\n"
                      "> back\n"
                      "SPY ENTERED\n"
                      "BREAKPOINT 01 AT 272,3.22\n"
                      "7 INSTRUCTIONS BEFORE THE PRESENT\n"
                      "> x 272,4.03\n"
                      "ADDR = 272,4.03 000A      *..*\n"
                      "> go\n"
                      "DISABLED WAIT, STATUS = 8000 0110 0312\n");
}
END_TEST

START_TEST(history_replays_a_typed_line_without_asking_again)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> record on\n"
                      "> go 100\n"
                      "Name?\n"
                      "> Ada\n"
                      "ADA\n"
                      "DISABLED WAIT, STATUS = 8000 0000 0108\n"
                      "> who 128\n"
                      "LAST STORE AT 0103   GET 0128\n"
                      "OLD 0000, NEW 4144, 3 INSTRUCTIONS AGO\n"
                      "> back 4\n"
                      "BACK AT 0102   ASK\n"
                      "4 INSTRUCTIONS BEFORE THE PRESENT\n"
                      "> x 128 cl4\n"
                      "ADDR = 0128 ....          X'00000000'\n"
                      "> go\n"
                      "DISABLED WAIT, STATUS = 8000 0000 0108\n"
                      "> x 128 cl4\n"
                      "ADDR = 0128 ADA           X'41444120'\n");
}
END_TEST

START_TEST(the_espion_sees_the_toy_as_bytes)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> #cp display 100240.8\n"
                      "100240 = 4E616D65 3F202020\n"
                      "> #cp store s100a00 0009\n"
                      "> x 272,4.00\n"
                      "ADDR = 272,4.00 0009      *..*\n");
}
END_TEST

START_TEST(gdb_and_a_system_of_the_360_are_refused)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> gdb\n"
                      "? GDB DOES NOT KNOW THIS MACHINE: USE PANEL, OR SPY'S OWN REQUESTS\n"
                      "> iplspy lab\n"
                      "? system LAB is for a SYSTEM/360; use DEFINE MODEL 360\n");
}
END_TEST

START_TEST(help_has_the_machines_registers)
{
    converse(&tester,
             "> spy\n"
             "SPY READY\n"
             "> help base\n"
             "BASE [r [r]]                   BASE REGISTERS\n"
             "Example: BASE\n"
             "> help status\n"
             "STATUS                         FLAGS, FILE AND NEXT INSTRUCTION\n"
             "Example: STATUS\n"
             "> help psw\n"
             "? UNKNOWN REQUEST PSW: DID YOU MEAN PENDING, PRINT, PROFILE, PANEL? HELP LISTS THEM "
             "ALL\n");
}
END_TEST

START_TEST(a_360s_user_can_spy_on_a_toy)
{
    service_add_other(&tester, &other);
    converse(&other, "> spy tester\n"
                     "SPY READY\n"
                     "> break 272,3.16\n"
                     "BREAK 01 272,3.16\n"
                     "> go\n"
                     "SPY ENTERED\n"
                     "BREAKPOINT 01 AT 272,3.16\n"
                     "> data 2\n"
                     "000F   DATA 2 = 15\n");
}
END_TEST

START_TEST(a_shutdown_keeps_the_coupling_and_its_stops)
{
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> break 272,3.20\n"
                      "BREAK 01 272,3.20\n"
                      "> stop reference 272,4.03 write\n"
                      "> origin 272,3.00\n");
    service_restart(&tester);
    converse(&tester, "> list\n"
                      "MONITOR ON, TRACE OFF TAIL ALLI, PRINT TERMINAL, NUMBINST FLOW\n"
                      "ORIGIN 272,3.00, COLLECT OFF, COUNT OFF, BLIP 0\n"
                      "BREAKPOINT 01 AT 272,3.20\n"
                      "STOP REFERENCE 272,4.03 272,4.03 WRITE\n"
                      "> go\n"
                      "SPY ENTERED\n"
                      "BREAKPOINT 01 AT 272,3.20\n"
                      "> go\n"
                      "STOP REFERENCE 272,4.03 272,4.03 AT 272,3.22\n");
}
END_TEST

static struct phrase row_of(const struct canvas *canvas, unsigned row)
{
    struct phrase line = {0};
    size_t length = 0;

    for (unsigned column = 0; column < canvas->columns; column++) {
        uint32_t character = canvas->cells[row * canvas->columns + column].character;
        line.text[column] = (char)(character > '~' ? '+' : character);
        length = character == ' ' ? length : column + 1;
    }
    line.text[length] = '\0';
    return line;
}

START_TEST(the_panel_shows_both_sets_and_addresses_in_a_file)
{
    /* Every piece of a box stands here as a plus. */
    static const char *const rows[] = {
        " SPY  TESTER  TOY/16  SIMULATION                       STOPPED AT INSTRUCTION 3",
        " STATUS 0001 0110 0316  BUSY, NONZERO, AT 272,3.22",
        "+ CODE +++++++++++++++++++++++++++++++++++++++++++++++ REGISTERS +++++++++++++++",
        "  272,3.18 0000     ?                               + R1 0003      B1  0000",
        "  272,3.19 0000     ?                               + R2 0005      B2  0000",
        "  272,3.20 03200402 ADD R2,0402                     + R3 0000      B3  0000",
        " >272,3.22 02200403 STORE R2,0403  (272,4.03)       + R4 0000      B4  0000",
        "* 272,3.24 0850     RET B5                          + R5 0000      B5  030C",
        "  272,3.25 0000     ?                               + R6 0000      B6  0000",
        "  272,3.26 0000     ?                               + R7 0000      B7  0000",
        "  272,3.27 0000     ?                               ++ STOPS +++++++++++++++++++",
        "  272,3.28 0000     ?                               + AT 272,3.24 00",
        "  272,3.29 0000     ?                               +",
        "  272,3.30 0000     ?                               +",
        "+ STORAGE ++ 272,4.03 = 0000 +++++++++++++++++++++++++++++++++++++++++++++++++++",
        "  272,4.00  0003 FFFF 0005 0000 0000 0000 0000 0000  ................",
        "  272,4.08  0000 0000 0000 0000 0000 0000 0000 0000  ................",
        "  272,4.16  0000 0000 0000 0000 0000 0000 0000 0000  ................",
    };
    converse(&tester, "> spy\n"
                      "SPY READY\n"
                      "> break 272,3.22\n"
                      "BREAK 01 272,3.22\n"
                      "> at 272,3.24\n"
                      "> \n"
                      "> go\n"
                      "SPY ENTERED\n"
                      "BREAKPOINT 01 AT 272,3.22\n");
    const struct coupling *coupling = inside_user(&tester)->top->coupling;
    struct view view = {.cursor = machine_status(coupling->objet->machine).address};
    struct canvas canvas = canvas_new(24, 80);

    view_mark(&view, coupling);
    view_draw(&view, coupling, false, &canvas);
    for (unsigned row = 0; row < COUNT_OF(rows); row++) {
        struct phrase drawn = row_of(&canvas, row);
        ck_assert_str_eq(drawn.text, rows[row]);
    }
    canvas_free(&canvas);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, open_service, close_service);
    tcase_add_test(tests, x_shows_each_form);
    tcase_add_test(tests, an_address_may_be_a_sum_a_pointer_or_based);
    tcase_add_test(tests, an_address_that_is_not_there_is_refused);
    tcase_add_test(tests, an_address_in_a_file_is_virtual_whatever_the_origin);
    tcase_add_test(tests, each_set_of_registers_is_a_request);
    tcase_add_test(tests, the_status_is_set_as_it_is_shown);
    tcase_add_test(tests, store_reaches_a_page_through_the_map);
    tcase_add_test(tests, if_knows_both_sets_and_16_bit_words);
    tcase_add_test(tests, break_and_at_stop_in_a_file);
    tcase_add_test(tests, stop_reference_watches_virtual_and_real_words);
    tcase_add_test(tests, stop_instruction_takes_the_machines_mnemonics);
    tcase_add_test(tests, on_knows_only_the_machines_interruptions);
    tcase_add_test(tests, when_reports_traps_and_privileged_instructions);
    tcase_add_test(tests, step_shows_changes_and_passes_over_calls);
    tcase_add_test(tests, conditions_and_the_chain_of_calls_need_nothing_of_a_360);
    tcase_add_test(tests, trace_collect_and_profile_follow_a_run);
    tcase_add_test(tests, dump_prints_both_sets_and_words);
    tcase_add_test(tests, history_runs_backwards);
    tcase_add_test(tests, history_replays_a_typed_line_without_asking_again);
    tcase_add_test(tests, the_espion_sees_the_toy_as_bytes);
    tcase_add_test(tests, gdb_and_a_system_of_the_360_are_refused);
    tcase_add_test(tests, help_has_the_machines_registers);
    tcase_add_test(tests, a_360s_user_can_spy_on_a_toy);
    tcase_add_test(tests, a_shutdown_keeps_the_coupling_and_its_stops);
    tcase_add_test(tests, the_panel_shows_both_sets_and_addresses_in_a_file);
}
