/* The machine around the instructions: interruptions, timers, the drum, IPL, and saved state. */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/volume.h"
#include "emu/system.h"
#include "t/emu/debraine/testbed.h"
#include "t/support/scratch.h"

enum {
    EXTERNAL_OLD = 0x60,
    PROGRAM_OLD = 0x80,
    PROGRAM_NEW = 0xD0,
    BLOCK_NEW = 0xE0,
    CSW = 0x40,
    CAW = 0x48,
};

/* As file 1, in block 1, and in the supervisor state. */
static struct machine *machine_with(const char *statements)
{
    struct machine *machine = testbed_new(TESTBED_STORAGE);
    testbed_load(machine, 1, 1, statements);
    return machine;
}

static unsigned class_that_ended(struct machine *machine)
{
    ck_assert_int_eq(testbed_run(machine), MACHINE_DISABLED_WAIT);
    return symbolic_local(machine_status(machine).address);
}

static bool input(struct machine *machine, unsigned kind, uint64_t value)
{
    return machine_input(machine, &(struct input){.kind = kind, .value = value});
}

/* Timers. */

START_TEST(the_cpu_timer_interrupts_in_the_cycle_in_which_it_turns_negative)
{
    struct machine *machine = machine_with("SR 2',2'; SPT TIME; SSM ON; L1: LA 2',1(2'); B L1;"
                                           "ON: DC X'01'; DS 0D; TIME: DC F'0',A(5001*4096)");
    ck_assert_uint_eq(class_that_ended(machine), INTERRUPTION_EXTERNAL);
    ck_assert_uint_eq(testbed_integer(machine, EXTERNAL_OLD, 4), 0x01001005);
    ck_assert_uint_eq(testbed_gpr(machine, 5), 2500);
    machine_destroy(machine);
}

START_TEST(the_clock_comparator_ends_a_wait)
{
    struct machine *machine = machine_with(
        "STCK NOW; SCKC TIME; LPSW WAIT; WAIT: DC X'01020000',2F'0'; NOW: DS D; TIME: DC F'7,0'");
    input(machine, INPUT_TIME_OF_DAY, UINT64_C(5) << 32);
    struct machine_stop stop = machine_run(machine, &(struct machine_limits){100, 100, NULL});
    ck_assert_int_eq(stop.event, MACHINE_WAITING);
    ck_assert_uint_eq(testbed_integer(machine, testbed_address("1,0.40"), 8), UINT64_C(5) << 32);
    ck_assert_uint_eq(stop.wake_after,
                      (UINT64_C(2) << 32) - UINT64_C(3) * CLOCK_PER_MICROSECOND + 1);
    input(machine, INPUT_ELAPSED, stop.wake_after - 1);
    ck_assert_uint_eq(machine_run(machine, &(struct machine_limits){100, 100, NULL}).wake_after, 1);
    ck_assert_uint_eq(class_that_ended(machine), INTERRUPTION_EXTERNAL);
    ck_assert_uint_eq(testbed_integer(machine, EXTERNAL_OLD, 4), 0x01021004);
    machine_destroy(machine);
}

START_TEST(timers_that_were_never_set_end_no_wait_and_the_key_does)
{
    struct machine *machine = machine_with("LPSW WAIT; WAIT: DC X'FF020000',2F'0'");
    input(machine, INPUT_TIME_OF_DAY, UINT64_C(0xE3) << 56);
    ck_assert_int_eq(testbed_run(machine), MACHINE_WAITING);
    input(machine, INPUT_EXTERNAL, 0);
    ck_assert_uint_eq(class_that_ended(machine), INTERRUPTION_EXTERNAL);
    ck_assert_uint_eq(testbed_integer(machine, EXTERNAL_OLD + 2, 2), 0x40);
    machine_destroy(machine);
}

START_TEST(a_masked_interruption_waits_and_is_listed)
{
    struct machine *machine = machine_with("SPT TIME; STPT TIME; SVC 1; DS 0D; TIME: DC 2F'0'");
    struct pending_interruption pending;
    ck_assert_uint_eq(class_that_ended(machine), INTERRUPTION_SVC);
    ck_assert_uint_eq(testbed_integer(machine, testbed_address("1,0.24"), 8),
                      -(uint64_t)CLOCK_PER_MICROSECOND);
    ck_assert(machine_pending_at(machine, 0, &pending));
    ck_assert_str_eq(pending.cause.text, "CPU TIMER");
    ck_assert_str_eq(pending.held_by.text, "THE PSW");
    ck_assert(!machine_pending_at(machine, 1, &pending));
    machine_destroy(machine);
}

/* Handlers that fail. */

START_TEST(a_handler_that_fails_at_once_stops_the_machine_and_keeps_the_first_cause)
{
    static const struct {
        const char *program;
        uint64_t new_psw;
        uint64_t handler;
        const char *cause;
    } loops[] = {
        {"LR 2,2; DR 2,0'", PROGRAM_NEW, 0x100, "FIXED-POINT DIVIDE EXCEPTION"},
        {"LR 2,2; L 2,9.00", BLOCK_NEW, UINT64_C(9) << 32, "ABSENT BLOCK"},
    };
    struct machine *machine = machine_with(loops[_i].program);
    machine_set_register(machine, DEBRAINE_GPR, 4, 1000);
    testbed_store(machine, loops[_i].new_psw, 0, 4);
    testbed_store(machine, loops[_i].new_psw + 4, loops[_i].handler, 8);
    ck_assert_int_eq(testbed_run(machine), MACHINE_INTERRUPTION_LOOP);
    struct exception latest = debraine_architecture.latest_exception(machine);
    ck_assert_str_eq(latest.name, loops[_i].cause);
    ck_assert_str_eq(address_text(machine, latest.instruction).text, "1,0.04");
    ck_assert_int_eq(testbed_run(machine), MACHINE_INTERRUPTION_LOOP);
    ck_assert_uint_eq(machine_cycles(machine), 2);
    machine_destroy(machine);
}

START_TEST(a_handler_of_program_interruptions_may_itself_be_absent)
{
    struct machine *machine = machine_with("DC F'0'");
    testbed_store(machine, PROGRAM_NEW, 0, 4);
    testbed_store(machine, PROGRAM_NEW + 4, UINT64_C(9) << 32, 8);
    ck_assert_uint_eq(class_that_ended(machine), INTERRUPTION_BLOCK);
    ck_assert_uint_eq(machine_instructions(machine), 1);
    machine_destroy(machine);
}

START_TEST(diagnose_calls_on_the_owner_until_it_answers)
{
    struct machine *machine = machine_with("DIAG 2',3,X'408'; DIAG 0,0,8");
    ck_assert_int_eq(testbed_run(machine), MACHINE_DIAGNOSE);
    ck_assert_int_eq(testbed_run(machine), MACHINE_DIAGNOSE);
    struct debraine_diagnose call = debraine_diagnose(machine);
    ck_assert(call.code == 0x408 && call.r1 == 5 && call.r3 == 6);
    ck_assert(input(machine, INPUT_END_DIAGNOSE, 0));
    ck_assert(!input(machine, INPUT_END_DIAGNOSE, 0));
    ck_assert_int_eq(testbed_run(machine), MACHINE_DIAGNOSE);
    ck_assert(input(machine, DEBRAINE_INPUT_CONDITION, 2) && input(machine, INPUT_END_DIAGNOSE, 6));
    ck_assert_uint_eq(testbed_integer(machine, PROGRAM_OLD, 4), 6);
    ck_assert_uint_eq(testbed_integer(machine, PROGRAM_OLD + 4, 8), 0x1A0000010);
    machine_destroy(machine);
}

/* The drum. */

/* Returns the status and the count of the CSW. */
static uint64_t run_on_drum(struct machine *machine, const char *ccws)
{
    struct buffer text = testbed_assemble(ccws);
    machine_write(machine, 0x200, text.data, text.length);
    testbed_store(machine, CAW, 0x200, 4);
    testbed_load(machine, 1, 1,
                 "SIO X'100'; BNZ NO; LPSW WAIT; NO: SVC 1; WAIT: DC X'40020000',2F'0'");
    class_that_ended(machine);
    buffer_free(&text);
    return testbed_integer(machine, CSW + 4, 4);
}

START_TEST(the_drum_moves_a_page_with_each_command_and_has_4096)
{
    struct machine *machine = testbed_new(TESTBED_STORAGE);
    uint8_t page[MACHINE_PAGE_SIZE];
    testbed_store(machine, 0x300, (uint64_t)4094 << 32 | 4096, 8);
    testbed_store(machine, 0x5FFC, 0x1111111122222222, 8);
    ck_assert_uint_eq(
        run_on_drum(machine,
                    "CCW 7,X'300',X'40',4; CCW 1,X'5000',X'40',4096; CCW 1,X'6000',X'20',2"),
        0x0C000000);
    ck_assert_uint_eq(testbed_integer(machine, 0xA2, 2), 0x100);
    ck_assert(debraine_read_drum(machine, 4095, page) && load_be32(page) == 0x22220000);
    ck_assert(!debraine_read_drum(machine, 4096, page));

    ck_assert_uint_eq(run_on_drum(machine, "CCW 7,X'300',X'40',4; CCW 2,X'8000',X'40',4096; CCW "
                                           "2,X'9000',X'40',4096; CCW 2,X'A000',0,4096") >>
                          24,
                      0x0E);
    ck_assert_uint_eq(testbed_integer(machine, 0x8FFC, 8), 0x1111111122220000);
    ck_assert_uint_eq(debraine_rasr(machine, 8) >> 24 & 0xFF, 0xF0);
    ck_assert_uint_eq(run_on_drum(machine, "CCW 7,X'304',0,4") >> 24, 0x0E);
    ck_assert_uint_eq(run_on_drum(machine, "CCW 4,X'310',0,1"), 0x0C000000);
    ck_assert_uint_eq(testbed_integer(machine, 0x310, 1), 0x80);
    ck_assert_uint_eq(
        run_on_drum(machine, "CCW 7,X'300',X'40',4; CCW 2,X'3FFF0',0,4096") >> 16 & 0x20, 0x20);

    input(machine, INPUT_RESET, true);
    ck_assert(debraine_read_drum(machine, 4095, page) && load_be32(page) == 0);
    machine_destroy(machine);
}

START_TEST(the_drum_is_the_machines_own_and_keeps_its_address)
{
    struct machine *machine = testbed_new(TESTBED_STORAGE);
    struct device_config config = {.address = 0x100,
                                   .type = device_type_named(&debraine_architecture, "1403")};
    struct error error;
    ck_assert(!machine_attach(machine, &config, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "has its drum at 100"));
    ck_assert(!machine_detach(machine, 0x100) && !machine_device_at(machine, 0));
    config.address = 0x101;
    ck_assert(machine_attach(machine, &config, &error));
    config.address = 0x0FF;
    ck_assert(machine_attach(machine, &config, &error));
    ck_assert_uint_eq(machine_device_at(machine, 0)->address, 0x0FF);
    ck_assert_uint_eq(machine_device_at(machine, 1)->address, 0x101);
    ck_assert_ptr_null(machine_device_at(machine, 2));
    machine_destroy(machine);
}

/* IPL, and pages on disk. */

static struct volume *attach_disk(struct machine *machine, uint32_t first_sector)
{
    struct error error;
    struct volume *volume = volume_temporary(
        &(struct volume_plan){.geometry = geometry_named("3310"), .cylinders = 400}, &error);
    struct device_config config = {.address = 0x130,
                                   .type = device_type_named(&debraine_architecture, "3310"),
                                   .host.volume = volume,
                                   .first_cylinder = first_sector};
    ck_assert(volume && machine_attach(machine, &config, &error));
    return volume;
}

START_TEST(an_ipl_starts_at_the_address_in_the_first_two_words)
{
    static const uint64_t addresses[] = {0x10, 0x0002000000000010, 0x12};
    struct machine *machine = machine_with("SVC 1");
    struct volume *volume = attach_disk(machine, 0);
    uint8_t *image = memory_new(1, TRACK_MOST_SIZE);
    struct error error;
    ck_assert(volume_read_track(volume, 0, image, &error));
    store_be64(group_blocks(image), addresses[_i]);
    store_be64(group_blocks(image) + 8, 0x0300000020000001);
    store_be32(group_blocks(image) + 16, 0x0A070000);
    ck_assert(volume_write_track(volume, 0, image, &error));
    ck_assert(machine_input(machine, &(struct input){.kind = INPUT_IPL, .device = 0x130}));
    ck_assert_int_eq(testbed_run(machine), _i == 0 ? MACHINE_LOADED : MACHINE_LOAD_FAILED);
    ck_assert_uint_eq(debraine_rasr(machine, 1), 0xF0001000);
    if (_i == 0) {
        ck_assert_uint_eq(class_that_ended(machine), INTERRUPTION_SVC);
        ck_assert_uint_eq(testbed_integer(machine, 0x70, 4), 7);
        ck_assert_uint_eq(testbed_integer(machine, 0x4C, 4), 0x130);
    } else {
        ck_assert_ptr_nonnull(strstr(machine_load_failure(machine).why, "no address in file 0"));
    }
    machine_destroy(machine);
    volume_release(volume);
    memory_free(image);
}

START_TEST(a_debugger_finds_pages_by_the_supervisors_table_of_files)
{
    struct machine *machine = testbed_new(TESTBED_STORAGE);
    struct volume *volume = attach_disk(machine, 20);
    struct buffer table = testbed_assemble(
        "DC "
        "4F'0',F'272',X'00030000',F'90,0',F'273',X'80010020',F'8,0',F'274',X'00000000',F'376,0'");
    uint8_t page[MACHINE_PAGE_SIZE];
    machine_write(machine, 0x400, table.data, table.length);
    testbed_store(machine, 0x34, 0x0000040000040010, 8);
    testbed_store(machine, 0x3E, 0x130, 2);

    /* Sector 100 starts a group of the volume, and lies within page 1. */
    testbed_store(machine, testbed_address("272,1.1020"), 0x0102030405060708, 8);
    ck_assert_uint_eq(testbed_integer(machine, testbed_address("272,1.1021"), 8),
                      0x0203040506070800);
    ck_assert(debraine_read_disk(machine, 0x130, 100, page) && load_be32(page) == 0x05060708);
    testbed_store(machine, testbed_address("273,1.08"), 0xC1, 1);
    ck_assert(debraine_read_drum(machine, 0x21, page) && page[8] == 0xC1);

    struct translation_path path;
    ck_assert(machine_explain_translation(machine, testbed_address("272,3.00"), &path));
    ck_assert_str_eq(path.steps[path.count - 1].meaning.text, "DISK 130, SECTOR 114");
    static const char *const nowhere[] = {"272,4.00", "274,0.00", "275,0.00", "0,200.00"};
    for (size_t i = 0; i < COUNT_OF(nowhere); i++) {
        ck_assert(!machine_fetch(machine, testbed_address(nowhere[i]), true, page, 1));
        ck_assert(!machine_store(machine, testbed_address(nowhere[i]), true, page, 1));
    }
    machine_destroy(machine);
    volume_release(volume);
    buffer_free(&table);
}

START_TEST(what_a_debugger_stores_survives_paging_whenever_it_is_stored)
{
    struct machine *machine = testbed_from_file("pager.asm", 0x4000);
    uint32_t stores = 0;
    for (;
         testbed_run_to(machine, machine_cycles(machine) + 211) == MACHINE_PAUSED && stores < 1000;
         stores++)
        testbed_store(machine, symbolic_address(7, stores / 15 % 64 * 4096 + 16 + 4 * stores),
                      stores, 4);
    ck_assert_int_eq(testbed_run(machine), MACHINE_DISABLED_WAIT);
    ck_assert_uint_eq(stores, 1000);
    while (stores-- > 0)
        ck_assert_uint_eq(
            testbed_integer(machine, symbolic_address(7, stores / 15 % 64 * 4096 + 16 + 4 * stores),
                            4),
            stores);
    machine_destroy(machine);
}

START_TEST(a_debuggers_store_reaches_a_block_that_is_loading_and_changes_one_that_is_loaded)
{
    struct machine *machine = testbed_new(TESTBED_STORAGE);
    machine_input(machine,
                  &(struct input){.kind = DEBRAINE_INPUT_RASL, .value = 0x0000000780000000});
    testbed_set_cell(machine, 5, 7, 0, 0x88);
    testbed_store(machine, testbed_address("7,0.08"), 1968, 4);
    testbed_set_cell(machine, 5, 7, 0, 0x80);
    ck_assert_uint_eq(testbed_integer(machine, testbed_address("7,0.08"), 4), 1968);
    testbed_store(machine, testbed_address("7,0.12"), 1, 4);
    ck_assert_uint_eq(debraine_rasr(machine, 5), 0x0000000782000000);
    machine_destroy(machine);
}

START_TEST(a_program_sees_what_is_stored_in_a_block_that_it_has_read_as_zeros)
{
    struct machine *machine = machine_with("L1: L 2,5.00(0,3); LTR 2,2; BZ L1; SVC 1");
    ck_assert_int_eq(testbed_run_to(machine, 100), MACHINE_PAUSED);
    testbed_store(machine, testbed_address("5.00"), 1968, 4);
    ck_assert_uint_eq(class_that_ended(machine), INTERRUPTION_SVC);
    machine_destroy(machine);
}

/* State. */

START_TEST(timers_stack_limits_and_the_key_are_saved)
{
    static const struct {
        const char *program;
        uint32_t old_psw;
        unsigned code;
    } cases[] = {
        {"SPT T; SSM ON; L1: B L1; ON: DC X'01'; DS 0D; T: DC F'0',A(99*4096)", EXTERNAL_OLD,
         0x1005},
        {"SCKC T; SSM ON; L1: B L1; ON: DC X'01'; DS 0D; T: DC F'0',A(99*4096)", EXTERNAL_OLD,
         0x1004},
        {"LA 2',99; L1: BCT 2',L1; SSM ON; L2: B L2; ON: DC X'01'", EXTERNAL_OLD, 0x40},
        {"SSL 2,99; LPSW P; P: DC X'00010000',F'1',A(L1); L1: LA 2',1(2'); B L1", PROGRAM_OLD,
         0x10},
    };
    struct machine *first = machine_with(cases[_i].program);
    struct machine *second = testbed_new(TESTBED_STORAGE);
    if (cases[_i].code == 0x40)
        input(first, INPUT_EXTERNAL, 0);
    ck_assert_int_eq(testbed_run_to(first, 20), MACHINE_PAUSED);
    struct buffer saved = saved_state(first);
    restore_state(second, &saved);
    ck_assert_uint_eq(class_that_ended(second), class_that_ended(first));
    ck_assert_uint_eq(testbed_integer(second, cases[_i].old_psw + 2, 2), cases[_i].code);
    assert_same_state(first, second);
    machine_destroy(first);
    machine_destroy(second);
    buffer_free(&saved);
}

START_TEST(a_machine_that_is_restored_at_any_moment_ends_the_same)
{
    struct machine *whole = testbed_from_file("pager.asm", 0x10000);
    struct machine *cut = testbed_from_file("pager.asm", 0x10000);
    ck_assert_int_eq(testbed_run(whole), MACHINE_DISABLED_WAIT);
    while (testbed_run_to(cut, machine_cycles(cut) + 9973) == MACHINE_PAUSED) {
        struct buffer saved = saved_state(cut);
        machine_destroy(cut);
        cut = testbed_new(0x10000);
        restore_state(cut, &saved);
        buffer_free(&saved);
    }
    assert_same_state(whole, cut);
    machine_destroy(whole);
    machine_destroy(cut);
}

/* The fixture is pager.asm in 16K, in a wait for the drum. */
START_TEST(a_machine_that_version_3_saved_goes_on)
{
    struct machine *machine = testbed_new(0x4000);
    struct buffer saved = {0};
    struct error error;
    char *path = source_path("t/fixtures/debraine-3");
    ck_assert(file_read(path, 1 << 20, &saved, &error));
    struct state state = state_loading(saved.data, saved.length);
    state.version = 3;
    machine_state(machine, &state);
    ck_assert(state_sound(&state));
    ck_assert_str_eq(status_now(machine).text, "PSW = 40020000 00000000 00000000");
    ck_assert_int_eq(testbed_run(machine), MACHINE_DISABLED_WAIT);
    ck_assert_uint_eq(testbed_gpr(machine, 4), 3 * 64 * 65 / 2);
    machine_destroy(machine);
    buffer_free(&saved);
    memory_free(path);
}

START_TEST(a_damaged_state_leaves_a_cleared_machine)
{
    struct machine *machine = testbed_from_file("pager.asm", 0x4000);
    testbed_run_to(machine, 9000);
    struct buffer saved = saved_state(machine);
    struct state state = state_loading(saved.data, saved.length - 1);
    machine_state(machine, &state);
    ck_assert(!state_sound(&state));
    ck_assert_uint_eq(testbed_integer(machine, 0, 8), 0);
    ck_assert_uint_eq(debraine_rasl(machine, 0), 0);
    machine_destroy(machine);
    buffer_free(&saved);
}

START_TEST(machines_share_a_named_system_until_they_store_in_it)
{
    struct machine *maker = testbed_from_file("pager.asm", 0x4000);
    struct saved_system *system = system_capture(maker, 0, 0x1FFF);
    struct machine *first = testbed_new(0x1000000);
    struct machine *second = testbed_new(0x10000);
    ck_assert(machine_input(first, &(struct input){.kind = INPUT_SYSTEM, .system = system}));
    ck_assert(machine_input(second, &(struct input){.kind = INPUT_SYSTEM, .system = system}));
    ck_assert_uint_lt(machine_private_bytes(first), 100000);
    ck_assert_uint_eq(debraine_rasr(first, 255), 0xF00FF000);
    ck_assert_uint_eq(debraine_rasr(first, 256), 0);
    ck_assert_int_eq(testbed_run(maker), MACHINE_DISABLED_WAIT);
    ck_assert_int_eq(testbed_run(first), MACHINE_DISABLED_WAIT);
    ck_assert_uint_eq(testbed_gpr(first, 4), 3 * 64 * 65 / 2);
    ck_assert_uint_eq(testbed_integer(second, 0x100, 4), 0);
    machine_destroy(maker);
    machine_destroy(first);
    machine_destroy(second);
    system_release(system);
}

START_TEST(decoded_instructions_are_bounded_and_given_back)
{
    struct machine *machine = testbed_new(0x100000);
    for (unsigned block = 1; block < 200; block++) {
        testbed_store(machine, (uint64_t)block * 4096, 0x4120100012000001, 8); /* LA 2',1(2') */
        testbed_store(machine, (uint64_t)block * 4096 + 8,
                      0x47F0000000001000 + (uint64_t)block * 4096, 8);
    }
    machine_jump(machine, 4096);
    size_t before = machine_private_bytes(machine);
    ck_assert_uint_eq(class_that_ended(machine), INTERRUPTION_PROGRAM);
    ck_assert_uint_eq(testbed_gpr(machine, 5), 199);
    ck_assert_uint_gt(machine_private_bytes(machine), before);
    ck_assert_uint_le(machine_private_bytes(machine), before + (3 << 20) + 8192);
    machine_trim(machine);
    ck_assert_uint_eq(machine_private_bytes(machine), before);
    machine_destroy(machine);
}

START_TEST(addresses_are_read_and_written_in_decimal)
{
    static const char *const whole[] = {"272,3.08", "0,0.00", "4294967295,255.4095", "3.08"};
    static const char *const wrong[] = {
        "272,256.00", "272,3.4096", "4294967296,0.0", "272,",  ",3.08", "272,3.",
        ".8",         "1A",         "1,2,3.4",        "1.2.3", ""};
    uint64_t address;
    bool virtual;
    for (size_t i = 0; i < COUNT_OF(whole); i++)
        ck_assert_str_eq(debraine_architecture.address_text(testbed_address(whole[i])).text,
                         whole[i]);
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        ck_assert_msg(!debraine_architecture.read_address(wrong[i], &address, &virtual), "%s",
                      wrong[i]);
    ck_assert_uint_eq(testbed_address("272,3.08") + testbed_address("20"),
                      testbed_address("272,3.28"));
    ck_assert_uint_eq(testbed_address("272,12296"), testbed_address("272,3.8"));
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_cpu_timer_interrupts_in_the_cycle_in_which_it_turns_negative);
    tcase_add_test(tests, the_clock_comparator_ends_a_wait);
    tcase_add_test(tests, timers_that_were_never_set_end_no_wait_and_the_key_does);
    tcase_add_test(tests, a_masked_interruption_waits_and_is_listed);
    tcase_add_loop_test(
        tests, a_handler_that_fails_at_once_stops_the_machine_and_keeps_the_first_cause, 0, 2);
    tcase_add_test(tests, a_handler_of_program_interruptions_may_itself_be_absent);
    tcase_add_test(tests, diagnose_calls_on_the_owner_until_it_answers);
    tcase_add_test(tests, the_drum_moves_a_page_with_each_command_and_has_4096);
    tcase_add_test(tests, the_drum_is_the_machines_own_and_keeps_its_address);
    tcase_add_loop_test(tests, an_ipl_starts_at_the_address_in_the_first_two_words, 0, 3);
    tcase_add_test(tests, a_debugger_finds_pages_by_the_supervisors_table_of_files);
    tcase_add_test(tests, what_a_debugger_stores_survives_paging_whenever_it_is_stored);
    tcase_add_test(
        tests, a_debuggers_store_reaches_a_block_that_is_loading_and_changes_one_that_is_loaded);
    tcase_add_test(tests, a_program_sees_what_is_stored_in_a_block_that_it_has_read_as_zeros);
    tcase_add_loop_test(tests, timers_stack_limits_and_the_key_are_saved, 0, 4);
    tcase_add_test(tests, a_machine_that_is_restored_at_any_moment_ends_the_same);
    tcase_add_test(tests, a_machine_that_version_3_saved_goes_on);
    tcase_add_test(tests, a_damaged_state_leaves_a_cleared_machine);
    tcase_add_test(tests, machines_share_a_named_system_until_they_store_in_it);
    tcase_add_test(tests, decoded_instructions_are_bounded_and_given_back);
    tcase_add_test(tests, addresses_are_read_and_written_in_decimal);
}
