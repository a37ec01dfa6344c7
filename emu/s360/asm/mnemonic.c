#include "emu/s360/asm/mnemonic.h"

#include <string.h>

#include "emu/base/memory.h"

static const struct {
    char name[4];
    uint8_t mask;
} branches[] = {
    {"NOP", 0},  {"BO", 1},   {"BH", 2},   {"BP", 2}, {"BL", 4},   {"BM", 4},
    {"BNE", 7},  {"BNZ", 7},  {"BE", 8},   {"BZ", 8}, {"BNL", 11}, {"BNM", 11},
    {"BNH", 13}, {"BNP", 13}, {"BNO", 14}, {"B", 15},
};

const struct opcode *mnemonic_extended(const char *name, int *mask)
{
    for (size_t i = 0; i < COUNT_OF(branches); i++) {
        size_t length = strlen(branches[i].name);
        if (strncmp(name, branches[i].name, length) != 0 ||
            (name[length] && strcmp(name + length, "R") != 0))
            continue;
        *mask = branches[i].mask;
        return opcode_named(name[length] ? "BCR" : "BC");
    }
    return NULL;
}

const char *mnemonic_for_mask(unsigned mask)
{
    for (size_t i = 0; i < COUNT_OF(branches); i++) {
        if (branches[i].mask == mask)
            return branches[i].name;
    }
    return NULL;
}
