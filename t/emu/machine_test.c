#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/media/volume.h"
#include "emu/s360/cpu/cache.h"
#include "emu/s360/io/channel.h"
#include "emu/s360/native/native.h"
#include "emu/swap.h"
#include "emu/system.h"
#include "server/cli/tables.h"
#include "t/emu/s360/cpu/guest.h"
#include "t/support/scratch.h"

static struct volume *new_pack(void)
{
    struct error error;
    struct volume *volume =
        volume_temporary(&(struct volume_plan){.geometry = geometry_named("2314")}, &error);
    ck_assert_ptr_nonnull(volume);
    return volume;
}

static void attach_disk(struct machine *machine, struct volume *volume)
{
    struct error error;
    struct device_config config = {.address = 0x190,
                                   .type = device_type_named(&s360_architecture, "2314"),
                                   .host.volume = volume};
    ck_assert(machine_attach(machine, &config, &error));
}

static struct machine *move_to_new_machine(struct machine *machine, struct volume *volume)
{
    struct buffer saved = saved_state(machine);
    struct machine *successor = machine_create(machine_configuration(machine));
    machine_destroy(machine);
    attach_disk(successor, volume);
    restore_state(successor, &saved);
    buffer_free(&saved);
    return successor;
}

START_TEST(slices_and_restores_make_no_difference_to_a_guest_with_disk_and_timer)
{
    enum {
        TICKS = 0x100,
        ROUNDS = 0x104
    };
    struct volume *volumes[] = {new_pack(), new_pack()};
    struct machine *whole = guest_from_file(_i, "t/emu/s360/cpu/busy.asm");
    struct machine *sliced = guest_from_file(_i, "t/emu/s360/cpu/busy.asm");
    attach_disk(whole, volumes[0]);
    attach_disk(sliced, volumes[1]);
    ck_assert_uint_eq(guest_finish(whole), 0x600D);
    ck_assert_uint_eq(guest_integer(whole, ROUNDS, 4), 40);
    ck_assert_uint_gt(guest_integer(whole, TICKS, 4), 5);

    unsigned seed = 1;
    while (guest_run_to(sliced, machine_cycles(sliced) + 1 + (unsigned)rand_r(&seed) % 97) ==
           MACHINE_PAUSED) {
        if (rand_r(&seed) % 10 == 0)
            sliced = move_to_new_machine(sliced, volumes[1]);
    }
    assert_same_state(whole, sliced);
    machine_destroy(whole);
    machine_destroy(sliced);
    volume_release(volumes[0]);
    volume_release(volumes[1]);
}
END_TEST

START_TEST(going_to_disk_makes_no_difference_to_a_guest)
{
    struct error error;
    struct scratch scratch = scratch_create();
    struct swap *swap = swap_open(scratch.folder, &error);
    struct volume *volumes[] = {new_pack(), new_pack()};
    struct machine *whole = guest_from_file(_i, "t/emu/s360/cpu/busy.asm");
    struct machine *paged = guest_from_file(_i, "t/emu/s360/cpu/busy.asm");
    attach_disk(whole, volumes[0]);
    attach_disk(paged, volumes[1]);
    ck_assert_uint_eq(guest_finish(whole), 0x600D);

    unsigned seed = 2;
    while (guest_run_to(paged, machine_cycles(paged) + 1 + (unsigned)rand_r(&seed) % 997) ==
           MACHINE_PAUSED)
        ck_assert(machine_page_out(paged, swap, &error));
    ck_assert(machine_page_out(paged, swap, &error));
    uint64_t on_disk = swap_bytes(swap);
    ck_assert_uint_gt(on_disk, 0);
    assert_same_state(whole, paged);
    ck_assert_uint_eq(swap_bytes(swap), on_disk); /* saving brings nothing back */
    ck_assert(!machine_take_lost_page(paged));
    machine_destroy(whole);
    machine_destroy(paged);
    ck_assert_uint_eq(swap_bytes(swap), 0);
    swap_close(swap);
    volume_release(volumes[0]);
    volume_release(volumes[1]);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(a_page_that_the_disk_does_not_give_back_is_reported)
{
    struct error error;
    struct scratch scratch = scratch_create();
    struct machine *machine = guest_new(MODEL_360, "SVC 0");
    int next_descriptor = open("/dev/null", O_RDONLY);
    close(next_descriptor);
    struct swap *swap = swap_open(scratch.folder, &error);
    ck_assert(machine_page_out(machine, swap, &error));
    ck_assert_int_eq(ftruncate(next_descriptor, 0), 0);
    ck_assert_uint_eq(guest_integer(machine, GUEST_START, 2), 0);
    ck_assert(machine_take_lost_page(machine));
    ck_assert(!machine_take_lost_page(machine));
    machine_destroy(machine);
    swap_close(swap);
    scratch_remove(&scratch);
}
END_TEST

START_TEST(a_checkpoint_is_not_altered_by_later_stores)
{
    struct machine *machine = guest_new(MODEL_360, "X: LA 1,1(,1); ST 1,X'800'; B X");
    guest_run_to(machine, 30);
    struct buffer saved = {0};
    struct blob_list pages = {0};
    struct state state = state_saving(&saved);
    state.blobs = &pages;
    machine_state(machine, &state);
    ck_assert_uint_lt(saved.length, MACHINE_PAGE_SIZE);

    guest_run_to(machine, 60);
    state = state_loading(saved.data, saved.length);
    state.blobs = &pages;
    machine_state(machine, &state);
    ck_assert_uint_eq(guest_integer(machine, 0x800, 4), 10);
    blob_list_free(&pages);
    buffer_free(&saved);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_state_that_is_cut_short_is_refused)
{
    struct machine *machine = guest_new(MODEL_370, "X: B X");
    struct buffer saved = saved_state(machine);
    for (size_t length = 0; length < saved.length; length += 37) {
        struct state state = state_loading(saved.data, length);
        machine_state(machine, &state);
        ck_assert(!state_sound(&state));
        ck_assert_int_eq(guest_run(machine), MACHINE_INTERRUPTION_LOOP);
    }
    buffer_free(&saved);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_cut_run_does_nothing_more)
{
    struct machine *machine = guest_new(MODEL_360, "X: B X");
    atomic_bool cut = true;
    ck_assert_int_eq(
        machine_run(machine, &(struct machine_limits){MACHINE_NEVER, MACHINE_NEVER, &cut}).event,
        MACHINE_PAUSED);
    ck_assert_uint_eq(machine_cycles(machine), 0);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_guest_that_runs_through_all_its_storage_stays_within_the_cache_limit)
{
    enum {
        SIZE = 0x400000,
        MOST_CACHE = 16 << 20,
        MOST_NATIVE = 17 << 20,
    };
    _Static_assert(SIZE / 2 > CACHE_MOST_OPS && SIZE / BLOCK_SIZE > CACHE_MOST_SHADOWS,
                   "too small");
    struct machine *machine = guest_sized(MODEL_370, SIZE,
                                          "LM 2,5,=A(X'1000',X'3FEFFE',0,X'1A000000'); MVCL 2,4; "
                                          "MVC 0(2,2),=X'0A00'; L 2,=A(X'1000'); BR 2");
    while (guest_run_to(machine, machine_cycles(machine) + 10000) == MACHINE_PAUSED)
        ck_assert_uint_lt(machine_private_bytes(machine),
                          SIZE + MOST_CACHE + (native_counts(machine).regions ? MOST_NATIVE : 0));
    ck_assert_uint_eq(guest_integer(machine, 0x25, 3), SIZE);
    machine_trim(machine);
    ck_assert_uint_lt(machine_private_bytes(machine), SIZE + SIZE / 32);
    machine_destroy(machine);
}
END_TEST

START_TEST(a_ring_of_commands_does_not_hide_a_disabled_wait)
{
    struct volume *volume = new_pack();
    struct machine *machine = guest_new(MODEL_360, "MVC X'48'(4),=A(C); SIO X'190'; SVC 0;"
                                                   "C: CCW 3,0,X'60',1; CCW 8,C,0,1");
    attach_disk(machine, volume);
    ck_assert_int_eq(guest_run_to(machine, MACHINE_NEVER), MACHINE_DISABLED_WAIT);
    ck_assert_uint_eq(guest_integer(machine, 0x24, 1) >> 4 & 3, 0);
    machine_destroy(machine);
    volume_release(volume);
}
END_TEST

START_TEST(a_prefix_moves_low_storage_for_the_processor_but_not_for_the_data_of_a_channel)
{
    struct volume *volume = new_pack();
    struct machine *machine = guest_new(
        MODEL_370,
        "L 1,=A(X'3000'); LA 2,X'400'; LR 4,1; LR 5,2; LR 3,2; SR 2,2; MVCL 4,2; SPX =A(X'3000'); "
        "STPX X'804';"
        "MVI X'800',X'FF'; MVC X'48'(4),=A(C+X'3000'); SIO X'190'; X: TIO X'190'; BC 2,X; SVC 0;"
        "C: CCW 4,X'3800',X'20',1");
    attach_disk(machine, volume);
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(guest_integer(machine, 0x800, 8), 0x3000);
    ck_assert_uint_eq(guest_integer(machine, 0x44, 1), 0x0C);
    ck_assert_uint_eq(guest_integer(machine, 0x3804, 4), 0);
    machine_destroy(machine);
    volume_release(volume);
}
END_TEST

/* Saved systems. */

static struct saved_system *counting_system(void)
{
    struct machine *machine = guest_new(MODEL_360, "A 1,N; ST 1,N; SVC 0; N: DC F'5'");
    machine_set_register(machine, REGISTER_GPR, 1, 2);
    machine_input(machine, &(struct input){.kind = INPUT_KEY, .address = 0x1800, .value = 0x30});
    struct saved_system *system = system_capture(machine, 0, 0x1FFF);
    machine_destroy(machine);
    return system;
}

static void check_counting_system(struct saved_system *system)
{
    struct machine *machine = machine_create(&(struct machine_config){
        .model = S360_MODEL(MODEL_370), .storage_size = MACHINE_MOST_STORAGE, .cycle_time = 1});
    ck_assert(machine_input(machine, &(struct input){.kind = INPUT_SYSTEM, .system = system}));
    ck_assert_uint_eq(guest_finish(machine), GUEST_SVC);
    ck_assert_uint_eq(guest_gpr(machine, 1), 7);
    ck_assert_uint_eq(machine_key(machine, 0x1800), 0x30);
    machine_destroy(machine);
}

START_TEST(machines_do_not_see_each_others_stores_into_a_saved_system)
{
    struct saved_system *system = counting_system();
    check_counting_system(system);
    check_counting_system(system);
    system_release(system);
}
END_TEST

START_TEST(a_saved_system_of_version_1_opens_and_is_written_the_same)
{
    struct buffer fixture = {0};
    struct buffer written = {0};
    struct error error;
    char *path = source_path("t/fixtures/system-1");
    ck_assert(file_read(path, 1 << 20, &fixture, &error));
    struct saved_system *system =
        system_decode(all_architectures, fixture.data, fixture.length, &error);
    ck_assert_ptr_nonnull(system);
    check_counting_system(system);
    system_encode(system, &written);
    ck_assert(written.length == fixture.length &&
              memcmp(written.data, fixture.data, written.length) == 0);

    fixture.data[100] ^= 1;
    ck_assert_ptr_null(system_decode(all_architectures, fixture.data, fixture.length, &error));
    system_release(system);
    buffer_free(&written);
    buffer_free(&fixture);
    memory_free(path);
}
END_TEST

START_TEST(a_named_segment_may_lie_above_storage)
{
    struct machine *source = guest_sized(MODEL_370, 0x200000, "SVC 0");
    machine_write(source, 0x100000, "\x41\x20\x00\x07\x07\xFE", 6);
    struct input input = {
        .kind = INPUT_SEGMENT, .value = 1, .system = system_capture(source, 0x100000, 0x100FFF)};
    struct machine *machine =
        guest_new(MODEL_370, "L 1,=A(X'100000'); X: BALR 14,1; DIAG 0,0,0; B X");
    ck_assert(machine_input(machine, &input) && s360_has_segment(machine, input.system));
    ck_assert_int_eq(guest_run(machine), MACHINE_DIAGNOSE);
    ck_assert_uint_eq(guest_gpr(machine, 2), 7);

    input.value = 0;
    ck_assert(machine_input(machine, &input) && !s360_has_segment(machine, input.system));
    machine_input(machine, &(struct input){.kind = INPUT_END_DIAGNOSE});
    ck_assert_uint_eq(guest_finish(machine), GUEST_PROGRAM);
    ck_assert_uint_eq(guest_integer(machine, 0x2A, 2), 5);
    system_release(input.system);
    machine_destroy(machine);
    machine_destroy(source);
}
END_TEST

/* Inclusion. */

START_TEST(an_espion_sees_and_alters_the_pages_of_its_objet_without_a_trace)
{
    struct machine *objet = guest_new(MODEL_360, "X: LA 2,1; B X; ORG LOW+X'800'; DC F'77'");
    struct machine *espion =
        guest_new(MODEL_360, "L 1,=A(X'100000'); L 2,X'800'(,1); MVI X'203'(1),9; SVC 0");
    struct machine *outer = guest_new(MODEL_360, "L 1,=A(X'200000'); L 2,X'800'(,1); SVC 0");
    guest_run_to(objet, 4);
    ck_assert(machine_include(espion, objet) && machine_include(outer, espion));
    guest_finish(espion);
    guest_finish(outer);
    ck_assert(guest_gpr(espion, 2) == 77 && guest_gpr(outer, 2) == 77);
    ck_assert_uint_eq(machine_key(objet, 0x800), 0);
    guest_step(objet);
    ck_assert_uint_eq(guest_gpr(objet, 2), 9);

    uint8_t byte;
    machine_destroy(objet);
    ck_assert(!machine_read(outer, 0x200000, &byte, 1));
    machine_destroy(espion);
    machine_destroy(outer);
}
END_TEST

START_TEST(the_window_omits_the_top_of_an_objet_of_sixteen_segments)
{
    struct machine *espion = guest_new(MODEL_360, "L 1,=A(X'FFFFFC'); L 2,0(,1); SVC 0");
    struct machine *objet = guest_sized(MODEL_360, MACHINE_MOST_STORAGE, "SVC 0");
    ck_assert(machine_write(objet, 0xEFFFFC, "\0\0\0\7", 4));
    ck_assert(machine_include(espion, objet));
    guest_finish(espion);
    ck_assert_uint_eq(guest_gpr(espion, 2), 7);
    ck_assert(!machine_has(espion, 0xFFFFFC, 5) && machine_has(objet, 0xFFFFFC, 4));
    machine_destroy(espion);
    machine_destroy(objet);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests,
                        slices_and_restores_make_no_difference_to_a_guest_with_disk_and_timer,
                        MODEL_360, MODEL_370 + 1);
    tcase_add_loop_test(tests, going_to_disk_makes_no_difference_to_a_guest, MODEL_360,
                        MODEL_370 + 1);
    tcase_add_test(tests, a_page_that_the_disk_does_not_give_back_is_reported);
    tcase_add_test(tests, a_checkpoint_is_not_altered_by_later_stores);
    tcase_add_test(tests, a_state_that_is_cut_short_is_refused);
    tcase_add_test(tests, a_cut_run_does_nothing_more);
    tcase_add_test(tests, a_guest_that_runs_through_all_its_storage_stays_within_the_cache_limit);
    tcase_add_test(tests, a_ring_of_commands_does_not_hide_a_disabled_wait);
    tcase_add_test(tests, machines_do_not_see_each_others_stores_into_a_saved_system);
    tcase_add_test(tests, a_saved_system_of_version_1_opens_and_is_written_the_same);
    tcase_add_test(tests,
                   a_prefix_moves_low_storage_for_the_processor_but_not_for_the_data_of_a_channel);
    tcase_add_test(tests, a_named_segment_may_lie_above_storage);
    tcase_add_test(tests, an_espion_sees_and_alters_the_pages_of_its_objet_without_a_trace);
    tcase_add_test(tests, the_window_omits_the_top_of_an_objet_of_sixteen_segments);
}
