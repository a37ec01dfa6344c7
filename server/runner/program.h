/* The inside of a supplement: private to server/runner. */
#pragma once

#include "server/runner/supplement.h"

/* The supplement's part of the first 4K. The words of escape.h follow NEXT_CARD. */
enum {
    PROGRAM_NEXT_CARD = 0x3F0, /* in storage, so that going back in time takes it back too */
    PROGRAM_HANDLERS = 0x400,  /* a doubleword for each class of interruption */
    PROGRAM_EXIT = 0x430,
    PROGRAM_SAVE_AREA = 0x440,
    PROGRAM_PARM_LIST = 0x490,
    PROGRAM_ORIGIN = 0x1000,

    PROGRAM_DIAGNOSE = 0x200, /* plus four times the class */
    INTERRUPTION_CLASSES = 5,
};

struct supplement {
    struct supplement_options options;
    struct codepage codepage;
    struct load_module module;
    struct buffer data_set; /* that the job names for its data */
    bool is_job;            /* it was wrapped in job control, as for ASSIST */

    struct user *user;
    struct buffer cards;
    bool has_all_cards; /* otherwise further ones are typed */
    bool asking;
    uint64_t lines;
    uint64_t line_limit;
    bool doubtful_control; /* a line seemed to lose a character to carriage control */
    bool failed;
};

/* Gives the machine to the supplement's handlers. */
void supplement_oversee(struct supplement *supplement, struct vm *vm);
