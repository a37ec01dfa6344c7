/* Branches (sections 3.4 and 3.5 of the paper). Each forms its target before it alters a register.
 */
#include "emu/debraine/cpu/step.h"

ALWAYS_INLINE void branch(struct step *step, operand_address target)
{
    pair_set(step->cpu->gpr, target);
    step->outcome = OUTCOME_BRANCH;
}

/* R2 names a whole address; or, with a prime, a local one in the current file. */
ALWAYS_INLINE operand_address target_in_r2(const struct step *step)
{
    const uint32_t *gpr = step->cpu->gpr;
    unsigned r2 = step->op->r2;
    return (uint64_t)gpr[r2 % 2 ? 0 : r2] << 32 | (gpr[r2 | 1] & LOCAL_BITS);
}

ALWAYS_INLINE bool condition_is_selected(const struct step *step)
{
    return (unsigned)step->op->r1 << condition_code(step->cc) & 8;
}

ALWAYS_INLINE void leave_link(struct step *step)
{
    load_address(step->cpu, step->op->r1, next_instruction(step->cpu));
}

INSTRUCTION(BC)
{
    if (condition_is_selected(step))
        branch(step, based_address(step));
}

INSTRUCTION(BCR)
{
    if (condition_is_selected(step) && step->op->r2)
        branch(step, target_in_r2(step));
}

INSTRUCTION(BAL)
{
    operand_address target = based_address(step);
    leave_link(step);
    branch(step, target);
}

INSTRUCTION(BALR)
{
    operand_address target = target_in_r2(step);
    leave_link(step);
    if (step->op->r2)
        branch(step, target);
}

INSTRUCTION(BCT)
{
    operand_address target = based_address(step);
    if (--*gpr1(step) != 0)
        branch(step, target);
}

INSTRUCTION(BCTR)
{
    operand_address target = target_in_r2(step);
    if (--*gpr1(step) != 0 && step->op->r2)
        branch(step, target);
}

ALWAYS_INLINE void branch_on_index(struct step *step, bool if_high)
{
    operand_address target = based_address(step);
    int32_t limit = (int32_t)step->cpu->gpr[step->op->r2 | 1];
    *gpr1(step) += *gpr2(step);
    if (((int32_t)*gpr1(step) > limit) == if_high)
        branch(step, target);
}

INSTRUCTION(BXH)
{
    branch_on_index(step, true);
}

INSTRUCTION(BXLE)
{
    branch_on_index(step, false);
}

static const struct behaviour EX = {"EX", debraine_execute};

const struct behaviour *const debraine_branch_behaviours[] = {
    &BC, &BCR, &BAL, &BALR, &BCT, &BCTR, &BXH, &BXLE, &EX, NULL,
};
