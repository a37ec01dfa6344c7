/* What is noted of instructions as they run: TRACE, COLLECT, COUNT and BLIP. Part of a coupling. */
#pragma once

#include "emu/architecture.h"

enum {
    MOST_COLLECTED = 1000000,
};

struct executed {
    uint64_t address;
    bool virtual;
    uint8_t code[LONGEST_INSTRUCTION];
};

/* These numbers are in saved couplings. */
enum traced_state {
    TRACED_ANY,
    TRACED_PROBLEM,
    TRACED_SUPERVISOR,
};

/* Where TRACE applies. All zeros is everywhere. */
struct trace_scope {
    bool ranged;
    bool virtual;
    uint64_t from;
    uint64_t to;
    enum traced_state state;
};

struct trace {
    bool on;
    bool fast;
    bool branches_only;
    struct trace_scope scope;

    bool collecting;
    uint64_t *addresses; /* these two are a ring. An address has 1 added if it is virtual */
    uint8_t *codes;      /* each has room for the OBJET's longest */
    size_t capacity;
    size_t next;
    size_t kept;

    bool counting;
    uint64_t count;
    uint64_t blip;
    uint64_t since_blip;

    bool attached;           /* the machine has the observer */
    bool advancing;          /* by a GO: the replays of a journey into the past are not noted */
    uint64_t advancing_from; /* the count of instructions */

    /* The instruction that is being traced. */
    struct registers before;
    struct instruction expected;
    bool has_started; /* known only while the machine has the observer */
    struct executed started;
};

struct coupling;

/* True if TRACE is on, and the next instruction lies within its scope. */
bool trace_covers(const struct coupling *coupling);

/* For stops_arm: the probes that end a run where it enters the scope, or may be about to. */
void trace_arm(struct coupling *coupling);

/* True if the scope is entered by a change of state, which an interruption can bring. */
bool trace_awaits_state(const struct coupling *coupling);

/* Appends " 000400 0004FF PROBLEM", or nothing for everywhere. */
void trace_add_scope(const struct coupling *coupling, struct buffer *line);

/* What COUNT would show, also in the middle of a run. */
uint64_t trace_count_now(const struct coupling *coupling);

/* Has the OBJET's instructions observed, if anything needs that. stops_disarm detaches. */
void trace_attach(struct coupling *coupling, bool traced);
void trace_detach(struct coupling *coupling);

/*
 * Around a run of one instruction. The hit is the interruption that ended the run, or null. With
 * `always`, the instruction is shown in full whatever TRACE says.
 */
void trace_before(struct coupling *coupling);
void trace_after(struct coupling *coupling, const struct probe_hit *interruption, bool always);

/* What differs between two statuses, the address aside. */
void trace_status_changes(struct coupling *coupling, struct machine_status before,
                          struct machine_status after);

/* Prints "012008   05F0         BALR R1=15 R2=0". The registers, as they were, may be null. */
void trace_print(struct coupling *coupling, const struct executed *executed, bool taken, bool fast,
                 const struct registers *before);

/* False if the user lacks the memory to keep that many. */
bool trace_may_collect(const struct coupling *coupling, size_t capacity, struct error *error);

/* Forgets what was collected, and keeps that many instructions from now on. */
void trace_collect(struct coupling *coupling, size_t capacity);
struct executed trace_collected(const struct coupling *coupling, size_t index);

void trace_state(struct coupling *coupling, struct state *state);
