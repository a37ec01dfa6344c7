/* The PSW, and the taking of interruptions. */
#include "emu/base/bytes.h"
#include "emu/debraine/cpu/processor.h"

enum {
    FIRST_WAITING = 0x20000,
    FIRST_PROBLEM = 0x10000,
    CONDITION_SHIFT = 28, /* in the third word */
    PROGRAM_MASK_SHIFT = 24,
};

struct psw_words debraine_psw(const struct processor *cpu)
{
    const struct psw *psw = &cpu->psw;
    uint32_t states = (psw->waiting ? FIRST_WAITING : 0U) | (psw->problem ? FIRST_PROBLEM : 0U);
    uint32_t status = (uint32_t)psw->length << PSW_LENGTH_SHIFT |
                      condition_code(cpu->cc) << CONDITION_SHIFT |
                      (uint32_t)psw->program_mask << PROGRAM_MASK_SHIFT;
    return (struct psw_words){(uint32_t)psw->system_mask << 24 | states | psw->code,
                              next_instruction(cpu) | status};
}

struct psw debraine_psw_fields(struct psw_words words)
{
    return (struct psw){
        .system_mask = (uint8_t)(words.first >> 24),
        .waiting = words.first & FIRST_WAITING,
        .problem = words.first & FIRST_PROBLEM,
        .code = (uint16_t)words.first,
        .length = words.rest >> PSW_LENGTH_SHIFT & 3,
        .program_mask = words.rest >> PROGRAM_MASK_SHIFT & STATUS_PROGRAM_MASK,
    };
}

struct machine_status debraine_psw_as_status(struct psw_words words)
{
    return (struct machine_status){
        .upper = words.first,
        .word = words.rest,
        .address = symbolic_of(words.rest),
        .condition = words.rest >> CONDITION_SHIFT & 3,
        .waiting = words.first & FIRST_WAITING,
        .problem = words.first & FIRST_PROBLEM,
        .translating = true,
    };
}

void debraine_load_psw(struct processor *cpu, struct psw_words words)
{
    cpu->psw = debraine_psw_fields(words);
    cpu->cc = condition_from_code((uint32_t)words.rest >> CONDITION_SHIFT);
    pair_set(cpu->gpr, words.rest & ADDRESS_BITS);
    cpu->tlb = cpu->tlbs[cpu->psw.problem];
}

void debraine_interrupt(struct processor *cpu, enum interruption_class class, uint16_t code,
                        unsigned length)
{
    uint8_t *assigned = debraine_writable(cpu, 0) + (size_t)ASSIGNED_PSW_STEP * class;
    cpu->psw.code = code;
    cpu->psw.length = (uint8_t)(length / 4);
    struct psw_words old = debraine_psw(cpu);
    store_be32(assigned + ASSIGNED_OLD_PSWS, old.first);
    store_be64(assigned + ASSIGNED_OLD_PSWS + 4, old.rest);
    debraine_load_psw(cpu, (struct psw_words){load_be32(assigned + ASSIGNED_NEW_PSWS),
                                              load_be64(assigned + ASSIGNED_NEW_PSWS + 4)});
    if (cpu->psw.waiting && !(old.first & FIRST_WAITING)) {
        uint32_t local = (uint32_t)old.rest - (class == INTERRUPTION_BLOCK ? 0 : length);
        machine_note_wait(&cpu->machine, symbolic_address((uint32_t)(old.rest >> 32), local), true);
    }
    if ((cpu->watch.interruptions & 1U << class) &&
        watch_wants_interruption(&cpu->watch, class, code))
        debraine_watch_interruption(cpu, class, code, old);
}

static void store_ramt(struct processor *cpu, const struct request *request)
{
    uint8_t *assigned = debraine_writable(cpu, 0);
    uint32_t page;
    store_be64(assigned + ASSIGNED_RAMT, request->address & BLOCK_ADDRESS_BITS);
    store_be32(assigned + ASSIGNED_RAMQ, request->address & DISPLACEMENT_BITS);
    if (debraine_find_on_drum(cpu, request->address, &page) != NO_CELL)
        store_be32(assigned + ASSIGNED_DRUM_PAGE, page);
}

/* Whether the instruction has had no effect. */
static bool is_undone(const struct request *request)
{
    return request->class == INTERRUPTION_BLOCK ||
           (request->class == INTERRUPTION_PROGRAM && request->code <= EXCEPTION_DATA);
}

void debraine_take_request(struct processor *cpu, operand_address instruction, unsigned length)
{
    const struct request *request = &cpu->request;
    struct faults *faults = &cpu->faults;
    unsigned before = faults->cycle == cpu->cycles && is_undone(request) ? faults->classes : 0;
    if (before & 1U << request->class) {
        pair_set(cpu->gpr, instruction);
        debraine_unmark(cpu, MARK_USED | MARK_CHANGED);
        cpu->event = MACHINE_INTERRUPTION_LOOP;
        return;
    }
    if (is_undone(request))
        debraine_unmark(cpu, MARK_CHANGED);
    cpu->cycles++;
    cpu->other_cycles += length == 0;
    if (request->class != INTERRUPTION_SVC) {
        faults->cycle = cpu->cycles;
        faults->classes = (uint8_t)(before | 1U << request->class);
    }
    if (request->class == INTERRUPTION_BLOCK) {
        pair_set(cpu->gpr, instruction);
        store_ramt(cpu, request);
    } else if (request->class == INTERRUPTION_PROGRAM) {
        faults->code = request->code;
        faults->instruction = instruction;
    }
    debraine_interrupt(cpu, request->class, request->code, length);
}
