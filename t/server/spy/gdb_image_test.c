/* The image for gdb, of symbol tables that are huge or that overlap. */
#include "emu/asm/records.h"
#include "emu/s360/s360.h"
#include "server/s360/spy/tables.h"
#include "server/spy/gdb/image.h"
#include "t/support/suite.h"

static const uint8_t call[] = {0x05, 0xEF}; /* BALR 14,15 */

/* Of a machine that has a call at 0. */
static size_t image_size(struct buffer *records)
{
    struct machine *machine = machine_create(
        &(struct machine_config){.model = S360_MODEL(MODEL_370), .storage_size = 64 * 1024});
    struct symbols *symbols = symbols_from_records(records->data, records->length);
    struct buffer image = {0};
    ck_assert_ptr_nonnull(symbols);
    machine_write(machine, 0, call, sizeof call);
    gdb_build_image(machine, &s360_gdb_target, symbols, false, &image);
    size_t size = image.length;
    buffer_free(&image);
    buffer_free(records);
    symbols_release(symbols);
    machine_destroy(machine);
    return size;
}

START_TEST(files_whose_lines_alternate_are_named_once)
{
    enum {
        NAME = 4000,
        LINES = 1000,
    };
    struct buffer records = {0};
    struct buffer name = {0};
    for (uint8_t file = 0; file < 2; file++) {
        buffer_fill(&name, 'A' + file, NAME);
        records_add_file(&records, buffer_text(&name));
        buffer_free(&name);
        for (uint64_t i = 0; i < LINES; i++)
            records_add_line(&records, &(struct source_line){.text = "", .address = i});
    }
    size_t size = image_size(&records);
    ck_assert(size > 2 * (size_t)NAME && size < (size_t)NAME * LINES / 10);
}
END_TEST

START_TEST(a_search_for_each_of_many_calls_would_never_end)
{
    enum {
        CALLS = 300000
    };
    struct buffer records = {0};
    records_add_program(&records, "P");
    records_add_file(&records, "p.asm");
    for (unsigned i = 0; i < CALLS; i++) {
        records_add_symbol(&records, &(struct symbol){"N", .kind = SYMBOL_ABSOLUTE, .type = 'U'});
        records_add_line(&records, &(struct source_line){.text = " BAL 14,SUB",
                                                         .length = sizeof call,
                                                         .executable = true});
    }
    ck_assert_uint_gt(image_size(&records), CALLS);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, files_whose_lines_alternate_are_named_once);
    tcase_add_test(tests, a_search_for_each_of_many_calls_would_never_end);
}
