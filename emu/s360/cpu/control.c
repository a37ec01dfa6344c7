/* Instructions on the PSW, the control registers, storage keys and translation. */
#include "emu/s360/cpu/step.h"
#include "emu/s360/cpu/translate.h"

enum {
    KEY_ADDRESS_MUST_BE_ZERO = 0xF,
    MONITOR_CLASSES = 16,
};

/* The PSW. */

REGISTER_INSTRUCTION(SPM)
{
    uint32_t status = *gpr1(step) >> PSW_BASIC_STATUS_SHIFT;
    step->cc = condition_from_code(status >> STATUS_CONDITION_SHIFT);
    step->cpu->psw.program_mask = status & STATUS_PROGRAM_MASK;
}

REGISTER_INSTRUCTION(IPM)
{
    uint32_t status = psw_status(&step->cpu->psw, 0, step->cc);
    *gpr1(step) = status << PSW_BASIC_STATUS_SHIFT | (*gpr1(step) & ADDRESS_24_BITS);
}

CONTROL_INSTRUCTION(SVC)
{
    struct cpu *cpu = step->cpu;
    step_switch(step);
    interrupt(cpu, INTERRUPTION_SVC, step->op->r1, step->op->length);
}

CONTROL_INSTRUCTION(LPSW)
{
    struct psw *psw = &step->cpu->psw;
    const uint8_t *bytes = aligned_field(step, based_address(step), 8, 8, ACCESS_FETCH);
    if (!bytes)
        return;
    if (UNLIKELY(load_be64(bytes) & PSW_WAIT)) {
        machine_note_wait(&step->cpu->machine, cpu_address_of(step->cpu, step->op),
                          psw->space & TLB_TRANSLATED);
    }
    psw_load(step->cpu, load_be64(bytes));
    step->outcome = OUTCOME_NEW_PSW;

    /* The lights of a stopped machine show the length of its last instruction. */
    if (UNLIKELY(psw->bits & PSW_WAIT) && !psw->extended && psw_disabled(psw)) {
        psw->bits &= ~((uint64_t)STATUS_LENGTH << PSW_BASIC_STATUS_SHIFT);
        psw->bits |= (uint64_t)step->op->length << STATUS_LENGTH_SHIFT << PSW_BASIC_STATUS_SHIFT;
    }
}

ALWAYS_INLINE void set_psw_field(struct step *step, unsigned shift, uint64_t mask, uint64_t value)
{
    struct cpu *cpu = step->cpu;
    uint32_t address = cpu_address_of(cpu, step->op);
    step_switch(step);
    cpu->psw.bits = (cpu->psw.bits & ~(mask << shift)) | value << shift;
    psw_review(cpu);
    cpu->psw.address &= cpu->psw.address_mask;
    if (UNLIKELY(cpu->psw.invalid)) {
        cpu->psw.address = address;
        step_raise(step, EXCEPTION_SPECIFICATION);
    }
}

ALWAYS_INLINE void set_system_mask(struct step *step, uint8_t mask)
{
    struct cpu *cpu = step->cpu;
    if (cpu->psw.extended || (mask & cpu->interruptions.admitted_by[false])) {
        set_psw_field(step, PSW_SYSTEM_MASK_SHIFT, 0xFF, mask);
        return;
    }
    /* A basic PSW's mask selects no mode, and this one lets in nothing that is pending. */
    cpu->psw.bits = cpu->psw.bits << 8 >> 8 | (uint64_t)mask << PSW_SYSTEM_MASK_SHIFT;
}

CONTROL_INSTRUCTION(SSM)
{
    if (step->cpu->model == MODEL_370 && (step->cpu->cr[CR_SYSTEM] & CR0_SUPPRESS_SSM)) {
        step_raise(step, EXCEPTION_SPECIAL_OPERATION);
        return;
    }
    const uint8_t *mask = field(step, based_address(step), 1, ACCESS_FETCH);
    if (mask)
        set_system_mask(step, *mask);
}

ALWAYS_INLINE void store_then_alter_mask(struct step *step, uint8_t kept, uint8_t added)
{
    uint8_t *byte = field(step, based_address(step), 1, ACCESS_STORE);
    if (!byte)
        return;
    uint8_t mask = psw_system_mask(&step->cpu->psw);
    *byte = mask;
    if (step->cpu->store.due)
        access_settle(step->cpu);
    set_system_mask(step, (mask & kept) | added);
}

CONTROL_INSTRUCTION(STNSM)
{
    store_then_alter_mask(step, step->op->r1, 0);
}

CONTROL_INSTRUCTION(STOSM)
{
    store_then_alter_mask(step, 0xFF, step->op->r1);
}

CONTROL_INSTRUCTION(SPKA)
{
    unsigned key = based_address(step) >> 4 & 0xF;
    if (step_require(step, cpu_grants_key(step->cpu, key), EXCEPTION_PRIVILEGED_OPERATION))
        set_psw_field(step, PSW_KEY_SHIFT, 0xF, key);
}

CONTROL_INSTRUCTION(IPK)
{
    uint32_t *gpr = step->cpu->gpr;
    if (step_require(step, cpu_grants_extraction(step->cpu), EXCEPTION_PRIVILEGED_OPERATION))
        gpr[2] = (gpr[2] & ~0xFFU) | (uint32_t)psw_key(&step->cpu->psw) << 4;
}

CONTROL_INSTRUCTION(DIAG)
{
    const struct op *op = step->op;
    unsigned base = op->base % NO_REGISTER;
    step->cpu->diagnose = (struct diagnose){
        .code = (uint16_t)(base << 12 | op->displacement),
        .rx = op->r1,
        .ry = op->r2,
    };
    step->cpu->diagnose_length = op->length;
    step->cpu->activity = CPU_DIAGNOSING;
    step->outcome = OUTCOME_REVIEW;
}

CONTROL_INSTRUCTION(MC)
{
    struct cpu *cpu = step->cpu;
    unsigned class = step->op->r1;
    if (class >= MONITOR_CLASSES) {
        step_raise(step, EXCEPTION_SPECIFICATION);
    } else if (cpu->cr[CR_MONITOR_MASKS] >> (MONITOR_CLASSES - 1 - class) & 1) {
        real_store_low(cpu, LOW_MONITOR_CLASS, class, sizeof(uint16_t));
        real_store_low(cpu, LOW_MONITOR_CODE, based_address(step), sizeof(uint32_t));
        step_raise(step, EXCEPTION_MONITOR_EVENT);
    }
}

/* Storage keys. */

ALWAYS_INLINE bool has_key(struct step *step, uint32_t address, uint32_t must_be_zero)
{
    if (address & must_be_zero)
        step_raise(step, EXCEPTION_SPECIFICATION);
    else if (address >= step->cpu->storage.size && !machine_has(&step->cpu->machine, address, 1))
        step_raise(step, EXCEPTION_ADDRESSING);
    return step->outcome != OUTCOME_FAULT;
}

/* A new key may be that of the block that is running. */
ALWAYS_INLINE void change_key(struct step *step, uint32_t address, uint8_t key)
{
    if (storage_has(&step->cpu->storage, address) &&
        *storage_key(&step->cpu->storage, address) == (key & KEY_BITS))
        return;
    real_set_key(step->cpu, address, key);
    step->outcome = OUTCOME_REVIEW;
}

CONTROL_INSTRUCTION(SSK)
{
    uint32_t address = wrap(step, *gpr2(step));
    if (has_key(step, address, KEY_ADDRESS_MUST_BE_ZERO))
        change_key(step, address, (uint8_t)*gpr1(step));
}

CONTROL_INSTRUCTION(ISK)
{
    uint32_t address = wrap(step, *gpr2(step));
    uint32_t shown = step->cpu->psw.extended ? KEY_BITS : KEY_ACCESS | KEY_FETCH_PROTECTED;
    if (has_key(step, address, KEY_ADDRESS_MUST_BE_ZERO))
        *gpr1(step) = (*gpr1(step) & ~0xFFU) | (machine_key(&step->cpu->machine, address) & shown);
}

CONTROL_INSTRUCTION(RRB)
{
    uint32_t address = based_address(step);
    if (!has_key(step, address, 0))
        return;
    uint8_t key = machine_key(&step->cpu->machine, address);
    change_key(step, address, key & (uint8_t)~KEY_REFERENCED);
    step->cc = condition_from_code((key & (KEY_REFERENCED | KEY_CHANGED)) / KEY_CHANGED);
}

/* Control registers and translation. */

ALWAYS_INLINE void load_control(struct step *step)
{
    struct cpu *cpu = step->cpu;
    uint32_t count = register_count(step);
    const uint8_t *words = aligned_field(step, based_address(step), 4 * count, 4, ACCESS_FETCH);
    if (!words)
        return;

    /* The 67's segment table must lie on a boundary of 64 bytes. */
    size_t table = (size_t)(CR_COUNT + CR67_SEGMENT_TABLE - step->op->r1) % CR_COUNT;
    if (cpu->model == MODEL_67 && table < count && load_be32(words + 4 * table) % 64) {
        step_raise(step, EXCEPTION_DATA);
        return;
    }
    step_switch(step);
    for (size_t i = 0; i < count; i++)
        cpu_set_control(cpu, (unsigned)(step->op->r1 + i) % CR_COUNT, load_be32(words + 4 * i));
}

ALWAYS_INLINE void store_control(struct step *step)
{
    uint32_t count = register_count(step);
    uint8_t *words = aligned_field(step, based_address(step), 4 * count, 4, ACCESS_STORE);
    for (size_t i = 0; words && i < count; i++)
        store_be32(words + 4 * i, step->cpu->cr[(step->op->r1 + i) % CR_COUNT]);
}

CONTROL_INSTRUCTION(LCTL)
{
    load_control(step);
}

CONTROL_INSTRUCTION(LMC)
{
    load_control(step);
}

CONTROL_INSTRUCTION(STCTL)
{
    store_control(step);
}

CONTROL_INSTRUCTION(STMC)
{
    store_control(step);
}

CONTROL_INSTRUCTION(LRA)
{
    const struct cpu *cpu = step->cpu;
    bool secondary = cpu->is_370x && cpu->psw.extended && (cpu->psw.bits & PSW_SECONDARY);
    struct translation found =
        translate(cpu, indexed_address(step) | (secondary ? SECONDARY_SPACE : 0));
    bool segment = found.exception == EXCEPTION_SEGMENT_TRANSLATION;
    if (!found.exception) {
        *gpr1(step) = found.real;
        step->cc = CC_0;
    } else if (segment || found.exception == EXCEPTION_PAGE_TRANSLATION) {
        *gpr1(step) = segment ? found.segment_entry : found.page_entry;
        step->cc = segment ? CC_1 : CC_2;
        if (found.beyond_table && (segment || step->cpu->model == MODEL_370))
            step->cc = CC_3;
    } else {
        step_raise(step, found.exception);
    }
}

/* Our TLBs never hold what the tables no longer say. */
CONTROL_INSTRUCTION(PTLB)
{
    (void)step;
}

const struct behaviour *const control_behaviours[] = {
    &SPM, &SVC, &LPSW, &SSM, &STNSM, &STOSM, &SPKA, &IPK,  &DIAG, &MC,  &SSK,
    &ISK, &RRB, &LCTL, &LMC, &STCTL, &STMC,  &LRA,  &PTLB, &IPM,  NULL,
};
