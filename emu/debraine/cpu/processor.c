/* A processor's beginning and end, its resets, and its state. */
#include "emu/debraine/cpu/processor.h"

#include <string.h>

#include "emu/base/memory.h"
#include "emu/s360/io/subsystem.h"
#include "emu/system.h"

#define LONGEST_LIFE (UINT64_C(1) << 62) /* in cycles */

struct machine *debraine_create(const struct machine_config *config)
{
    struct processor *cpu = memory_new(1, sizeof *cpu);
    cpu->machine.storage = &cpu->storage;
    cpu->machine.watch = &cpu->watch;
    cpu->storage.size = config->storage_size;
    cpu->drum.size = DRUM_PAGES * PAGE_BYTES;
    cpu->blocks = config->storage_size / PAGE_BYTES;
    cpu->rasr = memory_new(cpu->blocks, sizeof *cpu->rasr);
    cpu->clocks.cycle_time = config->cycle_time;
    debraine_connect_channels(cpu);
    debraine_reset(cpu, RESET_CLEAR);
    return &cpu->machine;
}

void debraine_destroy(struct machine *machine)
{
    struct processor *cpu = processor_of(machine);
    channels_destroy(cpu->channels);
    debraine_free_instructions(cpu);
    storage_clear(&cpu->storage);
    storage_clear(&cpu->drum);
    watch_free(&cpu->watch);
    memory_free(cpu->rasr);
    memory_free(cpu);
}

void debraine_reset(struct processor *cpu, enum reset kind)
{
    channels_reset(cpu->channels);
    watch_forget(&cpu->watch);
    debraine_purge_tlb(cpu);
    cpu->activity = ACTIVITY_OPERATING;
    cpu->diagnose = (struct debraine_diagnose){0};
    cpu->key_pressed = false;
    cpu->late_events = 0;
    cpu->faults = (struct faults){0};
    if (kind == RESET_SYSTEM)
        return;
    debraine_load_psw(cpu, (struct psw_words){0});
    cpu->limits = (struct stack_limits){0};
    cpu->clocks.comparator = UINT64_MAX;
    cpu->clocks.cpu_timer_zero = guest_time(cpu) + INT64_MAX;
    for (unsigned number = 0; number < cpu->blocks; number++)
        cpu->rasr[number] = debraine_initial_cell(number);
    memset(cpu->rasl, 0, sizeof cpu->rasl);
    if (kind == RESET_INITIAL)
        return;
    memset(cpu->gpr, 0, sizeof cpu->gpr);
    memset(cpu->fpr, 0, sizeof cpu->fpr);
    storage_clear(&cpu->storage);
    storage_clear(&cpu->drum);
}

/* What a saved system has too. Pair 0 is in the PSW. */
static void registers_state(struct processor *cpu, struct state *state)
{
    struct stack_limits *limits = &cpu->limits;
    struct psw_words psw = debraine_psw(cpu);
    STATE_FIELD(state, psw.first, 4);
    STATE_FIELD(state, psw.rest, 8);
    if (state->loading)
        debraine_load_psw(cpu, psw);
    for (unsigned i = 2; i < PAIRED_REGISTERS; i++)
        STATE_FIELD(state, cpu->gpr[i], 4);
    for (unsigned i = 0; i < FPR_COUNT; i++)
        STATE_FIELD(state, cpu->fpr[i], 8);
    STATE_FIELD(state, limits->pair, 1);
    STATE_FIELD(state, limits->file, 4);
    STATE_FIELD(state, limits->lowest, 4);
    STATE_FIELD(state, limits->highest, 4);
    if (!state_require(state, limits->pair < PAIR_COUNT))
        limits->pair = 0;
}

static void activity_state(struct processor *cpu, struct state *state)
{
    STATE_FIELD(state, cpu->activity, 1);
    STATE_FIELD(state, cpu->diagnose.code, 4);
    STATE_FIELD(state, cpu->diagnose.r1, 1);
    STATE_FIELD(state, cpu->diagnose.r3, 1);
    STATE_FIELD(state, cpu->load_device, 2);
    STATE_FIELD(state, cpu->key_pressed, 1);
    STATE_FIELD(state, cpu->late_events, 4);
    STATE_FIELD(state, cpu->faults.code, 2);
    STATE_FIELD(state, cpu->faults.instruction, 8);
    STATE_FIELD(state, cpu->faults.cycle, 8);
    STATE_FIELD(state, cpu->faults.classes, 1);
    state_require(state, cpu->activity <= ACTIVITY_LOADING && cpu->diagnose.r1 < PAIRED_REGISTERS &&
                             cpu->diagnose.r3 < PAIRED_REGISTERS);
}

static void time_state(struct processor *cpu, struct state *state)
{
    STATE_FIELD(state, cpu->cycles, 8);
    STATE_FIELD(state, cpu->other_cycles, 8);
    STATE_FIELD(state, cpu->clocks.elapsed, 8);
    STATE_FIELD(state, cpu->clocks.waited, 8);
    STATE_FIELD(state, cpu->clocks.clock_at_start, 8);
    STATE_FIELD(state, cpu->clocks.comparator, 8);
    STATE_FIELD(state, cpu->clocks.cpu_timer_zero, 8);
    if (!state_require(state, cpu->cycles < LONGEST_LIFE && cpu->other_cycles <= cpu->cycles) &&
        state->loading)
        cpu->cycles = cpu->other_cycles = 0;
}

void debraine_state(struct machine *machine, struct state *state)
{
    struct processor *cpu = processor_of(machine);
    debraine_purge_tlb(cpu); /* saving may share the pages, after which a store must copy them */
    registers_state(cpu, state);
    for (unsigned number = 0; number < cpu->blocks; number++)
        STATE_FIELD(state, cpu->rasr[number], 8);
    for (unsigned number = 0; number < RASL_CELLS; number++)
        STATE_FIELD(state, cpu->rasl[number], 8);
    activity_state(cpu, state);
    time_state(cpu, state);
    storage_state(&cpu->storage, state);
    storage_state(&cpu->drum, state);
    channels_state(cpu->channels, state);
    if (!state->loading)
        return;
    watch_forget(&cpu->watch);
    cpu->markings.count = 0;
    if (!state_sound(state))
        debraine_reset(cpu, RESET_CLEAR);
}

/* A system may be loaded in more storage than it was saved from, so it has every cell. */
void debraine_save_system(struct machine *machine, struct state *state)
{
    struct processor *cpu = processor_of(machine);
    debraine_purge_tlb(cpu);
    registers_state(cpu, state);
    for (unsigned number = 0; number < MOST_BLOCKS; number++)
        state_integer(state,
                      number < cpu->blocks ? cpu->rasr[number] : debraine_initial_cell(number), 8);
}

bool debraine_load_system(struct processor *cpu, const struct saved_system *system)
{
    if (!system_fits(system, &cpu->machine))
        return false;
    debraine_reset(cpu, RESET_CLEAR);
    system_place(system, &cpu->storage);
    struct state saved = system_processor(system);
    registers_state(cpu, &saved);
    for (unsigned number = 0; number < cpu->blocks; number++)
        STATE_FIELD(&saved, cpu->rasr[number], 8);
    return true;
}
