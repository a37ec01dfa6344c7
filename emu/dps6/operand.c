/* The address syllables that are not worked out in line. */
#include "emu/dps6/operand_private.h"

struct operand dps6_operand_from(const struct dps6_syllable *syllable, uint32_t instruction)
{
    uint32_t own_address = instruction + syllable->at;
    uint32_t displacement = (syllable->value ^ 0x8000) - 0x8000;
    struct operand operand = {.mode = (uint8_t)syllable->mode,
                              .number = syllable->number,
                              .index = syllable->index,
                              .indirect = syllable->indirect,
                              .displacement = displacement,
                              .value = syllable->value};

    if (syllable->mode == DPS6_ABSOLUTE)
        operand.displacement = syllable->value;
    else if (syllable->mode == DPS6_RELATIVE)
        operand.displacement += own_address;
    else if (syllable->mode == DPS6_IMMEDIATE)
        operand.displacement = own_address;
    if (syllable->mode >= DPS6_ABSOLUTE && syllable->mode <= DPS6_DISPLACED)
        operand.mode = DPS6_DISPLACED;
    return operand;
}

struct unindexed dps6_step_syllable(const struct dps6 *cpu, struct registers_in_use *is,
                                    const struct operand *operand, unsigned words)
{
    uint32_t *base = &is->b[operand->number];
    uint16_t *index = &is->r[operand->index];
    struct unindexed found = {*base + operand->displacement, *index};

    switch (operand->mode) {
    case DPS6_VECTOR:
        found.address += dps6_save_area(cpu, cpu->processor.level);
        break;
    case DPS6_PUSH:
        found.address = *base = (*base - words) & cpu->address_mask;
        break;
    case DPS6_POP:
        *base = (*base + words) & cpu->address_mask;
        break;
    case DPS6_INDEX_PUSH:
        found.index = --*index;
        break;
    case DPS6_INDEX_POP:
        ++*index;
        break;
    default:
        break;
    }
    found.address &= cpu->address_mask;
    return found;
}

struct spot dps6_find_slowly(struct dps6 *cpu, const struct operand *operand,
                             enum dps6_operand type, unsigned words)
{
    if (operand->mode >= DPS6_PUSH && cpu->stepped_at != cpu->cycles) {
        cpu->stepped_at = cpu->cycles;
        cpu->unstepped = cpu->processor.is;
    }
    struct unindexed found = dps6_step_syllable(cpu, &cpu->processor.is, operand, words);
    if (operand->indirect)
        found.address = read_number(cpu, found.address, cpu->form);
    return indexed(cpu, found.address, found.index, type);
}
