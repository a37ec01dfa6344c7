/* Images with no header: of FBA disks, and of sectored ones. */
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "t/emu/media/images.h"
#include "t/support/suite.h"

static struct volume *create_blocks(const char *path, unsigned blocks)
{
    struct volume_plan plan = {.geometry = geometry_named("3370"), .cylinders = blocks};
    struct error error;
    struct volume *volume = volume_create(path, &plan, &error);
    ck_assert_msg(volume, "%s", error.message);
    return volume;
}

static bool write_block(struct volume *volume, unsigned block, const char *text,
                        struct error *error)
{
    uint8_t image[TRACK_MOST_SIZE] = {0};
    memcpy(group_blocks(image) + (size_t)(block % GROUP_BLOCKS) * FIXED_BLOCK_SIZE, text,
           strlen(text) + 1);
    return volume_write_blocks(volume, block / GROUP_BLOCKS, image, block, 1, error);
}

static void assert_block(struct volume *volume, unsigned block, const char *text)
{
    uint8_t image[TRACK_MOST_SIZE];
    struct error error;
    ck_assert_msg(volume_read_track(volume, block / GROUP_BLOCKS, image, &error), "%s",
                  error.message);
    ck_assert_str_eq(
        (char *)group_blocks(image) + (size_t)(block % GROUP_BLOCKS) * FIXED_BLOCK_SIZE, text);
}

START_TEST(a_plain_fba_image_keeps_its_size_through_writes_and_a_recovery)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *volume = create_blocks(scratch_path(&scratch, "a.fba"), 125);
    copy_file(volume_path(volume), &scratch, "b.fba");
    ck_assert(write_block(volume, 124, "last", &error) && write_block(volume, 123, "next", &error));
    char *journal = memory_string(scratch_path(&scratch, "a.fba.journal"));
    copy_file(journal, &scratch, "b.fba.journal");
    memory_free(journal);
    volume_release(volume);
    for (const char *const *name = (const char *const[]){"a.fba", "b.fba", NULL}; *name; name++) {
        volume = open_sound(scratch_path(&scratch, *name), true);
        assert_block(volume, 123, "next");
        assert_block(volume, 124, "last");
        volume_release(volume);
        struct stat status;
        ck_assert(stat(scratch.path, &status) == 0 && status.st_size == 125L * FIXED_BLOCK_SIZE);
    }
    ck_assert_int_eq(truncate(scratch.path, 7800001L * FIXED_BLOCK_SIZE), 0);
    assert_refused(scratch.path, "more than the limit of 7800000 blocks");
    ck_assert_int_eq(truncate(scratch.path, 1000), 0);
    assert_refused(scratch.path, "its 1000 bytes are not whole blocks");
    scratch_remove(&scratch);
}
END_TEST

START_TEST(a_plain_fba_image_cannot_be_made_to_pass_for_another_kind)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *volume = create_blocks(scratch_path(&scratch, "a.fba"), 8);
    const char *magic = _i ? "ESPOVRLY" : "CKD_C370";
    ck_assert(!write_block(volume, 0, magic, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "cannot begin with"));
    assert_block(volume, 0, "");
    struct volume *view = volume_temporary_overlay(volume, &error);
    ck_assert(write_block(view, 0, magic, &error));
    ck_assert(!volume_flatten(view, scratch_path(&scratch, "flat"), VOLUME_PLAIN, NULL, &error));
    ck_assert(volume_flatten(view, scratch.path, VOLUME_COMPRESSED, NULL, &error));
    volume_release(view);
    volume_release(volume);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(an_overlay_of_version_2_opens_on_its_fba_base_and_zeros_hide_that)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *base = create_blocks(scratch_path(&scratch, "base"), 250);
    ck_assert(write_block(base, 0, "base", &error) && write_block(base, 130, "hidden", &error));
    volume_release(base);
    copy_fixture(&scratch, "t/fixtures/overlay-2", "view");
    struct volume *view = open_sound(scratch_path(&scratch, "view"), true);
    assert_block(view, 130, "hidden");
    ck_assert(volume_erase(view, 130, 1, &error));
    assert_block(view, 130, "");
    assert_block(view, 0, "base");
    volume_release(view);
    scratch_remove(&scratch);
}
END_TEST

static const struct {
    const char *name;
    size_t size;
    size_t track; /* bytes */
} sectored[] = {
    {"DISKETTE", 655360, 4096},
    {"DISKETTE-8", 256256, 3328},
    {"DISKETTE-8D", 512512, 3328},
    {"DISK", 163840, 16384},
};

static struct volume *open_in(const char *drive, const char *path, struct error *error)
{
    struct volume_access access = {.writable = true, .drive = geometry_named(drive)};
    return volume_open_as(path, &access, error);
}

/* Each byte is the number of its track. */
static struct volume *numbered_image(struct scratch *scratch, int model)
{
    struct buffer content = {0};
    for (size_t at = 0; at < sectored[model].size; at += sectored[model].track)
        buffer_fill(&content, (uint8_t)(at / sectored[model].track), sectored[model].track);
    scratch_write(scratch, "image", content.data, content.length);
    buffer_free(&content);
    struct error error;
    struct volume *volume =
        open_in(geometry_named(sectored[model].name)->type, scratch_path(scratch, "image"), &error);
    ck_assert_msg(volume, "%s", error.message);
    return volume;
}

/* Gives the track's last byte, and then replaces it. */
static uint8_t exchange(struct volume *volume, unsigned track, uint8_t byte)
{
    uint8_t image[TRACK_MOST_SIZE];
    struct error error;
    const struct disk_geometry *geometry = volume_geometry(volume);
    ck_assert_msg(volume_read_track(volume, track, image, &error), "%s", error.message);
    uint8_t *last = track_sectors(geometry, image) + track_bytes(geometry) - 1;
    uint8_t was = *last;
    *last = byte;
    ck_assert_msg(volume_write_track(volume, track, image, &error), "%s", error.message);
    return was;
}

static void assert_byte(const char *path, size_t size, size_t offset, uint8_t wanted)
{
    struct buffer content = {0};
    struct error error;
    ck_assert(file_read(path, SIZE_MAX - 1, &content, &error));
    ck_assert_uint_eq(content.length, size);
    ck_assert_uint_eq(content.data[offset], wanted);
    buffer_free(&content);
}

START_TEST(a_sector_image_is_told_by_its_size_and_written_in_place_through_a_journal)
{
    struct scratch scratch = scratch_create();
    struct volume *volume = numbered_image(&scratch, _i);
    ck_assert_str_eq(volume_geometry(volume)->name, sectored[_i].name);
    unsigned last = volume_tracks(volume) - 1;
    ck_assert_uint_eq(last + 1, sectored[_i].size / sectored[_i].track);
    copy_file(volume_path(volume), &scratch, "crashed");
    ck_assert_uint_eq(exchange(volume, last, 0xEE), last);
    char *journal = memory_string(scratch_path(&scratch, "image.journal"));
    copy_file(journal, &scratch, "crashed.journal");
    memory_free(journal);
    const char *type = volume_geometry(volume)->type;
    volume_release(volume);

    struct error error;
    volume_release(open_in(type, scratch_path(&scratch, "crashed"), &error));
    assert_byte(scratch.path, sectored[_i].size, sectored[_i].size - 1, 0xEE);
    assert_byte(scratch_path(&scratch, "image"), sectored[_i].size, sectored[_i].size - 1, 0xEE);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(an_overlay_on_sectors_finds_its_base_and_flattens_to_a_plain_image)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *base = numbered_image(&scratch, _i);
    struct volume *view = volume_overlay(base, scratch_path(&scratch, "view"), &error);
    ck_assert_uint_eq(exchange(view, 3, 0xEE), 3);
    volume_release(view);
    volume_release(base);

    view = open_sound(scratch.path, true);
    ck_assert_uint_eq(exchange(view, 3, 0xDD), 0xEE);
    ck_assert(
        !volume_flatten(view, scratch_path(&scratch, "flat"), VOLUME_COMPRESSED, NULL, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "cannot be compressed"));
    ck_assert(volume_flatten(view, scratch.path, VOLUME_PLAIN, NULL, &error));
    volume_release(view);
    size_t changed = 4 * sectored[_i].track - 1;
    assert_byte(scratch.path, sectored[_i].size, changed, 0xDD);
    assert_byte(scratch.path, sectored[_i].size, changed + 1, 4);
    assert_byte(scratch_path(&scratch, "image"), sectored[_i].size, changed, 3);
    scratch_remove(&scratch);
}
END_TEST

/* Its slots have an odd size, which the journal compares in pieces. */
START_TEST(an_overlay_on_sectors_keeps_a_change_to_any_byte_and_a_write_that_changes_none)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *base = numbered_image(&scratch, _i);
    struct volume *view = volume_overlay(base, scratch_path(&scratch, "view"), &error);
    const struct disk_geometry *geometry = volume_geometry(view);
    uint8_t image[TRACK_MOST_SIZE];
    uint8_t found[TRACK_MOST_SIZE];
    ck_assert(volume_read_track(view, 3, image, &error));
    for (size_t at = 0; at < sectored[_i].track; at += at < 130 ? 1 : 61) {
        track_sectors(geometry, image)[at]++;
        ck_assert(volume_write_track(view, 3, image, &error));
        ck_assert(volume_write_track(view, 3, image, &error));
        ck_assert(volume_read_track(view, 4, found, &error)); /* so that 3 comes from the file */
        ck_assert(volume_read_track(view, 3, found, &error));
        ck_assert_mem_eq(found, image, geometry->track_size);
    }
    volume_release(view);
    volume_release(base);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(a_sector_image_of_the_wrong_size_is_refused_with_the_right_ones)
{
    struct scratch scratch = scratch_create();
    struct error error;
    volume_release(numbered_image(&scratch, 0));
    ck_assert_int_eq(truncate(scratch.path, 655360 - 8192), 0);
    ck_assert_ptr_null(open_in("DISKETTE", scratch.path, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "has 647168 bytes"));
    ck_assert_ptr_nonnull(strstr(error.message, "655360 or 256256 or 512512"));
    ck_assert_ptr_null(open_in("DISK", scratch.path, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "whole cylinders of 81920"));
    ck_assert_int_eq(truncate(scratch.path, 2001L * 81920), 0);
    ck_assert_ptr_null(open_in("DISK", scratch.path, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "limit of 2000 cylinders"));
    scratch_remove(&scratch);
}
END_TEST

START_TEST(a_sector_image_cannot_be_made_to_pass_for_an_overlay)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *volume = numbered_image(&scratch, 0);
    uint8_t image[TRACK_MOST_SIZE];
    ck_assert(volume_read_track(volume, 0, image, &error));
    memcpy(track_sectors(volume_geometry(volume), image), "ESPOVRLY", sizeof "ESPOVRLY");
    ck_assert(!volume_write_track(volume, 0, image, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "cannot begin with ESPOVRLY"));
    volume_release(volume);
    scratch_remove(&scratch);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_plain_fba_image_keeps_its_size_through_writes_and_a_recovery);
    tcase_add_loop_test(tests, a_plain_fba_image_cannot_be_made_to_pass_for_another_kind, 0, 2);
    tcase_add_test(tests, an_overlay_of_version_2_opens_on_its_fba_base_and_zeros_hide_that);
    tcase_add_loop_test(tests,
                        a_sector_image_is_told_by_its_size_and_written_in_place_through_a_journal,
                        0, COUNT_OF(sectored));
    tcase_add_loop_test(tests, an_overlay_on_sectors_finds_its_base_and_flattens_to_a_plain_image,
                        0, COUNT_OF(sectored));
    tcase_add_loop_test(
        tests, an_overlay_on_sectors_keeps_a_change_to_any_byte_and_a_write_that_changes_none, 0,
        COUNT_OF(sectored));
    tcase_add_test(tests, a_sector_image_of_the_wrong_size_is_refused_with_the_right_ones);
    tcase_add_test(tests, a_sector_image_cannot_be_made_to_pass_for_an_overlay);
}
