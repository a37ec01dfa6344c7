/*
 * Applies the probes. One on a symbolic address is compared with the address that the program
 * uses, so it follows its page from block to block, and may be set while the page is in none.
 */
#include "emu/debraine/cpu/step.h"
#include "emu/s360/io/subsystem.h"

/* Zero if no block holds it. */
static uint32_t physical_of(const struct processor *cpu, operand_address address)
{
    int block = debraine_find_block(cpu, address);
    return block == NO_CELL ? 0 : (uint32_t)block * PAGE_BYTES + address % PAGE_BYTES;
}

static struct probe_hit hit_at(const struct processor *cpu, enum probe_kind kind,
                               operand_address instruction)
{
    uint32_t physical = physical_of(cpu, instruction);
    uint8_t code = *storage_bytes(&cpu->storage, physical);
    return (struct probe_hit){.kind = kind,
                              .instruction = symbolic_of(instruction),
                              .real_instruction = physical,
                              .opcode = code,
                              .family = code};
}

static struct probe_hit *stop(struct processor *cpu, enum probe_kind kind,
                              operand_address instruction)
{
    struct probe_hit hit = hit_at(cpu, kind, instruction);
    cpu->event = MACHINE_PROBED;
    return watch_stop(&cpu->watch, cpu->cycles, &hit);
}

/* The probe's own test sees pair 0 as a stop would leave it. */
static bool is_wanted(struct processor *cpu, const struct probe *probe, operand_address instruction)
{
    uint32_t next = cpu->gpr[1];
    cpu->gpr[1] = (uint32_t)instruction;
    bool wanted = watch_wants(probe);
    cpu->gpr[1] = next;
    return wanted;
}

/* Instructions. */

bool debraine_may_stop(const struct processor *cpu, uint32_t displacement, const struct op *op)
{
    const struct watch *watch = &cpu->watch;
    bool executes = op->text[0] == OPCODE_EX;
    bool may = watch->observer;
    for (size_t i = 0; !may && i < watch->others.count; i++) {
        const struct probe *probe = &watch->others.items[i];
        if (probe->kind == PROBE_ADDRESS)
            may = probe->to > probe->from || probe->from % PAGE_BYTES == displacement;
        else if (probe->kind == PROBE_OPCODE)
            may = executes || probe->from == op->text[0];
        else if (probe->kind == PROBE_PRIVILEGED)
            may = executes || op->privileged;
    }
    return may;
}

/* What will really be executed. */
struct subject {
    uint8_t code;
    bool privileged;
};

static struct subject subject_of(const struct processor *cpu, const struct op *op)
{
    uint8_t text[LONGEST_INSTRUCTION];
    struct debraine_fields fields;
    if (op->text[0] != OPCODE_EX || op->invalid ||
        !instruction_fetch(&cpu->machine, symbolic_of(op_address(cpu, &op->addresses[0])), true,
                           text))
        return (struct subject){op->text[0], op->privileged};
    text[1] |= op->r1 ? (uint8_t)cpu->gpr[op->r1] : 0;
    return (struct subject){text[0],
                            debraine_decode(text, &fields) && debraine_is_privileged(&fields)};
}

static bool applies(const struct processor *cpu, const struct probe *probe, const struct op *op)
{
    operand_address address = op_place(cpu, op);
    switch (probe->kind) {
    case PROBE_ADDRESS:
        return probe_covers(probe, probe->from >= SYMBOLIC_MARK ? symbolic_of(address)
                                                                : physical_of(cpu, address));
    case PROBE_OPCODE:
        return probe->from == op->text[0] || probe->from == subject_of(cpu, op).code;
    case PROBE_PRIVILEGED:
        return !cpu->psw.problem && subject_of(cpu, op).privileged;
    default:
        return false;
    }
}

bool debraine_watch_instruction(struct processor *cpu, const struct op *op)
{
    struct watch *watch = &cpu->watch;
    operand_address address = op_place(cpu, op);
    const struct probe *first = NULL;
    for (size_t i = 0; i < watch->others.count; i++) {
        const struct probe *probe = &watch->others.items[i];
        if ((!first || probe->kind < first->kind) && applies(cpu, probe, op) &&
            !watch_had_turn(watch, cpu->cycles, symbolic_of(address), probe->kind) &&
            is_wanted(cpu, probe, address))
            first = probe;
    }
    if (!first) {
        uint8_t text[LONGEST_INSTRUCTION] = {0};
        memcpy(text, op->text, sizeof op->text);
        watch_observe(watch, cpu->cycles, symbolic_of(address), text);
        return false;
    }
    struct probe_hit *hit = stop(cpu, first->kind, address);
    if (first->kind != PROBE_ADDRESS && (first->kind != PROBE_OPCODE || first->from != OPCODE_EX))
        hit->opcode = hit->family = subject_of(cpu, op).code;
    return true;
}

/* Operands. */

/* The kinds of access that a probe wants to see in the bytes from `first` on. */
static unsigned wanted_by(const struct probe *probe, uint64_t first, uint32_t length)
{
    if (first > probe->to || first + length - 1 < probe->from)
        return 0;
    return (probe->fetches ? ACCESS_FETCH : 0U) | (probe->stores ? ACCESS_STORE : 0U);
}

static unsigned wanted_at(const struct processor *cpu, uint64_t first, uint32_t length)
{
    unsigned wanted = 0;
    for (size_t i = 0; i < cpu->watch.ranges.count; i++)
        wanted |= wanted_by(&cpu->watch.ranges.items[i], first, length);
    return wanted;
}

unsigned debraine_watched(const struct processor *cpu, operand_address address, uint32_t physical,
                          uint32_t length)
{
    return wanted_at(cpu, symbolic_of(address), length) | wanted_at(cpu, physical, length);
}

static unsigned wanted_in_operand(const struct processor *cpu, const struct probe *probe,
                                  operand_address address, uint32_t length)
{
    unsigned wanted = 0;
    for (uint32_t done = 0, part; done < length; done += part) {
        operand_address at = address + done;
        part = page_part(at, length - done);
        wanted |= wanted_by(
            probe, probe->from >= SYMBOLIC_MARK ? symbolic_of(at) : physical_of(cpu, at), part);
    }
    return wanted;
}

bool debraine_watch_operand(struct processor *cpu, const struct op *op, operand_address address,
                            uint32_t length, enum access access)
{
    const struct probe_list *ranges = &cpu->watch.ranges;
    operand_address instruction = op_place(cpu, op);
    bool stops = false;
    if (watch_had_turn(&cpu->watch, cpu->cycles, symbolic_of(instruction), PROBE_REFERENCE))
        return false;
    for (size_t i = 0; !stops && i < ranges->count; i++)
        stops = (wanted_in_operand(cpu, &ranges->items[i], address, length) & access) &&
                is_wanted(cpu, &ranges->items[i], instruction);
    if (!stops)
        return false;
    struct probe_hit *hit = stop(cpu, PROBE_REFERENCE, instruction);
    hit->address = symbolic_of(address);
    hit->real = physical_of(cpu, address);
    hit->length = length;
    hit->store = access & ACCESS_STORE;
    return true;
}

/* What has already happened. */

static struct probe_hit *enqueue(struct processor *cpu, enum probe_kind kind)
{
    struct probe_hit hit = hit_at(cpu, kind, next_instruction(cpu));
    return watch_enqueue(&cpu->watch, &hit);
}

/* A page that moves between a block and the drum or a disk is neither read nor changed by that. */
static bool holds_page_at_rest(uint64_t cell, const struct channel_access *reference)
{
    return (cell_marks(cell) & (MARK_ASSIGNED | MARK_LOADING)) == MARK_ASSIGNED &&
           reference->device != DRUM_DEVICE;
}

void debraine_watch_channel(struct processor *cpu, const struct channel_access *reference,
                            enum access access)
{
    uint64_t cell = cpu->rasr[reference->address / PAGE_BYTES];
    uint64_t address = symbolic_of((cell & BLOCK_ADDRESS_BITS) | reference->address % PAGE_BYTES);
    if (!holds_page_at_rest(cell, reference) ||
        !(wanted_at(cpu, address, reference->length) & access))
        address = reference->address;
    if (!(wanted_at(cpu, address, reference->length) & access))
        return;
    struct probe_hit *hit = enqueue(cpu, PROBE_REFERENCE);
    hit->address = address;
    hit->real = reference->address;
    hit->length = reference->length;
    hit->store = access == ACCESS_STORE;
    hit->by_device = true;
    hit->device = reference->device;
    hit->command = reference->ccw;
}

void debraine_watch_interruption(struct processor *cpu, enum interruption_class class,
                                 uint16_t code, struct psw_words old)
{
    struct probe_hit *hit = enqueue(cpu, PROBE_INTERRUPTION);
    hit->interruption = class;
    hit->code = code;
    hit->old_status = debraine_psw_as_status(old);
}
