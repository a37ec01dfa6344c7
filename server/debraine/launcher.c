/* `espion run --model debraine`: checks the files, and runs ASA up to the first of them. */
#include <stdio.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/debraine/asm/links.h"
#include "server/debraine/extension.h"
#include "server/debraine/job_private.h"
#include "server/runner/runner.h"

enum {
    MOST_LOADING_CYCLES = 2000000000,
};

static uint32_t number_of(const struct debraine_file *file)
{
    return load_be32(file->tables.data + TABLES_NUMBER);
}

static bool is_asked_for(const struct debraine_files *files, uint32_t number)
{
    for (size_t i = 0; i < files->count; i++) {
        if (number_of(&files->items[i]) == number)
            return true;
    }
    return false;
}

/* ASA takes the files one by one, and might give away a number that a later one asks for. */
static void give_numbers(struct debraine_files *files)
{
    uint32_t next = 1;
    for (struct debraine_file *file = files->items; file < files->items + files->count; file++) {
        if (number_of(file))
            continue;
        while (is_asked_for(files, next))
            next++;
        store_be32(file->tables.data + TABLES_NUMBER, next++);
    }
}

static bool prepare(struct program *program, const struct build *build, uint32_t storage_size,
                    struct error *error)
{
    (void)storage_size;
    struct asa_job *job = program->own = memory_new(1, sizeof *job);
    if (!debraine_read_decks(build->decks, build->count, &job->files, error))
        return false;
    struct buffer messages = {0};
    unsigned faults = debraine_check_links(&job->files, &program->codepage, &messages);
    (void)fputs(buffer_text(&messages), stderr);
    buffer_free(&messages);
    give_numbers(&job->files);
    return !faults || error_set(error, "%u error%s in editing", faults, faults == 1 ? "" : "s");
}

/* False if ASA has stopped. Its waits for the drum take no real time here. */
static bool run_asa(struct vm *vm, uint64_t cycles)
{
    struct slice slice = {0};
    enum diagnose_result result;
    struct machine_stop stop =
        machine_run(vm->machine, &(struct machine_limits){cycles, MACHINE_NEVER, NULL});
    if (stop.event == MACHINE_DIAGNOSE && !vm->overseer.diagnose(vm, &slice, &result))
        debraine_serve_diagnose(vm, &slice);
    if (stop.event == MACHINE_WAITING && stop.wake_after != MACHINE_NEVER)
        return machine_input(vm->machine,
                             &(struct input){.kind = INPUT_ELAPSED, .value = stop.wake_after});
    return (stop.event == MACHINE_DIAGNOSE || stop.event == MACHINE_PAUSED) && !slice.needs_loop;
}

/* At its first instruction, with that block granted if there is one, so that a STEP runs it. */
static bool is_at_start(const struct machine *machine)
{
    struct machine_status status = machine_status(machine);
    uint64_t real = 0;
    uint8_t byte = 0;
    if (!status.problem)
        return false;
    if (status.address % 4 || !machine_fetch(machine, status.address, true, &byte, 1))
        return true;
    return machine_translate(machine, status.address, &real) &&
           debraine_rasr(machine, (unsigned)(real / PAGE_BYTES)) >> 24 & MARK_READABLE;
}

/* Nobody else uses the loop of `espion run`, so this may take its time. */
static bool reach_program(struct vm *vm, const struct asa_job *job)
{
    bool going = true;
    while (going && job->phase != JOB_REFUSED && !is_at_start(vm->machine)) {
        uint64_t now = machine_cycles(vm->machine);
        going = now < MOST_LOADING_CYCLES &&
                run_asa(vm, job->phase == JOB_RUNNING ? now + 1 : MOST_LOADING_CYCLES);
    }
    return job->phase == JOB_RUNNING && machine_status(vm->machine).problem;
}

static bool load(struct program *program, struct user *user, struct error *error)
{
    struct asa_job *job = program->own;
    struct vm *vm = user->base;
    if (vm_load_system(vm, ASA_SYSTEM, error) != VM_LOADED) {
        error_format(error, "ASA needs more storage than that; give --storage 64K or more");
        return false;
    }
    job_oversee(vm, program);
    if (!reach_program(vm, job)) {
        (void)fputs(buffer_text(&job->refusal), stderr);
        return error_set(error, "ASA could not start the program");
    }
    user_write(user, buffer_text(&job->refusal), job->refusal.length);
    debraine_find_symbols(vm);
    job_start_limits(vm);
    if (!program->options.no_spy)
        runner_record(vm);
    return true;
}

static void release(void *own)
{
    struct asa_job *job = own;
    debraine_files_free(&job->files);
    buffer_free(&job->refusal);
    memory_free(job->reads);
    memory_free(job);
}

const struct launcher debraine_launcher = {
    .architecture = &debraine_architecture,
    .usual_storage = 1 << 20,
    .flags = (const char *const[]){"data", "max-instructions", "max-lines", "no-spy",
                                   "no-carriage-control", "parm", NULL},
    .prepare = prepare,
    .load = load,
    .enter_spy = runner_enter_spy,
    .release = release,
};
