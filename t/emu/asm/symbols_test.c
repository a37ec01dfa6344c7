/* Symbol tables that no assembler made: they must not grow, or take what their user lacks. */
#include <string.h>

#include "emu/asm/records.h"
#include "emu/base/payer.h"
#include "t/support/suite.h"

enum {
    LONGEST_STRING = 64 << 10,
    MANY = 1000,
};

static void add_long(struct buffer *records, char letter, size_t length)
{
    buffer_add_byte(records, (uint8_t)letter);
    buffer_fill(records, 'N', length);
    buffer_add_byte(records, '\0');
}

static void add_line(struct buffer *records, uint64_t address)
{
    records_add_line(records, &(struct source_line){.text = "", .address = address, .length = 1});
}

static struct symbols *table_of(struct buffer *records)
{
    struct symbols *table = symbols_from_records(records->data, records->length);
    buffer_free(records);
    return table;
}

static bool unpacks(struct buffer *records, struct error *error)
{
    struct symbols *table = table_of(records);
    struct buffer packed = {0};
    symbols_pack(table, &packed);
    symbols_release(table);
    table = symbols_unpack(packed.data, packed.length, error);
    bool unpacked = table != NULL;
    symbols_release(table);
    buffer_free(&packed);
    return unpacked;
}

START_TEST(a_string_has_a_limit)
{
    struct buffer records = {0};
    add_long(&records, 'F', LONGEST_STRING + (size_t)_i);
    struct symbols *table = table_of(&records);
    ck_assert((table == NULL) == _i);
    symbols_release(table);
}
END_TEST

START_TEST(a_copy_has_a_name_once_that_many_programs_share)
{
    struct buffer records = {0};
    add_long(&records, 'G', LONGEST_STRING);
    add_long(&records, 'F', LONGEST_STRING);
    for (uint64_t i = 0; i < MANY; i++) {
        records_add_program(&records, "P");
        records_add_symbol(&records, &(struct symbol){"P", .type = 'U', .value = i, .length = 1});
        add_line(&records, i);
    }
    struct symbols *table = table_of(&records);
    struct symbols *copy = symbols_join(NULL, table);
    ck_assert_uint_eq(symbols_size(copy), symbols_size(table));
    ck_assert_uint_eq(strlen(symbols_item(copy, MANY - 1)->set), LONGEST_STRING);
    ck_assert_uint_eq(strlen(symbols_line_at(copy, MANY - 1)->file), LONGEST_STRING);
    symbols_release(copy);
    symbols_release(table);
}
END_TEST

START_TEST(long_names_of_files_may_not_alternate_by_address)
{
    struct buffer records = {0};
    struct error error;
    for (uint64_t file = 0; file < 2; file++) {
        add_long(&records, 'F', LONGEST_STRING);
        for (uint64_t i = 0; i < MANY; i++)
            add_line(&records, _i ? 2 * i + file : MANY * file + i);
    }
    ck_assert(unpacks(&records, &error) == !_i);
    ck_assert(!_i || strstr(error.message, "damaged"));
}
END_TEST

static bool refuse(struct payer *payer, size_t bytes, struct error *error)
{
    (void)payer;
    (void)bytes;
    return error_set(error, "no room");
}

START_TEST(a_large_table_needs_its_payers_leave)
{
    static const struct payer_rules rules = {.may_take = refuse};
    struct payer *payer = payer_create(&rules, sizeof *payer);
    struct buffer records = {0};
    struct error error;
    for (int i = 0; i < (_i ? 17 : 15); i++)
        add_long(&records, 'F', LONGEST_STRING);
    payer_switch(payer);
    ck_assert(unpacks(&records, &error) == !_i);
    ck_assert(!_i || !strcmp(error.message, "no room"));
    payer_switch(NULL);
    payer_release(payer);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_string_has_a_limit, 0, 2);
    tcase_add_test(tests, a_copy_has_a_name_once_that_many_programs_share);
    tcase_add_loop_test(tests, long_names_of_files_may_not_alternate_by_address, 0, 2);
    tcase_add_loop_test(tests, a_large_table_needs_its_payers_leave, 0, 2);
}
