#include <iconv.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/memory.h"
#include "emu/media/cards.h"
#include "emu/media/text.h"
#include "t/support/scratch.h"
#include "t/support/suite.h"

#define BYTES(literal) literal, sizeof(literal) - 1

static const char clean[] = "CAFÉ    DC C'¬¢[]|^'\n\n  ÇA\n";

static struct codepage codepage(unsigned number)
{
    struct codepage page;
    struct error error;
    ck_assert(codepage_load(&page, number, &error));
    return page;
}

static struct blob *decode(const void *bytes, size_t length, struct error *error)
{
    struct codepage page = codepage(CODEPAGE_DEFAULT);
    return cards_decode(bytes, length, CARDS_DETECT, &page, error);
}

static void assert_reads_as_clean(const void *bytes, size_t length)
{
    struct error error = {0};
    struct blob *expected = decode(BYTES(clean), &error);
    struct blob *deck = decode(bytes, length, &error);
    ck_assert_msg(deck, "%s", error.message);
    ck_assert_uint_eq(deck->length, (size_t)3 * CARD_COLUMNS);
    ck_assert_mem_eq(deck->data, expected->data, deck->length);
    blob_release(deck);
    blob_release(expected);
}

static void assert_refused(const void *bytes, size_t length, const char *words)
{
    struct error error;
    ck_assert_ptr_null(decode(bytes, length, &error));
    ck_assert_msg(strstr(error.message, words), "%s", error.message);
}

static const char *const spellings[] = {
    "\xEF\xBB\xBF"
    "CAFÉ    DC C'¬¢[]|^'\n\n  ÇA\n",
    "CAFÉ    DC C'¬¢[]|^'\r\n\r\n  ÇA\r\n",
    "CAFÉ    DC C'¬¢[]|^'\r\r  ÇA",
    "CAFÉ    DC C'¬¢[]|^'\xC2\x85\u2028  ÇA",
    "CAF\xC9    DC C'\xAC\xA2[]|^'\x85\x85  \xC7"
    "A\x85",
    "CAF\xC9    DC C'¬¢[]|^'\n\n  ÇA\n",
    "CAFÉ\tDC C'¬¢[]|^'  \t \n \n  ÇA\n\x1A",
    "CAFÉ    DC C'¬¢[]|^'\n\n  ÇA\r\n\x1A\x1A\r\n",
    "CAFE\u0301\tDC C'¬¢[]|^'\n\n  C\u0327A\n",
};

START_TEST(a_deck_is_the_same_however_it_was_typed)
{
    assert_reads_as_clean(spellings[_i], strlen(spellings[_i]));
}
END_TEST

static const char *const encodings[] = {"ISO-8859-1", "UTF-16",   "UTF-16LE", "UTF-16BE",
                                        "UTF-32",     "UTF-32LE", "UTF-32BE"};

START_TEST(a_deck_is_the_same_in_any_encoding)
{
    char saved[256];
    char *from = (char *)clean;
    char *to = saved;
    size_t left = strlen(clean);
    size_t room = sizeof saved;
    iconv_t converter = iconv_open(encodings[_i], "UTF-8");
    ck_assert_uint_eq(iconv(converter, &from, &left, &to, &room), 0);
    iconv_close(converter);
    assert_reads_as_clean(saved, sizeof saved - room);
}
END_TEST

START_TEST(ebcdic_is_told_from_text)
{
    struct error error;
    struct blob *deck = decode(BYTES(clean), &error);
    assert_reads_as_clean(deck->data, deck->length);
    blob_release(deck);

    uint8_t card[CARD_COLUMNS] = {0};
    ck_assert_int_eq(cards_detect(card, sizeof card), CARDS_EBCDIC);
    memset(card, EBCDIC_BLANK, sizeof card);
    ck_assert_int_eq(cards_detect(card, sizeof card), CARDS_EBCDIC);
    memset(card, 'A', sizeof card);
    ck_assert_int_eq(cards_detect(card, sizeof card), CARDS_TEXT);
    memset(card, '@', sizeof card);
    card[CARD_COLUMNS - 1] = '\n';
    ck_assert_int_eq(cards_detect(card, sizeof card), CARDS_TEXT);
}
END_TEST

START_TEST(column_80_is_the_last_but_for_blanks)
{
    struct buffer text = {0};
    struct error error;
    buffer_printf(&text, "A\n%80s          \n", "É");
    buffer_printf(&text, "%80s\n", "X");
    struct blob *deck = decode(text.data, text.length, &error);
    ck_assert_uint_eq(deck->data[3 * CARD_COLUMNS - 1], 0xE7);
    blob_release(deck);
    buffer_printf(&text, "%81s\n", "X");
    assert_refused(text.data, text.length, "line 4 goes past column 80");
    buffer_free(&text);
}
END_TEST

START_TEST(what_has_no_code_is_refused_by_line)
{
    assert_refused(BYTES("OK\nCOST 5€\n"), "line 2, column 7: U+20AC");
    assert_refused(BYTES("OK\r\nIT\x92S\r\n"), "line 2, column 3: U+2019");
    assert_refused(BYTES("OK\nSO\x85\n"), "line 2, column 3: U+2026");
    assert_refused(BYTES("\xFF\xFEO\0\n\0\x00\xD8K\0"), "line 2 is not valid UTF-16");
}
END_TEST

START_TEST(a_binary_deck_must_be_whole_cards)
{
    uint8_t cards[CARD_COLUMNS + 7] = {0};
    assert_refused(cards, sizeof cards, "card 2 of this EBCDIC deck has only 7");
}
END_TEST

START_TEST(a_text_deck_has_a_limit)
{
    struct buffer text = {0};
    buffer_fill(&text, '\n', CARDS_MOST_LINES + 1);
    assert_refused(text.data, text.length, "more than 400000 lines");
    buffer_free(&text);
}
END_TEST

START_TEST(an_ebcdic_deck_is_limited_only_by_the_size_of_its_file)
{
    struct codepage page = codepage(CODEPAGE_DEFAULT);
    struct scratch scratch = scratch_create();
    const char *path = scratch_write(&scratch, "deck", "", 0);
    struct error error;
    ck_assert_int_eq(truncate(path, 1000000L * CARD_COLUMNS), 0);
    struct blob *deck = cards_read_file(path, CARDS_EBCDIC, &page, &error);
    ck_assert_uint_eq(deck->length / CARD_COLUMNS, 1000000);
    blob_release(deck);
    ck_assert_int_eq(truncate(path, 1L << 40), 0);
    ck_assert_ptr_null(cards_read_file(path, CARDS_EBCDIC, &page, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "larger than the limit"));
    scratch_remove(&scratch);
}
END_TEST

static const unsigned pages[] = {37, 297, 500, 1047};

START_TEST(punched_text_reads_back_as_it_was)
{
    struct codepage page = codepage(pages[_i]);
    uint8_t cards[3 * CARD_COLUMNS];
    for (size_t i = 0; i < sizeof cards; i++)
        cards[i] = (uint8_t)(EBCDIC_BLANK + i % (0xFF - EBCDIC_BLANK));
    ck_assert(cards_are_text(cards, sizeof cards, &page));
    struct buffer text = {0};
    struct error error;
    cards_to_text(cards, sizeof cards, &page, &text);
    struct blob *deck = cards_decode(text.data, text.length, CARDS_DETECT, &page, &error);
    ck_assert_mem_eq(deck->data, cards, sizeof cards);
    blob_release(deck);
    buffer_free(&text);
}
END_TEST

START_TEST(carriage_control_becomes_line_ends)
{
    static const uint8_t commands[] = {0x09, 0x01, 0x11, 0x1B, 0x03, 0x89, 0x8B, 0xFB};
    struct codepage page = codepage(CODEPAGE_DEFAULT);
    struct buffer paper = {0};
    for (size_t i = 0; i < sizeof commands; i++)
        printer_to_text(commands[i], (const uint8_t *)"\xC1\x40", 2, &page, &paper);
    ck_assert_str_eq(buffer_text(&paper), "A\nA\rA\n\n\n\n\nA\n\f\f");
    buffer_free(&paper);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_deck_is_the_same_however_it_was_typed, 0, COUNT_OF(spellings));
    tcase_add_loop_test(tests, a_deck_is_the_same_in_any_encoding, 0, COUNT_OF(encodings));
    tcase_add_test(tests, ebcdic_is_told_from_text);
    tcase_add_test(tests, column_80_is_the_last_but_for_blanks);
    tcase_add_test(tests, what_has_no_code_is_refused_by_line);
    tcase_add_test(tests, a_binary_deck_must_be_whole_cards);
    tcase_add_test(tests, a_text_deck_has_a_limit);
    tcase_add_test(tests, an_ebcdic_deck_is_limited_only_by_the_size_of_its_file);
    tcase_add_loop_test(tests, punched_text_reads_back_as_it_was, 0, COUNT_OF(pages));
    tcase_add_test(tests, carriage_control_becomes_line_ends);
}
