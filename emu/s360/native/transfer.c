/* Going elsewhere: to a label, to another region, or to C. */
#include "emu/s360/cpu/dispatch.h"
#include "emu/s360/native/emit.h"

static host_label shared_label(struct emitter *e, host_label *label)
{
    if (!*label)
        *label = host_new_label(e->host);
    return *label;
}

/* From region to region. Each place has its own jump, so that the host can predict it. */

/* C points to a way, and B has the tag. */
static void try_way(struct emitter *e, unsigned way, host_label otherwise)
{
    struct place jump = at(REG_C, way * (int64_t)sizeof(struct native_jump));
    host_compare(e->host, 8, B, beyond(jump, offsetof(struct native_jump, tag)));
    host_jump_if(e->host, IF_UNEQUAL, otherwise);
    host_jump_to(e->host, beyond(jump, offsetof(struct native_jump, code)));
}

/* B has the address, and C its jump_offset. */
static void jump_through_table(struct emitter *e)
{
    host_compute(e->host, HOST_AND, 4, C, IN_CPU(engine.jump_mask));
    host_compute(e->host, HOST_ADD, 8, C, IN_CPU(engine.jumps));
    host_compute(e->host, HOST_OR, 8, B, IN_CPU(context));
    try_way(e, 0, shared_label(e, &e->second_way));
}

void jump_to_b(struct emitter *e)
{
    host_shift(e->host, HOST_LEFT, 4, C, B, constant(JUMP_LOW_SHIFT));
    host_shift(e->host, HOST_RIGHT, 4, A, B, constant(JUMP_HIGH_SHIFT));
    host_compute(e->host, HOST_XOR, 4, C, A);
    jump_through_table(e);
}

void go_to(struct emitter *e, const struct node *instruction, uint32_t address)
{
    if (instruction) {
        gpr_load(e, instruction->live);
        host_jump_if(e->host, IF_ALWAYS, instruction->label);
        return;
    }
    host_move(e->host, 4, B, constant(address));
    host_move(e->host, 4, C, constant(jump_offset(address)));
    jump_through_table(e);
}

static void write_jump(struct emitter *e, const struct aside *aside)
{
    host_move(e->host, 4, B, constant(aside->value));
    host_jump_if(e->host, IF_ALWAYS, shared_label(e, &e->jump));
}

void emit_ways_out(struct emitter *e)
{
    if (e->jump) {
        host_place_label(e->host, e->jump);
        jump_to_b(e);
    }
    if (e->second_way) {
        host_label stranded = host_new_label(e->host);
        host_place_label(e->host, e->second_way);
        try_way(e, 1, stranded);
        host_place_label(e->host, stranded);
        host_move(e->host, 4, IN_CPU(psw.address), B);
        emit_exit(e, EXIT_JUMP);
    }
    if (e->ended) {
        host_place_label(e->host, e->ended);
        emit_exit(e, EXIT_ENDED);
    }
}

/* Branches. */

struct target target_of(struct emitter *e, struct address address)
{
    struct target target = {0};
    e->survey->branches = true;
    e->survey->target = address;
    target.known = e->host && plan_knows(e->plan, e->instruction, address, &target.address);
    if (!target.known)
        address_into(e, B, address);
    e->owed++;
    settle(e);
    e->owed = -1;
    return target;
}

/* As watch_branch does. */
static void leave_trail(struct emitter *e, struct target target)
{
    struct place branch = at_indexed(REG_CPU, REG_A, 3, offsetof(struct cpu, watch.trail.branches));
    host_move(e->host, 8, A, IN_CPU(watch.trail.count));
    host_address(e->host, 8, C, at(REG_A, 1));
    host_move(e->host, 8, IN_CPU(watch.trail.count), C);
    host_compute(e->host, HOST_AND, 4, A, constant(PROBE_TRAIL_LENGTH - 1));
    host_compute(e->host, HOST_ADD, 4, A, A);
    host_move(e->host, 4, C, constant(e->instruction->address));
    host_move(e->host, 8, beyond(branch, offsetof(struct probe_branch, from)), C);
    if (target.known)
        host_move(e->host, 4, B, constant(target.address));
    host_move(e->host, 8, beyond(branch, offsetof(struct probe_branch, to)), B);
}

_Static_assert(sizeof(struct probe_branch) == 2 << 3 &&
                   !(PROBE_TRAIL_LENGTH & (PROBE_TRAIL_LENGTH - 1)),
               "leave_trail scales and masks");

static void take_branch(struct emitter *e, struct target target)
{
    const struct node *branch = e->instruction;
    if (e->plan->cpu->watch.trail.on)
        leave_trail(e, target);
    if (target.known) {
        go_to(e, plan_target(branch, target.address), target.address);
        return;
    }
    for (unsigned i = 0; i < branch->target_count; i++) {
        gpr_load(e, branch->targets[i]->live);
        host_compare(e->host, 4, B, constant(branch->targets[i]->address));
        host_jump_if(e->host, IF_EQUAL, branch->targets[i]->label);
    }
    jump_to_b(e);
}

static void take_known_branch_if(struct emitter *e, enum host_relation relation, uint32_t address)
{
    const struct node *target = plan_target(e->instruction, address);
    if (target)
        gpr_load(e, target->live);
    host_jump_if(e->host, relation,
                 target ? target->label
                        : emit_aside(e, (struct aside){.write = write_jump, .value = address}));
}

void branch_if(struct emitter *e, enum host_relation relation, struct target target)
{
    e->survey->stops = relation == IF_ALWAYS;
    if (!e->host)
        return;
    if (relation == IF_ALWAYS) {
        take_branch(e, target);
    } else if (target.known && !e->plan->cpu->watch.trail.on) {
        take_known_branch_if(e, relation, target.address);
    } else {
        host_label past = host_new_label(e->host);
        register_set loaded = e->loaded;
        host_jump_if(e->host, opposite(relation), past);
        take_branch(e, target);
        host_place_label(e->host, past);
        e->loaded = loaded;
    }
}

/* Calling C. */

void call_routine(struct emitter *e, host_function *routine)
{
    e->survey->takes_windows = true;
    host_call(e->host, routine);
    for (unsigned n = 0; e->host && n < GPR_COUNT; n++) {
        if (e->plan->homes[n] >= REG_GUEST + HOST_LASTING_GUEST_REGISTERS)
            e->loaded &= (register_set)~just(n);
    }
}

/*
 * A handler ends by calling the next op's, which is one of these two. If it branches instead, it
 * comes to a gate, which does as the second does.
 */

static void after_step(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    if (UNLIKELY(cpu->engine.disturbed)) {
        cpu_pause(cpu, op, left, cc);
        return;
    }
    cpu->engine.left_after_step = left;
    cpu->engine.cc = cc;
}

static void after_any(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu_pause(cpu, op, left, cc);
    cpu->engine.left_after_jump = left;
}

static struct op *make_ops(struct emitter *e, handler *after)
{
    const struct node *instruction = e->instruction;
    struct op *first = e->next_op;
    if (instruction->patched)
        cache_make_rereading(e->next_op++, &instruction->op);
    *e->next_op++ = instruction->op;
    *e->next_op++ = (struct op){
        .run = after, .offset = (uint16_t)(instruction->op.offset + instruction->op.length)};
    return first;
}

/* `left` is what the handler sets, and stays zero if it ends the burst. */
static void call_handler(struct emitter *e, handler *after, struct place left)
{
    struct survey *survey = e->survey;
    survey->performs = survey->takes_windows = survey->reads_cc = survey->sets_cc = true;
    if (!e->host)
        return;
    struct op *op = make_ops(e, after);
    host_move(e->host, 4, IN_CPU(psw.address), constant(e->instruction->address));
    host_move(e->host, 8, left, constant(0));
    host_move(e->host, 8, reg(REG_WINDOW), constant((intptr_t)op));
    host_address(e->host, 8, B, at(REG_LEFT, -e->owed));
    host_move(e->host, 8, C, CC);
    call_routine(e, (host_function *)op->run);
    host_move(e->host, 8, LEFT, left);
    host_compare(e->host, 8, LEFT, constant(0));
    host_jump_if(e->host, IF_EQUAL, shared_label(e, &e->ended));
    host_move(e->host, 8, reg(REG_TLB), IN_CPU(tlb.entries));
    e->owed = -1;
    e->codes = ANY_CODE;
}

void perform(struct emitter *e)
{
    call_handler(e, after_step, IN_CPU(engine.left_after_step));
    host_move(e->host, 8, CC, IN_CPU(engine.cc));
}

void perform_and_jump(struct emitter *e)
{
    call_handler(e, after_any, IN_CPU(engine.left_after_jump));
    e->survey->stops = true;
    host_move(e->host, 8, CC, IN_CPU(psw.cc));
    host_move(e->host, 4, B, IN_CPU(psw.address));
    jump_to_b(e);
}
