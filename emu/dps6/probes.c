/* Where the probes apply. A probe's addresses count bytes. */
#include <sys/param.h>

#include "emu/dps6/memory_private.h"

static struct probe_hit hit_at_instruction(const struct dps6 *cpu, enum probe_kind kind)
{
    uint16_t opcode = dps6_opcode_of(cpu->op->operation);
    struct probe_hit hit = {.kind = kind,
                            .instruction = in_bytes(cpu->op->address),
                            .real_instruction = in_bytes(cpu->op->address),
                            .opcode = opcode,
                            .family = opcode};

    dps6_translate(&cpu->machine, hit.instruction, &hit.real_instruction);
    return hit;
}

/* Its test must see the registers as they were before the instruction. */
static bool is_wanted(struct dps6 *cpu, const struct probe *probe)
{
    struct registers_in_use stepped = cpu->processor.is;

    cpu->processor.p = cpu->op->address;
    if (cpu->stepped_at == cpu->cycles)
        cpu->processor.is = cpu->unstepped;
    bool wanted = watch_wants(probe);
    cpu->processor.is = stepped;
    return wanted;
}

static void stop_unless_past(struct dps6 *cpu, const struct probe *probe,
                             const struct probe_hit *hit)
{
    if (watch_had_turn(&cpu->watch, cpu->cycles, hit->instruction, hit->kind) ||
        !is_wanted(cpu, probe))
        return;
    watch_stop(&cpu->watch, cpu->cycles, hit);
    dps6_abandon(cpu);
}

/* Instructions. */

static bool is_privileged(const struct op *op)
{
    return dps6_opcodes[op->operation].traits & DPS6_PRIVILEGED;
}

/* An op outlasts changes of the map, which leave only its place in the page as it was. */
static bool may_cover(const struct probe *probe, uint32_t address)
{
    uint64_t span = probe->to > probe->from ? probe->to - probe->from : 0;

    if (probe->virtual)
        return probe_covers(probe, in_bytes(address));
    return (in_bytes(address) - probe->from) % in_bytes(DPS6_PAGE_WORDS) <= span;
}

bool dps6_may_be_probed(const struct dps6 *cpu, const struct op *op)
{
    for (size_t i = 0; i < cpu->watch.others.count; i++) {
        const struct probe *probe = &cpu->watch.others.items[i];
        if ((probe->kind == PROBE_ADDRESS && may_cover(probe, op->address)) ||
            (probe->kind == PROBE_OPCODE && probe->from == dps6_opcode_of(op->operation)) ||
            (probe->kind == PROBE_PRIVILEGED && is_privileged(op)))
            return true;
    }
    return cpu->watch.observer;
}

static bool meets(const struct dps6 *cpu, const struct probe *probe, const struct probe_hit *hit)
{
    if (probe->kind == PROBE_ADDRESS)
        return probe_covers(probe, probe->virtual ? hit->instruction : hit->real_instruction);
    if (probe->kind == PROBE_OPCODE)
        return probe->from == hit->opcode;
    return is_privileged(cpu->op) && cpu->processor.ring >= DPS6_RING_1;
}

void dps6_probe_instruction(struct dps6 *cpu)
{
    const struct probe_list *probes = &cpu->watch.others;
    struct probe_hit hit = hit_at_instruction(cpu, PROBE_ADDRESS);
    uint8_t code[LONGEST_INSTRUCTION];

    for (; hit.kind <= PROBE_PRIVILEGED; hit.kind++)
        for (size_t i = 0; i < probes->count; i++)
            if (probes->items[i].kind == hit.kind && meets(cpu, &probes->items[i], &hit))
                stop_unless_past(cpu, &probes->items[i], &hit);
    if (cpu->watch.observer) {
        cpu->processor.p = cpu->op->address; /* for what it looks at */
        instruction_fetch(&cpu->machine, hit.instruction, true, code);
        watch_observe(&cpu->watch, cpu->cycles, hit.instruction, code);
    }
}

/* References. */

static bool watches(const struct probe *probe, uint64_t virtual, uint64_t real, uint64_t length,
                    bool store)
{
    uint64_t first = probe->virtual ? virtual : real;
    return (store ? probe->stores : probe->fetches) && first <= probe->to &&
           first + length > probe->from;
}

static bool is_watched(const struct dps6 *cpu, uint64_t virtual, uint64_t real, uint64_t length,
                       bool store)
{
    for (size_t i = 0; i < cpu->watch.ranges.count; i++)
        if (watches(&cpu->watch.ranges.items[i], virtual, real, length, store))
            return true;
    return false;
}

bool dps6_page_is_watched(const struct dps6 *cpu, uint32_t address, uint32_t real, bool store)
{
    uint32_t offset = address % DPS6_PAGE_WORDS;

    return is_watched(cpu, in_bytes(address - offset), in_bytes(real - offset),
                      in_bytes(DPS6_PAGE_WORDS), store);
}

void dps6_probe_reference(struct dps6 *cpu, uint32_t address, uint32_t real, bool store)
{
    for (size_t i = 0; i < cpu->watch.ranges.count; i++) {
        const struct probe *probe = &cpu->watch.ranges.items[i];
        if (!watches(probe, in_bytes(address), in_bytes(real), DPS6_WORD_SIZE, store))
            continue;
        struct probe_hit hit = hit_at_instruction(cpu, PROBE_REFERENCE);
        hit.address = in_bytes(address);
        hit.real = in_bytes(real);
        hit.length = DPS6_WORD_SIZE;
        hit.store = store;
        stop_unless_past(cpu, probe, &hit);
    }
}

/* A device knows real addresses only, so a virtual probe applies through each segment in turn. */
static bool transfer_is_watched(const struct dps6 *cpu, const struct probe_hit *hit)
{
    const uint64_t nowhere = in_bytes(NO_ADDRESS);

    for (unsigned n = 0; n < DPS6_SEGMENTS; n++) {
        struct dps6_segment segment = dps6_segment_from(cpu->processor.descriptors[n]);
        uint64_t base = in_bytes(segment.base);
        uint64_t first = MAX(hit->real, base);
        uint64_t end = MIN(hit->real + hit->length, base + in_bytes(segment.words));
        if (segment.valid && first < end &&
            is_watched(cpu, in_bytes(dps6_segment_start(n)) + first - base, nowhere, end - first,
                       hit->store))
            return true;
    }
    return is_watched(cpu, nowhere, hit->real, hit->length, hit->store);
}

void dps6_note_transfer(struct dps6 *cpu, struct probe_hit hit)
{
    hit.kind = PROBE_REFERENCE;
    hit.by_device = true;
    hit.address = hit.real;
    if (cpu->watch.references && hit.length > 0 && transfer_is_watched(cpu, &hit))
        watch_enqueue(&cpu->watch, &hit);
}

/* Interruptions. */

struct machine_status dps6_status_for_probes(const struct dps6 *cpu)
{
    return cpu->watch.interruptions ? dps6_status(&cpu->machine) : (struct machine_status){0};
}

void dps6_note_interruption(struct dps6 *cpu, enum interruption_class class, unsigned code,
                            struct machine_status old_status)
{
    if ((cpu->watch.interruptions & 1U << class) &&
        watch_wants_interruption(&cpu->watch, class, (uint16_t)code))
        watch_enqueue(&cpu->watch, &(struct probe_hit){.kind = PROBE_INTERRUPTION,
                                                       .interruption = class,
                                                       .code = (uint16_t)code,
                                                       .old_status = old_status});
}
