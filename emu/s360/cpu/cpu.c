/* A processor's beginning and end, its resets, and its state. */
#include "emu/s360/cpu/cpu.h"

#include "emu/s360/cpu/opcode.h"
#include "emu/s360/io/subsystem.h"

#define LONGEST_LIFE (UINT64_C(1) << 62) /* in cycles */

static void reset_control_registers(struct cpu *cpu)
{
    static const uint32_t initial[][CR_COUNT] = {
        [MODEL_360] = {0},
        [MODEL_67] = {[CR67_CHANNEL_MASKS] = 0xFE000000, [CR67_MODE] = 0xFF},
        [MODEL_370] = {[CR_SYSTEM] = 0xE0,
                       [CR_CHANNEL_MASKS] = 0xFFFFFFFF,
                       [CR_MACHINE_CHECK] = 0xC2000000,
                       [CR_LOGOUT_ADDRESS] = 0x200},
    };
    memcpy(cpu->cr, initial[cpu->model], sizeof cpu->cr);
}

void cpu_init(struct cpu *cpu, const struct machine_config *config)
{
    struct channel_bus bus;
    real_connect(cpu, &bus);
    cpu->machine.storage = &cpu->storage;
    cpu->machine.watch = &cpu->watch;
    cpu->is_370x = config->model->number == MODEL_370X;
    cpu->model = cpu->is_370x ? MODEL_370 : config->model->number;
    cpu->storage.size = config->storage_size;
    cpu->timers.cycle_time = config->cycle_time;
    cpu->timers.pace = MACHINE_FULL_PACE;
    cpu->channels = channels_create(cpu->model, &bus);
    tlb_create(cpu, TLB_REAL_KEY_0);
    cpu_reset(cpu, RESET_CLEAR);
}

void cpu_free(struct cpu *cpu)
{
    channels_destroy(cpu->channels);
    cache_clear(cpu);
    tlb_free_all(cpu);
    storage_clear(&cpu->storage);
    watch_free(&cpu->watch);
    later_drop_stack(&cpu->later);
}

void cpu_set_escapes(struct cpu *cpu, enum escapes escapes)
{
    cpu->escapes = escapes;
    cpu->low_origin = escapes == ESCAPES_FROM_ZERO ? cpu->storage.size - MACHINE_PAGE_SIZE : 0;
}

void cpu_reset(struct cpu *cpu, enum cpu_reset kind)
{
    channels_reset(cpu->channels);
    later_drop_stack(&cpu->later);
    cpu->activity = CPU_OPERATING;
    cpu->diagnose = (struct diagnose){0};
    cpu_set_escapes(cpu, ESCAPES_OFF);
    cpu->late_events = 0;
    cpu->interruptions = (struct interruptions){.after_program = MACHINE_NEVER};
    cpu->timers.next_change = 0;
    watch_forget(&cpu->watch);
    if (kind != RESET_PROGRAM)
        real_set_prefix(cpu, 0);
    if (kind == RESET_CLEAR) {
        memset(cpu->gpr, 0, sizeof cpu->gpr);
        memset(cpu->fpr, 0, sizeof cpu->fpr);
        memset(cpu->later.ar, 0, sizeof cpu->later.ar);
        storage_clear(&cpu->storage);
    }
    if (kind != RESET_PROGRAM) {
        cache_clear(cpu);
        cpu->channels_disconnected = false;
        reset_control_registers(cpu);
        psw_load(cpu, 0);
        timer_set_comparator(cpu, 0);
        timer_set_cpu_timer(cpu, 0);
    }
    cpu_review(cpu);
}

static uint32_t assigned_bits(const struct cpu *cpu, unsigned number)
{
    if (cpu->model == MODEL_67)
        return number <= CR67_MODE && number % 2 == 0 ? UINT32_MAX : 0;
    return cpu->model == MODEL_370 ? UINT32_MAX : 0;
}

static uint32_t translation_bits(const struct cpu *cpu, unsigned number)
{
    if (cpu->model == MODEL_67)
        return number == CR67_SEGMENT_TABLE ? UINT32_MAX : 0;
    if (number == CR_SYSTEM)
        return CR0_PAGE_SIZE | CR0_SEGMENT_SIZE;
    return number == CR_SEGMENT_TABLE ? UINT32_MAX : 0;
}

void cpu_set_control(struct cpu *cpu, unsigned number, uint32_t value)
{
    uint32_t changed = (cpu->cr[number] ^ value) & assigned_bits(cpu, number);
    if (!changed)
        return;
    cpu->cr[number] ^= changed;
    if (changed & translation_bits(cpu, number))
        tlb_purge_translated(cpu);
    if (number == CR_SYSTEM && (changed & CR0_PROTECT_LOW))
        tlb_purge_address(cpu, 0);

    /* The 67 changes the format of its PSW, and only the first halfword means the same in both. */
    if (psw_is_extended(cpu, cpu->psw.bits) != cpu->psw.extended) {
        cpu->psw.bits = cpu->psw.bits >> PSW_AMWP_SHIFT << PSW_AMWP_SHIFT;
        cpu->psw.address &= ADDRESS_24_BITS;
    }
    interrupt_review(cpu);
}

static void registers_state(struct cpu *cpu, struct state *state)
{
    for (unsigned i = 0; i < GPR_COUNT; i++)
        STATE_FIELD(state, cpu->gpr[i], 4);
    for (unsigned i = 0; i < FPR_COUNT; i++)
        STATE_FIELD(state, cpu->fpr[i], 8);
    for (unsigned i = 0; i < CR_COUNT; i++) {
        STATE_FIELD(state, cpu->cr[i], 4);
        state_require(state, !(cpu->cr[i] & ~assigned_bits(cpu, i)));
    }
    STATE_FIELD(state, cpu->prefix, 4);
    if (!state_require(state,
                       !(cpu->prefix & ~(uint32_t)PREFIX_BITS) && cpu->prefix < cpu->storage.size))
        cpu->prefix = 0;
    if (cpu->is_370x)
        STATE_FIELD(state, cpu->channels_disconnected, 1);
    if (cpu->is_370x && state->version >= 3)
        later_state(&cpu->later, state);
    uint64_t psw = state_integer(state, psw_value(cpu), 8);
    if (state->loading)
        psw_load(cpu, psw);
}

static void activity_state(struct cpu *cpu, struct state *state)
{
    STATE_FIELD(state, cpu->activity, 4);
    STATE_FIELD(state, cpu->load_device, 2);
    STATE_FIELD(state, cpu->escapes, 1);
    state_require(state, cpu->escapes <= ESCAPES_FROM_ZERO);
    cpu_set_escapes(cpu, cpu->escapes);
    STATE_FIELD(state, cpu->diagnose.code, 2);
    STATE_FIELD(state, cpu->diagnose.rx, 1);
    STATE_FIELD(state, cpu->diagnose.ry, 1);
    STATE_FIELD(state, cpu->diagnose.escape, 1);
    state_bytes(state, cpu->diagnose.text, sizeof cpu->diagnose.text);
    STATE_FIELD(state, cpu->diagnose_length, 1);
    STATE_FIELD(state, cpu->late_events, 4);
    STATE_FIELD(state, cpu->interruptions.external, 2);
    STATE_FIELD(state, cpu->interruptions.after_program, 8);
    state_require(state, cpu->activity <= CPU_LOADING && cpu->diagnose.rx < GPR_COUNT &&
                             cpu->diagnose.ry < GPR_COUNT &&
                             cpu->diagnose_length <= INSTRUCTION_MOST_BYTES);
}

static void time_state(struct cpu *cpu, struct state *state)
{
    struct timers *timers = &cpu->timers;
    STATE_FIELD(state, cpu->cycles, 8);
    STATE_FIELD(state, cpu->other_cycles, 8);
    STATE_FIELD(state, timers->elapsed, 8);
    STATE_FIELD(state, timers->waited, 8);
    STATE_FIELD(state, timers->counted, 8);
    STATE_FIELD(state, timers->clock_at_start, 8);
    STATE_FIELD(state, timers->comparator, 8);
    STATE_FIELD(state, timers->cpu_timer_zero, 8);
    if (state->version >= 2) {
        STATE_FIELD(state, timers->stretch_end, 8);
        STATE_FIELD(state, timers->pace, 1);
    } else if (state->loading) {
        timers->stretch_end = 0;
    }
    if (!state->loading)
        return;
    timers->next_change = 0;
    if (!state_require(state, cpu->cycles < LONGEST_LIFE && cpu->other_cycles <= cpu->cycles &&
                                  timer_is_sound(cpu))) {
        cpu->cycles = cpu->other_cycles = 0;
        *timers = (struct timers){.cycle_time = timers->cycle_time, .pace = MACHINE_FULL_PACE};
    }
}

void cpu_state(struct cpu *cpu, struct state *state)
{
    /* Saving may share the pages, after which a store must copy them. */
    if (state->loading)
        cache_clear(cpu);
    else
        tlb_purge_all(cpu);
    registers_state(cpu, state);
    activity_state(cpu, state);
    time_state(cpu, state);
    storage_state(&cpu->storage, state);
    channels_state(cpu->channels, state);
    if (!state->loading)
        return;
    watch_forget(&cpu->watch);
    cpu->marking_log.count = 0;
    if (state_sound(state))
        cpu_review(cpu);
    else
        cpu_reset(cpu, RESET_CLEAR);
}
