/* Tells a loop that only waits: one lap of it leaves the processor and memory as they were. */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/dps6/device_private.h"

enum {
    LONGEST_LAP = 48,
    LONGEST_STORE = 4, /* bytes */
};

/* Of the rest, `inspect` knows every store. An order that a device accepts is checked apart. */
static bool may_be_in_a_wait(enum dps6_operation operation)
{
    enum dps6_format format = dps6_opcodes[operation].format;
    return format != DPS6_GENERIC && format != DPS6_STACK && operation != DPS6_LEV;
}

/* False if the instruction has changed anything but registers, or something else has happened. */
static bool step_quietly(const struct dps6 *cpu, machine_stepper *step, void *context)
{
    struct instruction instruction = instruction_at(&cpu->machine, in_bytes(cpu->processor.p));
    enum dps6_operation operation = dps6_operation_of(load_be16(instruction.code), 0);
    struct storage_operand operand = instruction.operands[0];
    size_t stored = operand.stored ? operand.length : 0;
    uint64_t other_cycles = cpu->other_cycles;
    uint8_t before[LONGEST_STORE] = {0};
    uint8_t after[LONGEST_STORE] = {0};

    if (!may_be_in_a_wait(operation) || stored > LONGEST_STORE || cpu->processor.waiting ||
        cpu->spinning)
        return false;
    machine_fetch(&cpu->machine, operand.address, true, before, stored);
    uint64_t orders = cpu->orders;
    if (!step(context))
        return false;
    machine_fetch(&cpu->machine, operand.address, true, after, stored);
    return memcmp(before, after, stored) == 0 && cpu->orders == orders &&
           cpu->other_cycles == other_cycles && !cpu->trap.pending &&
           dps6_device_cycle(cpu) == MACHINE_NEVER;
}

static bool run_lap(const struct dps6 *cpu, machine_stepper *step, void *context)
{
    uint32_t start = cpu->processor.p;

    for (unsigned length = 0; length < LONGEST_LAP && step_quietly(cpu, step, context); length++)
        if (cpu->processor.p == start)
            return true;
    return false;
}

struct polling dps6_study_loop(const struct machine *machine, machine_stepper *step, void *context)
{
    const struct dps6 *cpu = dps6_of(machine);
    const struct processor *now = &cpu->processor;
    struct processor was = *now;

    if (!run_lap(cpu, step, context) || memcmp(&was.is, &now->is, sizeof was.is) != 0 ||
        memcmp(was.m, now->m, sizeof was.m) != 0 || was.i != now->i || was.ring != now->ring)
        return (struct polling){0};
    return (struct polling){.found = true, .wake_after = dps6_time_to_tick(cpu)};
}
