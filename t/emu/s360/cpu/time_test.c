/* Time as a guest sees it with the real clock, when no host time arrives; and guests that poll. */
#include <stdlib.h>

#include "emu/base/memory.h"
#include "emu/device.h"
#include "t/emu/s360/cpu/guest.h"

#define SPIN(count) "L 5,=F'" #count "'; BCT 5,*;"

enum {
    MICROSECOND = CLOCK_PER_MICROSECOND,
};

static void give(struct machine *machine, unsigned kind, uint64_t value)
{
    ck_assert(machine_input(machine, &(struct input){.kind = kind, .value = value}));
}

static const struct {
    const char *statements; /* they leave the earlier reading at 800, and the later one at 808 */
    unsigned pace;
    unsigned microseconds; /* at least, and less than twice that */
} readings[] = {
    {"STCK X'800';" SPIN(100) "STCK X'808'; SVC 0", MACHINE_FULL_PACE, 1},
    {"STCK X'800';" SPIN(250) "STCK X'808'; SVC 0", 0, 1},
    {"STPT X'808';" SPIN(250) "STPT X'800'; SVC 0", 0, 1},
    {"STCK X'800';" SPIN(50000) "STCK X'808'; SVC 0", MACHINE_FULL_PACE, 500},
    {"STCK X'800';" SPIN(50000) "STCK X'808'; SVC 0", 4, 50},
    {"STCK X'800';" SPIN(2000000) "STCK X'808'; SVC 0", MACHINE_FULL_PACE, 1000},
};

START_TEST(time_passes_between_two_readings)
{
    struct machine *machine = guest_with_real_clock(MODEL_370, readings[_i].statements);
    give(machine, INPUT_PACE, readings[_i].pace);
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    uint64_t passed = guest_integer(machine, 0x808, 8) - guest_integer(machine, 0x800, 8);
    ck_assert_uint_ge(passed / MICROSECOND, readings[_i].microseconds);
    ck_assert_uint_lt(passed / MICROSECOND, 2 * (uint64_t)readings[_i].microseconds);
    machine_destroy(machine);
}
END_TEST

static const struct {
    const char *statements;
    uint64_t most_cycles;
} looks[] = {
    {"L 3,80; X: CL 3,80; BE X; SVC 0", 3300},
    {"MVC X'800'(4),80; X: CLC X'800'(4),80; BE X; SVC 0", 3300},
    {"MVC X'800'(4),80; X: CLC 80(4),X'800'; BE X; SVC 0", 3300},
    {"X: CLI 83,0; BE X; SVC 0", 3300},
    {"LA 1,80; L 3,0(,1); X: CL 3,0(,1); BE X; SVC 0", 70000},
};

START_TEST(the_interval_timer_moves_while_a_guest_looks_at_it)
{
    struct machine *machine = guest_with_real_clock((enum s360_model)(_i % MODEL_COUNT),
                                                    looks[_i / MODEL_COUNT].statements);
    give(machine, INPUT_PACE, 0);
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_lt(machine_cycles(machine), looks[_i / MODEL_COUNT].most_cycles);
    ck_assert_uint_eq(guest_integer(machine, LOW_TIMER, 4), 0x7FFFFEFF);
    machine_destroy(machine);
}
END_TEST

#define ENABLE(source) "LCTL 0,0,=A(X'" source "'); SSM =X'01'; B *"

/* Each sets a timer for about 100 microseconds. */
static const char *const alarms[] = {
    "SPT T;" ENABLE("400") "; DS 0D; T: DC X'0000000000064000'",
    "SCKC T;" ENABLE("800") "; DS 0D; T: DC X'0000000000064000'",
    "MVC 80(4),=F'7';" ENABLE("80"),
};

START_TEST(a_timer_runs_out_while_the_guest_computes)
{
    struct machine *machine = guest_with_real_clock(MODEL_370, alarms[_i]);
    ck_assert_uint_eq(guest_finish(machine), GUEST_EXTERNAL);
    ck_assert_uint_gt(machine_cycles(machine), 9000);
    ck_assert_uint_lt(machine_cycles(machine), 11000);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_guest_that_looks_at_no_clock_borrows_no_time)
{
    struct machine *machine = guest_with_real_clock(
        MODEL_370, "LA 1,80; LA 2,X'800'; L 3,80(2); L 3,80(,2); L 3,84;" SPIN(200000) "SVC 0");
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(machine_time(machine), machine_cycles(machine));
    machine_destroy(machine);
}
END_TEST

/* It folds every reading into register 2, and the count of its interruptions into register 7. */
static const char clock_watcher[] =
    "MVC X'58'(8),=A(0,E); LCTL 0,0,=A(X'480'); SPT T; SSM =X'01';"
    "X: STCK X'800'; AL 2,X'804'; AL 2,80; LR 5,2; N 5,=F'1023'; LA 5,1(,5);"
    "TM X'806',X'F0'; BNZ Y; SLL 5,8; Y: BCT 5,Y; B X;"
    "E: LA 7,1(,7); AL 2,X'1C'; SPT T; MVC 80(4),=F'20'; LPSW X'18';"
    "DS 0D; T: DC X'00000000000C1000'";

enum {
    STAGES = 12,
    STAGE = 70001, /* cycles */
};

static void give_host_time(struct machine *machine, unsigned stage)
{
    give(machine, INPUT_PACE, stage * 7 % (MACHINE_FULL_PACE + 1));
    if (stage % 2)
        give(machine, INPUT_ELAPSED, 12345 * (uint64_t)stage);
}

START_TEST(time_is_the_same_however_a_run_is_cut_probed_or_restored)
{
    struct machine *plain = guest_with_real_clock(MODEL_370, clock_watcher);
    struct machine *cut = guest_with_real_clock(MODEL_370, clock_watcher);
    probe_add(cut, &(struct probe){.kind = PROBE_REFERENCE, .from = 80, .to = 83, .fetches = true});
    unsigned seed = (unsigned)_i;
    for (unsigned stage = 1; stage <= STAGES; stage++) {
        uint64_t end = (uint64_t)stage * STAGE;
        guest_run_to(plain, end);
        while (machine_cycles(cut) < end) {
            uint64_t next = machine_cycles(cut) + 1 + (unsigned)rand_r(&seed) % 9000;
            if (guest_run_to(cut, next < end ? next : end) == MACHINE_PROBED)
                continue;
            struct buffer saved = saved_state(cut);
            restore_state(cut, &saved);
            buffer_free(&saved);
        }
        assert_same_state(plain, cut);
        give_host_time(plain, stage);
        give_host_time(cut, stage);
    }
    ck_assert_uint_gt(guest_gpr(plain, 7), 10);
    machine_destroy(plain);
    machine_destroy(cut);
}
END_TEST

/* Polling. */

static bool step(void *machine)
{
    return guest_run_to(machine, machine_cycles(machine) + 1) == MACHINE_PAUSED;
}

#define READ "MVC X'48'(4),=A(C); SIO 9;"
#define CCW "; C: CCW X'0A',X'900',X'20',80"
#define NEVER "; DS 0D; N: DC X'7FFFFFFF00000000'"

enum verdict {
    COMPUTES,
    AWAITS_INPUT,
    AWAITS_CLOCK,
};

static const struct {
    enum verdict verdict;
    const char *statements;
} loops[] = {
    {AWAITS_INPUT, READ "X: TM X'800',4; BO 0; TIO 9; BC 2,X" CCW},
    {AWAITS_INPUT, READ "X: SIO 9; BC 2,X" CCW},
    {AWAITS_INPUT, "X: TIO 9; BZ X"},
    {AWAITS_INPUT, "MVC X'48'(4),=A(C); X: SIO 9; BNZ X; C: CCW 2,X'900',X'20',80"},
    {AWAITS_INPUT, "X: SSM =X'FE'; SSM =X'00'; CLI X'800',0; BE X"},
    {AWAITS_INPUT, "SSM =X'FE'; B *"},
    {AWAITS_CLOCK, "X: STCK X'800'; CLC X'800'(8),N; BL X" NEVER},
    {AWAITS_CLOCK,
     "X: BAL 14,S; SL 3,N; SRDL 2,12; C 2,N; BL X; S: STCK X'800'; LM 2,3,X'800'; BR 14" NEVER},
    {AWAITS_CLOCK, "X: L 1,80; LTR 1,1; BP X"},
    {AWAITS_CLOCK, "LA 2,80; X: SR 1,1; ICM 1,7,0(2); BNZ X"},
    {COMPUTES, "B *"},
    {COMPUTES, READ "X: TIO 9; BCT 5,X" CCW},
    {COMPUTES, "X: STCK X'800'; LA 5,1(,5); B X"},
    {COMPUTES, "X: STCK X'800'; L 1,X'900'; LA 1,1(,1); ST 1,X'900'; SR 1,1; B X"},
    {COMPUTES, "X: STCK X'800'; XI X'900',1; B X"},
    {COMPUTES, "X: STCK X'800'; AP P,=P'1'; B X; P: DC PL8'0'"},
    {COMPUTES, "X: STCK X'800'; AD 0,=D'1'; B X"},
    {COMPUTES, "X: MVI 80,1; CLI 81,0; B X"},
    {COMPUTES, "MVC X'60'(8),=A(0,X); X: STCK X'800'; SVC 0"},
    {COMPUTES, "MVC X'48'(4),=A(C); X: SIO 9; B X; C: CCW 3,0,X'20',1"},
};

START_TEST(a_loop_polls_if_only_a_clock_or_an_input_can_end_it)
{
    struct machine *machine = guest_with_real_clock(MODEL_370, loops[_i].statements);
    struct device_config console = {.address = 9,
                                    .type = device_type_named(&s360_architecture, "3215")};
    ck_assert(machine_attach(machine, &console, &(struct error){0}));
    ck_assert_int_eq(guest_run_to(machine, 20000), MACHINE_PAUSED);
    struct polling first = machine_study_loop(machine, step, machine);
    for (unsigned offset = 0; offset < 10; offset++) {
        guest_run_to(machine, machine_cycles(machine) + 1000 + offset);
        struct polling polling = machine_study_loop(machine, step, machine);
        enum verdict verdict = polling.reads_clock ? AWAITS_CLOCK : AWAITS_INPUT;
        ck_assert_int_eq(polling.found ? verdict : COMPUTES, loops[_i].verdict);
        ck_assert(!polling.found || polling.fingerprint == first.fingerprint);
    }
    machine_destroy(machine);
}
END_TEST

START_TEST(a_poll_tells_when_a_timer_will_end_it_and_which_wait_it_is)
{
    struct machine *machine = guest_with_real_clock(
        MODEL_370, "SPT T; LCTL 0,0,=A(X'400'); X: SSM =X'01'; SSM =X'00'; LTR 5,5; B X;"
                   "DS 0D; T: DC X'00000000F4240000'");
    guest_run_to(machine, 100);
    struct polling polling = machine_study_loop(machine, step, machine);
    ck_assert_uint_eq(polling.wake_after / MICROSECOND / 1000, 999);
    machine_set_register(machine, REGISTER_GPR, 5, 1);
    ck_assert_uint_ne(machine_study_loop(machine, step, machine).fingerprint, polling.fingerprint);
    machine_destroy(machine);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, time_passes_between_two_readings, 0, COUNT_OF(readings));
    tcase_add_loop_test(tests, the_interval_timer_moves_while_a_guest_looks_at_it, 0,
                        COUNT_OF(looks) * MODEL_COUNT);
    tcase_add_loop_test(tests, a_timer_runs_out_while_the_guest_computes, 0, COUNT_OF(alarms));
    tcase_add_test(tests, a_guest_that_looks_at_no_clock_borrows_no_time);
    tcase_add_loop_test(tests, time_is_the_same_however_a_run_is_cut_probed_or_restored, 0, 3);
    tcase_add_loop_test(tests, a_loop_polls_if_only_a_clock_or_an_input_can_end_it, 0,
                        COUNT_OF(loops));
    tcase_add_test(tests, a_poll_tells_when_a_timer_will_end_it_and_which_wait_it_is);
}
