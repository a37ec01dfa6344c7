/* CMS's files as CP writes and reads them. t/conf/lab_screen_test.py checks them against LAB. */
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <string.h>

#include "emu/base/memory.h"
#include "emu/media/cms/cms.h"
#include "t/support/suite.h"

static const struct {
    const char *type;
    unsigned cylinders;
} kinds[] = {{"2311", 20}, {"2314", 15}, {"3330", 3}, {"3340", 8}, {"3350", 2}};

static const struct cms_name memo = {"LONG", "MEMO"};

static struct cms_disk disk_of(const char *type, unsigned cylinders, struct codepage *codepage)
{
    struct error error;
    ck_assert(codepage_load(codepage, CODEPAGE_DEFAULT, &error));
    struct volume_plan plan = {.geometry = geometry_named(type), .cylinders = cylinders + 1};
    struct volume *volume = volume_temporary(&plan, &error);
    ck_assert_ptr_nonnull(volume);
    return (struct cms_disk){volume, 1, cylinders, codepage};
}

static struct cms_file numbered(unsigned fixed, unsigned records, unsigned version)
{
    struct cms_file file = {.fixed = fixed};
    for (unsigned number = 0; number < records; number++) {
        char line[40];
        snprintf(line, sizeof line, "%u %u", version, number);
        cms_file_add(&file, (const uint8_t *)line, strlen(line));
    }
    return file;
}

static enum cms_result put(const struct cms_disk *disk, const struct cms_name *id, unsigned fixed,
                           unsigned records, unsigned version)
{
    struct error error;
    struct cms_file file = numbered(fixed, records, version);
    enum cms_result result = cms_write(disk, id, &file, 0, &error);
    cms_file_free(&file);
    return result;
}

static void expect_file(const struct cms_disk *disk, unsigned fixed, unsigned records,
                        unsigned version)
{
    struct error error;
    struct cms_file file;
    struct cms_file wanted = numbered(fixed, records, version);
    ck_assert_int_eq(cms_read(disk, &memo, &file, &error), CMS_DONE);
    ck_assert_uint_eq(file.records, records);
    ck_assert_uint_eq(file.data.length, wanted.data.length);
    ck_assert(memcmp(file.data.data, wanted.data.data, file.data.length) == 0);
    cms_file_free(&file);
    cms_file_free(&wanted);
}

START_TEST(a_long_file_comes_back_from_each_type_of_disk)
{
    struct codepage codepage;
    struct cms_disk disk = disk_of(kinds[_i].type, kinds[_i].cylinders, &codepage);
    ck_assert_int_eq(put(&disk, &memo, 80, 4700, 1), CMS_DONE);
    expect_file(&disk, 80, 4700, 1);
    ck_assert_int_eq(put(&disk, &memo, 0, 300, 2), CMS_DONE);
    expect_file(&disk, 0, 300, 2);
    volume_release(disk.volume);
}
END_TEST

START_TEST(a_full_disk_keeps_the_old_file_and_lets_it_be_erased)
{
    struct codepage codepage;
    struct error error;
    struct cms_disk disk = disk_of("2314", 1, &codepage);
    ck_assert_int_eq(put(&disk, &memo, 80, 1000, 1), CMS_DONE);
    ck_assert_int_eq(put(&disk, &memo, 80, 1000, 2), CMS_FULL);
    expect_file(&disk, 80, 1000, 1);
    ck_assert_int_eq(cms_erase(&disk, &memo, &error), CMS_DONE);
    ck_assert_int_eq(cms_erase(&disk, &memo, &error), CMS_ABSENT);
    ck_assert_int_eq(put(&disk, &memo, 80, 1000, 2), CMS_DONE);
    volume_release(disk.volume);
}
END_TEST

START_TEST(text_becomes_cards_unless_a_line_is_longer)
{
    struct codepage codepage;
    struct error error;
    struct cms_file file;
    ck_assert(codepage_load(&codepage, CODEPAGE_DEFAULT, &error));
    char text[300] = "a\tb\r\n\r\n";
    ck_assert(cms_file_from_text(text, strlen(text), &codepage, &file, &error));
    struct buffer back = {0};
    cms_file_to_text(&file, &codepage, &back);
    ck_assert_str_eq(buffer_text(&back), "a       b\n\n");
    ck_assert_uint_eq(file.fixed, 80);
    buffer_free(&back);
    cms_file_free(&file);

    memset(text, 'x', sizeof text);
    ck_assert(cms_file_from_text(text, 255, &codepage, &file, &error));
    ck_assert(file.fixed == 0 && file.width == 255);
    cms_file_free(&file);
    ck_assert(!cms_file_from_text(text, 256, &codepage, &file, &error));
    ck_assert_str_eq(error.message, "line 1 goes past column 255; shorten it");
}
END_TEST

enum {
    VERSIONS = 3,
    RECORDS = 600,
};

struct writer {
    struct cms_disk disk;
    atomic_bool done;
};

static void *keep_replacing(void *context)
{
    struct writer *writer = context;
    for (unsigned round = 0; round < 150; round++)
        put(&writer->disk, &memo, 80, RECORDS, round % VERSIONS);
    writer->done = true;
    return NULL;
}

START_TEST(a_reader_never_gets_parts_of_two_versions)
{
    struct codepage codepage;
    struct writer writer = {.disk = disk_of("3330", 2, &codepage)};
    uint64_t whole[VERSIONS];
    for (unsigned version = 0; version < VERSIONS; version++) {
        struct cms_file file = numbered(80, RECORDS, version);
        whole[version] = cms_file_fingerprint(&file);
        cms_file_free(&file);
    }
    put(&writer.disk, &memo, 80, RECORDS, 0);
    pthread_t thread;
    pthread_create(&thread, NULL, keep_replacing, &writer);
    unsigned torn = 0;
    while (!writer.done) {
        struct error error;
        struct cms_file file;
        bool read = cms_read(&writer.disk, &memo, &file, &error) == CMS_DONE;
        uint64_t print = cms_file_fingerprint(&file);
        torn += read && print != whole[0] && print != whole[1] && print != whole[2];
        cms_file_free(&file);
    }
    pthread_join(thread, NULL);
    ck_assert_uint_eq(torn, 0);
    volume_release(writer.disk.volume);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_long_file_comes_back_from_each_type_of_disk, 0, COUNT_OF(kinds));
    tcase_add_test(tests, a_full_disk_keeps_the_old_file_and_lets_it_be_erased);
    tcase_add_test(tests, text_becomes_cards_unless_a_line_is_longer);
    tcase_add_test(tests, a_reader_never_gets_parts_of_two_versions);
}
