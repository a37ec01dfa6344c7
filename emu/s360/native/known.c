/*
 * A base register nearly always holds the same address. A region checks that once, on the way in,
 * and from then on its branches and operands have addresses that are known beforehand.
 */
#include "emu/s360/native/plan.h"

enum {
    NEAR = 0x4000,            /* a register that points this close to the code is likely its base */
    MOST_GUESSES_AT_DATA = 2, /* wrong ones, after which only the bases of branches are guessed */
    MOST_GUESSES = 4,
};

static bool evaluate(const struct plan *plan, const struct knowledge *knowledge,
                     struct address address, uint32_t *value)
{
    if (address.plus_a || (registers_in(address) & ~knowledge->known))
        return false;
    uint32_t base = address.base == NO_REGISTER ? 0 : knowledge->values[address.base];
    uint32_t index = address.index == NO_REGISTER ? 0 : knowledge->values[address.index];
    *value = (base + index + address.displacement) & plan->cpu->psw.address_mask;
    return true;
}

bool plan_knows(const struct plan *plan, const struct node *instruction, struct address address,
                uint32_t *value)
{
    return evaluate(plan, &instruction->knowledge, address, value);
}

static register_set origins_of(const struct knowledge *knowledge, struct address address)
{
    register_set base = address.base == NO_REGISTER ? 0 : knowledge->origins[address.base];
    return base | (address.index == NO_REGISTER ? 0 : knowledge->origins[address.index]);
}

static void learn(struct knowledge *knowledge, unsigned number, uint32_t value,
                  register_set origins)
{
    knowledge->known |= just(number);
    knowledge->values[number] = value;
    knowledge->origins[number] = origins;
}

static bool is_likely_steady(const struct plan *plan, unsigned number, register_set branch_bases)
{
    const struct entry *entry = plan->entry;
    uint32_t value = plan->cpu->gpr[number] & plan->cpu->psw.address_mask;
    if ((entry->varied & just(number)) || entry->wrong_guesses >= MOST_GUESSES)
        return false;
    bool near = value - entry->address + NEAR < 2 * NEAR;
    return (near && (branch_bases & just(number))) ||
           (entry->wrong_guesses < MOST_GUESSES_AT_DATA && (near || plan->loops));
}

static struct knowledge first_guess(const struct plan *plan)
{
    register_set branch_bases = 0;
    register_set return_addresses = 0;
    for (unsigned i = 0; i < plan->count; i++) {
        const struct node *instruction = plan->order[i];
        if (instruction->survey.branches && instruction->opcode->shape == SHAPE_RR)
            return_addresses |= registers_in(instruction->survey.target);
        else if (instruction->survey.branches)
            branch_bases |= just(instruction->survey.target.base);
    }
    struct knowledge guess = {0};
    for (unsigned n = 0; n < GPR_COUNT; n++) {
        if (is_likely_steady(plan, n, branch_bases) &&
            !(return_addresses & ~branch_bases & just(n)))
            learn(&guess, n, plan->cpu->gpr[n] & plan->cpu->psw.address_mask, just(n));
    }
    return guess;
}

/* Keeps what holds on every way to the instruction. Returns whether that has changed. */
static bool arrive(struct node *instruction, const struct knowledge *arriving)
{
    struct knowledge *knowledge = &instruction->knowledge;
    if (!instruction->reached) {
        *knowledge = *arriving;
        return instruction->reached = true;
    }
    register_set known = knowledge->known & arriving->known;
    bool changed = false;
    for (register_set rest = known; rest; rest &= (register_set)(rest - 1)) {
        unsigned n = (unsigned)__builtin_ctz(rest);
        if (knowledge->values[n] != arriving->values[n])
            known &= (register_set)~just(n);
        changed |= arriving->origins[n] & ~knowledge->origins[n];
        knowledge->origins[n] |= arriving->origins[n];
    }
    changed |= known != knowledge->known;
    knowledge->known = known;
    return changed;
}

/* A branch that has come to a target has shown what its base register holds. */
static bool arrive_by_branch(const struct plan *plan, const struct node *branch,
                             struct node *target, struct knowledge knowledge)
{
    struct address address = branch->survey.target;
    register_set base = just(address.base) & ~branch->survey.writes & ~knowledge.known;
    if (base && address.index == NO_REGISTER && !address.plus_a)
        learn(&knowledge, address.base,
              (target->address - address.displacement) & plan->cpu->psw.address_mask, 0);
    return arrive(target, &knowledge);
}

/* Returns whether an instruction that lies no further on must be looked at again. */
static bool pass_on(const struct plan *plan, const struct node *instruction)
{
    const struct survey *survey = &instruction->survey;
    struct knowledge after = instruction->knowledge;
    uint32_t value;
    after.known &= (register_set)~survey->writes;
    if (survey->given != NO_REGISTER && plan_knows(plan, instruction, survey->gift, &value))
        learn(&after, survey->given, value, origins_of(&instruction->knowledge, survey->gift));
    if (instruction->next)
        arrive(instruction->next, &after);
    bool again = false;
    for (unsigned i = 0; i < instruction->target_count; i++) {
        struct node *target = instruction->targets[i];
        again |= arrive_by_branch(plan, instruction, target, after) &&
                 target->number <= instruction->number;
    }
    return again;
}

static register_set relied_on(const struct node *instruction)
{
    const struct knowledge *knowledge = &instruction->knowledge;
    register_set origins = 0;
    for (unsigned n = 0; n < GPR_COUNT; n++) {
        if (instruction->survey.address_reads & knowledge->known & just(n))
            origins |= knowledge->origins[n];
    }
    return origins;
}

void plan_known_addresses(struct plan *plan)
{
    struct knowledge guess = first_guess(plan);
    arrive(&plan->instructions[0], &guess);
    for (bool again = true; again;) {
        again = false;
        for (unsigned i = 0; i < plan->count; i++)
            again |= plan->order[i]->reached && pass_on(plan, plan->order[i]);
    }
    plan->guarded = 0;
    for (unsigned i = 0; i < plan->count; i++)
        plan->guarded |= relied_on(plan->order[i]);
}
