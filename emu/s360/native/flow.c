/* What follows from the ways through a region: where to count, what is needed, and what to house.
 */
#include "emu/s360/native/plan.h"

enum {
    LONGEST_UNCHECKED = 48, /* instructions; at a burst's end, the interpreter may get this many */
    LOOP_WEIGHT = 4,
    MOST_WEIGHT = 256,
};

/* The count is looked at on the way in, in every loop, and now and then in a long stretch. */
static void place_checks(struct plan *plan)
{
    plan->instructions[0].checked = true;
    for (unsigned i = plan->count; i-- > 0;) {
        struct node *instruction = plan->order[i];
        const struct node *next = instruction->next;
        unsigned longest = next && !next->checked ? next->longest : 0;
        for (unsigned t = 0; t < instruction->target_count; t++) {
            struct node *target = instruction->targets[t];
            target->checked |= target->number <= i;
            if (!target->checked && target->longest > longest)
                longest = target->longest;
        }
        instruction->longest = longest + 1;
        instruction->checked |= instruction->longest >= LONGEST_UNCHECKED;
    }
}

static register_set registers_read(const struct node *instruction)
{
    return instruction->survey.reads |
           (instruction->survey.address_reads & (register_set)~instruction->knowledge.known);
}

/* Outside the region, the condition code is always needed. */
static bool may_leave_after(const struct plan *plan, const struct node *instruction)
{
    const struct survey *survey = &instruction->survey;
    uint32_t target;
    if (survey->branches && !(plan_knows(plan, instruction, survey->target, &target) &&
                              plan_target(instruction, target)))
        return true;
    return survey->stops ? !survey->branches : !instruction->next;
}

static bool update_needs(const struct plan *plan, struct node *instruction)
{
    const struct survey *survey = &instruction->survey;
    const struct node *next = instruction->next;
    register_set live = next ? next->live : 0;
    bool cc = may_leave_after(plan, instruction) || (next && next->cc_live_before);
    for (unsigned i = 0; i < instruction->target_count; i++) {
        live |= instruction->targets[i]->live;
        cc |= instruction->targets[i]->cc_live_before;
    }
    instruction->cc_live_after = cc;
    live = (live & (register_set)~survey->writes) | registers_read(instruction);
    cc = (cc && !survey->sets_cc) || survey->reads_cc || survey->may_miss || instruction->checked;
    bool changed = live != instruction->live || cc != instruction->cc_live_before;
    instruction->live = live;
    instruction->cc_live_before = cc;
    return changed;
}

static void find_needs(struct plan *plan)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (unsigned i = plan->count; i-- > 0;)
            changed |= update_needs(plan, plan->order[i]) && plan->loops;
    }
}

/* An instruction weighs more for each branch that goes back over it. */
static void weigh(const struct plan *plan, unsigned *weights)
{
    for (unsigned i = 0; i < plan->count; i++) {
        const struct node *instruction = plan->order[i];
        weights[i] = 1;
        for (unsigned t = 0; t < instruction->target_count; t++) {
            for (unsigned over = instruction->targets[t]->number; over <= i; over++)
                weights[over] *= weights[over] < MOST_WEIGHT ? LOOP_WEIGHT : 1;
        }
    }
}

static void add_scores(unsigned *scores, register_set registers, unsigned weight)
{
    for (; registers; registers &= (register_set)(registers - 1))
        scores[__builtin_ctz(registers)] += weight;
}

static void house_registers(struct plan *plan)
{
    unsigned weights[PLAN_MOST_INSTRUCTIONS];
    unsigned scores[GPR_COUNT] = {0};
    register_set ever_read = 0;
    weigh(plan, weights);
    for (unsigned i = 0; i < plan->count; i++) {
        ever_read |= registers_read(plan->order[i]);
        add_scores(scores, registers_read(plan->order[i]), weights[i]);
        add_scores(scores, plan->order[i]->survey.writes, weights[i]);
    }
    memset(plan->homes, REG_NONE, sizeof plan->homes);
    plan->housed = 0;
    for (unsigned home = 0; home < HOST_GUEST_REGISTERS; home++) {
        unsigned best = NO_REGISTER;
        for (unsigned n = 0; n < GPR_COUNT; n++) {
            if ((ever_read & ~plan->housed & just(n)) &&
                scores[n] > (best == NO_REGISTER ? 1 : scores[best]))
                best = n;
        }
        if (best == NO_REGISTER)
            return;
        plan->homes[best] = (uint8_t)(REG_GUEST + home);
        plan->housed |= just(best);
    }
}

void plan_flow(struct plan *plan)
{
    place_checks(plan);
    find_needs(plan);
    house_registers(plan);
}
