/* The order of a region's code: the checks on the way in, the instructions, and then the asides. */
#include "emu/s360/native/emit.h"

#include "emu/base/memory.h"
#include "emu/s360/native/rules/rules.h"

enum {
    MOST_ASIDES = 3, /* for each instruction: the count, a miss and a branch */
    OPS_TO_PERFORM = 3,
};

static void run_rule(struct emitter *e, struct node *instruction)
{
    e->fields = &instruction->fields;
    e->reference = 0;
    e->miss = 0;
    *e->survey = (struct survey){.given = NO_REGISTER};
    instruction->rule->write(e, instruction->rule->how);
}

void emit_survey(struct plan *plan, struct node *instruction)
{
    struct emitter e = {.plan = plan,
                        .instruction = instruction,
                        .survey = &instruction->survey,
                        .codes = ANY_CODE};
    run_rule(&e, instruction);
}

unsigned emit_ops_needed(const struct plan *plan)
{
    unsigned count = 0;
    for (unsigned i = 0; i < plan->count; i++)
        count += plan->order[i]->survey.performs || plan->order[i]->careful;
    return count * OPS_TO_PERFORM;
}

void settle(struct emitter *e)
{
    if (e->owed)
        host_address(e->host, 8, LEFT, at(REG_LEFT, -e->owed));
    e->owed = 0;
}

/* Ways out. */

host_label emit_aside(struct emitter *e, struct aside aside)
{
    if (!e->host)
        return 0;
    aside.instruction = e->instruction;
    aside.label = host_new_label(e->host);
    e->asides[e->aside_count++] = aside;
    return aside.label;
}

void emit_exit(struct emitter *e, enum exit_kind kind)
{
    host_move(e->host, 4, A,
              constant(e->exit_base | e->instruction->number << EXIT_INSTRUCTION_SHIFT | kind));
    host_return(e->host);
}

static void write_exit(struct emitter *e, const struct aside *aside)
{
    emit_exit(e, (enum exit_kind)aside->value);
}

static host_label exit_aside(struct emitter *e, enum exit_kind kind)
{
    return emit_aside(e, (struct aside){.write = write_exit, .value = kind});
}

/* A patched instruction may have become anything. */
static void write_careful_miss(struct emitter *e, const struct aside *aside)
{
    const struct node *instruction = aside->instruction;
    e->owed = e->region->sources[instruction->number].owed;
    if (instruction->patched || instruction->survey.unruly) {
        perform_and_jump(e);
        return;
    }
    perform(e);
    host_address(e->host, 8, LEFT, at(REG_LEFT, aside->value));
    e->loaded = 0;
    gpr_load(e, aside->loaded);
    host_jump_if(e->host, IF_ALWAYS, aside->resume);
}

void miss_if(struct emitter *e, enum host_relation relation)
{
    e->survey->may_miss = true;
    if (!e->miss)
        e->miss = exit_aside(e, EXIT_MISS);
    host_jump_if(e->host, relation, e->miss);
}

/* Once the instruction's code is written, it is known what a careful miss must come back to. */
static void come_back_from_miss(struct emitter *e)
{
    struct aside *aside = &e->asides[e->aside_count - 1];
    while (aside->label != e->miss)
        aside--;
    aside->write = write_careful_miss;
    aside->value = (uint32_t)e->owed;
    aside->loaded = e->loaded;
    aside->resume = host_new_label(e->host);
    host_place_label(e->host, aside->resume);
}

/* Instructions. */

static void arrive(struct emitter *e, const struct node *instruction, bool from_above)
{
    if (instruction->labelled) {
        if (from_above) {
            settle(e);
            gpr_load(e, instruction->live);
        }
        host_place_label(e->host, instruction->label);
        e->loaded = instruction->live & e->plan->housed;
        e->owed = 0;
        e->codes = ANY_CODE;
    }
    if (instruction->checked) {
        settle(e);
        host_compare(e->host, 8, LEFT, constant(instruction->longest));
        host_jump_if(e->host, IF_BELOW, exit_aside(e, EXIT_PLAIN));
    }
}

/* Returns whether the code runs on into that of the next instruction in the order. */
static bool write_instruction(struct emitter *e, struct node *instruction, bool from_above)
{
    const struct survey *survey = &instruction->survey;
    e->instruction = instruction;
    arrive(e, instruction, from_above);
    e->region->sources[instruction->number] = (struct source){
        .text = instruction->text,
        .offset = instruction->op.offset,
        .length = instruction->op.length,
        .patched = instruction->patched,
        .owed = (uint8_t)e->owed,
        .careful = instruction->careful,
    };
    gpr_load(e, survey->reads | (survey->address_reads & instruction->live));
    run_rule(e, instruction);
    e->owed++;
    if (instruction->careful && e->miss)
        come_back_from_miss(e);
    if (survey->stops)
        return false;
    if (instruction->next && instruction->next->number == instruction->number + 1)
        return true;
    settle(e);
    go_to(e, instruction->next, address_after(e->plan, instruction));
    return false;
}

/* The way in. */

static bool assumes_mask(const struct plan *plan)
{
    bool assumes = false;
    for (unsigned i = 0; i < plan->count; i++)
        assumes |= plan->order[i]->survey.assumes_mask;
    return assumes;
}

static void check_assumptions(struct emitter *e)
{
    const struct plan *plan = e->plan;
    const struct cpu *cpu = plan->cpu;
    host_label refusal = exit_aside(e, EXIT_REFUSED);
    if (cpu->model == MODEL_67) {
        host_compare(e->host, 4, IN_CPU(psw.address_mask), constant(cpu->psw.address_mask));
        host_jump_if(e->host, IF_UNEQUAL, refusal);
    }
    if (assumes_mask(plan)) {
        host_test(e->host, 1, IN_CPU(psw.program_mask), constant(MASK_FIXED_OVERFLOW));
        host_jump_if(e->host, IF_UNEQUAL, refusal);
    }
    e->region->guarded = plan->guarded;
    for (unsigned n = 0; n < GPR_COUNT; n++) {
        if (!(plan->guarded & just(n)))
            continue;
        e->region->values[n] = cpu->gpr[n] & cpu->psw.address_mask;
        host_move(e->host, 4, A, gpr_in_cpu(n));
        host_compute(e->host, HOST_AND, 4, A, constant(cpu->psw.address_mask));
        host_compare(e->host, 4, A, constant(e->region->values[n]));
        host_jump_if(e->host, IF_UNEQUAL, refusal);
    }
}

void emit_region(struct plan *plan, struct host *host, struct region *region, size_t number)
{
    struct node *first = &plan->instructions[0];
    struct survey unread;
    struct emitter e = {
        .plan = plan,
        .host = host,
        .region = region,
        .exit_base = (uint32_t)number << EXIT_REGION_SHIFT,
        .instruction = first,
        .survey = &unread,
        .next_op = region->ops,
        .asides = memory_resize(NULL, plan->count * MOST_ASIDES + 1, sizeof *e.asides),
    };
    for (unsigned i = 0; i < plan->count; i++)
        plan->order[i]->label = plan->order[i]->labelled ? host_new_label(host) : 0;
    region->longest = first->longest;
    check_assumptions(&e);
    bool runs_on = first->number == 0;
    if (!runs_on)
        go_to(&e, first, first->address);
    for (unsigned i = 0; i < plan->count; i++)
        runs_on = write_instruction(&e, plan->order[i], runs_on);
    for (unsigned i = 0; i < e.aside_count; i++) {
        e.instruction = e.asides[i].instruction;
        host_place_label(host, e.asides[i].label);
        e.asides[i].write(&e, &e.asides[i]);
    }
    emit_ways_out(&e);
    memory_free(e.asides);
}

void emit_door(struct host *host)
{
    host_open_frame(host);
    host_move(host, 8, LEFT, B);
    host_move(host, 8, CC, C);
    host_move(host, 8, reg(REG_TLB), IN_CPU(tlb.entries));
    host_run(host);
    host_move(host, 8, IN_CPU(engine.left), LEFT);
    host_move(host, 8, IN_CPU(engine.cc), CC);
    host_close_frame(host);
}
