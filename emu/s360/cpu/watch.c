#include "emu/base/memory.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/cpu/translate.h"
#include "emu/s360/io/subsystem.h"

/* The whole code if the model has the instruction, or else its first byte. */
static uint16_t code_of(const struct cpu *cpu, const uint8_t *bytes)
{
    const struct opcode *opcode = opcode_of(bytes, cpu_model_bit(cpu));
    return opcode ? opcode->code : bytes[0];
}

static bool executes(const struct cpu *cpu, const uint8_t *bytes)
{
    return bytes[0] == OPCODE_EX || (cpu->is_370x && opcode_code_in(bytes) == OPCODE_EXRL);
}

/* As much of an instruction as can be read. False if not even its start. */
static bool read_instruction(const struct cpu *cpu, uint32_t address, uint8_t *bytes)
{
    if (!translate_and_read(cpu, address, bytes, 2))
        return false;
    translate_and_read(cpu, address, bytes, instruction_length(bytes[0]));
    return true;
}

static bool is_privileged(const struct cpu *cpu, const uint8_t *bytes)
{
    const struct opcode *opcode = opcode_of(bytes, cpu_model_bit(cpu));
    return opcode && (opcode->flags & OPCODE_PRIVILEGED);
}

/* A probe of one byte stands for every code that begins with it. */
static bool names_opcode(const struct cpu *cpu, const struct probe *probe, const uint8_t *bytes)
{
    return probe->from == bytes[0] ||
           (probe->from >> 8 == bytes[0] && probe->from == code_of(cpu, bytes));
}

static bool is_range(const struct probe *probe)
{
    return probe->kind == PROBE_ADDRESS && probe->to > probe->from;
}

bool watch_spans(const struct watch *watch, uint32_t virtual, uint32_t real)
{
    for (size_t i = 0; i < watch->others.count; i++) {
        const struct probe *probe = &watch->others.items[i];
        uint32_t block = block_of(probe->virtual ? virtual : real);
        if (is_range(probe) && block <= probe->to && (block | BLOCK_OFFSET) >= probe->from)
            return true;
    }
    return false;
}

/* True if the probe covers that offset in some block. */
static bool covers_offset(const struct probe *probe, uint32_t offset)
{
    return ((offset - probe->from) & BLOCK_OFFSET) <=
           (is_range(probe) ? probe->to - probe->from : 0);
}

bool watch_may_stop(const struct cpu *cpu, uint32_t offset, bool spanned, instruction_text text)
{
    uint8_t bytes[sizeof text];
    store_be64(bytes, text);
    const struct watch *watch = &cpu->watch;
    bool may = watch->observer;
    for (size_t i = 0; !may && i < watch->others.count; i++) {
        const struct probe *probe = &watch->others.items[i];
        if (probe->kind == PROBE_ADDRESS)
            may = (spanned || !is_range(probe)) && covers_offset(probe, offset);
        else if (probe->kind == PROBE_OPCODE)
            may = executes(cpu, bytes) || names_opcode(cpu, probe, bytes);
        else if (probe->kind == PROBE_PRIVILEGED)
            may = executes(cpu, bytes) || is_privileged(cpu, bytes);
    }
    return may;
}

/* The kinds of access that a probe wants to see in those bytes. */
static unsigned wanted_by(const struct probe *probe, uint32_t virtual, uint32_t real,
                          uint32_t length)
{
    uint32_t first = probe->virtual ? virtual : real;
    if (first > probe->to || first + length - 1 < probe->from)
        return 0;
    return (probe->fetches ? ACCESS_FETCH : 0U) | (probe->stores ? ACCESS_STORE : 0U);
}

unsigned watch_block(const struct watch *watch, uint32_t virtual, uint32_t real,
                     struct tlb_entry *entry)
{
    unsigned wanted = 0;
    entry->first_watched = BLOCK_OFFSET;
    entry->last_watched = 0;
    for (size_t i = 0; i < watch->ranges.count; i++) {
        const struct probe *probe = &watch->ranges.items[i];
        unsigned kinds = wanted_by(probe, virtual, real, BLOCK_SIZE);
        if (!kinds)
            continue;
        uint32_t block = probe->virtual ? virtual : real;
        uint16_t first = probe->from < block ? 0 : probe->from & BLOCK_OFFSET;
        uint16_t last =
            probe->to > block + (uint64_t)BLOCK_OFFSET ? BLOCK_OFFSET : probe->to & BLOCK_OFFSET;
        if (first < entry->first_watched)
            entry->first_watched = first;
        if (last > entry->last_watched)
            entry->last_watched = last;
        wanted |= kinds;
    }
    return wanted;
}

static void set_opcode(const struct cpu *cpu, const uint8_t *bytes, struct probe_hit *hit)
{
    hit->opcode = code_of(cpu, bytes);
    hit->family = bytes[0];
}

static struct probe_hit hit_at(const struct cpu *cpu, enum probe_kind kind, uint32_t address)
{
    uint32_t real = 0;
    translate_as_psw(cpu, address, &real);
    struct probe_hit hit = {.kind = kind, .instruction = address, .real_instruction = real};
    uint8_t bytes[INSTRUCTION_MOST_BYTES] = {0};
    if (read_instruction(cpu, address, bytes))
        set_opcode(cpu, bytes, &hit);
    return hit;
}

static struct probe_hit *stop(struct cpu *cpu, enum probe_kind kind, uint32_t address)
{
    struct probe_hit hit = hit_at(cpu, kind, address);
    return watch_stop(&cpu->watch, cpu->cycles, &hit);
}

/* The first two bytes of what an EX will execute. */
static void find_subject(const struct cpu *cpu, uint32_t here, const uint8_t *bytes,
                         uint8_t *subject)
{
    unsigned modifier = bytes[1] >> 4;
    uint32_t address = bytes[0] == OPCODE_EX
                           ? cpu_field_address(cpu, bytes + 2, bytes[1] & 0xFU)
                           : (here + 2 * load_be32(bytes + 2)) & cpu->psw.address_mask;
    if (address % 2 || !read_instruction(cpu, address, subject))
        memcpy(subject, bytes, INSTRUCTION_MOST_BYTES);
    else if (modifier)
        subject[1] |= (uint8_t)cpu->gpr[modifier];
}

static bool is_at(const struct cpu *cpu, const struct probe *probe, uint32_t address)
{
    uint32_t real;
    if (probe->virtual || !(cpu->psw.space & TLB_TRANSLATED))
        return probe_covers(probe, address);
    return covers_offset(probe, address & BLOCK_OFFSET) && translate_as_psw(cpu, address, &real) &&
           probe_covers(probe, real);
}

static bool applies(const struct cpu *cpu, const struct probe *probe, uint32_t address,
                    const uint8_t *bytes, const uint8_t *subject)
{
    switch (probe->kind) {
    case PROBE_ADDRESS:
        return is_at(cpu, probe, address);
    case PROBE_OPCODE:
        return names_opcode(cpu, probe, bytes) || names_opcode(cpu, probe, subject);
    case PROBE_PRIVILEGED:
        return !(cpu->psw.bits & PSW_PROBLEM) && is_privileged(cpu, subject);
    default:
        return false;
    }
}

/* Within a burst the PSW lags behind, and a test must find it as it would be at a stop. */
static bool is_wanted(struct cpu *cpu, const struct probe *probe, uint32_t address)
{
    uint32_t lagging_address = cpu->psw.address;
    condition lagging_cc = cpu->psw.cc;
    cpu->psw.address = address;
    cpu->psw.cc = cpu->op_cc;
    bool wanted = watch_wants(probe);
    cpu->psw.address = lagging_address;
    cpu->psw.cc = lagging_cc;
    return wanted;
}

bool watch_instruction(struct cpu *cpu, uint32_t address, instruction_text text)
{
    uint8_t bytes[sizeof text];
    store_be64(bytes, text);
    struct watch *watch = &cpu->watch;
    if (watch->resumed == cpu->cycles)
        return false;
    uint8_t subject[sizeof bytes];
    memcpy(subject, bytes, sizeof subject);
    if (watch->others.count > 0 && executes(cpu, bytes))
        find_subject(cpu, address, bytes, subject);
    const struct probe *first = NULL;
    for (size_t i = 0; i < watch->others.count; i++) {
        const struct probe *probe = &watch->others.items[i];
        if (applies(cpu, probe, address, bytes, subject) && (!first || probe->kind < first->kind) &&
            !watch_had_turn(watch, cpu->cycles, address, probe->kind) &&
            is_wanted(cpu, probe, address))
            first = probe;
    }
    if (first) {
        struct probe_hit *hit = stop(cpu, first->kind, address);
        if (first->kind != PROBE_ADDRESS &&
            !(first->kind == PROBE_OPCODE && opcode_executes((uint16_t)first->from)))
            set_opcode(cpu, subject, hit);
        return true;
    }
    watch_observe(watch, cpu->cycles, address, bytes);
    return false;
}

bool watch_operand(struct cpu *cpu, uint32_t space, const struct span *span, enum access access)
{
    const struct watch *watch = &cpu->watch;
    uint32_t rest = (span->address + span->first_part) & cpu->psw.address_mask;
    uint32_t instruction = cpu_address_of(cpu, cpu->op);
    bool wanted = false;
    if (watch_had_turn(watch, cpu->cycles, instruction, PROBE_REFERENCE))
        return false;
    for (size_t i = 0; !wanted && i < watch->ranges.count; i++) {
        const struct probe *probe = &watch->ranges.items[i];
        unsigned kinds = wanted_by(probe, span->address | space, span->real, span->first_part);
        if (span->first_part < span->length)
            kinds |= wanted_by(probe, rest | space, span->rest, span->length - span->first_part);
        wanted = (kinds & access) && is_wanted(cpu, probe, instruction);
    }
    if (!wanted)
        return false;
    struct probe_hit *hit = stop(cpu, PROBE_REFERENCE, instruction);
    hit->address = span->address | space;
    hit->real = span->real;
    hit->length = span->length;
    hit->store = access & ACCESS_STORE;
    return true;
}

static struct probe_hit *enqueue(struct cpu *cpu, enum probe_kind kind)
{
    struct probe_hit hit = hit_at(cpu, kind, cpu->psw.address);
    return watch_enqueue(&cpu->watch, &hit);
}

/* A virtual probe covers the real bytes that the tables now give it. */
static bool covers_real(const struct cpu *cpu, const struct probe *probe, uint32_t first,
                        uint32_t last)
{
    if (!probe->virtual || !(cpu->psw.space & TLB_TRANSLATED))
        return first <= probe->to && last >= probe->from;
    for (uint64_t from = probe->from; from <= probe->to && from < MACHINE_MOST_STORAGE;) {
        uint32_t part = block_part((uint32_t)from, probe->to - from + 1);
        uint32_t real;
        if (translate_as_psw(cpu, (uint32_t)from, &real) && first < real + part && last >= real)
            return true;
        from += part;
    }
    return false;
}

void watch_channel(struct cpu *cpu, const struct channel_access *reference, uint32_t real,
                   enum access access)
{
    for (size_t i = 0; i < cpu->watch.ranges.count; i++) {
        const struct probe *probe = &cpu->watch.ranges.items[i];
        if (!(access == ACCESS_STORE ? probe->stores : probe->fetches) ||
            !covers_real(cpu, probe, real, real + reference->length - 1))
            continue;
        struct probe_hit *hit = enqueue(cpu, PROBE_REFERENCE);
        hit->address = reference->address;
        hit->real = real;
        hit->length = reference->length;
        hit->store = access == ACCESS_STORE;
        hit->by_device = true;
        hit->device = reference->device;
        hit->command = reference->ccw;
        return;
    }
}

void watch_interruption(struct cpu *cpu, enum interruption_class class, uint16_t code,
                        uint64_t old_psw)
{
    if (!watch_wants_interruption(&cpu->watch, class, code))
        return;
    struct probe_hit *hit = enqueue(cpu, PROBE_INTERRUPTION);
    hit->interruption = class;
    hit->code = code;
    hit->old_status = psw_as_status(cpu, old_psw);
}
