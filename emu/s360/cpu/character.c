/* Instructions on fields of characters: the shared ones, and those that stop part of the way. */
#include "emu/s360/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/character.h"

/* Goes block by block, so that nothing past the first difference can cause an exception. */
FIELD_INSTRUCTION(CLC)
{
    uint32_t first = based_address(step);
    uint32_t second = second_address(step);
    if (STEP_IN_PARTS(step, parts_compare, true))
        return;
    for (uint32_t length = first_length(step);;) {
        uint32_t part =
            step->manner & CAREFUL ? block_part(first, block_part(second, length)) : length;
        struct operands operands = fields(step, first, part, ACCESS_FETCH, second, part);
        if (!operands.first)
            return;
        condition cc = compare(operands.first, operands.second, part);
        length -= part;
        if (cc != CC_0 || length == 0) {
            step->cc = cc;
            return;
        }
        first = wrap(step, first + part);
        second = wrap(step, second + part);
    }
}

ALWAYS_INLINE void note_function(struct step *step, uint32_t index, uint8_t function)
{
    uint32_t *gpr = step->cpu->gpr;
    step_mark(step, based_address(step) + index);
    gpr[2] = (gpr[2] & ~0xFFU) | function;
    step->cc = index == step->op->r1 ? CC_2 : CC_1;
}

STORAGE_INSTRUCTION(TRT)
{
    uint32_t length = first_length(step);
    if (at_hand(step, based_address(step), length, ACCESS_FETCH) &&
        at_hand(step, second_address(step), TABLE_SIZE, ACCESS_FETCH)) {
        const uint8_t *arguments = tlb_bytes(&step->cpu->tlb, based_address(step));
        const uint8_t *table = tlb_bytes(&step->cpu->tlb, second_address(step));
        size_t i = 0;
        while (i < length && !table[arguments[i]])
            i++;
        step->cc = CC_0;
        if (i < length)
            note_function(step, (uint32_t)i, table[arguments[i]]);
        return;
    }
    if (!step_may_call(step) || STEP_IN_PARTS(step, parts_test, true))
        return;

    /* Only the bytes that are used are accessed. */
    for (uint32_t i = 0; i < length; i++) {
        const uint8_t *byte = field(step, wrap(step, based_address(step) + i), 1, ACCESS_FETCH);
        if (byte)
            byte = field(step, wrap(step, second_address(step) + *byte), 1, ACCESS_FETCH);
        if (!byte)
            return;
        if (*byte) {
            note_function(step, i, *byte);
            return;
        }
    }
    step->cc = CC_0;
}

/* The second address is that of its operand's last byte. */
CAREFUL_INSTRUCTION(MVCIN)
{
    uint32_t length = first_length(step);
    struct operands operands = fields(step, based_address(step), length, ACCESS_STORE,
                                      wrap(step, second_address(step) - (length - 1)), length);
    for (uint32_t i = 0; operands.first && i < length; i++)
        operands.first[i] = operands.second[length - 1 - i];
}

const struct behaviour *const character_behaviours[] = {CHARACTER_BEHAVIOURS, &CLC, &TRT, &MVCIN,
                                                        NULL};
