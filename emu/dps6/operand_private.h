/*
 * Fetching and storing what a syllable names. An instruction finds each operand once, since that
 * may step a register.
 */
#pragma once

#include "emu/dps6/memory_private.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* Where an operand in memory is. `part` is the number of its first bit in that word. */
struct spot {
    uint32_t address;
    unsigned part;
};

/* An index counts operands. */
ALWAYS_INLINE struct spot indexed(const struct dps6 *cpu, uint32_t base, unsigned index,
                                  enum dps6_operand type)
{
    int32_t count = (int16_t)index;
    int32_t words = type == DPS6_BIT           ? count >> 4
                    : type == DPS6_BYTE        ? count >> 1
                    : type == DPS6_DOUBLE_WORD ? count * 2
                    : type == DPS6_POINTER     ? count * (int32_t)cpu->form
                                               : count;
    unsigned part = type == DPS6_BIT ? index % 16 : type == DPS6_BYTE ? index % 2 * 8 : 0;

    return (struct spot){(base + (uint32_t)words) & cpu->address_mask, part};
}

/* Steps the registers in `is` as the syllable says, and returns its address before indirection. */
struct unindexed {
    uint32_t address;
    uint16_t index;
};

struct unindexed dps6_step_syllable(const struct dps6 *cpu, struct registers_in_use *is,
                                    const struct operand *operand, unsigned words);

/* `words` is the operand's size, by which a push or a pop steps. */
struct spot dps6_find_slowly(struct dps6 *cpu, const struct operand *operand,
                             enum dps6_operand type, unsigned words);

ALWAYS_INLINE unsigned words_of_type(const struct dps6 *cpu, enum dps6_operand type)
{
    return type == DPS6_POINTER ? cpu->form : type == DPS6_DOUBLE_WORD ? 2 : 1;
}

/* Not for the register form. */
ALWAYS_INLINE struct spot find(struct dps6 *cpu, const struct operand *operand,
                               enum dps6_operand type)
{
    const struct registers_in_use *is = &cpu->processor.is;
    struct spot spot = operand->mode == DPS6_DISPLACED && !operand->indirect
                           ? indexed(cpu, is->b[operand->number] + operand->displacement,
                                     is->r[operand->index], type)
                           : dps6_find_slowly(cpu, operand, type, words_of_type(cpu, type));

    if (type == DPS6_BIT || type == DPS6_BYTE)
        cpu->part = (uint8_t)spot.part;
    return spot;
}

static inline uint32_t pair(const struct dps6 *cpu, unsigned r)
{
    return (uint32_t)cpu->processor.is.r[r - 1] << 16 | cpu->processor.is.r[r];
}

static inline void set_pair(struct dps6 *cpu, unsigned r, uint32_t value)
{
    cpu->processor.is.r[r - 1] = (uint16_t)(value >> 16);
    cpu->processor.is.r[r] = (uint16_t)value;
}

/* These two are given the spot that was found, which a register does not need. */

ALWAYS_INLINE uint32_t get(struct dps6 *cpu, const struct operand *operand, struct spot spot,
                           enum dps6_operand type)
{
    const struct registers_in_use *is = &cpu->processor.is;

    if (operand->mode == DPS6_REGISTER)
        return type == DPS6_POINTER       ? is->b[operand->number]
               : type == DPS6_DOUBLE_WORD ? pair(cpu, operand->number)
               : type == DPS6_BYTE        ? is->r[operand->number] & 0xFFU
                                          : is->r[operand->number];
    if (type == DPS6_BYTE)
        return reach(cpu, spot.address, ACCESS_READ)[spot.part / 8];
    uint32_t value = read_number(cpu, spot.address, words_of_type(cpu, type));
    return type == DPS6_POINTER ? value & cpu->address_mask : value;
}

ALWAYS_INLINE void put(struct dps6 *cpu, const struct operand *operand, struct spot spot,
                       enum dps6_operand type, uint32_t value)
{
    struct registers_in_use *is = &cpu->processor.is;
    unsigned n = operand->number;

    if (operand->mode != DPS6_REGISTER && type == DPS6_BYTE)
        reach(cpu, spot.address, ACCESS_WRITE)[spot.part / 8] = (uint8_t)value;
    else if (operand->mode != DPS6_REGISTER)
        write_number(cpu, spot.address, words_of_type(cpu, type), value);
    else if (type == DPS6_POINTER)
        is->b[n] = value;
    else if (type == DPS6_DOUBLE_WORD)
        set_pair(cpu, n, value);
    else
        is->r[n] = (uint16_t)(type == DPS6_BYTE ? (is->r[n] & 0xFF00U) | (value & 0xFF) : value);
}

/* Finds an operand that is to be stored, and sees that it can be, so that `put` cannot fail. */
ALWAYS_INLINE struct spot find_to_store(struct dps6 *cpu, const struct operand *operand,
                                        enum dps6_operand type)
{
    if (operand->mode == DPS6_REGISTER)
        return (struct spot){0};
    struct spot spot = find(cpu, operand, type);
    reach(cpu, spot.address, ACCESS_WRITE);
    if (words_of_type(cpu, type) == 2)
        reach(cpu, (spot.address + 1) & cpu->address_mask, ACCESS_WRITE);
    return spot;
}

ALWAYS_INLINE struct spot find_unless_register(struct dps6 *cpu, const struct operand *operand,
                                               enum dps6_operand type)
{
    return operand->mode == DPS6_REGISTER ? (struct spot){0} : find(cpu, operand, type);
}

/* An immediate operand is part of the instruction, and needs no right to read. */
ALWAYS_INLINE uint32_t fetch(struct dps6 *cpu, const struct operand *operand,
                             enum dps6_operand type)
{
    if (operand->mode != DPS6_IMMEDIATE)
        return get(cpu, operand, find_unless_register(cpu, operand, type), type);
    return type == DPS6_BYTE      ? operand->value >> 8
           : type == DPS6_POINTER ? operand->value & cpu->address_mask
                                  : operand->value;
}

ALWAYS_INLINE uint16_t fetch_word(struct dps6 *cpu, const struct op *op)
{
    return (uint16_t)fetch(cpu, &op->operand, DPS6_WORD);
}

ALWAYS_INLINE uint16_t fetch_signed_byte(struct dps6 *cpu, const struct op *op)
{
    return (uint16_t)((fetch(cpu, &op->operand, DPS6_BYTE) ^ 0x80) - 0x80);
}

/* A mask of zero stands for R1. */
static inline uint16_t mask_of(const struct dps6 *cpu, const struct op *op)
{
    return op->mask ? op->mask : cpu->processor.is.r[1];
}
