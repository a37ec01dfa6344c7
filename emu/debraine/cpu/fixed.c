/* Instructions on the general registers: the 360's, and those that know of pairs. */
#include "emu/debraine/cpu/step.h"

/* They need step.h first. */
#include "emu/s360/cpu/shared/fixed.h"
#include "emu/s360/cpu/shared/logical.h"

INSTRUCTION(LA)
{
    load_address(step->cpu, step->op->r1, based_address(step));
}

ALWAYS_INLINE void move_registers(struct step *step, uint32_t count, enum access access)
{
    uint8_t *words = aligned_operand(step, 4 * count, 4, access);
    for (size_t i = 0; words && i < count; i++) {
        uint32_t *gpr = &step->cpu->gpr[(step->op->r1 + i) % PAIRED_REGISTERS];
        if (access == ACCESS_STORE)
            store_be32(words + 4 * i, *gpr);
        else
            *gpr = load_be32(words + 4 * i);
    }
}

/* From R1 to R3, wrapping after 15'. */
ALWAYS_INLINE uint32_t register_count(const struct step *step)
{
    return (uint32_t)(step->op->r2 - step->op->r1) % PAIRED_REGISTERS + 1;
}

STORAGE_INSTRUCTION(LP)
{
    move_registers(step, 2, ACCESS_FETCH);
}

STORAGE_INSTRUCTION(STP)
{
    move_registers(step, 2, ACCESS_STORE);
}

STORAGE_INSTRUCTION(LM)
{
    move_registers(step, register_count(step), ACCESS_FETCH);
}

STORAGE_INSTRUCTION(STM)
{
    move_registers(step, register_count(step), ACCESS_STORE);
}

const struct behaviour *const debraine_fixed_behaviours[] = {
    FIXED_BEHAVIOURS, LOGICAL_BEHAVIOURS, &LA, &LP, &STP, &LM, &STM, NULL,
};
