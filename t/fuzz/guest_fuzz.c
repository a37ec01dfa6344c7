/*
 * Any bytes as a guest, on twin machines. One runs freely. The other is stepped, probed, deprived
 * of its caches and restored from its own state. Neither may fail, and they may never differ.
 */
#include <stdlib.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/probe.h"
#include "emu/s360/cpu/operand.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/io/channel.h"
#include "t/fuzz/fuzz.h"
#include "t/fuzz/supply.h"
#include "t/support/states.h"

enum {
    STORAGE = 0x4000,
    PROGRAM_NEW_PSW = 0x68,
    HANDLER = 0x100,
    SEGMENT_TABLE = 0x140,
    PAGE_TABLE = 0x180,
    CODE = 0x700, /* so that it runs into the next block */
    CODE_SIZE = 0x200,
    ASN_FIRST_TABLE = 0x3000,
    TRACE_HEADER = 0x3010,
    ASN_SECOND_TABLE = 0x3200,
    LINKAGE_TABLE = 0x3600,
    ENTRY_TABLE = 0x3800,
    ROUNDS = 8,
    CYCLES_A_ROUND = 300,
};

static bool discard(void *context, uint8_t command, const uint8_t *data, size_t length)
{
    (void)context, (void)command, (void)data, (void)length;
    return true;
}

static struct machine *make_machine(enum s360_model model, uint32_t cycle_time)
{
    static const char *const types[] = {"1052", "1403", "2540P", "2540R", "TIMER"};
    struct machine *machine = machine_create(&(struct machine_config){
        .model = S360_MODEL(model), .storage_size = STORAGE, .cycle_time = cycle_time});
    struct error error;
    for (size_t i = 0; i < sizeof types / sizeof *types; i++) {
        struct device_config config = {.address = (uint16_t)(4 * i),
                                       .type = device_type_named(&s360_architecture, types[i]),
                                       .host.output = discard};
        machine_attach(machine, &config, &error);
    }
    return machine;
}

/* The operands stay as they are. */
static void set_opcode(const struct opcode *opcode, uint8_t *at)
{
    struct operand_list operands = operands_of(opcode);
    uint8_t code[INSTRUCTION_MOST_BYTES];
    opcode_put(opcode, code);
    for (unsigned i = 0; i < operands.count; i++)
        operand_put(&operands.items[i], operand_get(&operands.items[i], at), code);
    memcpy(at, code, opcode_length(opcode));
}

/* Most opcodes are made valid, and many operands aim at the code or at the tables. */
static void write_code(struct supply *supply, uint8_t *storage)
{
    size_t count = 0;
    while (opcode_at(count))
        count++;
    for (uint8_t *at = storage + CODE; at < storage + CODE + CODE_SIZE;
         at += instruction_length(*at)) {
        const struct opcode *opcode = opcode_at(take(supply, 2) % (count + 20));
        at[1] = (uint8_t)take(supply, 1);
        for (unsigned i = 2; i < INSTRUCTION_MOST_BYTES; i += 2) {
            uint32_t field = take(supply, 2);
            uint32_t aims[] = {field, field & ~7U, CODE + field % CODE_SIZE,
                               (PAGE_TABLE + field % 32) | 1, LOW_TIMER};
            store_be16(at + i, (uint16_t)aims[take(supply, 1) % 5]);
        }
        if (opcode)
            set_opcode(opcode, at);
    }
}

/* The 370x's. A space's authority table is the code. */
static void write_spaces(struct supply *supply, uint8_t *storage)
{
    for (size_t i = 0; i < 128; i++) {
        uint8_t *space = storage + ASN_SECOND_TABLE + 16 * (i % 64);
        store_be32(storage + ASN_FIRST_TABLE + 4 * (i % 4), ASN_SECOND_TABLE);
        store_be64(space, (uint64_t)CODE << 32 | take(supply, 1) << 16 | 0xF0);
        store_be32(space + 8, SEGMENT_TABLE | (take(supply, 1) % 4 == 0));
        store_be32(space + 12, 0x80000000 | LINKAGE_TABLE | 3);
        store_be32(storage + LINKAGE_TABLE + 4 * i, ENTRY_TABLE | 0x3F);
        store_be32(storage + ENTRY_TABLE + 16 * i, 0xFFFF0000 | take(supply, 1) % 4);
        store_be32(storage + ENTRY_TABLE + 16 * i + 4, CODE + take(supply, 1));
    }
    storage[SEGMENT_TABLE + 7] |= 4;
    store_be32(storage + LOW_TRACE_TABLE, take(supply, 1) << 31 | TRACE_HEADER);
    for (size_t i = 0; i < 3; i++)
        store_be32(storage + TRACE_HEADER + 4 * i, CODE + 32 * take(supply, 1));
}

static void write_storage(struct supply *supply, enum s360_model model, uint8_t *storage)
{
    for (size_t i = 0; i < STORAGE; i++)
        storage[i] = i < CODE ? 0 : (uint8_t)(supply->data[i % supply->size] ^ i >> 8);
    write_code(supply, storage);

    /* Each interruption returns at once. */
    for (uint32_t kind = 0; kind < 5; kind++) {
        store_be64(storage + PROGRAM_NEW_PSW - 16 + 8 * kind, HANDLER + 4 * kind);
        store_be32(storage + HANDLER + 4 * kind, 0x82000018 + 8 * kind);
    }
    store_be32(storage + 0x48, CODE + 8 * take(supply, 1));
    for (uint32_t segment = 0; segment < 16; segment++)
        store_be32(storage + SEGMENT_TABLE + 4 * segment,
                   (model == MODEL_67 ? 0x1F000000 : 0xF0000000) | PAGE_TABLE);
    for (uint32_t page = 1; page < 32; page++)
        storage[PAGE_TABLE + 2 * page + 1] = (uint8_t)(take(supply, 1) & (page % 4 ? 0x30 : 0x38));
    if (model == MODEL_370X)
        write_spaces(supply, storage);
}

static void set_both(struct machine **twins, unsigned kind, unsigned number, uint64_t value)
{
    machine_set_register(twins[0], kind, number, value);
    machine_set_register(twins[1], kind, number, value);
}

static void start_round(struct supply *supply, struct machine **twins, enum s360_model model)
{
    uint32_t choices = take(supply, 2);
    bool extended = model != MODEL_360 && (choices & 1);
    for (unsigned i = 0; i < 16; i++)
        set_both(twins, REGISTER_GPR, i,
                 take(supply, 2) % (choices & 2 ? STORAGE : 0x100) & (i % 2 ? ~0U : ~7U));
    if (model == MODEL_67) {
        set_both(twins, REGISTER_CR, 0, SEGMENT_TABLE);
        set_both(twins, REGISTER_CR, 6, extended ? 0x8000FF : 0xFF);
    } else {
        set_both(twins, REGISTER_CR, 0,
                 (choices & 4 ? 0x800000 : 0x400000) | (choices & 0x70) << 22 | 0xC0);
        set_both(twins, REGISTER_CR, 3, take(supply, 2) << 16);
        set_both(twins, REGISTER_CR, 5, 0x80000000 | LINKAGE_TABLE | 3);
        set_both(twins, REGISTER_CR, 7, SEGMENT_TABLE);
        set_both(twins, REGISTER_CR, 14, 0x80000 | ASN_FIRST_TABLE >> 12);
        set_both(twins, REGISTER_CR, 1, SEGMENT_TABLE);
        set_both(twins, REGISTER_CR, 9, choices & 8 ? take(supply, 4) : 0);
    }
    uint32_t masks = take(supply, 1) & (!extended ? 0xFF : model == MODEL_67 ? 0x0F : 0x47);
    uint32_t states = (choices >> 8 & 0x11) | (extended && model >= MODEL_370 ? 8 : 0);
    set_both(twins, REGISTER_PSW, 0,
             (uint64_t)(masks << 8 | states) << 48 |
                 (model == MODEL_370X && (choices & 0x80) ? PSW_SECONDARY : 0) |
                 (CODE + 2 * take(supply, 1)));
}

static enum machine_event run_to(struct machine *machine, uint64_t cycle)
{
    for (;;) {
        struct machine_stop stop =
            machine_run(machine, &(struct machine_limits){cycle, MACHINE_NEVER, NULL});
        if (stop.event == MACHINE_DIAGNOSE)
            machine_input(machine, &(struct input){.kind = INPUT_END_DIAGNOSE,
                                                   .value = s360_diagnose(machine).rx % 2});
        else if (stop.event != MACHINE_PROBED)
            return stop.event;
    }
}

static void restore_from_itself(struct machine *machine)
{
    struct buffer saved = saved_state(machine);
    struct state state = state_loading(saved.data, saved.length);
    machine_state(machine, &state);
    FUZZ_REQUIRE(state_sound(&state));
    buffer_free(&saved);
}

static void run_disturbed(struct supply *supply, struct machine *machine, uint64_t end)
{
    uint32_t from = take(supply, 2) % (2 * CODE);
    struct probe probe = {.from = from, .virtual = from % 2, .fetches = true, .stores = from % 3};
    probe.kind = take(supply, 1) % 5;
    probe.to = from + take(supply, 1);
    struct inspected_instruction instruction;
    probe_add(machine, &probe);
    while (machine_cycles(machine) < end &&
           run_to(machine, machine_cycles(machine) + 1) == MACHINE_PAUSED) {
        inspect_instruction(machine, (uint32_t)machine_status(machine).address, &instruction);
        if (machine_cycles(machine) % 64 == 0)
            restore_from_itself(machine);
        else if (from % 4 == 0)
            machine_trim(machine);
    }
    probe_remove(machine, &probe);
}

static void compare(struct machine **twins)
{
    struct buffer first = saved_state(twins[0]);
    struct buffer second = saved_state(twins[1]);
    FUZZ_REQUIRE(first.length == second.length &&
                 memcmp(first.data, second.data, first.length) == 0);
    buffer_free(&first);
    buffer_free(&second);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    struct supply supply = {data, size, 0};
    uint32_t kind = take(&supply, 1);
    enum s360_model model = kind % MODEL_COUNT;
    uint32_t cycle_time = kind & 0x10 ? 1 : 32 * CLOCK_PER_MICROSECOND;
    struct machine *twins[] = {make_machine(model, cycle_time), make_machine(model, cycle_time)};
    uint8_t storage[STORAGE];
    write_storage(&supply, model, storage);
    machine_write(twins[0], 0, storage, sizeof storage);
    machine_write(twins[1], 0, storage, sizeof storage);
    for (int round = 0; round < ROUNDS; round++) {
        start_round(&supply, twins, model);
        uint64_t end = machine_cycles(twins[0]) + CYCLES_A_ROUND;
        run_to(twins[0], end);
        run_disturbed(&supply, twins[1], end);
        compare(twins);
    }
    machine_destroy(twins[0]);
    machine_destroy(twins[1]);
    return 0;
}
