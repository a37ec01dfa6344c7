/*
 * The loop around the bursts. Each turn takes one or more cycles, and then does at once whatever
 * falls due at the new count: so a count names one state, wherever the runs were cut.
 */
#include "emu/base/least.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/dispatch.h"
#include "emu/s360/cpu/polling.h"
#include "emu/s360/io/subsystem.h"

enum {
#if defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    LONGEST_BURST = 2048, /* also bounds the pages that a guest takes past its budget */
#else
    LONGEST_BURST = 128, /* each handler may then keep a frame on the stack */
#endif
    LONGEST_SAMPLE = 8192,
    MOST_LATE_EVENTS = 10000, /* I/O may finish in a disabled wait, but may not hide it for ever */
};

void cpu_review(struct cpu *cpu)
{
    cpu->next_event = least(timer_review(cpu), channels_next_event(cpu->channels));
    cpu->interruptions.io = cpu->channels_disconnected ? 0 : channels_pending(cpu->channels);
    interrupt_review(cpu);
}

static bool in_disabled_wait(const struct cpu *cpu)
{
    return (cpu->psw.bits & PSW_WAIT) && psw_disabled(&cpu->psw);
}

static void handle_events(struct cpu *cpu)
{
    cpu->reviews++;
    if (channels_next_event(cpu->channels) <= cpu->cycles) {
        enum channel_news news = channels_advance(cpu->channels, cpu->cycles);
        cpu->late_events = in_disabled_wait(cpu) ? cpu->late_events + 1 : 0;
        if (news != CHANNEL_NO_NEWS) {
            bool loaded = news == CHANNEL_LOADED && interrupt_end_load(cpu, cpu->load_device);
            cpu->event = loaded ? MACHINE_LOADED : MACHINE_LOAD_FAILED;
            cpu->activity = CPU_OPERATING;
        }
    }
    cpu_review(cpu);
}

/* A machine that does nothing goes straight to its next event, if a device has one. */
static void skip(struct cpu *cpu, uint64_t most)
{
    bool busy = channels_next_event(cpu->channels) != MACHINE_NEVER;
    if (in_disabled_wait(cpu) && (!busy || cpu->late_events >= MOST_LATE_EVENTS)) {
        cpu->event = MACHINE_DISABLED_WAIT;
    } else if (!busy) {
        cpu->event = MACHINE_WAITING;
    } else {
        timer_skip(cpu, most);
    }
}

/* Where a burst runs out is a fair sample of where the time goes. Where one ends early is not. */
static void note_work(struct cpu *cpu, uint64_t done, uint64_t most)
{
    struct engine *engine = &cpu->engine;
    engine->worked += done;
    if (done < most || !engine->translator)
        return;
    cache_sample(cpu, (uint32_t)least(engine->worked - engine->sampled_at, LONGEST_SAMPLE));
    engine->sampled_at = engine->worked;
}

static void run_instructions(struct cpu *cpu, uint64_t most)
{
    uint64_t start = cpu->cycles;
    bool resuming = cpu->activity == CPU_RESUMING;
    if (cpu->cache.full)
        cache_make_room(cpu);
    cpu->activity = CPU_OPERATING;
    cpu->watch.resumed = resuming ? start : MACHINE_NEVER;
    if (cpu->psw.invalid)
        cpu_reject_psw(cpu);
    else if (cpu->psw.per)
        per_step(cpu);
    else
        cpu_burst(cpu, most);
    note_work(cpu, cpu->cycles - start, most);
    if (resuming && cpu->cycles == start)
        cpu->activity = CPU_RESUMING;

    /* A probe may have stopped the instruction before it began. */
    if (cpu->timers.looking && cpu->cycles == cpu->horizon)
        timer_look(cpu);
    cpu->timers.looking = false;
}

static void take_turn(struct cpu *cpu, uint64_t cycles, uint64_t instructions)
{
    bool ready = cpu->activity != CPU_LOADING && !cpu->psw.invalid;
    cycles = least(cycles, cpu->next_event - cpu->cycles);
    if (cpu->psw.unusual && ready && interrupt_take_pending(cpu)) {
        cpu->cycles++;
        cpu->other_cycles++;
    } else if (cpu->activity == CPU_LOADING || (ready && (cpu->psw.bits & PSW_WAIT))) {
        skip(cpu, cycles);
    } else {
        run_instructions(cpu, least(least(cycles, instructions), LONGEST_BURST));
    }
    if (cpu->cycles >= cpu->next_event)
        handle_events(cpu);
}

struct machine_stop cpu_run(struct cpu *cpu, const struct machine_limits *limits)
{
    uint64_t start = cpu->cycles;
    cpu->reviews = 0;
    cpu_review(cpu);
    for (cpu->event = MACHINE_PAUSED; cpu->event == MACHINE_PAUSED;) {
        uint64_t instructions = cpu->cycles - cpu->other_cycles;
        if (cpu->watch.queued > 0) {
            watch_report_queued(&cpu->watch);
            cpu->event = MACHINE_PROBED;
        } else if (cpu->activity == CPU_DIAGNOSING) {
            return (struct machine_stop){.event = MACHINE_DIAGNOSE};
        } else if (limits_reached(limits, cpu->cycles, instructions)) {
            break;
        } else {
            take_turn(cpu, limits->cycles - cpu->cycles, limits->instructions - instructions);
        }
    }
    return (struct machine_stop){
        .event = cpu->event,
        .wake_after = cpu->event == MACHINE_WAITING ? timer_wake_after(cpu) : MACHINE_NEVER,
        .inquisitive = cpu->reviews > (cpu->cycles - start) / POLLING_LONGEST_LAP,
    };
}
