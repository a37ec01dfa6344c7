/* Probes and history, on a guest that pages. */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/debraine/opcode.h"
#include "emu/history/history.h"
#include "t/emu/debraine/testbed.h"

enum {
    SMALL = 0x10000,
};

static struct probe probe_at(enum probe_kind kind, const char *address)
{
    uint64_t from = testbed_address(address);
    return (struct probe){.kind = kind, .from = from, .to = from, .virtual = strchr(address, ',')};
}

/* Runs pager.asm to its end. Returns the hits, with a bit in `blocks` for each block they were in.
 */
static unsigned count_hits(const struct probe *probe, uint64_t *blocks)
{
    struct machine *machine = testbed_from_file("pager.asm", SMALL);
    struct machine *undisturbed = testbed_from_file("pager.asm", SMALL);
    unsigned count = 0;
    *blocks = 0;
    probe_add(machine, probe);
    for (; testbed_run(machine) == MACHINE_PROBED; count++) {
        const struct probe_hit *hit = probe_latest_hit(machine);
        ck_assert_int_eq(hit->kind, probe->kind);
        *blocks |=
            UINT64_C(1) << (hit->kind == PROBE_REFERENCE ? hit->real : hit->real_instruction) /
                               4096;
        if (count < 4) {
            testbed_run_to(undisturbed, machine_cycles(machine));
            assert_same_state(machine, undisturbed);
        }
    }
    testbed_run(undisturbed);
    assert_same_state(machine, undisturbed);
    machine_destroy(machine);
    machine_destroy(undisturbed);
    return count;
}

START_TEST(a_stop_at_an_instruction_follows_its_page_from_block_to_block)
{
    struct probe probe = probe_at(PROBE_ADDRESS, "5,0.48");
    uint64_t blocks;
    ck_assert_uint_eq(count_hits(&probe, &blocks), 192);
    probe = probe_at(PROBE_ADDRESS, "6,0.48");
    ck_assert_uint_eq(count_hits(&probe, &blocks), 0);

    struct machine *machine = testbed_new(SMALL);
    probe = probe_at(PROBE_ADDRESS, "5,0.04");
    probe_add(machine, &probe);
    for (unsigned block = 3; block > 0; block--) {
        testbed_load(machine, 5, block, "LR 2,2; SVC 1");
        ck_assert_int_eq(testbed_run(machine), MACHINE_PROBED);
        ck_assert_uint_eq(probe_latest_hit(machine)->real_instruction, block * 4096 + 4);
    }
    machine_destroy(machine);
}

START_TEST(a_stop_at_a_store_follows_its_page_and_ignores_its_loading)
{
    struct probe probe = probe_at(PROBE_REFERENCE, "7,20.11");
    uint64_t blocks;
    probe.stores = true;
    ck_assert_uint_eq(count_hits(&probe, &blocks), 3);
    ck_assert_int_gt(__builtin_popcountll(blocks), 1);
    probe.fetches = true;
    ck_assert_uint_eq(count_hits(&probe, &blocks), 6);
    probe.from = probe.to = probe.from + 1;
    ck_assert_uint_eq(count_hits(&probe, &blocks), 0);
}

START_TEST(a_stop_at_a_physical_address_sees_each_page_that_comes_there)
{
    struct probe probe = probe_at(PROBE_REFERENCE, "9.2000");
    uint64_t blocks;
    probe.stores = true;
    ck_assert_uint_eq(count_hits(&probe, &blocks), 15);
    ck_assert_uint_eq(blocks, 1 << 9);
}

START_TEST(stops_by_opcode_privilege_and_interruption_are_counted_exactly)
{
    uint64_t blocks;
    ck_assert_uint_eq(count_hits(&(struct probe){.kind = PROBE_OPCODE, .from = 0x0E}, &blocks),
                      206);
    ck_assert_uint_eq(
        count_hits(&(struct probe){.kind = PROBE_INTERRUPTION, .from = INTERRUPTION_BLOCK},
                   &blocks),
        206);
    ck_assert_uint_gt(count_hits(&(struct probe){.kind = PROBE_PRIVILEGED}, &blocks),
                      7 * UINT64_C(206));
    ck_assert_uint_eq(blocks, 1);
}

static bool seventh_page(void *machine, uint16_t code)
{
    (void)code;
    return testbed_gpr(machine, 15) == 7 &&
           machine_status(machine).address == testbed_address("5,0.48");
}

START_TEST(a_stops_own_test_sees_the_machine_as_at_the_stop)
{
    struct machine *machine = testbed_from_file("pager.asm", SMALL);
    struct probe probe = probe_at(_i ? PROBE_REFERENCE : PROBE_ADDRESS, _i ? "7,0.00" : "5,0.36");
    probe.to = testbed_address(_i ? "7,63.00" : "5,0.56");
    probe.stores = true;
    probe.test = seventh_page;
    probe.context = machine;
    probe_add(machine, &probe);
    ck_assert_int_eq(testbed_run(machine), MACHINE_PROBED);
    ck_assert(seventh_page(machine, 0));
    machine_destroy(machine);
}

START_TEST(a_stop_by_opcode_sees_the_subject_of_an_execute)
{
    struct machine *machine = testbed_new(SMALL);
    testbed_load(machine, 5, 1, "LR 2,2; EX 0,CALL; CALL: SVC 1");
    probe_add(machine, &(struct probe){.kind = PROBE_OPCODE, .from = OPCODE_SVC});
    ck_assert_int_eq(testbed_run(machine), MACHINE_PROBED);
    ck_assert_uint_eq(probe_latest_hit(machine)->opcode, OPCODE_SVC);
    ck_assert_uint_eq(machine_status(machine).address, testbed_address("5,0.04"));
    machine_destroy(machine);
}

static void count_instruction(void *count, uint64_t address, const uint8_t *code)
{
    (void)address, (void)code;
    ++*(uint64_t *)count;
}

START_TEST(the_observer_sees_each_instruction_once_and_the_trail_each_branch)
{
    struct machine *machine = testbed_from_file("pager.asm", SMALL);
    struct probe_branch branches[PROBE_TRAIL_LENGTH];
    struct probe probe = probe_at(PROBE_REFERENCE, "7,63.08");
    uint64_t count = 0;
    probe.stores = true;
    probe_add(machine, &probe);
    probe_observe(machine, count_instruction, &count);
    probe_trail(machine, true);
    while (testbed_run(machine) == MACHINE_PROBED)
        ck_assert_uint_eq(count, machine_instructions(machine) + 1);
    ck_assert_uint_eq(count, machine_instructions(machine));
    size_t length = probe_branches(machine, branches);
    bool found = false;
    for (size_t i = 0; i < length; i++)
        found |= branches[i].from == testbed_address("5,0.84") &&
                 branches[i].to == testbed_address("5,0.36");
    ck_assert(found);
    machine_destroy(machine);
}

static void travel(struct history *history)
{
    enum history_progress progress;
    do
        progress = history_travel(history, NULL);
    while (progress == HISTORY_TRAVELLING);
    ck_assert_int_eq(progress, HISTORY_ARRIVED);
}

START_TEST(history_goes_back_across_loadings)
{
    struct machine *machine = testbed_from_file("pager.asm", SMALL);
    struct machine *twin = testbed_from_file("pager.asm", SMALL);
    struct history *history = history_create(machine, 8 << 20);
    ck_assert_int_eq(testbed_run(machine), MACHINE_DISABLED_WAIT);
    history_go_back(history, 5000);
    travel(history);
    testbed_run_to(twin, machine_cycles(machine));
    assert_same_state(machine, twin);
    history_destroy(history);
    machine_destroy(machine);
    machine_destroy(twin);
}

/* The first page is on the drum by then, and the second in a block. */
START_TEST(history_names_the_last_store_in_a_page_wherever_that_is)
{
    struct machine *machine = testbed_from_file("pager.asm", SMALL);
    struct history *history = history_create(machine, 8 << 20);
    ck_assert_int_eq(testbed_run(machine), MACHINE_DISABLED_WAIT);
    history_ask(history, &(struct history_question){testbed_address(_i ? "7,59.08" : "7,9.08"), 4,
                                                    true, true});
    travel(history);
    const struct history_change *change = history_answer(history);
    ck_assert_int_eq(change->cause, CAUSE_INSTRUCTION);
    ck_assert_uint_eq(change->hit.instruction, testbed_address("5,0.48"));
    ck_assert_uint_eq(load_be32(change->before), _i ? 120 : 20);
    ck_assert_uint_eq(load_be32(change->after), _i ? 180 : 30);
    history_destroy(history);
    machine_destroy(machine);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_stop_at_an_instruction_follows_its_page_from_block_to_block);
    tcase_add_test(tests, a_stop_at_a_store_follows_its_page_and_ignores_its_loading);
    tcase_add_test(tests, a_stop_at_a_physical_address_sees_each_page_that_comes_there);
    tcase_add_test(tests, stops_by_opcode_privilege_and_interruption_are_counted_exactly);
    tcase_add_loop_test(tests, a_stops_own_test_sees_the_machine_as_at_the_stop, 0, 2);
    tcase_add_test(tests, a_stop_by_opcode_sees_the_subject_of_an_execute);
    tcase_add_test(tests, the_observer_sees_each_instruction_once_and_the_trail_each_branch);
    tcase_add_test(tests, history_goes_back_across_loadings);
    tcase_add_loop_test(tests, history_names_the_last_store_in_a_page_wherever_that_is, 0, 2);
}
