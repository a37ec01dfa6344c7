/* What the files of the DPS 6 share. Addresses count words, and are virtual unless called real. */
#pragma once

#include <setjmp.h>

#include "emu/dps6/dps6.h"
#include "emu/storage.h"
#include "emu/watch.h"

enum {
    REGISTERS = 8, /* of each kind. Number 0 does not exist, and is kept at zero */
    SHORTCUTS = 64,
    OPS = 2048,
    MOST_DEVICES = 32,
    MODE_TRACE = 0x80, /* in M1. Bit 0x80 >> r enables the overflow trap of Rr */
};

#define NO_ADDRESS UINT32_MAX

struct registers_in_use {
    uint16_t r[REGISTERS];
    uint32_t b[REGISTERS];
};

/* What a saved system keeps. */
struct processor {
    struct registers_in_use is;
    uint8_t m[REGISTERS];
    uint8_t i;
    uint8_t level;
    uint16_t ring; /* as it stands in S */
    uint32_t p;    /* out of date while ops run */
    uint32_t t;
    uint32_t rdbr;
    uint32_t descriptors[DPS6_SEGMENTS];
    bool waiting;
    struct dps6_timers timers;
};

/* The latest trap. It stays pending only if it cannot be taken. */
struct trap {
    bool pending;
    uint8_t number;
    uint16_t first_word;
    uint16_t z; /* without the ring */
    uint32_t address;
    uint32_t instruction;
};

/* An operand, with all that can be worked out before it runs. */
struct operand {
    uint8_t mode; /* an enum dps6_mode. ABSOLUTE, BASED and RELATIVE have become DISPLACED */
    uint8_t number;
    uint8_t index;
    bool indirect;
    uint32_t displacement; /* IMMEDIATE: its address */
    uint32_t value;        /* IMMEDIATE */
};

struct dps6;
struct op;

/* Carries out an instruction, and returns the address of the next. */
typedef uint32_t behaviour(struct dps6 *cpu, const struct op *op);

/*
 * A decoded instruction. It keeps the words that it was made from, and is used only while memory
 * still holds them, so no store has to tell it anything.
 */
struct op {
    behaviour *run;
    uint64_t words;  /* the first four, as load_le64 gives them */
    uint8_t surplus; /* how many of those bits lie past the instruction's end */
    uint8_t operation;
    uint8_t r;
    uint8_t base;
    uint16_t mask; /* or a short value, or a count */
    bool malformed;
    bool probed;
    uint32_t address;
    uint32_t next;
    struct operand operand; /* a branch's target is its displacement */
};

enum access {
    ACCESS_READ,
    ACCESS_WRITE,
    ACCESS_EXECUTE,
    ACCESSES,
};

/* Where a page is, for a ring that has been seen to have the right to it. */
struct shortcut {
    uint32_t tag;
    uint8_t *bytes;
};

struct device;

struct dps6 {
    struct machine machine;
    struct storage storage;
    enum dps6_form form;
    uint32_t address_mask;

    /* The state. */
    struct processor processor;
    uint64_t cycles;
    uint64_t other_cycles; /* those that were no instruction */
    uint64_t elapsed;
    uint64_t next_tick;
    uint32_t stall; /* cycles that the latest instruction has yet to take */
    struct trap trap;
    bool scan_due; /* the highest flagged level is yet to be looked for */
    bool poll_due; /* a cycle is to look at the requests for an interruption */
    bool clock_requests;
    bool watchdog_requests;
    bool spinning; /* in a loop that only asks the console for its line, whose laps are not run */
    bool booting;
    uint16_t boot_device;
    unsigned device_count;
    struct device *devices[MOST_DEVICES]; /* in order of address */

    /* Why the latest run ended as it did. */
    struct load_failure load_failure;
    struct phrase stuck;

    /* These last only for one run. */
    uint64_t stop_at;    /* the cycle at which ops must stop; lowered by one that leaves work */
    const struct op *op; /* the one that is running */
    uint8_t part;        /* the bit at which its indexed bit or byte begins */
    uint64_t stepped_at; /* the cycle in which a syllable last stepped a register */
    struct registers_in_use unstepped;
    unsigned refusals;
    jmp_buf abandon;
    bool running; /* between runs there are no shortcuts, as pages may be shared or swapped out */
    struct shortcut shortcuts[ACCESSES][SHORTCUTS];
    struct shortcut own_shortcuts[2][SHORTCUTS]; /* for save areas and low memory: read, write */

    uint64_t traps_taken; /* no part of the state */
    uint64_t orders; /* a count of those that may have changed a device; no part of the state */
    struct op *ops;  /* OPS of them, by the low bits of their addresses; or null */
    struct op spare;
    struct watch watch;
};

static inline struct dps6 *dps6_of(const struct machine *machine)
{
    return (struct dps6 *)machine;
}

static inline uint64_t in_bytes(uint32_t address)
{
    return (uint64_t)address * DPS6_WORD_SIZE;
}

static inline uint64_t guest_time(const struct dps6 *cpu)
{
    return cpu->cycles * cpu->machine.config.cycle_time + cpu->elapsed;
}

static inline void indicate(struct dps6 *cpu, unsigned indicators, unsigned values)
{
    cpu->processor.i = (uint8_t)((cpu->processor.i & ~indicators) | values);
}

/* For an op. The next must look again at its right to execute. */
static inline void change_ring(struct dps6 *cpu, uint16_t ring)
{
    cpu->processor.ring = ring;
    cpu->stop_at = 0;
}

/* The instructions, by family. Each table is null for those of the others. */
extern behaviour *const dps6_arithmetic[DPS6_OPERATIONS];
extern behaviour *const dps6_shifts[DPS6_OPERATIONS];
extern behaviour *const dps6_transfers[DPS6_OPERATIONS];
extern behaviour *const dps6_jumps[DPS6_OPERATIONS];
extern behaviour *const dps6_controls[DPS6_OPERATIONS];
extern behaviour *const dps6_input_output[DPS6_OPERATIONS];

/* jump.c. Whether a branch would now be taken. */
bool dps6_would_branch(const struct processor *processor, enum dps6_operation operation,
                       unsigned r);

/* op.c */
void dps6_run_ops(struct dps6 *cpu); /* until `stop_at`, unless an op is abandoned */
void dps6_forget_ops(struct dps6 *cpu);
struct operand dps6_operand_from(const struct dps6_syllable *syllable, uint32_t instruction);

/* Ends the op with the registers as they were before it. If it has raised a trap, it counts. */
_Noreturn void dps6_abandon(struct dps6 *cpu);

/* run.c */
struct machine_stop dps6_run(struct machine *machine, const struct machine_limits *limits);

/* trap.c */

/* The first undoes the op, and the second lets it finish. `address` may be NO_ADDRESS. */
_Noreturn void dps6_trap(struct dps6 *cpu, enum dps6_trap number, uint32_t address);
void dps6_trap_after(struct dps6 *cpu, enum dps6_trap number, uint32_t address);

bool dps6_take_trap(struct dps6 *cpu); /* false, with only `stuck` changed, if it cannot be */
uint32_t dps6_return_from_trap(struct dps6 *cpu, const struct op *op);

static inline enum interruption_class dps6_class_of_trap(unsigned number)
{
    return number == DPS6_TRAP_MONITOR_CALL ? INTERRUPTION_SVC : INTERRUPTION_PROGRAM;
}

static inline void note_overflow(struct dps6 *cpu, unsigned r, bool overflow)
{
    if (overflow && r && (cpu->processor.m[1] & MODE_TRACE >> r))
        dps6_trap_after(cpu, DPS6_TRAP_OVERFLOW, NO_ADDRESS);
}

/* context.c: the registers that the two masks of a save area select, as a row of words. */
enum {
    LONGEST_CONTEXT = 34,
};

unsigned dps6_context_words(const struct dps6 *cpu, unsigned mask_1, unsigned mask_2);
void dps6_pack_context(const struct dps6 *cpu, unsigned mask_1, unsigned mask_2, uint16_t *words);
void dps6_unpack_context(struct dps6 *cpu, unsigned mask_1, unsigned mask_2, const uint16_t *words);

/* level.c */
enum {
    LEVEL_WATCHDOG = 1,
    LEVEL_POOL_EMPTY = 2,
    LEVEL_IDLE = 63,
};

uint32_t dps6_save_area(const struct dps6 *cpu, unsigned level); /* zero if it has none */
void dps6_flag_level(struct dps6 *cpu, unsigned level, bool active);
void dps6_change_level(struct dps6 *cpu, unsigned operand); /* LEV */
bool dps6_can_interrupt(const struct dps6 *cpu, unsigned level);
bool dps6_has_acceptable_request(struct dps6 *cpu);

/* Each is the work of one cycle. False, with only `stuck` changed, if it cannot be done. */
bool dps6_scan(struct dps6 *cpu);
bool dps6_poll(struct dps6 *cpu);

/* timer.c */
void dps6_set_timers(struct dps6 *cpu, struct dps6_timers timers);
uint64_t dps6_tick_cycle(const struct dps6 *cpu); /* of the next tick, or MACHINE_NEVER */
void dps6_tick(struct dps6 *cpu);

/* Guest time until the next tick, and until one that ends a wait; or MACHINE_NEVER. */
uint64_t dps6_time_to_tick(const struct dps6 *cpu);
uint64_t dps6_time_to_interruption(const struct dps6 *cpu);

/* probes.c */
bool dps6_may_be_probed(const struct dps6 *cpu, const struct op *op);
void dps6_probe_instruction(struct dps6 *cpu); /* may abandon the op */
bool dps6_page_is_watched(const struct dps6 *cpu, uint32_t address, uint32_t real, bool store);
void dps6_probe_reference(struct dps6 *cpu, uint32_t address, uint32_t real, bool store);
void dps6_note_transfer(struct dps6 *cpu, struct probe_hit hit);
struct machine_status dps6_status_for_probes(const struct dps6 *cpu); /* zero if none asks */
void dps6_note_interruption(struct dps6 *cpu, enum interruption_class class, unsigned code,
                            struct machine_status old_status);

/* linkage.c */
extern const struct linkage dps6_linkage;

/* inspect.c */
uint16_t dps6_opcode_of(enum dps6_operation operation);
struct instruction_shape dps6_shape(const struct machine *machine, const uint8_t *code);
struct instruction_kind dps6_kind(const uint8_t *code);
void dps6_inspect(const struct machine *machine, struct instruction *instruction);
const char *dps6_opcode_name(uint16_t opcode);
bool dps6_opcode_named(const char *mnemonic, uint16_t *opcode);

/* polling.c */
struct polling dps6_study_loop(const struct machine *machine, machine_stepper *step, void *context);

/* describe.c */
struct phrase dps6_address_text(uint64_t address);
bool dps6_read_address(const char *word, uint64_t *address, bool *virtual);
struct machine_status dps6_status(const struct machine *machine);
struct phrase dps6_status_text(const struct machine *machine, struct machine_status status,
                               enum status_style style);
void dps6_add_status_changes(const struct machine *machine, struct machine_status before,
                             struct machine_status after, struct buffer *out);
struct phrase dps6_trap_text(const struct trap *trap);
struct exception dps6_latest_exception(const struct machine *machine);
bool dps6_add_cause(const struct machine *machine, const struct probe_hit *hit, struct buffer *out,
                    uint64_t *address);

/* state.c */
enum {
    PROCESSOR_STATE_SIZE = 7 * (2 + 4 + 1) + 1 + 1 + 2 + 3 * 4 + DPS6_SEGMENTS * 4 + 3,
};

void dps6_initialise(struct dps6 *cpu); /* the processor and the devices, but not memory */
void dps6_processor_state(struct machine *machine, struct state *state);
void dps6_state(struct machine *machine, struct state *state);
