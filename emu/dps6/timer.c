/* The real-time clock and the watchdog. Both count down in low memory, 120 times a second. */
#include <sys/param.h>

#include "emu/dps6/memory_private.h"

#define TICK (UINT64_C(1000000) * CLOCK_PER_MICROSECOND / 120)

static bool is_ticking(const struct dps6 *cpu)
{
    return cpu->processor.timers.clock || cpu->processor.timers.watchdog;
}

void dps6_set_timers(struct dps6 *cpu, struct dps6_timers timers)
{
    if (!is_ticking(cpu))
        cpu->next_tick = guest_time(cpu) + TICK;
    cpu->processor.timers = timers;
    cpu->clock_requests &= timers.clock;
    cpu->watchdog_requests &= timers.watchdog;
}

uint64_t dps6_time_to_tick(const struct dps6 *cpu)
{
    uint64_t left = cpu->next_tick - guest_time(cpu);
    return !is_ticking(cpu) ? MACHINE_NEVER : left > TICK ? 0 : left;
}

uint64_t dps6_tick_cycle(const struct dps6 *cpu)
{
    uint32_t cycle_time = cpu->machine.config.cycle_time;

    if (!is_ticking(cpu))
        return MACHINE_NEVER;
    return cpu->cycles + (dps6_time_to_tick(cpu) + cycle_time - 1) / cycle_time;
}

/* A count of zero goes all the way round. */
static uint64_t ticks_in(const struct dps6 *cpu, uint32_t cell)
{
    return (uint16_t)(dps6_real_word(cpu, cell) - 1) + UINT64_C(1);
}

/* True if it has reached zero, once or more. */
static bool count_down(struct dps6 *cpu, uint32_t cell, uint64_t ticks, uint64_t period)
{
    uint64_t left = ticks_in(cpu, cell);

    dps6_set_real_word(cpu, cell,
                       (unsigned)(ticks < left ? left - ticks : period - (ticks - left) % period));
    return ticks >= left;
}

void dps6_tick(struct dps6 *cpu)
{
    uint64_t ticks = (guest_time(cpu) - cpu->next_tick) / TICK + 1;

    cpu->next_tick += ticks * TICK;
    if (cpu->processor.timers.clock &&
        count_down(cpu, DPS6_CLOCK_COUNT, ticks, ticks_in(cpu, DPS6_CLOCK_RELOAD)))
        cpu->poll_due = cpu->clock_requests = true;
    if (cpu->processor.timers.watchdog &&
        count_down(cpu, DPS6_WATCHDOG_COUNT, ticks, UINT16_MAX + 1))
        cpu->poll_due = cpu->watchdog_requests = true;
}

uint64_t dps6_time_to_interruption(const struct dps6 *cpu)
{
    struct dps6_timers timers = cpu->processor.timers;
    uint64_t ticks = MACHINE_NEVER;

    if (timers.clock &&
        dps6_can_interrupt(cpu, dps6_real_word(cpu, DPS6_CLOCK_LEVEL) & DPS6_LEVEL_BITS))
        ticks = ticks_in(cpu, DPS6_CLOCK_COUNT);
    if (timers.watchdog && dps6_can_interrupt(cpu, LEVEL_WATCHDOG))
        ticks = MIN(ticks, ticks_in(cpu, DPS6_WATCHDOG_COUNT));
    return ticks == MACHINE_NEVER ? ticks : dps6_time_to_tick(cpu) + (ticks - 1) * TICK;
}
