/*
 * The host's services to a program under test: XREAD, XPRNT and the other escapes of
 * emu/s360/asm/escape.h. They keep no state but in the machine, so that it
 * is saved with the machine and history may replay them. Call them on the thread that owns the
 * machine.
 */
#pragma once

#include "emu/base/codepage.h"
#include "emu/machine.h"

enum {
    ESCAPE_CARD = 80,
    ESCAPE_MOST_LINE = 256, /* bytes that one XPRNT, XPNCH or WTO writes */

    /* Two words of low storage bound what GETMAIN may give out. runner_start sets them. */
    ESCAPE_FREE_START = 0x3F8,
    ESCAPE_FREE_END = 0x3FC,
    ESCAPE_DUMP_COUNT = 0x3F4, /* a third counts the calls of XDUMP */
};

enum card_result {
    CARD_READ,
    CARD_END_OF_FILE,
    CARD_NOT_YET,
};

struct escape_host {
    void *context;
    const struct codepage *codepage;
    bool plain; /* the first character that XPRNT prints is always text */

    /* Fills a card, in EBCDIC. */
    enum card_result (*read_card)(void *context, uint8_t card[ESCAPE_CARD]);

    /* A line of UTF-8 that is safe to show, and its ASA carriage control: ' ', '0', '-', '1', '+'.
     */
    void (*print)(void *context, char control, const char *text);
};

enum escape_outcome {
    ESCAPE_DONE,
    ESCAPE_NEEDS_CARD, /* nothing has changed: serve it again when there is one */
    ESCAPE_EXCEPTION,  /* `code` is the program interruption to give; 1 if this is no escape */
    ESCAPE_EXIT,       /* SVC 3: as if the program had returned */
    ESCAPE_ABEND, /* `code` is the completion code, as OS/360 has it: the system's times 4096 */
};

struct escape_result {
    enum escape_outcome outcome;
    uint32_t code;
};

/* `text` is machine_diagnose.text. The caller then gives INPUT_END_DIAGNOSE. */
struct escape_result escape_serve(struct machine *machine, const uint8_t *text,
                                  const struct escape_host *host);

/* The same for a real SVC that the program leaves to the host; ESCAPE_EXCEPTION 1 if unknown. */
struct escape_result escape_serve_call(struct machine *machine, unsigned number,
                                       const struct escape_host *host);
