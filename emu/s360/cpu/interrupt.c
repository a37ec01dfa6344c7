#include "emu/base/bytes.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/io/subsystem.h"

enum {
    PSW_SIZE = 8,
    OWN_MASK_BITS = 0xFC,         /* basic mode: channels 0 to 5 have a bit each */
    FROM_CHANNEL_6 = 0x03FFFFFF,  /* and the rest share one */
    CHANNEL_6 = 0x02000000,       /* the last that the 67's CR4 names */
    CHANNELS_TO_SYSTEM_MASK = 24, /* a shift */
};

/* The channels that the PSW's I/O bit stands for. */
static uint32_t summarised_channels(const struct cpu *cpu, bool extended)
{
    uint32_t channels = UINT32_MAX;
    if (cpu->model == MODEL_370) {
        channels = cpu->cr[CR_CHANNEL_MASKS];
    } else if (extended) {
        channels = cpu->cr[CR67_CHANNEL_MASKS];
        channels =
            (channels & ~(uint32_t)FROM_CHANNEL_6) | (channels & CHANNEL_6 ? FROM_CHANNEL_6 : 0);
    }
    return extended ? channels : channels & FROM_CHANNEL_6;
}

static uint32_t enabled_channels(const struct cpu *cpu)
{
    uint32_t mask = psw_system_mask(&cpu->psw);
    uint32_t channels = mask & SYSTEM_IO ? summarised_channels(cpu, cpu->psw.extended) : 0;
    if (!cpu->psw.extended)
        channels |= (mask & OWN_MASK_BITS) << CHANNELS_TO_SYSTEM_MASK;
    return channels;
}

struct channel_masks interrupt_channel_masks(const struct cpu *cpu, unsigned channel)
{
    uint32_t bit = 0x80000000U >> channel;
    if (!cpu->psw.extended && !(bit & FROM_CHANNEL_6))
        return (struct channel_masks){enabled_channels(cpu) & bit, true};
    return (struct channel_masks){psw_system_mask(&cpu->psw) & SYSTEM_IO,
                                  summarised_channels(cpu, cpu->psw.extended) & bit};
}

uint16_t interrupt_external_mask(const struct cpu *cpu, bool extended)
{
    if (cpu->model == MODEL_370)
        return (uint16_t)cpu->cr[CR_SYSTEM];
    return (EXTERNAL_KEY | EXTERNAL_INTERVAL_TIMER) & (extended ? cpu->cr[CR67_MODE] : UINT32_MAX);
}

static uint8_t admitting_bits(const struct cpu *cpu, bool extended)
{
    const struct interruptions *pending = &cpu->interruptions;
    uint8_t bits = extended ? 0 : pending->io >> CHANNELS_TO_SYSTEM_MASK & OWN_MASK_BITS;
    if (pending->io & summarised_channels(cpu, extended))
        bits |= SYSTEM_IO;
    if (pending->external & interrupt_external_mask(cpu, extended))
        bits |= SYSTEM_EXTERNAL;
    return bits;
}

void interrupt_review(struct cpu *cpu)
{
    cpu->interruptions.admitted_by[false] = admitting_bits(cpu, false);
    cpu->interruptions.admitted_by[true] = admitting_bits(cpu, true);
    psw_review(cpu);
}

/* The extended PSWs have no room for the code. */
static void store_code(struct cpu *cpu, enum interruption_class class, uint16_t code,
                       unsigned length)
{
    static const uint8_t places_370[] = {
        [INTERRUPTION_EXTERNAL] = LOW_EXTERNAL_CODE,
        [INTERRUPTION_SVC] = LOW_SVC_CODE,
        [INTERRUPTION_PROGRAM] = LOW_PROGRAM_CODE,
        [INTERRUPTION_IO] = LOW_IO_CODE,
    };
    if (cpu->model == MODEL_67)
        real_store_low(cpu, LOW_CODES_67 + sizeof code * class, code, sizeof code);
    else
        real_store_low(cpu, places_370[class], length << 16 | code, sizeof(uint32_t));
}

/* Returns the new PSW. */
static uint64_t exchange(struct cpu *cpu, enum interruption_class class, uint64_t old_psw)
{
    uint32_t old_place = LOW_OLD_PSWS + PSW_SIZE * class;
    uint32_t new_place = LOW_NEW_PSWS + PSW_SIZE * class;
    const struct tlb *tlb = &cpu->tlbs[TLB_REAL_KEY_0].tlb;
    if (LIKELY(!cpu->low_origin) &&
        (tlb_admits(tlb, old_place, PSW_SIZE, ACCESS_STORE) ||
         tlb_admits_near_probe(tlb, old_place, PSW_SIZE, ACCESS_STORE))) {
        store_be64(tlb_bytes(tlb, old_place), old_psw);
        return load_be64(tlb_bytes(tlb, new_place));
    }
    real_store_low(cpu, old_place, old_psw, PSW_SIZE);
    tlb_enter(cpu, TLB_REAL_KEY_0, old_place, old_place, ACCESS_STORE);
    return real_fetch_low(cpu, new_place, PSW_SIZE);
}

void interrupt(struct cpu *cpu, enum interruption_class class, uint16_t code, unsigned length)
{
    uint64_t old_psw = psw_as_old(cpu, code, length);
    cpu->activity = CPU_OPERATING;
    if (cpu->psw.extended)
        store_code(cpu, class, code, length);
    psw_load(cpu, exchange(cpu, class, old_psw));
    if (UNLIKELY(cpu->psw.bits & PSW_WAIT) && !(old_psw & PSW_WAIT)) {
        struct machine_status old = psw_as_status(cpu, old_psw);
        machine_note_wait(&cpu->machine, (uint32_t)(old.address - length), old.translating);
    }
    if (UNLIKELY(cpu->model == MODEL_67))
        timer_refine(cpu);
    if (UNLIKELY(cpu->watch.interruptions & 1U << class)) {
        watch_interruption(cpu, class, code, old_psw);
        cpu->psw.unusual = true;
    }
}

bool interrupt_by_svc(struct cpu *cpu, uint32_t condition_bits, uint32_t after, uint32_t code)
{
    enum {
        LENGTH = 2,
        OLD_PLACE = LOW_OLD_PSWS + PSW_SIZE * INTERRUPTION_SVC,
        NEW_PLACE = LOW_NEW_PSWS + PSW_SIZE * INTERRUPTION_SVC,
    };
    const struct tlb *tlb = &cpu->tlbs[TLB_REAL_KEY_0].tlb;
    bool extended = cpu->psw.extended;
    if (cpu->model == MODEL_67 || cpu->watch.interruptions || cpu->low_origin ||
        cpu->psw.secondary || !tlb_admits(tlb, OLD_PLACE, PSW_SIZE, ACCESS_STORE) ||
        (extended && !tlb_unmarked(tlb, LOW_SVC_CODE, sizeof(uint32_t))))
        return false;
    uint8_t *low = tlb_bytes(tlb, 0);
    uint64_t status = condition_bits | cpu->psw.program_mask;
    uint64_t old_psw = cpu->psw.bits;
    if (extended)
        old_psw = (old_psw & ~((uint64_t)(uint8_t)~STATUS_LENGTH << PSW_EXTENDED_STATUS_SHIFT |
                               ADDRESS_24_BITS)) |
                  status << PSW_EXTENDED_STATUS_SHIFT;
    else
        old_psw = (old_psw & MASKS_AND_STATES) | (uint64_t)code << PSW_CODE_SHIFT |
                  (status | LENGTH << STATUS_LENGTH_SHIFT) << PSW_BASIC_STATUS_SHIFT;
    if (!psw_load_ordinary(cpu, load_be64(low + NEW_PLACE)))
        return false;
    store_be64(low + OLD_PLACE, old_psw | after);
    if (extended)
        store_be32(low + LOW_SVC_CODE, LENGTH << 16 | code);
    return true;
}

static void take_external(struct cpu *cpu)
{
    struct interruptions *pending = &cpu->interruptions;
    uint16_t due = pending->external & interrupt_external_mask(cpu, cpu->psw.extended);
    uint16_t code = due & (EXTERNAL_KEY | EXTERNAL_INTERVAL_TIMER);

    /* The other two stay pending for as long as their condition lasts. */
    pending->external &= (uint16_t)~code;
    if (!code)
        code = due & EXTERNAL_COMPARATOR ? CODE_COMPARATOR : CODE_CPU_TIMER;
    interrupt(cpu, INTERRUPTION_EXTERNAL, code, 0);
}

bool interrupt_take_pending(struct cpu *cpu)
{
    uint8_t due = psw_system_mask(&cpu->psw) & cpu->interruptions.admitted_by[cpu->psw.extended];
    if (!due)
        return false;
    if (due & SYSTEM_EXTERNAL) {
        take_external(cpu);
    } else {
        uint16_t device =
            channels_take_interruption(cpu->channels, enabled_channels(cpu), cpu->cycles);
        interrupt(cpu, INTERRUPTION_IO, device, 0);
    }
    cpu_review(cpu);
    return true;
}

bool interrupt_end_load(struct cpu *cpu, uint16_t device)
{
    if (psw_is_extended(cpu, real_fetch_low(cpu, LOW_IPL_PSW, PSW_SIZE)))
        store_code(cpu, INTERRUPTION_IO, device, 0);
    else
        real_store_low(cpu, LOW_IPL_DEVICE, device, sizeof device);
    psw_load(cpu, real_fetch_low(cpu, LOW_IPL_PSW, PSW_SIZE));
    return !cpu->psw.invalid;
}
