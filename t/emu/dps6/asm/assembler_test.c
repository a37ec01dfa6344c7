/* The DPS 6's assembler and disassembler: what they make, and what they say of a mistake. */
#include <string.h>

#include "emu/asm/asm.h"
#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/base/phrase.h"
#include "emu/dps6/asm/disassemble.h"
#include "emu/dps6/asm/instruction_set.h"
#include "emu/dps6/asm/link.h"
#include "t/emu/asm/sample.h"
#include "t/support/suite.h"

enum {
    ALL_MEMORY = 2 << 20,
};

static struct asm_result assemble(enum dps6_form form, const char *source)
{
    struct buffer text = {0};
    buffer_printf(&text, "%s\n%s", source, strstr(source, " END") ? "" : " END\n");
    struct asm_request request = {.name = "p.asm",
                                  .source = text.data,
                                  .length = text.length,
                                  .instructions = form == DPS6_LONG_FORM
                                                      ? &dps6_long_instruction_set
                                                      : &dps6_short_instruction_set,
                                  .wants_listing = text.length < 1000};
    struct asm_result result;
    asm_assemble(&request, &result);
    buffer_free(&text);
    return result;
}

/* The second source may be null. */
static struct load_module linked(enum dps6_form form, const char *first, const char *second)
{
    struct asm_result results[2];
    struct object_deck decks[2];
    size_t count = second ? 2 : 1;
    for (size_t i = 0; i < count; i++) {
        results[i] = assemble(form, i ? second : first);
        ck_assert_msg(!results[i].errors, "%.900s", buffer_text(&results[i].diagnostics));
        decks[i] = (struct object_deck){"deck", results[i].deck.data, results[i].deck.length};
    }
    struct load_module module;
    struct error error;
    ck_assert_msg(dps6_link(decks, count, form, ALL_MEMORY, &module, &error), "%s", error.message);
    for (size_t i = 0; i < count; i++)
        asm_result_free(&results[i]);
    return module;
}

static void assert_makes(enum dps6_form form, const struct sample *sample)
{
    struct load_module module = linked(form, sample->source, NULL);
    sample_assert_bytes(&module.image, sample->expected);
    load_module_free(&module);
}

/* Each is at 0100, and is written as the disassembler writes it. */
static const struct sample instructions[] = {
    {" LDR   $R1,<X'12345'", "9800 0001 2345"},
    {" LDR   $R2,*<X'00200'.$R3", "A838 0000 0200"},
    {" LDR   $R3,$B6", "B806"},
    {" LDR   $R4,*$B7.$R1", "C81F"},
    {" LDR   $R5,X'00110'", "D840 000F"},
    {" LDR   $R6,*X'000F0'", "E848 FFEF"},
    {" LDR   $R7,$B1.-1", "F841 FFFF"},
    {" LDR   $R1,*$B3.4", "984B 0004"},
    {" LDR   $R3,=$R6", "B856"},
    {" STR   $R1,-$B7", "9F67"},
    {" LDR   $R1,+$B7", "9877"},
    {" LLH   $R1,$B2.-$R1", "92DA"},
    {" LLH   $R1,$B3.+$R2", "92EF"},
    {" LDB   $B3,$IV.-2", "BCF8 FFFE"},
    {" LDB   $B3,=X'00180'", "BCF0 0000 0180"},
    {" CMN   =$B2", "8DD2"},
    {" LAB   $B4,=X'0100'", "CBF0 0100"},
    {" LDI   =X'00004000'", "8CF0 0000 4000"},
    {" MTM   $M1,=X'FF00'", "9070 FF00"},
    {" SRM   $R6,$B7.7,X'FFC0'", "EAC7 0007 FFC0"},
    {" LB    <X'03020'.$R3", "82B0 0000 3020"},
    {" LBT   $B4,X'8000'", "8904 8000"},
    {" SAVE  $IV.6,X'FFFF'", "8F78 0006 FFFF"},
    {" IO    =$R5,=$R4", "8055 0054"},
    {" IOLD  $B2.$R3,=$R4,=$R5", "81B2 0054 0055"},
    {" IOLD  X'00200',>=X'0549',X'00200'", "81C0 00FF 0549 0040 00FC"},
    {" B     >X'000FF'", "0FFF"},
    {" BE    X'00100'", "0901 FFFF"},
    {" BNEZ  $R6,<X'00180'", "6980 0000 0180"},
    {" BDEC  $R2,>X'0013F'", "273F"},
    {" LDV   $R4,-128", "4C80"},
    {" SAL   $R1,15", "102F"},
    {" DAR   $R7,31", "70FF"},
    {" RTT", "0003"},
    {" STT", "0010 0000"},
    {" RLQ   $B7", "0010 0007"},
    {" LDT   $B1", "0010 0010"},
    {" ACQ   $B7,$R3", "0010 0037"},
    {" ALR   DESC($B6.0.$R3,6,0,0),REMOTE(1)", "0021 C036 0000 0010"},
    {" CBE   X'0010B'", "5381 000A"},
    {" DC    X'9850'", "9850"},
};

START_TEST(an_instruction_and_its_words_give_each_other)
{
    const struct sample *sample = &instructions[_i];
    struct load_module module =
        linked(DPS6_LONG_FORM, phrase_of(" ORG X'100'\n%s", sample->source).text, NULL);
    sample_assert_bytes(&module.image, sample->expected);
    ck_assert_uint_eq(module.entry, 0x200);

    struct buffer text = {0};
    size_t length = module.image.length;
    buffer_fill(&module.image, 0xFF, 2 * DPS6_LONGEST);
    dps6_disassemble(module.image.data, 0x100, DPS6_LONG_FORM, &text);
    ck_assert_str_eq(buffer_text(&text), sample->source + 1);
    ck_assert_uint_eq(2 * dps6_written_length(module.image.data, DPS6_LONG_FORM), length);
    buffer_free(&text);
    load_module_free(&module);
}
END_TEST

static const struct sample long_programs[] = {
    {"A DC 1,-1,X'1F',Z'1F',0x10,0b101,'A'+1,$-A,$AF",
     "0001 FFFF 001F 1F00 0010 0005 0042 0000 0002"},
    {" DC 'ABC',F'-2',2H'7',CL3'a',XL1'FF'", "4142 4320 FFFF FFFE 0007 0007 6120 2020 FF00"},
    {"A DC <B,B,B-A\nB DC <0", "0000 0104 0104 0004 0000 0000"},
    {"T TEXT 'Hi',13,10,'!'\n DC L'T,$-T", "4869 0D0A 2120 0005 0003"},
    {" DB 1,'A',-1\n DW -2\n DD 70000\n DQ -2", "0141 FF00 FFFE 0001 1170 FFFF FFFF FFFF FFFE"},
    {" RESV 2,7\nA RESV 1\n DS CL3\nB DC B-A", "0007 0007 0000 0000 0000 0003"},
    {" LDR $R1,$B2.SECOND\n LDV $R2,SIZE\nD DSECT\nFIRST RESV $AF\nSECOND RESV 1\nSIZE EQU $-D",
     "9842 0002 2C03"},
    {" ORG X'204'\n DC $\n ORG X'206'\n DC $\n ORG $+1\n DC $", "0204 0000 0206 0000 0208"},
    {"P START X'400'\n DC <P", "0000 0400"},
    {" RESV N\n DC $\nN EQU 1", "0000 0101"},
    {" ldr $r1,=c'A'\n nop\n sol $r1,$r1\n lb =$r2\n hlt remarks",
     "9870 0041 0F7F 1000 82D2 0000 0000"},
    {" MACRO\n&L PUSHR &R\n&L STR &R,-$B7\n MEND\nA PUSHR $R2\n B >A", "AF67 0FFF"},
    {"A CSECT\n B X\nB CSECT\nX JMP A", "0F81 0003 0000 0000 83C0 FFFB"},
};

START_TEST(data_and_locations_count_words)
{
    assert_makes(DPS6_LONG_FORM, &long_programs[_i]);
}
END_TEST

static const struct sample short_programs[] = {
    {"A LDB $B1,=<A\n JMP <A.$R1\n B <A\n DC <A,$AF", "9CF0 0100 8390 0100 0F80 0100 0100 0001"},
    {" ORG X'206'\nA DC A,B\n ORG X'200'\nB DC A,$", "0206 0200 0000 0000 0000 0000 0206 0200"},
    {" ORG X'204'\nA EQU $\n ORG X'200'\n DC A", "0204 0000 0000 0000"},
    {" DC A\n ORG X'102'\nA DC $", "0102 0000 0102"},
    {"P START X'300'\n ORG X'200'\n DC $", "0200"},
    {" ORG 0\n B >X'FFFF'\n LDR $R1,X'9002'", "0FFF 9840 9000"},
    {"; the free form\n%define N = 0x10 ; sixteen\n.org 0x200\nstart:\n  ldr $r1, =%N\n"
     "loop: bdec $r1, >-1 ; back\nnop\n  io =$r1, @0x14.0x03\n  save $b1, -1\n  lab $b1, *+3\n"
     "text: .db \"a;\\\"\\n\", 0\n.dw \"ab\", -1\n b <loop",
     "9870 0010 177F 0F7F 8051 0503 8F01 FFFF 9BC8 0002 613B 220A 0000 0061 0062 FFFF 0F80 0202"},
};

START_TEST(short_addresses_take_one_word)
{
    assert_makes(DPS6_SHORT_FORM, &short_programs[_i]);
}
END_TEST

START_TEST(the_loader_moves_addresses_by_words)
{
    struct load_module module =
        linked(DPS6_LONG_FORM, "MAIN CSECT\n XLOC SUB\n LNJ $B5,<SUB+1\n END",
               "OTHER START X'400'\n XDEF SUB\n NOP\nSUB LAB $B1,<SUB\n DC SUB\n JMP X'100'\n"
               "NAME TEXT 'ABC'\n END SUB");
    sample_assert_bytes(&module.image,
                        "D380 0000 0106 0000 0F7F 9B80 0000 0105 0105 83C0 FFF6 4142 4320");
    ck_assert_uint_eq(module.entry, 2 * 0x105);

    const struct symbol *name = symbols_find(module.symbols, NULL, "NAME", NULL);
    ck_assert_uint_eq(name->value, 2 * 0x10B);
    ck_assert(name->type == 'C' && name->length == 3);
    const struct source_line *line = symbols_line_at(module.symbols, 2 * 0x107);
    ck_assert_str_eq(line->text, "SUB LAB $B1,<SUB");
    load_module_free(&module);
}
END_TEST

START_TEST(a_program_starts_where_org_puts_it)
{
    struct load_module module = linked(DPS6_LONG_FORM, " ORG X'303'\n HLT", NULL);
    ck_assert_uint_eq(module.entry, 2 * 0x303);
    load_module_free(&module);
}
END_TEST

START_TEST(a_deck_for_another_form_or_machine_is_refused)
{
    struct asm_result result =
        _i ? sample_assemble("P CSECT\n BR 14") : assemble(DPS6_SHORT_FORM, "P CSECT\n HLT");
    struct object_deck deck = {"deck", result.deck.data, result.deck.length};
    struct load_module module;
    struct error error;
    ck_assert(!dps6_link(&deck, 1, DPS6_LONG_FORM, ALL_MEMORY, &module, &error));
    ck_assert_str_eq(
        error.message,
        _i ? "P was assembled for another machine; assemble it with --model dps6"
           : "P was assembled for the other address form; assemble it with --model dps6");
    asm_result_free(&result);
}
END_TEST

START_TEST(the_listing_shows_every_word_at_its_word_address)
{
    struct asm_result result =
        assemble(DPS6_LONG_FORM, "GO IOLD <LINE,>=X'549',=2\nLINE TEXT 'AB','CD'");
    const char *listing = buffer_text(&result.listing);
    ck_assert_msg(strstr(listing, "00100 8180 0000 0106 0549 00106            1 GO IOLD"), "%s",
                  listing);
    ck_assert_msg(strstr(listing, "\n00104 0070 0002\n00106 4142 4344 "), "%s", listing);
    asm_result_free(&result);
}
END_TEST

static const struct sample errors[] = {
    {" LDR R1,=5", "write $R1"},
    {" LDR $B1,=5", "LDR needs a data register here, from $R1 to $R7"},
    {" LDB $B1,=$R1", "LDB needs a base register here"},
    {" LDR $R8,=5", "from $R1 to $R7"},
    {" LDR $R1,$R2", "write =$R2"},
    {" LDR $R1,=R2", "a register's name starts with a dollar sign"},
    {" LDR $R1,5", "write =5 for that value, or <5 for that address"},
    {" LDR $R1,=65536", "a word holds from -32768 to 65535"},
    {" LDR $R1,<X'100000'", "addresses on this model end at X'FFFFF'"},
    {" LDR $R1,*+2", "for the address of this instruction, write $"},
    {" LDR $R1,$B1.$R4", "only $R1, $R2 and $R3 can be an index"},
    {"A LDR $R1,A.$R1", "put \"<\" before it"},
    {" LDR $R1,$B1.2.$R1", "both a displacement and an index"},
    {" LDR $R1,$B4.+$R1", "only $B1, $B2 and $B3"},
    {" LDR $R1,*=5", "cannot be indirect"},
    {" LDR $R1,F\nD DSECT\nF RESV 1", "as in $B1.F"},
    {" XLOC A\n B A", "write <A"},
    {" B A\n RESV 32767\nA HLT", "32768 words away"},
    {" B >A\n RESV 63\nA HLT", "64 words away"},
    {"A B >A", "cannot go to itself"},
    {"A CSECT\n B >B\nB CSECT\n HLT", "cannot leave its section"},
    {" B $B5", "use JMP"},
    {" JMP =$R1", "JMP needs an operand in memory"},
    {" DOL $R2,1", "name it by its low half"},
    {" LDI =$R4", "name it by its low half"},
    {" SOL $R1,16", "a count must be from 0 to 15"},
    {" LDV $R1,256", "use LDR, CMR, ADD or MUL, with =256"},
    {" LB $B1.$R1,1", "leave out the mask"},
    {" IO =$R1,>=9", "must be from 128 to 65535"},
    {" IOLD $B1,=$R1", "expected a comma and another operand"},
    {" ALR DESC(<5,0,0,0),REMOTE(0)", "a descriptor cannot name this"},
    {" LDR,R1 5", "here the register is an operand"},
    {" USING *,12", "this source is being assembled for a DPS 6"},
    {"X DC A(X)", "an address is written <NAME"},
    {" LTORG", "needs no pool"},
    {" LRD $R1,=5", "did you mean LDR?"},
    {" TEXT 'caf\xC3\xA9'", "ASCII does not have"},
    {" LDR $R1,='ABC'", "one or two characters"},
    {" START X'200'\n HLT\n ORG X'100'", "begin the program with an ORG"},
    {" HLT\n ORG X'80'", "begin the program with an ORG"},
    {" HLT\nB CSECT\n ORG X'200'", "only the first section"},
    {" ORG X'200'\nB CSECT\n HLT\n ORG X'300'", "only the first section"},
    {" TITLE P\n HLT\n END Q", "Q is not defined"},
    {" RESV X'FFF01'", "past 1M words"},
    {"x: .db \"open", "never closed"},
};

static const struct sample warnings[] = {
    {" LDV $R1,200", "so this is -56"},
    {" CMH $R1,='A'", "write =X'4100'"},
    {" ORG X'100'\n LDR $R1,5", "this is taken as an address"},
};

static void assert_draws(const struct sample *sample, unsigned severity)
{
    struct asm_result result = assemble(DPS6_LONG_FORM, sample->source);
    const char *said = buffer_text(&result.diagnostics);
    ck_assert_msg(strstr(said, sample->expected), "expected %s in: %.900s", sample->expected, said);
    ck_assert_uint_eq(result.severity, severity);
    ck_assert_uint_eq(result.errors + result.warnings, 1);
    asm_result_free(&result);
}

START_TEST(a_mistake_draws_one_error_with_its_remedy)
{
    assert_draws(&errors[_i], ASM_ERROR);
}
END_TEST

START_TEST(a_likely_mistake_draws_a_warning)
{
    assert_draws(&warnings[_i], ASM_WARNING);
}
END_TEST

static uint16_t next_random(uint32_t *seed)
{
    *seed = *seed * 1664525 + 1013904223;
    return (uint16_t)(*seed >> 16);
}

/* Half of the words are small, as the later syllables of I/O instructions must be. */
static void make_up(uint16_t first, enum dps6_form form, uint32_t *seed, uint8_t *code)
{
    store_be16(code, first);
    for (size_t i = 1; i < DPS6_LONGEST; i++)
        store_be16(code + 2 * i, next_random(seed) & (next_random(seed) % 2 ? 0x7F : 0xFFFF));

    /* The twelve bits above a long address are not shown. */
    struct dps6_decoded decoded;
    dps6_decode_bytes(code, 0, form, &decoded);
    bool is_branch = (first & 0x807F) == 0;
    for (unsigned i = 0; form == DPS6_LONG_FORM && i < COUNT_OF(decoded.syllables); i++) {
        if (is_branch || decoded.syllables[i].mode == DPS6_ABSOLUTE)
            store_be16(code + 2 * (is_branch ? 1 : decoded.syllables[i].at),
                       next_random(seed) % 16);
    }
}

/* Each run takes 4096 first words, in one of the forms. */
START_TEST(every_first_word_reassembles_to_the_same_words)
{
    enum dps6_form form = _i % 2 ? DPS6_LONG_FORM : DPS6_SHORT_FORM;
    uint32_t seed = (uint32_t)_i;
    struct buffer words = {0};
    struct buffer source = {0};
    unsigned named = 0;
    buffer_add_text(&source, " ORG X'100'");
    for (unsigned low = 0; low < 0x1000; low++) {
        uint8_t code[2 * DPS6_LONGEST];
        make_up((uint16_t)((unsigned)_i / 2 << 12 | low), form, &seed, code);
        buffer_add_text(&source, "\n ");
        size_t start = source.length;
        dps6_disassemble(code, 0x100 + (uint32_t)words.length / 2, form, &source);
        named += strncmp(buffer_text(&source) + start, "DC ", 3) != 0;
        buffer_add(&words, code, 2 * (size_t)dps6_written_length(code, form));
    }
    ck_assert_uint_gt(named, 2500);

    struct load_module module = linked(form, buffer_text(&source), NULL);
    for (size_t i = 0; i < words.length && i < module.image.length; i++) {
        if (words.data[i] != module.image.data[i])
            ck_abort_msg("%s", symbols_line_at(module.symbols, 0x200 + i)->text);
    }
    ck_assert_uint_eq(module.image.length, words.length);
    load_module_free(&module);
    buffer_free(&words);
    buffer_free(&source);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, an_instruction_and_its_words_give_each_other, 0,
                        COUNT_OF(instructions));
    tcase_add_loop_test(tests, data_and_locations_count_words, 0, COUNT_OF(long_programs));
    tcase_add_loop_test(tests, short_addresses_take_one_word, 0, COUNT_OF(short_programs));
    tcase_add_test(tests, the_loader_moves_addresses_by_words);
    tcase_add_test(tests, a_program_starts_where_org_puts_it);
    tcase_add_loop_test(tests, a_deck_for_another_form_or_machine_is_refused, 0, 2);
    tcase_add_test(tests, the_listing_shows_every_word_at_its_word_address);
    tcase_add_loop_test(tests, a_mistake_draws_one_error_with_its_remedy, 0, COUNT_OF(errors));
    tcase_add_loop_test(tests, a_likely_mistake_draws_a_warning, 0, COUNT_OF(warnings));
    tcase_add_loop_test(tests, every_first_word_reassembles_to_the_same_words, 0, 32);
}
