#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/layer.h"
#include "t/emu/media/images.h"
#include "t/support/suite.h"

enum {
    RECORD_AT = TRACK_HOME_SIZE + 2 * TRACK_COUNT_SIZE,
    DATA_AT = RECORD_AT + TRACK_COUNT_SIZE,
    KILLS = 40,
    KILLED_TRACKS = 4,
};

static size_t record_size(const struct disk_geometry *geometry)
{
    return geometry->track_size - 472U;
}

/* One record that fills the track, each word of which is the stamp. */
static bool write_stamp(struct volume *volume, unsigned track, uint32_t stamp, struct error *error)
{
    const struct disk_geometry *geometry = volume_geometry(volume);
    uint8_t image[TRACK_MOST_SIZE];
    size_t length = record_size(geometry);
    track_format_empty(image, geometry->track_size, track / geometry->heads,
                       track % geometry->heads);
    store_be64(image + RECORD_AT, (uint64_t)load_be32(image + 1) << 32 | 1 << 24 | length);
    for (size_t at = 0; at < length; at += sizeof stamp)
        store_be32(image + DATA_AT + at, stamp);
    memset(image + DATA_AT + length, 0xFF, TRACK_END_SIZE);
    return volume_write_track(volume, track, image, error);
}

static void stamp(struct volume *volume, unsigned track, uint32_t value)
{
    struct error error;
    ck_assert_msg(write_stamp(volume, track, value, &error), "%s", error.message);
}

/* Zero for an empty track. */
static uint32_t stamp_in(const uint8_t *image)
{
    if (load_be64(image + RECORD_AT) == UINT64_MAX)
        return 0;
    size_t length = load_be16(image + RECORD_AT + TRACK_DATA_LENGTH);
    ck_assert_msg(memcmp(image + DATA_AT, image + DATA_AT + 4, length - 4) == 0, "a torn track");
    return load_be32(image + DATA_AT);
}

static uint32_t stamp_of(struct volume *volume, unsigned track)
{
    uint8_t image[TRACK_MOST_SIZE];
    struct error error;
    ck_assert_msg(volume_read_track(volume, track, image, &error), "%s", error.message);
    return stamp_in(image);
}

static struct volume *create(const char *path, const char *type, bool filled)
{
    struct volume_plan plan = {
        .geometry = geometry_named(type), .cylinders = 2, .volser = "TEST", .filled = filled};
    struct error error;
    struct volume *volume = volume_create(path, &plan, &error);
    ck_assert_msg(volume, "%s", error.message);
    return volume;
}

START_TEST(a_sparse_volume_takes_no_room_and_has_one_writer)
{
    struct scratch scratch = scratch_create();
    struct volume_plan plan = {.geometry = geometry_named("3350"), .volser = "BIG"};
    struct error error;
    const char *path = scratch_path(&scratch, "a");
    struct volume *volume = volume_create(path, &plan, &error);
    stamp(volume, 9000, 7);
    assert_refused(path, "in use by another writer");
    ck_assert_ptr_null(volume_create(path, &plan, &error));
    volume_release(volume);

    struct stat status;
    stat(path, &status);
    ck_assert_int_lt(status.st_blocks, 1000);
    volume = open_sound(path, false);
    char volser[VOLSER_LENGTH + 1];
    ck_assert(volume_label(volume, 0, volser));
    ck_assert_str_eq(volser, "BIG");
    ck_assert_uint_eq(volume_cylinders(volume), 560);
    ck_assert_uint_eq(stamp_of(volume, 9000), 7);
    ck_assert_uint_eq(stamp_of(volume, 9001), 0);
    ck_assert(!write_stamp(volume, 1, 1, &error));
    volume_release(volume);
    plan.cylinders = 2001;
    ck_assert_ptr_null(volume_temporary(&plan, &error));
    scratch_remove(&scratch);
}
END_TEST

START_TEST(a_volume_opens_as_the_smallest_model_that_has_its_cylinders)
{
    static const struct {
        const char *model;
        unsigned cylinders;
    } sizes[] = {{"3330-1", 411}, {"3330-11", 412}, {"3340-35", 349}, {"3340-70", 350}};
    struct scratch scratch = scratch_create();
    struct volume_plan plan = {.geometry = geometry_named(sizes[_i].model),
                               .cylinders = sizes[_i].cylinders};
    struct error error;
    volume_release(volume_create(scratch_path(&scratch, "a"), &plan, &error));
    struct volume *volume = open_sound(scratch.path, false);
    ck_assert_str_eq(volume_geometry(volume)->name, sizes[_i].model);
    volume_release(volume);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(a_label_is_record_3_and_puts_the_vtoc_on_the_next_track)
{
    static const char label[] = "\0\0\0\0\3\4\0\x50"                           /* the count */
                                "\xE5\xD6\xD3\xF1"                             /* the key, VOL1 */
                                "\xE5\xD6\xD3\xF1\xE3\xC5\xE2\xE3\x40\x40\x40" /* VOL1TEST */
                                "\0\0\0\1\1"; /* cylinder 0, head 1, record 1 */
    size_t after_ipl_records =
        RECORD_AT + (TRACK_COUNT_SIZE + 4 + 24) + (TRACK_COUNT_SIZE + 4 + 144);
    struct scratch scratch = scratch_create();
    struct volume *volume = create(scratch_path(&scratch, "a"), "2311", false);
    uint8_t image[TRACK_MOST_SIZE];
    struct error error;
    ck_assert(volume_read_track(volume, 0, image, &error));
    ck_assert_mem_eq(image + after_ipl_records, label, sizeof label - 1);
    volume_release(volume);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(overlays_are_private_and_lasting)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *base = create(scratch_path(&scratch, "base"), "2314", false);
    stamp(base, 1, 11);
    stamp(base, 2, 12);
    struct volume *lasting = volume_overlay(base, scratch_path(&scratch, "view"), &error);
    struct volume *passing = volume_temporary_overlay(base, &error);
    stamp(lasting, 2, 22);
    stamp(passing, 2, 32);
    ck_assert_uint_eq(stamp_of(base, 2), 12);
    ck_assert_uint_eq(stamp_of(passing, 2), 32);
    volume_release(passing);
    volume_release(lasting);
    volume_release(base);

    lasting = open_sound(scratch_path(&scratch, "view"), false);
    ck_assert(volume_flatten(lasting, scratch_path(&scratch, "flat"), VOLUME_PLAIN, NULL, &error));
    volume_release(lasting);
    unlink(scratch_path(&scratch, "base"));
    assert_refused(scratch_path(&scratch, "view"), "the base of");
    volume_release(create(scratch_path(&scratch, "base"), "2311", false));
    assert_refused(scratch_path(&scratch, "view"), "was made for a 2314");
    struct volume *flat = open_sound(scratch_path(&scratch, "flat"), false);
    ck_assert_uint_eq(stamp_of(flat, 1), 11);
    ck_assert_uint_eq(stamp_of(flat, 2), 22);
    volume_release(flat);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(an_overlay_finds_its_base_after_their_site_is_moved)
{
    static const char *const folders[] = {"old", "old/volumes", "old/users", "old/users/ANN"};
    struct scratch scratch = scratch_create();
    struct error error;
    for (size_t i = 0; i < COUNT_OF(folders); i++)
        ck_assert_int_eq(mkdir(scratch_path(&scratch, folders[i]), S_IRWXU), 0);
    struct volume *base = create(scratch_path(&scratch, "old/volumes/base"), "2311", false);
    stamp(base, 1, 11);
    volume_release(volume_overlay(base, scratch_path(&scratch, "old/users/ANN/view"), &error));
    volume_release(base);

    char *old = memory_string(scratch_path(&scratch, "old"));
    ck_assert_int_eq(rename(old, scratch_path(&scratch, "new")), 0);
    struct volume *view = open_sound(scratch_path(&scratch, "new/users/ANN/view"), false);
    ck_assert_uint_eq(stamp_of(view, 1), 11);
    volume_release(view);
    memory_free(old);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(an_overlay_refuses_a_base_of_another_size)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *base = create(scratch_path(&scratch, "base"), "2311", false);
    volume_release(volume_overlay(base, scratch_path(&scratch, "view"), &error));
    volume_release(base);
    ck_assert_int_eq(truncate(scratch_path(&scratch, "base"), CKD_HEADER_SIZE + 3 * 40960), 0);
    assert_refused(scratch_path(&scratch, "view"), "was made for a 2311 of 2 cylinders");
    scratch_remove(&scratch);
}
END_TEST

START_TEST(overlays_lie_only_so_deep)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *top = create(scratch_path(&scratch, "1"), "2311", false);
    char name[] = "1";
    while (top) {
        name[0]++;
        struct volume *next = volume_overlay(top, scratch_path(&scratch, name), &error);
        volume_release(top);
        top = next;
    }
    ck_assert_int_eq(name[0] - '0', VOLUME_MOST_LAYERS + 1);
    copy_file(scratch_path(&scratch, "2"), &scratch, "1");
    assert_refused(scratch_path(&scratch, "1"), "layers");
    scratch_remove(&scratch);
}
END_TEST

START_TEST(the_short_end_marker_of_simh_is_filled_out)
{
    struct scratch scratch = scratch_create();
    const char *path = scratch_path(&scratch, "a");
    volume_release(create(path, "2311", true));
    patch(path, CKD_HEADER_SIZE + 4096 + RECORD_AT + 4, "\0\0\0\0", 4);
    struct volume *volume = open_sound(path, true);
    ck_assert_uint_eq(stamp_of(volume, 1), 0);
    stamp(volume, 1, 7);
    ck_assert_uint_eq(stamp_of(volume, 1), 7);
    volume_release(volume);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(damage_is_reported_with_its_place)
{
    struct scratch scratch = scratch_create();
    const char *path = scratch_path(&scratch, "a");
    volume_release(create(path, "2311", true));
    struct volume *volume = open_sound(path, false);
    patch(path, CKD_HEADER_SIZE + 13 * 4096 + TRACK_HOME_SIZE + TRACK_DATA_LENGTH, "\x7F", 1);
    struct buffer text = {0};
    struct error error;
    ck_assert(!volume_describe(volume, &text, NULL, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "/a: cylinder 1 head 3 is damaged"));
    buffer_free(&text);
    volume_release(volume);

    ck_assert_int_eq(truncate(path, CKD_HEADER_SIZE + 2001 * 40960L), 0);
    assert_refused(path, "more than the limit of 2000 cylinders");
    ck_assert_int_eq(truncate(path, 50000), 0);
    assert_refused(path, "ends at byte 50000, in cylinder 1 head 2");
    patch(path, 12, "\xFF\xFF\xFF\x7F", 4);
    assert_refused(path, "the header is damaged");
    patch(path, 0, "FBA", 3);
    assert_refused(path, "is not a disk image");
    scratch_remove(&scratch);
}
END_TEST

static const struct {
    off_t offset;
    const char *bytes;
    const char *words;
} foreign_headers[] = {
    {0, "CKD_S370", "is a shadow file"},
    {0, "CKD_C064", "the header at byte 512 is damaged"},
    {16, "\x21", "names device type 21"},
    {17, "\2", "is file 2 of a volume's several files"},
};

START_TEST(an_image_of_a_kind_that_is_not_read_is_refused_by_name)
{
    struct scratch scratch = scratch_create();
    const char *path = scratch_path(&scratch, "a");
    volume_release(create(path, "2311", false));
    patch(path, foreign_headers[_i].offset, foreign_headers[_i].bytes,
          strlen(foreign_headers[_i].bytes));
    assert_refused(path, foreign_headers[_i].words);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(a_full_host_fails_the_write_and_spoils_nothing)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *base = create(scratch_path(&scratch, "base"), "3330", false);
    struct volume *view = volume_overlay(base, scratch_path(&scratch, "view"), &error);
    struct rlimit old;
    getrlimit(RLIMIT_FSIZE, &old);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){100000, old.rlim_max});
    unsigned track = 1;
    while (write_stamp(view, track, track, &error))
        track++;
    bool rewritten = write_stamp(view, 1, 99, &error);
    setrlimit(RLIMIT_FSIZE, &old);
    ck_assert(rewritten);
    ck_assert_uint_eq(track, 7);
    volume_release(view);
    view = open_sound(scratch_path(&scratch, "view"), true);
    ck_assert_uint_eq(stamp_of(view, 6), 6);
    ck_assert_uint_eq(stamp_of(view, 7), 0);
    volume_release(view);
    volume_release(base);
    scratch_remove(&scratch);
}
END_TEST

static void write_until_killed(const char *path, atomic_uint *acknowledged)
{
    struct error error;
    struct volume *volume = volume_open(path, true, &error);
    for (unsigned next = *acknowledged + 1; volume; next++) {
        if (!write_stamp(volume, 1 + next % KILLED_TRACKS, next, &error))
            break;
        *acknowledged = next;
    }
    _exit(EXIT_FAILURE);
}

START_TEST(after_kill_9_the_bare_image_has_every_write_and_no_torn_track)
{
    struct scratch scratch = scratch_create();
    const char *path = scratch_path(&scratch, "a");
    volume_release(create(path, "3350", true));
    atomic_uint *acknowledged =
        mmap(NULL, sizeof *acknowledged, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    for (unsigned round = 0; round < KILLS; round++) {
        unsigned goal = *acknowledged + KILLED_TRACKS + round;
        pid_t writer = fork();
        if (writer == 0)
            write_until_killed(path, acknowledged);
        while (*acknowledged < goal && waitpid(writer, NULL, WNOHANG) == 0)
            usleep(100 + round);
        ck_assert_uint_ge(*acknowledged, goal);
        kill(writer, SIGKILL);
        waitpid(writer, NULL, 0);

        struct buffer image = {0};
        struct error error;
        ck_assert(file_read(path, SIZE_MAX - 1, &image, &error));
        for (unsigned write = *acknowledged - KILLED_TRACKS + 1; write <= *acknowledged; write++) {
            size_t slot = CKD_HEADER_SIZE +
                          (1 + write % KILLED_TRACKS) * (size_t)geometry_named("3350")->track_size;
            ck_assert_uint_ge(stamp_in(image.data + slot), write);
        }
        buffer_free(&image);
    }
    scratch_remove(&scratch);
}
END_TEST

/* A power cut keeps any of the image's sectors, and of the journal at least what was synced. */
static void change_a_part(struct volume *volume, unsigned track, uint8_t *image, unsigned *seed)
{
    size_t room = record_size(volume_geometry(volume));
    size_t start = (size_t)rand_r(seed) % room;
    size_t length = (size_t)rand_r(seed) % (room - start) >> rand_r(seed) % 8;
    struct error error;
    ck_assert(volume_read_track(volume, track, image, &error));
    memset(image + DATA_AT + start, rand_r(seed) % 3, length);
    ck_assert(volume_write_track(volume, track, image, &error));
}

/* The journal has only what each write changed, and the image is taken to have lost everything. */
START_TEST(the_journal_alone_rebuilds_tracks_that_were_changed_in_part)
{
    enum {
        TRACKS = 3,
        SLOT = 4096
    };
    static const uint8_t rubbish[TRACKS * SLOT] = {1, 2, 3};
    struct scratch scratch = scratch_create();
    struct volume *volume = create(scratch_path(&scratch, "a"), "2311", _i);
    uint8_t expected[TRACKS][TRACK_MOST_SIZE];
    unsigned seed = 1972;
    for (unsigned track = 0; track < TRACKS; track++)
        stamp(volume, track, 1);
    for (unsigned write = 0; write < 600; write++)
        change_a_part(volume, write / 2 % TRACKS, expected[write / 2 % TRACKS], &seed);
    copy_file(scratch_path(&scratch, "a"), &scratch, "b");
    copy_file(scratch_path(&scratch, "a.journal"), &scratch, "b.journal");
    volume_release(volume);
    patch(scratch_path(&scratch, "b"), CKD_HEADER_SIZE, rubbish, sizeof rubbish);

    for (const char *name = "ab"; *name; name++) {
        volume = open_sound(scratch_path(&scratch, (char[]){*name, 0}), false);
        for (unsigned track = 0; track < TRACKS; track++) {
            uint8_t image[TRACK_MOST_SIZE];
            struct error error;
            ck_assert(volume_read_track(volume, track, image, &error));
            ck_assert_mem_eq(image, expected[track], SLOT);
        }
        volume_release(volume);
    }
    scratch_remove(&scratch);
}
END_TEST

START_TEST(after_a_power_cut_each_track_is_one_of_its_versions)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume *volume = create(scratch_path(&scratch, "a"), "2311", true);
    stamp(volume, 5, 1);
    ck_assert(volume_sync(volume, &error) && volume_sync(volume, &error));
    ck_assert(!journal_is_pending(scratch_path(&scratch, "a")));
    stamp(volume, 5, 2);
    stamp(volume, 5, 3);
    copy_file(scratch_path(&scratch, "a"), &scratch, "b");
    copy_file(scratch_path(&scratch, "a.journal"), &scratch, "b.journal");
    volume_release(volume);

    struct stat status;
    stat(scratch_path(&scratch, "b.journal"), &status);
    ck_assert_int_eq(truncate(scratch.path, status.st_size - _i * 3000), 0);
    patch(scratch_path(&scratch, "b"), CKD_HEADER_SIZE + 5 * 4096 + 1024, "half a write", 12);
    volume = open_sound(scratch.path, _i == 1);
    ck_assert_uint_eq(stamp_of(volume, 5), 3U - (unsigned)_i);
    volume_release(volume);
    ck_assert_int_ne(access(scratch_path(&scratch, "b.journal"), F_OK), 0);
    scratch_remove(&scratch);
}
END_TEST

static const char *const compressed[] = {"t/fixtures/zlib.cckd", "t/fixtures/bzip2.cckd"};

START_TEST(writes_to_a_compressed_image_go_beside_it)
{
    struct scratch scratch = scratch_create();
    copy_fixture(&scratch, compressed[_i], "a");
    struct volume *volume = open_sound(scratch_path(&scratch, "a"), true);
    ck_assert_uint_eq(stamp_of(volume, 3), 0x01020304);
    stamp(volume, 3, 5);
    volume_release(volume);
    for (size_t i = 0; i < 2; i++) {
        volume = open_sound(scratch_path(&scratch, i == 0 ? "a" : "a.writes"), false);
        ck_assert_uint_eq(stamp_of(volume, 3), 5);
        volume_release(volume);
    }
    unlink(scratch_path(&scratch, "a.writes"));
    volume = open_sound(scratch_path(&scratch, "a"), false);
    ck_assert_uint_eq(stamp_of(volume, 3), 0x01020304);
    volume_release(volume);
    ck_assert_int_eq(truncate(scratch.path, 2000), 0);
    assert_refused(scratch.path, "truncated");
    scratch_remove(&scratch);
}
END_TEST

START_TEST(a_null_track_of_format_0_has_an_end_of_file_and_one_of_format_1_has_none)
{
    enum {
        FORMAT_OF_TRACK_1 = 0x410
    };
    struct scratch scratch = scratch_create();
    copy_fixture(&scratch, compressed[0], "a");
    patch(scratch.path, FORMAT_OF_TRACK_1, &(uint8_t){(uint8_t)_i}, 1);
    struct volume *volume = open_sound(scratch.path, false);
    uint8_t image[TRACK_MOST_SIZE];
    struct error error;
    ck_assert(volume_read_track(volume, 1, image, &error));
    ck_assert_uint_eq(load_be64(image + RECORD_AT), _i ? UINT64_MAX : 0x0000000101000000);
    volume_release(volume);
    scratch_remove(&scratch);
}
END_TEST

/* Turns a compressed image with one secondary table into what a big-endian host would write. */
static void make_big_endian(uint8_t *file)
{
    enum {
        OPTIONS = 0x203,
        FIRST_COUNT = 0x204,
        CYLINDERS = 0x228, /* stays little-endian */
        PRIMARY_TABLE = 0x400,
        SECONDARY_ENTRIES = 256,
    };
    file[OPTIONS] |= 0x02;
    for (size_t at = FIRST_COUNT; at < CYLINDERS; at += 4)
        store_be32(file + at, load_le32(file + at));
    uint32_t table = load_le32(file + PRIMARY_TABLE);
    store_be32(file + PRIMARY_TABLE, table);
    for (size_t i = 0; i < SECONDARY_ENTRIES; i++) {
        uint8_t *entry = file + table + 8 * i;
        store_be32(entry, load_le32(entry));
        store_be16(entry + 4, load_le16(entry + 4));
        store_be16(entry + 6, load_le16(entry + 6));
    }
}

START_TEST(a_compressed_image_reads_the_same_in_either_byte_order)
{
    struct scratch scratch = scratch_create();
    struct buffer file = {0};
    struct error error;
    copy_fixture(&scratch, compressed[_i], "little");
    struct volume *little = open_sound(scratch.path, false);
    ck_assert(file_read(scratch.path, SIZE_MAX - 1, &file, &error));
    make_big_endian(file.data);
    struct volume *big = open_sound(scratch_write(&scratch, "big", file.data, file.length), false);

    ck_assert_uint_eq(volume_tracks(big), 20);
    for (unsigned track = 0; track < volume_tracks(big); track++) {
        uint8_t expected[TRACK_MOST_SIZE];
        uint8_t image[TRACK_MOST_SIZE];
        ck_assert(volume_read_track(little, track, expected, &error));
        ck_assert_msg(volume_read_track(big, track, image, &error), "%s", error.message);
        ck_assert_mem_eq(image, expected, volume_geometry(big)->track_size);
    }
    volume_release(big);
    volume_release(little);
    buffer_free(&file);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(an_overlay_and_a_journal_of_version_1_open_and_later_ones_do_not)
{
    struct scratch scratch = scratch_create();
    volume_release(create(scratch_path(&scratch, "base"), "2311", false));
    copy_fixture(&scratch, "t/fixtures/overlay-1", "view");
    copy_fixture(&scratch, "t/fixtures/journal-1", "view.journal");
    patch(scratch.path, 11, "\2", 1);
    assert_refused(scratch_path(&scratch, "view"), "disk journal has version 2");
    patch(scratch_path(&scratch, "view.journal"), 11, "\1", 1);

    struct volume *view = open_sound(scratch_path(&scratch, "view"), true);
    ck_assert_uint_eq(stamp_of(view, 0), 1);
    ck_assert_uint_eq(stamp_of(view, 9), 2);
    volume_release(view);
    patch(scratch.path, 11, "\3", 1);
    assert_refused(scratch.path, "disk overlay has version 3");
    scratch_remove(&scratch);
}
END_TEST

/* The last track is some 55G into the file. */
START_TEST(the_largest_volume_is_written_at_both_ends)
{
    struct scratch scratch = scratch_create();
    struct error error;
    struct volume_plan plan = {.geometry = geometry_named("3390-54")};
    struct volume *volume = volume_create(scratch_path(&scratch, "a"), &plan, &error);
    ck_assert_msg(volume, "%s", error.message);
    unsigned last = volume_tracks(volume) - 1;
    stamp(volume, last, 7);
    stamp(volume, 0, 8);
    volume_release(volume);
    volume = open_sound(scratch.path, false);
    ck_assert_uint_eq(stamp_of(volume, last), 7);
    ck_assert_uint_eq(stamp_of(volume, 0), 8);
    volume_release(volume);
    plan.cylinders = 65524;
    ck_assert_ptr_null(volume_temporary(&plan, &error));
    scratch_remove(&scratch);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_sparse_volume_takes_no_room_and_has_one_writer);
    tcase_add_loop_test(tests, a_volume_opens_as_the_smallest_model_that_has_its_cylinders, 0, 4);
    tcase_add_test(tests, a_label_is_record_3_and_puts_the_vtoc_on_the_next_track);
    tcase_add_test(tests, overlays_are_private_and_lasting);
    tcase_add_test(tests, an_overlay_finds_its_base_after_their_site_is_moved);
    tcase_add_test(tests, an_overlay_refuses_a_base_of_another_size);
    tcase_add_test(tests, overlays_lie_only_so_deep);
    tcase_add_test(tests, the_short_end_marker_of_simh_is_filled_out);
    tcase_add_test(tests, damage_is_reported_with_its_place);
    tcase_add_loop_test(tests, an_image_of_a_kind_that_is_not_read_is_refused_by_name, 0,
                        COUNT_OF(foreign_headers));
    tcase_add_test(tests, a_full_host_fails_the_write_and_spoils_nothing);
    tcase_add_test(tests, after_kill_9_the_bare_image_has_every_write_and_no_torn_track);
    tcase_add_loop_test(tests, the_journal_alone_rebuilds_tracks_that_were_changed_in_part, 0, 2);
    tcase_add_loop_test(tests, after_a_power_cut_each_track_is_one_of_its_versions, 0, 3);
    tcase_add_loop_test(tests, writes_to_a_compressed_image_go_beside_it, 0, COUNT_OF(compressed));
    tcase_add_loop_test(
        tests, a_null_track_of_format_0_has_an_end_of_file_and_one_of_format_1_has_none, 0, 2);
    tcase_add_loop_test(tests, a_compressed_image_reads_the_same_in_either_byte_order, 0,
                        COUNT_OF(compressed));
    tcase_add_test(tests, the_largest_volume_is_written_at_both_ends);
    tcase_add_test(tests, an_overlay_and_a_journal_of_version_1_open_and_later_ones_do_not);
}
