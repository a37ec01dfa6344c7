/* From an address to its op: the tables of jumps, the routes, and the gates of warm blocks. */
#include "emu/base/memory.h"
#include "emu/s360/cpu/cache_private.h"

enum {
    MANY_GENERATIONS = 32,
    WARM = 24000, /* the heat from which a block has gates */
};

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
    struct shadow *shadow = shadow_make(cpu, *real);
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
        shadow_make_stale(&cpu->cache, shadow, 0, BLOCK_SIZE);
        if (cpu->engine.translator)
            cpu->engine.calls->overwritten(cpu, block_of(*real), BLOCK_SIZE);
    }
    struct op *op = shadow_op(&cpu->cache, shadow, *real & BLOCK_OFFSET);
    return op ? op : shadow_decode_run(cpu, shadow, *real);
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
        (cpu->engine.eager || shadow_find(&cpu->cache, real)->heat >= WARM))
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
    struct shadow *shadow = shadow_find(cache, real);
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
