#include "emu/base/bytes.h"
#include "emu/base/least.h"
#include "emu/s360/cpu/cpu.h"

enum {
    /* The interval timer counts 76,800 units a second: three in this much time. */
    THREE_UNITS = 160000,
    UNITS_PER_TICK = 256,
    LEAST_FIRST_PACE = 16, /* 4 nanoseconds, about what an instruction takes on Hercules */

    /* In cycles. */
    STRETCH = 100000,
    FIRST_CYCLES = 250,      /* the start of a stretch, which lasts a microsecond at any pace */
    REFINED_EVERY = 1 << 14, /* outside a stretch, for a look that the decoder cannot foresee */
};

static uint64_t units_at(uint64_t time)
{
    return time / THREE_UNITS * 3 + time % THREE_UNITS * 3 / THREE_UNITS;
}

static uint64_t time_of_unit(uint64_t units)
{
    return units / 3 * THREE_UNITS + (units % 3 * THREE_UNITS + 2) / 3;
}

/* When the first tick comes that brings the count to `units` or beyond. */
static uint64_t time_of_tick(uint64_t units)
{
    return time_of_unit((units + UNITS_PER_TICK - 1) / UNITS_PER_TICK * UNITS_PER_TICK);
}

/* Stretches. */

bool timer_stretches(const struct cpu *cpu)
{
    return cpu->timers.cycle_time < MACHINE_FULL_PACE;
}

static uint64_t cycles_left_to_stretch(const struct cpu *cpu)
{
    return cpu->timers.stretch_end > cpu->cycles ? cpu->timers.stretch_end - cpu->cycles : 0;
}

static uint64_t first_pace(const struct cpu *cpu)
{
    return cpu->timers.pace > LEAST_FIRST_PACE ? cpu->timers.pace : LEAST_FIRST_PACE;
}

/* `elapsed` holds the time of the whole stretch from its start. This much of it is yet to come. */
static uint64_t time_left_to_stretch(const struct cpu *cpu)
{
    uint64_t left = cycles_left_to_stretch(cpu);
    uint64_t paced = least(left, STRETCH - FIRST_CYCLES);
    return paced * cpu->timers.pace + (left - paced) * first_pace(cpu);
}

/* Changes the future, and leaves the present time as it is. */
static void stretch(struct cpu *cpu, uint64_t end, uint8_t pace)
{
    cpu->timers.elapsed -= time_left_to_stretch(cpu);
    cpu->timers.stretch_end = end;
    cpu->timers.pace = pace;
    cpu->timers.elapsed += time_left_to_stretch(cpu);
}

void timer_look(struct cpu *cpu)
{
    if (!timer_stretches(cpu))
        return;
    if (cycles_left_to_stretch(cpu) == 0)
        cpu->timers.next_change = 0;
    stretch(cpu, cpu->cycles + STRETCH, cpu->timers.pace);
    cpu->next_event = cpu->cycles;
}

void timer_set_pace(struct cpu *cpu, uint8_t pace)
{
    stretch(cpu, cpu->timers.stretch_end, pace);
}

bool timer_is_sound(const struct cpu *cpu)
{
    return cpu->timers.pace <= MACHINE_FULL_PACE && cycles_left_to_stretch(cpu) <= STRETCH;
}

/* How many cycles make that much time pass; or fewer, if their length changes sooner. */
static uint64_t cycles_for(const struct cpu *cpu, uint64_t time)
{
    uint64_t most = cycles_left_to_stretch(cpu);
    uint64_t each = cpu->timers.cycle_time;
    if (most > STRETCH - FIRST_CYCLES) {
        most -= STRETCH - FIRST_CYCLES;
        each += first_pace(cpu);
    } else if (most > 0) {
        each += cpu->timers.pace;
    } else {
        most = timer_stretches(cpu) ? REFINED_EVERY - cpu->cycles % REFINED_EVERY : MACHINE_NEVER;
    }
    return least((time - 1) / each + 1, most);
}

/* The clocks. */

uint64_t timer_now(const struct cpu *cpu)
{
    return cpu->cycles * cpu->timers.cycle_time + cpu->timers.elapsed - time_left_to_stretch(cpu);
}

void timer_elapse(struct cpu *cpu, uint64_t time)
{
    cpu->timers.elapsed += time;
    cpu->timers.next_change = 0;
    if (cpu->psw.bits & PSW_WAIT)
        cpu->timers.waited += time;
    if (timer_stretches(cpu))
        timer_refine(cpu);
}

void timer_skip(struct cpu *cpu, uint64_t cycles)
{
    uint64_t before = timer_now(cpu);
    cpu->cycles += cycles;
    cpu->other_cycles += cycles;
    cpu->timers.waited += timer_now(cpu) - before;
}

uint64_t timer_busy(const struct cpu *cpu)
{
    return timer_now(cpu) - cpu->timers.waited;
}

uint64_t timer_clock(const struct cpu *cpu)
{
    return cpu->timers.clock_at_start + timer_now(cpu);
}

void timer_set_clock(struct cpu *cpu, uint64_t value)
{
    cpu->timers.clock_at_start = value - timer_now(cpu);
    cpu->timers.next_change = 0;
}

void timer_set_comparator(struct cpu *cpu, uint64_t value)
{
    cpu->timers.comparator = value;
    cpu->timers.next_change = 0;
}

uint64_t timer_cpu_timer(const struct cpu *cpu)
{
    return cpu->timers.cpu_timer_zero - timer_now(cpu);
}

void timer_set_cpu_timer(struct cpu *cpu, uint64_t value)
{
    cpu->timers.cpu_timer_zero = timer_now(cpu) + value;
    cpu->timers.next_change = 0;
}

static void count_down(struct cpu *cpu, uint64_t units)
{
    if (units <= cpu->timers.counted)
        return;
    uint64_t step = units - cpu->timers.counted;
    cpu->timers.counted = units;
    if (cpu->activity == CPU_LOADING)
        return;
    uint64_t value = real_fetch_low(cpu, LOW_TIMER, sizeof(uint32_t));
    real_store_low(cpu, LOW_TIMER, value - step, sizeof(uint32_t));
    if (step > value)
        cpu->interruptions.external |= EXTERNAL_INTERVAL_TIMER;
}

void timer_refine(struct cpu *cpu)
{
    uint16_t before = cpu->interruptions.external;
    count_down(cpu, units_at(timer_now(cpu)));
    if (cpu->interruptions.external != before)
        interrupt_review(cpu);
}

void timer_nudge(struct cpu *cpu)
{
    uint64_t one_unit = THREE_UNITS / 3 + 1;
    cpu->timers.elapsed += one_unit;
    cpu->timers.waited += one_unit;
    timer_refine(cpu);
}

/* The time until each of the 370's timers requests an interruption; zero while it does. */
static uint64_t until_comparator(const struct cpu *cpu)
{
    uint64_t clock = timer_clock(cpu);
    if (clock > cpu->timers.comparator)
        return 0;
    return least(cpu->timers.comparator - clock, MACHINE_NEVER - 1) + 1;
}

static uint64_t until_cpu_timer(const struct cpu *cpu)
{
    uint64_t value = timer_cpu_timer(cpu);
    return (int64_t)value < 0 ? 0 : value + 1;
}

/* Returns the time until the request next changes. */
static uint64_t request(struct cpu *cpu, enum external_source source, uint64_t until)
{
    cpu->interruptions.external &= (uint16_t)~source;
    if (until > 0)
        return until;
    cpu->interruptions.external |= (uint16_t)source;
    return MACHINE_NEVER;
}

static void note_changes(struct cpu *cpu, uint64_t now)
{
    uint64_t units = units_at(now);
    bool watched = cycles_left_to_stretch(cpu) > 0;
    count_down(cpu, watched ? units : units - units % UNITS_PER_TICK);
    uint64_t until = (watched ? time_of_unit(units + 1) : time_of_tick(units + 1)) - now;
    if (cpu->model == MODEL_370) {
        /* A request also lapses when its counter wraps. */
        until = least(until, request(cpu, EXTERNAL_COMPARATOR, until_comparator(cpu)));
        until = least(until, request(cpu, EXTERNAL_CPU_TIMER, until_cpu_timer(cpu)));
        until = least(until - 1, ~timer_clock(cpu)) + 1;
        until = least(until - 1, timer_cpu_timer(cpu) & INT64_MAX) + 1;
    }
    cpu->timers.next_change = now + until;
}

uint64_t timer_review(struct cpu *cpu)
{
    uint64_t now = timer_now(cpu);
    if (now >= cpu->timers.next_change)
        note_changes(cpu, now);
    if (cpu->cycles % REFINED_EVERY == 0 && timer_stretches(cpu))
        count_down(cpu, units_at(now));
    return cpu->cycles + cycles_for(cpu, cpu->timers.next_change - now);
}

uint64_t timer_until_interruption(const struct cpu *cpu)
{
    uint64_t until = MACHINE_NEVER;
    uint16_t sources = interrupt_external_mask(cpu, cpu->psw.extended);
    if (sources & EXTERNAL_INTERVAL_TIMER) {
        uint32_t value = load_be32(storage_bytes(&cpu->storage, cpu->low_origin + LOW_TIMER));
        until = time_of_tick(cpu->timers.counted + value + 1) - timer_now(cpu);
    }
    if (sources & EXTERNAL_COMPARATOR)
        until = least(until, until_comparator(cpu));
    if (sources & EXTERNAL_CPU_TIMER)
        until = least(until, until_cpu_timer(cpu));
    return until;
}

uint64_t timer_wake_after(const struct cpu *cpu)
{
    bool enabled = psw_system_mask(&cpu->psw) & SYSTEM_EXTERNAL;
    return enabled ? timer_until_interruption(cpu) : MACHINE_NEVER;
}
