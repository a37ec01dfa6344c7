/*
 * A machine's registers as gdb numbers those of a 31-bit S/390, and then the true PSW and the
 * control registers. Those that came after System/370 read as zero.
 */
#include <elf.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/debug/inspect.h"
#include "server/s360/spy/tables.h"

enum {
    PSWM = 0,
    PSWA = 1,
    R0 = 2,
    ACR0 = 18,
    FPC = 34,
    F0 = 35,
    PSW = 51,
    CR0 = 52,
    REGISTER_COUNT = 68,

    LAST_FLOATING = 6,
    STATE_BITS = 16,        /* of a PSW's first word, the part that both modes have alike */
    BASIC_CONDITION = 24,   /* where the condition code and program mask lie in the second word */
    EXTENDED_CONDITION = 8, /* and in the first */
    CONDITION_AND_MASK = 0x3F,

    ALWAYS = 0xF0, /* a branch's mask, in its second byte */
    LONGEST_SKIP = 16,
    DWARF_PSWA = 65,
    DWARF_ACR0 = 48,
};

static const struct group {
    const char *feature; /* null to go on with the one before */
    const char *name;
    unsigned first;
    unsigned count;
    unsigned bits;
    const char *shown_with;
} groups[] = {
    {"org.gnu.gdb.s390.core", "pswm", PSWM, 1, 32, "psw"},
    {NULL, "pswa", PSWA, 1, 32, "psw"},
    {NULL, "r", R0, 16, 32, "general"},
    {"org.gnu.gdb.s390.acr", "acr", ACR0, 16, 32, "access"},
    {"org.gnu.gdb.s390.fpr", "fpc", FPC, 1, 32, "float"},
    {NULL, "f", F0, 16, 64, "float"},
    {"espion.system", "psw", PSW, 1, 64, "general"},
    {NULL, "cr", CR0, 16, 32, "system"},
};

static size_t gdb_register_size(unsigned number)
{
    return number >= F0 && number <= PSW ? sizeof(uint64_t) : sizeof(uint32_t);
}

static bool gdb_register_exists(const struct machine *machine, unsigned number)
{
    if (number >= CR0)
        return s360_model(machine) != MODEL_360;
    if (number >= F0 && number < PSW)
        return number - F0 <= LAST_FLOATING && (number - F0) % 2 == 0;
    return number < ACR0 || number == PSW;
}

/* gdb takes $cc from where an extended PSW has it, so a basic one is shown in that form. */
static uint64_t mask_of(const struct machine *machine)
{
    uint64_t psw = machine_register(machine, REGISTER_PSW, 0);
    if (inspect_psw(machine, psw).extended)
        return psw >> 32;
    return psw >> (32 + STATE_BITS) << STATE_BITS | (psw >> BASIC_CONDITION & CONDITION_AND_MASK)
                                                        << EXTENDED_CONDITION;
}

static uint64_t psw_with_mask(const struct machine *machine, uint64_t mask)
{
    uint64_t psw = machine_register(machine, REGISTER_PSW, 0);
    if (inspect_psw(machine, psw).extended)
        return mask << 32 | (uint32_t)psw;
    psw &= UINT64_MAX >> STATE_BITS & ~((uint64_t)CONDITION_AND_MASK << BASIC_CONDITION);
    return psw | mask >> STATE_BITS << (32 + STATE_BITS) |
           (mask >> EXTENDED_CONDITION & CONDITION_AND_MASK) << BASIC_CONDITION;
}

static struct input input_for(unsigned number)
{
    struct input input = {.kind = INPUT_REGISTER, .set = REGISTER_PSW};
    if (number == PSWA) {
        input.kind = INPUT_ADDRESS;
    } else if (number >= R0 && number < ACR0) {
        input.set = REGISTER_GPR;
        input.address = number - R0;
    } else if (number >= F0 && number < PSW) {
        input.set = REGISTER_FPR;
        input.address = number - F0;
    } else if (number >= CR0) {
        input.set = REGISTER_CR;
        input.address = number - CR0;
    }
    return input;
}

static uint64_t gdb_register(const struct machine *machine, unsigned number)
{
    if (!gdb_register_exists(machine, number))
        return 0;
    struct input place = input_for(number);
    if (number == PSWA)
        return machine_status(machine).address;
    return number == PSWM ? mask_of(machine)
                          : machine_register(machine, place.set, (unsigned)place.address);
}

static bool gdb_set_register(struct machine *machine, unsigned number, uint64_t value)
{
    struct input input = input_for(number);
    input.value = number == PSWM ? psw_with_mask(machine, value) : value;
    return gdb_register_exists(machine, number) && machine_input(machine, &input);
}

static void gdb_describe_registers(struct buffer *out)
{
    buffer_add_text(out, "<?xml version=\"1.0\"?><!DOCTYPE target SYSTEM \"gdb-target.dtd\">"
                         "<target><architecture>s390:31-bit</architecture>");
    for (size_t i = 0; i < COUNT_OF(groups); i++) {
        const struct group *group = &groups[i];
        if (group->feature)
            buffer_printf(out, "%s<feature name=\"%s\">", i > 0 ? "</feature>" : "",
                          group->feature);
        for (unsigned n = 0; n < group->count; n++) {
            buffer_printf(out, "<reg name=\"%s", group->name);
            if (group->count > 1)
                buffer_printf(out, "%u", n);
            buffer_printf(out, "\" regnum=\"%u\" bitsize=\"%u\" type=\"uint%u\" group=\"%s\"/>",
                          group->first + n, group->bits, group->bits, group->shown_with);
        }
    }
    buffer_add_text(out, "</feature></target>");
}

/* BR, PR, LPSW, or a B as in B 4(14). */
static bool follows_exit(const struct machine *machine, uint64_t address)
{
    uint8_t before[4];
    if (!inspect_read(machine, (uint32_t)(address - sizeof before), before, sizeof before))
        return false;
    return (before[2] == OPCODE_BCR && before[3] > ALWAYS) ||
           (before[0] == OPCODE_BC && before[1] >= ALWAYS &&
            (load_be16(before + 2) & 0xFFF) <= LONGEST_SKIP) ||
           before[0] == OPCODE_LPSW || load_be16(before + 2) == OPCODE_PR;
}

const struct gdb_target s360_gdb_target = {
    .elf_machine = EM_S390,
    .register_count = REGISTER_COUNT,
    .program_counter = PSWA,
    .general_columns = GPR_COUNT,
    .address_column = DWARF_PSWA,
    .spare_column = DWARF_ACR0,
    .follows_exit = follows_exit,
    .describe = gdb_describe_registers,
    .size = gdb_register_size,
    .exists = gdb_register_exists,
    .get = gdb_register,
    .set = gdb_set_register,
};
