/*
 * What an instruction is written with. The names are those that the 360's processor has, so that
 * the families of emu/s360/cpu/shared compile for both.
 *
 * An instruction obtains all its operands before it alters anything, and just returns if it gets
 * none. So an absent block, or a probe, finds it not begun.
 */
#pragma once

#include "emu/base/bytes.h"
#include "emu/debraine/cpu/processor.h"

enum outcome {
    OUTCOME_NEXT,
    OUTCOME_BRANCH, /* pair 0 holds the target */
    OUTCOME_NEW_PSW,
    OUTCOME_GAVE_UP, /* never leaves a handler */
    OUTCOME_REQUEST, /* cpu->request is to be taken, unless a probe has set cpu->event */
};

typedef enum outcome handler(struct processor *cpu, const struct op *op);

/* P.D(X,B), as the registers whose sum it is. Those left out are ZERO_REGISTER. */
struct op_address {
    uint32_t local;
    uint8_t file;
    uint8_t index;
    uint8_t base;
};

/* An instruction, decoded. */
struct op {
    handler *run;
    uint8_t text[DEBRAINE_MOST_BYTES]; /* it is good while storage still holds this */
    uint8_t r1;                        /* or a mask, an immediate byte, or the first length code */
    uint8_t r2;                        /* or R3, or the second length code */
    uint8_t length;                    /* the subject of an EX has the EX's */
    bool probed : 1;
    bool invalid : 1;
    bool privileged : 1;
    bool misnames_register : 1;
    bool loads_pair_0 : 1;
    uint64_t text_mask; /* which of the first eight bytes are its own */
    struct op_address addresses[2];
};

/* What a row of the opcode table does. */
struct behaviour {
    const char *mnemonic;
    handler *run;
};

/* The families. Each list ends with null. */
extern const struct behaviour *const debraine_fixed_behaviours[];
extern const struct behaviour *const debraine_floating_behaviours[];
extern const struct behaviour *const debraine_decimal_behaviours[];
extern const struct behaviour *const debraine_character_behaviours[];
extern const struct behaviour *const debraine_branch_behaviours[];
extern const struct behaviour *const debraine_control_behaviours[];
extern const struct behaviour *const debraine_assist_behaviours[];

/* EX, which has to decode. */
enum outcome debraine_execute(struct processor *cpu, const struct op *op);

/* Has the instructions that load that pair check the stack limits. */
void debraine_guard_pair(struct processor *cpu, unsigned pair);

struct step {
    struct processor *cpu;
    const struct op *op;
    condition cc;
    enum outcome outcome;
    bool quick;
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

/* An address that was added to stays in its file. */
ALWAYS_INLINE operand_address wrap(const struct step *step, operand_address address)
{
    (void)step;
    return address & ADDRESS_BITS;
}

ALWAYS_INLINE operand_address op_address(const struct processor *cpu,
                                         const struct op_address *field)
{
    uint32_t local = field->local + cpu->gpr[field->index] + cpu->gpr[field->base];
    return (uint64_t)cpu->gpr[field->file] << 32 | (local & LOCAL_BITS);
}

ALWAYS_INLINE operand_address based_address(const struct step *step)
{
    return op_address(step->cpu, &step->op->addresses[0]);
}

ALWAYS_INLINE operand_address second_address(const struct step *step)
{
    return op_address(step->cpu, &step->op->addresses[1]);
}

/* The instruction in hand, until it branches. */
ALWAYS_INLINE operand_address op_place(const struct processor *cpu, const struct op *op)
{
    return (uint64_t)cpu->gpr[0] << 32 | ((cpu->gpr[1] - op->length) & LOCAL_BITS);
}

ALWAYS_INLINE unsigned shift_amount(const struct step *step)
{
    return based_address(step) % 64;
}

/* Loads the pair; or, if the register has a prime, only the local address. */
ALWAYS_INLINE void load_address(struct processor *cpu, unsigned number, operand_address address)
{
    cpu->gpr[number] = (uint32_t)(address >> 32);
    cpu->gpr[number | 1] = (uint32_t)address;
}

/* Where TRT, EDMK and XDECI leave the address of the byte that they found: pair 1. */
ALWAYS_INLINE void step_mark(struct step *step, operand_address address)
{
    load_address(step->cpu, 2, wrap(step, address));
}

ALWAYS_INLINE bool step_ascii_mode(const struct step *step)
{
    (void)step;
    return false;
}

/* Outcomes. */

ALWAYS_INLINE void step_interrupt(struct step *step, enum interruption_class class, unsigned code)
{
    step->cpu->request = (struct request){.class = class, .code = (uint16_t)code};
    step->outcome = OUTCOME_REQUEST;
}

ALWAYS_INLINE void step_raise(struct step *step, enum program_exception exception)
{
    step_interrupt(step, INTERRUPTION_PROGRAM, exception);
}

/* A specification exception unless the condition holds. Returns the condition. */
ALWAYS_INLINE bool step_specifies(struct step *step, bool holds)
{
    if (UNLIKELY(!holds))
        step_raise(step, EXCEPTION_SPECIFICATION);
    return holds;
}

/* Sets condition code 3, and interrupts if the program mask says so. */
ALWAYS_INLINE void step_overflow(struct step *step, enum program_mask mask,
                                 enum program_exception exception)
{
    step->cc = CC_3;
    if (step->cpu->psw.program_mask & mask)
        step_raise(step, exception);
}

/* Storage operands. Each yields null, and sets the outcome, if the instruction cannot go on. */

/* Whether the TLB yields a field. */
ALWAYS_INLINE bool at_hand(const struct step *step, operand_address address, uint32_t length,
                           enum access access)
{
    const struct tlb_entry *entry = &step->cpu->tlb[tlb_index(address)];
    uint64_t key = (address + length - 1) & ~(uint64_t)DISPLACEMENT_BITS; /* not if it straddles */
    return (!(access & ACCESS_FETCH) || entry->fetch_key == key) &&
           (!(access & ACCESS_STORE) || entry->store_key == key);
}

ALWAYS_INLINE uint8_t *bytes_at_hand(const struct step *step, operand_address address)
{
    uint8_t *bytes = step->cpu->tlb[tlb_index(address)].bytes;
    ASSUME(bytes);
    return bytes + (address & DISPLACEMENT_BITS);
}

ALWAYS_INLINE bool gives_up(struct step *step)
{
    if (step->quick)
        step->outcome = OUTCOME_GAVE_UP;
    return step->quick;
}

ALWAYS_INLINE uint8_t *field(struct step *step, operand_address address, uint32_t length,
                             enum access access)
{
    if (LIKELY(at_hand(step, address, length, access)))
        return bytes_at_hand(step, address);
    if (gives_up(step))
        return NULL;
    uint8_t *bytes = debraine_operand(step->cpu, step->op, address, length, access);
    if (!bytes)
        step->outcome = OUTCOME_REQUEST;
    return bytes;
}

/* The first storage operand, which must lie on a boundary. */
ALWAYS_INLINE uint8_t *aligned_operand(struct step *step, uint32_t length, uint32_t boundary,
                                       enum access access)
{
    operand_address address = based_address(step);
    return step_specifies(step, address % boundary == 0) ? field(step, address, length, access)
                                                         : NULL;
}

ALWAYS_INLINE uint8_t *rx_operand(struct step *step, uint32_t size, enum access access)
{
    return aligned_operand(step, size, size, access);
}

ALWAYS_INLINE struct operands fields(struct step *step, operand_address first,
                                     uint32_t first_length, enum access access,
                                     operand_address second, uint32_t second_length)
{
    if (LIKELY(at_hand(step, first, first_length, access) &&
               at_hand(step, second, second_length, ACCESS_FETCH)))
        return (struct operands){bytes_at_hand(step, first), bytes_at_hand(step, second)};
    if (gives_up(step))
        return (struct operands){0};
    struct operands operands =
        debraine_operands(step->cpu, step->op, first, first_length, access, second, second_length);
    if (!operands.first)
        step->outcome = OUTCOME_REQUEST;
    return operands;
}

ALWAYS_INLINE struct operands ss_operands(struct step *step, uint32_t first_length,
                                          enum access access, uint32_t second_length)
{
    return fields(step, based_address(step), first_length, access, second_address(step),
                  second_length);
}

/* See debraine_reach. */
ALWAYS_INLINE bool reach(struct step *step, operand_address address, uint32_t length,
                         enum access access)
{
    if (debraine_reach(step->cpu, step->op, address, length, access))
        return true;
    step->outcome = OUTCOME_REQUEST;
    return false;
}

/* This machine has no short cut for a field that lies in two pages. */
#define STEP_IN_PARTS(step, routine, sets_cc) false

ALWAYS_INLINE uint32_t first_length(const struct step *step)
{
    return step->op->r1 + 1U;
}

ALWAYS_INLINE uint32_t second_length(const struct step *step)
{
    return step->op->r2 + 1U;
}

/* From a meaning to its handlers. `on_giving_up` is the handler that then starts over. */
#define HANDLER(name, suffix, is_quick, on_giving_up)                                              \
    static NEVER_INLINE enum outcome name##suffix(struct processor *cpu, const struct op *op)      \
    {                                                                                              \
        struct step step = {.cpu = cpu, .op = op, .cc = cpu->cc, .quick = (is_quick)};             \
        name##_meaning(&step);                                                                     \
        if ((is_quick) && step.outcome == OUTCOME_GAVE_UP)                                         \
            return on_giving_up(cpu, op);                                                          \
        cpu->cc = step.cc;                                                                         \
        return step.outcome;                                                                       \
    }

#define MEANING(name) ALWAYS_INLINE void name##_meaning(struct step *step)

/* Followed by the body of a meaning, each of these defines a behaviour of that name. */
#define INSTRUCTION(name)                                                                          \
    MEANING(name);                                                                                 \
    HANDLER(name, _careful, false, name##_careful)                                                 \
    static const struct behaviour name = {#name, name##_careful};                                  \
    MEANING(name)

/* One that also gets a quick handler, which calls nothing, and gives up unless the TLB will do. */
#define STORAGE_INSTRUCTION(name)                                                                  \
    MEANING(name);                                                                                 \
    HANDLER(name, _careful, false, name##_careful)                                                 \
    HANDLER(name, _quick, true, name##_careful)                                                    \
    static const struct behaviour name = {#name, name##_quick};                                    \
    MEANING(name)

/* The 360 compiles each of these kinds in a way of its own. */
#define REGISTER_INSTRUCTION INSTRUCTION
#define CAREFUL_INSTRUCTION INSTRUCTION
#define RX_INSTRUCTION STORAGE_INSTRUCTION
#define FIELD_INSTRUCTION STORAGE_INSTRUCTION
