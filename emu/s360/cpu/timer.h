/*
 * Guest time, and the timers that it drives: the interval timer in low storage, and the 370's TOD
 * clock, clock comparator and CPU timer. Times are in the units of the TOD clock.
 */
#pragma once

#include "emu/s360/cpu/op.h"

struct timers {
    uint32_t cycle_time;
    uint64_t elapsed; /* beyond what the cycles took */
    uint64_t waited;  /* in the wait state */
    uint64_t counted; /* the interval timer's units that have been taken off it so far */
    uint64_t clock_at_start;
    uint64_t comparator;
    uint64_t cpu_timer_zero; /* the time at which the CPU timer reads zero */
    uint64_t next_change;    /* the time before which timer_review has nothing to do */
};

uint64_t timer_now(const struct cpu *cpu);
uint64_t timer_busy(const struct cpu *cpu);
uint64_t timer_clock(const struct cpu *cpu);
void timer_set_clock(struct cpu *cpu, uint64_t value);
void timer_set_comparator(struct cpu *cpu, uint64_t value);
uint64_t timer_cpu_timer(const struct cpu *cpu);
void timer_set_cpu_timer(struct cpu *cpu, uint64_t value);

/*
 * Steps the interval timer if a 300th of a second has begun, and notes which timers request an
 * interruption. Returns the cycle at which it next has work.
 */
uint64_t timer_review(struct cpu *cpu);

/* The 67's timer also counts in its last byte, which is brought up to date at each interruption. */
void timer_refine(struct cpu *cpu);

/* Lets just enough time pass, as in a wait, for the interval timer's last bit to move. */
void timer_nudge(struct cpu *cpu);

/* The time until a timer would end the present wait, or MACHINE_NEVER. */
uint64_t timer_wake_after(const struct cpu *cpu);
