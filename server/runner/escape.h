/*
 * The host's services to a program under test: XREAD, XPRNT and the other escapes of
 * emu/s360/asm/escape.h. They keep no state but in the machine, so that it
 * is saved with the machine and history may replay them. Call them on the thread that owns the
 * machine.
 */
#pragma once

#include "emu/base/codepage.h"
#include "emu/machine.h"
#include "server/runner/fault.h"
#include "server/runner/shelf.h"

enum {
    ESCAPE_CARD = 80,
    ESCAPE_MOST_LINE = 256, /* bytes that one XPRNT, XPNCH or WTO writes */

    /* Words of low storage, which runner_start sets. */
    ESCAPE_CONTROL = 0x3F0,    /* the address of what the services know of the job */
    ESCAPE_DUMP_COUNT = 0x3F4, /* the calls of XDUMP */
    ESCAPE_FREE_START = 0x3F8, /* these bound what GETMAIN may give out */
    ESCAPE_FREE_END = 0x3FC,
};

enum card_result {
    CARD_READ,
    CARD_END_OF_FILE,
    CARD_NOT_YET,
};

/* The remedies that a front end offers. Each follows a semicolon. */
struct escape_advice {
    const char *typing;   /* the main input is not there */
    const char *data_set; /* another is not */
    const char *keeping;  /* an output has no home */
    const char *module;
    const char *storage;
};

struct escape_host {
    void *context;
    const struct codepage *codepage;
    bool plain;                 /* the first character that XPRNT prints is always text */
    const struct buffer *shelf; /* null if it is in storage */
    const struct escape_advice *advice;

    /* Fills a card, in EBCDIC. */
    enum card_result (*read_card)(void *context, uint8_t card[ESCAPE_CARD]);

    /* A line of UTF-8 that is safe to show, and its ASA carriage control: ' ', '0', '-', '1', '+'.
     */
    void (*print)(void *context, char control, const char *text);

    /* A remark that is no part of the program's output. */
    void (*note)(void *context, const char *text);

    /* Writes a data set to its home. The records are as record_list_add has them. */
    bool (*keep)(void *context, const char *home, const struct buffer *records,
                 const struct record_layout *layout, struct error *error);
};

enum escape_outcome {
    ESCAPE_DONE,
    ESCAPE_NEEDS_CARD, /* nothing has changed: serve it again when there is one */
    ESCAPE_EXCEPTION,  /* `code` is the program interruption to give; 1 if this is no escape */
    ESCAPE_EXIT,       /* the job is over, and `code` is its return code */
    ESCAPE_ABEND, /* `code` is the completion code, as OS/360 has it: the system's times 4096 */
};

struct escape_result {
    enum escape_outcome outcome;
    uint32_t code;
    char reason[FAULT_MOST_REASON]; /* for an ABEND: a sentence, or nothing */
    bool dumps;                     /* the ABEND asks for a dump */
    bool jumps;                     /* the program is to go on at `target` */
    uint32_t target;
    uint64_t cost; /* in instructions, beyond that of any service */
};

/* `text` is machine_diagnose.text. The caller then gives INPUT_END_DIAGNOSE. */
struct escape_result escape_serve(struct machine *machine, const uint8_t *text,
                                  const struct escape_host *host);

/* The same for a real SVC that the program leaves to the host; ESCAPE_EXCEPTION 1 if unknown. */
struct escape_result escape_serve_call(struct machine *machine, unsigned number,
                                       const struct escape_host *host);

/* For a program interruption that the dialect may not take for one. If it does: ESCAPE_EXCEPTION.
 */
struct escape_result escape_serve_fault(struct machine *machine, const struct fault *fault,
                                        const struct escape_host *host);

/* Prints any dump that is due, and keeps what the program has written. The machine is unchanged. */
void escape_after_fault(struct machine *machine, const struct fault *fault, bool is_debugged,
                        const struct escape_host *host);
