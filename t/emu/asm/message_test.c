#include <string.h>
#include <sys/resource.h>

#include "emu/asm/limits.h"
#include "emu/base/memory.h"
#include "t/emu/asm/sample.h"
#include "t/support/suite.h"

enum {
    CAP_SECONDS = 120,       /* of processor time; both caps leave room for the sanitizers */
    CAP_KILOBYTES = 1 << 20, /* resident */
};

static const struct sample errors[] = {
    {" USING *,12\n L 2,TOTL\nTOTAL DS F", "p.asm:2:6: error: TOTL is not defined\n"
                                           "    2 |  L 2,TOTL\n"
                                           "      |      ^~~~\n"
                                           "      = did you mean TOTAL?\n"},
    {" TWICE NONE", "p.asm:1: error: NONE is not defined\n"
                    "    1 |  TWICE NONE\n"
                    "    + |  DC AL1(NONE,NONE)\n"
                    "      |         ^~~~\n"
                    "      = in macro TWICE, at TWICE:4\n"},
    {"//J JOB\n//SYSIN DD *\n LR 1\n END", "p.asm:3:"},
    {"//SYSIN DD *\n DS F\n//* A comment.\n LR 1\n END", "p.asm:4:"},
    {" lg 1,0(2)", "lg belongs to another machine or system"},
    {" LOCGRNE 1,2", "it needs registers of 64 bits"},
    {" L 2,A\nA DS F", "BALR 12,0 and USING *,12"},
    {" L 2,A\nD DSECT\nA DS F", "USING D,register"},
    {" USING *,12\n L 2,A\n DS 4096X\nA DS F", "5 bytes beyond the reach"},
    {"P CSECT\n USING P,12\n LA 2,P+4096", "beyond the reach"},
    {"P CSECT\n USING P+1,12\n LA 2,P", "before the base"},
    {" LA 2,4096", "does not fit in a displacement"},
    {" LA 2,4096(,1)", "a displacement must be from 0 to 4095"},
    {" MVC 0(257,1),0(2)", "a length must be from 0 to 256"},
    {" AP 0(17,1),0(1,2)", "a length must be from 0 to 16"},
    {"A LR 1,1\n USING *,12\n B A", "2 bytes before the base"},
    {" USING *,12\n L 2,=F'1'\n DS 5000X", "put LTORG before"},
    {" EXTRN E\n L 2,E", "=V(E)"},
    {" LA 2,5000", "does not fit in a displacement"},
    {" LR R1,R2", "YREGS"},
    {" LR 1,16", "this is 16, but a register must be from 0 to 15"},
    {"A LR 1,A", "this is an address, but a register"},
    {" LR 1, 2", "take the blank out"},
    {" LR 1,2,3", "takes no more operands"},
    {" LR", "LR needs operands"},
    {" MCV 0(1,1),0(2)", "did you mean MVC?"},
    {"LR 1,2", "indent it"},
    {" LOOP LR 1,2", "start it in column 1"},
    {"LOOP", "LOOP DS 0H"},
    {"LOOP: LR 1,2", "not a valid label"},
    {"A DS F\nA DS F", "already defined, on line 1"},
    {" USING *,12\n MVC A,A\nA DS CL300", "300 bytes long"},
    {" USING *,12\nA L 1,A(,2)", "base register of its own"},
    {" MVI 0(1),=C'A'", "not a literal"},
    {" L 1,F'1'", "write it as a literal"},
    {" STM 1,2,0(3,4)", "takes no index"},
    {" DC C'AB", "never closed"},
    {" DC C\xE2\x80\x98"
     "A\xE2\x80\x99",
     "typographic quote"},
    {" DC C'\xE2\x82\xAC'", "EBCDIC does not have"},
    {" DC F", "use DS"},
    {" DC F(1)", "written in quotes"},
    {" DC X'1G'", "not \"G\""},
    {" DC E'1E80'", "range of floating point"},
    {" DC C'A&B'", "written &&"},
    {"A DC A(A*2)", "cannot be multiplied"},
    {" DC A(2147483647+1)", "32 bits"},
    {"A EQU B\nB EQU A", "depends on itself"},
    {" ORG 8", "address in this section"},
    {"LONGERTHAN8 CSECT", "8 characters at most"},
    {" COPY NONE", "no such member"},
    {" AGO .NONE", "labelled .NONE"},
    {" MINE\n MACRO\n MINE\n MEND", "comes before its calls"},
    {" AIF ('1' EQ 1).X", "compares a string with a number"},
    {" MNOTE 8,'It''s wrong'", "error: It's wrong"},
    {" ENDIF", "no IF is open"},
    {" DC X'01',                                                             X\n   X'02'",
     "does not start in column 16"},
    {" DC C'\033[2J'\033", "DC C'?[2J'?"},
};

static const struct sample strangers[] = {
    {"1 ASSIST\n0  LOC  OBJECT CODE    ADDR1", "the listing of a program"},
    {"{\\rtf1\\ansi", "as plain text"},
};

static const struct sample warnings[] = {
    {" MP 0(8,1),0(8,2)", "lengths of 8 and 8"},
    {" MR 3,4", "even register"},
    {" USING *,12\n L 1,*+2", "boundary of 4"},
    {" USING *,12\n ST 1,=F'0'", "stores into a literal"},
    {" DC H'40000'", "does not fit in 16 bits"},
    {" DC X'01'\n END\n DC X'02'", "follows END"},
    {" MACRO\n M &KEY=\n MEND\n M KYE=1\n DS X", "did you mean KEY?"},
};

/* Each is a start, a piece that is repeated, and an end. */
static const struct excess {
    const char *start;
    const char *piece;
    unsigned times;
    const char *end;
    const char *expected;
} excesses[] = {
    {".L AGO .L", "", 0, "", "more than 4096 times"},
    {".L ACTR 9\n AGO .L", "", 0, "", "limit of"},
    {" MACRO\n M\n.L ACTR 9\n AGO .L\n MEND\n M", "", 0, "", "limit of work"},
    {" MACRO\n M\n.L ACTR 9\n DS 0H\n AGO .L\n MEND\n M", "", 0, "", "limit of memory"},
    {" MACRO\n M\n M\n MEND\n M", "", 0, "", "nest 255 deep"},
    {" MACRO\n M &A\n M &A&A\n MEND\n M X", "", 0, "", "8192 characters"},
    {" MACRO\n M\n", "", 0, "", "never ends"},
    {" UNENDED", "", 0, "", "never ends"},
    {" COPY ITSELF", "", 0, "", "nest 16 deep"},
    {"&S SETC (1025)'A'", "", 0, "", "1024 characters"},
    {" LCLA &A(32768)", "", 0, "", "from 1 to 32767"},
    {" DS 16777215X\n DS 2X", "", 0, "", "past 16M"},
    {"A DS (1-(B-A))X\nB EQU *", "", 0, "", "not settled after 32 passes"},
    {" DC A(", "(", ASM_MOST_PARENTHESES + 1, "1", "nest 64 levels"},
    {"&A SETA ", "(", ASM_MOST_PARENTHESES + 1, "1", "nest 64 levels"},
    {"", "A", ASM_MOST_NAME + 1, " DS F", "63 characters"},
    {" DC C'", "A", ASM_MOST_STATEMENT, "'", "8192 characters"},
    {" EXTRN A,B,C,D,E\n DC A(A+B+C+D+E)", "", 0, "", "4 unpaired addresses"},
    {" DC F'", "1", 101, "'", "100 digits"},
    {"", " PUSH USING\n", ASM_MOST_PUSHES + 1, "", "nest 16 deep"},
    {"", " LR\n", ASM_MOST_MESSAGES + 1, "", "only the first 200"},
    {" MACRO\n M\n EXTRN E&SYSNDX\n MEND\n", " M\n", ASM_MOST_EXTERNALS + 1, "", "32767 sections"},
    {"", "*               \n", ASM_MOST_SOURCE / 16, "", "16 MB at most"},
};

START_TEST(an_error_names_its_place_cause_and_remedy)
{
    sample_draws(&errors[_i], ASM_ERROR);
}
END_TEST

START_TEST(what_is_only_doubtful_draws_a_warning)
{
    sample_draws(&warnings[_i], ASM_WARNING);
}
END_TEST

START_TEST(a_file_that_is_no_source_is_named_for_what_it_is)
{
    sample_draws(&strangers[_i], ASM_TERMINAL);
}
END_TEST

START_TEST(excess_meets_a_stated_limit)
{
    const struct excess *excess = &excesses[_i];
    setrlimit(RLIMIT_CPU, &(struct rlimit){CAP_SECONDS, CAP_SECONDS});
    struct buffer source = {0};
    buffer_add_text(&source, excess->start);
    for (unsigned i = 0; i < excess->times; i++)
        buffer_add_text(&source, excess->piece);
    buffer_add_text(&source, excess->end);
    struct asm_result result = sample_assemble(buffer_text(&source));
    const char *said = buffer_text(&result.diagnostics);
    ck_assert_msg(strstr(said, excess->expected), "no %s in %.500s", excess->expected, said);
    ck_assert_uint_ge(result.severity, ASM_ERROR);
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    ck_assert_int_lt(usage.ru_maxrss, CAP_KILOBYTES);
    asm_result_free(&result);
    buffer_free(&source);
}
END_TEST

START_TEST(one_mistake_draws_one_message)
{
    struct asm_result result = sample_assemble(" USING *,12\n L 1,NONE\n L 2,NONE\nA MCV 1,2\n B "
                                               "A\nB DC F'X'\n L 1,B\nC EQU NONE\n L 1,C");
    ck_assert_msg(result.errors == 3, "%s", buffer_text(&result.diagnostics));
    asm_result_free(&result);
}
END_TEST

START_TEST(a_faulty_using_explains_the_addresses_that_it_leaves_uncovered)
{
    struct asm_result result = sample_assemble("P CSECT\n USING Q,12\n L 1,A\nA L 2,=F'1'");
    ck_assert_msg(result.errors == 1, "%s", buffer_text(&result.diagnostics));
    asm_result_free(&result);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_error_names_its_place_cause_and_remedy, 0, COUNT_OF(errors));
    tcase_add_loop_test(tests, what_is_only_doubtful_draws_a_warning, 0, COUNT_OF(warnings));
    tcase_add_loop_test(tests, a_file_that_is_no_source_is_named_for_what_it_is, 0,
                        COUNT_OF(strangers));
    tcase_add_loop_test(tests, excess_meets_a_stated_limit, 0, COUNT_OF(excesses));
    tcase_add_test(tests, one_mistake_draws_one_message);
    tcase_add_test(tests, a_faulty_using_explains_the_addresses_that_it_leaves_uncovered);
}
