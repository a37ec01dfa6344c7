#include "emu/dps6/asm/commercial.h"

#include "emu/base/memory.h"

enum {
    CONTROL_SHIFT = 13,
    LENGTH_SHIFT = 8,
    TYPE_SHIFT = 7,
};

static const struct commercial_branch branches[] = {
    {"CBOV", 0x1300},  {"CBNOV", 0x1380}, {"CBTR", 0x2300},  {"CBNTR", 0x2380}, {"CBSF", 0x3300},
    {"CBNSF", 0x3380}, {"CSYNC", 0x4300}, {"CSNCB", 0x4380}, {"CBNE", 0x5300},  {"CBE", 0x5380},
    {"CBG", 0x6300},   {"CBLE", 0x6380},  {"CBL", 0x7300},   {"CBGE", 0x7380},
};

unsigned commercial_descriptor_count(enum dps6_operation operation)
{
    switch (operation) {
    case DPS6_VRF:
    case DPS6_MAT:
    case DPS6_AME:
    case DPS6_DME:
    case DPS6_SRH:
    case DPS6_DDV:
        return 3;
    default:
        return operation >= DPS6_VRF && operation <= DPS6_DCM ? 2 : 0;
    }
}

const struct commercial_branch *commercial_branch_at(unsigned index)
{
    return index < COUNT_OF(branches) ? &branches[index] : NULL;
}

const struct commercial_branch *commercial_branch_of(uint16_t first)
{
    for (size_t i = 0; i < COUNT_OF(branches); i++) {
        if (branches[i].code == (first & ~DPS6_SYLLABLE_BITS))
            return &branches[i];
    }
    return NULL;
}

bool descriptor_is_remote(uint16_t word)
{
    return word % (1 << COMMERCIAL_REMOTE_SHIFT) == 0;
}

static struct dps6_syllable place_of(unsigned bits)
{
    uint8_t map = bits >> 4 & 7;
    uint8_t base = bits & 7;
    bool marked = bits & 8;
    if (base)
        return (struct dps6_syllable){
            .mode = DPS6_DISPLACED, .number = base, .index = map, .indirect = marked};
    if (marked && map < 4)
        return (struct dps6_syllable){.mode = DPS6_RELATIVE, .index = map};
    if (marked && map == 4)
        return (struct dps6_syllable){.mode = DPS6_RELATIVE, .indirect = true};
    return (struct dps6_syllable){.mode = marked && map == 7 ? DPS6_IMMEDIATE : DPS6_INVALID};
}

struct descriptor descriptor_of(uint16_t word)
{
    return (struct descriptor){.control = word >> CONTROL_SHIFT,
                               .length = word >> LENGTH_SHIFT & 31,
                               .type = word >> TYPE_SHIFT & 1,
                               .place = place_of(word)};
}

bool descriptor_word(const struct descriptor *descriptor, uint16_t *word)
{
    const struct dps6_syllable *wanted = &descriptor->place;
    for (unsigned bits = 0; bits <= DPS6_SYLLABLE_BITS; bits++) {
        struct dps6_syllable place = place_of(bits);
        if (place.mode != wanted->mode || place.number != wanted->number ||
            place.index != wanted->index || place.indirect != wanted->indirect)
            continue;
        *word =
            (uint16_t)(descriptor->control << CONTROL_SHIFT | descriptor->length << LENGTH_SHIFT |
                       descriptor->type << TYPE_SHIFT | bits);
        return place.mode != DPS6_INVALID;
    }
    return false;
}
