/*
 * A region while it is being translated. The steps, in order:
 *
 *   discover.c  follows the branches from the entry, and surveys each instruction that it finds
 *   known.c     works out which base registers hold an address that is known beforehand
 *   windows.c   lets operands that lie close together share one look-up in the TLB
 *   flow.c      finds where registers and the condition code are needed, and where to count
 *   emit.c      writes the code
 *
 * Each instruction is translated by a *rule* (rules/). To survey an instruction is to run its rule
 * with no host, and note what it asks for: so what a rule uses is said nowhere but in the rule.
 */
#pragma once

#include "emu/s360/cpu/opcode.h"
#include "emu/s360/native/catalog.h"
#include "emu/s360/native/host/host.h"

enum {
    PLAN_MOST_INSTRUCTIONS = 128,
    MOST_REFERENCES = 5, /* of one instruction: two operands, and its own patched bytes */
    POSITIONS = MOST_REFERENCES + 1,
    MOST_TARGETS = 3,
    LONGEST_WINDOW = 256,
};

/* With 1 << n for register n. NO_REGISTER falls outside. */
typedef uint16_t register_set;

static inline register_set just(unsigned number)
{
    return (register_set)(1U << number);
}

/* As an instruction forms it. A relative address has no registers. */
struct address {
    uint8_t base;
    uint8_t index;
    bool plus_a; /* the displacement is patched, and has been read into A */
    uint32_t displacement;
};

/* An instruction taken apart. What it does not have is zero. */
struct fields {
    uint8_t r1;
    uint8_t r2;
    uint8_t r3; /* or the mask of ICM and its kin */
    uint8_t mask;
    bool has_immediate;
    int32_t immediate;
    uint8_t address_count;
    struct address addresses[2];
    uint16_t lengths[2];
};

/* Some bytes of storage, and one look-up in the TLB that yields them all. */
struct window {
    struct address address; /* of the first byte */
    uint32_t length;
    uint8_t boundary;
    bool known; /* then it is a whole block, and the address has no registers */
    bool stored;
    bool closed;
    bool past_branch;
    uint8_t holder;  /* the host's register; none if only one operand uses it */
    unsigned opened; /* see position_of */
    unsigned last_used;
};

struct reference {
    struct address address;
    uint16_t length;
    uint8_t boundary;
    bool stores;
    bool lasting; /* its bytes are needed after the next reference's look-up */
    struct window *window;
};

/* Which registers hold what, as far as the bits of an address go. */
struct knowledge {
    register_set known;
    register_set origins[GPR_COUNT]; /* what must be checked on the way in for each to hold */
    uint32_t values[GPR_COUNT];
};

/* What an instruction's rule asks for. */
struct survey {
    register_set reads;
    register_set address_reads; /* it does without those that are known */
    register_set writes;
    bool reads_cc;
    bool sets_cc;
    bool may_miss;      /* it may leave its work to the interpreter, having changed nothing */
    bool takes_windows; /* it calls C, or needs their registers */
    bool performs;      /* it calls its handler */
    bool unruly;        /* after a miss, its handler may do anything */
    bool assumes_mask;  /* that fixed-point overflow does not interrupt */
    bool stops;         /* it never goes on to the next instruction */
    bool branches;
    bool links;
    struct address target;
    uint8_t given; /* a register that gets `gift` as its address, or NO_REGISTER */
    struct address gift;
    uint8_t reference_count;
    struct reference references[MOST_REFERENCES];
};

/* One instruction of the region. */
struct node {
    uint32_t address;
    instruction_text text;
    struct op op;
    const struct opcode *opcode; /* null if the model has no such instruction */
    struct fields fields;
    const struct rule *rule;
    uint8_t patched;
    bool careful;
    instruction_text subject; /* of an EX, as it was when translated */
    struct survey survey;

    unsigned number; /* in the order of addresses */
    struct node *next;
    struct node *targets[MOST_TARGETS]; /* those in the region that it is likely to have */
    uint8_t target_count;
    bool labelled;      /* it is not only reached from the one before */
    unsigned ways_from; /* every way to its label has passed so many; zero if one goes back */
    bool reached;
    struct knowledge knowledge;

    bool checked;     /* the count is looked at before it */
    unsigned longest; /* instructions from here until the next look */
    register_set live;
    bool cc_live_before;
    bool cc_live_after;
    host_label label;
};

struct plan {
    struct cpu *cpu;
    const struct catalog *catalog;
    struct rule_index *rules;
    const struct entry *entry;
    unsigned most;       /* instructions */
    unsigned hot_passes; /* a branch is followed if its target has had so many */
    bool overflow_is_masked;

    unsigned count;
    struct node *order[PLAN_MOST_INSTRUCTIONS];
    bool loops;
    register_set guarded;     /* it is entered only while these have their present addresses */
    uint8_t homes[GPR_COUNT]; /* the host's register for each, if any */
    register_set housed;

    unsigned window_count;
    struct window windows[PLAN_MOST_INSTRUCTIONS * MOST_REFERENCES];
    struct node instructions[PLAN_MOST_INSTRUCTIONS]; /* as found: the entry's is first */
};

static inline unsigned position_of(const struct node *instruction, unsigned reference)
{
    return instruction->number * POSITIONS + reference;
}

static inline register_set registers_in(struct address address)
{
    return just(address.base) | just(address.index);
}

static inline uint32_t address_after(const struct plan *plan, const struct node *instruction)
{
    return (instruction->address + instruction->op.length) & plan->cpu->psw.address_mask;
}

/* False if there is nothing to translate. */
bool plan_discover(struct plan *plan);

void plan_known_addresses(struct plan *plan);
void plan_windows(struct plan *plan);
void plan_flow(struct plan *plan);

/* Whether an address is known before the instruction runs. */
bool plan_knows(const struct plan *plan, const struct node *instruction, struct address address,
                uint32_t *value);

/* The instruction's target at that address, or null. */
struct node *plan_target(const struct node *instruction, uint32_t address);
