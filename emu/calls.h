/*
 * The chain of calls: the routines that have been entered and have not yet returned. It is a plain
 * value, with no wording. Nothing here changes the machine.
 *
 * This module tells it from the machine as it stands. emu/history/call_tracker.h knows more.
 */
#pragma once

#include "emu/probe.h"

enum {
    MOST_CALLS = 200,
    LONGEST_IDENTIFIER = 24,
};

enum call_evidence {
    EVIDENCE_HISTORY,  /* it was seen to happen */
    EVIDENCE_AREA,     /* the chain of save areas has it */
    EVIDENCE_REGISTER, /* a register holds its link, which may be left over from an earlier call */
};

/* A call, or an interruption, from which control has not come back. */
struct open_call {
    uint64_t site;   /* the instruction that called; `resume`, if none is known */
    uint64_t resume; /* where the caller is to go on */
    uint64_t entry;  /* where the routine was entered; zero if that is not known */
    uint64_t area;   /* the caller's save area; zero if none is known */
    bool virtual;    /* of `site`, `resume` and `area` */
    enum call_evidence evidence;

    /* The rest is for an interruption. */
    bool interrupted;
    enum interruption_class interruption;
    uint16_t code;
    bool from_wait;
    uint64_t first_area; /* that of the program which it suspended */
};

enum chain_end {
    CHAIN_WHOLE,    /* no further caller is known */
    CHAIN_LOOPS,    /* the save areas lead back to `end_area` */
    CHAIN_STRAYS,   /* the save area at `end_area` is outside storage, or in an absent page */
    CHAIN_TOO_LONG, /* there are more than MOST_CALLS */
};

struct call_chain {
    uint64_t address; /* of the next instruction */
    bool virtual;     /* of that, and of `end_area` */
    size_t count;
    struct open_call calls[MOST_CALLS]; /* the latest first */
    enum chain_end end;
    uint64_t end_area;

    /* These are zero unless the history was studied. */
    uint64_t seen_open; /* the calls that it shows as open, also those for which there is no room */
    uint64_t reviewed;  /* the instructions that were looked at, if there are earlier ones */
};

/* From the save areas and the registers. It takes some microseconds. */
void calls_in_state(const struct machine *machine, struct call_chain *chain);

/* The same, for a chain whose `count` latest calls are known already. It adds the earlier ones. */
void calls_complete(const struct machine *machine, struct call_chain *chain);

/* The call that has just been made by taking an interruption. */
struct open_call call_of_interruption(const struct machine *machine, const struct probe_hit *hit);

/* The running routine's save area, or zero. */
uint64_t calls_first_area(const struct machine *machine);

/* True if the instruction before that address is a call. */
bool call_precedes(const struct machine *machine, uint64_t address);

/* How an instruction leads elsewhere than to the next. */
enum transfer {
    TRANSFER_JUMP,
    TRANSFER_CALL,
    TRANSFER_RETURN, /* it is one if it goes by the link of an open call, and else a jump */
    TRANSFER_RESUME, /* it loads a whole status, as at the end of an interruption */
};

/* For a branch that has just been taken. With TRANSFER_RETURN, `link` is the address it went by. */
enum transfer transfer_of(const struct machine *machine, struct probe_branch branch,
                          const uint8_t *code, uint64_t *link);

/* A routine may return a little way past its link, over its arguments or to an error exit. */
enum {
    RETURN_REACH = 32, /* bytes */
};

bool link_ends_call(const struct open_call *call, uint64_t link);

/* What a save area tells. */
struct area_reading {
    uint64_t caller_area; /* zero at the end of the chain */
    uint64_t callee_area; /* if the routine that was called has noted its own */
    uint64_t resume;      /* of the latest call that was made with this area */
    uint64_t entry;
};

/*
 * An architecture's way of calling. Without one, a call is what `inspect` says is one, any branch
 * may be a return, and there are no save areas. Each member may be null.
 */
struct linkage {
    /* As transfer_of. `link` comes set to where the branch led. */
    enum transfer (*transfer)(const struct machine *machine, struct probe_branch branch,
                              const uint8_t *code, uint64_t *link);

    /* The running routine's save area, or zero. Its address is as the program has it. */
    uint64_t (*first_area)(const struct machine *machine);
    bool (*read_area)(const struct machine *machine, uint64_t area, struct area_reading *reading);

    /*
     * A call that the processor keeps on a stack of its own, counted from the latest. Sets
     * `resume`, `entry` and `area`. False past the earliest.
     */
    bool (*stacked_call)(const struct machine *machine, size_t index, struct open_call *call);
    const char *area_name; /* "SAVE AREA" */

    /* The name that a routine carries at its entry, in the machine's code. Returns its length. */
    size_t (*identifier)(const struct machine *machine, uint64_t entry,
                         uint8_t name[LONGEST_IDENTIFIER]);

    /* 1 << class, if such an interruption may take up a program that another one suspended. */
    unsigned resuming_classes;

    /*
     * The opcodes that may change machine_status.problem, ended by zero. Without them, that is
     * expected of every privileged instruction.
     */
    const uint16_t *state_switches;
};
