#include "server/runner/trial.h"

#include <string.h>

#include "emu/asm/symbols.h"
#include "emu/base/memory.h"
#include "emu/terminal.h"
#include "server/site/directory.h"
#include "server/site/settings.h"

/* Such a wait is for a timer that the program never set. */
#define LONGEST_WAIT (UINT64_C(3600) * 1000000 * CLOCK_PER_MICROSECOND)

enum {
    CYCLES_AT_A_TIME = 20000,
    CONSOLE_ADDRESS = 0x009,
    SPECIFICATION_EXCEPTION = 6,
};

/* A trial under way, with just enough of a service for the runner. */
struct stage {
    struct trial trial;
    struct program *program;
    bool loaded;
    uint64_t spent; /* nanoseconds of CPU time */

    struct settings settings;
    struct directory_entry entry;
    struct cp cp;
    struct user user;
    struct vm vm;
    atomic_bool cut;
};

static bool type_out(void *context, uint8_t command, const uint8_t *data, size_t length)
{
    struct stage *stage = context;
    struct vm *vm = &stage->vm;
    if (command != CONSOLE_WRITE && command != CONSOLE_WRITE_LINE)
        return command == CONSOLE_ALARM;
    if (vm->overseer.may_type && !vm->overseer.may_type(vm))
        return true;
    struct buffer text = {0};
    for (const uint8_t *end = data + length; data < end;) {
        const uint8_t *stop = memchr(data, EBCDIC_NEW_LINE, (size_t)(end - data)) ?: end;
        codepage_decode(&stage->cp.codepage, data, (size_t)(stop - data), ' ', &text);
        buffer_fill(&text, '\n', stop < end);
        data = stop + (stop < end);
    }
    buffer_fill(&text, '\n', command == CONSOLE_WRITE_LINE);
    stage->trial.print(stage->trial.context, buffer_text(&text), text.length);
    buffer_free(&text);
    return true;
}

/* The clock is counted, so that a verdict does not depend on the host or the day. */
struct stage *trial_begin(const struct trial *trial, struct program *program)
{
    struct stage *stage = memory_new(1, sizeof *stage);
    struct machine_config config = {.model = trial->model,
                                    .storage_size = trial->storage_size,
                                    .cycle_time = CLOCK_PER_MICROSECOND,
                                    .native = trial->native};
    stage->trial = *trial;
    stage->program = program;
    stage->settings = settings_default();
    stage->settings.clock = CLOCK_KIND_COUNTED;
    stage->entry.model = trial->model;
    stage->cp.settings = &stage->settings;
    stage->cp.codepage = program->codepage;
    stage->user.cp = &stage->cp;
    stage->user.entry = &stage->entry;
    stage->user.base = stage->user.top = &stage->vm;
    stage->vm.user = &stage->user;
    stage->vm.cut = &stage->cut;
    stage->vm.machine = machine_create(&config);
    vm_set_clock(&stage->vm);

    const struct architecture *architectures[] = {trial->model->architecture, NULL};
    struct device_config console = {.address = CONSOLE_ADDRESS,
                                    .type = device_type_among(architectures, "1052"),
                                    .host = {.context = stage, .output = type_out}};
    (void)machine_attach(stage->vm.machine, &console, &(struct error){0});
    return stage;
}

void trial_finish(struct stage *stage)
{
    if (!stage)
        return;
    if (stage->vm.overseer.release)
        stage->vm.overseer.release(stage->vm.overseer.context);
    symbols_release(stage->vm.symbols);
    machine_destroy(stage->vm.machine);
    buffer_free(&stage->user.terminal.outbox);
    memory_free(stage);
}

/* Runs the machine a little, and serves what it asks. False once it can do no more. */
static bool step(struct stage *stage)
{
    struct vm *vm = &stage->vm;
    struct slice slice = {.cut = &stage->cut, .deadline = MACHINE_NEVER, .wake_at = MACHINE_NEVER};
    struct machine_limits limits = {.cycles = machine_cycles(vm->machine) + CYCLES_AT_A_TIME,
                                    .instructions = vm->overseer.most_instructions ?: MACHINE_NEVER,
                                    .cut = &stage->cut};
    stage->cut = false;
    struct machine_stop stop = machine_run(vm->machine, &limits);
    enum diagnose_result result;
    switch (stop.event) {
    case MACHINE_PAUSED:
        if (vm->overseer.most_instructions &&
            machine_instructions(vm->machine) >= vm->overseer.most_instructions)
            vm->overseer.overrun(vm, &slice);
        return true;
    case MACHINE_DIAGNOSE:
        if (!vm->overseer.diagnose(vm, &slice, &result))
            machine_end_diagnose(vm->machine, SPECIFICATION_EXCEPTION);
        return true;
    case MACHINE_WAITING:
        return stop.wake_after < LONGEST_WAIT &&
               machine_input(vm->machine,
                             &(struct input){.kind = INPUT_ELAPSED, .value = stop.wake_after});
    case MACHINE_INTERRUPTION_LOOP:
        return vm->overseer.looping(vm, &slice);
    default:
        return false;
    }
}

/* The runner writes a report where it writes the output, in the step that the program fails in. */
static void pass_output(struct stage *stage, struct buffer *report)
{
    const struct program *program = stage->program;
    struct buffer *outbox = &stage->user.terminal.outbox;
    if (program->failed)
        buffer_add_text(report, strstr(buffer_text(outbox), program->fault) ?: program->fault);
    else
        stage->trial.print(stage->trial.context, buffer_text(outbox), outbox->length);
    buffer_truncate(outbox, 0);
}

static bool load(struct stage *stage, struct buffer *report)
{
    struct error error;
    program_end_cards(stage->program);
    stage->loaded = stage->program->launcher->load(stage->program, &stage->user, &error);
    if (!stage->loaded)
        buffer_printf(report, "%s\n", error.message);
    return stage->loaded;
}

enum trial_state trial_advance(struct stage *stage, uint64_t until, struct buffer *report)
{
    if (!stage->loaded && !load(stage, report))
        return TRIAL_FAULTED;
    for (uint64_t now = thread_cpu_time(); now < until;) {
        bool goes_on = step(stage);
        pass_output(stage, report);
        if (stage->program->failed)
            return TRIAL_FAULTED;
        if (!goes_on || stage->vm.wanted_call)
            return TRIAL_RETURNED;
        uint64_t before = now;
        now = thread_cpu_time();
        stage->spent += now - before;
        if (stage->spent > stage->trial.seconds * NANOSECONDS_PER_SECOND) {
            buffer_printf(report, "TIME LIMIT REACHED (--max-seconds %u)\n", stage->trial.seconds);
            return TRIAL_FAULTED;
        }
    }
    return TRIAL_UNDER_WAY;
}
