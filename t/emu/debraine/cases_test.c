/*
 * The 360's cases, which were recorded from Hercules, on Debraine's machine; and seeded variations
 * of them, on both machines.
 *
 * The 360's register n is register 16 + n here, so its even and odd registers make pairs. Its
 * storage is file 272, in scattered blocks. Each address is formed anew, in one of several ways.
 */
#include <stdio.h>
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/debraine/opcode.h"
#include "t/emu/debraine/testbed.h"
#include "t/emu/s360/cpu/case.h"
#include "t/emu/s360/cpu/trial.h"

enum {
    DATA_FILE = 272,
    CODE_FILE = 2500,
    CODE_BLOCK = 1,
    TARGET = 0x800, /* of every branch */
    FIRST_GPR = 16,
    DATA_PAGES = 6,
    PAGE = 0x1000,
    PROGRAM_OLD_PSW = 0x80,
};

struct trial {
    struct machine *machine;
    uint64_t seed;
    unsigned counts[256]; /* by opcode */
    unsigned failures;
};

static uint32_t random_word(struct trial *trial)
{
    trial->seed = trial->seed * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)(trial->seed >> 32);
}

static bool is_named(const struct opcode *opcode, const char *names)
{
    return strstr(names, phrase_of(" %s ", opcode->mnemonic).text);
}

/* Those whose result is an address, and those that are the supervisor's, do other work. */
static bool does_the_same_work(const struct opcode *opcode)
{
    return opcode && (opcode->models & ON_360) &&
           debraine_opcode((uint8_t)opcode->code) == opcode &&
           !(opcode->flags & OPCODE_PRIVILEGED) && !is_named(opcode, " LA BAL BALR EX SVC ");
}

static uint32_t address_360(const struct cpu_case *item, const struct snapshot *before,
                            size_t operand)
{
    const uint64_t *gpr = before->values + VALUE_GPR;
    uint32_t field = load_be16(item->code + 2 + 2 * operand);
    unsigned index = item->opcode->shape == SHAPE_RX ? item->code[1] & 0xFU : 0;
    return (uint32_t)((field & 0xFFF) + (field >> 12 ? gpr[field >> 12] : 0) +
                      (index ? gpr[index] : 0)) &
           0xFFFFFF;
}

/* Whether it is one instruction, under a plain PSW, with operands in the pages of data. */
static bool can_be_carried_over(const struct cpu_case *item)
{
    const struct opcode *opcode = item->opcode;
    const uint64_t *before = item->before.values;
    uint64_t exception = item->expected.values[VALUE_PROGRAM];
    if (!(item->models & ON_360) || !does_the_same_work(opcode) || item->last != 0 ||
        before[VALUE_PSW] & 0xFFFE || exception == EXCEPTION_PROTECTION ||
        exception == EXCEPTION_ADDRESSING)
        return false;
    if (opcode->first == USE_GPRS && item->code[1] >> 4 > (item->code[1] & 0xF))
        return false;
    if (opcode->flags & OPCODE_BRANCH)
        return exception == 0;
    for (size_t i = 0; opcode->shape != SHAPE_SHIFT && i + 1 < item->length / 2; i++) {
        uint32_t address = address_360(item, &item->before, i);
        if (address < 0xF00 || (address > 0xF00 + 0xC0 && address < 0x3000) || address > 0x5000)
            return false;
    }
    return true;
}

/* Pairs 3 and 4 are the base and the index of the first address, and 5 and 6 of the second. */
static struct address_field form_address(struct trial *trial, size_t operand, uint32_t file,
                                         uint32_t local)
{
    uint32_t way = random_word(trial);
    uint32_t index = way & 1 ? random_word(trial) : 0;
    uint32_t base = random_word(trial);
    uint8_t pair = (uint8_t)(3 + 2 * operand);
    struct address_field field = {.base = pair, .starred = way & 2};
    field.index = way & 1 ? (uint8_t)(2 * (pair + 1U) + (way >> 2 & 1)) : 0;
    field.local = (local - index - (field.starred ? base : 0)) % 0x100000;
    machine_set_register(trial->machine, DEBRAINE_GPR, 2U * pair, file);
    machine_set_register(trial->machine, DEBRAINE_GPR, 2U * pair + 1, base);
    if (field.index)
        machine_set_register(trial->machine, DEBRAINE_GPR, field.index, index);
    return field;
}

static void place_instruction(struct trial *trial, const struct cpu_case *item,
                              const struct snapshot *before)
{
    const struct opcode *opcode = item->opcode;
    bool branch = opcode->flags & OPCODE_BRANCH;
    struct debraine_fields fields = {.code = item->code[0], .byte = item->code[1]};
    uint8_t code[DEBRAINE_MOST_BYTES];
    fields.r1 = (uint8_t)((item->code[1] >> 4) + (debraine_r1_is_general(opcode) ? FIRST_GPR : 0));
    fields.r2 = (uint8_t)((item->code[1] & 0xF) + (debraine_r2_is_general(opcode) ? FIRST_GPR : 0));
    for (size_t i = 0; i + 1 < item->length / 2; i++)
        fields.addresses[i] = form_address(trial, i, branch ? CODE_FILE : DATA_FILE,
                                           branch ? TARGET : address_360(item, before, i));
    if (branch && opcode->shape == SHAPE_RR) {
        fields.r2 = item->code[1] & 0xF ? 7 : 0;
        machine_set_register(trial->machine, DEBRAINE_GPR, 7, TARGET);
    }
    machine_write(trial->machine, (uint64_t)CODE_BLOCK * PAGE, code,
                  debraine_encode(&fields, code));
}

/* The areas of a snapshot that hold data. */
static void move_data(struct machine *machine, struct snapshot *snapshot, bool into_machine)
{
    static const struct snapshot_area areas[] = {{0xF00, 0x100}, {0x3000, 0x2100}};
    for (size_t i = 0; i < COUNT_OF(areas); i++) {
        uint8_t *bytes = snapshot_bytes_at(snapshot, areas[i].address, areas[i].length);
        uint64_t address = symbolic_address(DATA_FILE, areas[i].address);
        if (into_machine)
            machine_store(machine, address, true, bytes, areas[i].length);
        else
            machine_fetch(machine, address, true, bytes, areas[i].length);
    }
}

static void set_state(struct trial *trial, const struct cpu_case *item, struct snapshot *before)
{
    struct machine *machine = trial->machine;
    const uint64_t *values = before->values;
    uint64_t status = values[VALUE_CC] << 28 | values[VALUE_MASK] << 24;
    move_data(machine, before, true);
    for (unsigned n = 0; n < 16; n++)
        machine_set_register(machine, DEBRAINE_GPR, FIRST_GPR + n, values[VALUE_GPR + n]);
    for (unsigned n = 0; n < 4; n++)
        machine_set_register(machine, DEBRAINE_FPR, 2 * n, values[VALUE_FPR + n]);
    machine_set_register(machine, DEBRAINE_GPR, 3, values[VALUE_GPR + 1] & 0xFFFFFF);
    machine_set_register(machine, DEBRAINE_GPR, 4, values[VALUE_GPR + 2]);
    register_set_whole(machine, DEBRAINE_PSW, 0,
                       (struct whole_register){0x10000, (uint64_t)CODE_FILE << 32 | status});
    place_instruction(trial, item, before);
}

/* Where a branch went is only told by whether it was taken. */
static void read_state(struct trial *trial, const struct cpu_case *item,
                       const struct snapshot *expected, struct snapshot *after)
{
    struct machine *machine = trial->machine;
    uint64_t *values = after->values;
    uint64_t psw = machine_status(machine).word;
    move_data(machine, after, false);
    if (machine_status(machine).waiting) {
        psw = testbed_integer(machine, PROGRAM_OLD_PSW + 4, 8);
        values[VALUE_PROGRAM] = testbed_integer(machine, PROGRAM_OLD_PSW + 2, 2);
        values[VALUE_ILC] = psw >> 30 & 3;
    }
    values[VALUE_CC] = psw >> 28 & 3;
    values[VALUE_MASK] = psw >> 24 & 0xF;
    values[VALUE_IA] = (psw & 0xFFFFFF) == TARGET
                           ? expected->values[VALUE_IA] +
                                 !(expected->values[VALUE_IA] - values[VALUE_IA] - item->length)
                           : values[VALUE_IA] + (psw & 0xFFFFFF) / 2;
    for (unsigned n = 0; n < 16; n++)
        values[VALUE_GPR + n] = testbed_gpr(machine, FIRST_GPR + n);
    for (unsigned n = 0; n < 4; n++)
        values[VALUE_FPR + n] = machine_register(machine, DEBRAINE_FPR, 2 * n);
    if (is_named(item->opcode, " TRT EDMK ")) {
        values[VALUE_GPR + 1] = (values[VALUE_GPR + 1] & 0xFF000000) | testbed_gpr(machine, 3);
        values[VALUE_GPR + 2] = testbed_gpr(machine, 4);
    }
}

/* First with an empty TLB, and then with what that run has left in it. */
static void compare(struct trial *trial, const struct cpu_case *item, struct snapshot *before,
                    const struct snapshot *expected)
{
    struct buffer differences = {0};
    machine_input(trial->machine, &(struct input){.kind = INPUT_RESET});
    for (int run = 0; run < 2 && differences.length == 0; run++) {
        struct snapshot after = *before;
        set_state(trial, item, before);
        testbed_run_to(trial->machine, machine_cycles(trial->machine) + 1);
        read_state(trial, item, expected, &after);
        snapshot_compare(before, expected, &after, &differences);
    }
    if (differences.length > 0 && trial->failures++ < 8)
        printf("# %s:%u: %s\n%s", item->file, item->line, item->text, buffer_text(&differences));
    trial->counts[item->code[0]]++;
    buffer_free(&differences);
}

static void try_recorded(void *trial, const struct cpu_case *item)
{
    struct snapshot before = item->before;
    if (can_be_carried_over(item))
        compare(trial, item, &before, &item->expected);
}

/* Flips bits of the operands, but of no register that is part of an address. */
static void vary(struct trial *trial, const struct cpu_case *item, struct snapshot *before)
{
    uint64_t *values = before->values;
    values[VALUE_CC] = random_word(trial) % 4;
    values[VALUE_MASK] = random_word(trial) % 16;
    for (unsigned n = 0; n < 4; n++)
        values[VALUE_FPR + n] ^= UINT64_C(1) << random_word(trial) % 64;
    for (unsigned n = 0; n < 16; n++) {
        uint64_t old = values[VALUE_GPR + n];
        values[VALUE_GPR + n] ^= 1U << random_word(trial) % 32;
        if (address_360(item, before, 0) != address_360(item, &item->before, 0) ||
            address_360(item, before, 1) != address_360(item, &item->before, 1))
            values[VALUE_GPR + n] = old;
    }
    for (size_t i = 0; i + 1 < item->length / 2; i++) {
        uint8_t *byte =
            snapshot_bytes_at(before, address_360(item, before, i) + random_word(trial) % 4, 1);
        if (byte && item->opcode->shape != SHAPE_SHIFT)
            *byte ^= (uint8_t)(1U << random_word(trial) % 8);
    }
}

static void try_varied(void *context, const struct cpu_case *item)
{
    struct trial *trial = context;
    struct snapshot before = item->before;
    struct snapshot expected;
    if (!can_be_carried_over(item) || (item->opcode->flags & OPCODE_BRANCH) ||
        random_word(trial) % 2)
        return;
    vary(trial, item, &before);
    struct machine *machine = trial_start(MODEL_360, &before);
    trial_run(machine, TRIAL_COLD, &before, &expected);
    trial_end(machine);
    compare(trial, item, &before, &expected);
}

static unsigned try_all(case_visitor *visit, bool branches)
{
    struct trial trial = {.machine = testbed_new(TESTBED_STORAGE), .seed = 1968};
    unsigned total = 0;
    testbed_set_cell(trial.machine, CODE_BLOCK, CODE_FILE, 0, OPEN_MARKS);
    for (unsigned page = 0; page < DATA_PAGES; page++)
        testbed_set_cell(trial.machine, 40 - 3 * page, DATA_FILE, page, OPEN_MARKS);
    for (size_t file = 0; file < CASE_FILES; file++)
        case_read_file(file, visit, &trial);
    ck_assert_uint_eq(trial.failures, 0);
    for (unsigned code = 0; code < 256; code++) {
        const struct opcode *opcode = debraine_opcode((uint8_t)code);
        if (does_the_same_work(opcode) && (branches || !(opcode->flags & OPCODE_BRANCH)))
            ck_assert_msg(trial.counts[code] > 0, "%s has no case", opcode->mnemonic);
        total += trial.counts[code];
    }
    machine_destroy(trial.machine);
    printf("# %u cases\n", total);
    return total;
}

START_TEST(the_cases_from_hercules_come_out_the_same)
{
    ck_assert_uint_gt(try_all(try_recorded, true), 5000);
}

START_TEST(seeded_cases_come_out_as_on_the_360)
{
    ck_assert_uint_gt(try_all(try_varied, false), 2000);
}

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_cases_from_hercules_come_out_the_same);
    tcase_add_test(tests, seeded_cases_come_out_as_on_the_360);
}
