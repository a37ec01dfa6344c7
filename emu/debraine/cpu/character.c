/* Instructions on fields of characters. Unlike a 360, CLC and TRT make sure of their whole field.
 */
#include "emu/debraine/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/character.h"

enum {
    FUNCTION_REGISTER = 4, /* register 2 */
};

STORAGE_INSTRUCTION(CLC)
{
    uint32_t length = first_length(step);
    struct operands operands = ss_operands(step, length, ACCESS_FETCH, length);
    if (operands.first)
        step->cc = compare(operands.first, operands.second, length);
}

/* Of the table, only the bytes that are used are accessed. */
INSTRUCTION(TRT)
{
    uint32_t length = first_length(step);
    operand_address table = second_address(step);
    const uint8_t *arguments = field(step, based_address(step), length, ACCESS_FETCH);
    if (!arguments)
        return;
    for (uint32_t i = 0; i < length; i++) {
        const uint8_t *function = field(step, wrap(step, table + arguments[i]), 1, ACCESS_FETCH);
        if (!function)
            return;
        if (*function) {
            uint32_t *gpr = &step->cpu->gpr[FUNCTION_REGISTER];
            step_mark(step, based_address(step) + i);
            *gpr = (*gpr & ~0xFFU) | *function;
            step->cc = i + 1 == length ? CC_2 : CC_1;
            return;
        }
    }
    step->cc = CC_0;
}

const struct behaviour *const debraine_character_behaviours[] = {
    CHARACTER_BEHAVIOURS,
    &CLC,
    &TRT,
    NULL,
};
