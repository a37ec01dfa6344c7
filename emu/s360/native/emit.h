/*
 * What a rule is written with.
 *
 * A general register that has a home in one of the host's is read from there. It is always written
 * to the processor as well, so leaving native code, wherever that happens, has nothing to save.
 *
 * A rule does all that may miss before it changes anything. A, B and C are its own, but finding an
 * address or an operand spoils them.
 */
#pragma once

#include "emu/s360/native/plan.h"

#define IN_CPU(member) at(REG_CPU, offsetof(struct cpu, member))

/* Condition codes, as in the mask of a branch. */
enum {
    CODE_0 = 8,
    CODE_1 = 4,
    CODE_2 = 2,
    CODE_3 = 1,
    ANY_CODE = 15,
};

/* Why native code has returned. Above these bits lie the number of an instruction and a region. */
enum exit_kind {
    EXIT_JUMP,    /* to the PSW's address, which has no region at hand */
    EXIT_ENDED,   /* a handler has ended the burst */
    EXIT_PLAIN,   /* the instruction is for the interpreter, or too little of the burst is left */
    EXIT_MISS,    /* it has met a case that it does not do */
    EXIT_REFUSED, /* the registers or modes are not what the region was made for */
    EXIT_INSTRUCTION_SHIFT = 3,
    EXIT_REGION_SHIFT = 10,
};

struct emitter;

/* Code that seldom runs, which is put off to the region's end. */
struct aside {
    void (*write)(struct emitter *e, const struct aside *aside);
    host_label label;
    struct node *instruction;
    uint32_t value;
    host_label resume;
    register_set loaded;
};

struct emitter {
    struct plan *plan;
    struct host *host; /* null in a survey */
    struct region *region;
    uint32_t exit_base;
    struct node *instruction;
    const struct fields *fields;
    struct survey *survey; /* outside a survey, one that nothing reads */
    struct op *next_op;

    /* At this point in the code. */
    register_set loaded; /* their homes hold them */
    int owed;            /* instructions that have run, and are yet to be taken off LEFT */
    unsigned codes;      /* that CC may hold */
    unsigned reference;
    host_label miss;

    /* Made when first needed. */
    host_label ended;
    host_label jump;
    host_label second_way;

    unsigned aside_count;
    struct aside *asides;
};

/* emit.c */

void emit_survey(struct plan *plan, struct node *instruction);

/* How many ops the region needs for the handlers that it calls. */
unsigned emit_ops_needed(const struct plan *plan);

/* Writes the code, and fills in the region but for that. */
void emit_region(struct plan *plan, struct host *host, struct region *region, size_t number);

/* The function by which C runs a region. */
typedef uint32_t native_door(struct cpu *cpu, const uint8_t *code, uint64_t left, condition cc);
void emit_door(struct host *host);

host_label emit_aside(struct emitter *e, struct aside aside);
void emit_exit(struct emitter *e, enum exit_kind kind);

/* Leaves the instruction to the interpreter if the flags say so. */
void miss_if(struct emitter *e, enum host_relation relation);

/* Takes what is owed off LEFT. It keeps the flags. */
void settle(struct emitter *e);

/* registers.c: these keep the flags. */

struct place gpr_in_cpu(unsigned number);
struct place gpr(struct emitter *e, unsigned number); /* to be read */
struct place gpr_in_register(struct emitter *e, unsigned number, struct place spare); /* the same */

/* Where to work out a register's new value, for gpr_set. Nothing may miss after that. */
struct place gpr_workplace(const struct emitter *e, unsigned number, struct place spare);
void gpr_set(struct emitter *e, unsigned number, struct place value);

void gpr_load(struct emitter *e, register_set registers);
void gpr_changed_in_cpu(struct emitter *e, register_set registers);

/* Tells that the register gets that address, whatever its other bits. */
void gpr_given(struct emitter *e, unsigned number, struct address address);

/* condition.c */

/* Whether the rule must now set CC, to one of those codes. */
bool cc_wanted(struct emitter *e, unsigned codes);

struct place cc_constant(unsigned code);

/* Sets the flags, and returns what they say if the mask selects CC. It spoils A. */
enum host_relation cc_test(struct emitter *e, unsigned mask);

/* As the PSW's status byte has it. */
void cc_code_into(struct emitter *e, struct place to);

/* operand.c */

/* The instruction's first or second address. It may be formed only once, and then at once. */
struct address operand_address(struct emitter *e, unsigned which);

void address_into(struct emitter *e, struct place to, struct address address);

/* The sum before it wraps, of which only the low 32 bits count. It spoils `spare` and C. */
struct place address_sum(struct emitter *e, struct address address, struct place spare);

/* The boundary that an operand of that size needs on this model. */
unsigned integral(const struct emitter *e, unsigned size);

/* Where the host has a storage operand. Unless it is lasting, it may use A and C, but not B. */
struct place storage(struct emitter *e, struct reference reference);

/* Bytes of the instruction as they now are, as a number. */
void patched_into(struct emitter *e, struct place to, unsigned first, unsigned count);

/* transfer.c */

struct target {
    bool known;
    uint32_t address; /* or else it is in B */
};

/* Comes first in a branch, before it changes a register. It counts the instruction. */
struct target target_of(struct emitter *e, struct address address);
void branch_if(struct emitter *e, enum host_relation relation, struct target target);

/* Goes to that instruction if there is one, or else out of the region to the address. */
void go_to(struct emitter *e, const struct node *instruction, uint32_t address);

/* Goes out of the region to the address in B. Nothing may be owed. */
void jump_to_b(struct emitter *e);

/* Calls C with the arguments of host_call. It must leave the TLB and the cache alone. */
void call_routine(struct emitter *e, host_function *routine);

/* Calls the instruction's handler: one that only ever goes on to the next instruction, or any. */
void perform(struct emitter *e);
void perform_and_jump(struct emitter *e);

/* The region's shared ways out, if it has used them. */
void emit_ways_out(struct emitter *e);
