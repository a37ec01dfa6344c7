/* Seeded properties of a history, on a guest with I/O, timers and code that alters itself. */
#include <string.h>
#include <zlib.h>

#include "emu/base/bytes.h"
#include "emu/base/file.h"
#include "emu/base/memory.h"
#include "emu/history/history.h"
#include "emu/media/tape.h"
#include "emu/media/volume.h"
#include "emu/s360/io/channel.h"
#include "t/emu/s360/cpu/guest.h"
#include "t/support/scratch.h"

enum {
    SEEDS = 3,
    MOMENTS = 40,
    AMPLE = 64 << 20,
    DECK_CARDS = 7,

    SUM = 0x200,
    FLICKER = 0x204,
    CARD = 0x208,
    RECORD = 0x258,
    IO_OLD_PSW = 0x38,
    TIMER = 0x50,
    READER = 0x00C,
    CONSOLE = 0x009,
};

/* The machine, and all that stands behind it. Decks are numbered, and never run out. */
struct world {
    struct scratch scratch;
    struct machine *machine;
    struct history *history;
    struct volume *volume;
    struct tape *tape;
    unsigned seed;
    unsigned lines;
    uint8_t next_deck;
    bool deck_open;
};

struct photograph {
    uint64_t cycles;
    struct buffer state;
    uint32_t media;
};

static unsigned chance(struct world *world, unsigned below)
{
    return (unsigned)rand_r(&world->seed) % below;
}

static bool print(void *context, uint8_t command, const uint8_t *data, size_t length)
{
    (void)command, (void)data, (void)length;
    return ++((struct world *)context)->lines % 50 != 0;
}

static struct blob *next_deck(void *context)
{
    struct world *world = context;
    uint8_t cards[DECK_CARDS * CARD_SIZE];
    for (size_t i = 0; i < sizeof cards; i++)
        cards[i] = (uint8_t)(world->next_deck + i / CARD_SIZE);
    world->next_deck++;
    world->deck_open = true;
    return blob_new(cards, sizeof cards);
}

static void end_deck(void *context)
{
    ((struct world *)context)->deck_open = false;
}

static void unread_deck(void *context, struct blob *deck)
{
    ((struct world *)context)->next_deck = deck->data[0];
    end_deck(context);
}

static void attach(struct world *world, uint16_t address, const char *type, struct device_host host)
{
    struct error error;
    host.context = world;
    struct device_config config = {
        .address = address, .type = device_type_named(&s360_architecture, type), .host = host};
    ck_assert_msg(machine_attach(world->machine, &config, &error), "%s", error.message);
}

static struct world *world_new(int seed, size_t quota)
{
    struct world *world = memory_new(1, sizeof *world);
    struct error error;
    world->seed = (unsigned)seed;
    world->scratch = scratch_create();
    world->machine =
        guest_from_file(seed % 2 ? MODEL_360 : MODEL_370, "t/emu/history/restless.asm");
    world->volume = volume_temporary(
        &(struct volume_plan){.geometry = geometry_named("2314"), .cylinders = 1}, &error);
    world->tape = tape_open(scratch_path(&world->scratch, "reel.aws"), true, &error);
    attach(world, CONSOLE, "1052", (struct device_host){.output = print});
    attach(world, 0x00E, "1403", (struct device_host){.output = print});
    attach(world, READER, "2540R",
           (struct device_host){
               .next_deck = next_deck, .end_of_file = end_deck, .unread_deck = unread_deck});
    attach(world, 0x290, "2314", (struct device_host){.volume = world->volume});
    attach(world, 0x180, "2400", (struct device_host){.tape = world->tape});
    world->history = history_create(world->machine, quota);
    return world;
}

static void world_free(struct world *world)
{
    history_destroy(world->history);
    machine_destroy(world->machine);
    volume_release(world->volume);
    tape_close(world->tape);
    scratch_remove(&world->scratch);
    memory_free(world);
}

static uint32_t digest_of_media(const struct world *world)
{
    struct buffer all = {0};
    struct error error;
    ck_assert(volume_read_track(
        world->volume, 1, buffer_extend(&all, volume_geometry(world->volume)->track_size), &error));
    ck_assert(file_read(tape_path(world->tape), AMPLE, &all, &error));
    buffer_printf(&all, "%u %d", world->next_deck, world->deck_open);
    uint32_t digest = (uint32_t)crc32_z(0, all.data, all.length);
    buffer_free(&all);
    return digest;
}

static struct photograph photograph(const struct world *world)
{
    return (struct photograph){machine_cycles(world->machine), saved_state(world->machine),
                               digest_of_media(world)};
}

static void assert_looks_like(const struct world *world, const struct photograph *then)
{
    struct buffer now = saved_state(world->machine);
    ck_assert_uint_eq(machine_cycles(world->machine), then->cycles);
    ck_assert_msg(now.length == then->state.length &&
                      !memcmp(now.data, then->state.data, now.length),
                  "the state at cycle %llu differs", (unsigned long long)then->cycles);
    buffer_free(&now);
}

static void disturb(struct world *world)
{
    uint32_t value = chance(world, 1U << 24);
    const struct input inputs[] = {
        {.kind = INPUT_ELAPSED, .value = value},
        {.kind = INPUT_EXTERNAL},
        {.kind = INPUT_ATTENTION, .device = CONSOLE},
        {.kind = INPUT_DEVICE, .device = CONSOLE, .data = &value, .length = sizeof value},
        {.kind = INPUT_STORE, .address = 0x9000 + value % 0x20000, .data = &value, .length = 3},
        {.kind = INPUT_READY, .device = 0x999}, /* refused */
    };
    machine_input(world->machine, &inputs[chance(world, COUNT_OF(inputs))]);
}

static void run_until(struct world *world, uint64_t cycles)
{
    while (machine_cycles(world->machine) < cycles) {
        struct machine_limits limits = {.cycles = cycles, .instructions = MACHINE_NEVER};
        struct machine_stop stop = machine_run(world->machine, &limits);
        if (stop.event == MACHINE_WAITING)
            machine_input(world->machine, &(struct input){.kind = INPUT_EXTERNAL});
        else if (stop.event != MACHINE_PAUSED)
            ck_abort_msg("the guest stopped with event %d", stop.event);
    }
}

static void live_a_while(struct world *world)
{
    for (unsigned i = chance(world, 5); i < 5; i++) {
        run_until(world, machine_cycles(world->machine) + 1 + chance(world, 40000));
        disturb(world);
    }
    run_until(world, machine_cycles(world->machine) + 1);
    machine_input(world->machine, &(struct input){.kind = INPUT_EXTERNAL});
}

static struct photograph *live(struct world *world)
{
    struct photograph *album = memory_new(MOMENTS, sizeof *album);
    for (size_t i = 0; i < MOMENTS; i++) {
        live_a_while(world);
        album[i] = photograph(world);
    }
    return album;
}

static void album_free(struct photograph *album)
{
    for (size_t i = 0; i < MOMENTS; i++)
        buffer_free(&album[i].state);
    memory_free(album);
}

static enum history_progress travel(struct world *world)
{
    enum history_progress progress;
    do
        progress = history_travel(world->history, NULL);
    while (progress == HISTORY_TRAVELLING);
    return progress;
}

static void visit(struct world *world, uint64_t cycles)
{
    history_seek_cycle(world->history, cycles);
    ck_assert_int_eq(travel(world), HISTORY_ARRIVED);
}

START_TEST(any_moment_is_as_it_was_and_leads_to_the_same_present)
{
    struct world *world = world_new(_i, AMPLE);
    struct photograph *album = live(world);
    unsigned lines = world->lines;
    ck_assert(lines > 10 && world->next_deck > 2 && album[0].media != album[MOMENTS - 1].media);
    for (size_t i = 0; i < MOMENTS; i++) {
        size_t which = chance(world, MOMENTS - 2);
        visit(world, album[which].cycles);
        assert_looks_like(world, &album[which]);
        run_until(world, album[which + 1].cycles);
        assert_looks_like(world, &album[which + 1]);
    }
    visit(world, 0);
    machine_run(world->machine, &(struct machine_limits){MACHINE_NEVER, MACHINE_NEVER, NULL});
    ck_assert(!history_in_past(world->history));
    assert_looks_like(world, &album[MOMENTS - 1]);
    ck_assert_uint_eq(world->lines, lines);
    ck_assert_uint_eq(digest_of_media(world), album[MOMENTS - 1].media);
    album_free(album);
    world_free(world);
}
END_TEST

START_TEST(an_alteration_puts_disks_tapes_and_decks_back)
{
    struct world *world = world_new(_i, AMPLE);
    struct photograph *album = live(world);
    for (int i = MOMENTS - 2; i >= 0; i -= 1 + (int)chance(world, 5)) {
        visit(world, album[i].cycles);
        ck_assert(machine_set_register(world->machine, REGISTER_GPR, 3, 0));
        ck_assert(!history_in_past(world->history));
        ck_assert_uint_eq(digest_of_media(world), album[i].media);

        live_a_while(world);
        struct photograph other = photograph(world);
        visit(world, album[i].cycles);
        ck_assert_uint_eq(guest_gpr(world->machine, 3), 0);
        run_until(world, other.cycles);
        assert_looks_like(world, &other);
        buffer_free(&other.state);
    }
    album_free(album);
    world_free(world);
}
END_TEST

START_TEST(going_back_stands_just_before_the_instruction)
{
    struct world *world = world_new(_i, AMPLE);
    album_free(live(world));
    for (size_t i = 0; i < MOMENTS; i++) {
        uint64_t count = 1 + chance(world, i % 2 ? 3 : 20000);
        uint64_t goal = machine_instructions(world->machine) - count;
        history_go_back(world->history, count);
        ck_assert_int_eq(travel(world), HISTORY_ARRIVED);
        ck_assert_uint_eq(machine_instructions(world->machine), goal);
        run_until(world, machine_cycles(world->machine) + 1);
        ck_assert_uint_eq(machine_instructions(world->machine), goal + 1);
    }
    history_go_back(world->history, UINT32_MAX);
    ck_assert_int_eq(travel(world), HISTORY_EDGE);
    ck_assert_uint_eq(machine_cycles(world->machine), 0);
    world_free(world);
}
END_TEST

START_TEST(the_first_instruction_can_be_undone_and_one_more_is_the_edge)
{
    struct world *world = world_new(0, AMPLE);
    run_until(world, 1000);
    history_go_back(world->history, machine_instructions(world->machine) + (unsigned)_i);
    ck_assert_int_eq(travel(world), _i ? HISTORY_EDGE : HISTORY_ARRIVED);
    ck_assert_uint_eq(machine_instructions(world->machine), 0);
    world_free(world);
}
END_TEST

static bool is_odd_round(void *context, const struct probe_hit *hit)
{
    return hit->by_device || guest_gpr(context, 2) % 2;
}

START_TEST(a_search_meets_the_stops_of_the_way_forward_in_reverse)
{
    struct world *world = world_new(_i, AMPLE);
    album_free(live(world));
    uint64_t present = machine_cycles(world->machine);
    visit(world, 0);
    probe_add(world->machine, &(struct probe){PROBE_REFERENCE, FLICKER, CARD, .stores = true});
    struct buffer stops = {0};
    while (machine_run(world->machine, &(struct machine_limits){present - 1, MACHINE_NEVER, NULL})
               .event == MACHINE_PROBED) {
        if (is_odd_round(world->machine, probe_latest_hit(world->machine)))
            store_be64(buffer_extend(&stops, 8), machine_cycles(world->machine));
    }
    history_return(world->history);
    ck_assert_uint_gt(stops.length / 8, 100);
    for (size_t left = stops.length / 8; left > 0; left -= left > 20 ? 20 : 1) {
        visit(world, left < stops.length / 8 ? load_be64(stops.data + left * 8) : present);
        history_search(world->history, is_odd_round, world->machine);
        ck_assert_int_eq(travel(world), HISTORY_ARRIVED);
        ck_assert_uint_eq(machine_cycles(world->machine), load_be64(stops.data + (left - 1) * 8));
    }
    history_search(world->history, is_odd_round, world->machine);
    ck_assert_int_eq(travel(world), HISTORY_EDGE);
    buffer_free(&stops);
    world_free(world);
}
END_TEST

static const struct {
    uint32_t address;
    enum history_cause cause;
} watched[] = {
    {SUM, CAUSE_INSTRUCTION}, {FLICKER, CAUSE_INSTRUCTION},     {CARD, CAUSE_DEVICE},
    {RECORD, CAUSE_DEVICE},   {IO_OLD_PSW, CAUSE_INTERRUPTION},
};

START_TEST(who_agrees_with_watching_every_cycle)
{
    struct world *world = world_new(_i, AMPLE);
    uint32_t address = watched[_i].address;
    run_until(world, 900000);
    uint64_t before = 0;
    uint64_t after = guest_integer(world->machine, address, 4);
    uint64_t when = 0;
    while (machine_cycles(world->machine) < 1300000) {
        uint64_t instructions = machine_instructions(world->machine);
        run_until(world, machine_cycles(world->machine) + 1);
        uint8_t word[4];
        machine_read(world->machine, address, word, sizeof word);
        if (load_be32(word) != after) {
            before = after;
            after = load_be32(word);
            when = watched[_i].cause == CAUSE_INSTRUCTION ? instructions
                                                          : machine_instructions(world->machine);
        }
    }
    struct photograph present = photograph(world);
    history_ask(world->history, &(struct history_question){.address = address, .length = 4});
    ck_assert_int_eq(travel(world), HISTORY_ARRIVED);
    const struct history_change *change = history_answer(world->history);
    ck_assert_int_eq(change->cause, watched[_i].cause);
    ck_assert_uint_eq(change->instructions, when);
    ck_assert_uint_eq(load_be32(change->before), before);
    ck_assert_uint_eq(load_be32(change->after), after);
    assert_looks_like(world, &present);
    buffer_free(&present.state);
    world_free(world);
}
END_TEST

START_TEST(who_tells_time_that_passed_from_a_store_that_came_from_outside)
{
    static const struct {
        struct input input;
        enum history_cause cause;
    } changes[] = {
        {{.kind = INPUT_ELAPSED, .value = 1U << 30}, CAUSE_TIMER},
        {{.kind = INPUT_STORE, .address = TIMER, .data = "TICK", .length = 4}, CAUSE_OUTSIDE},
    };
    struct world *world = world_new(0, AMPLE);
    run_until(world, 1000);
    ck_assert(machine_input(world->machine, &changes[_i].input));
    history_ask(world->history, &(struct history_question){.address = TIMER, .length = 4});
    ck_assert_int_eq(travel(world), HISTORY_ARRIVED);
    ck_assert_int_eq(history_answer(world->history)->cause, changes[_i].cause);
    ck_assert_uint_eq(history_answer(world->history)->instructions,
                      machine_instructions(world->machine));
    world_free(world);
}
END_TEST

START_TEST(checkpoints_thin_out_before_anything_is_dropped)
{
    enum {
        QUOTA = 200000
    };
    struct world *world = world_new(0, QUOTA);
    struct history_extent extent = {0};
    bool thinned = false;
    while (!extent.dropped) {
        size_t checkpoints = extent.checkpoints;
        live_a_while(world);
        extent = history_extent(world->history);
        thinned |= extent.checkpoints < checkpoints && extent.first == 0;
        ck_assert_uint_le(extent.bytes, QUOTA + QUOTA / 8);
    }
    ck_assert(thinned && extent.first > 0 && extent.first < extent.present);
    struct photograph present = photograph(world);
    history_seek_cycle(world->history, 0);
    ck_assert_int_eq(travel(world), HISTORY_EDGE);
    ck_assert_uint_ge(machine_instructions(world->machine), extent.first);
    run_until(world, present.cycles);
    assert_looks_like(world, &present);
    buffer_free(&present.state);
    world_free(world);
}
END_TEST

START_TEST(what_a_device_brings_waits_for_the_present)
{
    struct world *world = world_new(0, AMPLE);
    live_a_while(world);
    visit(world, 10);
    struct photograph then = photograph(world);
    unsigned taken = 0;
    ck_assert(machine_input(world->machine, &(struct input){.kind = INPUT_ELAPSED, .value = 99}));
    while (
        machine_input(world->machine, &(struct input){.kind = INPUT_ATTENTION, .device = CONSOLE}))
        taken++;
    ck_assert_uint_eq(taken, 256);
    history_ask(world->history, &(struct history_question){.address = SUM, .length = 4});
    history_travel(world->history, NULL);
    history_cancel(world->history);
    ck_assert(history_in_past(world->history));
    assert_looks_like(world, &then);
    buffer_free(&then.state);
    world_free(world);
}
END_TEST

START_TEST(a_key_or_a_signal_in_the_past_acts_as_if_it_had_come_in_the_present)
{
    static const struct input inputs[] = {
        {.kind = INPUT_EXTERNAL},
        {.kind = INPUT_ATTENTION, .device = CONSOLE},
        {.kind = INPUT_READY, .device = READER},
    };
    struct world *twin = world_new(0, AMPLE);
    run_until(twin, 1000);
    ck_assert(machine_input(twin->machine, &inputs[_i]));
    struct photograph expected = photograph(twin);

    struct world *world = world_new(0, AMPLE);
    run_until(world, 1000);
    visit(world, 10);
    ck_assert(machine_input(world->machine, &inputs[_i]));
    ck_assert(history_in_past(world->history));
    history_return(world->history);
    assert_looks_like(world, &expected);
    buffer_free(&expected.state);
    world_free(world);
    world_free(twin);
}
END_TEST

START_TEST(time_that_passes_in_the_past_is_dropped)
{
    static const unsigned kinds[] = {INPUT_ELAPSED, INPUT_TIME_OF_DAY, INPUT_STOPPED};
    struct world *world = world_new(0, AMPLE);
    run_until(world, 1000);
    struct photograph present = photograph(world);
    visit(world, 10);
    ck_assert(machine_input(world->machine, &(struct input){.kind = kinds[_i], .value = 1U << 30}));
    history_return(world->history);
    assert_looks_like(world, &present);
    buffer_free(&present.state);
    world_free(world);
}
END_TEST

START_TEST(a_write_that_erased_too_much_cannot_be_undone)
{
    enum {
        QUOTA = 200000
    };
    struct world *world = world_new(0, QUOTA);
    struct buffer block = {0};
    uint64_t position = TAPE_LOAD_POINT;
    buffer_fill(&block, 1, TAPE_MOST_BLOCK);
    tape_move(world->tape, TAPE_WRITE, &position, &block);
    buffer_free(&block);
    run_until(world, 100000);
    visit(world, 1);
    struct error error;
    ck_assert(!history_alter(world->history, &error));
    ck_assert_ptr_nonnull(strstr(error.message, "tape 180"));
    ck_assert(history_in_past(world->history));
    world_free(world);
}
END_TEST

START_TEST(a_change_of_devices_starts_the_history_anew)
{
    struct world *world = world_new(0, AMPLE);
    live_a_while(world);
    uint64_t then = machine_instructions(world->machine);
    ck_assert(machine_detach(world->machine, READER));
    live_a_while(world);
    history_seek_cycle(world->history, 0);
    ck_assert_int_eq(travel(world), HISTORY_EDGE);
    ck_assert_uint_eq(machine_instructions(world->machine), then);
    ck_assert(history_extent(world->history).dropped);
    world_free(world);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, any_moment_is_as_it_was_and_leads_to_the_same_present, 0, SEEDS);
    tcase_add_loop_test(tests, an_alteration_puts_disks_tapes_and_decks_back, 0, SEEDS);
    tcase_add_loop_test(tests, going_back_stands_just_before_the_instruction, 0, 2);
    tcase_add_loop_test(tests, the_first_instruction_can_be_undone_and_one_more_is_the_edge, 0, 2);
    tcase_add_loop_test(tests, a_search_meets_the_stops_of_the_way_forward_in_reverse, 0, 2);
    tcase_add_loop_test(tests, who_agrees_with_watching_every_cycle, 0, COUNT_OF(watched));
    tcase_add_loop_test(tests, who_tells_time_that_passed_from_a_store_that_came_from_outside, 0,
                        2);
    tcase_add_test(tests, checkpoints_thin_out_before_anything_is_dropped);
    tcase_add_test(tests, what_a_device_brings_waits_for_the_present);
    tcase_add_loop_test(tests, a_key_or_a_signal_in_the_past_acts_as_if_it_had_come_in_the_present,
                        0, 3);
    tcase_add_loop_test(tests, time_that_passes_in_the_past_is_dropped, 0, 3);
    tcase_add_test(tests, a_write_that_erased_too_much_cannot_be_undone);
    tcase_add_test(tests, a_change_of_devices_starts_the_history_anew);
}
