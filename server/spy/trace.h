/* What is noted of instructions as they run: TRACE, COLLECT, COUNT and BLIP. Part of a coupling. */
#pragma once

#include "emu/probe.h"
#include "emu/s360/debug/inspect.h"

enum {
    MOST_COLLECTED = 1000000,
    GENERAL_REGISTERS = 16,
    FLOATING_REGISTERS = 4,
};

struct executed {
    uint32_t address;
    uint8_t code[INSTRUCTION_MOST_BYTES];
};

struct registers {
    uint64_t psw;
    uint32_t general[GENERAL_REGISTERS];
    uint32_t control[GENERAL_REGISTERS];
    uint64_t floating[FLOATING_REGISTERS];
};

struct trace {
    bool on;
    bool fast;
    bool branches_only;

    bool collecting;
    struct executed *collected; /* a ring */
    size_t capacity;
    size_t next;
    size_t kept;

    bool counting;
    uint64_t count;
    uint64_t blip;
    uint64_t since_blip;

    bool attached;  /* the machine has the observer */
    bool advancing; /* by a GO: the replays of a journey into the past are not noted */

    /* The instruction that is being traced. */
    struct registers before;
    struct inspected_instruction expected;
    bool has_started; /* known only while the machine has the observer */
    struct executed started;
};

struct coupling;

struct registers registers_of(const struct machine *machine);

/* Has the OBJET's instructions observed, if anything needs that. stops_disarm detaches. */
void trace_attach(struct coupling *coupling, bool traced);
void trace_detach(struct coupling *coupling);

/*
 * Around a run of one instruction. The hit is the interruption that ended the run, or null. With
 * `always`, the instruction is shown in full whatever TRACE says.
 */
void trace_before(struct coupling *coupling);
void trace_after(struct coupling *coupling, const struct probe_hit *interruption, bool always);

/* What differs between two PSWs, the address aside. */
void trace_psw_changes(struct coupling *coupling, uint64_t before, uint64_t after);

/* Prints "012008   05F0         BALR R1=15 R2=0". The registers, as they were, may be null. */
void trace_print(struct coupling *coupling, const struct executed *executed, bool taken, bool fast,
                 const uint32_t *gprs);

/* Forgets what was collected, and keeps that many instructions from now on. */
void trace_collect(struct trace *trace, size_t capacity);

/* Appends an instruction in hex, and blanks to the width of the longest and one more. */
void add_code(struct buffer *line, const uint8_t *code);

void trace_state(struct trace *trace, struct state *state);
