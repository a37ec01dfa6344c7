#include "t/emu/s360/native/twins.h"

#include <inttypes.h>
#include <string.h>

#include "emu/base/memory.h"
#include "emu/device.h"
#include "emu/history/history.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/native/native.h"
#include "t/emu/s360/native/random_guest.h"
#include "t/support/states.h"

enum {
    CUTS = 40,
    MOST_PROBES = 3,
    MOST_STOPS = 50, /* by probes and DIAGNOSE, between two cuts */
    HISTORY_QUOTA = 16 << 20,
};

struct twins {
    struct random_guest *guest;
    struct machine *interpreter;
    struct machine *translator;
    struct probe probes[MOST_PROBES];
    size_t probe_count;
    struct twins_outcome outcome;
};

static struct blob *next_deck(void *context)
{
    const struct random_guest *guest = context;
    return blob_new(guest->storage + guest->card_address, CARD_SIZE);
}

static struct machine *make_machine(struct random_guest *guest, uint32_t cycle_time,
                                    enum native_use native)
{
    struct machine *machine = machine_create(&(struct machine_config){
        .model = S360_MODEL(guest->model),
        .storage_size = RANDOM_STORAGE,
        .cycle_time = cycle_time,
        .native = native,
    });
    struct device_config reader = {.address = RANDOM_READER,
                                   .type = device_type_named(&s360_architecture, "2540R"),
                                   .host = {.context = guest, .next_deck = next_deck},
                                   .continuous = true};
    struct error error;
    machine_attach(machine, &reader, &error);
    random_guest_load(guest, machine);
    return machine;
}

/* Comparing. */

static bool agree(const struct twins *twins)
{
    return !twins->outcome.difference.text[0];
}

static void expect(struct twins *twins, const char *what, uint64_t interpreted, uint64_t translated)
{
    if (interpreted != translated && agree(twins))
        twins->outcome.difference =
            phrase_of("cycle %" PRIu64 ": %s is %" PRIX64 ", not %" PRIX64,
                      machine_cycles(twins->interpreter), what, translated, interpreted);
}

static void expect_bytes(struct twins *twins, const char *what, const struct buffer *right,
                         const struct buffer *found)
{
    expect(twins, "the size of the state", right->length, found->length);
    if (!agree(twins) || memcmp(right->data, found->data, right->length) == 0)
        return;
    size_t at = 0;
    while (right->data[at] == found->data[at])
        at++;
    expect(twins, phrase_of("%s byte %zX", what, at).text, right->data[at], found->data[at]);
}

static void compare_registers(struct twins *twins)
{
    const struct machine *one = twins->interpreter;
    const struct machine *other = twins->translator;
    expect(twins, "the cycle", machine_cycles(one), machine_cycles(other));
    expect(twins, "the count", machine_instructions(one), machine_instructions(other));
    expect(twins, "the PSW", machine_status(one).word, machine_status(other).word);
    for (unsigned i = 0; i < 16; i++)
        expect(twins, "a register", machine_register(one, REGISTER_GPR, i),
               machine_register(other, REGISTER_GPR, i));
}

static void compare_trails(struct twins *twins)
{
    struct probe_branch one[PROBE_TRAIL_LENGTH];
    struct probe_branch other[PROBE_TRAIL_LENGTH];
    size_t count = probe_branches(twins->interpreter, one);
    expect(twins, "the trail's length", count, probe_branches(twins->translator, other));
    for (size_t i = 0; i < count && agree(twins); i++)
        expect(twins, "a branch", one[i].from << 32 | one[i].to, other[i].from << 32 | other[i].to);
}

static void compare_hits(struct twins *twins)
{
    const struct probe_hit *one = probe_latest_hit(twins->interpreter);
    const struct probe_hit *other = probe_latest_hit(twins->translator);
    expect(twins, "the kind of hit", one->kind, other->kind);
    expect(twins, "the instruction hit", one->instruction, other->instruction);
    expect(twins, "the operand hit", one->address, other->address);
}

static void compare_states(struct twins *twins)
{
    struct buffer one = saved_state(twins->interpreter);
    struct buffer other = saved_state(twins->translator);
    expect_bytes(twins, "saved", &one, &other);
    buffer_free(&one);
    buffer_free(&other);
}

/* Running. */

static void give_both(struct twins *twins, struct input input)
{
    machine_input(twins->interpreter, &input);
    machine_input(twins->translator, &input);
}

/* The translator's run is often cut once more, which must make no difference. */
static enum machine_event run_translator(struct twins *twins, struct machine_limits limits)
{
    struct machine_limits early = limits;
    early.cycles = machine_cycles(twins->translator) + 1 + below(twins->guest, 300);
    if (early.cycles < limits.cycles && one_in(twins->guest, 2)) {
        enum machine_event event = machine_run(twins->translator, &early).event;
        if (event != MACHINE_PAUSED)
            return event;
    }
    return machine_run(twins->translator, &limits).event;
}

static struct machine_limits random_limits(struct twins *twins)
{
    uint64_t length = 1 + below(twins->guest, 8U << below(twins->guest, 11));
    struct machine_limits limits = {machine_cycles(twins->interpreter) + length, MACHINE_NEVER,
                                    NULL};
    if (one_in(twins->guest, 3)) {
        limits.cycles += length;
        limits.instructions = machine_instructions(twins->interpreter) + length;
    }
    return limits;
}

/* A guest that has stopped for good, or has wrecked itself, is loaded again. */
static void run_to_a_cut(struct twins *twins)
{
    struct machine_limits limits = random_limits(twins);
    enum machine_event event = MACHINE_PROBED;
    for (int left = MOST_STOPS; left > 0 && event != MACHINE_PAUSED && agree(twins); left--) {
        event = machine_run(twins->interpreter, &limits).event;
        expect(twins, "the event", event, run_translator(twins, limits));
        compare_registers(twins);
        compare_trails(twins);
        if (event == MACHINE_PROBED)
            compare_hits(twins);
        else if (event == MACHINE_DIAGNOSE)
            give_both(twins, (struct input){.kind = INPUT_END_DIAGNOSE});
        else if (event != MACHINE_PAUSED)
            break;
    }
    uint64_t address = machine_status(twins->interpreter).address % HALF_STORAGE;
    bool in_program = address >= AT_CODE && address < AT_DATA;
    twins->outcome.cuts++;
    twins->outcome.in_program += in_program;
    if (one_in(twins->guest, 4) || !in_program)
        compare_states(twins);
    if (!in_program && one_in(twins->guest, 3)) {
        random_guest_load(twins->guest, twins->interpreter);
        random_guest_load(twins->guest, twins->translator);
    }
}

/* What an owner does between runs. */

static uint32_t random_place(struct random_guest *guest, bool in_code)
{
    return in_code ? guest->starts[below(guest, (uint32_t)guest->start_count)]
                   : AT_DATA + 0x1000 - guest->spread / 2 + below(guest, guest->spread);
}

static void give_an_input(struct twins *twins)
{
    static const unsigned kinds[] = {INPUT_STORE, INPUT_STORE,   INPUT_KEY,     INPUT_REGISTER,
                                     INPUT_JUMP,  INPUT_ELAPSED, INPUT_EXTERNAL};
    struct random_guest *guest = twins->guest;
    uint32_t value = random_value(guest);
    struct input input = {.kind = kinds[below(guest, COUNT_OF(kinds))], .value = value};
    input.address = input.kind == INPUT_REGISTER ? free_register(guest) : random_place(guest, true);
    if (input.kind == INPUT_STORE) {
        input.address++;
        input.data = &value;
        input.length = 1;
    }
    if (input.kind == INPUT_KEY)
        input.value = 0x10 | (value & 0xE);
    give_both(twins, input);
}

static void change_probes(struct twins *twins)
{
    static const enum probe_kind kinds[] = {PROBE_ADDRESS,     PROBE_ADDRESS,    PROBE_REFERENCE,
                                            PROBE_REFERENCE,   PROBE_PRIVILEGED, PROBE_OPCODE,
                                            PROBE_INTERRUPTION};
    struct random_guest *guest = twins->guest;
    if (below(guest, MOST_PROBES) < twins->probe_count) {
        twins->probe_count--;
        probe_remove(twins->interpreter, &twins->probes[twins->probe_count]);
        probe_remove(twins->translator, &twins->probes[twins->probe_count]);
        return;
    }
    uint32_t choices = random_word(guest);
    struct probe probe = {.kind = kinds[below(guest, COUNT_OF(kinds))],
                          .virtual = choices & 1,
                          .fetches = choices & 2,
                          .stores = choices & 0xC};
    probe.from = random_place(guest, probe.kind != PROBE_REFERENCE || (choices & 0x30) == 0);
    if (probe.kind == PROBE_OPCODE)
        probe.from = guest->storage[probe.from];
    if (probe.kind == PROBE_INTERRUPTION)
        probe.from = below(guest, INTERRUPTION_CLASSES);
    probe.to = probe.from + (probe.kind == PROBE_REFERENCE ? below(guest, 8) : 0);
    probe_add(twins->interpreter, &probe);
    probe_add(twins->translator, &probe);
    twins->probes[twins->probe_count++] = probe;
}

/* Each takes the state that the other saved. */
static void exchange_states(struct twins *twins)
{
    struct machine *machines[] = {twins->interpreter, twins->translator};
    struct buffer saved[] = {saved_state(machines[1]), saved_state(machines[0])};
    expect_bytes(twins, "saved", &saved[1], &saved[0]);
    for (size_t i = 0; i < 2; i++) {
        struct state state = state_loading(saved[i].data, saved[i].length);
        machine_state(machines[i], &state);
        expect(twins, "a sound state", true, state_sound(&state));
        buffer_free(&saved[i]);
    }
}

static void run_disturbed(struct twins *twins)
{
    bool probed = one_in(twins->guest, 3);
    for (int cut = 0; cut < CUTS && agree(twins); cut++) {
        run_to_a_cut(twins);
        uint32_t choice = below(twins->guest, 32);
        if (choice < 4) {
            give_an_input(twins);
        } else if (choice < 5) {
            machine_trim(twins->translator);
        } else if (choice < 6) {
            exchange_states(twins);
        } else if (choice < 8) {
            bool on = !probe_has_trail(twins->interpreter);
            probe_trail(twins->interpreter, on);
            probe_trail(twins->translator, on);
        } else if (choice < 16 && probed) {
            change_probes(twins);
        } else if (choice >= 30) {
            cpu_of(twins->translator)->cache.full = true; /* its regions outlast that */
        } else if (choice >= 24) {
            machine_trim(
                twins->interpreter); /* so that the two do not share a fault of the cache */
        }
    }
}

/* A history's checkpoints share the machine's pages, so no translated store may reach them. */
static void run_recorded(struct twins *twins)
{
    struct history *history = history_create(twins->translator, HISTORY_QUOTA);
    struct buffer then = {0};
    uint64_t cycle = 0;
    for (uint32_t cut = 0, chosen = below(twins->guest, CUTS); cut < CUTS && agree(twins); cut++) {
        run_to_a_cut(twins);
        if (one_in(twins->guest, 8))
            give_an_input(twins);
        if (cut == chosen || (cut > chosen && cycle == machine_cycles(twins->interpreter))) {
            buffer_free(&then);
            then = saved_state(twins->interpreter);
            cycle = machine_cycles(twins->interpreter);
        }
    }
    if (agree(twins)) {
        enum history_progress progress;
        history_seek_cycle(history, cycle);
        while ((progress = history_travel(history, NULL)) == HISTORY_TRAVELLING)
            continue;
        expect(twins, "the journey's end", HISTORY_ARRIVED, progress);
        struct buffer again = saved_state(twins->translator);
        expect_bytes(twins, "replayed", &then, &again);
        buffer_free(&again);
    }
    buffer_free(&then);
    history_destroy(history);
}

struct twins_outcome twins_run(uint64_t seed)
{
    static const uint32_t cycle_times[] = {1, CLOCK_PER_MICROSECOND, 32 * CLOCK_PER_MICROSECOND};
    struct random_guest *guest = random_guest(seed);
    uint32_t cycle_time = cycle_times[below(guest, COUNT_OF(cycle_times))];
    enum native_use native = one_in(guest, 3) ? NATIVE_AUTO : NATIVE_ALWAYS;
    struct twins twins = {.guest = guest,
                          .interpreter = make_machine(guest, cycle_time, NATIVE_NEVER),
                          .translator = make_machine(guest, cycle_time, native)};
    (one_in(guest, 4) ? run_recorded : run_disturbed)(&twins);
    compare_states(&twins);
    expect(&twins, "the regions that could not be written", 0,
           native_counts(twins.translator).failures);
    twins.outcome.instructions = machine_instructions(twins.interpreter);
    twins.outcome.translated = native_counts(twins.translator).executed;
    machine_destroy(twins.interpreter);
    machine_destroy(twins.translator);
    memory_free(guest);
    return twins.outcome;
}
