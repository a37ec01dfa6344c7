/*
 * The linkage stack, and the access registers that go on it. ESA/390 has its stack in storage,
 * where a supervisor lays it out. The 370x keeps its own, so that a program needs no supervisor.
 */
#include "emu/base/memory.h"
#include "emu/s360/cpu/step.h"

enum {
    STATUS_SHIFT = PSW_EXTENDED_STATUS_SHIFT - 32, /* in the first word of a PSW */
};

void later_drop_stack(struct later *later)
{
    memory_free(later->stack);
    later->stack = NULL;
    later->depth = later->capacity = 0;
}

static struct stack_entry *push(struct later *later)
{
    later->stack = memory_grow(later->stack, later->depth, &later->capacity, sizeof *later->stack);
    later->stack[later->depth] = (struct stack_entry){0};
    return &later->stack[later->depth++];
}

static void registers_state(uint32_t *registers, struct state *state)
{
    for (unsigned i = 0; i < GPR_COUNT; i++)
        STATE_FIELD(state, registers[i], 4);
}

void later_state(struct later *later, struct state *state)
{
    registers_state(later->ar, state);
    size_t depth = (size_t)state_integer(state, later->depth, 2);
    if (state->loading)
        later->depth = 0;
    for (size_t i = 0; i < depth && state_require(state, depth <= MOST_STACKED); i++) {
        struct stack_entry *entry = state->loading ? push(later) : &later->stack[i];
        registers_state(entry->gpr, state);
        registers_state(entry->ar, state);
        STATE_FIELD(state, entry->status, 4);
        STATE_FIELD(state, entry->return_address, 3);
        STATE_FIELD(state, entry->branch_address, 3);
        STATE_FIELD(state, entry->modifiable, 8);
    }
}

/* The first word of the PSW as ESA/390 lays it out, which is as in EC mode. */
ALWAYS_INLINE uint32_t status_word(const struct step *step)
{
    const struct psw *psw = &step->cpu->psw;
    uint32_t masks = (uint32_t)((psw->bits | PSW_EC_MODE) >> PSW_AMWP_SHIFT) << 16;
    uint32_t space = psw->secondary ? (uint32_t)(PSW_SECONDARY >> 32) : 0;
    return masks | space | psw_status(psw, 0, step->cc) << STATUS_SHIFT;
}

REGISTER_INSTRUCTION(EPSW)
{
    *gpr1(step) = status_word(step);
    if (step->op->r2)
        *gpr2(step) = 0; /* the addressing mode */
}

/* The stack. */

CAREFUL_INSTRUCTION(BAKR)
{
    struct cpu *cpu = step->cpu;
    if (!step_require(step, cpu->later.depth < MOST_STACKED, EXCEPTION_STACK_FULL))
        return;
    uint32_t next = cpu_address_after(cpu, step->op);
    struct stack_entry *entry = push(&cpu->later);
    memcpy(entry->gpr, cpu->gpr, sizeof entry->gpr);
    memcpy(entry->ar, cpu->later.ar, sizeof entry->ar);
    entry->status = status_word(step);
    entry->return_address = step->op->r1 ? wrap(step, *gpr1(step)) : next;
    entry->branch_address = step->op->r2 ? wrap(step, *gpr2(step)) : next;
    if (step->op->r2)
        step_branch(step, entry->branch_address);
}

ALWAYS_INLINE struct stack_entry *latest_entry(struct step *step)
{
    struct later *later = &step->cpu->later;
    if (!step_require(step, later->depth > 0, EXCEPTION_STACK_EMPTY))
        return NULL;
    return &later->stack[later->depth - 1];
}

/* 1 << n stands for register n. */
static void restore(struct cpu *cpu, const struct stack_entry *entry, unsigned registers)
{
    for (unsigned n = 0; n < GPR_COUNT; n++) {
        if (registers >> n & 1) {
            cpu->gpr[n] = entry->gpr[n];
            cpu->later.ar[n] = entry->ar[n];
        }
    }
}

/* Only what any program may set is restored, since a supervisor may have made the entry. */
CAREFUL_INSTRUCTION(PR)
{
    const struct stack_entry *entry = latest_entry(step);
    if (!entry)
        return;
    unsigned status = entry->status >> STATUS_SHIFT;
    restore(step->cpu, entry, STACKED_REGISTERS);
    step->cpu->psw.program_mask = status & STATUS_PROGRAM_MASK;
    step->cc = condition_from_code(status >> STATUS_CONDITION_SHIFT);
    step_branch(step, entry->return_address);
    step->cpu->later.depth--;
}

CAREFUL_INSTRUCTION(EREG)
{
    const struct stack_entry *entry = latest_entry(step);
    if (entry)
        restore(step->cpu, entry, opcode_registers(USE_GPRS, step->op->r1, step->op->r2));
}

/* The last byte of R2 says what is wanted. The first is about address spaces, of which BAKR has
 * none. */
CAREFUL_INSTRUCTION(ESTA)
{
    enum {
        SPACES,
        PSW,
        BRANCH_ADDRESS,
        MODIFIABLE,
        CODES,
    };
    uint8_t code = (uint8_t)*gpr2(step);
    const struct stack_entry *entry =
        step_require(step, code < CODES, EXCEPTION_SPECIFICATION) ? latest_entry(step) : NULL;
    if (!entry)
        return;
    const uint64_t parts[CODES] = {
        [PSW] = (uint64_t)entry->status << 32 | entry->return_address,
        [BRANCH_ADDRESS] = entry->branch_address,
        [MODIFIABLE] = entry->modifiable,
    };
    pair_set(gpr1(step), parts[code]);
    step->cc = CC_0;
}

CAREFUL_INSTRUCTION(MSTA)
{
    struct stack_entry *entry = latest_entry(step);
    if (entry)
        entry->modifiable = pair_value(gpr1(step));
}

/* Access registers. */

ALWAYS_INLINE uint32_t *access_register(struct step *step, unsigned number)
{
    return &step->cpu->later.ar[number % GPR_COUNT];
}

REGISTER_INSTRUCTION(SAR)
{
    *access_register(step, step->op->r1) = *gpr2(step);
}

REGISTER_INSTRUCTION(EAR)
{
    *gpr1(step) = *access_register(step, step->op->r2);
}

REGISTER_INSTRUCTION(CPYA)
{
    *access_register(step, step->op->r1) = *access_register(step, step->op->r2);
}

/* The access register gets the number of the space: 0 for the primary, 1 for the secondary. */
ADDRESS_INSTRUCTION(LAE)
{
    *gpr1(step) = indexed_address(step);
    *access_register(step, step->op->r1) = step->cpu->psw.secondary;
}

CAREFUL_INSTRUCTION(LAM)
{
    uint32_t count = register_count(step);
    const uint8_t *words = aligned_field(step, based_address(step), 4 * count, 4, ACCESS_FETCH);
    for (unsigned i = 0; words && i < count; i++, words += 4)
        *access_register(step, step->op->r1 + i) = load_be32(words);
}

CAREFUL_INSTRUCTION(STAM)
{
    uint32_t count = register_count(step);
    uint8_t *words = aligned_field(step, based_address(step), 4 * count, 4, ACCESS_STORE);
    for (unsigned i = 0; words && i < count; i++, words += 4)
        store_be32(words, *access_register(step, step->op->r1 + i));
}

const struct behaviour *const later_stack_behaviours[] = {
    &EPSW, &BAKR, &PR, &EREG, &ESTA, &MSTA, &SAR, &EAR, &CPYA, &LAE, &LAM, &STAM, NULL,
};
