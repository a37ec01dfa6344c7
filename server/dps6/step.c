/* The panel's STEP. It runs the machine on a chore thread, since an instruction may reach a disk.
 */
#include "emu/base/memory.h"
#include "server/cp/functions/device_operands.h"
#include "server/dps6/private.h"

enum {
    MOST_STEPS = 100,
};

static void show_instruction(struct call *call, const struct instruction *instruction)
{
    struct buffer line = {0};

    instruction_add_source(call->vm->machine, instruction->address, instruction->code, &line);
    call_say(call, "%s   %s", address_text(call->vm->machine, instruction->address).text,
             instruction->length ? buffer_text(&line) : "CANNOT BE FETCHED");
    buffer_free(&line);
}

static enum machine_event run_cycle(struct call *call)
{
    struct machine *machine = call->vm->machine;
    struct instruction next = instruction_at(machine, machine_status(machine).address);
    struct machine_limits limits = {.cycles = machine_cycles(machine) + 1,
                                    .instructions = MACHINE_NEVER};
    uint64_t done = machine_instructions(machine);
    enum machine_event event = machine_run(machine, &limits).event;

    if (machine_instructions(machine) != done)
        show_instruction(call, &next);
    return event == MACHINE_PROBED || event == MACHINE_LOADED ? MACHINE_PAUSED : event;
}

/* With any interruptions that come before the instruction. */
static enum machine_event step_once(struct call *call)
{
    const struct machine *machine = call->vm->machine;
    uint64_t done = machine_instructions(machine);
    uint64_t traps = dps6_traps_taken(machine);
    enum machine_event event = MACHINE_PAUSED;

    while (event == MACHINE_PAUSED && machine_instructions(machine) == done)
        event = run_cycle(call);
    if (dps6_traps_taken(machine) != traps)
        call_say(call, "%s", dps6_architecture.latest_exception(machine).name);
    return event;
}

static void run_steps(struct call *call)
{
    const struct machine *machine = call->vm->machine;
    enum machine_event event = MACHINE_PAUSED;

    for (uint64_t *left = call->context; *left > 0 && event == MACHINE_PAUSED; --*left)
        event = step_once(call);
    if (event == MACHINE_INTERRUPTION_LOOP || dps6_is_stuck(machine))
        call_say(call, "%s", dps6_why_stuck(machine).text);
    call_say(call, "%s", status_text(machine, machine_status(machine), STATUS_EXPLAINED).text);
}

void dps6_function_step(struct call *call)
{
    const char *word = words_next(&call->words);
    uint64_t *count = call_new_context(call, sizeof *count, memory_free);

    *count = 1;
    if (word && (!word_decimal(word, MOST_STEPS, count) || *count == 0)) {
        call_refuse(call, CALL_BAD_OPERAND, "%s is no count from 1 to %d; for more, use SPY's STEP",
                    word, MOST_STEPS);
        return;
    }
    if (!call_no_more(call))
        return;
    if (!call->vm->started) {
        call_refuse(call, CALL_FAILED, "nothing is loaded; LOAD or IPL first");
        return;
    }
    vm_will_change(call->vm, call->user, "STEP");
    user_stop(call->user);
    call_chore(call, run_steps, NULL);
}
