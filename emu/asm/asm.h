/*
 * The assembler: the language of IBM's Assemblers F and XF, macros included. The instructions come
 * from an architecture, as the table in emu/asm/instruction_set.h.
 *
 * An assembly touches no file and shares nothing with another, so any thread may run one. Its time
 * and memory are bounded by emu/asm/limits.h, whatever the source holds.
 */
#pragma once

#include <time.h>

#include "emu/base/codepage.h"

enum {
    ASM_MOST_SOURCE = 16 << 20, /* bytes in a source, or in a member of a library */
    ASM_WARNING = 4,            /* severities, as IBM counts them */
    ASM_ERROR = 8,
    ASM_TERMINAL = 16,
};

/*
 * Appends the text of a macro definition or COPY member, or returns false if there is none. The
 * name is a symbol in capitals: letters, digits, $, #, @ and _ only.
 */
typedef bool asm_library(void *context, const char *name, struct buffer *text);

/* Asked every millisecond or so. Null lets the assembly go on; a message ends it. */
typedef const char *asm_watchman(void *context);

/* A few instructions of the newest model can be made of older ones, by macros: their stand-ins. */
enum asm_vintage {
    ASM_ANY_MODEL, /* stand-ins, unless they fail or the source needs the newest model anyway */
    ASM_OLDER_MODEL,
    ASM_NEWEST_MODEL,
};

struct asm_request {
    const char *name;   /* what messages and symbols call the source */
    const void *source; /* in any usual encoding, and perhaps wrapped in JCL */
    size_t length;      /* in bytes */
    const struct instruction_set *instructions;
    const struct codepage *codepage; /* for character constants; null for the default */
    asm_library *library;            /* may be null */
    asm_watchman *watchman;          /* may be null */
    void *context;                   /* for both */
    const char *sysparm;             /* may be null */
    time_t now;                      /* for &SYSDATE and &SYSTIME */
    int64_t most_work;               /* in place of ASM_MOST_WORK, unless it is zero */
    enum asm_vintage vintage;
    bool wants_listing;
    bool any_alignment;  /* do not warn of operands that are not aligned */
    bool leaves_gaps;    /* bytes that alignment skips get no value, as in ASSIST, and not zeros */
    bool any_mp_lengths; /* do not warn of lengths that MP refuses, since z390 takes them */
};

struct asm_result {
    struct buffer deck;        /* 80-byte ESD, TXT, RLD, SYM and END cards; empty after an error */
    struct buffer listing;     /* UTF-8 lines; a form feed starts each page but the first */
    struct buffer diagnostics; /* UTF-8 lines that are safe to show on a terminal */
    unsigned severity;         /* the highest */
    unsigned errors;
    unsigned warnings;
};

/* Fills the result, which the caller frees in any case. False if there was an error. */
bool asm_assemble(const struct asm_request *request, struct asm_result *result);
void asm_result_free(struct asm_result *result);
