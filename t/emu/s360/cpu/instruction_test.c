#include "emu/base/memory.h"
#include "emu/s360/debug/inspect.h"
#include "t/emu/s360/cpu/guest.h"

#define ALL_MASKS "L 1,=X'0F000000'; SPM 1;"
#define PROBLEM_STATE "LPSW P; DS 0D; P: DC X'00010000',A(*+4);"
#define KEY_3 "LPSW P; DS 0D; P: DC X'00300000',A(*+4);"

/* In each, the label F is on the instruction that fails. */
static const struct {
    enum s360_model model;
    uint16_t code;
    unsigned length;
    const char *statements;
} exceptions[] = {
    {MODEL_360, 0x01, 2, "F: DC X'0000'"},
    {MODEL_360, 0x01, 6, "F: DC X'FF0000000000'"},
    {MODEL_360, 0x01, 2, "F: MVCL 2,4"},
    {MODEL_360, 0x01, 2, "F: BASR 1,0"},
    {MODEL_370, 0x01, 4, "F: LMC 0,0,0"},
    {MODEL_370, 0x01, 4, "F: DC X'B2FF0000'"},
    {MODEL_360, 0x02, 4, PROBLEM_STATE "F: SSM 0"},
    {MODEL_360, 0x03, 4, "F: EX 0,F"},
    {MODEL_360, 0x04, 4, KEY_3 "F: ST 1,X'800'"},
    {MODEL_360, 0x04, 4, "LA 1,X'58'; LA 2,X'800'; SSK 1,2;" KEY_3 "F: L 1,X'800'"},
    {MODEL_360, 0x05, 4, "L 1,=X'00040000'; F: L 1,0(,1)"},
    {MODEL_360, 0x05, 2, "L 1,=X'00040000'; F: ISK 1,1"},
    {MODEL_360, 0x05, 6, "L 1,=X'0003FFFF'; F: MVC 0(2,1),0"},
    {MODEL_360, 0x05, 4, "L 1,=X'00040000'; F: EX 0,S; S: MVC 0(1,1),0"},
    {MODEL_360, 0x06, 4, "F: L 1,2"},
    {MODEL_67, 0x06, 4, "F: STH 1,X'801'"},
    {MODEL_360, 0x06, 4, "F: STD 0,X'804'"},
    {MODEL_360, 0x06, 4, "F: LM 0,1,2"},
    {MODEL_360, 0x06, 4, "F: CVD 1,X'804'"},
    {MODEL_370, 0x06, 4, "F: LPSW 4"},
    {MODEL_370, 0x06, 4, "F: CS 0,1,X'802'"},
    {MODEL_360, 0x06, 2, "F: DC X'1C12'"},
    {MODEL_360, 0x06, 2, "F: DC X'2A10'"},
    {MODEL_360, 0x06, 6, "F: MP 0(2),0(2)"},
    {MODEL_360, 0x07, 6, "F: AP =P'1',=X'12'"},
    {MODEL_360, 0x07, 6, "F: ED =X'4020',=X'A0'"},
    {MODEL_67, 0x07, 4, "F: LMC 0,0,=F'1'"},
    {MODEL_360, 0x08, 2, ALL_MASKS "L 2,=X'7FFFFFFF'; F: AR 2,2"},
    {MODEL_360, 0x08, 4, ALL_MASKS "F: SLA 1,4"},
    {MODEL_360, 0x09, 2, "F: DR 2,4"},
    {MODEL_360, 0x09, 4, "F: CVB 1,D; DS 0D; D: DC PL8'2147483648'"},
    {MODEL_360, 0x0A, 6, ALL_MASKS "F: AP =P'9',=P'1'"},
    {MODEL_360, 0x0B, 6, "F: DP =PL3'9',=P'0'"},
    {MODEL_360, 0x0C, 2, "LE 0,=E'1E70'; F: MER 0,0"},
    {MODEL_360, 0x0D, 2, ALL_MASKS "LE 0,=E'1E-70'; F: MER 0,0"},
    {MODEL_360, 0x0E, 2, ALL_MASKS "LE 0,=E'1'; F: SER 0,0"},
    {MODEL_360, 0x0F, 2, "F: DDR 0,2"},
    {MODEL_370, 0x12, 4, "F: LRA 1,0"},
    {MODEL_370, 0x13, 4, "LCTL 0,0,=X'40000000'; F: SSM 0"},
    {MODEL_370, 0x40, 4, "LCTL 8,8,=X'00002000'; MC 0,1; F: MC 0,2"},
};

START_TEST(each_program_interruption_has_its_code_and_length)
{
    struct buffer text = {0};
    buffer_printf(&text, "LA 15,F; %s", exceptions[_i].statements);
    struct machine *machine = guest_new(exceptions[_i].model, buffer_text(&text));
    ck_assert_uint_eq(guest_finish(machine), GUEST_PROGRAM);
    struct inspected_exception exception = inspect_exception(machine);
    ck_assert_uint_eq(exception.code, exceptions[_i].code);
    ck_assert_uint_eq(inspect_psw(machine, exception.old_psw).length, exceptions[_i].length);
    ck_assert_uint_eq(exception.instruction, guest_gpr(machine, 15));
    buffer_free(&text);
    machine_destroy(machine);
}
END_TEST

/* Each leaves its answer in registers 2 and 3. */
static const struct {
    enum s360_model model;
    unsigned condition;
    uint64_t answer;
    const char *statements;
} results[] = {
    {MODEL_360, 3, 0x8000000000000000, "L 2,=X'80000000'; LCR 2,2"},
    {MODEL_360, 2, 0, "L 2,=F'-1'; AL 2,=F'1'"},
    {MODEL_360, 0, 0xFFFFFFFFFFFFFFFD, "LM 2,3,=F'-1,-7'; D 2,=F'2'"},
    {MODEL_360, 2, 0x7FFFFFFFFFFFFFFF, "LM 2,3,=X'7FFFFFFFFFFFFFFF'; SLDA 2,0"},
    {MODEL_360, 1, 0x5000020600000000, "OI X'800',1; BALR 2,0"},
    {MODEL_360, 0, 0x0000000500000000, "LA 4,5; X: LA 2,1(,2); BCT 4,X"},
    {MODEL_370, 0, 0x0203040500000000, "L 2,W+1; SVC 0; W: DC X'0102030405'"},
    {MODEL_370, 1, 0x8100820000000000, "ICM 2,10,=X'8182'"},
    {MODEL_360, 0, 0x0102030102030102,
     "MVC W+3(5),W; LM 2,3,W; SVC 0; DS 0F; W: DC X'010203',XL5'0'"},
    {MODEL_360, 1, 0x000000000000001D,
     "ZAP W,=P'9999999999999999999999999999998';"
     "SP W,=P'9999999999999999999999999999999'; LM 2,3,W+8; SVC 0; DS 0F; W: DS PL16"},
    {MODEL_360, 0, 0x00000000142D006C, "DP W,=P'-007'; LM 2,3,W; SVC 0; DS 0F; W: DC PL8'1000'"},
    {MODEL_370, 2, 0x000000000000124C, "SRP W,63,5; LM 2,3,W; SVC 0; DS 0F; W: DC PL8'1235'"},
    {MODEL_360, 0, 0x4055555555555555, "LD 0,=D'1'; DD 0,=D'3'; STD 0,X'800'; LM 2,3,X'800'"},
    {MODEL_360, 2, 0x3B10000000000000,
     "LE 0,=E'1'; SE 0,=X'40FFFFFF'; STD 0,X'800'; LM 2,3,X'800'"},
    {MODEL_370, 0, 0x3300000000000000, "LD 0,=D'3'; MXDR 0,0; STD 2,X'800'; LM 2,3,X'800'"},
    /* EDMK marks a nonzero digit, but not one that a significance starter brings out. */
    {MODEL_360, 2, 0, "EDMK =X'40212020',=P'012'; LR 2,1"},
    {MODEL_360, 2, 0x0000080100000000,
     "MVC X'800'(4),=X'40212020'; EDMK X'800'(4),=P'112'; LR 2,1"},
    /* ASCII mode. */
    {MODEL_360, 0, 0x5152B3000000005A,
     "LPSW P; DS 0D; P: DC X'00080000',A(*+4);"
     "LA 1,5; CVD 1,X'800'; UNPK X'800'(3),=X'123B'; LM 2,3,X'800'"},
    {MODEL_67, 1, 0x40405152002B0000,
     "LPSW P; DS 0D; P: DC X'00080000',A(*+4);"
     "MVC X'800'(4),=X'40202020'; ED X'800'(4),=P'012'; ZAP X'804'(2),=P'-2'; LM 2,3,X'800'"},
    /* A table may border on storage that does not exist. */
    {MODEL_360, 0, 0x0709000000000000,
     "L 1,=X'0003FFFE'; MVC 0(2,1),=X'0907'; MVI X'800',1;"
     "TR X'800'(2),0(1); L 2,X'800'"},
    {MODEL_360, 2, 0x0000000700000000, "L 1,=X'0003FFFE'; MVI 1(1),7; TRT =X'0001',0(1)"},
    {MODEL_360, 1, 0, "L 1,=X'0003FFFF'; CLC 0(4,1),=F'-1'"},
    /* MVCL and CLCL. */
    {MODEL_370, 0, 0x0000400000000000, "LM 2,3,=X'0000100000003000'; MVCL 2,2"},
    {MODEL_370, 3, 0x0000100100000010, "LM 2,5,=A(X'1001',16,X'1000',16); MVCL 2,4"},
    {MODEL_370, 1, 0x0000300000001000,
     "LM 2,5,=A(X'1000',X'3000',0,X'5C000000'); MVCL 2,4;"
     "LM 2,5,=A(X'1000',X'3000',0,X'5C000000'); L 1,=A(X'3000'); MVI 0(1),0; CLCL 2,4"},
    /* Operands that overlap across the boundary of a page. */
    {MODEL_360, 0, 0x5C5C5C5C5C5C5C5C, "LA 1,X'FFC'; MVI 0(1),C'*'; MVC 1(7,1),0(1); LM 2,3,0(1)"},
    /* Code that alters itself: the next instruction, and one already run. */
    {MODEL_360, 0, 0x0000000700000000, "MVI X+3,7; X: LA 2,1"},
    {MODEL_360, 0, 0x0000000500000000,
     "LA 4,10; X: XI Y+1,X'F0'; Y: BC 0,Z; LA 2,1(,2); Z: BCT 4,X"},
    /* An instruction that lies in two pages, and is altered in the second. */
    {MODEL_360, 0, 0x0000000300000000,
     "LA 4,2; LA 5,X; BR 5; ORG LOW+X'FFE'; X: LA 2,1(,2);"
     "MVI 3(5),2; BCTR 4,5"},
};

START_TEST(instructions_give_their_results)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s; DS 0H; SVC 0", results[_i].statements);
    struct machine *machine = guest_new(results[_i].model, buffer_text(&text));
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq((uint64_t)guest_gpr(machine, 2) << 32 | guest_gpr(machine, 3),
                      results[_i].answer);
    ck_assert_uint_eq(inspect_psw(machine, guest_integer(machine, 0x20, 8)).condition,
                      results[_i].condition);
    buffer_free(&text);
    machine_destroy(machine);
}
END_TEST

static uint16_t exception_of(enum s360_model model, const struct opcode *opcode, uint64_t psw)
{
    struct machine *machine = machine_create(&(struct machine_config){
        .model = S360_MODEL(model), .storage_size = GUEST_STORAGE, .cycle_time = 1});
    uint8_t code[INSTRUCTION_MOST_BYTES];
    opcode_put(opcode, code);
    code[2] = code[4] = 8;
    machine_write(machine, GUEST_START, code, sizeof code);
    machine_set_register(machine, REGISTER_PSW, 0, psw | GUEST_START);
    guest_step(machine);
    uint16_t exception = inspect_exception(machine).code;
    machine_destroy(machine);
    return exception;
}

START_TEST(the_table_says_which_models_have_an_opcode_and_who_may_use_it)
{
    const uint64_t problem_state = UINT64_C(1) << 48;
    const struct opcode *opcode;
    for (size_t i = 0; (opcode = opcode_at(i)); i++) {
        ck_assert_ptr_eq(opcode_with_code(opcode->code), opcode);
        ck_assert_ptr_eq(opcode_named(opcode->mnemonic), opcode);
        bool io_variant = opcode->code > 0xFF && opcode_with_code(opcode->code >> 8);
        bool known = io_variant || (opcode->models & 1 << _i);
        uint16_t exception = exception_of(_i, opcode, problem_state);
        if (!opcode_executes(opcode->code) && opcode != opcode_named("IUCV"))
            ck_assert_msg((exception == 1) == !known, "%s", opcode->mnemonic);
        if (opcode != opcode_named("MVCK")) /* whose key is not granted */
            ck_assert_msg((exception == 2) == (known && (opcode->flags & OPCODE_PRIVILEGED)), "%s",
                          opcode->mnemonic);
    }
}
END_TEST

START_TEST(a_long_move_wraps_at_16m)
{
    struct machine *machine =
        guest_sized(MODEL_370, MACHINE_MOST_STORAGE,
                    "LM 2,5,=A(X'FFFFFC',8,T,8); MVCL 2,4; SVC 0; T: DC X'0102030405060708'");
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(guest_gpr(machine, 2), 4);
    ck_assert_uint_eq(guest_integer(machine, 0xFFFFFC, 4), 0x01020304);
    ck_assert_uint_eq(guest_integer(machine, 0, 4), 0x05060708);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_long_move_takes_many_cycles_but_is_one_instruction)
{
    struct machine *machine =
        guest_new(MODEL_370, "LM 2,5,=A(X'1000',X'20000',0,0); MVCL 2,4; SVC 0");
    ck_assert_int_eq(guest_run_to(machine, 5), MACHINE_PAUSED);
    ck_assert_uint_eq(guest_address(machine), GUEST_START + 4);
    ck_assert_uint_eq(guest_gpr(machine, 2), 0x3000);
    guest_step(machine);
    ck_assert_uint_eq(guest_address(machine), GUEST_START + 6);
    ck_assert_uint_eq(machine_instructions(machine), 2);
    machine_destroy(machine);
}
END_TEST

START_TEST(an_instruction_may_change_its_length_again_and_again)
{
    struct machine *machine =
        guest_new(MODEL_360, "L 4,=F'200000'; LA 5,1;"
                             "X: XC Y(4),=X'5B053A21'; Y: AR 2,5; AR 2,5; BCT 4,X; SVC 0");
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);

    /* By turns it is LA 2,4(,2), and two additions of one. */
    ck_assert_uint_eq(guest_gpr(machine, 2), 100000 * 4 + 100000 * 2);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_refused_store_changes_no_byte)
{
    struct machine *machine =
        guest_new(MODEL_360, "LA 1,X'30'; LA 2,X'800'; SSK 1,2;" KEY_3 "MVC X'FFE'(4),=F'-1'");
    ck_assert_uint_eq(guest_finish(machine), GUEST_PROGRAM);
    ck_assert_uint_eq(guest_integer(machine, 0xFFE, 4), 0);
    machine_destroy(machine);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_program_interruption_has_its_code_and_length, 0,
                        COUNT_OF(exceptions));
    tcase_add_loop_test(tests, instructions_give_their_results, 0, COUNT_OF(results));
    tcase_add_loop_test(tests, the_table_says_which_models_have_an_opcode_and_who_may_use_it,
                        MODEL_360, MODEL_COUNT);
    tcase_add_test(tests, a_long_move_wraps_at_16m);
    tcase_add_test(tests, a_long_move_takes_many_cycles_but_is_one_instruction);
    tcase_add_test(tests, an_instruction_may_change_its_length_again_and_again);
    tcase_add_test(tests, a_refused_store_changes_no_byte);
}
