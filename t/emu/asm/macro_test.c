#include "emu/base/memory.h"
#include "t/emu/asm/sample.h"
#include "t/support/suite.h"

#define MACRO(prototype, body) " MACRO\n" prototype "\n" body "\n MEND\n"

static const struct sample calls[] = {
    {MACRO("&L M &A,&K=3,&B", "&L DC AL1(&A,&K,&B.0)") "X M 1,2\n M K=9,4,5\n DC AL1(L'X)",
     "010314 040932 01"},
    {MACRO(" M &A", "&N SETA N'&A\n&K SETA K'&A\n&E SETA K'&A(2)\n&X SETA K'&A(9)\n"
                    " DC AL1(&N,&K,&E,&X)") " M (A,(B,C),'),')\n M A\n M\n M (A)B",
     "030E0500 01010000 00000000 01040000"},
    {MACRO(" M &A", " DC AL1(&A(2,1),&A(1))") " M (1,(2,3))", "02 01"},
    {MACRO(" M", "&N SETA N'&SYSLIST\n DC AL1(&N,&SYSLIST(&N,2)),C'&SYSLIST(0)'") "A M ,,(1,2)",
     "03 02 C1"},
    {MACRO(" M", " DC C'&SYSNDX&SYSECT&SYSPARM'") "P CSECT\n M\n M", "F0F0F0F1D7F7 F0F0F0F2D7F7"},
    {MACRO(" M &N", " AIF (&N EQ 0).X\n&M SETA &N-1\n M &M\n DC AL1(&N)\n.X ANOP") " M 3",
     "010203"},
    {MACRO(" M", " GBLA &G\n LCLA &L\n&G SETA &G+1\n&L SETA &L+1\n DC AL1(&G,&L)") " M\n M",
     "0101 0201"},
    {MACRO(" M", " DC X'01'\n MEXIT\n DC X'02'") " M", "01"},
    {MACRO(" M &A", "&N SETA N'&SYSLIST\n DC AL1(&N),C'&A'") "&S SETC 'A, B'\n M &S",
     "01 C16B40C2"},
    {MACRO(" OUTER", MACRO(" INNER", " DC X'05'")) " OUTER\n INNER", "05"},
    {MACRO(" LR &A", " DC AL1(&A)") " LR 9", "09"},
    {MACRO(" M &OP", " &OP 1,2") " M AR\n M twice", "1A12 0101"},
    {" twice 4", "0404"},
    {" MACRO\n"
     " M &A,                 the first                                       X\n"
     "               &B=2    the second\n DC AL1(&A,&B)\n MEND\n M 1",
     "0102"},
};

static const struct sample conditions[] = {
    {"&I SETA 0\n.L ANOP\n&I SETA &I+1\n DC AL1(&I*&I)\n AIF (&I LT 3).L", "01 04 09"},
    {"&A SETA -7/2*2+C'A'-X'C1'\n DC AL1(&A)", "06"},
    {"&B SETB (1 LT 2 AND NOT ('A' EQ 'B') OR 0)\n&C SETB (NOT &B)\n DC AL1(&B,&C)", "01 00"},
    {"&A SETB ('B' LT 'AA')\n&B SETB ('Z' LT '1')\n&C SETB ('a' EQ 'A')\n DC AL1(&A,&B,&C)",
     "01 01 00"},
    {"&S SETC 'ABCDEF'(2,3).'X'(1,9)'Y'\n&T SETC (2)'&S'(1,1).'&S'(9,1)\n DC C'&S&T'",
     "C2C3C4E7E8 C2C2"},
    {"&S SETC 'A''''&&'\n&N SETA K'&S\n DC AL1(&N),C'&S'", "05 C17D50"},
    {"&S SETC 'X''10'''\n&N SETA &S+1\n DC AL1(&N)", "11"},
    {" LCLA &A(9)\n&A(2) SETA 5\n&A(&A(2)) SETA 7\n DC AL1(&A(1),&A(2),&A(5))", "00 05 07"},
    {" LCLA &A(4)\n&A(2) SETA 5,6,7\n DC AL1(&A(1),&A(2),&A(3),&A(4))", "00 05 06 07"},
    {"&N SETA 5\n&B SETB (&N)\n&M SETA &B+&B\n DC AL1(&B,&M)", "01 02"},
    {" AGO (2).A,.B\n.A DC X'01'\n.B DC X'02'", "02"},
    {"N EQU 4\n AIF (N EQ 4).X\n DC X'01'\n.X DC X'02'", "02"},
    {" ACTR 5000\n&I SETA 0\n.L ANOP\n&I SETA &I+1\n AIF (&I LT 5000).L\n DC H'&I'", "1388"},
};

#define TYPE_OF MACRO(" M &A", "&T SETC T'&A\n DC C'&T'")

static const struct sample attributes[] = {
    {TYPE_OF " M\n M 5\n M NONE\n M (A,B)\n M B\n M C\nA DS 0F\nB DS 0FL4\nC DS 0AL2",
     "D6 D5 E4 C6 C7 D9 EEEE"},
    {TYPE_OF "P CSECT\n WXTRN W\n M P\n M I\n M K\n M W\nI LR 0,0\nK M =P'1'",
     "D1 C9 D4 5B 1800 E4"},
    {MACRO(" M &A",
           "&L SETA L'&A\n&S SETA S'&A\n&I SETA I'&A\n DC AL1(&L,&S,&I)") " M P\n M H\nD DSECT\nP "
                                                                          "DC P'12.345'\nH DS HS4",
     "030302 02040B"},
};

START_TEST(operands_reach_their_parameters)
{
    sample_makes(&calls[_i]);
}
END_TEST

START_TEST(conditional_assembly_computes_and_branches)
{
    sample_makes(&conditions[_i]);
}
END_TEST

/* Whether each holds when its left side is the lesser, is equal, and is the greater. */
static const struct sample relations[] = {
    {"EQ", "00 01 00"}, {"NE", "01 00 01"}, {"LT", "01 00 00"},
    {"LE", "01 01 00"}, {"GT", "00 00 01"}, {"GE", "00 01 01"},
};

START_TEST(each_relation_orders_numbers_and_strings)
{
    static const char *const ascending[][3] = {{"-1", "0", "1"}, {"'A'", "'B'", "'1'"}};
    for (size_t kind = 0; kind < COUNT_OF(ascending); kind++) {
        struct buffer source = {0};
        for (size_t left = 0; left < 3; left++)
            buffer_printf(&source, "&B SETB (%s %s %s)\n DC AL1(&B)\n", ascending[kind][left],
                          relations[_i].source, ascending[kind][1]);
        sample_makes(&(struct sample){buffer_text(&source), relations[_i].expected});
        buffer_free(&source);
    }
}
END_TEST

START_TEST(attributes_are_known_even_of_later_symbols)
{
    sample_makes(&attributes[_i]);
}
END_TEST

/* A statement that defines S, and the type that this gives it. */
static const struct sample types[] = {
    {"S DS A", "A"},   {"S DS B", "B"},        {"S DS C", "C"},   {"S DS D", "D"},
    {"S DS E", "E"},   {"S DS F", "F"},        {"S DS HL2", "G"}, {"S DS H", "H"},
    {"S LR 1,1", "I"}, {"S CNOP 0,4", "I"},    {"S CSECT", "J"},  {"S DSECT", "J"},
    {"S COM", "J"},    {"S DS EL4", "K"},      {"S DS L", "L"},   {"S DS P", "P"},
    {"S DS YL2", "R"}, {"S DS S", "S"},        {" EXTRN S", "T"}, {"S EQU 1", "U"},
    {"S DS V", "V"},   {"S CCW 3,0,0,1", "W"}, {"S DS X", "X"},   {"S DS Y", "Y"},
    {"S DS Z", "Z"},   {" WXTRN S", "$"},
};

START_TEST(a_symbol_has_the_same_type_before_and_after_its_definition)
{
    static const char tell[] = MACRO(" TELL &A", "&T SETC T'&A\n MNOTE 4,'TYPE &T.'");
    struct buffer before = {0};
    struct buffer after = {0};
    struct buffer expected = {0};
    buffer_printf(&before, "%s TELL S\n%s", tell, types[_i].source);
    buffer_printf(&after, "%s%s\n TELL S", tell, types[_i].source);
    buffer_printf(&expected, "TYPE %s", types[_i].expected);
    sample_draws(&(struct sample){buffer_text(&before), buffer_text(&expected)}, 4);
    sample_draws(&(struct sample){buffer_text(&after), buffer_text(&expected)}, 4);
    buffer_free(&before);
    buffer_free(&after);
    buffer_free(&expected);
}
END_TEST

START_TEST(save_and_return_use_the_standard_slots)
{
    sample_makes(&(struct sample){" SAVE (14,12)\n SAVE (2,5),T\n RETURN (14,12),RC=4\n RETURN",
                                  "90ECD00C 90EFD00C 9025D01C 98ECD00C 41F00004 07FE 07FE"});
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, operands_reach_their_parameters, 0, COUNT_OF(calls));
    tcase_add_loop_test(tests, conditional_assembly_computes_and_branches, 0, COUNT_OF(conditions));
    tcase_add_loop_test(tests, each_relation_orders_numbers_and_strings, 0, COUNT_OF(relations));
    tcase_add_loop_test(tests, attributes_are_known_even_of_later_symbols, 0, COUNT_OF(attributes));
    tcase_add_loop_test(tests, a_symbol_has_the_same_type_before_and_after_its_definition, 0,
                        COUNT_OF(types));
    tcase_add_test(tests, save_and_return_use_the_standard_slots);
}
