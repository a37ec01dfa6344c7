/* The language serves a made-up machine of three instructions, and knows nothing of the 360. */
#include "emu/asm/instruction_set.h"

#include <string.h>

#include "emu/asm/expression.h"
#include "emu/asm/listing.h"
#include "emu/asm/scan.h"
#include "emu/asm/section.h"
#include "emu/base/bytes.h"
#include "t/emu/asm/sample.h"
#include "t/support/suite.h"

/* An instruction is a word: a code, a register and a 16-bit address. */
static const struct row {
    const char *mnemonic;
    uint8_t code;
    bool has_operands; /* $Rn,address */
} rows[] = {
    {"FETCH", 0xA1, true},
    {"LEAP", 0xA2, true},
    {"STOP", 0xA3, false},
};

static void take_operands(struct assembly *as, uint8_t *code)
{
    int32_t number = 0;
    struct value address;
    if (!asm_expect(as, '$') || !asm_expect(as, 'R') ||
        !asm_take_absolute(as, "a register", 1, 7, &number) || !asm_expect(as, ',') ||
        !asm_take_expression(as, &address) || !asm_expect_end(as))
        return;
    code[1] = (uint8_t)number;
    store_be16(code + 2, (uint16_t)asm_address_of(&address));
    asm_list_address(as, 1, asm_address_of(&address));
}

static void do_instruction(struct assembly *as)
{
    const struct row *row = as->now.operation->opcode;
    uint8_t code[FULLWORD] = {row->code};
    if (asm_begin_instruction(as, sizeof code) && row->has_operands)
        take_operands(as, code);
    asm_emit(as, code, sizeof code);
}

static bool find_instruction(struct operation *operation)
{
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (!strcmp(rows[i].mnemonic, operation->name))
            operation->opcode = &rows[i];
    }
    operation->perform = do_instruction;
    operation->label_type = 'I';
    operation->label_length = FULLWORD;
    return operation->opcode != NULL;
}

static void offer_mnemonics(struct spelling *spelling)
{
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        spelling_offer(spelling, rows[i].mnemonic);
}

static struct asm_result assemble(const char *source)
{
    static const struct instruction_set made_up = {
        .find_instruction = find_instruction,
        .offer_mnemonics = offer_mnemonics,
        .highest_address = UINT16_MAX,
        .instruction_alignment = FULLWORD,
        .listing_group = 1,
    };
    struct asm_request request = {.name = "p.asm",
                                  .source = source,
                                  .length = strlen(source),
                                  .instructions = &made_up,
                                  .wants_listing = true};
    struct asm_result result;
    asm_assemble(&request, &result);
    return result;
}

static const char program[] = "      MACRO\n"
                              "&NAME VISIT &R,&TO\n"
                              "&SIZE SETA  L'&TO\n"
                              "&NAME FETCH $R&R,=H'&SIZE'\n"
                              "      LEAP  $R&R,&TO\n"
                              "      MEND\n"
                              "PROG  START X'100'\n"
                              "      DC    X'FF'\n"
                              "FIRST VISIT 5,LAST\n"
                              "LAST  STOP\n"
                              "      DC    A(FIRST)\n"
                              "      END   FIRST\n";

START_TEST(a_macro_generates_the_instructions_of_another_machine)
{
    struct asm_result result = assemble(program);
    ck_assert_str_eq(buffer_text(&result.diagnostics), "");
    struct object_deck deck = {"deck", result.deck.data, result.deck.length};
    struct loader_options options = {.origin = LOADER_AS_ASSEMBLED, .fill = 0xEE};
    struct load_module module;
    struct error error;
    ck_assert_msg(loader_link(&deck, 1, &options, &module, &error), "%s", error.message);
    sample_assert_bytes(&module.image,
                        "FF000000 A1050118 A205010C A3000000 00000104 EEEEEEEE 0004");
    ck_assert_uint_eq(module.entry, 0x104);
    load_module_free(&module);
    asm_result_free(&result);
}
END_TEST

START_TEST(the_listing_groups_instructions_as_that_machine_asks)
{
    static const char expected[] =
        "                                         9 FIRST VISIT 5,LAST\n"
        "000104 A1 05 01 18           000118     10+FIRST FETCH $R5,=H'4'\n"
        "000108 A2 05 01 0C           00010C     11+      LEAP  $R5,LAST\n"
        "00010C A3 00 00 00                      12 LAST  STOP\n"
        "000110 00000104                         13       DC    A(FIRST)\n";
    struct asm_result result = assemble(program);
    const char *listing = buffer_text(&result.listing);
    ck_assert_msg(strstr(listing, expected), "%.1800s", listing);
    asm_result_free(&result);
}
END_TEST

START_TEST(a_long_literal_is_listed_by_its_first_bytes_like_any_constant)
{
    struct asm_result result = assemble(" FETCH $R1,=X'1111111111111111EEEE'\n END\n");
    const char *listing = buffer_text(&result.listing);
    ck_assert_msg(strstr(listing, "000008 1111111111111111 ") && !strstr(listing, " EEEE"),
                  "%.1800s", listing);
    asm_result_free(&result);
}
END_TEST

START_TEST(the_same_language_can_count_words_and_use_ascii)
{
    static const struct instruction_set wordy = {.find_instruction = find_instruction,
                                                 .highest_address = UINT16_MAX,
                                                 .instruction_alignment = HALFWORD,
                                                 .listing_group = HALFWORD,
                                                 .unit = HALFWORD,
                                                 .ascii = true};
    static const char source[] = "P START X'100'\n FETCH $R1,=C'a'\n FETCH $R1,=C'b'\n"
                                 "A DC CL3'A'\nB DC Y(B,B-A,C'A')\n ORG *+1\n DC Y(*)\n END B\n";
    struct asm_request request = {"p.asm", source, strlen(source), .instructions = &wordy};
    struct asm_result result;
    ck_assert_msg(asm_assemble(&request, &result), "%s", buffer_text(&result.diagnostics));
    struct object_deck deck = {"deck", result.deck.data, result.deck.length};
    struct loader_options options = {.origin = 2 * 0x200, .fill = 0xEE};
    struct load_module module;
    struct error error;
    ck_assert_msg(loader_link(&deck, 1, &options, &module, &error), "%s", error.message);

    /* FETCH asks for no relocation, so its addresses stay as assembled. */
    sample_assert_bytes(&module.image,
                        "A101010C A101010D 4120 2000 0206 0002 0041 EEEE 020A EEEE 6100 6200");
    ck_assert_uint_eq(module.entry, 2 * 0x206);
    load_module_free(&module);
    asm_result_free(&result);
}
END_TEST

static const struct sample mistakes[] = {
    {" FETCJ $R1,0\n END\n", "did you mean FETCH?"},
    {" LR 1,2\n END\n", "LR is not an instruction or a macro"},
    {" XDUMP\n END\n", "XDUMP is not an instruction or a macro"},
    {" BAKR 14,0\n END\n", "BAKR is not an instruction or a macro"},
    {" USING *,12\n END\n", "USING is not an instruction or a macro"},
    {" CCW 2,0,0,80\n END\n", "CCW is not an instruction or a macro"},
    {" CNOP 0,4\n END\n", "CNOP is not an instruction or a macro"},
    {" DC S(0)\n END\n", "expected a type of constant"},
    {" DC A(R1)\n END\n", "no statement has it as a label"},
    {" DS 16384F\n END\n", "past 64K, the end of storage"},
};

START_TEST(messages_know_that_machine_and_not_the_360)
{
    struct asm_result result = assemble(mistakes[_i].source);
    const char *said = buffer_text(&result.diagnostics);
    ck_assert_msg(strstr(said, mistakes[_i].expected), "%s", said);
    ck_assert_uint_eq(result.errors, 1);
    asm_result_free(&result);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_macro_generates_the_instructions_of_another_machine);
    tcase_add_test(tests, the_listing_groups_instructions_as_that_machine_asks);
    tcase_add_test(tests, a_long_literal_is_listed_by_its_first_bytes_like_any_constant);
    tcase_add_test(tests, the_same_language_can_count_words_and_use_ascii);
    tcase_add_loop_test(tests, messages_know_that_machine_and_not_the_360, 0, COUNT_OF(mistakes));
}
