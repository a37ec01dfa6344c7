/* CMS's files as CP writes and reads them. t/conf/lab_screen_test.py checks them against LAB. */
#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/cms/private.h"
#include "emu/media/fingerprint.h"
#include "emu/media/records.h"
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

struct disturbed {
    const struct cms_disk *disk;
    unsigned writes_left;
    unsigned records; /* as the latest look saw */
};

static uint64_t look_while_another_writes(struct mount *mount, void *context)
{
    struct disturbed *look = context;
    struct cms_listing listing;
    ck_assert(mount_list(mount, &listing));
    look->records = listing.entries[0].records;
    memory_free(listing.entries);
    if (look->writes_left > 0) {
        look->writes_left--;
        put(look->disk, &memo, 80, look->records + 1, 0);
    }
    return look->records;
}

START_TEST(a_reader_looks_again_until_no_writer_has_come_between)
{
    struct codepage codepage;
    struct error error;
    struct cms_disk disk = disk_of("3330", 1, &codepage);
    put(&disk, &memo, 80, 1, 0);
    struct disturbed look = {.disk = &disk, .writes_left = 3};
    ck_assert(cms_look_steadily(&disk, look_while_another_writes, &look, &error));
    ck_assert_uint_eq(look.records, 4);
    look.writes_left = 100;
    ck_assert(!cms_look_steadily(&disk, look_while_another_writes, &look, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "try again"));
    volume_release(disk.volume);
}
END_TEST

/* As a guest could leave it: the last record of a 3330's cylinder is short, and overflows. */
static void make_last_block_overflow(const struct cms_disk *disk)
{
    enum {
        LAST_RECORD = 14,
        KEPT = 8,
    };
    const struct disk_geometry *geometry = volume_geometry(disk->volume);
    unsigned track = (disk->first_cylinder + 1) * geometry->heads - 1;
    uint8_t *image = memory_new(geometry->track_size, 1);
    struct track_record record = {0};
    struct error error;
    ck_assert(volume_read_track(disk->volume, track, image, &error));
    for (size_t place = 0; record.number != LAST_RECORD;)
        ck_assert(track_next_record(geometry, image, &place, &record));
    uint8_t *count = image + (record.identifier - image);
    count[0] |= TRACK_OVERFLOW_FLAG;
    store_be16(count + TRACK_COUNT_SIZE - 2, KEPT);
    memset(count + TRACK_COUNT_SIZE + KEPT, UINT8_MAX, TRACK_END_SIZE);
    ck_assert(volume_write_track(disk->volume, track, image, &error));
    memory_free(image);
}

START_TEST(a_record_does_not_overflow_into_the_next_minidisk)
{
    struct codepage codepage;
    struct error error;
    struct cms_disk next = disk_of("3330", 1, &codepage);
    struct cms_disk own = {next.volume, 0, 1, &codepage};
    ck_assert_int_eq(put(&own, &memo, 80, 1, 0), CMS_DONE);
    ck_assert_int_eq(put(&next, &memo, 80, 1, 0), CMS_DONE);
    make_last_block_overflow(&own);

    struct mount mount;
    uint8_t block[CMS_BLOCK] = {0};
    uint64_t writes = volume_writes(next.volume, (struct extent){1, 1});
    ck_assert(mount_begin(&mount, &own, &error));
    ck_assert(!mount_read(&mount, mount.blocks, block));
    ck_assert_ptr_nonnull(strstr(error.message, "damaged"));
    ck_assert(!mount_write(&mount, mount.blocks, block));
    ck_assert(mount_flush(&mount));
    ck_assert_uint_eq(volume_writes(next.volume, (struct extent){1, 1}), writes);
    mount_end(&mount);
    volume_release(next.volume);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_long_file_comes_back_from_each_type_of_disk, 0, COUNT_OF(kinds));
    tcase_add_test(tests, a_full_disk_keeps_the_old_file_and_lets_it_be_erased);
    tcase_add_test(tests, text_becomes_cards_unless_a_line_is_longer);
    tcase_add_test(tests, a_reader_looks_again_until_no_writer_has_come_between);
    tcase_add_test(tests, a_record_does_not_overflow_into_the_next_minidisk);
}
