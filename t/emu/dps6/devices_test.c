/* The DPS 6's console and disks, as a program sees them. */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/volume.h"
#include "emu/terminal.h"
#include "t/emu/dps6/guest.h"
#include "t/support/suite.h"

/* The console. */

static bool type(struct guest *guest, const char *line)
{
    return machine_input(guest->machine, &(struct input){.kind = INPUT_DEVICE,
                                                         .device = DPS6_CONSOLE_ADDRESS,
                                                         .data = line,
                                                         .length = strlen(line)});
}

static bool step(void *machine)
{
    struct machine_limits limits = {.cycles = machine_cycles(machine) + 1,
                                    .instructions = MACHINE_NEVER};
    return machine_run(machine, &limits).event == MACHINE_PAUSED;
}

START_TEST(the_console_prints_lines_and_rings)
{
    struct guest *guest = six_create(_i + 1, " LDV $R1,1\n"
                                             " IOLD <WORDS.$R1,>=X'549',=12\n"
                                             " HLT\n"
                                             "WORDS TEXT '-One',13,10,'Tw',7,0,'o',X'A1','?'\n");

    ck_assert_int_eq(six_run(guest).event, MACHINE_DISABLED_WAIT);
    ck_assert_str_eq(buffer_text(&guest->printed), "One\nTw\ao!?");
    six_destroy(guest);
}
END_TEST

START_TEST(a_read_stores_the_line_and_tells_what_is_left_or_lost)
{
    struct guest *guest = six_create(DPS6_LONG_FORM, " LDV $R2,2\n"
                                                     "AGAIN IOLD $B7,>=X'509',=4\n"
                                                     "WAIT IO $B7.2,>=X'518'\n"
                                                     " NOP >$-1\n"
                                                     " BIOF WAIT\n"
                                                     " IO $B7.3,>=X'50C'\n"
                                                     " LAB $B7,$B7.4\n"
                                                     " BDEC $R2,AGAIN\n"
                                                     " HLT\n");

    ck_assert(!type(guest, "early"));
    for (const char *const *line = (const char *const[]){"ab", "abcd", "abcde", NULL}; *line;
         line++) {
        ck_assert(six_run(guest).inquisitive);
        ck_assert(machine_study_loop(guest->machine, step, guest->machine).found);
        ck_assert(type(guest, *line));
        ck_assert(!machine_study_loop(guest->machine, step, guest->machine).found);
    }
    six_run(guest);
    ck_assert_str_eq(six_log(guest).text,
                     "6162 0D00 8000 0001 6162 6364 8000 0000 6162 6364 A000 0000");
    six_destroy(guest);
}
END_TEST

START_TEST(the_plainest_loop_for_a_line_is_a_wait_that_the_clock_can_interrupt)
{
    struct guest *guest = six_create(_i + 1, " LEV =X'8080'+20\n"
                                             " RTCN\n"
                                             " IOLD <LOG+99,>=X'509',=4\n"
                                             "WAIT IO =$R1,>=X'518'\n"
                                             " BIOF WAIT\n"
                                             " HERE\n"
                                             " RTCF\n"
                                             " HLT\n"
                                             "CLOCK HERE\n"
                                             " LEV =X'803F'\n"
                                             " LEVEL 0,0,0,M1=X'0080'\n"
                                             " LEVEL 7,CLOCK,0\n"
                                             " ORG ZERO+X'14'\n"
                                             " DC 9,9,7\n");

    struct machine_stop stop = six_run(guest);
    ck_assert_int_eq(stop.event, MACHINE_WAITING);
    ck_assert_uint_eq(machine_instructions(guest->machine), 4);
    machine_input(guest->machine, &(struct input){.kind = INPUT_ELAPSED, .value = stop.wake_after});
    ck_assert_int_eq(six_run(guest).event, MACHINE_WAITING);
    ck_assert(type(guest, "x"));
    ck_assert_int_eq(six_run(guest).event, MACHINE_DISABLED_WAIT);
    ck_assert_str_eq(six_log(guest).text, "6007 6014");
    six_destroy(guest);
}
END_TEST

static const char *const working_loops[] = {" INC LOG\n B BEGIN\n", " ADV $R1,1\n B BEGIN\n",
                                            " IO =0,>=X'50F'\n B BEGIN\n"};

START_TEST(a_loop_that_changes_anything_is_not_taken_for_a_wait)
{
    struct guest *guest = six_create(DPS6_LONG_FORM, working_loops[_i]);

    six_run(guest);
    ck_assert(!machine_study_loop(guest->machine, step, guest->machine).found);
    six_destroy(guest);
}
END_TEST

START_TEST(a_line_and_the_attention_key_interrupt)
{
    struct guest *guest = six_create(_i + 1, " LEV =X'8080'+20\n"
                                             " IO =9,>=X'503'\n"
                                             " IOLD <LOG+99,>=X'509',=4\n"
                                             "IDLE HLT\n"
                                             " B IDLE\n"
                                             "NINE LDR $R1,$IV.0\n"
                                             " STR $R1,+$B7\n"
                                             " IO +$B7,>=X'518'\n"
                                             " IO +$B7,>=X'518'\n"
                                             " LEV =X'803F'\n"
                                             " B NINE\n"
                                             " LEVEL 0,0,0\n"
                                             " LEVEL 9,NINE,0\n");

    ck_assert_int_eq(six_run(guest).event, MACHINE_WAITING);
    type(guest, "");
    six_run(guest);
    machine_input(guest->machine, &(struct input){.kind = INPUT_ATTENTION, .device = 0x500});
    ck_assert_int_eq(six_run(guest).event, MACHINE_WAITING);
    ck_assert_str_eq(six_log(guest).text, "0509 8000 8000 0509 C000 8000");
    six_destroy(guest);
}
END_TEST

START_TEST(a_lower_level_is_flagged_and_a_request_for_an_active_one_is_held)
{
    assert_logs(_i + 1,
                " LEV =X'8080'+20\n"
                " IO =30,>=X'543'\n"
                " LNJ $B1,PRINT\n"
                " LDR $R1,<X'21'\n"
                " STR $R1,+$B7\n"
                " LNJ $B1,PRINT\n"
                " LEV =X'803F'\n"
                "PRINT IOLD $B1,>=X'549',=0\n"
                "WAIT IO =$R1,>=X'558'\n"
                " BIOF WAIT\n"
                " JMP $B1\n"
                "THIRTY LDR $R1,$IV.0\n"
                " STR $R1,+$B7\n"
                " LEV =X'803F'\n"
                " B THIRTY\n"
                " LEVEL 0,0,0\n"
                " LEVEL 30,THIRTY,0\n",
                "0802 055E 055E");
}
END_TEST

START_TEST(a_busy_device_refuses_all_but_control_and_identity)
{
    assert_logs(_i + 1,
                " IOLD $B7,>=X'509',=4\n"
                " IO +$B7,>=X'526'\n"
                " SAVE +$B7,X'0080'\n"
                " IO =1,>=X'50D'\n"
                " SAVE +$B7,X'0080'\n"
                " IO =X'4000',>=X'501'\n"
                " IO +$B7,>=X'50C'\n"
                " IO =X'8000',>=X'501'\n"
                " IO +$B7,>=X'50C'\n"
                " IOH =X'1234',>=X'511'\n"
                " IO +$B7,>=X'510'\n"
                " IOH +$B7,>=X'526'\n"
                " HLT\n",
                "2018 0008 0000 0004 0000 0012 1800");
}
END_TEST

START_TEST(an_absent_channel_and_an_unknown_function_give_trap_15)
{
    assert_logs(_i + 1,
                " IO =$R1,>=X'618'\n"
                " IO =$R1,>=X'53E'\n"
                " IOLD $B1,>=X'609',=$R1\n"
                " HLT\n"
                "CAUGHT LDR $R1,$B3.-1\n"
                " STR $R1,+$B7\n"
                " LDR $R2,$B3.-2\n"
                " LB =$R2,X'0100'\n"
                " BBF BACK\n"
                " INC $B3.2*$AF-1\n"
                "BACK RTT\n"
                " LEVEL 0,0,0\n"
                " POOL 0,2\n"
                " TRAP 15,CAUGHT\n",
                "80C2 80C2 80C2");
}
END_TEST

/* Disks. Each word of one starts as its own number, so a word tells where it came from. */

struct disk {
    struct guest *guest;
    struct volume *volume;
};

static const char driver[] = " IO =$R1,>=X'411'\n"
                             " IO =$R2,>=X'413'\n"
                             " IO =$R3,>=X'40F'\n"
                             " LDR $R7,=X'409'\n"
                             " ADD $R7,=$R6\n"
                             " IOLD $B1,=$R7,=$R4\n"
                             " ADV $R7,-2\n"
                             " IO =$R5,=$R7\n"
                             "WAIT IO =$R1,>=X'418'\n"
                             " BIOF WAIT\n"
                             " IO =$R4,>=X'40C'\n"
                             " IO =$R2,>=X'426'\n"
                             " IO =$R3,>=X'40E'\n"
                             " HLT\n";

static struct disk disk_of(const char *model, unsigned cylinders, struct device_config config)
{
    const struct disk_geometry *geometry = geometry_named(model);
    struct error error;
    struct disk disk = {
        six_create(DPS6_LONG_FORM, driver),
        volume_temporary(&(struct volume_plan){.geometry = geometry, .cylinders = cylinders},
                         &error)};
    uint8_t image[TRACK_MOST_SIZE];
    uint16_t number = 0;

    for (unsigned track = 0; track < 3U * geometry->heads; track++) {
        ck_assert(volume_read_track(disk.volume, track, image, &error));
        for (size_t at = 0; at < track_bytes(geometry); at += 2)
            store_be16(track_sectors(geometry, image) + at, number++);
        ck_assert(volume_write_track(disk.volume, track, image, &error));
    }
    config.address = 0x400;
    config.type = device_type_named(&dps6_architecture, geometry->type);
    config.host.volume = disk.volume;
    ck_assert_msg(machine_attach(disk.guest->machine, &config, &error), "%s", error.message);
    return disk;
}

static void disk_destroy(struct disk disk)
{
    six_destroy(disk.guest);
    volume_release(disk.volume);
}

enum {
    SEEK = 0x0100,
    TRANSFER = 0x8100,
    WRITING = 0x40,
    BUFFER = 0x1000,
};

struct task {
    unsigned a, b, offset, range, task, direction;
    uint32_t buffer; /* zero for BUFFER */
};

/* "8000 0000": the status, and what is left of the range. */
static struct phrase perform(struct disk disk, struct task task)
{
    struct machine *machine = disk.guest->machine;
    const unsigned registers[] = {task.a,     task.b,    task.offset,
                                  task.range, task.task, task.direction};

    for (unsigned n = 0; n < COUNT_OF(registers); n++)
        machine_set_register(machine, DPS6_SET_R, n + 1, registers[n]);
    machine_set_register(machine, DPS6_SET_B, 1, task.buffer ? task.buffer : BUFFER);
    machine_jump(machine, disk.guest->module.entry);
    ck_assert_int_eq(six_run(disk.guest).event, MACHINE_DISABLED_WAIT);
    return phrase_of("%04X %04X", (unsigned)machine_register(machine, DPS6_SET_R, 1),
                     (unsigned)machine_register(machine, DPS6_SET_R, 4));
}

#define ASSERT_ENDS(ending, ...)                                                                   \
    ck_assert_str_eq(perform(disk, (struct task){__VA_ARGS__}).text, ending)

/* Each selects the last sector of cylinder 1's first track, and the last of that cylinder. */
static const struct {
    const char *model;
    unsigned cylinders, identity, a, b, word, last_a, last_b, sector_size;
} models[] = {
    {"DISKETTE", 80, 0x2017, 0x0100, 0x0F01, (32 + 15) * 128, 0x0101, 0x0F01, 256},
    {"DISKETTE-8D", 77, 0x2011, 0x0100, 0x1A00, (52 + 25) * 64, 0x0101, 0x1A00, 128},
    {"DISK", 3, 0x2361, 1, 0x003F, (320 + 63) * 128, 1, 0x043F, 256},
};

START_TEST(a_read_goes_on_to_the_next_head_but_not_to_the_next_cylinder)
{
    struct disk disk = disk_of(models[_i].model, models[_i].cylinders, (struct device_config){0});
    unsigned a = models[_i].a;

    ASSERT_ENDS("8100 0002", a, models[_i].b, .range = 2, .task = TRANSFER);
    ASSERT_ENDS("8000 0000", a, .task = SEEK);
    ASSERT_ENDS("8000 0000", a, models[_i].b, .offset = 6, .range = 600, .task = TRANSFER);
    ck_assert_uint_eq(machine_register(disk.guest->machine, DPS6_SET_R, 3), 0);
    for (unsigned i = 0; i <= 300; i++)
        ck_assert_uint_eq(six_word(disk.guest, BUFFER + i), i < 300 ? models[_i].word + 3 + i : 0);
    ASSERT_ENDS("8100 0005", models[_i].last_a, models[_i].last_b,
                .range = models[_i].sector_size + 5, .task = TRANSFER);
    ck_assert_uint_eq(machine_register(disk.guest->machine, DPS6_SET_R, 2), models[_i].identity);
    disk_destroy(disk);
}
END_TEST

START_TEST(a_write_keeps_what_is_before_its_offset_and_clears_the_rest_of_its_sector)
{
    struct disk disk =
        disk_of("DISK", 3, (struct device_config){.first_cylinder = 1, .cylinders = 1});
    const unsigned first = (320 + 2) * 128;

    six_store(disk.guest, BUFFER, 0xABCD);
    ASSERT_ENDS("8000 0000", 0, 2, .offset = 2, .range = 2, .task = TRANSFER | 0x3800,
                .direction = WRITING);
    ASSERT_ENDS("8000 0000", 0, 2, .range = 258, .task = TRANSFER);
    for (unsigned i = 0; i <= 128; i++)
        ck_assert_uint_eq(six_word(disk.guest, BUFFER + i), i == 1    ? 0xABCD
                                                            : i % 128 ? 0
                                                                      : first + i);
    ASSERT_ENDS("8020 0000", 1, .task = SEEK);
    disk_destroy(disk);
}
END_TEST

START_TEST(bad_orders_give_a_status_and_move_nothing)
{
    struct disk disk = disk_of("DISKETTE", 80, (struct device_config){.read_only = true});

    ASSERT_ENDS("8020 0000", 80 << 8, .task = SEEK);
    ASSERT_ENDS("8100 0002", 0, 0x1001, .range = 2, .task = TRANSFER);
    ASSERT_ENDS("8100 0002", 2, 0x0101, .range = 2, .task = TRANSFER);
    ASSERT_ENDS("8100 0002", 0, 0x0100, .range = 2, .task = TRANSFER);
    ASSERT_ENDS("8400 0002", 0, 0x0101, .range = 2, .task = TRANSFER, .direction = WRITING);
    ASSERT_ENDS("8400 0002", 0, 0x0101, .range = 2, .task = 0x8000);
    ck_assert_uint_eq(six_word(disk.guest, BUFFER), 0);
    ASSERT_ENDS("8004 0004", 0, 0x0101, .range = 6, .task = TRANSFER, .buffer = 0xFFFF);
    ASSERT_ENDS("8000 0000", 79 << 8, .task = SEEK);
    ASSERT_ENDS("8000 0000", .task = 0);
    ASSERT_ENDS("8000 0000", 0, 0x0101, .range = 2, .task = TRANSFER);
    ck_assert_uint_eq(six_word(disk.guest, BUFFER), 128);
    disk_destroy(disk);
}
END_TEST

START_TEST(booting_reads_128_bytes_to_0100)
{
    struct disk disk = disk_of(models[_i].model, models[_i].cylinders, (struct device_config){0});
    struct machine *machine = disk.guest->machine;

    perform(disk, (struct task){models[_i].a, .task = SEEK});
    ck_assert(machine_input(machine, &(struct input){.kind = INPUT_IPL, .device = 0x400}));
    ck_assert_int_eq(six_run(disk.guest).event, MACHINE_LOADED);
    for (unsigned i = 0; i <= 64; i++)
        ck_assert_uint_eq(six_word(disk.guest, 0x100 + i), i % 64);
    ck_assert_uint_eq(machine_status(machine).word, 0x6000000000000100);
    ck_assert_uint_eq(machine_register(machine, DPS6_SET_R, 1), 0x400);
    disk_destroy(disk);
}
END_TEST

START_TEST(a_machine_has_at_most_32_devices_each_at_a_multiple_of_0080)
{
    struct guest *guest = six_create(DPS6_LONG_FORM, " HLT\n");

    struct device_config config = {.address = 0x440, .type = dps6_architecture.devices.type_at(1)};
    struct error error;
    ck_assert(!machine_attach(guest->machine, &config, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "multiple of 0080"));
    for (config.address = 0x1000; machine_attach(guest->machine, &config, &error);)
        config.address += 0x80;
    ck_assert_uint_eq(config.address, 0x1000 + 31 * 0x80);
    ck_assert_ptr_nonnull(strstr(error.message, "room for 32 devices"));
    six_destroy(guest);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_console_prints_lines_and_rings, 0, 2);
    tcase_add_test(tests, a_read_stores_the_line_and_tells_what_is_left_or_lost);
    tcase_add_loop_test(tests, the_plainest_loop_for_a_line_is_a_wait_that_the_clock_can_interrupt,
                        0, 2);
    tcase_add_loop_test(tests, a_loop_that_changes_anything_is_not_taken_for_a_wait, 0,
                        COUNT_OF(working_loops));
    tcase_add_loop_test(tests, a_line_and_the_attention_key_interrupt, 0, 2);
    tcase_add_loop_test(tests, a_lower_level_is_flagged_and_a_request_for_an_active_one_is_held, 0,
                        2);
    tcase_add_loop_test(tests, a_busy_device_refuses_all_but_control_and_identity, 0, 2);
    tcase_add_loop_test(tests, an_absent_channel_and_an_unknown_function_give_trap_15, 0, 2);
    tcase_add_loop_test(tests, a_read_goes_on_to_the_next_head_but_not_to_the_next_cylinder, 0,
                        COUNT_OF(models));
    tcase_add_test(tests,
                   a_write_keeps_what_is_before_its_offset_and_clears_the_rest_of_its_sector);
    tcase_add_test(tests, bad_orders_give_a_status_and_move_nothing);
    tcase_add_loop_test(tests, booting_reads_128_bytes_to_0100, 0, COUNT_OF(models));
    tcase_add_test(tests, a_machine_has_at_most_32_devices_each_at_a_multiple_of_0080);
}
