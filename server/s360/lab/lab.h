/*
 * What CP does for LAB, with the codes from 300 up. conf/lab/lowcore.copy has the guest's side of
 * each block. All state is in the guest's storage, where history and hibernation find it, and none
 * of it is trusted: any guest may use these codes.
 */
#pragma once

#include "server/s360/diagnose/hypercall.h"

/* survey.c */
diagnose_handler lab_survey;
diagnose_handler lab_example;
diagnose_handler lab_name_deck;
diagnose_handler lab_case;

/* access.c */
diagnose_handler lab_find;
diagnose_handler lab_supply;
diagnose_handler lab_describe_mode;

/* editing.c, transferring.c */
diagnose_handler lab_edit;
diagnose_handler lab_transfer;

/* build.c and start.c */
diagnose_handler lab_assemble;
diagnose_handler lab_start;

/* program.c */
diagnose_handler lab_escape;
diagnose_handler lab_fault;
diagnose_handler lab_finish;

/* In LAB's low storage, while a program runs. */
enum {
    LAB_RESUME_PSW = 0x800,
    LAB_DATA_NEXT = 0x808,
    LAB_DATA_END = 0x80C,
    LAB_RUN_FLAGS = 0x810,
    LAB_TYPED_ITEM = 0x814,
    LAB_SECOND_EXIT = 0x866,       /* where a program that has ended waits while SPY looks at it */
    LAB_EXIT = 0xFB0,              /* the runner's code for a program to return to */
    LAB_CONTROL_REGISTERS = 0xFC0, /* as they were before it started */
};

enum lab_run_flag {
    LAB_DATA_FROM_USER = 0x80,
    LAB_DEBUGGED = 0x40,
};

/* program.c */
struct runner_program;
bool lab_has_flag(const struct vm *vm, enum lab_run_flag flag);
void lab_clear_flag(struct vm *vm, enum lab_run_flag flag);

/* Appends a clause as a line with a capital and a full stop. */
void lab_add_sentence(struct buffer *out, const char *clause);

/* Notes in LAB's storage what the end will need. Then lab_run ends the DIAGNOSE, and starts it. */
void lab_prepare_run(const struct hypercall *request, struct runner_program *program);
void lab_run(const struct hypercall *request, const struct runner_program *program);

/* For a machine that has just been restored: takes up the program that it was running, if any. */
void lab_resume(struct vm *vm);

enum {
    LAB_MOST_ITEM = 255,
    LAB_ITEM_HEADER = 2,    /* its kind, and the length of the rest */
    LAB_RECORD_ITEM = 0xD9, /* the other kind names a file */
    LAB_NAME_SIZE = 8,
};
