#include "emu/base/memory.h"
#include "emu/s360/debug/inspect.h"
#include "t/emu/s360/cpu/guest.h"

#define LOAD_PSW(first_word) "LPSW P; DS 0D; P: DC X'" first_word "',A(*+4);"

enum {
    SECOND = 1000000,
};

START_TEST(the_interval_timer_interrupts_once_however_often_it_is_read)
{
    struct machine *machine =
        guest_new(_i, "MVC X'50'(4),=F'512'; MVC X'58'(8),=A(0,H);" LOAD_PSW(
                          "01000000") "X: L 1,X'50'; B X; H: LA 2,1(,2); LH 3,X'1A'; LPSW X'18'");
    ck_assert_int_eq(guest_run_to(machine, SECOND), MACHINE_PAUSED);
    ck_assert_uint_eq(guest_gpr(machine, 2), 1);
    ck_assert_uint_eq(guest_gpr(machine, 3), 0x80);
    ck_assert_int_eq((int32_t)guest_integer(machine, 0x50, 4), 512 - 76800);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_wait_tells_exactly_when_the_timer_will_end_it)
{
    struct machine *machine = guest_new(MODEL_360, "MVC X'50'(4),=F'76799';" LOAD_PSW("01020000"));
    struct machine_limits limits = {MACHINE_NEVER, MACHINE_NEVER, NULL};
    struct machine_stop stop = machine_run(machine, &limits);
    ck_assert_int_eq(stop.event, MACHINE_WAITING);
    ck_assert_uint_eq(machine_time(machine) + stop.wake_after,
                      (uint64_t)SECOND * CLOCK_PER_MICROSECOND);
    machine_input(machine, &(struct input){.kind = INPUT_ELAPSED, .value = stop.wake_after - 1});
    ck_assert_uint_eq(machine_run(machine, &limits).wake_after, 1);
    ck_assert_uint_eq(guest_finish(machine), GUEST_EXTERNAL);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_masked_interruption_waits_for_the_mask)
{
    struct machine *machine = guest_new(MODEL_360, "LA 2,1; SSM =X'01'; LA 2,2");
    machine_input(machine, &(struct input){.kind = INPUT_EXTERNAL});
    ck_assert_uint_eq(guest_finish(machine), GUEST_EXTERNAL);
    ck_assert_uint_eq(guest_integer(machine, 0x18, 8), 0x0100004000000208);
    machine_destroy(machine);
}
END_TEST

START_TEST(the_comparator_and_the_cpu_timer_interrupt_when_due)
{
    static const char *const guests[] = {
        "SCK =D'0'; SCKC T; LCTL 0,0,=X'00000800';" LOAD_PSW("010A0000") "T: DC FL8'4096000'",
        "SPT T; LCTL 0,0,=X'00000400';" LOAD_PSW("010A0000") "T: DC FL8'4096000'",
    };
    struct machine *machine = guest_new(MODEL_370, guests[_i]);
    ck_assert_uint_eq(guest_finish(machine), GUEST_EXTERNAL);
    ck_assert_uint_eq(guest_integer(machine, 0x86, 2), 0x1004U + (unsigned)_i);
    ck_assert_uint_eq(machine_time(machine), 4096000 + 1 + CLOCK_PER_MICROSECOND);
    machine_destroy(machine);
}
END_TEST

START_TEST(the_clock_counts_cycles_and_time_spent_stopped)
{
    struct machine *machine = guest_new(MODEL_370, "STCK X'800'; STCK X'808'; STPT X'810'; SVC 0");
    machine_input(machine, &(struct input){.kind = INPUT_TIME_OF_DAY, .value = 0x1000000});
    guest_step(machine);
    machine_input(machine, &(struct input){.kind = INPUT_STOPPED, .value = 0x500000});
    guest_finish(machine);
    ck_assert_uint_eq(guest_integer(machine, 0x800, 8), 0x1000000);
    ck_assert_uint_eq(guest_integer(machine, 0x808, 8), 0x1501000);
    ck_assert_int_eq((int64_t)guest_integer(machine, 0x810, 8), -0x2000);
    machine_destroy(machine);
}
END_TEST

START_TEST(each_format_of_psw_has_its_place_for_the_code)
{
    static const struct {
        enum s360_model model;
        const char *statements;
        uint64_t old_psw;
        uint32_t at_10;
        uint32_t at_88;
    } cases[] = {
        {MODEL_360, "SVC 7", 0x0000000740000202, 0, 0},
        {MODEL_370, "SVC 7", 0x0000000740000202, 0, 0},
        {MODEL_370, LOAD_PSW("00082500") "SVC 7", 0x0008250000000212, 0, 0x00020007},
        {MODEL_67, "LMC 6,6,=X'00800000'; SVC 7", 0x0000400000000206, 0x00070000, 0},
    };
    struct machine *machine = guest_new(cases[_i].model, cases[_i].statements);
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(guest_integer(machine, 0x20, 8), cases[_i].old_psw);
    ck_assert_uint_eq(guest_integer(machine, 0x10, 4), cases[_i].at_10);
    ck_assert_uint_eq(guest_integer(machine, 0x84, 8), cases[_i].at_88);
    machine_destroy(machine);
}
END_TEST

START_TEST(an_invalid_psw_is_a_specification_exception_of_no_length)
{
    struct machine *machine = guest_new(MODEL_370, LOAD_PSW("80080000"));
    ck_assert_uint_eq(guest_finish(machine), GUEST_PROGRAM);
    ck_assert_uint_eq(guest_integer(machine, 0x28, 8), 0x8008000000000210);
    ck_assert_uint_eq(guest_integer(machine, 0x8C, 4), 6);
    machine_destroy(machine);
}
END_TEST

START_TEST(an_interruption_loop_stops_with_the_first_old_psw_intact)
{
    struct machine *machine = guest_new(MODEL_360, "XC X'68'(8),X'68'; DR 2,4");
    ck_assert_int_eq(guest_run(machine), MACHINE_INTERRUPTION_LOOP);
    ck_assert_int_eq(guest_run(machine), MACHINE_INTERRUPTION_LOOP);
    ck_assert_uint_eq(guest_integer(machine, 0x28, 8), 0x0000000940000208);
    ck_assert_uint_eq(machine_cycles(machine), 2);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_disabled_wait_shows_the_length_of_its_lpsw)
{
    struct machine *machine = guest_new(MODEL_360, "LPSW P; DS 0D; P: DC X'000200000000600D'");
    guest_finish(machine);
    ck_assert_uint_eq(machine_register(machine, REGISTER_PSW, 0), 0x000200008000600D);
    machine_destroy(machine);
}
END_TEST

START_TEST(diagnose_is_reported_until_it_is_ended)
{
    struct machine *machine = guest_new(MODEL_360, "DC X'83231008'");
    struct machine_limits limits = {MACHINE_NEVER, MACHINE_NEVER, NULL};
    machine_run(machine, &limits);
    struct machine_stop stop = machine_run(machine, &limits);
    ck_assert_int_eq(stop.event, MACHINE_DIAGNOSE);
    ck_assert(s360_diagnose(machine).code == 0x1008 && s360_diagnose(machine).rx == 2 &&
              s360_diagnose(machine).ry == 3);
    ck_assert(machine_input(machine, &(struct input){.kind = INPUT_END_DIAGNOSE, .value = 6}));
    ck_assert_uint_eq(guest_integer(machine, 0x28, 8), 0x0000000680000204);
    ck_assert(!machine_input(machine, &(struct input){.kind = INPUT_END_DIAGNOSE}));
    machine_destroy(machine);
}
END_TEST

START_TEST(an_escape_brings_its_bytes_even_through_execute)
{
    struct machine *machine = guest_new(MODEL_370, "LA 1,5; EX 1,X; SVC 0; X: DC X'E02012345678'");
    machine_input(machine, &(struct input){.kind = INPUT_ESCAPES, .value = 1});
    struct machine_stop stop = machine_run(machine, &(struct machine_limits){100, 100, NULL});
    ck_assert(stop.event == MACHINE_DIAGNOSE && s360_diagnose(machine).escape);
    ck_assert_mem_eq(s360_diagnose(machine).text, "\xE0\x25\x12\x34\x56\x78", 6);
    machine_input(machine, &(struct input){.kind = INPUT_END_DIAGNOSE});
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    machine_destroy(machine);
}
END_TEST

/* In each, the label F is on the instruction that is the event. */
static const struct {
    uint32_t masks;
    uint16_t code;
    const char *statements;
} events[] = {
    {0x80000000, 0x80, "BC 0,0; F: B *+4"},
    {0x40000000, 0x80, "LA 1,1; F: EX 0,X'800'; ORG LOW+X'800'; LR 1,1"},
    {0x20000000, 0x80, "MVI X'7FF',0; L 1,X'800'; F: ST 1,X'7FD'"},
    {0x10001000, 0x80, "LA 2,1; LA 4,1; CR 3,3; F: LR 3,3"},
    {0x40000000, 0x81, "B F; ORG LOW+X'802'; F: DC H'0'"},
};

START_TEST(per_reports_each_kind_of_event)
{
    struct buffer text = {0};
    buffer_printf(&text,
                  "LA 15,F; LCTL 9,11,C; B G; C: DC A(X'%08X',X'800',X'803'); G:"
                  " " LOAD_PSW("40080000") "%s",
                  events[_i].masks, events[_i].statements);
    struct machine *machine = guest_new(MODEL_370, buffer_text(&text));
    ck_assert_uint_eq(guest_finish(machine), GUEST_PROGRAM);
    ck_assert_uint_eq(guest_integer(machine, 0x8E, 2), events[_i].code);
    ck_assert_uint_eq(guest_integer(machine, 0x96, 1), events[_i].masks >> 24);
    ck_assert_uint_eq(guest_integer(machine, 0x98, 4), guest_gpr(machine, 15));
    buffer_free(&text);
    machine_destroy(machine);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_interval_timer_interrupts_once_however_often_it_is_read,
                        MODEL_360, MODEL_370 + 1);
    tcase_add_test(tests, a_wait_tells_exactly_when_the_timer_will_end_it);
    tcase_add_test(tests, a_masked_interruption_waits_for_the_mask);
    tcase_add_loop_test(tests, the_comparator_and_the_cpu_timer_interrupt_when_due, 0, 2);
    tcase_add_test(tests, the_clock_counts_cycles_and_time_spent_stopped);
    tcase_add_loop_test(tests, each_format_of_psw_has_its_place_for_the_code, 0, 4);
    tcase_add_test(tests, an_invalid_psw_is_a_specification_exception_of_no_length);
    tcase_add_test(tests, an_interruption_loop_stops_with_the_first_old_psw_intact);
    tcase_add_test(tests, a_disabled_wait_shows_the_length_of_its_lpsw);
    tcase_add_test(tests, diagnose_is_reported_until_it_is_ended);
    tcase_add_test(tests, an_escape_brings_its_bytes_even_through_execute);
    tcase_add_loop_test(tests, per_reports_each_kind_of_event, 0, COUNT_OF(events));
}
