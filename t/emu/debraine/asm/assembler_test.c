/* The assembler of Debraine's machine: what it makes of each form, and what it says of each slip.
 */
#include "emu/asm/asm.h"
#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/debraine/asm/instruction_set.h"
#include "emu/debraine/asm/links.h"
#include "t/emu/asm/sample.h"
#include "t/support/suite.h"

/* Unless it has a START, the source goes on the second line of file P. */
static struct asm_result assemble(const char *source)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s%s\n%s", strstr(source, " START") ? "" : "P START\n", source,
                  strstr(source, " END") ? "" : " END\n");
    struct asm_request request = {.name = "p.asm",
                                  .source = text.data,
                                  .length = text.length,
                                  .instructions = &debraine_instruction_set,
                                  .wants_listing = true};
    struct asm_result result;
    asm_assemble(&request, &result);
    buffer_free(&text);
    return result;
}

static void add_file(struct debraine_files *files, const char *source)
{
    struct asm_result result = assemble(source);
    struct error error;
    ck_assert_msg(!result.diagnostics.length, "%s", buffer_text(&result.diagnostics));
    ck_assert(debraine_read_decks(&(struct object_deck){"p", result.deck.data, result.deck.length},
                                  1, files, &error));
    asm_result_free(&result);
}

/* The text starts with those bytes. */
static void makes(const struct sample *sample)
{
    struct debraine_files files = {0};
    add_file(&files, sample->source);
    size_t digits = 0;
    for (const char *at = sample->expected; *at; at++)
        digits += *at != ' ';
    ck_assert_uint_ge(files.items->text.length, digits / 2);
    buffer_truncate(&files.items->text, digits / 2);
    sample_assert_bytes(&files.items->text, sample->expected);
    debraine_files_free(&files);
}

#define AT_256 "\n ORG P+256\n"
#define ALIASES AT_256 "A EXTRN F,A\nB EXTRN F,B\nC EXTRN F,C"

static const struct sample forms[] = {
    {" LR 2,3'", "18230100"},
    {" L 2',3.08(7',5*)", "58201000 37503008"},
    {" MVC 1.00(80,4',0),0.16(0,5*)", "D24F0000 14001000 20500010"},
    {" L 2,255.4095", "58200000 000FFFFF"},
    {" L 2,3.08+20", "58200000 0000301C"},
    {" L 2,8(,5)", "58200000 00500008"},
    {" L 2,-4(0,2*)", "58200000 202FFFFC"},
    {" L 2,8(0,0*)", "58200000 20000008"},
    {" LM 2,4',0(7,9*)", "98240100 27900000"},
    {" SLDL 2,3", "8D200000 00000003"},
    {" BR 14\n BR 14'\n BNE 8", "07FE0000 07FE0100 47700000 00000008"},
    {" LD 2,0(0,1*)\n ADR 2,4", "68200000 20100000 2A240000"},
    {" SVC 3\n SPM 7'", "0A030000 04701000"},
    {" CLI 0(0,5*),C','", "956B0000 20500000"},
    {" AP 0(3,,5*),X(,2')" AT_256 "X DC PL4'1'", "FA230000 20500000 12000100"},
    {" XPRNT X\n XREAD (5),(6')" AT_256 "X DS C",
     "E1000000 00000100 00000085 E0000000 20500000 16000000"},
    {"N EQU 7'\nR EQU 3\n LR N,R'\n LR (R+1)',R", "18731100 18431000"},
    {"L EQU 1\nX EQU 2\n LR L',X'", "18121100"},
    {" DC C'A'\nX LR 1,1\n DC A(X,3.08)", "C1000000 18110000 00000004 00003008"},
    {" LR 1,1\n CNOP 0,8\n CCW 1,X,32,5" AT_256 "X DS C", "18110000 07000000 01000100 20000005"},
    {" L 1',=F'7'    it's\n MVC 0(2,1'),=CL2' '",
     "58101000 00000018 D2010000 11000000 0000001C 00000000 00000007 4040"},
    {" LR 1,1\nQ CSECT\n DC A(*)", "18110000 00000000 00000008"},
    {"X EXTRN 272,3.08", "00000110 00003008"},

    /* Quotes in the operands of macros. */
    {" MACRO\n M &A,&B,&K=7'\n LR &A,&B  it's\n LR &K,&A'\n MEND\n M 2,3'  it's\n M 4,5,K=6'",
     "18230100 18721100 18450000 18641100"},
    {" MACRO\n M &A,&B\n LR &A(2),&A(1)\n&N SETA N'&A\n DC &B,AL1(&N)\n MEND\n M (2',3'),CL2' '",
     "18321100 404002"},
    {" MACRO\n M &N,&T\n DC CL&N' ',CL(&N)')',&N.C',',C&T\n MEND\n M 2,' A'",
     "4040 5D40 6B6B 40C1"},
};

START_TEST(each_form_makes_its_words)
{
    makes(&forms[_i]);
}
END_TEST

static const struct sample usings[] = {
    /* The programmer loads the pair (6.6 to 6.8). */
    {" LP 3,A\n USING 3,A\n L 7,A\n ST 7,A+8(4')\n LA 15,A" ALIASES,
     "71300000 00000100 58700000 20300000 50700000 34300008 41F00000 20300000"},
    {" USING 3,A\n USING B,4\n MVC A(8),B" ALIASES, "D2070000 20300000 20400000"},
    {" USING 3,A\n LP 2,A+0\n LP 2,A\n L 2',A+4(0,0)" ALIASES,
     "71200000 20300000 71200000 00000100 58201000 00000104"},
    {" USING 3,A\n L 2,THIRD\n L 2,8+A\n LA 2',B-A" ALIASES "\nTHIRD EQU A+8",
     "58200000 20300008 58200000 20300008 41201000 00000008"},
    {" USING 9,D\n L 2,Y\n USING D+4,8\n L 2,Y\n L 2,X\n L 2,Y(0,5*)\nD DSECT\nX DS F\nY DS F",
     "58200000 20900004 58200000 20800000 58200000 20900000 58200000 20500004"},
    {" USING 3,A\n PUSH USING\n USING 4,A\n L 2,A\n POP USING\n L 2,A" ALIASES,
     "58200000 20400000 58200000 20300000"},

    /* The assembler does, and no more often than it must. */
    {" USING 2\n LA 15,A" ALIASES, "71200000 00000100 41F00000 20200000"},
    {" USING 3\n L 7,A\n BZ 0\n A 7,A+4\n A 7,B" ALIASES,
     "71300000 00000100 58700000 20300000 47800000 00000000 5A700000 20300004"
     "71300000 00000108 5A700000 20300000"},
    {" USING 3,4\n L 7,A\n L 7,B\n L 7,A\n L 7,C\n L 7,A" ALIASES,
     "71300000 00000100 58700000 20300000 71400000 00000108 58700000 20400000 58700000 20300000"
     "71400000 00000110 58700000 20400000 58700000 20300000"},
    {" USING 3,4\n MVC A(8),B" ALIASES,
     "71300000 00000100 71400000 00000108 D2070000 20300000 20400000"},
    {" USING 3\n LP 3,A\n L 7,A" ALIASES, "71300000 00000100 58700000 20300000"},
    {" USING 3\n USING 4,A\n L 7,A" ALIASES, "58700000 20400000"},
    {" USING 3\n B X\n L 7,A\nX DC A(X),A(*)" ALIASES,
     "47F00000 00000018 71300000 00000100 58700000 20300000 00000018 0000001C"},
    {" USING 3\n PUSH USING\n DROP\n POP USING\n L 7,A" ALIASES, "71300000 00000100 58700000"},
};

START_TEST(an_external_name_goes_through_a_pair)
{
    makes(&usings[_i]);
}
END_TEST

/* After each of these, what pair 3 holds is not known. */
static const char *const doubts[] = {
    "X DS 0F", "X EQU *", "X LR 1,1", " BAL 14,0",     " BALR 14,15", " SVC 2",
    " EX 0,0", " B 0",    " BR 14",   " LM 2,12',128", " DC F'0'",    " DROP 3\n USING 3",
};

START_TEST(a_pair_is_loaded_again_where_it_may_have_changed)
{
    struct asm_result result =
        assemble(phrase_of(" USING 3\n L 7,A\n%s\n L 7,A\nA EXTRN F", doubts[_i]).text);
    const char *first = strstr(buffer_text(&result.listing), "LP    3,A");
    ck_assert_msg(!result.diagnostics.length, "%s", buffer_text(&result.diagnostics));
    ck_assert_ptr_nonnull(first);
    ck_assert_ptr_nonnull(strstr(first + 1, "LP    3,A"));
    asm_result_free(&result);
}
END_TEST

static void draws(const struct sample *sample, unsigned severity)
{
    struct asm_result result = assemble(sample->source);
    const char *said = buffer_text(&result.diagnostics);
    ck_assert_msg(strstr(said, sample->expected), "%s drew: %s", sample->source, said);
    ck_assert_uint_eq(result.severity, severity);
    ck_assert_uint_eq(result.errors + result.warnings, 1);
    ck_assert_int_eq(result.deck.length == 0, severity > ASM_WARNING);
    asm_result_free(&result);
}

static const struct sample errors[] = {
    {" L 2,256.00", "p.asm:2:6: error: there is no page 256"},
    {" L 2,3.4096", "the byte after 3.4095 is 4.00"},
    {" L 2,0(5*)", "write 0,5* for no index"},
    {" L 2,0(0,5')", "write 5 for its file alone, or 5* to add"},
    {" L 2,0(4,0,5)", "takes no length"},
    {" L 2,7'", "write 0(7')"},
    {" LR 16',1", "this is 16, but a register must be from 0 to 15"},
    {"N EQU 7'\n LR N',1", "has a prime already"},
    {" LR R7',1", "add the macro REGS"},
    {" M 3',0", "M works on a whole pair"},
    {" BC 8',0", "a mask has no prime"},
    {" LA 2',-1", "-1 is not a local address"},
    {" LA 2',X'100000'", "1048576 is not a local address"},
    {" MVC 0(257,1'),0", "a length must be from 0 to 256"},
    {" MVC X,0\nX DS CL300", "give a length, as in X(256)"},
    {" XPRNT 0,257", "the length must be from 1 to 256"},
    {" L 2,A" ALIASES, "write LP 3,A and USING 3,A; or USING 3"},
    {" L 15',A+4" ALIASES, "The doubleword itself is A(0,0)"},
    {" USING 3,A\n L 2,B" ALIASES, "B is in another file, and no USING covers it"},
    {" USING 3,A\n DROP 3\n L 2,A" ALIASES, "no USING covers it"},
    {" USING 3,A\n MVC A,0" ALIASES, "its length is not known here"},
    {" USING 3\n MVC A(8),B" ALIASES, "as in USING 3,4"},
    {" USING 3\n EX 1,X\nX MVC 0(1,2'),A" ALIASES, "EX would carry out that alone"},
    {" L 2,X\nD DSECT\nX DS F", "write USING pair,D"},
    {" USING *,12\n LR 1,1", "needs no base register"},
    {" USING 0\n LR 1,1", "pair 0 is the instruction address"},
    {" USING 3'\n LR 1,1", "leave out the prime"},
    {" EXTRN F", "write ALIAS EXTRN FILE,NAME"},
    {"X EXTRN F,MUCHTOOLONG", "8 characters at most"},
    {"X EXTRN F,3.08", "takes the name of an entry"},
    {"D DSECT\nX EXTRN F", "cannot be in a dummy section"},
    {" DC V(X)", "no V-type constants"},
    {" L 15,=V(X)", "write ALIAS EXTRN FILE,NAME and LP 15,ALIAS"},
    {"X COM", "needs a relocating loader"},
    {" PUNCH 'A'", "makes a file here, and no cards"},
    {" ICM 1,15,0", "the instructions of a System/360"},
    {" SSK 1,2", "no storage keys"},
    {" CNOP 2,4", "instructions lie on words"},
    {" START\n LR 1,1", "START needs the file's name"},
    {"P START -1\n LR 1,1", "a file's number must be"},
    {"* no START\n LR 1,1", "the file has no name"},
    {"X EQU 1", "holds no code or data"},
    {" DS 256XL4096\n DS C", "divide it into several files"},
    {" DS 200XL4096\nQ CSECT\n DS 57XL4096", "past the 256 pages of a file"},
};

START_TEST(each_error_names_its_cause_or_remedy)
{
    draws(&errors[_i], ASM_ERROR);
}
END_TEST

static const struct sample warnings[] = {
    {" USING 3\n LA 3',1", "this changes pair 3, which USING has left to the assembler"},
    {" USING 1\n XDECI 2,0", "this changes pair 1"},
    {" USING 3\n B *+16", "distances are not as written"},
    {" B X\n DC H'0'\nX DS 0H", "instructions lie on words"},
    {" LP 2,X+2\nX DS 4F", "boundary of 4 bytes"},
    {" ST 2,=F'1'", "stores into a literal"},
    {" LD 3,0", "floating-point register 0, 2, 4 or 6"},
    {" MP 0(2),0(2)", "specification exception"},
    {" DROP 3\n LR 1,1", "no USING is in force for pair 3"},
};

START_TEST(each_warning_leaves_the_file_usable)
{
    draws(&warnings[_i], ASM_WARNING);
}
END_TEST

START_TEST(a_file_may_fill_its_last_page)
{
    struct debraine_files files = {0};
    add_file(&files, " ORG P+255.4095\n DC X'AB'");
    ck_assert_uint_eq(files.items->text.length, 1 << 20);
    ck_assert_uint_eq(files.items->text.data[(1 << 20) - 1], 0xAB);
    debraine_files_free(&files);
}
END_TEST

START_TEST(tables_longer_than_a_file_are_refused)
{
    draws(&(struct sample){" ACTR 50000\n LCLA &N\n.A ANOP\nX&N EXTRN F\n&N SETA &N+1\n"
                           " AIF (&N LT 37500).A",
                           "the tables of entries and external symbols are longer than 256 pages"},
          ASM_ERROR);
}
END_TEST

static const char linked[] = "P START 272\n ENTRY TAB\n DS F\nGO LR 1,1\nPSEUDONYM EXTRN F,E\n"
                             "KNOWN EXTRN 1,0\n ORG P+3.08\nTAB DS F\n END GO";

START_TEST(the_tables_hold_the_entries_and_the_external_symbols)
{
    struct debraine_files files = {0};
    add_file(&files, linked);
    struct buffer *tables = &files.items->tables;
    struct symbols *symbols = debraine_symbols(tables);
    ck_assert_uint_eq(symbols_find(symbols, NULL, "TAB", NULL)->value, 0x3008);
    ck_assert_uint_eq(load_be32(tables->data + TABLES_LENGTH), tables->length);
    store_be32(tables->data + TABLES_LENGTH, 0);
    buffer_truncate(tables, TABLES_HEADER + 2 * ENTRY_SIZE + EXTERNAL_SIZE);
    sample_assert_bytes(tables, "D740404040404040 00000110 0000300C 00000000 00000002 00000001"
                                "00000004 D740404040404040 00000000 E3C1C24040404040 00003008"
                                "D7E2C5E4C4D6D5E8 C640404040404040 C540404040404040 00000008");
    symbols_release(symbols);
    debraine_files_free(&files);
}
END_TEST

START_TEST(the_listing_has_local_addresses_and_the_marks)
{
    static const char *const lines[] = {
        "   0.08 0000000000000000                                5 PSEUDONYM EXTRN F,E\n",
        "   3.08                                                 8 TAB DS F\n",
        "FILE P, NUMBER 272\n",
        "TAB          3.08\n",
        "     0.08  F        E        TO BE EDITED\n",
        "KNOWN        0.16                    FILLED IN\n",
    };
    struct asm_result result = assemble(linked);
    for (size_t i = 0; i < COUNT_OF(lines); i++)
        ck_assert_msg(strstr(buffer_text(&result.listing), lines[i]), "%s", lines[i]);
    asm_result_free(&result);
}
END_TEST

/* The offset of a word in the deck, and a value that it cannot have. */
static const uint32_t damage[][2] = {
    {12 + TABLES_TEXT_LENGTH, 0x300D},
    {12 + TABLES_TEXT_LENGTH, 0},
    {12 + TABLES_LENGTH, 8},
    {12 + TABLES_ENTRY_COUNT, 0x80000000},
    {12 + TABLES_EXTERNAL_COUNT, 1000},
    {12 + TABLES_START, 1 << 20},
    {12 + TABLES_HEADER + 2 * ENTRY_SIZE + EXTERNAL_MARK, 0x3008},
};

START_TEST(a_deck_that_contradicts_itself_is_refused)
{
    struct asm_result result = assemble(linked);
    struct debraine_files files = {0};
    struct error error;
    store_be32(result.deck.data + damage[_i][0], damage[_i][1]);
    buffer_truncate(&result.deck, result.deck.length - sizeof(uint32_t));
    file_seal(&result.deck);
    struct object_deck deck = {"p.obj", result.deck.data, result.deck.length};
    ck_assert(!debraine_read_decks(&deck, 1, &files, &error));
    ck_assert_str_eq(error.message, "p.obj: the deck is damaged; assemble it again");
    debraine_files_free(&files);
    asm_result_free(&result);
}
END_TEST

/* A file that goes with DATA, and what editing the two has to say. */
static const struct sample links[] = {
    {"X EXTRN DATA,TABLE\nY EXTRN DATA\nZ EXTRN P", ""},
    {"X EXTRN OTHER,TABLE", "p.asm:2: error: P needs OTHER,TABLE, and there is no file OTHER\n"
                            "    2 | X EXTRN OTHER,TABLE\n"
                            "      = give the source that begins with OTHER START too\n"},
    {"X EXTRN DATE,TABLE", "did you mean DATA?"},
    {"X EXTRN DATA,HIDDEN", "DATA has no entry HIDDEN\n    2 | X EXTRN DATA,HIDDEN\n"
                            "      = write ENTRY HIDDEN in DATA"},
    {"X EXTRN DATA,TABEL", "did you mean TABLE?"},
    {"DATA START\n DS F", "two files are named DATA"},
    {"P START 272\n DS F", "DATA and P both ask for number 272"},
};

START_TEST(what_cannot_be_edited_is_named_with_who_needs_it)
{
    struct debraine_files files = {0};
    struct buffer said = {0};
    struct codepage codepage;
    struct error error;
    ck_assert(codepage_load(&codepage, CODEPAGE_DEFAULT, &error));
    add_file(&files, "DATA START 272\n ENTRY TABLE\nTABLE DS F\nHIDDEN DS F");
    add_file(&files, links[_i].source);
    ck_assert_uint_eq(debraine_check_links(&files, &codepage, &said), *links[_i].expected != '\0');
    ck_assert_msg(strstr(buffer_text(&said), links[_i].expected), "%s", buffer_text(&said));
    buffer_free(&said);
    debraine_files_free(&files);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_form_makes_its_words, 0, COUNT_OF(forms));
    tcase_add_loop_test(tests, an_external_name_goes_through_a_pair, 0, COUNT_OF(usings));
    tcase_add_loop_test(tests, a_pair_is_loaded_again_where_it_may_have_changed, 0,
                        COUNT_OF(doubts));
    tcase_add_loop_test(tests, each_error_names_its_cause_or_remedy, 0, COUNT_OF(errors));
    tcase_add_loop_test(tests, each_warning_leaves_the_file_usable, 0, COUNT_OF(warnings));
    tcase_add_test(tests, a_file_may_fill_its_last_page);
    tcase_add_test(tests, tables_longer_than_a_file_are_refused);
    tcase_add_test(tests, the_tables_hold_the_entries_and_the_external_symbols);
    tcase_add_test(tests, the_listing_has_local_addresses_and_the_marks);
    tcase_add_loop_test(tests, a_deck_that_contradicts_itself_is_refused, 0, COUNT_OF(damage));
    tcase_add_loop_test(tests, what_cannot_be_edited_is_named_with_who_needs_it, 0,
                        COUNT_OF(links));
}
