/*
 * The ways from one handler to the next that are not a plain step, and the ways out of a burst.
 * Each has the form of a handler, so that reaching it is a jump.
 */
#pragma once

#include "emu/s360/cpu/op.h"

/* Runs up to `count` instructions from the PSW's address. */
void cpu_burst(struct cpu *cpu, uint64_t count);

/* These end the burst. */
handler cpu_pause; /* before `op` */
handler cpu_leave; /* with the PSW's address already set */
handler cpu_fault; /* `op` met cpu->fault */

/* These go on. */
handler cpu_follow;    /* from `op` to the PSW's address, which its link does not lead to */
handler cpu_settle;    /* after `op`, whose store is pending */
handler cpu_link;      /* no instruction: the end of a run */
handler cpu_forward;   /* no instruction: where one lay that has been decoded elsewhere */
handler cpu_interpret; /* an instruction that is fetched each time: probed, or in two blocks */
handler cpu_execute;   /* EX */

/* A branch that ends the burst or leaves its link. `left` no longer counts it. */
void cpu_branch(struct cpu *cpu, struct op *op, uint64_t left, condition cc, uint32_t target);

/* Takes a program interruption that no op raised, as one step. */
void cpu_reject_psw(struct cpu *cpu);
