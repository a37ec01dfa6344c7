#include <string.h>

#include "emu/asm/records.h"
#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/s360/asm/disassemble.h"
#include "t/emu/asm/sample.h"
#include "t/support/scratch.h"
#include "t/support/suite.h"

static const char *const two_programs[] = {
    "MAIN CSECT\n USING *,15\nLOOP L 1,TOTAL add it\n SAVE (2,3),T\nTOTAL DC 2PL4'0'\n"
    "R1 EQU 1\nREC DSECT\nNAME DS CL20\nPAY DS F\n END LOOP",
    "SUB CSECT\n DC H'0'\nTOTAL DS F\nMORE CSECT\nA_LONG_NAME DS D",
    NULL,
};

static void assert_refused(const void *cards, size_t length, uint32_t end, const char *expected)
{
    struct load_module module;
    struct error error;
    ck_assert(!loader_link(&(struct object_deck){"x.obj", cards, length}, 1,
                           &(struct loader_options){.end = end}, &module, &error));
    ck_assert_msg(strstr(error.message, expected), "%s", error.message);
}

START_TEST(a_deck_has_the_standard_cards)
{
    struct asm_result result =
        sample_assemble(" PUNCH ' PHASE'\nP START 8\n ENTRY E\nE DC A(P),V(X)\n END E");
    static const struct {
        size_t card;
        const char *hex;
    } cards[] = {
        {0, "40D7C8C1E2C5 40"},
        {1, "02C5E2C4 404040404040 0030 4040 0001 D740404040404040 00 000008 40 000008"
            "E740404040404040 02 000000 40 404040 C540404040404040 01 000008 40 000001"},
        {2, "02E3E7E3 40 000008 4040 0008 4040 0001 00000008 00000000 40"},
        {3, "02D9D3C4 404040404040 0010 40404040 00010001 0C000008 00020001 1C00000C 40"},
        {4, "02E2E8D4"},
    };
    for (size_t i = 0; i < COUNT_OF(cards); i++) {
        size_t digits = 0;
        for (const char *at = cards[i].hex; *at; at++)
            digits += *at != ' ';
        sample_assert_bytes(
            &(struct buffer){.data = result.deck.data + 80 * cards[i].card, .length = digits / 2},
            cards[i].hex);
    }
    sample_assert_bytes(
        &(struct buffer){.data = result.deck.data + result.deck.length - 80, .length = 16},
        "02C5D5C4 40 000008 404040404040 0001");
    asm_result_free(&result);
}
END_TEST

START_TEST(programs_are_linked_and_relocated)
{
    struct load_module module = sample_link(
        0x1000,
        (const char *const[]){
            "A CSECT\n EXTRN E\n WXTRN W\n DC V(B),A(E+1,W,E-A,C),AL3(*)\nK COM\nC DS X",
            "B START 64\n ENTRY E\n DC A(C,A)\nE DS 0H\nA EQU 5\nK COM\nC DS 3X\n END E", NULL});
    sample_assert_bytes(&module.image, "00001018 00001021 00000000 00000020 00001020 001014 EE"
                                       "00001020 00000005 EEEEEE");
    ck_assert_uint_eq(module.entry, 0x1020);
    load_module_free(&module);
}
END_TEST

START_TEST(every_kind_of_address_is_relocated_and_no_difference_is)
{
    struct load_module module = sample_link(
        0x1000, (const char *const[]){
                    "P CSECT\n USING P,15\n CCW 2,P+1,0,80\n DC A(P+2,*-P),Y(P+3),AL2(P+4)\n"
                    " L 1,=A(P+5)",
                    NULL});
    sample_assert_bytes(&module.image,
                        "02001001 00000050 00001002 0000000C 1003 1004 5810F018 00001005");
    load_module_free(&module);
}
END_TEST

START_TEST(pseudo_registers_get_offsets)
{
    struct load_module module =
        sample_link(0, (const char *const[]){"A DXD 3X\n DC Q(A,B)\n CXD\nB DSECT\n DS F",
                                             "A DXD 9X\n DC Q(A)", NULL});
    sample_assert_bytes(&module.image, "00000000 00000010 00000014 EEEEEEEE 00000000");
    load_module_free(&module);
}
END_TEST

START_TEST(a_shared_area_is_as_long_as_its_longest_use_in_any_order)
{
    static const char shorter[] = "K COM\n DS 2X\nR DXD 3X";
    static const char longer[] = "K COM\n DS 5X\nR DXD 6X";
    const char *sources[] = {" DC V(K)\n CXD", _i ? shorter : longer, _i ? longer : shorter, NULL};
    struct load_module module = sample_link(0, sources);
    sample_assert_bytes(&module.image, "00000008 00000006 EEEEEEEEEE");
    load_module_free(&module);
}
END_TEST

START_TEST(a_link_that_cannot_work_says_why)
{
    struct asm_result result = sample_assemble("PRINT CSECT\n DC V(PRNIT)\n DS 2000X");
    struct buffer *deck = &result.deck;
    assert_refused(deck->data, deck->length, 0, "did you mean PRINT?");
    assert_refused(deck->data, deck->length, 1024, "up to 2K, and has 1K");
    assert_refused(deck->data, deck->length - 80, 0, "without an END card");
    assert_refused(deck->data, deck->length - 1, 0, "not an object deck");
    asm_result_free(&result);

    result = sample_assemble("P CSECT\n DC X'01'");
    struct buffer many = {0};
    for (unsigned i = 0; i <= 4096; i++)
        buffer_add(&many, deck->data, deck->length);
    assert_refused(many.data, 2 * deck->length, 0, "P is defined in both");
    assert_refused(many.data, many.length, 0, "at most 4096");
    buffer_free(&many);
    deck->data[80 + 7] = 1;
    assert_refused(deck->data, deck->length, 0, "card 2 holds text for no section");
    asm_result_free(&result);
}
END_TEST

static void assert_described(const struct symbols *symbols, uint32_t address, const char *expected)
{
    struct buffer text = {0};
    symbols_describe(symbols, address, 1, &text);
    ck_assert_str_eq(buffer_text(&text), expected);
    buffer_free(&text);
}

static void assert_two_programs(const struct symbols *symbols)
{
    size_t matches = 0;
    const struct symbol *total = symbols_find(symbols, NULL, "total", &matches);
    ck_assert(matches == 2 && total->value == 0x100C && total->type == 'P');
    ck_assert(total->length == 4 && total->count == 2);
    ck_assert_uint_eq(symbols_find(symbols, "more", "TOTAL", NULL)->value, 0x101C);
    ck_assert_ptr_null(symbols_find(symbols, "SUB", "LOOP", NULL));
    ck_assert_str_eq(symbols_find(symbols, NULL, "A_LONG_NAME", NULL)->program, "SUB");
    ck_assert_int_eq(symbols_find(symbols, NULL, "R1", NULL)->kind, SYMBOL_ABSOLUTE);
    const struct symbol *pay = symbols_find(symbols, NULL, "PAY", NULL);
    ck_assert(pay->kind == SYMBOL_FIELD && pay->value == 20 && !strcmp(pay->section, "REC"));
    ck_assert_str_eq(symbols_suggest(symbols, "TOTLA"), "TOTAL");

    assert_described(symbols, 0x1000, "LOOP");
    assert_described(symbols, 0x101A, "SUB+2");
    assert_described(symbols, 0x1016, "");
    ck_assert_str_eq(symbols_line_at(symbols, 0x1002)->text, "LOOP L 1,TOTAL add it");
    const struct source_line *call = symbols_line_at(symbols, 0x1008);
    ck_assert(call->number == 4 && call->length == 8 && call->executable);
    ck_assert(!symbols_line_at(symbols, 0x1020)->executable);
    ck_assert_ptr_null(symbols_line_at(symbols, 0x1028));
}

START_TEST(symbols_come_through_the_deck_and_a_saved_state)
{
    struct load_module module = sample_link(0x1000, two_programs);
    struct buffer saved = {0};
    struct state saving = state_saving(&saved);
    symbols_state(&saving, &module.symbols);
    struct symbols *restored = NULL;
    struct state loading = state_loading(saved.data, saved.length);
    symbols_state(&loading, &restored);
    assert_two_programs(module.symbols);
    assert_two_programs(restored);
    symbols_release(restored);
    buffer_free(&saved);
    load_module_free(&module);
}
END_TEST

START_TEST(a_deck_of_version_1_still_loads)
{
    struct buffer deck = {0};
    struct error error;
    struct load_module module;
    char *path = source_path("t/fixtures/symbols-1.obj");
    ck_assert(file_read(path, SIZE_MAX, &deck, &error));
    ck_assert(loader_link(&(struct object_deck){path, deck.data, deck.length}, 1,
                          &(struct loader_options){.origin = 0x1000}, &module, &error));
    assert_two_programs(module.symbols);
    load_module_free(&module);
    buffer_free(&deck);
    memory_free(path);
}
END_TEST

START_TEST(ibms_symbol_cards_alone_give_names_and_types)
{
    struct asm_result result = sample_assemble(two_programs[0]);
    struct buffer deck = {0};
    for (size_t at = 0; at < result.deck.length; at += 80)
        buffer_add(&deck, result.deck.data + at, result.deck.data[at + 4] == 0x40 ? 80 : 0);
    struct load_module module;
    struct error error;
    ck_assert(loader_link(&(struct object_deck){"deck", deck.data, deck.length}, 1,
                          &(struct loader_options){.origin = 0x1000}, &module, &error));
    const struct symbol *total = symbols_find(module.symbols, "MAIN", "TOTAL", NULL);
    ck_assert(total->value == 0x100C && total->type == 'P' && total->length == 4 &&
              total->count == 2);
    ck_assert_uint_eq(symbols_find(module.symbols, NULL, "REC", NULL)->length, 24);
    ck_assert_ptr_null(symbols_line_at(module.symbols, 0x1000));
    load_module_free(&module);
    buffer_free(&deck);
    asm_result_free(&result);
}
END_TEST

START_TEST(a_newer_or_oversized_symbol_table_is_refused)
{
    struct buffer packed = {0};
    struct error error;
    file_begin(&(struct file_format){"ESPNSYMS", _i ? 3 : 1, ""}, &packed);
    store_be32(buffer_extend(&packed, 4), (64 << 20) + 1);
    file_seal(&packed);
    ck_assert_ptr_null(symbols_unpack(packed.data, packed.length, &error));
    ck_assert_msg(strstr(error.message, _i ? "version 3" : "64 MB"), "%s", error.message);
    buffer_free(&packed);
}
END_TEST

/* An instruction with a value in each field, of which the assembler has nothing to warn. */
static void fill_in(const struct opcode *opcode, uint8_t *code)
{
    struct operand_list operands = operands_of(opcode);
    opcode_put(opcode, code);
    for (unsigned i = 0; i < operands.count; i++) {
        const struct operand *operand = &operands.items[i];
        struct operand_value value = {-0x12346 + (int32_t)i, 9 + i, 4 - i};
        if (operand->kind <= OPERAND_MASK)
            value.number = i % 2 ? 0 : 4;
        if (operand->kind == OPERAND_RELATIVE)
            value.number = -0x1234;
        operand_put(operand, value, code);
    }
}

START_TEST(what_is_disassembled_assembles_to_the_same_bytes)
{
    struct buffer source = {0};
    struct buffer expected = {0};
    for (size_t i = 0; opcode_at(i); i++) {
        const struct opcode *opcode = opcode_at(i);
        if (opcode_is_among(opcode, "TB MHI")) /* the samples' library has macros of those names */
            continue;
        uint8_t code[INSTRUCTION_MOST_BYTES];
        fill_in(opcode, code);
        if (opcode->shape == SHAPE_RIL_RELATIVE && expected.length % 8) {
            buffer_add_text(&source, " NOPR 0\n"); /* for a word's boundary */
            buffer_add_text(&expected, "0700");
        }
        buffer_add_byte(&source, ' ');
        disassemble(code, &source);
        buffer_add_byte(&source, '\n');
        for (size_t byte = 0; byte < opcode_length(opcode); byte++)
            buffer_printf(&expected, "%02X", code[byte]);
    }
    sample_makes(&(struct sample){buffer_text(&source), buffer_text(&expected)});
    buffer_free(&source);
    buffer_free(&expected);
}
END_TEST

START_TEST(the_370x_has_shapes_of_its_own_and_its_names_yield_to_a_library)
{
    sample_makes(&(struct sample){" USING *,12\nA MVCP A(3),A+1,5\n MVCK 1(2,3),4(5),6\n PT 3,14\n"
                                  " EPAR 7\n TPROT A,16(2)\n MVCIN A(2),A+9\n TB 9\n",
                                  "DA35C000C001D92630015004B228003EB2260070E501C0002010"
                                  "E801C000C00909"});
}
END_TEST

START_TEST(instructions_are_shown_by_fields_and_by_name)
{
    const uint32_t gprs[16] = {[14] = 0x190, [15] = 0x1000};
    struct load_module module = sample_link(0x1000, two_programs);
    struct buffer text = {0};
    disassemble_fields((const uint8_t[]){0x05, 0xF0}, 0, gprs, true, &text);
    disassemble_fields((const uint8_t[]){0x9C, 0x00, 0xE0, 0x00}, 0, gprs, true, &text);
    disassemble_named((const uint8_t[]){0xFA, 0x31, 0xF0, 0x0C, 0xF0, 0x0E}, gprs, module.symbols,
                      &text);
    disassemble((const uint8_t[]){0xE0, 0x20, 0xF0, 0x0C, 0x00, 0x50}, &text);
    disassemble((const uint8_t[]){0x00, 0x00}, &text);
    ck_assert_str_eq(buffer_text(&text), "BALR R1=15 R2=0"
                                         "SIO  B1=14 D1=000 (000190)"
                                         "AP    TOTAL(4),TOTAL+2(2)"
                                         "XPRNT 12(,15),80"
                                         "DC    X'0000'");
    buffer_free(&text);
    load_module_free(&module);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_deck_has_the_standard_cards);
    tcase_add_test(tests, programs_are_linked_and_relocated);
    tcase_add_test(tests, every_kind_of_address_is_relocated_and_no_difference_is);
    tcase_add_test(tests, pseudo_registers_get_offsets);
    tcase_add_loop_test(tests, a_shared_area_is_as_long_as_its_longest_use_in_any_order, 0, 2);
    tcase_add_test(tests, a_link_that_cannot_work_says_why);
    tcase_add_test(tests, symbols_come_through_the_deck_and_a_saved_state);
    tcase_add_test(tests, a_deck_of_version_1_still_loads);
    tcase_add_test(tests, ibms_symbol_cards_alone_give_names_and_types);
    tcase_add_loop_test(tests, a_newer_or_oversized_symbol_table_is_refused, 0, 2);
    tcase_add_test(tests, what_is_disassembled_assembles_to_the_same_bytes);
    tcase_add_test(tests, the_370x_has_shapes_of_its_own_and_its_names_yield_to_a_library);
    tcase_add_test(tests, instructions_are_shown_by_fields_and_by_name);
}
