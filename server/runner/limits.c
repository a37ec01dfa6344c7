/* What stops a runaway: the limits on instructions and lines, and the looks at its handlers. */
#include <inttypes.h>
#include <stdio.h>

#include "server/runner/private.h"

enum {
    MOST_NOTES = 300,
};

/* All are counts of instructions. */
enum {
    SERVICE_COST = 200,
    FIRST_PAUSE = 1 << 12,
    LONGEST_PAUSE = 1 << 24,
};

/* The machine's count of instructions, and what the services have added. */
static uint64_t used(const struct vm *vm)
{
    return machine_instructions(vm->machine) + runner_of(vm)->charged;
}

static uint64_t beyond(uint64_t count, struct runner_limit limit)
{
    return limit.most == RUNNER_NO_LIMIT ? UINT64_MAX : count + limit.most;
}

/* Has CP call limits_overrun at the limit or the next look, but not before one more instruction. */
static void set_alarm(struct vm *vm)
{
    const struct runner *runner = runner_of(vm);
    uint64_t due = runner->instruction_limit < runner->next_look ? runner->instruction_limit
                                                                 : runner->next_look;
    uint64_t now = used(vm);
    vm->overseer.most_instructions =
        machine_instructions(vm->machine) + (due > now ? due - now : 1);
}

static void start_looking(struct vm *vm)
{
    struct runner *runner = runner_of(vm);
    runner->laps = (struct laps){0};
    runner->pause = FIRST_PAUSE;
    runner->next_look = used(vm) + FIRST_PAUSE;
    set_alarm(vm);
}

void limits_start(struct vm *vm)
{
    struct runner *runner = runner_of(vm);
    runner->lines = 0;
    runner->notes = 0;
    runner->line_limit = beyond(0, runner->options.lines);
    runner->instruction_limit = beyond(used(vm), runner->options.instructions);
    start_looking(vm);
}

static enum diagnose_result report(struct vm *vm, struct slice *slice, uint32_t instruction,
                                   const char *what, struct runner_limit limit)
{
    struct fault fault = fault_here(vm->machine, "");
    fault.instruction = instruction;
    snprintf(fault.title, sizeof fault.title, "%s LIMIT REACHED (%s %" PRIu64 ")", what, limit.name,
             limit.most);
    return ending_fault(vm, slice, "", &fault);
}

static enum diagnose_result stop_output(struct vm *vm, struct slice *slice, uint32_t instruction)
{
    struct runner *runner = runner_of(vm);
    runner->line_limit = beyond(runner->lines, runner->options.lines);
    return report(vm, slice, instruction, "OUTPUT", runner->options.lines);
}

bool limits_count_note(struct vm *vm)
{
    struct runner *runner = runner_of(vm);
    runner->notes += runner->notes <= MOST_NOTES;
    return runner->notes <= MOST_NOTES;
}

bool limits_count_line(struct vm *vm)
{
    struct runner *runner = runner_of(vm);
    return ++runner->lines <= runner->line_limit;
}

/* Services are slow. Without the charge, a loop of them would take hours to reach the limit. */
enum diagnose_result limits_after_service(struct vm *vm, struct slice *slice, uint32_t instruction,
                                          uint64_t cost)
{
    struct runner *runner = runner_of(vm);
    runner->charged += SERVICE_COST + cost;
    if (!runner->laps.steps)
        set_alarm(vm);
    return runner->lines > runner->line_limit ? stop_output(vm, slice, instruction)
                                              : DIAGNOSE_ENDED;
}

/* A channel program cannot be stopped in the middle, so the report is left to limits_overrun. */
bool limits_may_type(struct vm *vm)
{
    if (limits_count_line(vm))
        return true;
    vm->overseer.most_instructions = machine_instructions(vm->machine);
    if (vm->cut)
        atomic_store(vm->cut, true);
    return false;
}

/* A look follows the program one instruction at a time, so they come ever more seldom. */
static void look(struct vm *vm, struct slice *slice)
{
    struct runner *runner = runner_of(vm);
    enum laps_verdict verdict = laps_step(&runner->laps, vm->machine, used(vm));
    if (verdict == LAPS_ENDLESS) {
        enum interruption_class class = runner->laps.class;
        start_looking(vm);
        ending_endless(vm, slice, class);
    } else if (verdict == LAPS_NOT_ENDLESS) {
        runner->pause *= runner->pause < LONGEST_PAUSE ? 2 : 1;
        runner->next_look = used(vm) + runner->pause;
    }
}

void limits_overrun(struct vm *vm, struct slice *slice)
{
    struct runner *runner = runner_of(vm);
    uint32_t address = (uint32_t)machine_status(vm->machine).address;
    if (!runner_under_way(vm)) {
        vm->overseer.most_instructions = 0;
        return;
    }
    if (runner->lines > runner->line_limit) {
        stop_output(vm, slice, address);
    } else if (used(vm) >= runner->instruction_limit) {
        runner->instruction_limit = beyond(used(vm), runner->options.instructions);
        report(vm, slice, address, "INSTRUCTION", runner->options.instructions);
    } else if (used(vm) >= runner->next_look) {
        look(vm, slice);
    }
    set_alarm(vm);
}
