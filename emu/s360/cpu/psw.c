#include "emu/s360/cpu/cpu.h"

#define MUST_BE_ZERO_370 UINT64_C(0xB800C0FFFF000000)
#define UNCOMMON_370 (MUST_BE_ZERO_370 | (uint64_t)SYSTEM_PER << PSW_SYSTEM_MASK_SHIFT)
#define MUST_BE_ZERO_67 UINT64_C(0xF000000000000000)

bool psw_is_extended(const struct cpu *cpu, uint64_t bits)
{
    if (cpu->model == MODEL_370)
        return bits & PSW_EC_MODE;
    return cpu->cr[CR67_MODE] & CR6_EXTENDED;
}

static unsigned status_shift(bool extended)
{
    return extended ? PSW_EXTENDED_STATUS_SHIFT : PSW_BASIC_STATUS_SHIFT;
}

/* `plain` says that it is a 370's EC PSW with none of UNCOMMON_370, so that less need be tested. */
ALWAYS_INLINE void set_modes(struct cpu *cpu, uint64_t bits, bool extended, bool plain)
{
    struct psw *psw = &cpu->psw;
    unsigned system_mask = (unsigned)(bits >> PSW_SYSTEM_MASK_SHIFT);
    unsigned space = bits >> PSW_KEY_SHIFT & 0xF;
    bool is_370 = cpu->model == MODEL_370;
    bool rare = extended && !plain;
    bool invalid = rare && (bits & (is_370 ? MUST_BE_ZERO_370 : MUST_BE_ZERO_67));
    bool per = rare && is_370 && (system_mask & SYSTEM_PER) && per_selected(cpu->cr);
    bool wide = rare && !is_370 && (system_mask & SYSTEM_WIDE);
    bool secondary = false;
    if (extended && (system_mask & SYSTEM_TRANSLATION))
        space |= TLB_TRANSLATED;
    if (UNLIKELY(invalid) && cpu->is_370x) {
        invalid = bits & MUST_BE_ZERO_370 & ~PSW_SECONDARY;
        secondary = !invalid && (space & TLB_TRANSLATED);
    }

    psw->address_mask = wide ? UINT32_MAX : ADDRESS_24_BITS;
    psw->space = (uint8_t)space;
    psw->extended = extended;
    psw->invalid = invalid;
    psw->per = per;
    psw->secondary = secondary;
    psw->unusual = invalid || per ||
                   ((bits & PSW_WAIT) | (system_mask & cpu->interruptions.admitted_by[extended]));
    cpu->context = cache_context(&cpu->cache, space);
    unsigned table = per || secondary ? TLB_ALWAYS_EMPTY : space;
    cpu->tlb = cpu->tlbs[table].tlb;
    if (UNLIKELY(!cpu->tlb.entries))
        tlb_create(cpu, table);
}

ALWAYS_INLINE void derive_modes(struct cpu *cpu, uint64_t bits, bool extended)
{
    if (extended && LIKELY(cpu->model == MODEL_370 && !(bits & UNCOMMON_370)))
        set_modes(cpu, bits, true, true);
    else
        set_modes(cpu, bits, extended, false);
}

void psw_review(struct cpu *cpu)
{
    if (psw_is_extended(cpu, cpu->psw.bits))
        derive_modes(cpu, cpu->psw.bits, true);
    else
        derive_modes(cpu, cpu->psw.bits, false);
}

ALWAYS_INLINE void load(struct cpu *cpu, uint64_t bits, bool extended)
{
    unsigned status = (uint8_t)(bits >> status_shift(extended));
    cpu->psw.bits = bits;
    cpu->psw.cc = condition_from_code(status >> STATUS_CONDITION_SHIFT);
    cpu->psw.program_mask = status & STATUS_PROGRAM_MASK;
    derive_modes(cpu, bits, extended);
    cpu->psw.address = (uint32_t)bits & cpu->psw.address_mask;
}

void psw_load(struct cpu *cpu, uint64_t bits)
{
    if (psw_is_extended(cpu, bits))
        load(cpu, bits, true);
    else
        load(cpu, bits, false);
}

ALWAYS_INLINE bool load_if_ordinary(struct cpu *cpu, uint64_t bits, bool extended)
{
    unsigned system_mask = (unsigned)(bits >> PSW_SYSTEM_MASK_SHIFT);
    unsigned status = (uint8_t)(bits >> status_shift(extended));
    unsigned space = (bits >> PSW_KEY_SHIFT & 0xF) |
                     (extended && (system_mask & SYSTEM_TRANSLATION) ? TLB_TRANSLATED : 0);
    if ((bits & (PSW_WAIT | (extended ? UNCOMMON_370 : 0))) ||
        (system_mask & cpu->interruptions.admitted_by[extended]) || !cpu->tlbs[space].tlb.entries)
        return false;
    cpu->psw = (struct psw){
        .address = bits & ADDRESS_24_BITS,
        .address_mask = ADDRESS_24_BITS,
        .bits = bits,
        .cc = condition_from_code(status >> STATUS_CONDITION_SHIFT),
        .program_mask = status & STATUS_PROGRAM_MASK,
        .space = (uint8_t)space,
        .extended = extended,
    };
    cpu->context = cache_context(&cpu->cache, space);
    cpu->tlb.entries = cpu->tlbs[space].tlb.entries;
    cpu->tlb.mask = cpu->tlbs[space].tlb.mask;
    return true;
}

bool psw_load_ordinary(struct cpu *cpu, uint64_t bits)
{
    if (!psw_is_extended(cpu, bits))
        return load_if_ordinary(cpu, bits, false);
    return cpu->model == MODEL_370 && load_if_ordinary(cpu, bits, true);
}

uint64_t psw_value(const struct cpu *cpu)
{
    const struct psw *psw = &cpu->psw;
    unsigned shift = status_shift(psw->extended);
    uint64_t superseded = (uint64_t)(uint8_t)~STATUS_LENGTH << shift | psw->address_mask;
    return (psw->bits & ~superseded) | (uint64_t)psw_status(psw, 0, psw->cc) << shift |
           psw->address;
}

bool psw_is_wide(const struct cpu *cpu, uint64_t bits)
{
    return cpu->model == MODEL_67 && psw_is_extended(cpu, bits) &&
           (bits >> PSW_SYSTEM_MASK_SHIFT & SYSTEM_WIDE);
}

struct machine_status psw_as_status(const struct cpu *cpu, uint64_t bits)
{
    bool extended = psw_is_extended(cpu, bits);
    return (struct machine_status){
        .word = bits,
        .address = bits & (psw_is_wide(cpu, bits) ? UINT32_MAX : ADDRESS_24_BITS),
        .condition = bits >> status_shift(extended) >> STATUS_CONDITION_SHIFT & 3,
        .waiting = bits & PSW_WAIT,
        .translating = extended && (bits >> PSW_SYSTEM_MASK_SHIFT & SYSTEM_TRANSLATION),
        .problem = bits & PSW_PROBLEM,
    };
}

uint64_t psw_as_old(const struct cpu *cpu, uint16_t code, unsigned length)
{
    const struct psw *psw = &cpu->psw;
    uint64_t status = psw_status(psw, length, psw->cc);
    uint64_t common = (psw->bits & MASKS_AND_STATES) | psw->address;
    if (!psw->extended)
        return common | (uint64_t)code << PSW_CODE_SHIFT | status << PSW_BASIC_STATUS_SHIFT;
    if (cpu->model == MODEL_67)
        return common | status << PSW_EXTENDED_STATUS_SHIFT;
    return psw_value(cpu);
}
