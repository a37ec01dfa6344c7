/* Traps: raising one, taking it with a save area from a pool, and returning from it. */
#include <sys/param.h>

#include "emu/dps6/memory_private.h"

enum {
    TRAP_NUMBER_BASE = 64, /* a save area holds this less the number */
};

static uint16_t part_in_z(const struct dps6 *cpu)
{
    enum dps6_operand type = dps6_opcodes[cpu->op->operation].operand;
    const struct operand *operand = &cpu->op->operand;
    bool has_part = operand->index && (type == DPS6_BIT || type == DPS6_BYTE);

    return has_part ? (uint16_t)(cpu->part << DPS6_Z_PART_SHIFT) : 0;
}

void dps6_trap_after(struct dps6 *cpu, enum dps6_trap number, uint32_t address)
{
    const struct op *op = cpu->op;
    uint32_t length = (op->next - op->address) & DPS6_Z_LENGTH;

    cpu->trap = (struct trap){
        .pending = true,
        .number = (uint8_t)number,
        .first_word = __builtin_bswap16((uint16_t)op->words),
        .z = (uint16_t)(length | (address == NO_ADDRESS ? DPS6_Z_NO_ADDRESS : part_in_z(cpu))),
        .address = address == NO_ADDRESS ? 0 : address,
        .instruction = op->address,
    };
    cpu->stop_at = 0;
}

_Noreturn void dps6_trap(struct dps6 *cpu, enum dps6_trap number, uint32_t address)
{
    dps6_trap_after(cpu, number, address);
    dps6_abandon(cpu);
}

/* The running level's save area, and the real address of the head of the pool that it selects. */
struct chains {
    bool found;
    struct dps6_isa isa;
    unsigned pool;
    uint32_t head;
};

static struct chains find_chains(const struct dps6 *cpu)
{
    uint32_t area = dps6_save_area(cpu, cpu->processor.level);
    struct dps6_isa isa = dps6_isa_at(cpu->form, area);
    unsigned pool = (dps6_peek(cpu, isa.mask_2, 1) & DPS6_POOL_BITS) >> DPS6_POOL_SHIFT;

    return (struct chains){area && dps6_is_there(cpu, isa.traps, isa.p - isa.traps), isa, pool,
                           dps6_pool_head(cpu->form, pool)};
}

static bool cannot_take(struct dps6 *cpu, struct phrase why)
{
    cpu->stuck = phrase_of("%s CANNOT BE TAKEN: %s", dps6_trap_text(&cpu->trap).text, why.text);
    return false;
}

static void fill_area(struct dps6 *cpu, struct dps6_tsa tsa)
{
    const struct processor *processor = &cpu->processor;
    const struct trap *trap = &cpu->trap;

    dps6_poke(cpu, tsa.i, 1, (uint32_t)(TRAP_NUMBER_BASE - trap->number) << 8 | processor->i);
    dps6_poke(cpu, tsa.r3, 1, processor->is.r[3]);
    dps6_poke(cpu, tsa.instruction, 1, trap->first_word);
    dps6_poke(cpu, tsa.z, 1, trap->z | (uint32_t)processor->ring >> DPS6_Z_RING_SHIFT);
    dps6_poke(cpu, tsa.address, cpu->form, trap->address);
    dps6_poke(cpu, tsa.p, cpu->form, processor->p);
    dps6_poke(cpu, tsa.b3, cpu->form, processor->is.b[3]);
}

static void enter_handler(struct dps6 *cpu, struct chains chains, struct dps6_tsa tsa,
                          uint32_t handler)
{
    struct processor *processor = &cpu->processor;
    uint32_t next_free = dps6_peek_pointer(cpu, tsa.link);

    dps6_set_real_pointer(cpu, chains.head, next_free);
    dps6_poke(cpu, tsa.link, cpu->form, dps6_peek_pointer(cpu, chains.isa.traps));
    dps6_poke(cpu, chains.isa.traps, cpu->form, tsa.link);
    fill_area(cpu, tsa);
    processor->is.b[3] = tsa.address & cpu->address_mask;
    processor->p = handler;
    if (handler & 1)
        processor->ring = DPS6_RING_0;
    if (next_free == 0 && dps6_save_area(cpu, LEVEL_POOL_EMPTY)) {
        dps6_flag_level(cpu, processor->level, true);
        dps6_flag_level(cpu, LEVEL_POOL_EMPTY, true);
        cpu->scan_due = true;
    }
    cpu->trap.pending = false;
    cpu->traps_taken++;
}

bool dps6_take_trap(struct dps6 *cpu)
{
    unsigned number = cpu->trap.number;
    uint32_t vector = dps6_trap_vector(cpu->form, number);
    uint32_t handler = dps6_real_pointer(cpu, vector);
    struct chains chains = find_chains(cpu);
    struct dps6_tsa tsa = dps6_tsa_at(cpu->form, dps6_real_pointer(cpu, chains.head));

    if (handler == 0)
        return cannot_take(cpu, phrase_of("ITS VECTOR, AT %05X, IS NULL", vector));
    if (!chains.found)
        return cannot_take(cpu, phrase_of("LEVEL %u HAS NO SAVE AREA", cpu->processor.level));
    if (tsa.link == 0)
        return cannot_take(cpu, phrase_of("POOL %u OF SAVE AREAS IS EMPTY", chains.pool));
    if (!dps6_is_there(cpu, tsa.link, tsa.end - tsa.link))
        return cannot_take(cpu, phrase_of("POOL %u POINTS OUTSIDE MEMORY", chains.pool));

    struct machine_status old = dps6_status_for_probes(cpu);
    enter_handler(cpu, chains, tsa, handler);
    dps6_note_interruption(cpu, dps6_class_of_trap(number), number, old);
    return true;
}

/* RTT's stores need no rights, but a probe must see them. */
static void probe_pointer(struct dps6 *cpu, uint32_t address, bool is_real)
{
    for (uint32_t i = 0; cpu->watch.references && i < cpu->form; i++) {
        uint32_t at = (address + i) & cpu->address_mask;
        uint32_t real = at;
        if (!is_real)
            dps6_map(cpu, at, ACCESS_READ, DPS6_RING_0, &real);
        dps6_probe_reference(cpu, at, real, true);
    }
}

uint32_t dps6_return_from_trap(struct dps6 *cpu, const struct op *op)
{
    struct processor *processor = &cpu->processor;
    struct chains chains = find_chains(cpu);
    struct dps6_tsa tsa = dps6_tsa_at(cpu->form, dps6_peek_pointer(cpu, chains.isa.traps));

    if (!chains.found || tsa.link == 0)
        dps6_trap(cpu, DPS6_TRAP_PROGRAM_ERROR, NO_ADDRESS);
    if (!dps6_is_there(cpu, tsa.link, tsa.end - tsa.link))
        dps6_trap(cpu, DPS6_TRAP_UNAVAILABLE, tsa.link);
    probe_pointer(cpu, chains.isa.traps, false);
    probe_pointer(cpu, tsa.link, false);
    probe_pointer(cpu, chains.head, true);

    /* A handler that runs without privilege cannot gain any by rewriting its save area. */
    uint16_t ring = dps6_peek(cpu, tsa.z, 1) << DPS6_Z_RING_SHIFT & DPS6_RING_BITS;
    change_ring(cpu, processor->ring >= DPS6_RING_1 ? ring : MIN(ring, processor->ring));
    processor->i = dps6_peek(cpu, tsa.i, 1) & DPS6_INDICATORS;
    processor->is.r[3] = (uint16_t)dps6_peek(cpu, tsa.r3, 1);
    processor->is.b[3] = dps6_peek_pointer(cpu, tsa.b3);
    uint32_t next = dps6_peek_pointer(cpu, tsa.p);

    dps6_poke(cpu, chains.isa.traps, cpu->form, dps6_peek_pointer(cpu, tsa.link));
    dps6_poke(cpu, tsa.link, cpu->form, dps6_real_pointer(cpu, chains.head));
    dps6_set_real_pointer(cpu, chains.head, tsa.link);
    if (cpu->watch.trail.on)
        watch_branch(&cpu->watch, in_bytes(op->address), in_bytes(next));
    return next;
}
