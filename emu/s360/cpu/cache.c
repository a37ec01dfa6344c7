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
    FAR_JUMPS = 8192,
    MANY_GENERATIONS = 32,
    WARM = 24000,         /* the heat from which a block has gates */
    MANY_PATCHES = 8,     /* of one byte */
    MOST_OPS_FOR_ONE = 3, /* instruction: one to read it again, its own, and the run's link */
};

enum mark {
    MARK_CODE = 1,
    MARK_TABLE = 2,
    MARK_NATIVE = 4, /* unlike the others, on single bytes */
};

struct shadow {
    uint8_t marks[sizeof tlb_no_marks];
    uint8_t *patches; /* for each byte, the short stores that met code there; null until one does */
    uint32_t entered; /* the last generation in which a link may have been made to an op here */
    uint32_t heat;    /* about how many instructions have run here; see cache_sample */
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

static void free_shadow(struct shadow *shadow)
{
    if (shadow)
        memory_free(shadow->patches);
    memory_free(shadow);
}

static void free_ops(struct cpu *cpu)
{
    struct cache *cache = &cpu->cache;
    memory_free(cache->routes);
    memory_free(cache->far_jumps);
    for (size_t segment = 0; segment < MOST_SEGMENTS; segment++) {
        for (size_t i = 0; cache->shadows[segment] && i < BLOCKS_PER_SEGMENT; i++)
            free_shadow(cache->shadows[segment][i]);
        memory_free(cache->shadows[segment]);
    }
    for (size_t i = 0; i < chunk_count(cache); i++)
        memory_free(cache->chunks[i]);
    memory_free(cache->chunks);
    memset(cache, 0, sizeof *cache);
    cache_unlink(cpu);
    tlb_purge_all(cpu);
}

void cache_clear(struct cpu *cpu)
{
    if (cpu->engine.translator)
        cpu->engine.calls->clear(cpu);
    free_ops(cpu);
}

void cache_make_room(struct cpu *cpu)
{
    uint32_t generation = cpu->cache.generation;
    if (generation >= LAST_GENERATION || !cpu->engine.translator) {
        cache_clear(cpu);
        return;
    }
    cpu->engine.calls->make_room(cpu);
    free_ops(cpu);
    cpu->cache.generation = generation; /* the ops that regions keep still have their links */
    cache_unlink(cpu);
}

size_t cache_private_bytes(const struct cpu *cpu)
{
    const struct cache *cache = &cpu->cache;
    size_t total = cache->shadow_count * sizeof(struct shadow) +
                   chunk_count(cache) * CHUNK_OPS * sizeof(struct op);
    for (size_t segment = 0; segment < MOST_SEGMENTS; segment++)
        total += cache->shadows[segment] ? BLOCKS_PER_SEGMENT * sizeof(struct shadow *) : 0;
    total += cache->routes ? CACHE_ROUTES * sizeof *cache->routes : 0;
    total += cache->far_jumps ? FAR_JUMPS * sizeof *cache->far_jumps : 0;
    return total + (cpu->engine.translator ? cpu->engine.calls->private_bytes(cpu) : 0);
}

void cache_unlink(struct cpu *cpu)
{
    cpu->cache.full |= ++cpu->cache.generation >= LAST_GENERATION;
    cpu->context = cache_context(&cpu->cache, cpu->psw.space);
}

const uint8_t *cache_marks(const struct cache *cache, uint32_t real)
{
    const struct shadow *shadow = find_shadow(cache, real);
    return shadow ? shadow->marks : tlb_no_marks;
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
    mark(shadow, offset, block_part(offset, op->length), MARK_CODE);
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
static struct op *decode_run(struct cpu *cpu, struct shadow *shadow, uint32_t real)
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
        const struct op *next = op_at(cache, shadow, offset);
        if (next && next->run != stale)
            break;
    }
    make_link(new_op(cache), offset);
    return op_at(cache, shadow, real & BLOCK_OFFSET);
}

/* Finding ops. */

static struct route *route_of(const struct cpu *cpu, uint32_t address)
{
    return &cpu->cache.routes[(address / BLOCK_SIZE + cpu->psw.space * 0x35U) % CACHE_ROUTES];
}

static bool differs_in_generation_only(uint64_t tag, uint64_t other)
{
    return (tag ^ other) << (32 - CACHE_SPACE_BITS) == 0;
}

static void note_route(struct cpu *cpu, uint32_t address, uint32_t real)
{
    struct cache *cache = &cpu->cache;
    if (!cache->routes && cache->generation >= MANY_GENERATIONS)
        cache->routes = memory_new(CACHE_ROUTES, sizeof *cache->routes);
    if (!cache->routes)
        return;
    struct route *route = route_of(cpu, address);
    uint64_t tag = cpu->context | block_of(address);
    bool same = route->since && differs_in_generation_only(route->tag, tag) &&
                route->real == block_of(real);
    *route = (struct route){tag, block_of(real), same ? route->since : cache->generation};
}

/* Does what fetching from the PSW's address would, and lets links be made to its block. */
static struct shadow *enter_block(struct cpu *cpu, uint32_t *real)
{
    if (cpu->cache.full || !access_locate_instruction(cpu, cpu->psw.address, real))
        return NULL;
    struct shadow *shadow = make_shadow(cpu, *real);
    shadow->entered = cpu->cache.generation;
    note_route(cpu, cpu->psw.address, *real);
    return shadow;
}

bool cache_still_holds(struct cpu *cpu, uint64_t tag)
{
    uint32_t address = cpu->psw.address;
    uint32_t real;
    if (!differs_in_generation_only(tag, cpu->context | address) || !cpu->cache.routes)
        return false;
    const struct route *route = route_of(cpu, address);
    return (route->tag == (cpu->context | block_of(address)) || enter_block(cpu, &real)) &&
           tag >> (32 + CACHE_SPACE_BITS) >= route->since;
}

void cache_forget_routes(struct cpu *cpu)
{
    if (cpu->cache.routes)
        memset(cpu->cache.routes, 0, CACHE_ROUTES * sizeof *cpu->cache.routes);
    cache_unlink(cpu);
}

static struct op *find_op(struct cpu *cpu, uint32_t *real)
{
    uint32_t address = cpu->psw.address;
    struct shadow *shadow = enter_block(cpu, real);
    if (!shadow)
        return NULL;
    if (UNLIKELY(cpu->watch.spans) && !shadow->spanned &&
        watch_spans(&cpu->watch, address, *real)) {
        shadow->spanned = true;
        make_stale(&cpu->cache, shadow, 0, BLOCK_SIZE);
        if (cpu->engine.translator)
            cpu->engine.calls->overwritten(cpu, block_of(*real), BLOCK_SIZE);
    }
    struct op *op = op_at(&cpu->cache, shadow, *real & BLOCK_OFFSET);
    return op ? op : decode_run(cpu, shadow, *real);
}

struct op *cache_find_ungated(struct cpu *cpu)
{
    uint32_t real;
    return find_op(cpu, &real);
}

static bool is_good(struct cpu *cpu, struct jump *jump)
{
    uint64_t tag = cpu->context | cpu->psw.address;
    if (jump->tag != tag && !cache_still_holds(cpu, jump->tag))
        return false;
    jump->tag = tag;
    return true;
}

static struct jump *far_jump(struct cache *cache, uint32_t address)
{
    if (!cache->far_jumps && cache->op_count >= FAR_JUMPS)
        cache->far_jumps = memory_new(FAR_JUMPS, sizeof *cache->far_jumps);
    return cache->far_jumps ? &cache->far_jumps[(address / 2 ^ address / FAR_JUMPS) % FAR_JUMPS]
                            : NULL;
}

struct op *cache_find(struct cpu *cpu)
{
    struct jump *jump = cache_jump(&cpu->cache, cpu->psw.address);
    if (is_good(cpu, jump))
        return jump->op;
    struct jump *far = far_jump(&cpu->cache, cpu->psw.address);
    if (far && is_good(cpu, far))
        return (*jump = *far).op;
    uint32_t real;
    struct op *op = find_op(cpu, &real);
    if (!op)
        return NULL;
    if (cpu->engine.translator &&
        (cpu->engine.eager || find_shadow(&cpu->cache, real)->heat >= WARM))
        op = cpu->engine.calls->gate(cpu, op, real);
    *jump = (struct jump){cpu->context | cpu->psw.address, op};
    if (far)
        *far = *jump;
    return op;
}

/* The links into a block that becomes warm are made again, so that they lead to gates. */
void cache_sample(struct cpu *cpu, uint32_t instructions)
{
    struct cache *cache = &cpu->cache;
    if (!tlb_admits(&cpu->tlb, cpu->psw.address, 1, ACCESS_FETCH))
        return;
    uint32_t real = block_of(tlb_real(&cpu->tlb, cpu->psw.address));
    struct shadow *shadow = find_shadow(cache, real);
    if (!shadow || shadow->heat >= WARM || (shadow->heat += instructions) < WARM)
        return;
    for (size_t i = 0; cache->routes && i < CACHE_ROUTES; i++) {
        if (cache->routes[i].real == real)
            cache->routes[i] = (struct route){0};
    }
    cache_unlink(cpu);
}

/* A burst may begin anywhere, which is no reason for a gate there. */
struct op *cache_begin(struct cpu *cpu)
{
    struct engine *engine = &cpu->engine;
    if (!engine->translator && !engine->hopeless && engine->worked >= engine->wake_at) {
        engine->calls->wake(cpu);
        cache_forget_routes(cpu);
    }
    bool known = (uint32_t)cache_jump(&cpu->cache, cpu->psw.address)->tag == cpu->psw.address;
    return known || !engine->translator || engine->eager ? cache_find(cpu)
                                                         : cache_find_ungated(cpu);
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

/* Takes off the marks of those kinds. Returns all the kinds that there were. */
static unsigned unmark(uint8_t *marks, const uint8_t *end, unsigned kinds)
{
    uint64_t met = 0;
    for (; marks + sizeof met <= end; marks += sizeof met) {
        met |= load_le64(marks);
        store_le64(marks, load_le64(marks) & ~(kinds * EACH_BYTE));
    }
    for (; marks < end; marks++) {
        met |= *marks;
        *marks &= (uint8_t)~kinds;
    }
    met |= met >> 32;
    met |= met >> 16;
    return (uint8_t)(met | met >> 8);
}

static void count_patches(struct shadow *shadow, uint32_t offset, uint32_t length)
{
    if (length > INSTRUCTION_MOST_BYTES) {
        if (shadow->patches)
            memset(shadow->patches + offset, 0, length);
        return;
    }
    for (uint32_t at = offset; at < offset + length; at++) {
        if (!(shadow->marks[at] & (MARK_CODE | MARK_NATIVE)))
            continue;
        if (!shadow->patches)
            shadow->patches = memory_new(BLOCK_SIZE, 1);
        if (shadow->patches[at] < MANY_PATCHES)
            shadow->patches[at]++;
    }
}

void cache_note_store(struct cpu *cpu, uint32_t real, uint32_t length)
{
    struct shadow *shadow = find_shadow(&cpu->cache, real);
    if (!shadow)
        return;

    uint32_t offset = real & BLOCK_OFFSET;
    uint32_t from = offset & ~1U;
    uint32_t to = (offset + length + 1) & ~1U;
    count_patches(shadow, offset, length);
    unsigned met = unmark(shadow->marks + from, shadow->marks + to, MARK_CODE | MARK_TABLE);
    if (met & MARK_CODE)
        make_stale(&cpu->cache, shadow, from, to);
    if (met & MARK_TABLE)
        tlb_purge_translated(cpu);
    if ((met & MARK_NATIVE) &&
        (unmark(shadow->marks + offset, shadow->marks + offset + length, MARK_NATIVE) &
         MARK_NATIVE))
        cpu->engine.calls->overwritten(cpu, real, length);
}

void cache_note_key(struct cpu *cpu, uint32_t real)
{
    const struct shadow *shadow = find_shadow(&cpu->cache, real);
    if (shadow && shadow->entered == cpu->cache.generation)
        cache_unlink(cpu);
}

/* For the translator. */

unsigned cache_patched(const struct cache *cache, uint32_t real, uint32_t length)
{
    return bytes_patched(find_shadow(cache, real), real & BLOCK_OFFSET, length, 1);
}

void cache_mark_native(struct cache *cache, uint32_t real, unsigned bytes)
{
    for (uint8_t *marks = find_shadow(cache, real)->marks + (real & BLOCK_OFFSET); bytes;
         bytes >>= 1)
        *marks++ |= bytes & 1 ? MARK_NATIVE : 0;
}

bool cache_may_stop(const struct cpu *cpu, uint32_t real, instruction_text text)
{
    return cpu->watch.instructions &&
           watch_may_stop(cpu, real & BLOCK_OFFSET, find_shadow(&cpu->cache, real)->spanned, text);
}

bool cache_latest_target(const struct cache *cache, uint32_t real, uint32_t *target)
{
    const struct op *op = op_at(cache, find_shadow(cache, real), real & BLOCK_OFFSET);
    if (!op)
        return false;
    op += is_rereading(op);
    *target = (uint32_t)op->link_tag;
    return op->link_tag;
}
