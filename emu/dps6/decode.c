/* Takes instructions apart, by the table in opcode.c. */
#include "emu/base/bytes.h"
#include "emu/dps6/opcode.h"

/* Syllables have three fields: a map of 3 bits, a bit for indirection, and a number of 3 bits. */

static struct dps6_syllable stepping_syllable(unsigned map, bool marked, uint8_t number)
{
    static const enum dps6_mode plain[] = {DPS6_REGISTER, DPS6_PUSH, DPS6_POP};

    if (number == 0 && map == 7)
        return (struct dps6_syllable){.mode = marked ? DPS6_VECTOR : DPS6_IMMEDIATE};
    if (number == 0 || (marked && number == 4))
        return (struct dps6_syllable){.mode = DPS6_INVALID};
    if (!marked)
        return (struct dps6_syllable){.mode = plain[map - 5], .number = number};
    return (struct dps6_syllable){.mode = number & 4 ? DPS6_INDEX_POP : DPS6_INDEX_PUSH,
                                  .number = number & 3,
                                  .index = (uint8_t)(map - 4)};
}

struct dps6_syllable dps6_syllable_of(unsigned bits)
{
    uint8_t map = bits >> 4 & 7;
    struct dps6_syllable syllable = {.number = bits & 7, .indirect = bits & 8};

    if (map > 4)
        return stepping_syllable(map, syllable.indirect, syllable.number);
    if (map == 4) {
        syllable.mode = syllable.number ? DPS6_DISPLACED : DPS6_RELATIVE;
    } else {
        syllable.mode = syllable.number ? DPS6_BASED : DPS6_ABSOLUTE;
        syllable.index = map;
    }
    return syllable;
}

bool dps6_syllable_bits(const struct dps6_syllable *syllable, unsigned *bits)
{
    for (*bits = 0; *bits <= DPS6_SYLLABLE_BITS; ++*bits) {
        struct dps6_syllable known = dps6_syllable_of(*bits);
        if (known.mode == syllable->mode && known.number == syllable->number &&
            known.index == syllable->index && known.indirect == syllable->indirect)
            return known.mode != DPS6_INVALID;
    }
    return false;
}

unsigned dps6_operand_words(enum dps6_operand operand, enum dps6_form form)
{
    return operand == DPS6_POINTER ? form : operand == DPS6_DOUBLE_WORD ? 2 : 1;
}

unsigned dps6_syllable_words(enum dps6_mode mode, enum dps6_operand operand, enum dps6_form form)
{
    if (mode == DPS6_ABSOLUTE)
        return form;
    if (mode == DPS6_IMMEDIATE)
        return dps6_operand_words(operand, form);
    return mode == DPS6_RELATIVE || mode == DPS6_DISPLACED || mode == DPS6_VECTOR;
}

/* Instructions. */

static uint32_t take(const uint16_t *words, unsigned count, struct dps6_decoded *decoded)
{
    uint32_t value = 0;

    while (count-- > 0)
        value = value << 16 | words[decoded->length++];
    return value;
}

static bool is_pair(unsigned number)
{
    return number == 3 || number == 5 || number == 7;
}

static void take_syllable(const uint16_t *words, unsigned bits, enum dps6_operand operand,
                          enum dps6_form form, struct dps6_decoded *decoded)
{
    struct dps6_syllable *syllable = &decoded->syllables[decoded->syllable_count++];

    *syllable = dps6_syllable_of(bits);
    syllable->at = (uint8_t)decoded->length;
    syllable->value = take(words, dps6_syllable_words(syllable->mode, operand, form), decoded);
    decoded->malformed |= syllable->mode == DPS6_INVALID;
}

static void take_operand(const uint16_t *words, enum dps6_form form, struct dps6_decoded *decoded)
{
    const struct dps6_opcode *opcode = &dps6_opcodes[decoded->operation];
    const struct dps6_syllable *syllable = &decoded->syllables[0];

    take_syllable(words, words[0], opcode->operand, form, decoded);
    if (syllable->mode == DPS6_REGISTER)
        decoded->malformed |= (opcode->traits & DPS6_NO_REGISTER) ||
                              (opcode->operand == DPS6_DOUBLE_WORD && !is_pair(syllable->number));
    decoded->malformed |= syllable->mode == DPS6_IMMEDIATE && (opcode->traits & DPS6_NO_IMMEDIATE);
    decoded->has_mask =
        (opcode->traits & DPS6_MASKED) && !(opcode->operand == DPS6_BIT && syllable->index);
    if (decoded->has_mask)
        decoded->mask = (uint16_t)take(words, 1, decoded);
}

static void take_control(const uint16_t *words, enum dps6_form form, struct dps6_decoded *decoded)
{
    const unsigned immediate = 0x70;

    decoded->bare_control = words[decoded->length] > DPS6_SYLLABLE_BITS;
    take_syllable(words, decoded->bare_control ? immediate : take(words, 1, decoded), DPS6_WORD,
                  form, decoded);
    if (decoded->operation == DPS6_IOLD) {
        uint32_t range = take(words, 1, decoded);
        decoded->malformed |= range > DPS6_SYLLABLE_BITS;
        take_syllable(words, range, DPS6_WORD, form, decoded);
    }
}

static void take_target(const uint16_t *words, uint32_t address, enum dps6_form form,
                        struct dps6_decoded *decoded)
{
    uint32_t near = words[0] & DPS6_SYLLABLE_BITS;

    if (near == 0) {
        decoded->reach = DPS6_TO_ABSOLUTE;
        decoded->target = take(words, form, decoded);
    } else if (near == 1) {
        decoded->reach = DPS6_TO_RELATIVE;
        int32_t displacement = (int16_t)take(words, 1, decoded);
        decoded->target = address + 1 + (uint32_t)displacement;
    } else {
        decoded->target = address + (near ^ 0x40) - 0x40;
    }
    decoded->target &= dps6_address_mask(form);
}

static void take_stack_registers(const uint16_t *words, struct dps6_decoded *decoded)
{
    unsigned second = take(words, 1, decoded);

    decoded->r = decoded->operation == DPS6_ACQ ? second >> 4 : 0;
    decoded->base = decoded->operation == DPS6_LDT ? second >> 4 : second & 7;
}

/* It is never carried out, but its trap tells where the next instruction begins. */
static void pass_scientific(const uint16_t *words, enum dps6_form form,
                            struct dps6_decoded *decoded)
{
    if (words[0] & 0x8000)
        decoded->length +=
            dps6_syllable_words(dps6_syllable_of(words[0]).mode, DPS6_DOUBLE_WORD, form);
    else
        take_target(words, 0, form, decoded);
}

void dps6_decode(const uint16_t words[DPS6_LONGEST], uint32_t address, enum dps6_form form,
                 struct dps6_decoded *decoded)
{
    *decoded = (struct dps6_decoded){.operation = dps6_operation_of(words[0], words[1]),
                                     .length = 1,
                                     .r = words[0] >> DPS6_REGISTER_SHIFT & 7};
    const struct dps6_opcode *opcode = &dps6_opcodes[decoded->operation];

    switch (opcode->format) {
    case DPS6_GENERIC:
        if (decoded->operation == DPS6_SCIENTIFIC)
            pass_scientific(words, form, decoded);
        else if (words[0] == dps6_opcodes[DPS6_STT].code)
            decoded->length = 2; /* its second word is that of no stack instruction */
        break;
    case DPS6_STACK:
        take_stack_registers(words, decoded);
        break;
    case DPS6_BRANCH:
    case DPS6_REGISTER_BRANCH:
        take_target(words, address, form, decoded);
        break;
    case DPS6_SHORT_VALUE:
        decoded->value = ((words[0] & 0xFF) ^ 0x80) - 0x80;
        break;
    case DPS6_SHIFT:
    case DPS6_LONG_SHIFT:
        decoded->value = words[0] & (opcode->format == DPS6_SHIFT ? 15 : 31);
        decoded->malformed = (opcode->traits & DPS6_R_IS_PAIR) && !is_pair(decoded->r);
        break;
    case DPS6_SINGLE:
    case DPS6_DOUBLE:
        take_operand(words, form, decoded);
        break;
    case DPS6_INPUT_OUTPUT:
        take_operand(words, form, decoded);
        take_control(words, form, decoded);
        break;
    }
}

void dps6_decode_bytes(const uint8_t *code, uint32_t address, enum dps6_form form,
                       struct dps6_decoded *decoded)
{
    uint16_t words[DPS6_LONGEST];

    for (size_t i = 0; i < DPS6_LONGEST; i++)
        words[i] = load_be16(code + 2 * i);
    dps6_decode(words, address, form, decoded);
}
