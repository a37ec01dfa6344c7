/* Fixed-point instructions: the shared ones, and load and store multiple. */
#include "emu/s360/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/fixed.h"

ALWAYS_INLINE void move_word(uint32_t *gpr, uint8_t *word, enum access access)
{
    if (access == ACCESS_STORE)
        store_be32(word, *gpr);
    else
        *gpr = load_be32(word);
}

/* A word at a time: a wider load would have to wait for the store of any one of its words. */
ALWAYS_INLINE void move_words(uint32_t *registers, uint8_t *words, size_t count, enum access access)
{
    if (count % 2)
        move_word(registers + count - 1, words + 4 * (count - 1), access);
#pragma GCC unroll 8
    for (size_t i = 0; i < GPR_COUNT; i += 2) {
        if (i + 2 > count)
            break;
        move_word(registers + i, words + 4 * i, access);
        move_word(registers + i + 1, words + 4 * i + 4, access);
    }
}

ALWAYS_INLINE void move_multiple(struct step *step, enum access access)
{
    size_t count = register_count(step);
    uint8_t *words = integral_field(step, based_address(step), (uint32_t)(4 * count), 4, access);
    if (!words)
        return;
    uint32_t *registers = gpr1(step);
    size_t before_wrap = GPR_COUNT - step->op->r1;
    if (count > before_wrap) {
        move_words(registers, words, before_wrap, access);
        registers = step->cpu->gpr;
        words += 4 * before_wrap;
        count -= before_wrap;
    }
    move_words(registers, words, count, access);
}

STORAGE_INSTRUCTION(LM)
{
    move_multiple(step, ACCESS_FETCH);
}

STORAGE_INSTRUCTION(STM)
{
    move_multiple(step, ACCESS_STORE);
}

const struct behaviour *const fixed_behaviours[] = {FIXED_BEHAVIOURS, &LM, &STM, NULL};
