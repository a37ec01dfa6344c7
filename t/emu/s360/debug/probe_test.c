#include "emu/s360/debug/inspect.h"
#include "emu/s360/debug/status.h"
#include "t/emu/s360/cpu/guest.h"

static const struct probe_hit *next_hit(struct machine *machine, enum probe_kind kind)
{
    ck_assert_int_eq(guest_run(machine), MACHINE_PROBED);
    ck_assert_int_eq(probe_latest_hit(machine)->kind, kind);
    return probe_latest_hit(machine);
}

START_TEST(the_stops_before_one_instruction_come_once_each_and_in_order)
{
    struct machine *machine = guest_new(MODEL_360, "LA 1,1; SSM X'800'; SVC 0");
    probe_add(machine, &(struct probe){PROBE_REFERENCE, 0x800, 0x803, .fetches = true});
    probe_add(machine, &(struct probe){.kind = PROBE_PRIVILEGED});
    probe_add(machine, &(struct probe){.kind = PROBE_OPCODE, .from = 0x80});
    probe_add(machine, &(struct probe){.kind = PROBE_ADDRESS, .from = 0x204});
    probe_add(machine, &(struct probe){.kind = PROBE_INTERRUPTION, .from = INTERRUPTION_SVC});
    for (enum probe_kind kind = PROBE_ADDRESS; kind <= PROBE_REFERENCE; kind++) {
        ck_assert_uint_eq(next_hit(machine, kind)->instruction, 0x204);
        ck_assert_uint_eq(machine_instructions(machine), 1);
    }
    ck_assert_uint_eq(next_hit(machine, PROBE_INTERRUPTION)->old_status.word, 0x000000004000020A);
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_probe_takes_hold_in_code_that_has_already_run)
{
    struct machine *machine = guest_new(MODEL_360, "X: LA 1,1(,1); B X");
    struct probe probe = {.kind = PROBE_ADDRESS, .from = 0x204};
    guest_run_to(machine, 100);
    probe_add(machine, &probe);
    next_hit(machine, PROBE_ADDRESS);
    next_hit(machine, PROBE_ADDRESS);
    ck_assert_uint_eq(guest_gpr(machine, 1), 52);
    probe_remove(machine, &probe);
    ck_assert_int_eq(guest_run_to(machine, 1000), MACHINE_PAUSED);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_reference_probe_sees_only_its_bytes_and_leaves_no_mark)
{
    struct machine *machine =
        guest_new(MODEL_370, "ST 1,X'7F8'; ST 1,X'700'; L 1,X'7FC'; L 2,=A(X'3000');"
                             "MVC 0(4,2),X'7FA'; MVC X'7FA'(4),X'800'(2); SVC 0");
    probe_add(machine, &(struct probe){PROBE_REFERENCE, 0x7FC, 0x7FF, .stores = true});
    const struct probe_hit *hit = next_hit(machine, PROBE_REFERENCE);
    ck_assert(hit->store && hit->address == 0x7FA && hit->length == 4 && hit->opcode == 0xD2);
    ck_assert_uint_eq(machine_instructions(machine), 5);
    ck_assert_uint_eq(machine_key(machine, 0x3800), 0);
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    machine_destroy(machine);
}
END_TEST

START_TEST(an_opcode_probe_sees_the_subject_of_execute)
{
    struct machine *machine = guest_new(MODEL_370, "LA 1,5; EX 1,X; SVC 0; X: DC X'B2000800'");
    probe_add(machine, &(struct probe){.kind = PROBE_OPCODE, .from = 0xB205});
    const struct probe_hit *hit = next_hit(machine, PROBE_OPCODE);
    ck_assert(hit->opcode == 0xB205 && hit->instruction == 0x204);
    machine_destroy(machine);
}
END_TEST

static void count_instruction(void *count, uint64_t address, const uint8_t *instruction)
{
    (void)address, (void)instruction;
    ++*(unsigned *)count;
}

START_TEST(the_observer_sees_each_instruction_once)
{
    struct machine *machine = guest_new(
        MODEL_370, "LM 2,5,=A(X'1000',X'3000',0,0); MVCL 2,4; EX 0,X; SVC 0; X: L 1,X'800'");
    unsigned count = 0;
    probe_observe(machine, count_instruction, &count);
    probe_add(machine, &(struct probe){PROBE_REFERENCE, 0x800, 0x800, .fetches = true});
    next_hit(machine, PROBE_REFERENCE);
    guest_finish(machine);
    ck_assert_uint_eq(count, 4);
    ck_assert_uint_eq(machine_instructions(machine), 4);
    machine_destroy(machine);
}
END_TEST

START_TEST(the_trail_keeps_the_latest_branches)
{
    struct machine *machine = guest_new(MODEL_360, "LA 1,100; X: BCT 1,X; B Y; Y: SVC 0");
    struct probe_branch branches[PROBE_TRAIL_LENGTH];
    probe_trail(machine, true);
    guest_finish(machine);
    ck_assert_uint_eq(probe_branches(machine, branches), PROBE_TRAIL_LENGTH);
    ck_assert(branches[0].from == 0x204 && branches[0].to == 0x204);
    ck_assert(branches[PROBE_TRAIL_LENGTH - 1].from == 0x208 &&
              branches[PROBE_TRAIL_LENGTH - 1].to == 0x20C);
    machine_destroy(machine);
}
END_TEST

START_TEST(probes_that_are_swapped_out_do_not_stop_the_machine)
{
    struct machine *machine = guest_new(MODEL_360, "X: B X");
    probe_add(machine, &(struct probe){.kind = PROBE_ADDRESS, .from = GUEST_START});
    struct probe_set *set = probe_swap(machine, NULL);
    ck_assert_int_eq(guest_run_to(machine, 10), MACHINE_PAUSED);
    probe_set_free(probe_swap(machine, set));
    probe_pass(machine, PROBE_REFERENCE);
    next_hit(machine, PROBE_ADDRESS);
    ck_assert_uint_eq(machine_cycles(machine), 11);
    machine_destroy(machine);
}
END_TEST

START_TEST(the_inspector_gives_operands_and_registers)
{
    struct machine *machine =
        guest_new(MODEL_370, "LM 14,1,8(3); AP 1(2,3),5(4,3); BXLE 3,4,0(3); EX 3,*-10");
    struct inspected_instruction it;
    struct inspected_instruction subject;
    machine_set_register(machine, REGISTER_GPR, 3, 0xFF001020);
    ck_assert(inspect_instruction(machine, 0x200, &it));
    ck_assert(it.gprs_set == 0xC003 && it.gprs_used == 0xC00B);
    ck_assert(it.operands[0].address == 0x1028 && it.operands[0].length == 16);
    ck_assert(inspect_instruction(machine, 0x204, &it));
    ck_assert(it.operands[0].use == USE_UPDATE && it.operands[1].address == 0x1025 &&
              it.operands[1].length == 4);
    ck_assert(inspect_instruction(machine, 0x20A, &it));
    ck_assert(it.branches && it.target == 0x1020 && it.gprs_used == 0x38);
    ck_assert(inspect_instruction(machine, 0x20E, &it) && inspect_subject(machine, &it, &subject));
    ck_assert_uint_eq(subject.operands[0].length, 4);
    ck_assert(!inspect_instruction(machine, GUEST_STORAGE, &it));
    machine_destroy(machine);
}
END_TEST

START_TEST(the_inspector_puts_a_psw_in_words)
{
    struct machine *machine = guest_new(MODEL_370, "SVC 0");

    ck_assert_str_eq(psw_text(machine, 0x073D200000012008, STATUS_EXPLAINED).text,
                     "PROBLEM, KEY 3, ENABLED, EC MODE, TRANSLATING, CC 2, AT 012008.V");
    ck_assert_str_eq(inspect_exception_name(0x87), "DATA EXCEPTION");
    machine_destroy(machine);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_stops_before_one_instruction_come_once_each_and_in_order);
    tcase_add_test(tests, a_probe_takes_hold_in_code_that_has_already_run);
    tcase_add_test(tests, a_reference_probe_sees_only_its_bytes_and_leaves_no_mark);
    tcase_add_test(tests, an_opcode_probe_sees_the_subject_of_execute);
    tcase_add_test(tests, the_observer_sees_each_instruction_once);
    tcase_add_test(tests, the_trail_keeps_the_latest_branches);
    tcase_add_test(tests, probes_that_are_swapped_out_do_not_stop_the_machine);
    tcase_add_test(tests, the_inspector_gives_operands_and_registers);
    tcase_add_test(tests, the_inspector_puts_a_psw_in_words);
}
