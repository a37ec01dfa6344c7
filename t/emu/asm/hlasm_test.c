/* What the High Level Assembler added to the language, and the later instructions. */
#include <string.h>

#include "emu/base/memory.h"
#include "emu/s360/asm/disassemble.h"
#include "emu/s360/asm/instruction_set.h"
#include "server/host/builtin.h"
#include "t/emu/asm/sample.h"
#include "t/support/suite.h"

#define MACRO(prototype, body) " MACRO\n" prototype "\n" body "\n MEND\n"
#define AREAS "\nD DSECT\nA DS F\nB DS H\nI DSECT\nX DS H\nY DS H"

static const struct sample instructions[] = {
    {"A JNE B\n BRU A\nB JLE A\n JCT 3,B\n BRASL 14,*",
     "A7740004 A7F4FFFE C084FFFFFFFC A736FFFD C0E500000000"},
    {"A CIJNL 1,-1,A\n CRJ 1,2,6,A\n CLIBE 1,255,4(2)", "EC1A0000FF7E EC12FFFD6076 EC182004FFFF"},
    {" LOCRNE 1,2\n STOCH 1,-1(2)\n LFI 1,-2\n TML 1,X'8000'",
     "B9F27012 EB122FFFFFF3 C019FFFFFFFE A7118000"},
    {" TROO 2,4\n TROO 2,4,1\n PR A REMARK", "B9930024 B9931024 0101"},
    {"A CSECT\n USING A,12,11\n LAY 1,A+4097\n LY 1,A-1\n LA 1,A+4097",
     "E310C0010171 E310CFFFFF58 4110B001"},
    {" LAY 1,-524288\n LAY 1,524287(2)", "E31000008071 E3120FFF7F71"},
    {" LARL 1,=C'A'\n LARL 2,=C'BCD'\n LTORG", "C0100000000A C02000000005 EEEEEEEE C2C3C400 C100"},
    {"A CSECT\n COPY IEABRC\n BNE A\n BAL 14,A\n B 4(,14)\n IEABRCX DISABLE\n USING A,12\n B A",
     "A7740000 A7E5FFFE 47F0E004 47F0C000"},

    /* A library's macro wins, and so does the source's. */
    {" J 1\n MHI 2\n CEJECT 3\n" MACRO(" LARL &X", " DC AL1(&X)") " LARL 4", "01020304"},
    {" LT 1,0", "E31000000012"}, /* the library's member of that name is no macro */
};

static const struct sample usings[] = {
    {"OLD USING D,2\nNEW USING D,3\n MVC NEW.B,OLD.B\n LA 1,L'OLD.A" AREAS,
     "D20130042004 41100004"},
    {"Q USING D,5\n USING D,4\n L 1,A\n L 1,Q.A+4\n DROP 4\n L 1,Q.A+(B-A)" AREAS,
     "58104000 58105004 58105004"},
    {"Q USING D,5\nQ USING D,6\n L 1,Q.A\n LA 1,Q.B-Q.A" AREAS, "58106000 41100004"},
    {" USING D,2\n USING I,B\n LH 1,Y" AREAS, "48102006"},
    {"P CSECT\n USING P,12\nQ USING I,W\n LH 1,Q.Y\nW DC F'0'" AREAS, "4810C006 00000000"},
    {"P USING D,2\nQ USING I,P.B\n PUSH USING\n DROP P\n POP USING\n LH 1,Q.Y" AREAS, "48102006"},
    {"P USING D,2\n USING I,P.B\n USING D,2\n DROP 2\n LH 1,Y" AREAS, "48102006"},
    {" USING (D,B),9\n USING D,2\n L 1,A\n LH 1,B" AREAS, "58109000 48102004"},

    /* Where nothing is qualified, a label on a USING changes nothing. */
    {" USING *,12\n BALR 12,0\nHERE USING *,12\n B *", "05C0 47F0C000"},
};

static const struct sample sections[] = {
    {"P RSECT\n DC X'01'\nL LOCTR\n DC X'03'\nP LOCTR\n DC X'02'\nL LOCTR\n DC AL1(*-P)",
     "01020303"},
    {"P CSECT\n DC X'01'\nL LOCTR\nM LOCTR\nF DC F'4'\nL LOCTR\n DC AL2(F-P)\n DC H'3'",
     "01 0008 00 0003 0000 00000004"},
    {"P CSECT\nL LOCTR\n DC X'02'\nD DSECT\nP CSECT\n DC X'03'\nP LOCTR\n DC X'01'", "010203"},
    {"P CSECT\n DC X'01'\nL LOCTR\n DC X'0304'\n ORG *-2\n ORG\n DC X'05'\nP LOCTR\n ORG\n DC "
     "X'02'",
     "0102030405"},
    {"P CSECT\n USING P,12\nL LOCTR\n L 1,=F'1'", "00000001 5810C000"},
    {MACRO(" DATA &V",
           "DATA LOCTR\n DC AL1(&V)\n&SYSLOC LOCTR") "P CSECT\n DATA 2\n DC X'01'\n DATA 3",
     "010203"},
    {" DC X'01'\n ORG *,4,-1\n DC X'02'\n ORG *,2\n DC X'03'", "01EEEE0203"},
    {"*PROCESS RENT\n ACONTROL FLAG(NOALIGN,NOPAGE0),LIBMAC\n PUSH ACONTROL,PRINT,NOPRINT\n"
     " PRINT NOMCALL,NOPRINT\n SYSSTATE ARCHLVL=2\nR EQU 7,,,,GR32\n DC AL1(R)",
     "07"},
};

static const struct sample constants[] = {
    {" DC X'01',FD'-2,4294967296'", "01 00000000000000 FFFFFFFFFFFFFFFE 0000000100000000"},
    {" START 8\nA DC AD(A+1,-1),AL1(L'A)", "0000000000000009 FFFFFFFFFFFFFFFF 08"},
    {" DC F'U4294967295',H'U65535',FDL8'U18446744073709551615'", "FFFFFFFF FFFF FFFFFFFFFFFFFFFF"},
    {" DC CAL3'A1',CE'A',CUL4'A',AL1(CA'a'),AL2(CU'a')", "413120 C1 00410020 61 0061"},
    {" DC DH'1',EH'-1'", "4110000000000000 C1100000"},
};

static const struct sample *const groups[] = {instructions, usings, sections, constants};
static const size_t group_sizes[] = {COUNT_OF(instructions), COUNT_OF(usings), COUNT_OF(sections),
                                     COUNT_OF(constants)};

START_TEST(each_source_makes_its_bytes)
{
    for (size_t i = 0; i < group_sizes[_i]; i++)
        sample_makes(&groups[_i][i]);
}
END_TEST

/* An expression, and its value as SIGNED or SETC gives it. */
static const struct sample numbers[] = {
    {"(12 AND 10)", "8"},         {"(12 OR 10)", "14"},
    {"(12 XOR 10)", "6"},         {"(NOT 12)", "-13"},
    {"(NOT (1 EQ 1))", "0"},      {"(1 OR 2 AND 4 SLL 2)", "4"},
    {"(-8 SRA 1)", "-4"},         {"(-1 SRL 28)", "15"},
    {"(-3 SLA 2)", "-12"},        {"('ABCD' INDEX 'CD')", "3"},
    {"('ABCD' FIND 'DB')", "2"},  {"INDEX('AB','')+FIND('AB','C')", "0"},
    {"B2A('101')", "5"},          {"C2A('A')", "193"},
    {"D2A('-12')", "-12"},        {"X2A('FFFFFFFE')", "-2"},
    {"DCLEN('A''''B&&')", "4"},   {"ISBIN('102')+2*ISDEC('12')+4*ISHEX('1f')+8*ISSYM('1A')", "6"},
    {"ISDEC('2147483648')", "0"}, {"LATER", "9"},
};

static const struct sample strings[] = {
    {"UPPER('a1').'b'.LOWER('C')", "A1bc"},
    {"(UPPER 'a').(LOWER 'B')", "Ab"},
    {"UPPER(&S)", "XY"},
    {"(2)BYTE(193)", "AA"},
    {"A2B(5)", "00000000000000000000000000000101"},
    {"A2D(5).A2D(-5)", "+5-5"},
    {"A2X(-1)", "FFFFFFFF"},
    {"C2X(A2C(193))", "000000C1"},
    {"B2X('10001')", "11"},
    {"B2C('11000001')", "A"},
    {"C2B('A')", "11000001"},
    {"C2D('A')", "+193"},
    {"D2X('+10')", "0000000A"},
    {"X2B('5')", "0101"},
    {"C2X(X2C('1C1'))", "01C1"},
    {"X2D('FF')", "+255"},
    {"C2X(DOUBLE('''&&'))", "7D7D50505050"},
    {"DEQUOTE('''A''')", "A"},
    {"C2X(DCVAL('''''&&'))", "7D50"},
    {"'&(S&E)'", "xy"},
    {"O'LR", "O"},
    {"O'BNE", "E"},
    {"O'DC", "A"},
    {"O'TWICE", "S"},
    {"O'NONE", "U"},
    {"'&SYSJOB &SYSDATC'(1,4)", "P 19"},
};

static void evaluates(const char *statements, const struct sample *sample)
{
    struct buffer source = {0};
    buffer_printf(&source, "&S SETC 'xy'\n&E SETC ''\n%s%s\n", statements, sample->source);
    if (strstr(statements, "SETA"))
        buffer_add_text(&source, "&C SETC SIGNED(&A)\n");
    buffer_add_text(&source, " MNOTE 4,'<&C>'\nLATER EQU 9");
    sample_draws(&(struct sample){buffer_text(&source), phrase_of("<%s>", sample->expected).text},
                 ASM_WARNING);
    buffer_free(&source);
}

START_TEST(arithmetic_has_its_functions_and_works_on_bits)
{
    evaluates("&A SETA ", &numbers[_i]);
}
END_TEST

START_TEST(strings_have_their_functions)
{
    evaluates("&C SETC ", &strings[_i]);
}
END_TEST

static const struct sample macros[] = {
    /* A condition takes each number as true or false, but an operand of a relation as bits. */
    {"&A SETB (1 AND 2)\n&B SETB ((1 AND 2) EQ 0)\n&C SETB (NOT 2)\n&D SETB (1 XOR 2)\n"
     "&E SETA (NOT &A)\n DC AL1(&A,&B,&C,&D,&E)",
     "0101000000"},
    {"&N SETC 'X'\n LCLA &(A&N)(2)\n&(A&N)(2) SETA 7\n DC AL1(&AX(2),&(A&N)(2)),C'&(A)'",
     "0707 504DC15D"},
    {MACRO(" I", " DC C'&SYSMAC&SYSMAC(1)&SYSNEST&SYSSTYP'") MACRO(" W", " I") "P CSECT\n W",
     "C9E6F2C3E2C5C3E3"},
    {MACRO(" M &SYSLOC", " GBLA &SYSNEST\n DC AL1(&SYSLOC,&SYSNEST)") " M 5", "0500"},
    {MACRO(" M", " MNOTE 0,'A'") " M\n DC C'&SYSM_SEV'", "F0F0F0"},
    {MACRO(" M",
           "&C AREAD\n&K SETA K'&C\n&C SETC '&C'(1,2)\n DC C'&C',AL1(&K)") " M\nAB NO STATEMENT",
     "C1C2 50"},
};

START_TEST(macros_have_what_hlasm_gives_them)
{
    sample_makes(&macros[_i]);
}
END_TEST

static const struct sample errors[] = {
    {" JE 8", "JE needs a label here"},
    {" JE 0(14)", "takes no index or base"},
    {" LARL 1,A\n DC X'00'\nA DC X'00'", "A is at an odd address"},
    {" LRL 1,A\nA DC XL4'00'", "A is not on a word's boundary"},
    {"A DS 32769H\n JE A", "A lies 65538 bytes away"},
    {" LARL 1,A" AREAS, "A lies in a DSECT"},
    {" EXTRN S\n BRAS 14,S", "go there by BRASL or JLU"},
    {" LY 1,524288(,2)", "from -524288 to 524287"},
    {" TMLL 1,65536", "from -32768 to 65535"},
    {" CLIJE 1,-1,*", "from 0 to 255"},
    {" LMH 1,2,0(3)", "it needs registers of 64 bits"},
    {"Q USING D,2\n L 1,Q.A\n L 1,B" AREAS, "put its label first: Q.B"},
    {"Q USING D,2\n DROP Q\n L 1,Q.A" AREAS, "no USING that is labelled Q covers Q.A"},
    {"P USING D,2\nQ USING I,P.B\n DROP P\n LH 1,Q.Y" AREAS, "no USING that is labelled Q covers"},
    {" USING D,2\n L 1,Z.A" AREAS, "no USING has the label Z"},
    {" USING D,2\n USING I,B\n DROP 2\n LH 1,Y" AREAS, "no USING covers Y"},
    {" USING D,2\n USING I,B\n LH 1,X-2" AREAS, "X-2 lies 2 bytes before the base"},
    {" USING I,B" AREAS, "no USING covers B"},
    {" USING (D,B),2\n LH 1,B" AREAS, "B lies past the end"},
    {" USING (B,D),2" AREAS, "must lie after its base"},
    {" USING D,2\n.L ANOP\n&N SETA &N+1\n USING I,A+&N\n AIF (&N LT 128).L" AREAS,
     "128 USINGs may be in force"},
    {"A DC X'00'\nA LOCTR", "A is already defined"},
    {"P CSECT\n DC X'00'\nL LOCTR\n ORG P", "before the start of L"},
    {" ORG *,6", "a power of 2"},
    {" DC DB'1'", "no model here has binary floating point"},
    {" DC CUL3'A'", "give an even length"},
    {" DC F'U-1'", "has no sign"},
    {" ACONTROL FAST", "FAST is not an option"},
    {" SYSSTATE AMODE64=YES", "no model here has 64-bit addresses"},
    {"&A SETA X2A('G')", "X2A needs hexadecimal digits, and was given 'G'"},
    {"&A SETA C2A('ABCDE')", "32 bits at most"},
    {"&A SETA (1 SLA 31)", "does not fit in 32 bits"},
    {"&A SETC UPPER(1)", "UPPER needs a string here"},
    {"&A SETC BYTE(256)", "from 0 to 255"},
    {"&A SETC '1'\n&(&A) SETA 1", "this makes \"1\", which is not a name"},
    {"&A AREAD", "only inside a macro"},
    {" DC C'&SYSNEST'", "has a value only inside a macro"},
};

START_TEST(a_mistake_is_refused_with_its_cause)
{
    sample_draws(&errors[_i], ASM_ERROR);
}
END_TEST

START_TEST(what_is_only_doubtful_draws_a_warning)
{
    sample_draws(&(struct sample){" CIJE 1,200,*", "CIJE takes this as -56"}, ASM_WARNING);
    sample_draws(&(struct sample){"         XDUMP        SHOW ALL", "taken as a remark"},
                 ASM_WARNING);
    sample_draws(
        &(struct sample){MACRO(" M", " MNOTE 4,'A'") " M\n MNOTE 4,'<&SYSM_SEV&SYSM_HSEV>'",
                         "<004004>"},
        ASM_WARNING);
}
END_TEST

START_TEST(many_counters_lie_as_if_they_had_been_written_in_order)
{
    static const char *const constants_in_turn[] = {"C'A'", "H'1'", "F'2'", "C'ABC'", "D'3'"};
    struct buffer plain = {0};
    struct buffer counted = {0};
    uint32_t seed = 1;
    for (unsigned i = 0; i < 600; i++) {
        seed = seed * 1103515245 + 12345;
        const char *constant = constants_in_turn[(seed >> 16) % COUNT_OF(constants_in_turn)];
        buffer_printf(&plain, " DC %s\n", constant);
        buffer_printf(&counted, "L%u LOCTR\n DC %s\n", i / 2, constant);
    }
    struct load_module expected = sample_link(0, (const char *const[]){buffer_text(&plain), NULL});
    struct load_module made = sample_link(0, (const char *const[]){buffer_text(&counted), NULL});
    ck_assert_uint_eq(made.image.length, expected.image.length);
    ck_assert_mem_eq(made.image.data, expected.image.data, made.image.length);
    load_module_free(&expected);
    load_module_free(&made);
    buffer_free(&plain);
    buffer_free(&counted);
}
END_TEST

START_TEST(a_relative_operand_follows_a_section_that_the_loader_moves)
{
    struct load_module module = sample_link(
        0x1000, (const char *const[]){
                    " EXTRN S\nP CSECT\n BRASL 14,S\n JE Q\nQ CSECT\n LARL 1,P\n DC VD(S)",
                    "S CSECT\n EXTRN P\n JLU P\n DC AD(S)", NULL});
    sample_assert_bytes(&module.image,
                        "C0E500000010 A7840005 EEEEEEEEEEEE C010FFFFFFF8 0000 0000000000001020"
                        "C0F4FFFFFFF0 0000 0000000000001020");
    load_module_free(&module);
}
END_TEST

/* Whether the first instruction comes out as LH with a literal, rather than as LHI. */
static bool has_stand_in(const char *source, enum asm_vintage vintage)
{
    struct asm_request request = {.name = "p.asm",
                                  .source = source,
                                  .length = strlen(source),
                                  .instructions = &s360_instruction_set,
                                  .library = builtin_macro,
                                  .vintage = vintage,
                                  .wants_listing = true};
    struct asm_result result;
    asm_assemble(&request, &result);
    bool stands_in = strstr(buffer_text(&result.listing), "=Y(5)");
    ck_assert(stands_in != (strstr(buffer_text(&result.listing), "A718 0005") != NULL));
    ck_assert_uint_eq(result.warnings, vintage == ASM_OLDER_MODEL && strstr(source, " J "));
    asm_result_free(&result);
    return stands_in;
}

START_TEST(lhi_is_an_instruction_or_a_macro_as_the_model_needs)
{
    const char *plain = " USING *,12\n LHI 1,5\n END\n";
    const char *later = " USING *,12\n LHI 1,5\n J *\n END\n";
    const char *baseless = " LHI 1,5\n END\n";
    ck_assert(has_stand_in(plain, ASM_OLDER_MODEL));
    ck_assert(has_stand_in(later, ASM_OLDER_MODEL));
    ck_assert(!has_stand_in(plain, ASM_NEWEST_MODEL));
    ck_assert(has_stand_in(plain, ASM_ANY_MODEL));
    ck_assert(!has_stand_in(later, ASM_ANY_MODEL));
    ck_assert(!has_stand_in(baseless, ASM_ANY_MODEL));
}
END_TEST

START_TEST(later_instructions_are_shown_as_they_are_written_and_traced_by_field)
{
    const uint32_t gprs[GPR_COUNT] = {[12] = 0x3000};
    const uint8_t jump[] = {0xEC, 0x16, 0xFF, 0xFC, 0xFF, 0x7E};
    const uint8_t load[] = {0xE3, 0x10, 0xCF, 0xF0, 0xFF, 0x58};
    struct buffer text = {0};
    disassemble(jump, &text);
    disassemble(load, &text);
    disassemble_fields(jump, 0x2000, gprs, false, &text);
    disassemble_fields(load, 0x2000, gprs, true, &text);
    ck_assert_str_eq(buffer_text(&text), "CIJNE 1,-1,*-8"
                                         "LY    1,-16(,12)"
                                         "CIJ  R1=1 I2=-1 M3=6 RI4=-4 (001FF8)"
                                         "LY   R1=1 X2=0 B2=12 D2=-010 (002FF0.V)");
    buffer_free(&text);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_source_makes_its_bytes, 0, COUNT_OF(groups));
    tcase_add_loop_test(tests, arithmetic_has_its_functions_and_works_on_bits, 0,
                        COUNT_OF(numbers));
    tcase_add_loop_test(tests, strings_have_their_functions, 0, COUNT_OF(strings));
    tcase_add_loop_test(tests, macros_have_what_hlasm_gives_them, 0, COUNT_OF(macros));
    tcase_add_loop_test(tests, a_mistake_is_refused_with_its_cause, 0, COUNT_OF(errors));
    tcase_add_test(tests, what_is_only_doubtful_draws_a_warning);
    tcase_add_test(tests, many_counters_lie_as_if_they_had_been_written_in_order);
    tcase_add_test(tests, a_relative_operand_follows_a_section_that_the_loader_moves);
    tcase_add_test(tests, lhi_is_an_instruction_or_a_macro_as_the_model_needs);
    tcase_add_test(tests, later_instructions_are_shown_as_they_are_written_and_traced_by_field);
}
