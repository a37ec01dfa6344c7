/* What the older branches share with the later ones. */
#pragma once

#include "emu/s360/cpu/step.h"

ALWAYS_INLINE bool selects(unsigned mask, condition cc)
{
    if (!__builtin_constant_p(mask))
        return mask << condition_code(cc) & 8;
    bool low = (mask & 8 && cc == 0) || (mask & 4 && cc < 0);
    return low || (mask & 2 && cc > 0 && cc != CC_3) || (mask & 1 && cc == CC_3);
}

/* Each mask has handlers of its own, in which the test comes down to a comparison or two. */
#define EACH_MASK(each)                                                                            \
    each(0) each(1) each(2) each(3) each(4) each(5) each(6) each(7) each(8) each(9) each(10)       \
        each(11) each(12) each(13) each(14) each(15)

ALWAYS_INLINE void branch_on_index(struct step *step, uint32_t target, bool if_high)
{
    SETTLE(target);
    int32_t limit = (int32_t)step->cpu->gpr[step->op->r2 | 1];
    uint32_t sum = *gpr1(step) + *gpr2(step);
    *gpr1(step) = sum;
    if (((int32_t)sum > limit) == if_high)
        step_branch(step, target);
}
