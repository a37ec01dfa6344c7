#include "emu/base/memory.h"
#include "emu/s360/debug/inspect.h"
#include "t/emu/s360/cpu/guest.h"

/* 4K pages in 64K segments: page 0 is itself, 1 is at 8000, 2 at 5000, and 3 is invalid. */
#define PAGED(statements)                                                                          \
    "LCTL 0,1,=A(X'800000',SEG); LPSW P; DS 0D; P: DC X'04080000',A(*+4);" statements              \
    "; LTORG; ORG LOW+X'C00'; SEG: DC A(X'30000000'+PAG),15F'1'; PAG: DC X'0000008000500008'"

START_TEST(the_67_runs_a_paging_supervisor)
{
    enum {
        FAULTS = 0x100,
        SEGMENT_FAULTS = 0x104,
        WRITES = 0x108,
        FETCH_FAULTS = 0x10C
    };
    struct machine *machine = guest_from_file(MODEL_67, "t/emu/s360/cpu/pager.asm");
    ck_assert_uint_eq(guest_finish(machine), 0x600D);
    ck_assert_uint_eq(guest_gpr(machine, 2), 14 * 15 / 2);
    ck_assert_uint_eq(guest_gpr(machine, 12), 0x100002);
    ck_assert_uint_eq(guest_integer(machine, SEGMENT_FAULTS, 4), 1);
    ck_assert_uint_gt(guest_integer(machine, FETCH_FAULTS, 4), 2);
    ck_assert_uint_gt(guest_integer(machine, FAULTS, 4), 28);
    ck_assert_uint_eq(guest_integer(machine, WRITES, 4), 15);
    machine_destroy(machine);
}
END_TEST

START_TEST(the_67_can_address_32_bits)
{
    struct machine *machine = guest_new(
        MODEL_67,
        "LMC 0,0,=A(X'01000000'+SEG); LMC 6,6,=X'00800000'; LPSW P; DS 0D; P: DC "
        "X'0C000000',A(*+4);"
        "L 1,=X'01000000'; LA 2,4(,1); ST 2,0(,2); BALR 3,0; SVC 0; LTORG; ORG LOW+X'C00';"
        "SEG: DC A(PAG),15F'1',A(PAG+2),15F'1'; PAG: DC X'00000080'");
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(guest_integer(machine, 0x8004, 4), 0x01000004);
    ck_assert_uint_eq(guest_gpr(machine, 3), 0x226);
    machine_destroy(machine);
}
END_TEST

START_TEST(the_370_has_two_sizes_of_page_and_of_segment)
{
    static const struct {
        uint32_t cr0;
        uint32_t entry; /* in the page table, for address 113804 */
        uint32_t real;
    } formats[] = {
        {0x800000, 0x3, 0x8804},
        {0x400000, 0x7, 0x8004},
        {0x900000, 0x13, 0x8804},
        {0x500000, 0x27, 0x8004},
    };
    struct machine *machine = guest_new(MODEL_370, "L 1,=A(X'113804'); LRA 2,0(,1); SVC 0");
    uint32_t segment = formats[_i].cr0 & 0x100000 ? 0x1 : 0x11;
    machine_set_register(machine, REGISTER_CR, 0, formats[_i].cr0);
    machine_set_register(machine, REGISTER_CR, 1, 0x01001000);
    machine_write(machine, 0x1000 + 4 * segment, "\xF0\x00\x20\x00", 4);
    machine_write(machine, 0x2000 + 2 * formats[_i].entry, "\x00\x80", 2);
    guest_finish(machine);
    ck_assert_uint_eq(guest_gpr(machine, 2), formats[_i].real);
    machine_destroy(machine);
}
END_TEST

START_TEST(lra_tells_where_translation_ends)
{
    static const uint32_t cases[][3] = {
        {0x1234, 0, 0x8234}, {0x10000, 1, 0xC04},  {0x3000, 2, 0xC46},
        {0x4000, 3, 0xC48},  {0x100000, 3, 0xC40},
    };
    struct machine *machine = guest_new(MODEL_370, PAGED("LRA 2,0(,1); SVC 0"));
    machine_set_register(machine, REGISTER_GPR, 1, cases[_i][0]);
    guest_finish(machine);
    ck_assert_uint_eq(inspect_psw(machine, guest_integer(machine, 0x20, 8)).condition,
                      cases[_i][1]);
    ck_assert_uint_eq(guest_gpr(machine, 2), cases[_i][2]);
    machine_destroy(machine);
}
END_TEST

START_TEST(an_operand_may_lie_in_frames_far_apart)
{
    struct machine *machine =
        guest_new(MODEL_370, PAGED("L 1,=A(X'1FFE'); MVC 0(4,1),=X'01020304'; L 2,0(,1); SVC 0"));
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(guest_integer(machine, 0x8FFE, 2), 0x0102);
    ck_assert_uint_eq(guest_integer(machine, 0x5000, 2), 0x0304);
    ck_assert_uint_eq(guest_gpr(machine, 2), 0x01020304);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_page_fault_nullifies_the_instruction)
{
    struct machine *machine =
        guest_new(MODEL_370, PAGED("LA 15,F; L 1,=A(X'2FFE'); F: MVC 0(4,1),=F'-1'"));
    ck_assert_uint_eq(guest_finish(machine), GUEST_PROGRAM);
    ck_assert_uint_eq(guest_integer(machine, 0x8C, 8), 0x0006001100003000);
    ck_assert_uint_eq(guest_integer(machine, 0x2C, 4), guest_gpr(machine, 15));
    ck_assert_uint_eq(inspect_exception(machine).instruction, guest_gpr(machine, 15));
    ck_assert_uint_eq(guest_integer(machine, 0x5FFE, 2), 0);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_table_may_border_on_an_invalid_page)
{
    struct machine *machine =
        guest_new(MODEL_370, PAGED("L 1,=A(X'2FFE'); TRT =X'0001',0(1); TR =X'0100',0(1); SVC 0"));
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    machine_destroy(machine);
}
END_TEST

START_TEST(code_and_data_follow_a_change_of_the_page_table)
{
    struct machine *machine = guest_new(
        MODEL_370,
        PAGED(
            "LM 4,5,=A(X'1000',X'2000'); MVC 0(6,4),=X'4122000107FE'; MVC 0(6,5),=X'4122001007FE';"
            "LA 6,2; X: BALR 14,4; A 3,0(,4); MVI PAG+3,X'50'; PTLB; BCT 6,X; SVC 0"));
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(guest_gpr(machine, 2), 0x11);
    ck_assert_uint_eq(guest_gpr(machine, 3), 0x41220001U + 0x41220010U);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_branch_taken_before_sets_the_reference_bit_again)
{
    struct machine *machine = guest_new(
        MODEL_370, PAGED("LM 4,5,=A(X'1000',X'8000'); MVC 0(2,4),=X'07FE'; LA 6,5; SR 2,2;"
                         "X: RRB 0(5); BALR 14,4; ISK 7,5; N 7,=F'4'; AR 2,7; BCT 6,X; SVC 0"));
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(guest_gpr(machine, 2), 20);
    machine_destroy(machine);
}
END_TEST

START_TEST(reference_and_change_bits_are_set_again_after_a_reset)
{
    struct machine *machine = guest_new(
        MODEL_370,
        PAGED("LM 4,5,=A(X'1000',X'8000'); L 1,0(,4); ISK 6,5; ST 1,0(,4); RRB 0(5); ISK 7,5;"
              "L 1,0(,4); ISK 8,5; SSK 0,5; ST 1,0(,4); ISK 9,5; SVC 0"));
    guest_finish(machine);
    ck_assert_uint_eq(guest_gpr(machine, 6), 4);
    ck_assert_uint_eq(guest_gpr(machine, 7), 2);
    ck_assert_uint_eq(guest_gpr(machine, 8), 6);
    ck_assert_uint_eq(guest_gpr(machine, 9), 6);
    machine_destroy(machine);
}
END_TEST

START_TEST(probes_and_the_inspector_follow_translation)
{
    struct machine *machine =
        guest_new(MODEL_370, PAGED("L 4,=A(X'1000'); MVC 0(6,4),=X'182450204100'; BR 4"));
    probe_add(machine, &(struct probe){.kind = PROBE_ADDRESS, .from = 0x8002});
    probe_add(machine,
              &(struct probe){PROBE_REFERENCE, 0x1100, 0x1100, .virtual = true, .stores = true});
    ck_assert_int_eq(guest_run(machine), MACHINE_PROBED);
    ck_assert_uint_eq(probe_latest_hit(machine)->instruction, 0x1002);
    struct inspected_instruction instruction;
    ck_assert(inspect_instruction(machine, 0x1002, &instruction));
    ck_assert_str_eq(instruction.opcode->mnemonic, "ST");
    ck_assert_int_eq(guest_run(machine), MACHINE_PROBED);
    ck_assert_uint_eq(probe_latest_hit(machine)->real, 0x8100);
    machine_destroy(machine);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_67_runs_a_paging_supervisor);
    tcase_add_test(tests, the_67_can_address_32_bits);
    tcase_add_loop_test(tests, the_370_has_two_sizes_of_page_and_of_segment, 0, 4);
    tcase_add_loop_test(tests, lra_tells_where_translation_ends, 0, 5);
    tcase_add_test(tests, an_operand_may_lie_in_frames_far_apart);
    tcase_add_test(tests, a_page_fault_nullifies_the_instruction);
    tcase_add_test(tests, a_table_may_border_on_an_invalid_page);
    tcase_add_test(tests, code_and_data_follow_a_change_of_the_page_table);
    tcase_add_test(tests, a_branch_taken_before_sets_the_reference_bit_again);
    tcase_add_test(tests, reference_and_change_bits_are_set_again_after_a_reset);
    tcase_add_test(tests, probes_and_the_inspector_follow_translation);
}
