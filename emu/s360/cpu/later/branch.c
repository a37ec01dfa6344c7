/* Relative branches, those that compare first, and the instructions about the addressing mode. */
#include "emu/s360/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/later/forms.h"

#define MODE_31 UINT32_C(0x80000000) /* beside an address, for BSM and BASSM */

ALWAYS_INLINE uint32_t relative_address(const struct step *step)
{
    const struct op *op = step->op;
    return wrap(step, block_of(step->cpu->psw.address) + op->offset + later_distance(op));
}

ALWAYS_INLINE void jump_on_condition(struct step *step, unsigned mask)
{
    if (mask == 15 || selects(mask, step->cc))
        step_branch(step, relative_address(step));
}

#define MASK_HANDLER(mask) HANDLER(BRC_##mask, QUICK, BRC_##mask, jump_on_condition(&step, mask))
#define BRC_HANDLER(mask) BRC_##mask,

EACH_MASK(MASK_HANDLER)
BEHAVIOUR(BRC, VARIANTS_BY_MASK, EACH_MASK(BRC_HANDLER))

REGISTER_INSTRUCTION(BRAS)
{
    step_branch(step, relative_address(step));
    *gpr1(step) = cpu_address_after(step->cpu, step->op);
}

REGISTER_INSTRUCTION(BRCT)
{
    if (--*gpr1(step) != 0)
        step_branch(step, relative_address(step));
}

REGISTER_INSTRUCTION(BRXH)
{
    branch_on_index(step, relative_address(step), true);
}

REGISTER_INSTRUCTION(BRXLE)
{
    branch_on_index(step, relative_address(step), false);
}

/* The condition code stays as it is. An immediate lies where R2 would. */
#define COMPARE_AND_BRANCH(name, order, second, address)                                           \
    REGISTER_INSTRUCTION(name)                                                                     \
    {                                                                                              \
        if (mask_selects(step, order(*gpr1(step), second)))                                        \
            step_branch(step, address(step));                                                      \
    }

COMPARE_AND_BRANCH(CRJ, signed_order, *gpr2(step), relative_address)
COMPARE_AND_BRANCH(CRB, signed_order, *gpr2(step), based_address)
COMPARE_AND_BRANCH(CLRJ, logical_order, *gpr2(step), relative_address)
COMPARE_AND_BRANCH(CLRB, logical_order, *gpr2(step), based_address)
COMPARE_AND_BRANCH(CIJ, signed_order, (uint32_t)(int8_t)step->op->r2, relative_address)
COMPARE_AND_BRANCH(CIB, signed_order, (uint32_t)(int8_t)step->op->r2, based_address)
COMPARE_AND_BRANCH(CLIJ, logical_order, step->op->r2, relative_address)
COMPARE_AND_BRANCH(CLIB, logical_order, step->op->r2, based_address)

/*
 * Addresses always have 24 bits. They reach all of storage, so a program that asks for 31 goes on
 * without them. The user is told so once, and TAM tells the program.
 */

static NEVER_INLINE void decline_31_bits(struct cpu *cpu, const struct op *op)
{
    if (!cpu->machine.remark.text[0])
        machine_remark(
            &cpu->machine,
            phrase_of("THE GUEST ASKED FOR 31-BIT ADDRESSES AT %06X, AND GOES ON WITH 24",
                      cpu_address_of(cpu, op)));
}

ALWAYS_INLINE void branch_and_set_mode(struct step *step, uint32_t target)
{
    if (!step->op->r2)
        return;
    if (target & MODE_31)
        decline_31_bits(step->cpu, step->op);
    step_branch(step, wrap(step, target));
}

REGISTER_INSTRUCTION(BSM)
{
    branch_and_set_mode(step, *gpr2(step));
    if (step->op->r1)
        *gpr1(step) &= ~MODE_31;
}

REGISTER_INSTRUCTION(BASSM)
{
    branch_and_set_mode(step, *gpr2(step));
    *gpr1(step) = cpu_address_after(step->cpu, step->op);
}

REGISTER_INSTRUCTION(TAM)
{
    step->cc = CC_0;
}

REGISTER_INSTRUCTION(SAM24)
{
    (void)step;
}

REGISTER_INSTRUCTION(SAM31)
{
    decline_31_bits(step->cpu, step->op);
}

const struct behaviour *const later_branch_behaviours[] = {
    &BRC, &BRAS, &BRCT, &BRXH, &BRXLE, &CRJ, &CRB,   &CLRJ,  &CLRB, &CIJ,
    &CIB, &CLIJ, &CLIB, &BSM,  &BASSM, &TAM, &SAM24, &SAM31, NULL,
};
