/* From an address to the host's bytes. This is tlb_admits_aligned of tlb.h, written as native code.
 */
#include "emu/s360/native/emit.h"

enum {
    ENTRY_SHIFT = 6, /* from an address to the offset of its entry */
    DISPLACEMENT = 0xFFF,
};

_Static_assert(BLOCK_SIZE >> ENTRY_SHIFT == sizeof(struct tlb_entry), "as in tlb_entry");

/* Addresses. */

void patched_into(struct emitter *e, struct place to, unsigned first, unsigned count)
{
    struct address own = {NO_REGISTER, NO_REGISTER, false, e->instruction->address + first};
    struct place bytes =
        storage(e, (struct reference){.address = own, .length = (uint16_t)count, .boundary = 1});
    if (count == 2) {
        host_load_big(e->host, 2, B, bytes);
        bytes = B;
    }
    host_widen(e->host, to, count, bytes);
}

/* The base register is taken to stay, and that is checked unless only the last byte is patched. */
struct address operand_address(struct emitter *e, unsigned which)
{
    struct address address = e->fields->addresses[which];
    unsigned first = 2 + 2 * which;
    unsigned patched = e->instruction->patched >> first & 3;
    if (!patched)
        return address;
    address.plus_a = true;
    if (patched == 2) {
        patched_into(e, A, first + 1, 1);
        address.displacement &= ~0xFFU;
        return address;
    }
    patched_into(e, A, first, 2);
    host_compute(e->host, HOST_XOR, 4, A, constant(address.base << 12));
    host_compare(e->host, 4, A, constant(DISPLACEMENT));
    miss_if(e, IF_ABOVE);
    address.displacement = 0;
    return address;
}

static unsigned address_register(struct emitter *e, unsigned number, struct place spare)
{
    register_set reads = e->survey->reads;
    if (number == NO_REGISTER)
        return REG_NONE;
    struct place place = gpr_in_register(e, number, spare);
    e->survey->reads = reads;
    e->survey->address_reads |= just(number);
    return place.base;
}

struct place address_sum(struct emitter *e, struct address address, struct place spare)
{
    int32_t displacement = (int32_t)address.displacement;
    unsigned index = address_register(e, address.index, C);
    if (address.plus_a) {
        if (index)
            host_address(e->host, 4, A, at_indexed(REG_A, index, 0, 0));
        return at_indexed(REG_A, address_register(e, address.base, C), 0, displacement);
    }
    unsigned base = address_register(e, address.base, spare);
    if (!base && !index)
        return constant(address.displacement);
    return base ? at_indexed(base, index, 0, displacement) : at(index, displacement);
}

static void sum_into(struct emitter *e, struct place to, struct address address)
{
    struct place sum = address_sum(e, address, A);
    if (sum.kind == PLACE_CONSTANT)
        host_move(e->host, 4, to, sum);
    else if (sum.base != REG_A || to.base != REG_A || sum.index || sum.value)
        host_address(e->host, 4, to, sum);
}

static void wrap(struct emitter *e, struct place address)
{
    if (e->plan->cpu->psw.address_mask != UINT32_MAX)
        host_compute(e->host, HOST_AND, 4, address, constant(e->plan->cpu->psw.address_mask));
}

void address_into(struct emitter *e, struct place to, struct address address)
{
    uint32_t value;
    if (e->host && plan_knows(e->plan, e->instruction, address, &value)) {
        host_move(e->host, 4, to, constant(value));
        return;
    }
    sum_into(e, to, address);
    wrap(e, to);
}

unsigned integral(const struct emitter *e, unsigned size)
{
    return cpu_takes_any_alignment(e->plan->cpu) ? 1 : size;
}

/* Opening a window. */

static int64_t offset_in(const struct window *window, const struct reference *reference)
{
    uint32_t origin = window->known ? 0 : window->address.displacement;
    return (int32_t)(reference->address.displacement - origin);
}

/* A test of eight bytes or less may not reach beyond them, as code may lie there. */
static void test_marks(struct emitter *e, struct place marks, unsigned length)
{
    if (length >= 16) {
        host_test_field(e->host, marks, length);
        miss_if(e, IF_UNEQUAL);
        return;
    }
    unsigned size = 1U << (31 - __builtin_clz(length));
    for (unsigned offset = 0; offset < length; offset += size) {
        host_compare(e->host, size, beyond(marks, offset ? length - size : 0), constant(0));
        miss_if(e, IF_UNEQUAL);
    }
}

/* B points to the marks, as A does to the bytes unless the address is known. */
static void test_stores(struct emitter *e, const struct window *window)
{
    const struct plan *plan = e->plan;
    struct place marks = at_indexed(REG_B, window->known ? REG_NONE : REG_A, 0, 0);
    const struct reference *before = NULL;
    for (unsigned n = e->instruction->number;
         n < plan->count && position_of(plan->order[n], 0) <= window->last_used; n++) {
        const struct survey *survey = &plan->order[n]->survey;
        for (unsigned r = 0; r < survey->reference_count; r++) {
            const struct reference *store = &survey->references[r];
            if (store->window != window || !store->stores ||
                (before && before->address.displacement == store->address.displacement &&
                 before->length >= store->length))
                continue;
            test_marks(e, beyond(marks, offset_in(window, store)), store->length);
            before = store;
        }
    }
}

static int64_t tag_offset(const struct window *window)
{
    return window->stored ? offsetof(struct tlb_entry, store_tag)
                          : offsetof(struct tlb_entry, fetch_tag);
}

/* These two return the entry, once its tag has matched. */

static struct place find_known_entry(struct emitter *e, const struct window *window)
{
    uint32_t offset = window->address.displacement >> ENTRY_SHIFT;
    struct place entry = at(REG_TLB, offset);
    if (offset >= TLB_FEWEST_ENTRIES * sizeof(struct tlb_entry)) {
        host_move(e->host, 4, C, constant(offset));
        host_compute(e->host, HOST_AND, 4, C, IN_CPU(tlb.mask));
        entry = at_indexed(REG_TLB, REG_C, 0, 0);
    }
    host_compare(e->host, 4, beyond(entry, tag_offset(window)),
                 constant(window->address.displacement));
    miss_if(e, IF_UNEQUAL);
    return entry;
}

static struct place find_entry(struct emitter *e, const struct window *window)
{
    struct place entry = at_indexed(REG_TLB, REG_C, 0, 0);
    sum_into(e, A, window->address);
    host_shift(e->host, HOST_ROTATE_RIGHT, 4, C, A, constant(ENTRY_SHIFT));
    wrap(e, A);
    host_compute(e->host, HOST_AND, 4, C, IN_CPU(tlb.mask));
    host_address(e->host, 4, B, at(REG_A, window->length - window->boundary));
    host_compute(e->host, HOST_AND, 4, B, constant(block_of(UINT32_MAX) | (window->boundary - 1U)));
    host_compare(e->host, 4, B, beyond(entry, tag_offset(window)));
    miss_if(e, IF_UNEQUAL);
    return entry;
}

static void open_window(struct emitter *e, const struct window *window)
{
    struct place entry = window->known ? find_known_entry(e, window) : find_entry(e, window);
    if (window->stored) {
        host_move(e->host, 8, B, beyond(entry, offsetof(struct tlb_entry, marks)));
        test_stores(e, window);
    }
    host_move(e->host, 8, window->holder ? reg(window->holder) : C,
              beyond(entry, offsetof(struct tlb_entry, bytes)));
    if (window->holder && !window->known)
        host_compute(e->host, HOST_ADD, 8, reg(window->holder), A);
}

struct place storage(struct emitter *e, struct reference reference)
{
    if (!e->host) {
        e->survey->address_reads |= registers_in(reference.address);
        e->survey->references[e->survey->reference_count++] = reference;
        return at(REG_C, 0);
    }
    unsigned position = position_of(e->instruction, e->reference);
    const struct reference *planned = &e->instruction->survey.references[e->reference++];
    const struct window *window = planned->window;
    if (window->opened == position)
        open_window(e, window);
    if (window->holder)
        return at(window->holder, offset_in(window, planned));
    return at_indexed(REG_C, window->known ? REG_NONE : REG_A, 0, offset_in(window, planned));
}
