/*
 * The loop around the bursts. Each turn takes one or more cycles, and then lets the channels do
 * what falls due at the new count: so a count names one state, wherever the runs were cut.
 */
#include <sys/param.h>

#include "emu/base/bytes.h"
#include "emu/debraine/cpu/processor.h"
#include "emu/s360/io/subsystem.h"

enum {
    LONGEST_BURST = 1024,
    MOST_LATE_EVENTS = 10000, /* I/O may finish in a disabled wait, but may not hide it for ever */
};

/* Timers. Each function gives the time until an interruption is requested; zero while it is. */

static uint64_t until_comparator(const struct processor *cpu)
{
    if (time_of_day(cpu) > cpu->clocks.comparator)
        return 0;
    return MIN(cpu->clocks.comparator - time_of_day(cpu), MACHINE_NEVER - 1) + 1;
}

static uint64_t until_cpu_timer(const struct processor *cpu)
{
    uint64_t value = cpu->clocks.cpu_timer_zero - guest_time(cpu);
    return (int64_t)value < 0 ? 0 : value + 1;
}

/* MACHINE_NEVER if that is masked, or years away. */
static uint64_t until_timer(const struct processor *cpu)
{
    const uint64_t years = UINT64_C(1) << 59;
    if (!(cpu->psw.system_mask & SYSTEM_EXTERNAL))
        return MACHINE_NEVER;
    uint64_t until = MIN(until_comparator(cpu), until_cpu_timer(cpu));
    return until < years ? until : MACHINE_NEVER;
}

/* Interruptions from outside. */

static bool take_external(struct processor *cpu)
{
    uint16_t code = EXTERNAL_KEY;
    if (!(cpu->psw.system_mask & SYSTEM_EXTERNAL) || (!cpu->key_pressed && until_timer(cpu) > 0))
        return false;
    if (!cpu->key_pressed)
        code = until_comparator(cpu) == 0 ? CODE_COMPARATOR : CODE_CPU_TIMER;
    cpu->key_pressed = false;
    debraine_interrupt(cpu, INTERRUPTION_EXTERNAL, code, 0);
    return true;
}

static bool take_io(struct processor *cpu)
{
    uint32_t enabled = enabled_channels(cpu);
    if (!(channels_pending(cpu->channels) & enabled))
        return false;
    uint16_t device = channels_take_interruption(cpu->channels, enabled, cpu->cycles);
    debraine_interrupt(cpu, INTERRUPTION_IO, device, 0);
    return true;
}

/* Channels. */

static bool in_disabled_wait(const struct processor *cpu)
{
    return cpu->psw.waiting && cpu->psw.system_mask == 0;
}

static void start_loaded_program(struct processor *cpu)
{
    uint8_t *assigned = debraine_writable(cpu, 0);
    store_be32(assigned + ASSIGNED_IPL_DEVICE, cpu->load_device);
    pair_set(cpu->gpr, load_be64(assigned + ASSIGNED_IPL_ADDRESS) & ADDRESS_BITS);
}

static void advance_channels(struct processor *cpu)
{
    enum channel_news news = channels_advance(cpu->channels, cpu->cycles);
    cpu->late_events = in_disabled_wait(cpu) ? cpu->late_events + 1 : 0;
    if (news == CHANNEL_NO_NEWS)
        return;
    cpu->activity = ACTIVITY_OPERATING;
    cpu->event = MACHINE_LOAD_FAILED;
    if (news == CHANNEL_LOADED && debraine_can_start(cpu)) {
        start_loaded_program(cpu);
        cpu->event = MACHINE_LOADED;
    }
}

bool debraine_can_start(const struct processor *cpu)
{
    operand_address address = load_be64(storage_bytes(&cpu->storage, ASSIGNED_IPL_ADDRESS));
    return address % 4 == 0 && address <= LOCAL_BITS && address < cpu->storage.size;
}

/* A machine that does nothing goes straight to its next event, if a device has one. */
static void skip(struct processor *cpu, uint64_t cycles)
{
    bool busy = channels_next_event(cpu->channels) != MACHINE_NEVER;
    if (in_disabled_wait(cpu) && (!busy || cpu->late_events >= MOST_LATE_EVENTS)) {
        cpu->event = MACHINE_DISABLED_WAIT;
    } else if (!busy) {
        cpu->event = MACHINE_WAITING;
    } else {
        cpu->cycles += cycles;
        cpu->other_cycles += cycles;
        cpu->clocks.waited += cycles * cpu->clocks.cycle_time;
    }
}

/* Or `most`, if that is fewer. */
static uint64_t cycles_to_next_event(const struct processor *cpu, uint64_t most)
{
    uint64_t event = channels_next_event(cpu->channels);
    uint64_t until = until_timer(cpu);
    most = MIN(most, event > cpu->cycles ? event - cpu->cycles : 1);
    return until == MACHINE_NEVER ? most : MIN(most, (until - 1) / cpu->clocks.cycle_time + 1);
}

static void take_turn(struct processor *cpu, uint64_t cycles, uint64_t instructions)
{
    bool loading = cpu->activity == ACTIVITY_LOADING;
    if (cpu->psw.system_mask && !loading && (take_external(cpu) || take_io(cpu))) {
        cpu->cycles++;
        cpu->other_cycles++;
    } else if (loading || cpu->psw.waiting) {
        skip(cpu, cycles_to_next_event(cpu, cycles));
    } else {
        cycles = MIN(MIN(cycles, instructions), LONGEST_BURST);
        debraine_burst(cpu, cycles_to_next_event(cpu, cycles));
    }
    if (cpu->cycles >= channels_next_event(cpu->channels))
        advance_channels(cpu);
}

struct machine_stop debraine_run(struct machine *machine, const struct machine_limits *limits)
{
    struct processor *cpu = processor_of(machine);
    for (cpu->event = MACHINE_PAUSED; cpu->event == MACHINE_PAUSED;) {
        uint64_t instructions = cpu->cycles - cpu->other_cycles;
        if (cpu->watch.queued > 0) {
            watch_report_queued(&cpu->watch);
            cpu->event = MACHINE_PROBED;
        } else if (cpu->activity == ACTIVITY_DIAGNOSING) {
            return (struct machine_stop){.event = MACHINE_DIAGNOSE};
        } else if (limits_reached(limits, cpu->cycles, instructions)) {
            break;
        } else {
            take_turn(cpu, limits->cycles - cpu->cycles, limits->instructions - instructions);
        }
    }
    return (struct machine_stop){
        .event = cpu->event,
        .wake_after = cpu->event == MACHINE_WAITING ? until_timer(cpu) : MACHINE_NEVER,
    };
}
