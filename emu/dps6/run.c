/* A run: what each cycle is spent on. */
#include <sys/param.h>

#include "emu/dps6/device_private.h"
#include "emu/dps6/memory_private.h"

enum {
    LONGEST_BURST = 4096,  /* of ops, between two looks at the limits' `cut` */
    CYCLES_A_REFUSAL = 32, /* a run with more refusals than that has been asking devices */
};

static void pass_cycles(struct dps6 *cpu, uint64_t count)
{
    cpu->cycles += count;
    cpu->other_cycles += count;
}

/* False if a probe has stopped it before an instruction. */
static bool run_instructions(struct dps6 *cpu, const struct machine_limits *limits, uint64_t until)
{
    uint64_t allowed = limits->instructions - (cpu->cycles - cpu->other_cycles);

    cpu->stop_at = MIN(until, cpu->cycles + MIN(allowed, LONGEST_BURST));
    if (setjmp(cpu->abandon) == 0) {
        dps6_run_ops(cpu);
    } else if (cpu->trap.pending) {
        cpu->processor.p = (cpu->op->address + (cpu->trap.z & DPS6_Z_LENGTH)) & cpu->address_mask;
        cpu->cycles++;
    } else {
        return false;
    }

    /* These belong to the instruction's cycle. One that cannot be done stays as a duty. */
    if (cpu->trap.pending)
        dps6_take_trap(cpu);
    if (cpu->scan_due && !cpu->trap.pending)
        dps6_scan(cpu);
    return true;
}

static bool has_duty(const struct dps6 *cpu)
{
    return cpu->trap.pending || cpu->scan_due || cpu->poll_due;
}

static bool do_duty(struct dps6 *cpu)
{
    return cpu->trap.pending ? dps6_take_trap(cpu)
           : cpu->scan_due   ? dps6_scan(cpu)
                             : dps6_poll(cpu);
}

static struct machine_stop stop_for(enum machine_event event)
{
    return (struct machine_stop){.event = event, .wake_after = MACHINE_NEVER};
}

static struct machine_stop stop_to_wait(const struct dps6 *cpu)
{
    uint64_t wake_after = dps6_time_to_interruption(cpu);

    if (wake_after == MACHINE_NEVER && !cpu->spinning && !dps6_console_can_interrupt(cpu))
        return stop_for(MACHINE_DISABLED_WAIT);
    return (struct machine_stop){.event = MACHINE_WAITING, .wake_after = wake_after};
}

/* Spends one cycle or more. MACHINE_PAUSED if there is nothing to report. */
static struct machine_stop advance(struct dps6 *cpu, const struct machine_limits *limits)
{
    uint64_t device_cycle = dps6_device_cycle(cpu);
    uint64_t tick_cycle = dps6_tick_cycle(cpu);
    uint64_t until = MIN(limits->cycles, MIN(device_cycle, tick_cycle));

    if (cpu->booting) {
        pass_cycles(cpu, 1);
        return stop_for(dps6_boot(cpu) ? MACHINE_LOADED : MACHINE_LOAD_FAILED);
    }
    if (cpu->stall) {
        uint32_t count = (uint32_t)MIN(cpu->stall, limits->cycles - cpu->cycles);
        cpu->stall -= count;
        pass_cycles(cpu, count);
    } else if (has_duty(cpu)) {
        if (!do_duty(cpu))
            return stop_for(MACHINE_INTERRUPTION_LOOP);
        cpu->spinning = false;
        pass_cycles(cpu, 1);
    } else if (until <= cpu->cycles) {
        (device_cycle <= cpu->cycles ? dps6_finish_work : dps6_tick)(cpu);
        cpu->spinning = false;
        pass_cycles(cpu, 1);
    } else if (!cpu->processor.waiting && !cpu->spinning) {
        if (!run_instructions(cpu, limits, until))
            return stop_for(MACHINE_PROBED);
    } else if (device_cycle != MACHINE_NEVER) {
        pass_cycles(cpu, until - cpu->cycles);
    } else {
        return stop_to_wait(cpu);
    }
    return stop_for(MACHINE_PAUSED);
}

struct machine_stop dps6_run(struct machine *machine, const struct machine_limits *limits)
{
    struct dps6 *cpu = dps6_of(machine);
    struct machine_stop stop = stop_for(MACHINE_PAUSED);
    uint64_t first_cycle = cpu->cycles;

    cpu->running = true;
    cpu->stepped_at = MACHINE_NEVER;
    cpu->refusals = 0;
    while (stop.event == MACHINE_PAUSED) {
        if (cpu->watch.queued) {
            watch_report_queued(&cpu->watch);
            stop.event = MACHINE_PROBED;
        } else if (limits_reached(limits, cpu->cycles, cpu->cycles - cpu->other_cycles)) {
            break;
        } else {
            stop = advance(cpu, limits);
        }
    }
    cpu->running = false;
    dps6_forget_shortcuts(cpu);
    stop.inquisitive = cpu->refusals > (cpu->cycles - first_cycle) / CYCLES_A_REFUSAL;
    return stop;
}
