/*
 * Decimal data from one form to another: PACK, UNPK, MVO, ED and EDMK. The first three go from
 * right to left, and store each byte as soon as it is known, which shows where the operands
 * overlap.
 */
#pragma once

#include "emu/s360/cpu/shared/packed.h"

enum pattern_character {
    DIGIT_SELECTOR = 0x20,
    SIGNIFICANCE_STARTER = 0x21,
    FIELD_SEPARATOR = 0x22,
};

enum {
    LONGEST_PATTERN = 256,
};

/* A field read from right to left, with zeros beyond its start. */
struct leftward {
    const uint8_t *bytes;
    size_t left;
};

ALWAYS_INLINE unsigned take(struct leftward *source)
{
    return source->left > 0 ? source->bytes[--source->left] : 0;
}

ALWAYS_INLINE uint8_t swap_halves(unsigned byte)
{
    return (uint8_t)(byte << 4 | byte >> 4);
}

ALWAYS_INLINE uint8_t *open_fields(struct step *step, enum access access, struct leftward *source)
{
    struct operands operands = ss_operands(step, first_length(step), access, second_length(step));
    *source = (struct leftward){operands.second, second_length(step)};
    return operands.first;
}

CAREFUL_INSTRUCTION(PACK)
{
    struct leftward source;
    uint8_t *to = open_fields(step, ACCESS_STORE, &source);
    if (!to)
        return;
    size_t at = step->op->r1;
    to[at] = swap_halves(take(&source));
    while (at > 0) {
        unsigned right = take(&source) & 0xF;
        to[--at] = (uint8_t)(take(&source) << 4 | right);
    }
}

CAREFUL_INSTRUCTION(UNPK)
{
    struct leftward source;
    uint8_t *to = open_fields(step, ACCESS_STORE, &source);
    if (!to)
        return;
    unsigned zone = packed_zone(step);
    size_t at = step->op->r1;
    to[at] = swap_halves(take(&source));
    while (at > 0) {
        unsigned digits = take(&source);
        to[--at] = (uint8_t)(zone | (digits & 0xF));
        if (at > 0)
            to[--at] = (uint8_t)(zone | digits >> 4);
    }
}

CAREFUL_INSTRUCTION(MVO)
{
    struct leftward source;
    uint8_t *to = open_fields(step, ACCESS_UPDATE, &source);
    if (!to)
        return;
    unsigned right = to[step->op->r1] & 0xFU;
    for (size_t at = first_length(step); at > 0;) {
        unsigned digits = take(&source);
        to[--at] = (uint8_t)(digits << 4 | right);
        right = digits >> 4;
    }
}

struct editor {
    operand_address source; /* the address of the next source byte */
    unsigned spare;         /* the right half of the last one, if that is a digit yet to be used */
    bool has_spare;
    bool plus; /* the digit just taken is followed by a plus sign */
    bool significant;
    bool nonzero;
};

/* Source bytes are fetched only as they are needed. False after an exception. */
ALWAYS_INLINE bool take_digit(struct step *step, struct editor *editor, unsigned *digit)
{
    editor->plus = false;
    if (editor->has_spare) {
        editor->has_spare = false;
        *digit = editor->spare;
        return true;
    }
    const uint8_t *byte = field(step, wrap(step, editor->source++), 1, ACCESS_FETCH);
    if (!byte)
        return false;
    *digit = *byte >> 4;
    editor->spare = *byte & 0xFU;
    editor->has_spare = editor->spare <= 9;
    editor->plus = !editor->has_spare && !packed_is_minus(editor->spare);
    if (UNLIKELY(*digit > 9))
        step_raise(step, EXCEPTION_DATA);
    return *digit <= 9;
}

/* Works in `result`, so that an exception leaves the pattern whole. */
ALWAYS_INLINE void edit(struct step *step, uint8_t *result, bool marking)
{
    operand_address address = based_address(step);
    uint32_t length = first_length(step);
    const uint8_t *pattern = field(step, address, length, ACCESS_UPDATE);
    if (!pattern)
        return;
    struct editor editor = {.source = second_address(step)};
    unsigned zone = packed_zone(step);
    uint32_t mark = length; /* the latest digit to start significance */
    uint8_t fill = pattern[0];
    for (uint32_t i = 0; i < length; i++) {
        uint8_t character = pattern[i];
        unsigned digit;
        if (character == FIELD_SEPARATOR)
            editor.significant = editor.nonzero = false;
        if (character != DIGIT_SELECTOR && character != SIGNIFICANCE_STARTER) {
            result[i] = editor.significant ? character : fill;
            continue;
        }
        if (!take_digit(step, &editor, &digit))
            return;
        if (marking && digit && !editor.significant)
            mark = i;
        editor.significant |= digit != 0;
        editor.nonzero |= digit != 0;
        result[i] = editor.significant ? (uint8_t)(zone | digit) : fill;
        editor.significant =
            (editor.significant | (character == SIGNIFICANCE_STARTER)) & !editor.plus;
    }

    /* Fetching the source may have changed what the TLB knows of the pattern's block. */
    uint8_t *bytes = field(step, address, length, ACCESS_UPDATE);
    if (!bytes)
        return;
    field_copy(bytes, result, length);
    if (mark < length)
        step_mark(step, address + mark);
    step->cc = !editor.nonzero ? CC_0 : editor.significant ? CC_1 : CC_2;
}

CAREFUL_INSTRUCTION(ED)
{
    uint8_t result[LONGEST_PATTERN];
    edit(step, result, false);
}

CAREFUL_INSTRUCTION(EDMK)
{
    uint8_t result[LONGEST_PATTERN];
    edit(step, result, true);
}

#define EDIT_BEHAVIOURS &PACK, &UNPK, &MVO, &ED, &EDMK
