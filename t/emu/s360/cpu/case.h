/*
 * The files of cases for the processor. Those in recorded/ come from Hercules, by
 * record/record.py. Those in worked/ are worked out from the rules that they state.
 *
 *     # A comment.
 *     define user psw=1 mask=F
 *     on 360 67
 *     AR 1A12 +user r1=7FFFFFFF r2=1 -> r1=80000000 cc=3 program=8 ilc=1
 *     L,A,S *10C000 r12=3001 -> program=6 ilc=2
 *
 * `on` names the models for the cases that follow; 370 includes the 370x, unless `only` follows. A
 * case has a mnemonic, its code, the settings from which it starts, an arrow, and everything that
 * then changes. An indented line continues the one before. Numbers are in hexadecimal, except those
 * of registers.
 *
 * - The code may be several instructions, with dots between them. The last is the one under test,
 *   and has the mnemonic. A dash in place of the mnemonic counts the case for no instruction.
 * - Several mnemonics make a case each, and a * in the code stands for the opcode.
 * - A setting is NAME=VALUE (see snapshot.h), @ADDRESS=BYTES, or +NAME for what was defined.
 *
 * What is not set has a fixed pattern, but keys and control registers are zero. The code lies at
 * `ia`, by default 2000, in a page filled with SVC 255: the fence. A case ends at the fence, or at
 * an interruption. Unless the changes say otherwise, `ia` then points just past the code.
 */
#pragma once

#include "emu/s360/cpu/opcode.h"
#include "t/emu/s360/cpu/snapshot.h"

enum {
    CASE_MOST_CODE = 64,
    CASE_FILES = 18,
};

struct cpu_case {
    const char *file;
    unsigned line;
    const char *text;
    unsigned models;             /* of enum opcode_models */
    const struct opcode *opcode; /* null if it counts for none */
    uint8_t code[CASE_MOST_CODE];
    size_t length;
    size_t last; /* where in the code the last instruction starts */
    struct snapshot before;
    struct snapshot expected;
};

extern const char *const case_model_names[MODEL_COUNT];

typedef void case_visitor(void *context, const struct cpu_case *item);

/* Calls `visit` for each case of a file. A mistake in the file fails the test. */
void case_read_file(size_t number, case_visitor *visit, void *context);
