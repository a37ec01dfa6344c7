/*
 * A made-up machine, as unlike a 360 as struct architecture allows. It is the worked example of
 * docs/architecture.md, and no part of the product.
 *
 * Words have 16 bits, addresses count words, and text is ASCII. There are data registers R1 to R7
 * and base registers B1 to B7. STATUS has three words: flags, the file, and the next instruction.
 *
 * File 0 is real storage, whose addresses are written in hexadecimal: 0108. Any other file is
 * translated in pages of 256 words, and an address in it is written in decimal: 272,3.08. Operands
 * lie in the file that is running.
 */
#pragma once

#include "emu/architecture.h"

extern const struct architecture toy_architecture;

/* An instruction is a byte of opcode, and digits r and b. Some have a second word, w. */
enum toy_opcode {
    TOY_LOAD = 0x01, /* Rr gets the word at w + Bb, where b = 0 means no base */
    TOY_STORE,
    TOY_ADD,
    TOY_BNZ,  /* branch there unless Rr is zero */
    TOY_CALL, /* branch there, leaving the way back in Br */
    TOY_PUT,  /* type the line of 8 words that is there, without its trailing blanks */
    TOY_GET,  /* store there the line that ASK has read */

    /* These have one word. */
    TOY_RET, /* branch to Br */
    TOY_MCL, /* monitor call; the second byte is its number */
    TOY_RTT, /* take up the old status again */
    TOY_ASK, /* wait for a line from the console */
    TOY_HALT,
    TOY_OPCODES,
};

/* Assigned real storage, in words. */
enum {
    TOY_OLD_STATUS = 0x00,
    TOY_CODE = 0x03,
    TOY_MCL_VECTOR = 0x04, /* each holds the real address of a handler */
    TOY_TRAP_VECTOR = 0x05,
    TOY_MAP = 0x10, /* cells of three words: a file, a page of it, and the real page */
    TOY_MAP_CELLS = 4,
};

enum toy_register_set {
    TOY_DATA,
    TOY_BASE,
    TOY_STATUS,
};
