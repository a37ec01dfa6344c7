#include "emu/s360/asm/mnemonic.h"

#include <string.h>

#include "emu/base/memory.h"

enum {
    NEVER = 0,
    ALWAYS = 15,
};

/* A list of these ends with an empty name. The first name for a mask is the usual one. */
struct condition_name {
    char name[4];
    uint8_t mask;
};

static const struct condition_name conditions[] = {
    {"O", 1}, {"H", 2},   {"P", 2},   {"L", 4},   {"M", 4},   {"NE", 7},  {"NZ", 7}, {"E", 8},
    {"Z", 8}, {"NL", 11}, {"NM", 11}, {"NH", 13}, {"NP", 13}, {"NO", 14}, {"", 0},
};

/* An instruction that compares for itself never has code 3. */
static const struct condition_name comparisons[] = {
    {"H", 2}, {"L", 4}, {"NE", 6}, {"E", 8}, {"NL", 10}, {"NH", 12}, {"", 0},
};

/* A name is the prefix, a condition and the suffix. */
static const struct family {
    const char *instruction;
    const char *prefix;
    const char *suffix;
    const struct condition_name *conditions;
} families[] = {
    {"BC", "B", "", conditions},         {"BCR", "B", "R", conditions},
    {"BRC", "J", "", conditions},        {"BRC", "BR", "", conditions},
    {"BRCL", "JL", "", conditions},      {"BRCL", "BR", "L", conditions},
    {"LOC", "LOC", "", conditions},      {"LOCR", "LOCR", "", conditions},
    {"LOCHI", "LOCHI", "", conditions},  {"STOC", "STOC", "", conditions},
    {"SELR", "SELR", "", conditions},    {"CRJ", "CRJ", "", comparisons},
    {"CRB", "CRB", "", comparisons},     {"CRT", "CRT", "", comparisons},
    {"CIJ", "CIJ", "", comparisons},     {"CIB", "CIB", "", comparisons},
    {"CIT", "CIT", "", comparisons},     {"CLRJ", "CLRJ", "", comparisons},
    {"CLRB", "CLRB", "", comparisons},   {"CLRT", "CLRT", "", comparisons},
    {"CLIJ", "CLIJ", "", comparisons},   {"CLIB", "CLIB", "", comparisons},
    {"CLFIT", "CLFIT", "", comparisons}, {"CLT", "CLT", "", comparisons},
};

static const struct {
    const char *name;
    const char *instruction;
    int mask;
} others[] = {
    {"B", "BC", ALWAYS},      {"BR", "BCR", ALWAYS},      {"NOP", "BC", NEVER},
    {"NOPR", "BCR", NEVER},   {"J", "BRC", ALWAYS},       {"BRU", "BRC", ALWAYS},
    {"JNOP", "BRC", NEVER},   {"JLU", "BRCL", ALWAYS},    {"BRUL", "BRCL", ALWAYS},
    {"JLNOP", "BRCL", NEVER}, {"JC", "BRC", NO_MASK},     {"JLC", "BRCL", NO_MASK},
    {"JAS", "BRAS", NO_MASK}, {"JASL", "BRASL", NO_MASK}, {"JCT", "BRCT", NO_MASK},
    {"JXH", "BRXH", NO_MASK}, {"JXLE", "BRXLE", NO_MASK}, {"TMH", "TMLH", NO_MASK},
    {"TML", "TMLL", NO_MASK}, {"LFI", "IILF", NO_MASK},
};

static struct phrase name_in(const struct family *family, const struct condition_name *condition)
{
    return phrase_of("%s%s%s", family->prefix, condition->name, family->suffix);
}

static bool family_has(const struct family *family, const char *name, int *mask)
{
    if (strncmp(name, family->prefix, strlen(family->prefix)) != 0)
        return false;
    for (const struct condition_name *each = family->conditions; each->name[0]; each++) {
        if (strcmp(name, name_in(family, each).text) == 0) {
            *mask = each->mask;
            return true;
        }
    }
    return false;
}

const struct opcode *mnemonic_find(const char *name, int *mask)
{
    const struct opcode *opcode = opcode_named(name);
    *mask = NO_MASK;
    for (size_t i = 0; !opcode && i < COUNT_OF(others); i++) {
        if (strcmp(name, others[i].name) == 0) {
            *mask = others[i].mask;
            opcode = opcode_named(others[i].instruction);
        }
    }
    for (size_t i = 0; !opcode && i < COUNT_OF(families); i++) {
        if (family_has(&families[i], name, mask))
            opcode = opcode_named(families[i].instruction);
    }
    return opcode;
}

bool mnemonic_is_condition(const char *ending)
{
    for (const struct condition_name *each = conditions; each->name[0]; each++) {
        if (strcasecmp(ending, each->name) == 0)
            return true;
    }
    return false;
}

struct phrase mnemonic_for_mask(const struct opcode *opcode, unsigned mask)
{
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        if (others[i].mask == (int)mask && strcmp(others[i].instruction, opcode->mnemonic) == 0)
            return phrase_of("%s", others[i].name);
    }
    for (const struct family *family = families; family < families + COUNT_OF(families); family++) {
        if (strcmp(family->instruction, opcode->mnemonic) != 0)
            continue;
        for (const struct condition_name *each = family->conditions; each->name[0]; each++) {
            if (each->mask == mask)
                return name_in(family, each);
        }
    }
    return (struct phrase){0};
}
