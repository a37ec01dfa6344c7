/*
 * The commercial unit's instructions. The processor has no such unit and only traps on them, but
 * real programs are full of them, so they are assembled and disassembled.
 */
#pragma once

#include "emu/dps6/opcode.h"

enum {
    COMMERCIAL_MOST_DESCRIPTORS = 3,
    COMMERCIAL_REMOTE_SHIFT = 4, /* of the number in a descriptor of one word */
    COMMERCIAL_MOST_REMOTE = 0xFFF,
};

/* How many descriptors follow the first word. Zero for any other unit's instruction. */
unsigned commercial_descriptor_count(enum dps6_operation operation);

/* A branch on the unit's indicators. Its target is coded as that of B is. */
struct commercial_branch {
    const char *mnemonic;
    uint16_t code;
};

/* Each is null if there is none. */
const struct commercial_branch *commercial_branch_at(unsigned index);
const struct commercial_branch *commercial_branch_of(uint16_t first);

/* The first word of a descriptor of two. The second is a displacement, or the data. */
struct descriptor {
    unsigned control; /* 3 bits */
    unsigned length;  /* 5 bits */
    unsigned type;    /* 1 bit */

    /* DISPLACED, RELATIVE or IMMEDIATE. Unlike an ordinary syllable's, the index may be any R. */
    struct dps6_syllable place;
};

/* True if the word is a whole descriptor: the number of one in a table. */
bool descriptor_is_remote(uint16_t word);

/* Its place is DPS6_INVALID if the word is not valid. */
struct descriptor descriptor_of(uint16_t word);

/* The reverse. False if a descriptor cannot name such a place. */
bool descriptor_word(const struct descriptor *descriptor, uint16_t *word);
