/* What DIAGNOSE remembers of a machine between calls. It is the vm's `own`, and starts as zeros. */
#pragma once

#include "emu/s360/s360.h"
#include "server/cp/vm.h"

struct diagnose_state {
    struct diagnose pending; /* for the steps of a call */

    /* Code 08: how far a chain of commands has come. It holds for that one instruction. */
    struct command_progress {
        uint64_t instruction;
        uint32_t taken;
        uint32_t replied;
    } command;

    /* Code 14. */
    struct spool_cursor {
        uint32_t active;    /* the file being read, or zero */
        uint32_t block;     /* the next of its blocks */
        uint32_t selected;  /* the file to read next, or zero for the oldest */
        uint32_t described; /* the last one whose descriptor was given */
        uint8_t repeats;    /* how many more times the active file is to be read */
    } spool;

    struct lab_memory *lab; /* never saved; see server/s360/lab/memory.h */
};

static inline struct diagnose_state *diagnose_state_of(const struct vm *vm)
{
    return vm->own;
}

/* For hibernation. */
void diagnose_state(struct vm *vm, struct state *state);

void diagnose_release_state(void *own);
