/*
 * Tells a student what went wrong: the fault by name, the statement, its operands and their values,
 * the last branches (if probe_trail was on) and the registers. Reporting changes nothing. The
 * machine must have the registers that the program left. Only its owner's thread may call these.
 */
#pragma once

#include "emu/asm/symbols.h"
#include "emu/base/codepage.h"
#include "emu/probe.h"

enum {
    FAULT_UNSET_REGISTER = 0xF4, /* what ASSIST fills registers and storage with */
    FAULT_UNSET_STORAGE = 0xF5,
    FAULT_MOST_REASON = 512,
};

struct fault {
    char title[96];       /* "DATA EXCEPTION" */
    uint32_t instruction; /* its address */
    uint64_t psw;         /* the old one, or the current one */
    uint16_t exception;   /* a program interruption's code, or zero */
    const char *reason;   /* a sentence that says why, or null */
    bool dumps;           /* the program has asked for a dump */
};

/* An interruption that the program did not handle, from its old PSW in low storage. */
struct fault fault_of_interruption(const struct machine *machine, enum interruption_class class);

/* True if the old PSW of that class is no longer zero, as it is when a program starts. */
bool fault_was_taken(const struct machine *machine, enum interruption_class class);

/*
 * True if an interruption of that class has been taken, and its new PSW has this address and the
 * masks, key and mode of the current one.
 */
bool fault_starts_handler(const struct machine *machine, enum interruption_class class,
                          uint32_t address);

/* Gives the program its PSW back; after an exception, so that GO tries the instruction again. */
void fault_give_back(struct machine *machine, enum interruption_class class,
                     const struct fault *fault);

/* The number of the latest SVC, and the length of the instruction that gave it. */
unsigned fault_supervisor_call(const struct machine *machine, unsigned *length);

/* ESCAPE_ABEND, at the instruction that the PSW has just passed. */
struct fault fault_of_abend(const struct machine *machine, uint32_t code, uint32_t instruction);

/* Anything else that stops the program where it is, such as "INSTRUCTION LIMIT REACHED". */
struct fault fault_here(const struct machine *machine, const char *title);

/* Appends lines of UTF-8 that are safe to show. The symbols may be null. */
void fault_report(const struct machine *machine, const struct fault *fault,
                  const struct symbols *symbols, const struct codepage *codepage,
                  struct buffer *out);
