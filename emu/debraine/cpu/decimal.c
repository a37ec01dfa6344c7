/* Decimal arithmetic and editing are the 360's. */
#include "emu/debraine/cpu/step.h"

/* They need step.h first. */
#include "emu/s360/cpu/shared/decimal.h"
#include "emu/s360/cpu/shared/edit.h"

/* An absent block comes before any exception. */
ALWAYS_INLINE void operands_refused(struct step *step, enum access access, restriction *check)
{
    (void)step, (void)access, (void)check;
}

const struct behaviour *const debraine_decimal_behaviours[] = {
    DECIMAL_BEHAVIOURS,
    EDIT_BEHAVIOURS,
    NULL,
};
