/*
 * What an instruction is written with. Its meaning is one function of a `struct step`, which the
 * macros at the end compile into handlers: a quick one, which calls nothing and gives up on any
 * operand that the TLB does not yield, and a careful one, which then starts over.
 *
 * So a meaning obtains its operands before it alters anything, and just returns if it gets none.
 */
#pragma once

#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/dispatch.h"
#include "emu/s360/cpu/parts.h"

enum manner {
    QUICK = 0,
    CAREFUL = 1,
    UNINDEXED = 2, /* the decoder saw no index register */
};

enum outcome {
    OUTCOME_NEXT,
    OUTCOME_GAVE_UP,
    OUTCOME_FAULT,
    OUTCOME_BRANCH,
    OUTCOME_NEW_PSW,    /* cpu->psw is complete, and tells where to go on */
    OUTCOME_REVIEW,     /* done, but the burst must end: timers, channels or mapping changed */
    OUTCOME_UNFINISHED, /* one unit is done; the next cycle takes the instruction up again */
};

typedef uint32_t operand_address;

struct step {
    struct cpu *cpu;
    struct op *op;
    uint64_t left;
    condition cc;
    unsigned manner;
    enum outcome outcome;
    uint32_t target;
};

/* Registers and addresses. */

ALWAYS_INLINE uint32_t *gpr1(struct step *step)
{
    return &step->cpu->gpr[step->op->r1];
}

ALWAYS_INLINE uint32_t *gpr2(struct step *step)
{
    return &step->cpu->gpr[step->op->r2];
}

/* How many registers lie from R1 to R3, wrapping after 15. */
ALWAYS_INLINE uint32_t register_count(const struct step *step)
{
    return ((uint32_t)(step->op->r2 - step->op->r1) & 0xF) + 1;
}

ALWAYS_INLINE uint32_t wrap(const struct step *step, uint32_t address)
{
    return address & step->cpu->psw.address_mask;
}

/* A register with its address replaced, and the bits to the left of that kept. */
ALWAYS_INLINE uint32_t with_address(const struct step *step, uint32_t value, uint32_t address)
{
    return (value & ~step->cpu->psw.address_mask) | wrap(step, address);
}

/* D(B) of the second halfword. */
ALWAYS_INLINE uint32_t based_address(const struct step *step)
{
    return wrap(step, step->cpu->gpr[step->op->base] + step->op->displacement);
}

/* D(B) of the third. */
ALWAYS_INLINE uint32_t second_address(const struct step *step)
{
    return wrap(step, step->cpu->gpr[step->op->base2] + step->op->displacement2);
}

ALWAYS_INLINE uint32_t indexed_address(const struct step *step)
{
    const uint32_t *gpr = step->cpu->gpr;
    uint32_t index = step->manner & UNINDEXED ? 0 : gpr[step->op->r2];
    return wrap(step, gpr[step->op->base] + index + step->op->displacement);
}

ALWAYS_INLINE unsigned shift_amount(const struct step *step)
{
    return (step->cpu->gpr[step->op->base] + step->op->displacement) % 64;
}

/* Whether a 360's PSW asks for decimal results in ASCII's codes. */
ALWAYS_INLINE bool step_ascii_mode(const struct step *step)
{
    return UNLIKELY(step->cpu->psw.bits & PSW_ASCII) && step->cpu->model != MODEL_370;
}

/* Where TRT and EDMK leave the address of the byte that they found. */
ALWAYS_INLINE void step_mark(struct step *step, uint32_t address)
{
    step->cpu->gpr[1] = with_address(step, step->cpu->gpr[1], address);
}

/* Outcomes. */

ALWAYS_INLINE void step_raise(struct step *step, enum program_exception exception)
{
    step->cpu->fault = (uint16_t)exception;
    step->outcome = OUTCOME_FAULT;
}

/* Raises the exception unless the condition holds, and returns the condition. */
ALWAYS_INLINE bool step_require(struct step *step, bool holds, enum program_exception exception)
{
    if (!holds)
        step_raise(step, exception);
    return holds;
}

/* Ends the burst with this instruction, even if it branches or loads a PSW. */
ALWAYS_INLINE void step_make_last(struct step *step)
{
    step->cpu->horizon -= step->left - 1;
    step->left = 1;
}

/* Sets condition code 3, and interrupts if the program mask says so. */
ALWAYS_INLINE void step_overflow(struct step *step, enum program_mask mask,
                                 enum program_exception exception)
{
    step->cc = CC_3;
    if (step->cpu->psw.program_mask & mask)
        step_raise(step, exception);
}

ALWAYS_INLINE void step_branch(struct step *step, uint32_t target)
{
    step->target = target;
    step->outcome = OUTCOME_BRANCH;
}

/* Lets the rest of the processor know the time, and which instruction is in hand. */
ALWAYS_INLINE void step_publish(struct step *step)
{
    step->cpu->cycles = step->cpu->horizon - step->left;
    step->cpu->op = step->op;
    step->cpu->op_cc = step->cc;
}

/* Makes cpu->psw complete, pointing past the instruction, for the meaning to alter or store. */
ALWAYS_INLINE void step_switch(struct step *step)
{
    step->cpu->psw.address = cpu_address_after(step->cpu, step->op);
    step->cpu->psw.cc = step->cc;
    step->outcome = OUTCOME_NEW_PSW;
}

/* Storage operands. Each yields null, and sets the outcome, if the instruction cannot go on. */

/* Whether the TLB yields a field. */
ALWAYS_INLINE bool at_hand(const struct step *step, uint32_t address, uint32_t length,
                           enum access access)
{
    const struct tlb *tlb = &step->cpu->tlb;
    return tlb_admits(tlb, address, length, access) ||
           ((step->manner & CAREFUL) && tlb_admits_near_probe(tlb, address, length, access));
}

ALWAYS_INLINE bool step_may_call(struct step *step)
{
    if (step->manner & CAREFUL)
        step_publish(step);
    else
        step->outcome = OUTCOME_GAVE_UP;
    return step->manner & CAREFUL;
}

ALWAYS_INLINE uint8_t *field(struct step *step, uint32_t address, uint32_t length,
                             enum access access)
{
    const struct tlb *tlb = &step->cpu->tlb;
    if (at_hand(step, address, length, access))
        return tlb_bytes(tlb, address);
    if (!step_may_call(step))
        return NULL;
    uint8_t *bytes = access_operand(step->cpu, address, length, access);
    if (!bytes)
        step->outcome = OUTCOME_FAULT;
    return bytes;
}

/* See access_reach. */
ALWAYS_INLINE bool reach(struct step *step, struct viewpoint from, uint32_t address,
                         uint32_t length, enum access access, struct span *span)
{
    if (access_reach(step->cpu, from, address, length, access, span))
        return true;
    step->outcome = OUTCOME_FAULT;
    return false;
}

/* An operand that every model wants on a boundary. */
ALWAYS_INLINE uint8_t *aligned_field(struct step *step, uint32_t address, uint32_t length,
                                     uint32_t boundary, enum access access)
{
    if (LIKELY(address % boundary == 0))
        return field(step, address, length, access);
    step_raise(step, EXCEPTION_SPECIFICATION);
    return NULL;
}

/* One that the 370 takes anywhere. */
ALWAYS_INLINE uint8_t *integral_field(struct step *step, uint32_t address, uint32_t length,
                                      uint32_t boundary, enum access access)
{
    if (step->manner & CAREFUL)
        return aligned_field(step, address, length,
                             cpu_takes_any_alignment(step->cpu) ? 1 : boundary, access);
    const struct tlb *tlb = &step->cpu->tlb;
    if (tlb_admits_aligned(tlb, address, length, boundary, access))
        return tlb_bytes(tlb, address);
    step->outcome = OUTCOME_GAVE_UP;
    return NULL;
}

/* The storage operand of an RX instruction. */
ALWAYS_INLINE uint8_t *rx_operand(struct step *step, uint32_t size, enum access access)
{
    return integral_field(step, indexed_address(step), size, size, access);
}

ALWAYS_INLINE struct operands fields(struct step *step, uint32_t first, uint32_t first_length,
                                     enum access access, uint32_t second, uint32_t second_length)
{
    const struct tlb *tlb = &step->cpu->tlb;
    if (at_hand(step, first, first_length, access) &&
        at_hand(step, second, second_length, ACCESS_FETCH))
        return (struct operands){tlb_bytes(tlb, first), tlb_bytes(tlb, second)};
    if (!step_may_call(step))
        return (struct operands){0};
    struct operands operands =
        access_operands(step->cpu, first, first_length, access, second, second_length);
    if (!operands.first)
        step->outcome = OUTCOME_FAULT;
    return operands;
}

/* Both operands of an SS instruction. */
ALWAYS_INLINE struct operands ss_operands(struct step *step, uint32_t first_length,
                                          enum access access, uint32_t second_length)
{
    return fields(step, based_address(step), first_length, access, second_address(step),
                  second_length);
}

ALWAYS_INLINE uint32_t first_length(const struct step *step)
{
    return step->op->r1 + 1U;
}

ALWAYS_INLINE uint32_t second_length(const struct step *step)
{
    return step->op->r2 + 1U;
}

/* Tries a routine of parts.h on an SS instruction. Returns whether that has done it. */
ALWAYS_INLINE bool step_in_parts(struct step *step, parts_routine *routine, bool sets_cc)
{
    if (!(step->manner & CAREFUL))
        return false;
    condition cc = routine(step->cpu, based_address(step), step->op->r1, second_address(step));
    if (sets_cc && cc != PARTS_NOT_AT_HAND)
        step->cc = cc;
    return cc != PARTS_NOT_AT_HAND;
}

#define STEP_IN_PARTS step_in_parts

/* From a meaning to its handlers. */

ALWAYS_INLINE void step_go_to(struct cpu *cpu, struct op *op, uint64_t left, condition cc,
                              uint32_t address)
{
    cpu->psw.address = address;
    if (LIKELY(op->link_tag == (cpu->context | address)))
        op->link->run(cpu, op->link, left, cc);
    else
        cpu_follow(cpu, op, left, cc);
}

ALWAYS_INLINE void step_end_burst(struct step *step)
{
    struct cpu *cpu = step->cpu;
    if (cpu->store.due)
        access_settle(cpu);
    if (step->outcome == OUTCOME_UNFINISHED) {
        cpu->activity = CPU_RESUMING;
        cpu->other_cycles++;
    }
    cpu_pause(cpu, step->op + (step->outcome == OUTCOME_REVIEW), step->left - 1, step->cc);
}

ALWAYS_INLINE void step_go_on(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    op++;
    SETTLE(op);
    SETTLE(left);
    if (UNLIKELY(--left == 0))
        cpu_pause(cpu, op, left, cc);
    else
        op->run(cpu, op, left, cc);
}

ALWAYS_INLINE void step_take_branch(struct cpu *cpu, struct op *op, uint64_t left, condition cc,
                                    uint32_t target)
{
    SETTLE(left);
    if (UNLIKELY(--left == 0) || UNLIKELY(op->link_tag != (cpu->context | target))) {
        cpu_branch(cpu, op, left, cc, target);
    } else {
        cpu->psw.address = target;
        op->link->run(cpu, op->link, left, cc);
    }
}

ALWAYS_INLINE void step_finish(struct step *step, handler *careful)
{
    struct cpu *cpu = step->cpu;
    struct op *op = step->op;
    switch (step->outcome) {
    case OUTCOME_NEXT:
        if ((step->manner & CAREFUL) && UNLIKELY(cpu->store.due))
            cpu_settle(cpu, op, step->left, step->cc);
        else
            step_go_on(cpu, op, step->left, step->cc);
        break;
    case OUTCOME_BRANCH:
        step_take_branch(cpu, op, step->left, step->cc, step->target);
        break;
    case OUTCOME_NEW_PSW:
        if (UNLIKELY(step->left == 1 || cpu->psw.unusual))
            cpu_leave(cpu, op, step->left - 1, cpu->psw.cc);
        else
            step_go_to(cpu, op, step->left - 1, cpu->psw.cc, cpu->psw.address);
        break;
    case OUTCOME_GAVE_UP:
        careful(cpu, op, step->left, step->cc);
        break;
    case OUTCOME_FAULT:
        cpu_fault(cpu, op, step->left, step->cc);
        break;
    default:
        step_end_burst(step);
    }
}

ALWAYS_INLINE bool step_permitted(struct step *step)
{
    if (LIKELY(!(step->cpu->psw.bits & PSW_PROBLEM)) || !step->op->privileged)
        return true;
    step_raise(step, EXCEPTION_PRIVILEGED_OPERATION);
    return false;
}

#define HANDLER(name, how, careful, statement)                                                     \
    static NEVER_INLINE void name(struct cpu *cpu, struct op *op, uint64_t left, condition cc)     \
    {                                                                                              \
        struct step step = {.cpu = cpu, .op = op, .left = left, .cc = cc, .manner = (how)};        \
        statement;                                                                                 \
        step_finish(&step, careful);                                                               \
    }

#define BEHAVIOUR(name, kind, ...)                                                                 \
    static handler *const name##_handlers[] = {__VA_ARGS__};                                       \
    static const struct behaviour name = {#name, kind, name##_handlers};

#define MEANING(name) ALWAYS_INLINE void name##_meaning(struct step *step)

#define CAREFUL_HANDLER(name)                                                                      \
    HANDLER(name##_careful, CAREFUL, name##_careful, name##_meaning(&step))
#define QUICK_HANDLER(name, suffix, how)                                                           \
    HANDLER(name##suffix, how, name##_careful, name##_meaning(&step))

/* Each of these is followed by the body of the meaning, and defines a behaviour of that name. */

/* One that has no storage operand. */
#define REGISTER_INSTRUCTION(name)                                                                 \
    MEANING(name);                                                                                 \
    HANDLER(name##_quick, QUICK, name##_quick, name##_meaning(&step))                              \
    BEHAVIOUR(name, VARIANTS_NONE, name##_quick)                                                   \
    MEANING(name)

#define STORAGE_INSTRUCTION(name)                                                                  \
    MEANING(name);                                                                                 \
    CAREFUL_HANDLER(name)                                                                          \
    QUICK_HANDLER(name, _quick, QUICK)                                                             \
    BEHAVIOUR(name, VARIANTS_NONE, name##_quick)                                                   \
    MEANING(name)

#define RX_INSTRUCTION(name)                                                                       \
    MEANING(name);                                                                                 \
    CAREFUL_HANDLER(name)                                                                          \
    QUICK_HANDLER(name, _quick, UNINDEXED)                                                         \
    QUICK_HANDLER(name, _indexed, QUICK)                                                           \
    BEHAVIOUR(name, VARIANTS_BY_INDEX, name##_quick, name##_indexed)                               \
    MEANING(name)

/* An RX instruction that only computes its address. */
#define ADDRESS_INSTRUCTION(name)                                                                  \
    MEANING(name);                                                                                 \
    HANDLER(name##_quick, UNINDEXED, name##_quick, name##_meaning(&step))                          \
    HANDLER(name##_indexed, QUICK, name##_indexed, name##_meaning(&step))                          \
    BEHAVIOUR(name, VARIANTS_BY_INDEX, name##_quick, name##_indexed)                               \
    MEANING(name)

/* An SS instruction whose quick handler sees short fields only. */
#define FIELD_INSTRUCTION(name)                                                                    \
    MEANING(name);                                                                                 \
    CAREFUL_HANDLER(name)                                                                          \
    HANDLER(name##_quick, QUICK, name##_careful,                                                   \
            (ASSUME(op->r1 < SHORT_FIELD), name##_meaning(&step)))                                 \
    BEHAVIOUR(name, VARIANTS_BY_LENGTH, name##_quick, name##_careful)                              \
    MEANING(name)

/* One that is rare, or long enough that a quick handler would gain little. */
#define CAREFUL_INSTRUCTION(name)                                                                  \
    MEANING(name);                                                                                 \
    CAREFUL_HANDLER(name)                                                                          \
    BEHAVIOUR(name, VARIANTS_NONE, name##_careful)                                                 \
    MEANING(name)

/* One that the opcode table may call privileged, and that may ask for the time. */
#define CONTROL_INSTRUCTION(name)                                                                  \
    MEANING(name);                                                                                 \
    HANDLER(name##_careful, CAREFUL, name##_careful, step_publish(&step);                          \
            if (step_permitted(&step)) name##_meaning(&step))                                      \
    BEHAVIOUR(name, VARIANTS_NONE, name##_careful)                                                 \
    MEANING(name)
