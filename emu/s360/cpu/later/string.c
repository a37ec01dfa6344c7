/*
 * The later instructions on strings and fields. The manual lets most stop where the processor
 * likes, with condition code 3. Those whose registers hold a length go on by units here, as MVCL
 * does. Those that look for an ending byte stop after MOST_STRING bytes.
 */
#include "emu/s360/cpu/step.h"

/* It needs step.h first. */
#include "emu/s360/cpu/shared/packed.h"

enum {
    MOST_STRING = BLOCK_SIZE,
    ASCII_MOST_DIGITS = 32,
    PACKED_BYTES = 16,
    ASCII_ZERO = 0x30,
};

/* Strings with an ending byte, which register 0 holds. No byte after that one is accessed. */

ALWAYS_INLINE bool has_ending(struct step *step)
{
    return step_require(step, step->cpu->gpr[0] <= UINT8_MAX, EXCEPTION_SPECIFICATION);
}

ALWAYS_INLINE bool fetch_byte(struct step *step, uint32_t address, uint8_t *value)
{
    const uint8_t *byte = field(step, wrap(step, address), 1, ACCESS_FETCH);
    *value = byte ? *byte : 0;
    return byte;
}

ALWAYS_INLINE void point_both(struct step *step, uint32_t offset)
{
    uint32_t second = wrap(step, *gpr2(step) + offset);
    *gpr1(step) = wrap(step, *gpr1(step) + offset);
    *gpr2(step) = second;
}

CAREFUL_INSTRUCTION(MVST)
{
    uint32_t to = wrap(step, *gpr1(step));
    uint32_t from = wrap(step, *gpr2(step));
    uint32_t length = 0;
    bool ended = false;
    if (!has_ending(step))
        return;
    for (uint8_t byte; !ended && length < MOST_STRING; length++) {
        if (!fetch_byte(step, from + length, &byte))
            return;
        ended = byte == step->cpu->gpr[0];
    }
    struct operands operands = fields(step, to, length, ACCESS_STORE, from, length);
    if (!operands.first)
        return;
    memmove(operands.first, operands.second, length);
    if (ended)
        *gpr1(step) = wrap(step, to + length - 1);
    else
        point_both(step, length);
    step->cc = ended ? CC_1 : CC_3;
}

/* A string that ends first is the lower one. */
CAREFUL_INSTRUCTION(CLST)
{
    uint32_t ending = step->cpu->gpr[0];
    if (!has_ending(step))
        return;
    for (uint32_t i = 0; i < MOST_STRING; i++) {
        uint8_t first;
        uint8_t second;
        if (!fetch_byte(step, *gpr1(step) + i, &first) ||
            !fetch_byte(step, *gpr2(step) + i, &second))
            return;
        if (first == second && first != ending)
            continue;
        step->cc = (first == ending ? -1 : first) - (second == ending ? -1 : second);
        if (step->cc != CC_0)
            point_both(step, i);
        return;
    }
    point_both(step, MOST_STRING);
    step->cc = CC_3;
}

CAREFUL_INSTRUCTION(SRST)
{
    uint32_t start = wrap(step, *gpr2(step));
    uint32_t length = wrap(step, *gpr1(step) - start);
    if (!has_ending(step))
        return;
    for (uint32_t i = 0; i < length && i < MOST_STRING; i++) {
        uint8_t byte;
        if (!fetch_byte(step, start + i, &byte))
            return;
        if (byte == step->cpu->gpr[0]) {
            *gpr1(step) = wrap(step, start + i);
            step->cc = CC_1;
            return;
        }
    }
    if (length > MOST_STRING)
        *gpr2(step) = wrap(step, start + MOST_STRING);
    step->cc = length > MOST_STRING ? CC_3 : CC_2;
}

/* Fields whose length a register holds. */

ALWAYS_INLINE void end_unit(struct step *step, bool finished, condition cc)
{
    if (finished)
        step->cc = cc;
    else
        step->outcome = OUTCOME_UNFINISHED;
}

/* Words are added with the carry brought round. A short last one is filled with zeros. */
CAREFUL_INSTRUCTION(CKSM)
{
    uint32_t *pair = gpr2(step);
    uint32_t address = wrap(step, pair[0]);
    uint32_t length = pair[1] < BLOCK_SIZE ? pair[1] : BLOCK_SIZE;
    const uint8_t *bytes = length ? field(step, address, length, ACCESS_FETCH) : NULL;
    if (length && !bytes)
        return;
    uint64_t sum = *gpr1(step);
    for (uint32_t i = 0; i < length; i++)
        sum += (uint32_t)bytes[i] << (24 - 8 * (i % 4));
    while (sum > UINT32_MAX)
        sum = (sum >> 32) + (uint32_t)sum;
    uint32_t rest = pair[1] - length;
    *gpr1(step) = (uint32_t)sum;
    pair[0] = wrap(step, address + length);
    pair[1] = rest;
    end_unit(step, rest == 0, CC_0);
}

/* A unit is one byte. It stops before a byte that is like the last of register 0. */
CAREFUL_INSTRUCTION(TRE)
{
    uint32_t *pair = gpr1(step);
    uint8_t argument = 0;
    uint8_t function;
    if (pair[1] > 0 && !fetch_byte(step, pair[0], &argument))
        return;
    if (pair[1] == 0 || argument == (uint8_t)step->cpu->gpr[0]) {
        step->cc = pair[1] ? CC_1 : CC_0;
        return;
    }
    if (!fetch_byte(step, *gpr2(step) + argument, &function))
        return;
    uint8_t *byte = field(step, wrap(step, pair[0]), 1, ACCESS_STORE);
    if (!byte)
        return;
    *byte = function;
    pair[0] = wrap(step, pair[0] + 1);
    end_unit(step, --pair[1] == 0, CC_0);
}

ALWAYS_INLINE bool fetch_character(struct step *step, uint32_t address, uint32_t size,
                                   uint32_t *value)
{
    const uint8_t *bytes = field(step, wrap(step, address), size, ACCESS_FETCH);
    if (bytes)
        *value = size == 1 ? *bytes : load_be16(bytes);
    return bytes;
}

/*
 * A unit is one character. Register 1 points at the table, on a doubleword. It stops at a result
 * that is like register 0, unless the last bit of the mask is on.
 */
ALWAYS_INLINE void translate_characters(struct step *step, uint32_t from_size, uint32_t to_size)
{
    uint32_t *pair = gpr1(step);
    uint32_t table = step->cpu->gpr[1] & ~7U;
    uint32_t test = step->cpu->gpr[0] & (to_size == 1 ? UINT8_MAX : UINT16_MAX);
    uint32_t argument = 0;
    uint32_t function = 0;
    if (!step_require(step, pair[1] % from_size == 0, EXCEPTION_SPECIFICATION))
        return;
    if (pair[1] > 0 && !(fetch_character(step, *gpr2(step), from_size, &argument) &&
                         fetch_character(step, table + argument * to_size, to_size, &function)))
        return;
    if (pair[1] == 0 || (function == test && !(step->op->mask & 1))) {
        step->cc = pair[1] ? CC_1 : CC_0;
        return;
    }
    uint8_t *bytes = field(step, wrap(step, pair[0]), to_size, ACCESS_STORE);
    if (!bytes)
        return;
    bytes[0] = (uint8_t)(function >> 8);
    bytes[to_size - 1] = (uint8_t)function;
    uint32_t rest = pair[1] - from_size;
    uint32_t next = wrap(step, pair[0] + to_size);
    *gpr2(step) = wrap(step, *gpr2(step) + from_size);
    pair[0] = next;
    pair[1] = rest;
    end_unit(step, rest == 0, CC_0);
}

#define TRANSLATION(name, from_size, to_size)                                                      \
    CAREFUL_INSTRUCTION(name)                                                                      \
    {                                                                                              \
        translate_characters(step, from_size, to_size);                                            \
    }

TRANSLATION(TROO, 1, 1)
TRANSLATION(TROT, 1, 2)
TRANSLATION(TRTO, 2, 1)
TRANSLATION(TRTT, 2, 2)

/* Fields whose length the instruction holds. */

/* TRT, leftwards from the first address. */
CAREFUL_INSTRUCTION(TRTR)
{
    uint32_t *gpr = step->cpu->gpr;
    for (uint32_t i = 0; i < first_length(step); i++) {
        uint8_t byte;
        if (!fetch_byte(step, based_address(step) - i, &byte) ||
            !fetch_byte(step, second_address(step) + byte, &byte))
            return;
        if (byte) {
            step_mark(step, based_address(step) - i);
            gpr[2] = (gpr[2] & ~0xFFU) | byte;
            step->cc = i == step->op->r1 ? CC_2 : CC_1;
            return;
        }
    }
    step->cc = CC_0;
}

/* Half bytes are counted from the right, where the sign is number 0. */
ALWAYS_INLINE unsigned half_byte(const uint8_t *bytes, uint32_t length, uint32_t number)
{
    return number / 2 < length ? bytes[length - 1 - number / 2] >> 4 * (number % 2) & 0xFU : 0;
}

/* Code 1 is for a bad sign, 2 for a bad digit, and 3 for both. */
CAREFUL_INSTRUCTION(TP)
{
    uint32_t length = first_length(step);
    const uint8_t *bytes = field(step, based_address(step), length, ACCESS_FETCH);
    if (!bytes)
        return;
    unsigned code = half_byte(bytes, length, 0) <= 9;
    for (uint32_t i = 1; i < 2 * length; i++)
        code |= half_byte(bytes, length, i) > 9 ? 2U : 0;
    step->cc = condition_from_code(code);
}

ALWAYS_INLINE bool has_ascii_length(struct step *step)
{
    return step_require(step, first_length(step) <= ASCII_MOST_DIGITS, EXCEPTION_SPECIFICATION);
}

CAREFUL_INSTRUCTION(PKA)
{
    uint32_t length = first_length(step);
    struct operands operands = {0};
    if (has_ascii_length(step))
        operands = ss_operands(step, PACKED_BYTES, ACCESS_STORE, length);
    if (!operands.first)
        return;
    uint8_t packed[PACKED_BYTES] = {[PACKED_BYTES - 1] = 0xC};
    for (uint32_t i = 1; i <= length && i < 2 * PACKED_BYTES; i++)
        packed[PACKED_BYTES - 1 - i / 2] |=
            (uint8_t)((operands.second[length - i] & 0xF) << 4 * (i % 2));
    memcpy(operands.first, packed, sizeof packed);
}

CAREFUL_INSTRUCTION(UNPKA)
{
    uint32_t length = first_length(step);
    struct operands operands = {0};
    if (has_ascii_length(step))
        operands = ss_operands(step, length, ACCESS_STORE, PACKED_BYTES);
    if (!operands.first)
        return;
    uint8_t packed[PACKED_BYTES];
    memcpy(packed, operands.second, sizeof packed);
    for (uint32_t i = 1; i <= length; i++)
        operands.first[length - i] = (uint8_t)(ASCII_ZERO | half_byte(packed, PACKED_BYTES, i));
    unsigned sign = half_byte(packed, PACKED_BYTES, 0);
    step->cc = sign <= 9 ? CC_3 : packed_is_minus(sign) ? CC_1 : CC_0;
}

/* A byte for the epoch, the clock, and zeros for its finer bits and the programmable field. */
CONTROL_INSTRUCTION(STCKE)
{
    enum {
        LENGTH = 16,
    };
    uint8_t *bytes = field(step, based_address(step), LENGTH, ACCESS_STORE);
    if (!bytes)
        return;
    memset(bytes, 0, LENGTH);
    store_be64(bytes + 1, timer_clock(step->cpu));
    timer_look(step->cpu);
    step->cc = CC_0;
    step->outcome = OUTCOME_REVIEW;
}

const struct behaviour *const later_string_behaviours[] = {
    &MVST, &CLST, &SRST, &CKSM, &TRE,   &TROO,  &TROT, &TRTO,
    &TRTT, &TRTR, &TP,   &PKA,  &UNPKA, &STCKE, NULL,
};
