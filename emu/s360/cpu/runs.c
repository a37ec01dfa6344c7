/* Decoding instructions into runs of ops, and again after they have been stored into. */
#include "emu/base/memory.h"
#include "emu/s360/cpu/cache_private.h"
#include "emu/s360/cpu/dispatch.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/cpu/shared/field.h"

enum {
    LONGEST_RUN = 64,
    LONGEST_PATCH = 16,   /* a longer store brings other code, better laid out afresh */
    MOST_OPS_FOR_ONE = 3, /* instruction: one to read it again, its own, and the run's link */
};

static handler stale;

static struct op *new_op(struct cache *cache)
{
    size_t chunk = cache->op_count / CHUNK_OPS;
    if (cache->op_count % CHUNK_OPS == 0) {
        cache->chunks =
            memory_grow(cache->chunks, chunk, &cache->chunk_capacity, sizeof *cache->chunks);
        cache->chunks[chunk] = memory_resize(NULL, CHUNK_OPS, sizeof(struct op));
    }
    cache->full |= cache->op_count >= CACHE_MOST_OPS;
    return &cache->chunks[chunk][cache->op_count++ % CHUNK_OPS];
}

static bool at_end_of_chunk(const struct cache *cache)
{
    return cache->op_count % CHUNK_OPS > CHUNK_OPS - MOST_OPS_FOR_ONE;
}

/* Instructions that are patched again and again. */

static unsigned bytes_patched(const struct shadow *shadow, uint32_t offset, uint32_t length,
                              unsigned times)
{
    unsigned bytes = 0;
    for (uint32_t i = 0; shadow->patches && i < block_part(offset, length); i++)
        bytes |= (unsigned)(shadow->patches[offset + i] >= times) << i;
    return bytes;
}

static bool is_restless(const struct shadow *shadow, const uint8_t *block, uint32_t offset)
{
    unsigned length = instruction_length(block[offset]);
    return bytes_patched(shadow, offset, length, MANY_PATCHES) && offset + length <= BLOCK_SIZE;
}

static NEVER_INLINE void decode_again(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    decode(cpu, op->text, op + 1);
    decode_timer_look(cpu, op->text, op + 1);
    if (cpu->watch.instructions && watch_may_stop(cpu, op->offset, true, op->text))
        op[1].run = cpu_interpret;
    op[1].run(cpu, op + 1, left, cc);
}

static void take_text(struct cpu *cpu, struct op *op, uint64_t left, condition cc,
                      instruction_text text)
{
    text &= UINT64_MAX << (64 - 8 * op->length);
    if (text == op->text) {
        op[1].run(cpu, op + 1, left, cc);
    } else if (instruction_length(text_byte(text, 0)) == op->length) {
        op->text = text;
        decode_again(cpu, op, left, cc);
    } else {
        stale(cpu, op, left, cc);
    }
}

static NEVER_INLINE bool fetch_again(struct cpu *cpu, const struct op *op, instruction_text *text)
{
    uint32_t real;
    if (!access_locate_instruction(cpu, cpu_address_of(cpu, op), &real))
        return false;
    *text = field_load(storage_bytes(&cpu->storage, real), op->length) << (64 - 8 * op->length);
    return true;
}

static NEVER_INLINE void reread_slowly(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->cycles = cpu->horizon - left;
    if (fetch_again(cpu, op, &cpu->cache.fetched))
        take_text(cpu, op, left, cc, cpu->cache.fetched);
    else
        cpu_pause(cpu, op, left, cc);
}

static void reread(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    uint32_t address = cpu_address_of(cpu, op);
    if (tlb_admits(&cpu->tlb, address, sizeof(instruction_text), ACCESS_FETCH))
        take_text(cpu, op, left, cc, load_be64(tlb_bytes(&cpu->tlb, address)));
    else
        reread_slowly(cpu, op, left, cc);
}

void cache_make_rereading(struct op *op, const struct op *instruction)
{
    *op = (struct op){.run = reread, .offset = instruction->offset, .length = instruction->length};
    op->text = UINT64_MAX; /* which no instruction has */
}

static bool is_rereading(const struct op *op)
{
    return op[1].offset == op->offset;
}

/* Runs of ops. */

/* Returns false if what follows the instruction may well be data. */
static bool fill_op(struct cpu *cpu, struct shadow *shadow, const uint8_t *block, uint32_t offset,
                    struct op *op)
{
    uint32_t room = block_part(offset, sizeof(instruction_text));
    instruction_text text = field_load(block + offset, room) << (64 - 8 * room);
    decode(cpu, text, op);
    decode_timer_look(cpu, text, op);
    op->offset = (uint16_t)offset;
    if (op->length > room ||
        (cpu->watch.instructions && watch_may_stop(cpu, offset, shadow->spanned, text)))
        op->run = cpu_interpret;
    shadow_mark(shadow, offset, block_part(offset, op->length), MARK_CODE);
    return decode_falls_through(text, op);
}

static void make_link(struct op *op, uint32_t offset)
{
    *op = (struct op){.run = cpu_link, .offset = (uint16_t)offset};
}

/* Returns false if what follows the instruction may well be data. */
static bool add_ops(struct cpu *cpu, struct shadow *shadow, const uint8_t *block, uint32_t offset)
{
    struct op *op = new_op(&cpu->cache);
    shadow->ops[offset / 2] = cpu->cache.op_count;
    if (LIKELY(!is_restless(shadow, block, offset)))
        return fill_op(cpu, shadow, block, offset, op);
    struct op *own = new_op(&cpu->cache);
    *own = (struct op){.offset = (uint16_t)offset, .length = instruction_length(block[offset]) % 8};
    cache_make_rereading(op, own);
    return true;
}

/* A run ends with a link, so that every op has one after it. */
struct op *shadow_decode_run(struct cpu *cpu, struct shadow *shadow, uint32_t real)
{
    struct cache *cache = &cpu->cache;
    const uint8_t *block = storage_bytes(&cpu->storage, block_of(real));
    uint32_t offset = real & BLOCK_OFFSET;
    while (at_end_of_chunk(cache))
        new_op(cache);
    for (unsigned count = 1;; count++) {
        bool goes_on = add_ops(cpu, shadow, block, offset);
        offset += instruction_length(block[offset]);
        if (!goes_on || count == LONGEST_RUN || at_end_of_chunk(cache) || offset >= BLOCK_SIZE)
            break;
        const struct op *next = shadow_op(cache, shadow, offset);
        if (next && next->run != stale)
            break;
    }
    make_link(new_op(cache), offset);
    return shadow_op(cache, shadow, real & BLOCK_OFFSET);
}

/* After a store. */

/* Decodes an altered instruction again: in its place if it fits, or else in a new run. */
static NEVER_INLINE void renew(struct cpu *cpu, struct op *op)
{
    uint32_t address = cpu_address_of(cpu, op);
    uint32_t real;
    struct shadow *shadow =
        access_locate_instruction(cpu, address, &real) ? shadow_find(&cpu->cache, real) : NULL;
    if (shadow && shadow_op(&cpu->cache, shadow, op->offset) == op) {
        const uint8_t *block = storage_bytes(&cpu->storage, block_of(real));
        bool fits = instruction_length(block[op->offset]) == op->length;
        if (fits && is_rereading(op)) {
            cache_make_rereading(op, op + 1);
            return;
        }
        if (fits && !is_restless(shadow, block, op->offset)) {
            fill_op(cpu, shadow, block, op->offset, op);
            return;
        }
        shadow->ops[op->offset / 2] = 0;
    }
    make_link(op, op->offset);
    op->run = cpu_forward;
}

static void stale(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->cycles = cpu->horizon - left;
    renew(cpu, op);
    op->run(cpu, op, left, cc);
}

void shadow_make_stale(struct cache *cache, struct shadow *shadow, uint32_t from, uint32_t to)
{
    uint32_t reach = INSTRUCTION_MOST_BYTES - 2;
    for (uint32_t offset = from > reach ? from - reach : 0; offset < to; offset += 2) {
        struct op *op = shadow_op(cache, shadow, offset);
        if (!op || offset + op->length <= from)
            continue;
        op->run = stale;
        if (to - from > LONGEST_PATCH)
            shadow->ops[offset / 2] = 0;
    }
}

/* For the translator. */

unsigned cache_patched(const struct cache *cache, uint32_t real, uint32_t length)
{
    return bytes_patched(shadow_find(cache, real), real & BLOCK_OFFSET, length, 1);
}

bool cache_latest_target(const struct cache *cache, uint32_t real, uint32_t *target)
{
    const struct op *op = shadow_op(cache, shadow_find(cache, real), real & BLOCK_OFFSET);
    if (!op)
        return false;
    op += is_rereading(op);
    *target = (uint32_t)op->link_tag;
    return op->link_tag;
}
