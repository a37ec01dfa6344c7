#include "emu/s360/cpu/dispatch.h"

#include "emu/s360/cpu/opcode.h"
#include "emu/s360/cpu/step.h"

void cpu_leave(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    (void)op;
    cpu->cycles = cpu->horizon - left;
    cpu->psw.cc = cc;
}

void cpu_pause(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->psw.address = cpu_address_of(cpu, op);
    cpu_leave(cpu, op, left, cc);
}

/* Program interruptions. */

static bool is_translation(uint16_t code)
{
    return code == EXCEPTION_SEGMENT_TRANSLATION || code == EXCEPTION_PAGE_TRANSLATION;
}

/* Whether the instruction may have altered something before the exception. */
static bool leaves_results(uint16_t code)
{
    return (code >= EXCEPTION_FIXED_OVERFLOW && code <= EXCEPTION_FLOATING_DIVIDE) ||
           code == EXCEPTION_MONITOR_EVENT;
}

static void note_failed_address(struct cpu *cpu, uint16_t code)
{
    enum {
        ALSO_SECONDARY = 2, /* among bits that the manual leaves open, as on Hercules */
    };
    uint32_t address = cpu->failed_address;
    if (cpu->model == MODEL_67) {
        cpu->cr[CR67_FAILED_ADDRESS] = address;
        return;
    }
    if (is_translation(code))
        address = block_of(address) | (address & SECONDARY_SPACE ? ALSO_SECONDARY : 0);
    real_store_low(cpu, LOW_TRANSLATION_ADDRESS, address, sizeof address);
}

/* The PSW points at the instruction, and the cycle count is the one before it. */
static void raise_fault(struct cpu *cpu, unsigned length, unsigned reported_length)
{
    uint16_t code = cpu->fault;
    bool repeats = cpu->interruptions.after_program == cpu->cycles && !leaves_results(code);
    if (code == FAULT_PROBED || repeats) {
        cpu->store.due = false;
        cpu->event = code == FAULT_PROBED ? MACHINE_PROBED : MACHINE_INTERRUPTION_LOOP;
        cpu->per.active = false;
        real_untouch(cpu);
        return;
    }

    /* The 370 nullifies an instruction that cannot be translated; the 67 only suppresses it. */
    if (!exception_nullifies(code) || cpu->model == MODEL_67)
        cpu->psw.address = (cpu->psw.address + length) & cpu->psw.address_mask;
    if (exception_nullifies(code))
        note_failed_address(cpu, code);
    if (cpu->store.due && leaves_results(code))
        access_settle(cpu);
    cpu->store.due = false;
    if (cpu->per.active) {
        per_note_exception(cpu, code);
        code |= per_end(cpu, leaves_results(code));
    }
    interrupt(cpu, INTERRUPTION_PROGRAM, code, reported_length);
    cpu->interruptions.after_program = ++cpu->cycles;
}

/*
 * The manuals want the length of the EX. Hercules, which we are held against, gives that of the
 * subject in a basic PSW, and for the exceptions of decimal arithmetic we follow it.
 */
static bool reports_subject_length(const struct cpu *cpu, const struct op *op)
{
    bool decimal = cpu->fault == EXCEPTION_DECIMAL_OVERFLOW ||
                   cpu->fault == EXCEPTION_DECIMAL_DIVIDE || cpu->fault == EXCEPTION_SPECIFICATION;
    return decimal && op == cpu->executed && cpu->subject_length == INSTRUCTION_MOST_BYTES &&
           !cpu->psw.extended;
}

void cpu_fault(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu_pause(cpu, op, left, cc);
    raise_fault(cpu, op->length,
                reports_subject_length(cpu, op) ? INSTRUCTION_MOST_BYTES : op->length);
}

void cpu_reject_psw(struct cpu *cpu)
{
    if (cpu->model == MODEL_370 && (cpu->psw.bits & PSW_31_BITS))
        machine_remark(&cpu->machine,
                       phrase_of("THE GUEST HAS LOADED A 31-BIT PSW, WHICH NO MODEL HERE CAN RUN"));
    cpu->fault = EXCEPTION_SPECIFICATION;
    raise_fault(cpu, 0, 0);
}

/* The length of an instruction that cannot be fetched is unknown, and may be reported as any. */
static void fail_to_fetch(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu_pause(cpu, op, left, cc);
    unsigned length = cpu->model == MODEL_67 && is_translation(cpu->fault) ? 0 : 4;
    raise_fault(cpu, length, length);
}

/* From run to run. */

static NEVER_INLINE void follow_afar(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu_leave(cpu, op, left, cc);
    struct op *target = cache_still_holds(cpu, op->link_tag) ? op->link : cache_find(cpu);
    if (!target)
        return;
    op->link = target;
    op->link_tag = cpu->context | cpu->psw.address;
    target->run(cpu, target, left, cc);
}

ALWAYS_INLINE void follow(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    const struct jump *jump = cache_jump(&cpu->cache, cpu->psw.address);
    if (UNLIKELY(jump->tag != (cpu->context | cpu->psw.address))) {
        follow_afar(cpu, op, left, cc);
        return;
    }
    op->link_tag = jump->tag;
    op->link = jump->op;
    op->link->run(cpu, op->link, left, cc);
}

void cpu_follow(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    follow(cpu, op, left, cc);
}

/* While there is a trail no link is made, so that every branch comes this way. */
static NEVER_INLINE void branch_observed(struct cpu *cpu, struct op *op, uint64_t left,
                                         condition cc, uint32_t target)
{
    if (cpu->watch.trail.on)
        watch_branch(&cpu->watch, cpu_address_of(cpu, op), target);
    op->link_tag = target; /* it matches no context, but tells the translator where to look */
    cpu->per.branched = true;
    cpu->psw.address = target;
    cpu_leave(cpu, op, left, cc);
    struct op *next = left ? cache_find(cpu) : NULL;
    if (next)
        next->run(cpu, next, left, cc);
}

void cpu_branch(struct cpu *cpu, struct op *op, uint64_t left, condition cc, uint32_t target)
{
    if (UNLIKELY(left == 0 || cpu->watch.trail.on)) {
        branch_observed(cpu, op, left, cc, target);
        return;
    }
    cpu->psw.address = target;
    follow(cpu, op, left, cc);
}

void cpu_link(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    step_go_to(cpu, op, left, cc, cpu_address_of(cpu, op));
}

/* Cuts all links, so that none leads here again, and no chain of such ops can grow. */
void cpu_forward(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    op->run = cpu_link;
    cache_forget_routes(cpu);
    cpu_pause(cpu, op, left, cc);
}

void cpu_settle(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    uint64_t context = cpu->context;
    access_settle(cpu);
    op++;
    if (--left == 0 || cpu->context != context)
        cpu_pause(cpu, op, left, cc);
    else
        op->run(cpu, op, left, cc);
}

/* Instructions that are decoded each time. */

static void go_back(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    op->link->run(cpu, op->link, left, cc);
}

/* Makes a decoded pair of ops stand in for `op`. */
ALWAYS_INLINE void stand_in(struct op *pair, struct op *op)
{
    pair[0].offset = op->offset;
    pair[1].run = go_back;
    pair[1].offset = (uint16_t)(op->offset + pair[0].length);
    pair[1].link = op + 1;
}

static NEVER_INLINE handler *prepare_interpreted(struct cpu *cpu, struct op *op)
{
    uint32_t address = cpu_address_of(cpu, op);
    instruction_text text;
    if (!access_instruction(cpu, address, &text))
        return fail_to_fetch;
    if (cpu->watch.instructions && watch_instruction(cpu, address, text)) {
        cpu->fault = FAULT_PROBED;
        return cpu_fault;
    }
    if (cpu->per.active)
        per_note_instruction(cpu, address, text);
    decode(cpu, text, cpu->interpreted);
    decode_timer_look(cpu, text, cpu->interpreted);
    stand_in(cpu->interpreted, op);
    return NULL;
}

void cpu_interpret(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->cycles = cpu->horizon - left;
    cpu->op_cc = cc;
    handler *failure = prepare_interpreted(cpu, op);
    if (failure)
        failure(cpu, op, left, cc);
    else
        cpu->interpreted->run(cpu, cpu->interpreted, left, cc);
}

static NEVER_INLINE bool prepare_subject(struct cpu *cpu, struct op *op)
{
    uint32_t address =
        (cpu->gpr[op->base] + cpu->gpr[op->r2] + op->displacement) & cpu->psw.address_mask;
    instruction_text text;
    if (!access_instruction(cpu, address, &text))
        return false;
    if (text_byte(text, 0) == OPCODE_EX) {
        cpu->fault = EXCEPTION_EXECUTE;
        return false;
    }
    if (op->r1)
        text |= (instruction_text)(uint8_t)cpu->gpr[op->r1] << 48;
    if (UNLIKELY(cpu->per.active))
        per_note_instruction(cpu, address, text);
    decode(cpu, text, cpu->executed);
    cpu->subject_length = cpu->executed->length;
    cpu->executed->length = op->length;
    stand_in(cpu->executed, op);

    /* The decoder keeps nothing for the first byte of a later instruction. */
    if (LIKELY(cpu->decoder.by_first_byte[text_byte(text, 0)].handlers) ||
        later_adapt_subject(cpu, text, address))
        return true;
    cpu->fault = EXCEPTION_EXECUTE;
    return false;
}

void cpu_execute(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->cycles = cpu->horizon - left;
    if (LIKELY(prepare_subject(cpu, op)))
        cpu->executed->run(cpu, cpu->executed, left, cc);
    else
        cpu_fault(cpu, op, left, cc);
}

void cpu_burst(struct cpu *cpu, uint64_t count)
{
    struct op *op = cpu->psw.per ? NULL : cache_begin(cpu);
    if (op) {
        cpu->horizon = cpu->cycles + count;
        op->run(cpu, op, count, cpu->psw.cc);
        return;
    }
    struct op alone[2] = {{.offset = cpu->psw.address & BLOCK_OFFSET}};
    cpu->horizon = cpu->cycles + 1;
    cpu_interpret(cpu, alone, 1, cpu->psw.cc);
}
