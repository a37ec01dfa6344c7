/*
 * A machine explained, for debuggers and fault reports: its PSW, its instructions and their
 * operands. Nothing here changes the machine. Only the thread that owns the machine may call these.
 */
#pragma once

#include "emu/s360/cpu/opcode.h"

/* Storage as the program now addresses it: translated if the PSW says so. */
bool inspect_read(const struct machine *machine, uint32_t address, void *bytes, size_t length);

/* True from INPUT_ESCAPES until the next reset. */
bool inspect_has_escapes(const struct machine *machine);

/* Where the page with the old and new PSWs is: at 0, except under ESCAPES_FROM_ZERO. */
uint32_t inspect_low_origin(const struct machine *machine);

/* Instructions. */

/* An operand that is an address. */
struct inspected_operand {
    unsigned number;      /* 1, 2 or 4, as the manual counts them */
    enum operand_use use; /* USE_ADDRESS, USE_FETCH, USE_STORE or USE_UPDATE */
    uint32_t address;     /* before translation; it may have SECONDARY_SPACE added */
    uint32_t length;      /* 0 for USE_ADDRESS; for a table or an edit source, the most it may be */
};

struct inspected_instruction {
    uint32_t address;
    unsigned length;
    uint8_t bytes[INSTRUCTION_MOST_BYTES];
    const struct opcode *opcode; /* null if this model has no such instruction */

    unsigned operand_count;
    struct inspected_operand operands[2];

    /* Bit n (1 << n) stands for register n. */
    uint16_t gprs_used; /* as an operand, a base or an index */
    uint16_t gprs_set;  /* those that it may alter */
    uint16_t fprs_used;
    uint16_t fprs_set;

    bool branches; /* it would now take its branch, to `target` */
    uint32_t target;
};

/* The instruction at an address, with operands as the registers now give them. */
bool inspect_instruction(const struct machine *machine, uint32_t address,
                         struct inspected_instruction *instruction);

/* What an EX or EXRL would execute, its second byte modified. False for any other instruction. */
bool inspect_subject(const struct machine *machine, const struct inspected_instruction *execute,
                     struct inspected_instruction *subject);

/* Whether the instruction, if it branches, leaves a link to the next one. */
bool inspect_links(const struct opcode *opcode, const uint8_t *code);

/* The PSW. */

struct inspected_psw {
    bool extended; /* the 370's EC mode, or the 67's extended PSW */
    uint8_t system_mask;
    bool io; /* some channel may interrupt */
    bool external;
    bool translation;
    bool secondary; /* the 370x's secondary-space mode */
    bool per;
    bool wide; /* the 67's 32-bit addresses */
    uint8_t key;
    uint8_t amwp; /* bits 12 to 15 */
    bool ascii;
    bool machine_check;
    bool wait;
    bool problem;
    uint16_t code;   /* basic mode only */
    unsigned length; /* the length code, in bytes; not in the 370's EC mode */
    uint8_t condition;
    uint8_t program_mask;
    uint32_t address;
};

/* Any PSW, the current one or an old one, as this machine would now take it. */
struct inspected_psw inspect_psw(const struct machine *machine, uint64_t psw);

/* Program interruptions. */

/* "DATA EXCEPTION", "PRIVILEGED OPERATION EXCEPTION"; never null. */
const char *inspect_exception_name(uint16_t code);

struct inspected_exception {
    uint16_t code;
    uint64_t old_psw;
    uint32_t instruction; /* the address of the one that caused it */
};

/* The latest program interruption, from what it left in low storage. */
struct inspected_exception inspect_exception(const struct machine *machine);

/* Just after MACHINE_INTERRUPTION_LOOP: the exception that the new PSW leads to. */
uint16_t inspect_looping_exception(const struct machine *machine);
