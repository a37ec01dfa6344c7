/*
 * Any bytes as a guest of Debraine's machine, on twins. One runs freely. The other is stepped,
 * probed, inspected, deprived of its caches and restored from its own state. They may never differ.
 */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/debraine/debraine.h"
#include "emu/debraine/opcode.h"
#include "t/fuzz/fuzz.h"
#include "t/fuzz/supply.h"
#include "t/support/states.h"

enum {
    BLOCKS = 6,
    STORAGE = BLOCKS * PAGE_BYTES,
    HANDLERS = 0x100,
    CCWS = 0x200,
    CODE = 0x1E00, /* so that it runs into the next block */
    CODE_SIZE = 0x400,
    ROUNDS = 12,
    CYCLES_A_ROUND = 150,
};

static struct machine *make_machine(uint32_t cycle_time)
{
    struct machine *machine = machine_create(&(struct machine_config){
        .model = DEBRAINE_MODEL, .storage_size = STORAGE, .cycle_time = cycle_time});
    struct device_config console = {.address = 8,
                                    .type = device_type_named(&debraine_architecture, "1052")};
    struct error error;
    machine_attach(machine, &console, &error);
    return machine;
}

/* Most aim at the code, at the edge of a page, or at the drum. */
static struct address_field make_address(struct supply *supply)
{
    uint32_t way = take(supply, 1);
    uint32_t any = take(supply, 3);
    uint32_t aims[] = {any, any % STORAGE & ~7U, (CODE + any % CODE_SIZE) & ~3U,
                       (any % BLOCKS * PAGE_BYTES - any / 256 % 24), DRUM_DEVICE};
    return (struct address_field){aims[way % 5] & LOCAL_BITS, way & 0x80 ? any >> 8 & 31 : 0,
                                  way & 0x40 ? any >> 16 & 15 : 0, (way & 0x38) == 0};
}

static void write_code(struct supply *supply, uint8_t *storage)
{
    for (uint8_t *at = storage + CODE; at < storage + CODE + CODE_SIZE;
         at += debraine_length(*at)) {
        struct debraine_fields fields = {.code = (uint8_t)take(supply, 1)};
        while (!debraine_opcode(fields.code))
            fields.code += 59;
        const struct opcode *opcode = debraine_opcode(fields.code);
        bool floating = opcode->first == USE_SHORT || opcode->first == USE_LONG;
        fields.byte = (uint8_t)take(supply, 1);
        fields.r1 = (uint8_t)(take(supply, 1) & (debraine_r1_is_general(opcode) ? 31
                                                 : floating                     ? 6
                                                                                : 15));
        fields.r2 = (uint8_t)(take(supply, 1) & (floating ? 6 : 31));
        fields.addresses[0] = make_address(supply);
        fields.addresses[1] = make_address(supply);
        debraine_encode(&fields, at);
        if (take(supply, 1) < 8)
            store_be32(at, take(supply, 4));
    }
}

/* Each interruption returns at once; after an absent block, a word further on. */
static void write_handlers(uint8_t *storage)
{
    for (size_t class = 0; class < INTERRUPTION_CLASSES; class ++) {
        uint8_t *handler = storage + HANDLERS + 32 * class;
        uint64_t old = ASSIGNED_OLD_PSWS + ASSIGNED_PSW_STEP * class;
        bool skips = class == INTERRUPTION_BLOCK;
        store_be64(storage + ASSIGNED_NEW_PSWS + ASSIGNED_PSW_STEP * class + 4,
                   HANDLERS + 32 * class + (skips ? 0 : 24));
        store_be64(handler, 0x58F0100000000008 + old);
        store_be64(handler + 8, 0x41F010001F000004);
        store_be64(handler + 16, 0x50F0100000000008 + old);
        store_be64(handler + 24, 0x8200000000000000 + old);
    }
}

static void write_storage(struct supply *supply, uint8_t *storage)
{
    static const uint8_t commands[] = {1, 2, 7, 4};
    for (size_t i = 0; i < STORAGE; i++)
        storage[i] = i < PAGE_BYTES ? 0 : (uint8_t)(supply->data[i % supply->size] ^ i >> 8);
    write_code(supply, storage);
    write_handlers(storage);
    store_be32(storage + LOW_CAW, CCWS);
    for (size_t i = 0; i < 4; i++) {
        store_be32(storage + CCWS + 8 * i, take(supply, 2) % STORAGE);
        store_be32(storage + CCWS + 8 * i + 4, take(supply, 4) & 0xE8001FFF);
        storage[CCWS + 8 * i] = commands[take(supply, 1) % 4];
    }
}

static void give_both(struct machine **twins, unsigned kind, unsigned set, uint64_t number,
                      uint64_t value)
{
    struct input input = {.kind = kind, .set = set, .address = number, .value = value};
    machine_input(twins[0], &input);
    machine_input(twins[1], &input);
}

static void start_round(struct supply *supply, struct machine **twins)
{
    for (unsigned n = 2; n < PAIRED_REGISTERS; n++)
        give_both(twins, INPUT_REGISTER, DEBRAINE_GPR, n,
                  take(supply, 1) & (n % 2 ? 0xFC : n % 8 == 6));
    for (uint32_t block = 0; block < BLOCKS; block++) {
        uint32_t choice = take(supply, 1);
        uint64_t odd = (uint64_t)(choice & 1) << 32 | take(supply, 1) << 24 |
                       (choice & 2 ? 255 : choice >> 2 & 7) << PAGE_SHIFT;
        give_both(twins, DEBRAINE_INPUT_RASR, 0, block,
                  block < 3 || choice > 0x80 ? 0xB0000000 | block << PAGE_SHIFT : odd);
    }
    give_both(twins, DEBRAINE_INPUT_RASL, 0, 0, take(supply, 4));
    give_both(twins, INPUT_ELAPSED, 0, 0, take(supply, 3));
    give_both(twins, INPUT_REGISTER, DEBRAINE_PSW, STATUS_UPPER,
              take(supply, 2) << 16 & 0xFF010000);
    give_both(twins, INPUT_REGISTER, DEBRAINE_PSW, 0,
              take(supply, 1) << 24 | (CODE + 4 * take(supply, 1)));
}

static enum machine_event run_to(struct machine *machine, uint64_t cycle)
{
    for (;;) {
        enum machine_event event =
            machine_run(machine, &(struct machine_limits){cycle, MACHINE_NEVER, NULL}).event;
        if (event == MACHINE_DIAGNOSE)
            machine_input(machine, &(struct input){.kind = INPUT_END_DIAGNOSE,
                                                   .value = debraine_diagnose(machine).r1 % 2});
        else if (event != MACHINE_PROBED)
            return event;
    }
}

/* A step, after which a branch must have gone where inspection said. */
static enum machine_event step(struct machine *machine)
{
    struct machine_status before = machine_status(machine);
    struct instruction next = instruction_at(machine, before.address);
    struct buffer source = {0};
    uint64_t count = machine_instructions(machine);
    instruction_add_source(machine, before.address, next.code, &source);
    buffer_free(&source);
    enum machine_event event = run_to(machine, machine_cycles(machine) + 1);
    struct machine_status after = machine_status(machine);
    bool names_pair_0 = next.code[1] >> 4 == 0;
    if (next.is_branch && !names_pair_0 && !before.problem && machine_instructions(machine) > count)
        FUZZ_REQUIRE(after.address ==
                     (next.branches
                          ? next.target
                          : symbolic_address(symbolic_file(before.address),
                                             symbolic_local(before.address) + next.length)));
    return event;
}

static void run_disturbed(struct supply *supply, struct machine *machine, uint64_t end)
{
    uint32_t from = take(supply, 2) % STORAGE;
    struct probe probe = {
        .kind = take(supply, 1) % 5, .virtual = from % 2, .fetches = true, .stores = from % 3};
    bool by_address = probe.kind == PROBE_ADDRESS || probe.kind == PROBE_REFERENCE;
    probe.from = !by_address     ? from % INTERRUPTION_CLASSES
                 : probe.virtual ? symbolic_address(0, from)
                                 : from;
    probe.to = probe.from + take(supply, 2);
    probe_add(machine, &probe);
    while (machine_cycles(machine) < end && step(machine) == MACHINE_PAUSED) {
        if (machine_cycles(machine) % 64 == 0) {
            struct buffer saved = saved_state(machine);
            struct state state = state_loading(saved.data, saved.length);
            machine_trim(machine);
            machine_state(machine, &state);
            FUZZ_REQUIRE(state_sound(&state));
            buffer_free(&saved);
        } else if (from % 4 == 0) {
            debraine_architecture.probes_changed(machine, PROBE_REFERENCE);
        }
    }
    probe_remove(machine, &probe);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    struct supply supply = {data, size, 0};
    uint32_t cycle_time = take(&supply, 1) % 2 ? 1 : 32 * CLOCK_PER_MICROSECOND;
    struct machine *twins[] = {make_machine(cycle_time), make_machine(cycle_time)};
    uint8_t storage[STORAGE];
    write_storage(&supply, storage);
    for (int round = 0; round < ROUNDS; round++) {
        size_t length = round % 4 ? CCWS : sizeof storage;
        machine_write(twins[0], 0, storage, length);
        machine_write(twins[1], 0, storage, length);
        start_round(&supply, twins);
        uint64_t end = machine_cycles(twins[0]) + CYCLES_A_ROUND;
        run_to(twins[0], end);
        run_disturbed(&supply, twins[1], end);
        struct buffer states[] = {saved_state(twins[0]), saved_state(twins[1])};
        FUZZ_REQUIRE(states[0].length == states[1].length &&
                     memcmp(states[0].data, states[1].data, states[0].length) == 0);
        buffer_free(&states[0]);
        buffer_free(&states[1]);
    }
    machine_destroy(twins[0]);
    machine_destroy(twins[1]);
    return 0;
}
