#include "server/runner/laps.h"

#include "emu/s360/asm/escape.h"
#include "emu/s360/debug/inspect.h"
#include "emu/s360/numbers.h"
#include "server/runner/codes.h"
#include "server/runner/fault.h"

#define FNV_PRIME UINT64_C(0x100000001B3)

enum {
    MOST_STEPS = 1000,
    LONGEST_OPERAND = 256,
    ENTRIES_FOR_TWO_LAPS = 3,
    STRAIGHT_FOR = 1000000, /* a handler may well probe all storage with no branch */

    FIRST_IO_OPCODE = 0x9C,
    LAST_IO_OPCODE = 0x9F,
    FIRST_CLOCK_OPCODE = 0xB204,
    LAST_CLOCK_OPCODE = 0xB209,
    MASK_ALWAYS = 0xF,
};

static void digest(struct laps *laps, uint64_t value)
{
    laps->digest = (laps->digest ^ laps->digest >> 32 ^ value) * FNV_PRIME;
}

static void digest_registers(struct laps *laps, const struct machine *machine)
{
    digest(laps, machine_register(machine, REGISTER_PSW, 0));
    for (unsigned i = 0; i < GPR_COUNT; i++)
        digest(laps, machine_register(machine, REGISTER_GPR, i));
    for (unsigned i = 0; i < FPR_COUNT; i++)
        digest(laps, machine_register(machine, REGISTER_FPR, 2 * i));
}

/* False for one that is too long to follow, or that holds the interval timer. */
static bool digest_operand(struct laps *laps, const struct machine *machine,
                           const struct inspected_operand *operand)
{
    uint8_t bytes[LONGEST_OPERAND] = {0};
    if (operand->length > sizeof bytes || (operand->address < LOW_TIMER + sizeof(uint32_t) &&
                                           operand->address + operand->length > LOW_TIMER))
        return false;
    inspect_read(machine, operand->address, bytes, operand->length);
    for (uint32_t i = 0; i < operand->length; i++)
        digest(laps, bytes[i]);
    return true;
}

/* Cards, clocks, devices and CP can end a loop in which nothing else changes. */
static bool looks_outside(const struct inspected_instruction *instruction)
{
    if (!instruction->opcode) {
        const struct escape *escape = escape_of(instruction->bytes);
        if (escape && escape->code == ESCAPE_XSVC)
            return instruction->bytes[5] == SVC_TIME || instruction->bytes[5] >= SVC_OPEN;
        return escape && (escape->code == ESCAPE_XREAD || escape->code == ESCAPE_XGET ||
                          escape->code == ESCAPE_XQGET);
    }
    unsigned first = instruction->bytes[0];
    unsigned code = instruction->opcode->code;
    return first == OPCODE_DIAGNOSE || (first >= FIRST_IO_OPCODE && first <= LAST_IO_OPCODE) ||
           (code >= FIRST_CLOCK_OPCODE && code <= LAST_CLOCK_OPCODE) ||
           opcode_is_among(instruction->opcode, "STCKE STCKF");
}

static bool loads_psw(const struct inspected_instruction *instruction)
{
    return instruction->opcode && instruction->opcode->code == OPCODE_LPSW;
}

static bool chooses(const struct inspected_instruction *instruction)
{
    const struct opcode *opcode = instruction->opcode;
    unsigned mask = instruction->bytes[1] >> 4;
    if (!opcode || opcode_is_among(opcode, "BAL BALR BRAS BRASL"))
        return false;
    if (opcode_branches_on_condition(opcode))
        return mask != 0 && mask != MASK_ALWAYS;
    if (opcode->shape == SHAPE_RR && (instruction->bytes[1] & 0xF) == 0)
        return false; /* BCTR r,0 only counts */
    return opcode->flags & OPCODE_BRANCH || loads_psw(instruction);
}

/* True at the front end's DIAGNOSE for an SVC that the program has left to the runner. */
static bool is_served_call(const struct machine *machine)
{
    uint32_t address = (uint32_t)machine_status(machine).address;
    uint8_t opcode = 0;
    return fault_starts_handler(machine, INTERRUPTION_SVC, address) &&
           inspect_read(machine, address, &opcode, 1) && opcode == OPCODE_DIAGNOSE;
}

/* Takes in the instruction that the machine is about to carry out. False if it may end the loop. */
static bool follow(struct laps *laps, const struct machine *machine)
{
    struct inspected_psw psw = inspect_psw(machine, machine_register(machine, REGISTER_PSW, 0));
    struct inspected_instruction instruction;
    struct inspected_instruction subject;
    laps->address = psw.address;
    digest_registers(laps, machine);
    if (psw.io || psw.external)
        return false;
    if (!inspect_instruction(machine, psw.address, &instruction))
        return true;
    if (inspect_subject(machine, &instruction, &subject))
        instruction = subject;
    laps->since_return = loads_psw(&instruction) ? 1 : laps->since_return;
    laps->chooses |= chooses(&instruction);
    for (unsigned i = 0; i < instruction.length; i++)
        digest(laps, instruction.bytes[i]);
    for (unsigned i = 0; i < instruction.operand_count; i++)
        if (!digest_operand(laps, machine, &instruction.operands[i]))
            return false;
    return is_served_call(machine) || !looks_outside(&instruction);
}

/* True if the instruction of the last step caused an interruption of that class. */
static bool has_entered(const struct laps *laps, const struct machine *machine,
                        enum interruption_class class)
{
    uint32_t address = (uint32_t)machine_status(machine).address;
    return fault_starts_handler(machine, class, address) &&
           fault_of_interruption(machine, class).instruction == laps->address;
}

static enum laps_verdict give_up(struct laps *laps)
{
    *laps = (struct laps){0};
    return LAPS_NOT_ENDLESS;
}

static enum laps_verdict judge(struct laps *laps, uint64_t now)
{
    uint64_t since = laps->straight_since ? laps->straight_since : now;
    if (laps->digest == laps->last_digest || (!laps->chooses && now >= since + STRAIGHT_FOR))
        return LAPS_ENDLESS;
    *laps = (struct laps){.straight_since = laps->chooses ? 0 : since};
    return LAPS_NOT_ENDLESS;
}

/* If a lap holds both an SVC and a program interruption, the report names the second. */
static bool starts_lap(struct laps *laps, const struct machine *machine)
{
    if (has_entered(laps, machine, INTERRUPTION_PROGRAM)) {
        laps->entries = laps->class == INTERRUPTION_PROGRAM ? laps->entries : 0;
        laps->class = INTERRUPTION_PROGRAM;
        return true;
    }
    if (laps->class == INTERRUPTION_PROGRAM || !has_entered(laps, machine, INTERRUPTION_SVC) ||
        is_served_call(machine))
        return false;
    laps->class = INTERRUPTION_SVC;
    return true;
}

enum laps_verdict laps_step(struct laps *laps, const struct machine *machine, uint64_t now)
{
    uint64_t instructions = machine_instructions(machine);
    if (!fault_was_taken(machine, INTERRUPTION_PROGRAM) &&
        !fault_was_taken(machine, INTERRUPTION_SVC))
        return give_up(laps);
    if (laps->steps && (instructions != laps->instructions + 1 || laps->steps == MOST_STEPS))
        return give_up(laps);
    if (laps->steps && starts_lap(laps, machine)) {
        if (++laps->entries == ENTRIES_FOR_TWO_LAPS)
            return judge(laps, now);
        laps->chooses &= laps->entries > 1;
        laps->last_digest = laps->digest;
        laps->digest = 0;
        laps->since_return = 0;
    }

    /* A handler has done its work if the instruction to which it returns succeeds. */
    if (laps->since_return && ++laps->since_return > 2)
        return give_up(laps);
    laps->steps++;
    laps->instructions = instructions;
    return follow(laps, machine) ? LAPS_UNDECIDED : give_up(laps);
}
