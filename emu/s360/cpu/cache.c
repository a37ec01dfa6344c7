#include "emu/base/memory.h"
#include "emu/s360/cpu/cpu.h"
#include "emu/s360/cpu/dispatch.h"
#include "emu/s360/cpu/opcode.h"
#include "emu/s360/cpu/shared/field.h"

enum {
    CHUNK_OPS = 256,
    LONGEST_RUN = 64,
    LAST_GENERATION = 1 << 24, /* far below where the context would wrap */
    LONGEST_PATCH = 16,        /* a longer store brings other code, better laid out afresh */
    MARKS_SIZE = BLOCK_SIZE + sizeof(uint64_t),
};

enum mark {
    MARK_CODE = 1,
    MARK_TABLE = 2,
};

struct shadow {
    uint8_t marks[MARKS_SIZE];
    uint32_t entered; /* the last generation in which a link may have been made to an op here */
    bool spanned;     /* it has been entered at an address that a probe's range comes near */
    uint32_t ops[BLOCK_SIZE / 2]; /* for each halfword, the number of its op plus one */
};

static handler stale;
static void make_stale(struct cache *cache, struct shadow *shadow, uint32_t from, uint32_t to);

static struct shadow *find_shadow(const struct cache *cache, uint32_t real)
{
    struct shadow **shadows = cache->shadows[real / MACHINE_SEGMENT_SIZE];
    return shadows ? shadows[real / BLOCK_SIZE % BLOCKS_PER_SEGMENT] : NULL;
}

static struct shadow *make_shadow(struct cpu *cpu, uint32_t real)
{
    struct cache *cache = &cpu->cache;
    struct shadow ***shadows = &cache->shadows[real / MACHINE_SEGMENT_SIZE];
    if (!*shadows)
        *shadows = memory_new(BLOCKS_PER_SEGMENT, sizeof **shadows);
    struct shadow **shadow = &(*shadows)[real / BLOCK_SIZE % BLOCKS_PER_SEGMENT];
    if (!*shadow) {
        *shadow = memory_new(1, sizeof **shadow);
        cache->full |= ++cache->shadow_count >= CACHE_MOST_SHADOWS;
        tlb_purge_block(cpu, real);
    }
    return *shadow;
}

static size_t chunk_count(const struct cache *cache)
{
    return (cache->op_count + CHUNK_OPS - 1) / CHUNK_OPS;
}

void cache_clear(struct cpu *cpu)
{
    struct cache *cache = &cpu->cache;
    for (size_t segment = 0; segment < MOST_SEGMENTS; segment++) {
        for (size_t i = 0; cache->shadows[segment] && i < BLOCKS_PER_SEGMENT; i++)
            memory_free(cache->shadows[segment][i]);
        memory_free(cache->shadows[segment]);
    }
    for (size_t i = 0; i < chunk_count(cache); i++)
        memory_free(cache->chunks[i]);
    memory_free(cache->chunks);
    memset(cache, 0, sizeof *cache);
    cache_unlink(cpu);
    tlb_purge_all(cpu);
}

size_t cache_private_bytes(const struct cache *cache)
{
    size_t total = cache->shadow_count * sizeof(struct shadow) +
                   chunk_count(cache) * CHUNK_OPS * sizeof(struct op);
    for (size_t segment = 0; segment < MOST_SEGMENTS; segment++)
        total += cache->shadows[segment] ? BLOCKS_PER_SEGMENT * sizeof(struct shadow *) : 0;
    return total;
}

void cache_unlink(struct cpu *cpu)
{
    cpu->cache.full |= ++cpu->cache.generation >= LAST_GENERATION;
    cpu->context = cache_context(&cpu->cache, cpu->psw.space);
}

const uint8_t *cache_marks(const struct cache *cache, uint32_t real)
{
    static const uint8_t none[MARKS_SIZE];
    const struct shadow *shadow = find_shadow(cache, real);
    return shadow ? shadow->marks : none;
}

/* Instructions and table entries are made of whole halfwords. */
static void mark(struct shadow *shadow, uint32_t offset, uint32_t length, enum mark kind)
{
    for (uint8_t *pair = shadow->marks + offset; length > 0; length -= 2, pair += 2)
        store_le16(pair, (uint16_t)(load_le16(pair) | kind << 8 | kind));
}

void cache_mark_table(struct cpu *cpu, uint32_t real, uint32_t length)
{
    mark(make_shadow(cpu, real), real & BLOCK_OFFSET, length, MARK_TABLE);
}

/* Decoding. */

static struct op *op_at(const struct cache *cache, const struct shadow *shadow, uint32_t offset)
{
    uint32_t number = shadow->ops[offset / 2];
    return number ? &cache->chunks[(number - 1) / CHUNK_OPS][(number - 1) % CHUNK_OPS] : NULL;
}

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
    return cache->op_count % CHUNK_OPS == CHUNK_OPS - 1;
}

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
    mark(shadow, offset, block_part(offset, op->length), MARK_CODE);
    return decode_falls_through(text, op);
}

static void make_link(struct op *op, uint32_t offset)
{
    *op = (struct op){.run = cpu_link, .offset = (uint16_t)offset};
}

/* A run ends with a link, so that every op has one after it. */
static struct op *decode_run(struct cpu *cpu, struct shadow *shadow, uint32_t real)
{
    struct cache *cache = &cpu->cache;
    const uint8_t *block = storage_bytes(&cpu->storage, block_of(real));
    uint32_t offset = real & BLOCK_OFFSET;
    if (at_end_of_chunk(cache))
        new_op(cache);
    for (unsigned count = 1;; count++) {
        struct op *op = new_op(cache);
        shadow->ops[offset / 2] = cache->op_count;
        bool goes_on = fill_op(cpu, shadow, block, offset, op);
        offset += op->length;
        if (!goes_on || count == LONGEST_RUN || at_end_of_chunk(cache) || offset >= BLOCK_SIZE)
            break;
        const struct op *next = op_at(cache, shadow, offset);
        if (next && next->run != stale)
            break;
    }
    make_link(new_op(cache), offset);
    return op_at(cache, shadow, real & BLOCK_OFFSET);
}

struct op *cache_find(struct cpu *cpu)
{
    uint32_t address = cpu->psw.address;
    struct jump *jump = cache_jump(&cpu->cache, address);
    if (jump->tag == (cpu->context | address))
        return jump->op;
    uint32_t real;
    if (cpu->cache.full || !access_locate_instruction(cpu, address, &real))
        return NULL;
    struct shadow *shadow = make_shadow(cpu, real);
    shadow->entered = cpu->cache.generation;
    if (UNLIKELY(cpu->watch.spans) && !shadow->spanned && watch_spans(&cpu->watch, address, real)) {
        shadow->spanned = true;
        make_stale(&cpu->cache, shadow, 0, BLOCK_SIZE);
    }
    struct op *op = op_at(&cpu->cache, shadow, real & BLOCK_OFFSET);
    *jump = (struct jump){cpu->context | address, op ? op : decode_run(cpu, shadow, real)};
    return jump->op;
}

/* Stores. */

/* Decodes an altered instruction again: in its place if it fits, or else in a new run. */
static NEVER_INLINE void renew(struct cpu *cpu, struct op *op)
{
    uint32_t address = cpu_address_of(cpu, op);
    uint32_t real;
    struct shadow *shadow =
        access_locate_instruction(cpu, address, &real) ? find_shadow(&cpu->cache, real) : NULL;
    if (shadow && op_at(&cpu->cache, shadow, op->offset) == op) {
        const uint8_t *block = storage_bytes(&cpu->storage, block_of(real));
        if (instruction_length(block[op->offset]) == op->length) {
            fill_op(cpu, shadow, block, op->offset, op);
            return;
        }
        shadow->ops[op->offset / 2] = 0;
    }
    make_link(op, op->offset);
    op->run = cpu_forward;
    cache_jump(&cpu->cache, address)->tag = 0;
}

static void stale(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    cpu->cycles = cpu->horizon - left;
    renew(cpu, op);
    op->run(cpu, op, left, cc);
}

static void make_stale(struct cache *cache, struct shadow *shadow, uint32_t from, uint32_t to)
{
    uint32_t reach = INSTRUCTION_MOST_BYTES - 2;
    for (uint32_t offset = from > reach ? from - reach : 0; offset < to; offset += 2) {
        struct op *op = op_at(cache, shadow, offset);
        if (!op || offset + op->length <= from)
            continue;
        op->run = stale;
        if (to - from > LONGEST_PATCH)
            shadow->ops[offset / 2] = 0;
    }
}

/* Returns the kinds of mark that there were. */
static unsigned unmark(uint8_t *marks, const uint8_t *end)
{
    uint64_t met = 0;
    for (; marks + sizeof met <= end; marks += sizeof met) {
        met |= load_le64(marks);
        store_be64(marks, 0);
    }
    for (; marks < end; marks += 2) {
        met |= *marks;
        store_le16(marks, 0);
    }
    return (met & MARK_CODE * EACH_BYTE ? MARK_CODE : 0U) |
           (met & MARK_TABLE * EACH_BYTE ? MARK_TABLE : 0U);
}

void cache_note_store(struct cpu *cpu, uint32_t real, uint32_t length)
{
    struct shadow *shadow = find_shadow(&cpu->cache, real);
    if (!shadow)
        return;

    uint32_t from = real & BLOCK_OFFSET & ~1U;
    uint32_t to = ((real & BLOCK_OFFSET) + length + 1) & ~1U;
    unsigned met = unmark(shadow->marks + from, shadow->marks + to);
    if (met & MARK_CODE)
        make_stale(&cpu->cache, shadow, from, to);
    if (met & MARK_TABLE)
        tlb_purge_translated(cpu);
}

void cache_note_key(struct cpu *cpu, uint32_t real)
{
    const struct shadow *shadow = find_shadow(&cpu->cache, real);
    if (shadow && shadow->entered == cpu->cache.generation)
        cache_unlink(cpu);
}
