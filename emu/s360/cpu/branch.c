/* Branches, and EXECUTE. */
#include "emu/s360/cpu/branch.h"

/* An RR branch with R2 = 0 goes nowhere. */
ALWAYS_INLINE void branch_to_register(struct step *step, uint32_t value)
{
    if (step->op->r2)
        step_branch(step, wrap(step, value));
}

ALWAYS_INLINE void branch_on_condition(struct step *step, unsigned mask)
{
    if (mask == 15 || selects(mask, step->cc))
        step_branch(step, indexed_address(step));
}

ALWAYS_INLINE void branch_on_condition_to_register(struct step *step, unsigned mask)
{
    if (mask == 15 || selects(mask, step->cc))
        branch_to_register(step, *gpr2(step));
}

#define MASK_HANDLERS(mask)                                                                        \
    HANDLER(BC_##mask, UNINDEXED, BC_##mask, branch_on_condition(&step, mask))                     \
    HANDLER(BCR_##mask, QUICK, BCR_##mask, branch_on_condition_to_register(&step, mask))

#define BC_HANDLER(mask) BC_##mask,
#define BCR_HANDLER(mask) BCR_##mask,

EACH_MASK(MASK_HANDLERS)
HANDLER(BC_indexed, QUICK, BC_indexed, branch_on_condition(&step, op->r1))
BEHAVIOUR(BC, VARIANTS_BY_MASK, EACH_MASK(BC_HANDLER) BC_indexed)
BEHAVIOUR(BCR, VARIANTS_BY_MASK, EACH_MASK(BCR_HANDLER))

/* With 32-bit addresses there is no room for the status. */
ALWAYS_INLINE uint32_t link_word(const struct step *step)
{
    const struct psw *psw = &step->cpu->psw;
    uint32_t status = psw_status(psw, step->op->length, step->cc) << PSW_BASIC_STATUS_SHIFT;
    SETTLE(status);
    return (status & ~psw->address_mask) | cpu_address_after(step->cpu, step->op);
}

ADDRESS_INSTRUCTION(BAL)
{
    step_branch(step, indexed_address(step));
    *gpr1(step) = link_word(step);
}

REGISTER_INSTRUCTION(BALR)
{
    uint32_t target = *gpr2(step);
    *gpr1(step) = link_word(step);
    branch_to_register(step, target);
}

ADDRESS_INSTRUCTION(BAS)
{
    step_branch(step, indexed_address(step));
    *gpr1(step) = cpu_address_after(step->cpu, step->op);
}

REGISTER_INSTRUCTION(BASR)
{
    uint32_t target = *gpr2(step);
    *gpr1(step) = cpu_address_after(step->cpu, step->op);
    branch_to_register(step, target);
}

ADDRESS_INSTRUCTION(BCT)
{
    uint32_t target = indexed_address(step);
    SETTLE(target);
    if (--*gpr1(step) != 0)
        step_branch(step, target);
}

REGISTER_INSTRUCTION(BCTR)
{
    uint32_t target = *gpr2(step);
    if (--*gpr1(step) != 0)
        branch_to_register(step, target);
}

REGISTER_INSTRUCTION(BXH)
{
    branch_on_index(step, based_address(step), true);
}

REGISTER_INSTRUCTION(BXLE)
{
    branch_on_index(step, based_address(step), false);
}

BEHAVIOUR(EX, VARIANTS_NONE, cpu_execute)

const struct behaviour *const branch_behaviours[] = {
    &BC, &BCR, &BAL, &BALR, &BAS, &BASR, &BCT, &BCTR, &BXH, &BXLE, &EX, NULL,
};
