/* The instructions where they differ from a 360's, and those that it lacks. */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/debraine/disassemble.h"
#include "emu/debraine/opcode.h"
#include "t/emu/debraine/example.h"

#define TAB "5=272 5'=3.08 "
#define SUPER "supervisor=1 "

static const struct example formats[] = {
    {"DC X'18230100'", "3'=7", "2=7"},
    {"DC X'5820100037503008'", "5=272 5'=16 7'=4", "2'=60"},
    {"DC X'D20300001400100020500010'", TAB "4'=8", "@2500,1.08=00000032"},
    {"DC X'18230001'", "", "program=1 length=1 0'=0.04"},
    {"DC X'18230200'", "", "program=1"},
    {"DC X'5821000000000000'", "", "program=1 length=2 0'=0.08"},
    {"DC X'5820000040000000'", "", "program=1"},
    {"DC X'28201000'", "", "program=1"},
    {"DC X'FF000000',2F'1'", "", "program=1 length=3 0'=0.12"},
    {"DC X'BF2F000000000000'", "", "program=1"}, /* the 370's ICM */
    {"DC X'1C231000'", "", "program=6"},         /* MR 2',3 */
    {"DC X'7120100000000000'", "", "program=6"}, /* LP 2' */
    {"DC X'28300000'", "", "program=6"},         /* LDR 3,0 */
    {"DC X'28080000'", "", "program=6"},
    {"L 2,0.02(0,5*)", TAB, "program=6"},
    {"LD 2,0.04(0,5*)", TAB, "program=6"},
    {"LP 2,0.04(0,5*)", TAB, "2=20 2'=30"},
    {"LP 2,0.02(0,5*)", TAB, "program=6"},
    {"BR 5'", "5'=1.02", "program=6 length=0 0'=1.02"},
};

/* Instructions and operands that straddle two pages, or the end of their file. */
static const struct example edges[] = {
    {"B 0.4092", "@2500,0.4092=4120100000000007", "2'=7 0'=1.04"},
    {"B 0.4088", "@2500,0.4088=D2000000000010200000000B @2500,0.11=5A", "@2500,1.32=5A 0'=1.04"},
    {"B 1.4092", "@2500,1.4092=41201000", "block=1 0'=1.4092 length=0 @80=000009C400002000"},
    {"B 1.4092", "@2500,1.4092=18230000 3=1", "2=1 block=1 0'=2.00"},
    {"BR 5", "5=272 5'=255.4092 @272,255.4092=18230000 3=1", "2=1 0=272 0'=0.00"},
    {"BR 5", "5=272 5'=255.4092 @272,255.4092=41201000 @272,0.00=00000009", "2'=9 0=272 0'=0.04"},
    {"BR 5", "5=272 5'=0xFFF01000", "0=272 0'=1.00"},
    {"LA 2,255.4095(7)", "7=3", "2=2500 2'=2"},
    {"LM 2,3,255.4088(0,5)", TAB "@272,255.4088=0000000100000002 @272,0.00=00000003",
     "2=1 2'=2 3=3"},
    {"STP 5,255.4092(0,5)", TAB, "@272,255.4092=00000110 @272,0.00=00003008 #272,255=B6 #272,0=B6"},
    {"MVC 1.4094(5,0,5),1.4093(0,5)", TAB "@272,1.4093=C1", "@272,1.4094=C1C1C1C1C1"},
    {"MVC 1.4093(4,0,5),1.4095(0,5)", TAB "@272,1.4093=010203040506", "@272,1.4093=03040506"},
    {"MVC 2.01(4,0,5),1.4095(0,5)", TAB "@272,1.4095=0102", "@272,2.01=01020102"},
    {"MVC 255.4095(3,0,5),255.4094(0,5)", TAB "@272,255.4094=07",
     "@272,255.4095=07 @272,0.00=0707"},
    {"MVC 0.4095(2,0,5),0.4095", TAB "@2500,0.4095=1122", "@272,0.4095=1122"},
    {"XC 1.4094(4,0,5),1.4094(0,5)", TAB "@272,1.4094=01020304 cc=3", "@272,1.4094=00000000 cc=0"},
    {"CLC 4.4094(4,0,5),3.10(0,5)", TAB, "block=1"},
    {"AP 1.4095(2,0,5),1.4095(2,0,5)", TAB "@272,1.4095=600C mask=4",
     "@272,1.4095=200C cc=3 program=10"},
    {"TR 3.11(1,0,5),4.4000(0,5)", TAB "@272,4.4010=77", "@272,3.11=77"},
    {"TR 3.11(1,0,5),4.4090(0,5)", TAB, "block=1 #272,3=B4"},
    {"ED 1.00(4,0,5),4.4095(0,5)", TAB "@272,1.00=40202020 @272,4.4095=12", "block=1 #272,1=B6"},
};

static const struct example pairs[] = {
    {"LR 0',2", "", "program=2"},
    {"LA 0,1.00", "", "program=2"},
    {"LM 14,12,0.00(0,5*)", TAB, "program=2"},
    {"BCT 0',1.00", "", "program=2"},
    {"CR 0,2; STP 0,1.00", "2=2500", "@2500,1.00=000009C40000000C"},
    {"LP 0,TO; TO: DC F'272',X'FFF01004'", SUPER, "0=272 0'=1.04"},
    {"LM 15',1,TO; TO: DC F'9,272,4096,8'", SUPER, "15'=9 0=272 0'=1.00 1=8"},
    {"BALR 14,0", "", "14=2500 14'=0.04 0'=0.04"},
    {"BAL 14',1.00(0,5)", TAB, "14'=0.08 0=272 0'=1.00"},
    {"BCTR 2',0", "2'=5", "2'=4 0'=0.04"},
    {"BCTR 2,5", "2=5 5=272 5'=1.00", "2=4 0=272 0'=1.00"},
    {"BCT 5,1.00(0,5)", TAB, "5=271 0=272 0'=1.00"},
    {"BXLE 2',3,1.00", "2'=4 3=4 3'=8", "2'=8 0'=1.00"},
    {"BXH 2',3',1.00", "2'=0 3'=8", "2'=8 0'=0.08"},
    {"TRT 3.08(8,0,5),1.00", TAB "@2500,1.20=55 2=0x11223344", "1=272 1'=3.15 2=0x11223355 cc=2"},
    {"EDMK 1.00(4,0,5),1.08(0,5)", TAB "@272,1.00=40202020 @272,1.08=012C",
     "@272,1.00=4040F1F2 1=272 1'=1.02 cc=2"},
    {"SPM 2'; SR 3,3; IPM 3", "2'=0x3A000000", "mask=10 3=0x0A000000"},
    {"IPM 3'", "cc=2 mask=1 3'=-1", "3'=0x21FFFFFF"},

    {"EX 2',MOVE; DC F'0'; MOVE: MVC 1.00(1),3.08(0,5)", TAB "2'=7",
     "@2500,1.00=0000000A00000014 0'=0.08"},
    {"EX 0,LINK; LINK: BALR 14,5", "5=272 5'=1.00", "14=2500 14'=0.08 0=272 0'=1.00"},
    {"LR 2,2; EX 0,HERE; DC F'0'; HERE: LA 2',0(0,0*)", "", "2'=0.04"},
    {"EX 2,CALL; CALL: SVC 1", "2=0x40", "svc=0x41 length=2 0'=0.08"},
    {"EX 2,LOAD; LOAD: LR 0,0", "2=0x03", "program=2"},
    {"SELF: EX 0,SELF", "", "program=3"},
    {"EX 0,0.02(0,5)", TAB, "program=6"},
    {"EX 0,9.00(0,5)", TAB, "block=1 0'=0.00"},

    /* An instruction that has already run is changed, in each of its words. */
    {"L1: LA 2',1(2'); MVI L1+7,9; BCT 3,L1", "2'=0 3=2", "2'=10 3=0 @2500,0.07=09"},
    {"L1: AR 2,4; MVI L1,X'1B'; BCT 3,L1", "2=5 4=1 3=2", "3=0 cc=2 @2500,0.00=1B"},
    {"L1: MVC 1.00(1),3.11(0,5); MVI L1+11,15; BCT 3,L1", TAB "3=2",
     "3=0 @2500,0.11=0F @2500,1.00=14"},
};

#define STACK "2=272 2'=1.00 "

static const struct example stacks[] = {
    {"SSL 2,0.08(0,2*); LA 2,4(0,2*); LA 2,4(0,2*)", STACK, "2'=1.08"},
    {"SSL 2,0.08(0,2*); L1: LA 2,4(0,2*); B L1", STACK, "2'=1.12 program=0x10 0'=0.16"},
    {"LA 2',0(2'); SSL 2,1.08; SR 2',7", STACK "7=1", "2'=0.4095 cc=2 program=0x10"},
    {"SSL 2,1.08; LR 2,0", STACK, "2=2500 program=0x10"},
    {"SSL 2,1.08; LM 1',2',3.08(0,2)", STACK, "1'=10 2=20 2'=30 program=0x10"},
    {"SSL 2,1.08; EX 0,L1; L1: LA 2',0", STACK, "2'=0 program=0x10 0'=0.16"},
    {"SSL 2,1.08; LA 3,0", STACK, "3=2500 3'=0"},
    {"SSL 2,1.08; LA 2',0", STACK SUPER, "2'=0"},
    {"SSL 2,1.08; SSL 0,0; LA 2',0; STSL 1.00", STACK "@2500,1.00=FF", "2'=0 @2500,1.00=00"},
    {"SSL 2,1.08; STSL 1.00", STACK, "@2500,1.00=000001100200100000001008"},
    {"L1: LA 2',4(2'); LSL 1.00; B L1", STACK "@2500,1.00=000001100200100000001008",
     "2'=1.12 program=0x10"},
    {"LSL 1.00", "@2500,1.04=10", "program=6"},
};

static const struct example cells[] = {
    {"CELLS 2", SUPER, "2=16 2'=64"},
    {"GETR 2,3'", SUPER "3'=2", "2=272 2'=0xB0003000"},
    {"GETR 2,3'", SUPER "3'=1", "2=0 2'=0xF0001000"},
    {"GETR 2,3", SUPER "3=16", "program=6"},
    {"SETR 2,3", SUPER "3=16", "program=6"},
    {"L 4,3.08(0,5); SETR 2,3; L 4',9.12(0,2); L 4,3.08(0,5)", SUPER TAB "2=8 2'=0x80009000 3=2",
     "4=10 4'=20 block=1"},
    {"L 4,3.08(0,5); SETR 2,3; L 4,3.08(0,5)", SUPER TAB "2=272 2'=0x80003000 3=1", "4=0"},
    {"ST 4,1.00; SETR 2,3; ST 4,1.00", SUPER "4=0 2=2500 2'=0xB0001000 3=3", "#2500,1=B6"},
    {"LRA 2,0.04(0,5*)", SUPER TAB "cc=2", "2=0x200C cc=0"},
    {"LRA 2,0.04(0,5*)", SUPER TAB "#272,3=88", "2=0x200C cc=1"},
    {"LRA 2,9.00(0,5)", SUPER TAB, "cc=3"},
    {"STMR 2,1.00", SUPER "2=2 2'=2", "@2500,1.00=00000110B0003000000009C4B6001000"},
    {"ST 4,3.00(0,5); LMR 2,T; DC F'0'; T: DC F'272',X'A0003000',F'2500',X'96001000'",
     SUPER TAB "4=0 2=2 2'=2", "#272,3=A6 #2500,1=90"},
    {"LMR 2,9.00", SUPER "2=16 2'=0", ""},
    {"LMR 2,1.00", SUPER "2=15 2'=2", "program=6"},
    {"STMR 2,1.00", SUPER "2=-1 2'=2", "program=6"},
    {"STMR 2,1.4092", SUPER "2=0 2'=1", "block=0x81"},
    {"SETL 2,3; GETL 4,3; LDA 6,9.00(0,5)", SUPER TAB "2=272 2'=0x80090100 3=63 cc=1",
     "4=272 4'=0x80090100 6=0x109 6'=63 cc=0"},
    {"SETL 2,3; LDA 6',9.00(0,5)", SUPER TAB "2=272 2'=0x80090100 3=1", "6'=0x109"},
    {"SETL 2,3; LDA 6,10.00(0,5)", SUPER TAB "2=272 2'=0x80090100 3=1", "cc=3"},
    {"SETL 2,3; ST 6,9.04(0,5)", SUPER TAB "2=272 2'=0x80090100 3=1",
     "block=0x82 @88=0000000400000109"},
    {"SETL 2,3; L 6,9.04(0,5)", SUPER TAB "2=272 2'=0x00090100 3=1", "block=1"},
    {"SETL 2,3", SUPER "3=64", "program=6"},
    {"LML 2,3.08(0,5); STML 3,1.00", SUPER TAB "2=62 2'=2 3=63 3'=1",
     "@2500,1.00=0000001E00000028"},
    {"LPSW P; P: DC X'00010000',F'272',X'25001000'", SUPER,
     "supervisor=0 0=272 0'=1.00 cc=2 mask=5"},
    {"L 2,0(0,5*); LPSW P; P: DC X'00010000',F'2500',A(USER); USER: L 3,0(0,5*)",
     SUPER TAB "#272,3=F0", "2=10 supervisor=0 block=4"},
    {"SVC 200", "", "svc=200 length=1 0'=0.04"},
};

static const struct example assists[] = {
    {"XDECO 2',1.00", "2'=-1968", "@2500,1.00=4040404040404060F1F9F6F8"},
    {"XDECO 2,1.00", "2=0", "@2500,1.00=4040404040404040404040F0"},
    {"XDECO 2,0.4090", "2=0x80000000", "@2500,0.4090=4060F2F1F4F7F4F8F3F6F4F8"},
    {"XHEXO 2,1.01", "2=0x09AF0001", "@2500,1.01=F0F9C1C6F0F0F0F1"},
    {"XDECI 2,1.4093(0,5)", TAB "@272,1.4093=404060F4F240", "2=-42 1=272 1'=2.02 cc=1"},
    {"XDECI 2',1.00", "@2500,1.00=4EF0F7", "2'=7 1=2500 1'=1.03 cc=2"},
    {"XDECI 2,1.00", "@2500,1.00=F0C1 cc=1", "2=0 1=2500 1'=1.01 cc=0"},
    {"XDECI 2,1.00", "@2500,1.00=40C1", "1=2500 1'=1.01 cc=3"},
    {"XDECI 2,1.00", "@2500,1.00=F1F2F3F4F5F6F7F8F9F0", "1=2500 1'=1.10 cc=3"},
    {"XDECI 2,1.4095", "@2500,1.4095=F1", "block=1"},
    {"XHEXI 2,1.00", "@2500,1.00=40C6F0C1C7 cc=1", "2=0xF0A 1=2500 1'=1.04"},
    {"XHEXI 2,1.00", "@2500,1.00=FA", "1=2500 1'=1.00 cc=3"},
    {"XPRNT 0.00(0,5*),13", TAB,
     "svc=0x101 length=3 0'=0.12 @32=00000110000030080000000D #272,3=B4"},
    {"XPNCH 0.00(0,5*),0(7')", TAB "7'=256", "svc=0x102 @40=00000100"},
    {"XPRNT 0.00(0,5*),0(7')", TAB "7'=257", "program=6"},
    {"XREAD 1.00,80", "", "svc=0x100 #2500,1=B6"},
    {"XREAD 1.4090,80", "", "block=0x81 0'=0.00 #2500,1=B4"},
    {"XREAD 1.00,80", "#2500,1=A0", "block=0x84"},
};

#define EXAMPLES(name, table)                                                                      \
    START_TEST(name)                                                                               \
    {                                                                                              \
        example_check(&(table)[_i]);                                                               \
    }

EXAMPLES(the_formats_are_those_of_the_manual, formats)
EXAMPLES(the_edge_of_a_page_or_a_file_makes_no_difference, edges)
EXAMPLES(instructions_know_of_pairs, pairs)
EXAMPLES(a_pointer_that_leaves_its_stack_interrupts, stacks)
EXAMPLES(the_supervisor_loads_and_stores_cells, cells)
EXAMPLES(assists_convert_and_call_the_supervisor, assists)

START_TEST(a_problem_program_is_refused_every_privileged_instruction)
{
    static const char *const mnemonics[] = {
        "SETR", "GETR", "SETL", "GETL", "CELLS", "LMR", "STMR", "LML", "STML", "LRA", "LDA",
        "LPSW", "SSM",  "DIAG", "SIO",  "TIO",   "HIO", "TCH",  "SPT", "STPT", "SCKC"};
    for (size_t i = 0; i < COUNT_OF(mnemonics); i++) {
        unsigned code = debraine_opcode_named(mnemonics[i])->code;
        bool has_r1 = debraine_r1_is_general(debraine_opcode((uint8_t)code));
        example_check(&(struct example){phrase_of("DC X'%02X%X00000'", code, has_r1 ? 2 : 0).text,
                                        "", "program=2"});
    }
}

static uint32_t random_word(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(*seed >> 32);
}

/* Registers that the assembler refuses are left out, and parts are often zero. */
static void random_instruction(uint64_t *seed, const struct opcode *opcode, uint8_t *code)
{
    struct debraine_fields fields = {.code = (uint8_t)opcode->code,
                                     .byte = (uint8_t)random_word(seed)};
    bool floating = opcode->first == USE_SHORT || opcode->first == USE_LONG;
    unsigned r1_bits = debraine_r1_is_general(opcode) ? (opcode->first == USE_PAIR ? 30 : 31) : 15;
    fields.r1 = (uint8_t)(random_word(seed) & (floating ? 6 : r1_bits));
    fields.r2 = (uint8_t)(random_word(seed) & (floating ? 6 : 31));
    for (size_t i = 0; i < 2; i++) {
        uint32_t parts = random_word(seed);
        bool number = opcode->shape == SHAPE_SHIFT || (opcode->shape == SHAPE_SSE && i == 1);
        fields.addresses[i] = (struct address_field){
            (random_word(seed) & (number ? 0x38 : 0xFFFF8)) | (number ? 1 : 0),
            parts & 1 ? parts >> 8 & 31 : 0, parts & 2 ? parts >> 16 & 15 : 0, (parts & 12) == 12};
    }
    debraine_encode(&fields, code);
}

START_TEST(what_is_disassembled_assembles_to_the_same_words)
{
    uint64_t seed = 1968;
    struct buffer source = {0};
    struct buffer expected = {0};
    for (unsigned n = 0; n < 8 * 256; n++) {
        uint8_t code[DEBRAINE_MOST_BYTES] = {(uint8_t)n};
        if (debraine_opcode(code[0]))
            random_instruction(&seed, debraine_opcode(code[0]), code);
        debraine_disassemble(code, &source);
        buffer_add_byte(&source, ';');
        buffer_add(&expected, code, debraine_length(code[0]));
    }
    struct buffer text = testbed_assemble(buffer_text(&source));
    ck_assert_uint_eq(text.length, expected.length);
    ck_assert(memcmp(text.data, expected.data, text.length) == 0);
    buffer_free(&source);
    buffer_free(&expected);
    buffer_free(&text);
}

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_formats_are_those_of_the_manual, 0, COUNT_OF(formats));
    tcase_add_loop_test(tests, the_edge_of_a_page_or_a_file_makes_no_difference, 0,
                        COUNT_OF(edges));
    tcase_add_loop_test(tests, instructions_know_of_pairs, 0, COUNT_OF(pairs));
    tcase_add_loop_test(tests, a_pointer_that_leaves_its_stack_interrupts, 0, COUNT_OF(stacks));
    tcase_add_loop_test(tests, the_supervisor_loads_and_stores_cells, 0, COUNT_OF(cells));
    tcase_add_loop_test(tests, assists_convert_and_call_the_supervisor, 0, COUNT_OF(assists));
    tcase_add_test(tests, a_problem_program_is_refused_every_privileged_instruction);
    tcase_add_test(tests, what_is_disassembled_assembles_to_the_same_words);
}
