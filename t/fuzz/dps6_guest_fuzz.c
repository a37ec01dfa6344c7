/*
 * Any bytes as a DPS 6's program, on twin machines. One runs freely. The other is stepped, probed,
 * deprived of its caches and restored from its own state. Neither may fail, and they may never
 * differ.
 */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/dps6/dps6.h"
#include "emu/media/volume.h"
#include "t/fuzz/fuzz.h"
#include "t/fuzz/supply.h"

enum {
    MEMORY_WORDS = 0x2000,
    HANDLER = 0x101,
    CODE = 0x7C0, /* so that it runs into the next page */
    CODE_WORDS = 0x100,
    TRAP_AREAS = 0x200,
    LEVEL_AREAS = 0x300,
    AREA_SPACING = 0x30,
    LEVELS_USED = 8,
    DISK = 0x400,
    ROUNDS = 10,
    CYCLES_A_ROUND = 700,
};

struct twin {
    struct machine *machine;
    struct volume *volume;
    struct buffer printed;
    enum dps6_form form;
};

static bool print(void *context, uint8_t command, const uint8_t *data, size_t length)
{
    buffer_add_byte(context, command);
    buffer_add(context, data, length);
    return true;
}

static void put(const struct twin *twin, uint32_t address, unsigned words, uint32_t value)
{
    uint8_t bytes[sizeof value];
    store_be32(bytes, value);
    machine_write(twin->machine, address * UINT64_C(2), bytes + sizeof bytes - 2 * (size_t)words,
                  2 * (size_t)words);
}

/* Traps return to the next instruction, and each of some levels has a save area. */
static void lay_out_low_memory(const struct twin *twin, struct supply *supply)
{
    enum dps6_form form = twin->form;

    put(twin, HANDLER, 1, dps6_opcodes[DPS6_RTT].code);
    for (unsigned trap = 1; trap <= DPS6_TRAPS; trap++)
        put(twin, dps6_trap_vector(form, trap), form, HANDLER);
    put(twin, dps6_pool_head(form, 0), form, TRAP_AREAS);
    put(twin, TRAP_AREAS, form, take(supply, 1) % 4 ? TRAP_AREAS + AREA_SPACING : 0);
    for (unsigned level = 0; level < LEVELS_USED; level++) {
        struct dps6_isa isa = dps6_isa_at(form, LEVEL_AREAS + level * AREA_SPACING);
        put(twin, dps6_level_vector(form, level), form, isa.device);
        put(twin, isa.mask_1, 2, take(supply, 4) & (level == 1 ? 0xFFFF8FFF : 0xFFFF0FFF));
        put(twin, isa.p, form, CODE + take(supply, 1));
        put(twin, isa.s, 1, DPS6_RING_0);
    }
    for (uint32_t cell = DPS6_CLOCK_RELOAD; cell <= DPS6_WATCHDOG_COUNT; cell++)
        put(twin, cell, 1, take(supply, 1) % LEVELS_USED);
}

/* Random words would seldom reach a device or a level, so some bytes stand for whole instructions.
 */
static void lay_out_code(const struct twin *twin, struct supply *supply)
{
    static const uint16_t channels[] = {DISK, DISK + 0x40, 0x500, 0x540};
    static const uint16_t orders[][2] = {{0x03, 3},      {0x03, 6}, {0x07, 0x8100}, {0x07, 0x8100},
                                         {0x07, 0x0100}, {0x11, 1}, {0x13, 0x013F}, {0x01, 0x4000}};

    for (uint32_t at = CODE; at < CODE + CODE_WORDS;) {
        unsigned choice = take(supply, 1);
        unsigned word = take(supply, 2);
        unsigned channel = channels[word % 4];
        unsigned made[][4] = {
            {0x8070, orders[word / 4 % 8][1], channel + orders[word / 4 % 8][0], 0x0F7F}, /* IO */
            {0x8051, channel + 0x18, 0x07FE, 0x0F7F},    /* IO, and BIOF back */
            {0x8181, channel + 0x09, 0x0070, word >> 9}, /* IOLD */
            {0x8E70, word & 0xC087, 0x0F7F, 0x0F7F},     /* LEV */
            {word % 14, 0x0F7F, 0x0F7F, 0x0F7F},         /* generic */
        };
        for (unsigned i = 0; choice < 80 && i < 4; i++)
            put(twin, at++, 1, made[choice / 16][i]);
        if (choice >= 80)
            put(twin, at++, 1, word);
    }
    put(twin, CODE + CODE_WORDS + 4, 2,
        0x0F810000U | (uint16_t) - (CODE_WORDS + 5)); /* B to the start */
}

static void make_twin(struct twin *twin, struct supply supply)
{
    const struct model *model = &dps6_architecture.models[take(&supply, 1) % 2];
    struct error error;

    twin->form = dps6_form_of(model);
    twin->machine =
        machine_create(&(struct machine_config){.model = model,
                                                .storage_size = 2 * MEMORY_WORDS,
                                                .cycle_time = 1 + take(&supply, 1) * 1000});
    twin->volume = volume_temporary(
        &(struct volume_plan){.geometry = geometry_named("DISK"), .cylinders = 2}, &error);
    struct device_config disk = {DISK, device_type_named(&dps6_architecture, "DISK"),
                                 .host.volume = twin->volume};
    struct device_config console = {DPS6_CONSOLE_ADDRESS,
                                    device_type_named(&dps6_architecture, "KSR"),
                                    .host = {.context = &twin->printed, .output = print}};
    FUZZ_REQUIRE(machine_attach(twin->machine, &disk, &error) &&
                 machine_attach(twin->machine, &console, &error));
    for (unsigned n = 1; n <= 7; n++) {
        machine_set_register(twin->machine, DPS6_SET_R, n, take(&supply, 1));
        machine_set_register(twin->machine, DPS6_SET_B, n, take(&supply, 2) % MEMORY_WORDS);
    }
    lay_out_low_memory(twin, &supply);
    lay_out_code(twin, &supply);
    put(twin, CODE - 3, 2, 0x80700002); /* gives the console a level, which its attention needs */
    put(twin, CODE - 1, 1, DPS6_CONSOLE_ADDRESS + 3);
    machine_set_register(twin->machine, DPS6_SET_STATUS, 0, UINT64_C(0x6005) << 48 | (CODE - 3));
}

static void observe(void *context, uint64_t address, const uint8_t *code)
{
    struct buffer text = {0};
    struct instruction instruction = instruction_at(context, address);

    FUZZ_REQUIRE(instruction.operand_count <= MOST_OPERANDS);
    instruction_add_source(context, address, code, &text);
    buffer_free(&text);
}

static void add_probes(struct machine *machine, struct supply *supply)
{
    uint64_t from = take(supply, 2) % (2 * MEMORY_WORDS);

    probe_add(machine, &(struct probe){.kind = PROBE_REFERENCE,
                                       .from = from,
                                       .to = from + take(supply, 1) * UINT64_C(16),
                                       .virtual = from & 1,
                                       .fetches = from & 2,
                                       .stores = true});
    probe_add(machine, &(struct probe){.kind = PROBE_ADDRESS,
                                       .from = (CODE + take(supply, 1)) * UINT64_C(2)});
    probe_add(machine, &(struct probe){.kind = from & 4 ? PROBE_PRIVILEGED : PROBE_INTERRUPTION,
                                       .from = from % INTERRUPTION_CLASSES});
    probe_observe(machine, from & 8 ? observe : NULL, machine);
    probe_trail(machine, from & 16);
}

static enum machine_event run_to(struct machine *machine, uint64_t end, uint64_t stride)
{
    enum machine_event event = MACHINE_PAUSED;

    while ((event == MACHINE_PAUSED || event == MACHINE_PROBED) && machine_cycles(machine) < end) {
        uint64_t next = machine_cycles(machine) + stride;
        struct machine_limits limits = {.cycles = next < end ? next : end,
                                        .instructions =
                                            machine_instructions(machine) + (stride + 1) / 2};
        event = machine_run(machine, &limits).event;
        FUZZ_REQUIRE(machine_cycles(machine) <= limits.cycles &&
                     machine_instructions(machine) <= limits.instructions);
    }
    return event == MACHINE_PROBED ? MACHINE_PAUSED : event;
}

static struct buffer state_of(struct machine *machine)
{
    struct buffer saved = {0};
    struct state state = state_saving(&saved);

    machine_state(machine, &state);
    return saved;
}

static bool same(const struct buffer *a, const struct buffer *b)
{
    return a->length == b->length && memcmp(buffer_text(a), buffer_text(b), a->length) == 0;
}

/* Then restores the second, after scrambling it, and lets it load a damaged state as well. */
static void compare(struct twin twins[2], struct supply *supply)
{
    struct buffer states[] = {state_of(twins[0].machine), state_of(twins[1].machine)};

    FUZZ_REQUIRE(same(&states[0], &states[1]) && same(&twins[0].printed, &twins[1].printed));
    machine_input(twins[1].machine, &(struct input){.kind = INPUT_RESET, .value = true});
    states[0].data[take(supply, 2) % 400] ^= (uint8_t)take(supply, 1);
    for (size_t i = 0; i < 2; i++) {
        struct state state = state_loading(states[i].data, states[i].length);
        machine_state(twins[1].machine, &state);
        FUZZ_REQUIRE(i == 0 || state_sound(&state));
        status_text(twins[1].machine, machine_status(twins[1].machine), STATUS_EXPLAINED);
        buffer_free(&states[i]);
    }
    machine_trim(twins[1].machine);
}

static struct input next_input(enum machine_event event, struct supply *supply)
{
    unsigned choice = take(supply, 1);

    if (event == MACHINE_DISABLED_WAIT || event == MACHINE_INTERRUPTION_LOOP || choice < 96)
        return (struct input){.kind = INPUT_REGISTER,
                              .set = DPS6_SET_STATUS,
                              .value = (UINT64_C(0x6000) | choice % LEVELS_USED) << 48 |
                                       (CODE + take(supply, 1))};
    if (choice < 160)
        return (struct input){.kind = INPUT_ELAPSED, .value = (uint64_t)take(supply, 1) << 20};
    return (struct input){.kind = choice < 224 ? INPUT_DEVICE : INPUT_ATTENTION,
                          .device = DPS6_CONSOLE_ADDRESS,
                          .data = supply->data,
                          .length = supply->size};
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct supply supply = {data, size, 0};
    struct twin twins[2] = {0};

    if (size == 0)
        return 0;
    make_twin(&twins[0], supply);
    make_twin(&twins[1], supply);
    for (unsigned round = 0; round < ROUNDS; round++) {
        uint64_t end = machine_cycles(twins[0].machine) + CYCLES_A_ROUND;
        add_probes(twins[1].machine, &supply);
        enum machine_event event = run_to(twins[0].machine, end, UINT32_MAX);
        FUZZ_REQUIRE(run_to(twins[1].machine, end, 1 + take(&supply, 1) % 7) == event);
        struct input input = next_input(event, &supply);
        FUZZ_REQUIRE(machine_input(twins[0].machine, &input) ==
                     machine_input(twins[1].machine, &input));
        compare(twins, &supply);
    }
    for (size_t i = 0; i < 2; i++) {
        machine_destroy(twins[i].machine);
        volume_release(twins[i].volume);
        buffer_free(&twins[i].printed);
    }
    return 0;
}
