#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/cpu/shared/field.h"
#include "emu/s360/cpu/translate.h"

enum {
    LONGEST_FIELD = 256,
};

static bool fail(struct cpu *cpu, enum program_exception exception)
{
    cpu->fault = (uint16_t)exception;
    return false;
}

static bool has_entry(const struct cpu *cpu, uint32_t address, enum access access)
{
    return (tlb_tag(&cpu->tlb, address, access) & ~(uint32_t)TLB_WATCHED) == block_of(address);
}

struct viewpoint access_viewpoint(const struct cpu *cpu)
{
    return (struct viewpoint){cpu->psw.secondary ? SECONDARY_SPACE : 0, psw_key(&cpu->psw)};
}

static struct viewpoint viewpoint_of_fetching(const struct cpu *cpu)
{
    return (struct viewpoint){.key = psw_key(&cpu->psw)};
}

static bool find_real(struct cpu *cpu, uint32_t address, enum access access, uint32_t *real)
{
    struct translation translation = translate(cpu, address);
    if (translation.exception) {
        cpu->failed_address = address;
        return fail(cpu, translation.exception);
    }
    cache_mark_table(cpu, translation.segment_entry, SEGMENT_ENTRY_SIZE);
    cache_mark_table(cpu, translation.page_entry, PAGE_ENTRY_SIZE);
    *real = translation.real;
    return !(translation.read_only && (access & ACCESS_STORE)) || fail(cpu, EXCEPTION_PROTECTION);
}

static bool check_afresh(struct cpu *cpu, struct viewpoint from, uint32_t address,
                         enum access access, uint32_t *real)
{
    *real = address;
    if ((cpu->psw.space & TLB_TRANSLATED) && !find_real(cpu, address | from.space, access, real))
        return false;
    if (*real >= cpu->storage.size && !machine_has(&cpu->machine, *real, 1))
        return fail(cpu, EXCEPTION_ADDRESSING);
    if (address < LOW_PROTECTED_END && (access & ACCESS_STORE) && cpu_protects_low_storage(cpu))
        return fail(cpu, EXCEPTION_PROTECTION);
    return real_allows(cpu, *real, from.key, access) || fail(cpu, EXCEPTION_PROTECTION);
}

/* The entry for the lowest block may cover bytes that are protected. */
ALWAYS_INLINE bool check_block(struct cpu *cpu, uint32_t address, enum access access,
                               uint32_t *real)
{
    if (!has_entry(cpu, address, access) ||
        (address < LOW_PROTECTED_END && cpu_protects_low_storage(cpu)))
        return check_afresh(cpu, access_viewpoint(cpu), address, access, real);
    *real = tlb_real(&cpu->tlb, address);
    return true;
}

static uint32_t address_of_rest(const struct cpu *cpu, const struct span *span)
{
    return (span->address + span->first_part) & cpu->psw.address_mask;
}

static bool is_split(const struct span *span)
{
    return span->first_part < span->length;
}

ALWAYS_INLINE bool check(struct cpu *cpu, uint32_t address, uint32_t length, enum access access,
                         struct span *span)
{
    *span = (struct span){
        .address = address, .length = length, .first_part = block_part(address, length)};
    return check_block(cpu, address, access, &span->real) &&
           (!is_split(span) || check_block(cpu, address_of_rest(cpu, span), access, &span->rest));
}

static bool passes_probes_in(struct cpu *cpu, uint32_t space, const struct span *span,
                             enum access access)
{
    if (!watch_operand(cpu, space, span, access))
        return true;
    cpu->fault = FAULT_PROBED;
    return false;
}

ALWAYS_INLINE bool passes_probes(struct cpu *cpu, const struct span *span, enum access access)
{
    return !cpu->watch.references ||
           passes_probes_in(cpu, access_viewpoint(cpu).space, span, access);
}

static void touch_afresh(struct cpu *cpu, uint32_t address, uint32_t real, enum access access)
{
    if (!storage_has(&cpu->storage, real))
        return;
    real_touch(cpu, real, access);
    if (!cpu->psw.per && !cpu->psw.secondary)
        tlb_enter(cpu, cpu->psw.space, address, real, access);
}

ALWAYS_INLINE void touch_block(struct cpu *cpu, uint32_t address, uint32_t real, enum access access)
{
    if (!has_entry(cpu, address, access))
        touch_afresh(cpu, address, real, access);
}

ALWAYS_INLINE void touch(struct cpu *cpu, const struct span *span, enum access access)
{
    touch_block(cpu, span->address, span->real, access);
    if (is_split(span))
        touch_block(cpu, address_of_rest(cpu, span), span->rest, access);
}

/* Null unless the field lies in one page of the machine's own. */
ALWAYS_INLINE uint8_t *in_place(const struct cpu *cpu, const struct span *span)
{
    bool adjoining =
        span->rest == span->real + span->first_part && span->rest % MACHINE_PAGE_SIZE != 0;
    if ((is_split(span) && !adjoining) || !storage_has(&cpu->storage, span->real))
        return NULL;
    return (uint8_t *)storage_bytes(&cpu->storage, span->real);
}

static void read_part(const struct cpu *cpu, uint32_t real, uint8_t *to, uint32_t length)
{
    if (storage_has(&cpu->storage, real))
        field_copy(to, storage_bytes(&cpu->storage, real), length);
    else
        machine_read(&cpu->machine, real, to, length);
}

static uint8_t *copy_out(const struct cpu *cpu, const struct span *span, uint8_t *copy)
{
    read_part(cpu, span->real, copy, span->first_part);
    if (is_split(span))
        read_part(cpu, span->rest, copy + span->first_part, span->length - span->first_part);
    return copy;
}

static void expect_store(struct cpu *cpu, const struct span *span, const uint8_t *copy)
{
    cpu->store = (struct pending_store){.due = true, .span = *span, .copy = copy};
}

uint8_t *access_operand(struct cpu *cpu, uint32_t address, uint32_t length, enum access access)
{
    struct span span;
    if (!check(cpu, address, length, access, &span) || !passes_probes(cpu, &span, access))
        return NULL;
    touch(cpu, &span, access);
    uint8_t *bytes = in_place(cpu, &span);
    if (access == ACCESS_FETCH)
        return bytes ? bytes : copy_out(cpu, &span, cpu->bounce.second);
    expect_store(cpu, &span, bytes ? NULL : cpu->bounce.first);
    return bytes ? bytes : copy_out(cpu, &span, cpu->bounce.first);
}

/* The copy of a second operand lies beside that of the first as it does in storage. */
static uint8_t *place_for_second(struct cpu *cpu, const struct span *first,
                                 const struct span *second, uint8_t *first_copy)
{
    uint32_t ahead = (second->address - first->address) & cpu->psw.address_mask;
    uint32_t behind = (first->address - second->address) & cpu->psw.address_mask;
    if (first->length <= LONGEST_FIELD && second->length <= LONGEST_FIELD) {
        if (ahead < first->length)
            return first_copy + ahead;
        if (behind < second->length)
            return first_copy - behind;
    }
    return cpu->bounce.second;
}

struct operands access_operands(struct cpu *cpu, uint32_t first, uint32_t first_length,
                                enum access access, uint32_t second, uint32_t second_length)
{
    struct span one;
    struct span two;
    if (!check(cpu, first, first_length, access, &one) ||
        !check(cpu, second, second_length, ACCESS_FETCH, &two) ||
        !passes_probes(cpu, &one, access) || !passes_probes(cpu, &two, ACCESS_FETCH))
        return (struct operands){0};
    touch(cpu, &one, access);
    touch(cpu, &two, ACCESS_FETCH);

    struct operands operands = {in_place(cpu, &one), in_place(cpu, &two)};
    uint8_t *copy = NULL;
    if (!operands.first || !operands.second) {
        copy = cpu->bounce.first + (first_length <= LONGEST_FIELD ? LONGEST_FIELD : 0);
        operands.first = copy_out(cpu, &one, copy);
        operands.second = copy_out(cpu, &two, place_for_second(cpu, &one, &two, copy));
    }
    if (access & ACCESS_STORE)
        expect_store(cpu, &one, copy);
    return operands;
}

/* The page was made private when the operand was obtained. */
ALWAYS_INLINE void settle_part(struct cpu *cpu, uint32_t real, const uint8_t *copy, uint32_t length)
{
    if (copy && !storage_has(&cpu->storage, real)) {
        real_write(cpu, real, copy, length);
        return;
    }
    if (copy)
        field_copy((uint8_t *)storage_bytes(&cpu->storage, real), copy, length);
    cache_note_store(cpu, real, length);
}

void access_settle(struct cpu *cpu)
{
    const struct span *span = &cpu->store.span;
    const uint8_t *copy = cpu->store.copy;
    cpu->store.due = false;
    settle_part(cpu, span->real, copy, span->first_part);
    if (is_split(span))
        settle_part(cpu, span->rest, copy ? copy + span->first_part : NULL,
                    span->length - span->first_part);
    if (cpu->per.active)
        per_note_store(cpu, span->address, span->length);
}

/* Operands one by one. The TLB is for the PSW's viewpoint, so these do without it. */

bool access_reach(struct cpu *cpu, struct viewpoint from, uint32_t address, uint32_t length,
                  enum access access, struct span *span)
{
    address &= cpu->psw.address_mask;
    *span = (struct span){
        .address = address, .length = length, .first_part = block_part(address, length)};
    return check_afresh(cpu, from, address, access, &span->real) &&
           (!is_split(span) ||
            check_afresh(cpu, from, address_of_rest(cpu, span), access, &span->rest)) &&
           (!cpu->watch.references || passes_probes_in(cpu, from.space, span, access));
}

static void touch_without_tlb(struct cpu *cpu, const struct span *span, enum access access)
{
    if (storage_has(&cpu->storage, span->real))
        real_touch(cpu, span->real, access);
    if (is_split(span) && storage_has(&cpu->storage, span->rest))
        real_touch(cpu, span->rest, access);
}

void access_load(struct cpu *cpu, const struct span *span, uint8_t *bytes)
{
    touch_without_tlb(cpu, span, ACCESS_FETCH);
    copy_out(cpu, span, bytes);
}

void access_store(struct cpu *cpu, const struct span *span, const uint8_t *bytes)
{
    touch_without_tlb(cpu, span, ACCESS_STORE);
    expect_store(cpu, span, bytes);
    access_settle(cpu);
}

/* Instructions. */

static NEVER_INLINE bool fetch_halfword_afresh(struct cpu *cpu, uint32_t address, uint8_t *bytes)
{
    uint32_t real;
    if (!check_afresh(cpu, viewpoint_of_fetching(cpu), address, ACCESS_FETCH, &real))
        return false;
    touch_afresh(cpu, address, real, ACCESS_FETCH);
    read_part(cpu, real, bytes, 2);
    return true;
}

static NEVER_INLINE bool fetch_by_halfwords(struct cpu *cpu, uint32_t address,
                                            instruction_text *text)
{
    if (address % 2)
        return fail(cpu, EXCEPTION_SPECIFICATION);
    instruction_text fetched = 0;
    for (unsigned at = 0; at < instruction_length(text_byte(fetched, 0)); at += 2) {
        uint32_t next = (address + at) & cpu->psw.address_mask;
        uint8_t copy[2];
        const uint8_t *bytes = copy;
        if (has_entry(cpu, next, ACCESS_FETCH))
            bytes = tlb_bytes(&cpu->tlb, next);
        else if (!fetch_halfword_afresh(cpu, next, copy))
            return false;
        fetched |= (instruction_text)load_be16(bytes) << (48 - 8 * at);
    }
    *text = fetched;
    return true;
}

bool access_instruction(struct cpu *cpu, uint32_t address, instruction_text *text)
{
    if (!tlb_admits_aligned(&cpu->tlb, address, sizeof *text, 2, ACCESS_FETCH))
        return fetch_by_halfwords(cpu, address, text);
    *text = load_be64(tlb_bytes(&cpu->tlb, address));
    return true;
}

bool access_locate_instruction(struct cpu *cpu, uint32_t address, uint32_t *real)
{
    if (address % 2)
        return false;
    if (has_entry(cpu, address, ACCESS_FETCH))
        *real = tlb_real(&cpu->tlb, address);
    else if (!check_afresh(cpu, viewpoint_of_fetching(cpu), address, ACCESS_FETCH, real))
        return false;
    touch_block(cpu, address, *real, ACCESS_FETCH);
    return storage_has(&cpu->storage, *real);
}
