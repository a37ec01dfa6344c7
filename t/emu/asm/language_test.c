#include <string.h>

#include "emu/base/memory.h"
#include "t/emu/asm/sample.h"
#include "t/support/suite.h"

static const struct sample instructions[] = {
    {" WRD 1(2),3\n RDD 4,5", "84032001 85050004"},
    {" LR 1,2\n SPM 3\n SVC 202\n BR 14\n NOPR 0\n BNER 5", "1812 0430 0ACA 07FE 0700 0775"},
    {" L 1,2(3,4)\n L 1,2(,4)\n L 1,2(3)\n LA 1,4095", "58134002 58104002 58130002 41100FFF"},
    {" STM 14,12,12(13)\n SRDA 2,32\n ICM 1,B'0110',0(2)", "90ECD00C 8E200020 BF162000"},
    {" MVI 0(1),C''''\n TS 8(2)\n SIOF 0(3)\n STCK 0(4)", "927D1000 93002008 9C013000 B2054000"},
    {" PTLB remarks\n DIAG 2,3,X'100'", "B20D0000 83230100"},
    {" MVC 0(256,1),0(2)\n MVC 0(0,1),0(2)", "D2FF10002000 D20010002000"},
    {" USING *,9\n AP A,B\n SRP A,64-2,5\nA DS PL3\nB DS PL2",
     "FA21900C900F F025900C003E EEEEEEEEEE"},
    {" USING *,9\n MVC A+1(L'A-1),A\n MVC 0(,1),A\nA DS CL4", "D202900D900C D2001000900C EEEEEEEE"},
    {" DC X'FF'\nA LR 1,1\n DC AL1(A,L'A)", "FF00 1811 0202"},
    {" XPRNT 0(1),(2)\n XREAD (3)\n XDECI 2,0(,1)\n XDUMP",
     "E02100002000 E00030000050 53201000 E16000000000"},
};

static const struct sample addressing[] = {
    {" USING *,3\n USING *,7\n USING *+2,5\n B *\n B *", "47F07000 47F05002"},
    {"P CSECT\n USING P,3,4\n B P+4100\n DROP 3\n USING P,8\n B P", "47F04004 47F08000"},
    {"P CSECT\n USING P,3\n B P\n B P+4095", "47F03000 47F03FFF"},
    {" USING D,6\n L 1,F\nD DSECT\n DS H\nF DS F", "58106004"},
    {" USING D,0\n L 1,F\nD DSECT\n ORG D+72\nF DS F", "58100048"},
    {" USING *,3\n PUSH USING\n USING *,4\n B *\n POP USING\n B *", "47F04000 47F03004"},
    {" USING 8192,2\n LA 1,8200\n LA 1,8", "41102008 41100008"},
    {" USING *,15\n CLC =C'ABC',=H'1'\n L 1,=F'2'\n L 2,=f'2'\n LD 0,=D'0'",
     "D502F026F024 5810F020 5820F020 6800F018 EEEEEEEEEEEE 0000000000000000 00000002 0001 C1C2C3"},
    {" USING *,15\n L 1,=A(*)\n L 1,=A(*)\n LTORG\n L 1,=X'01'",
     "5810F008 5810F00C 00000000 00000004 5810F018 EEEEEEEE 01"},
};

static const struct sample constants[] = {
    {" DC C'A''&&',CL3'A',CL1'AB',2C'a'", "C17D50 C14040 C1 8181"},
    {" DC X'123,4',XL1'ABCD',XL2'1',B'101',BL2'1'", "0123 04 CD 0001 05 0001"},
    {" DC X'01',H'-2',F'1,-2147483648',FL3'5',FL8'-1'",
     "0100 FFFE 00000001 80000000 000005 FFFFFFFFFFFFFFFF"},
    {" DC FS4'1.5',HS-1'7',FE2'1.5',F'1E3'", "00000018 0004 0000 00000096 000003E8"},
    {" DC P'-12.5',PL4'+1',PL1'123',Z'-12',ZL3'5'", "125D 0000001C 3C F1D2 F0F0C5"},
    {" DC E'1,-0.5,0.1,0,100,7.2E75'", "41100000 C0800000 4019999A 00000000 42640000 7FFEB0E4"},
    {" DC D'0.1',ES2'1',E'.99999999'", "401999999999999A 43001000 41100000"},
    {" DC L'0.1',L'-0'", "4019999999999999 329999999999999A 0000000000000000 0000000000000000"},
    {"A DC 3AL1(*-A),Y(-1),AL3(A+5),A(C'AB',X'FFFFFFFF')",
     "000102 00 FFFF 000005 000000 0000C1C2 FFFFFFFF"},
    {" USING *,7\n DC S(*,4(5))", "7000 5004"},
    {" DC BL.3'101',FL.7'-1',XL.4'A',C'A',3BL.1'1',CL.12'AB'", "BFE8 C1 F838"},
    {" DC X'01'\n DS 0F\n DS 2CL2,C'ABC'\n DC 0D'0',X'02'",
     "01 EEEEEE EEEEEEEE EEEEEE 0000000000 02"},
    {" CCW X'02',*+8,X'60',80", "02000008 60000050"},
    {" DC X'01'\n CCW X'FE',X'ABCDEF',X'F8',X'FEDC'", "01 00000000000000 FEABCDEF F800FEDC"},
    {" DC X'01'\n CNOP 6,8\n DC X'02'", "0100 0700 0700 02"},
};

static const struct sample symbols[] = {
    {" DC AL1(1+2*3,(1+2)*3,7/2,7/0,-7/2+9,--1,B'11'+X'1')", "07 09 03 00 06 01 04"},
    {"A EQU B+1\nB EQU C+1\nC EQU 5\n DC AL1(A)", "07"},
    {" DS (N)X\nA DC AL1(A,N)\nB DS 0X\nN EQU B-A", "EEEE 0202"},
    {"A EQU 1,9\nB EQU C+1\nC DC PL3'1.25'\n DC AL1(L'A,L'B,S'C,I'C)", "00125C 09 03 02 03"},
    {"A DC X'010203'\n ORG A+1\n DC X'FF'\n ORG\n DC X'04'", "01FF0304"},
    {"P START X'108'\n DC A(*)", "00000108"},
    {"EIGHTLET START X'101'\n DC A(*)", "00000108"},
    {"A CSECT\n DC AL1(B)\nB CSECT\n DC AL1(*)\nA CSECT\n DC X'01'", "0801 EEEEEEEEEEEE 08"},
    {"a_long_Name dc al1(l'A_LONG_NAME)", "01"},
    {"MOVE OPSYN LR\n MOVE 1,2", "1812"},
    {" COPY fields\n DC AL1(ONE)", "01 02 00"},
};

#define TO_72(text, mark) text "                                                  " mark

static const struct sample layouts[] = {
    /* A sequence field, with and without operands before it. */
    {TO_72("         DC    X'01' ", " PROG0010\n") TO_72("         ORG         ", " PROG0020"),
     "01"},
    {TO_72("         DC    X'01',", "XPROG0010\n") "               X'02'", "01 02"},
    {"         DC    CL2'AB                                                  X\n"
     "               CD',X'01'",
     "C1C2 01"},
    {TO_72("         DC    X'01' ", "X\n") "               more remarks\n DC X'02'", "01 02"},
    {"&B       SETB  (1 EQ 2 OR 1 EQ 3 OR 1 EQ 4 OR 1 EQ 5 OR 1 EQ 6 OR 10 EQX\n"
     "                10)\n DC AL1(&B)",
     "01"},
    {TO_72("         DC    X'01' ", "a\n") "\t\tDC X'02'", "01 02"},
    {"***********************************************************************X\n DC X'01'", "01"},
    {"\tdc\tcl1'A.....................................................',x'01'\n\t\tdc\tx'02'",
     "C1 01 02"},
    {" DC X'01' a remark that is so long that it goes through column seventy-two\n"
     "               DC X'02'",
     "01 02"},
    {" DC X'01',X'02',X'03',X'04',X'05',X'06',X'07',X'08',X'09',X'0A',X'0B',X'0C',X'0D',X'0E'",
     "0102030405060708090A0B0C0D0E"},
    {"\xEF\xBB\xBF DC C'\xC3\xA9' \xE2\x80\x94 a dash\r\n\r\n  * indented", "51"},
    {" DC C'\xE9\xAC'", "51 5F"},
    {" ICTL 3,71,16\n12 DC X'01'\n   END", "01"},
    {"//J JOB\n//S EXEC PGM=ASSIST\n//SYSIN DD *\n DC X'01'\n END\n/*\n//FT05F001 DD *\n1 2\n//",
     "01"},
    {"// JOB J\n// EXEC ASSEMBLY\n DC X'01'\n END\n/*\n/&", "01"},
    {"// JOB J\n PHASE P,*\n// EXEC ASSEMBLY\n DC X'01'\n END\n/*", "01"},
    {"//J JOB\n//S EXEC PGM=ASSIST\n//OUT DD SYSOUT=*\n DC X'01'\n END\n//", "01"},
    {"//SYSIN DD *\n DC X'01'\n//* A comment.\n DC X'02'\n END\n/*", "01 02"},
    {"* LOC  OBJECT CODE  is no heading here.\n DC X'01'", "01"},
    {"$JOB ASSIST\n DC X'01'\n END\n$ENTRY\n12", "01"},
};

START_TEST(instructions_take_their_formats)
{
    sample_makes(&instructions[_i]);
}
END_TEST

START_TEST(each_extended_mnemonic_has_its_mask_in_both_formats)
{
    static const struct {
        const char *name;
        unsigned mask;
    } branches[] = {
        {"B", 15},   {"NOP", 0},  {"BH", 2},   {"BL", 4},  {"BE", 8}, {"BNH", 13},
        {"BNL", 11}, {"BNE", 7},  {"BO", 1},   {"BP", 2},  {"BM", 4}, {"BZ", 8},
        {"BNO", 14}, {"BNP", 13}, {"BNM", 11}, {"BNZ", 7},
    };
    struct buffer source = {0};
    struct buffer expected = {0};
    for (size_t i = 0; i < COUNT_OF(branches); i++) {
        buffer_printf(&source, " %s 1(2,3)\n %sR 4\n", branches[i].name, branches[i].name);
        buffer_printf(&expected, "47%X23001 07%X4", branches[i].mask, branches[i].mask);
    }
    sample_makes(&(struct sample){buffer_text(&source), buffer_text(&expected)});
    buffer_free(&source);
    buffer_free(&expected);
}
END_TEST

START_TEST(addresses_and_literals_find_their_base)
{
    sample_makes(&addressing[_i]);
}
END_TEST

START_TEST(constants_are_padded_cut_aligned_and_rounded)
{
    sample_makes(&constants[_i]);
}
END_TEST

START_TEST(symbols_and_locations_settle)
{
    sample_makes(&symbols[_i]);
}
END_TEST

START_TEST(cards_free_text_and_jobs_are_all_read)
{
    sample_makes(&layouts[_i]);
}
END_TEST

START_TEST(the_listing_shows_code_errors_and_references)
{
    static const char *const expected[] = {
        "Wages",
        "000000 5810 F010             000010      4          L     1,RATE\n",
        "000004 0707                              6+ DC AL1(7,7)\n",
        "         7          TWICE 8\n000006 0808",
        "   *** error: RAET is not defined; did you mean RATE?\n",
        "000018 C1C2C3C4C5C6C7C8",
        "\n000020 C9\n",
        "PAY       SD  0001  000000 000021\n",
        "RATE             4 00000010     14      4\n",
        "1 ERROR, 0 WARNINGS\n",
    };
    struct asm_result result = sample_assemble(
        " TITLE 'Wages'\nPAY CSECT\n USING *,15\n         L     1,RATE\n TWICE 7\n"
        "         TWICE 8\n L 0,RAET\n PRINT DATA\n DC F'0'\n SPACE\n EJECT\nRATE DS F\n DS F\n"
        " DC C'ABCDEFGHI'");
    const char *listing = buffer_text(&result.listing);
    for (size_t i = 0; i < COUNT_OF(expected); i++)
        ck_assert_msg(strstr(listing, expected[i]), "no %s in %s", expected[i], listing);
    asm_result_free(&result);
}
END_TEST

START_TEST(print_nogen_hides_what_macros_generate)
{
    struct asm_result result = sample_assemble(" PRINT NOGEN\n TWICE 7\n PRINT OFF\n DC C'SECRET'");
    ck_assert_ptr_nonnull(strstr(buffer_text(&result.listing), "TWICE 7"));
    ck_assert_ptr_null(strstr(buffer_text(&result.listing), "AL1"));
    ck_assert_ptr_null(strstr(buffer_text(&result.listing), "SECRET"));
    asm_result_free(&result);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, instructions_take_their_formats, 0, COUNT_OF(instructions));
    tcase_add_test(tests, each_extended_mnemonic_has_its_mask_in_both_formats);
    tcase_add_loop_test(tests, addresses_and_literals_find_their_base, 0, COUNT_OF(addressing));
    tcase_add_loop_test(tests, constants_are_padded_cut_aligned_and_rounded, 0,
                        COUNT_OF(constants));
    tcase_add_loop_test(tests, symbols_and_locations_settle, 0, COUNT_OF(symbols));
    tcase_add_loop_test(tests, cards_free_text_and_jobs_are_all_read, 0, COUNT_OF(layouts));
    tcase_add_test(tests, the_listing_shows_code_errors_and_references);
    tcase_add_test(tests, print_nogen_hides_what_macros_generate);
}
