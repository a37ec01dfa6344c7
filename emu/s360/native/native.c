/* When to translate, and the way between the interpreter and native code. */
#include "emu/s360/native/native.h"

#include "emu/base/least.h"
#include "emu/base/memory.h"
#include "emu/s360/cpu/dispatch.h"
#include "emu/s360/native/arena.h"
#include "emu/s360/native/emit.h"
#include "emu/s360/native/rules/rules.h"

enum {
    /* In instructions interpreted, each of which takes about a nanosecond. */
    WAKE_AFTER = 500000,
    REGION_COST = 2000,
    INSTRUCTION_COST = 600,
    PLACING_COST = 12000,
    STEP_COST = 40,           /* of the catalog's, when it compares or searches */
    FREQUENT_MISSES = 200000, /* if MANY_MISSES come within so many */

    /* In passes through an entry. */
    HOT = 128,
    WORTH_FOLLOWING = HOT / 8,
    WORTH_REVIVING = 4,
    PLACED_AFTER = HOT / 4,

    LONG_SEARCH = 1000, /* steps */
    MANY_MISSES = 64,
    MANY_REFUSALS = 8,
    EAGER_MISSES = 3,
    END_OF_BURST =
        64, /* there the interpreter runs even what is translated, so it does not count */
};

struct translator {
    struct catalog catalog;
    struct arena arena;
    struct rule_index rules;
    struct host *host; /* made for the first region */
    native_door *door;
    bool spent;   /* see start_afresh */
    bool starved; /* it was refused more memory, so it makes do with the regions that it has */
    bool trail;   /* the code leaves one */
    bool inside;  /* native code is running, and has called the interpreter */
};

static void clear(struct cpu *cpu)
{
    struct translator *translator = cpu->engine.translator;
    catalog_free(&translator->catalog, &cpu->engine);
    arena_free(&translator->arena);
    host_destroy(translator->host);
    memory_free(translator);
    cpu->engine.translator = NULL;
    cpu->engine.wake_at = cpu->engine.eager ? 0 : cpu->engine.worked + WAKE_AFTER;
}

static void make_room(struct cpu *cpu)
{
    struct translator *translator = cpu->engine.translator;
    if (translator->spent)
        clear(cpu);
    else
        catalog_drop_entries(&translator->catalog, &cpu->engine);
}

/* Has all native code dropped, once the burst has ended. */
static void start_afresh(struct cpu *cpu)
{
    cpu->engine.translator->spent = true;
    cpu->cache.full = true;
}

/* The host cannot, or will not, run native code. */
static void give_up(struct cpu *cpu)
{
    cpu->engine.hopeless = true;
    start_afresh(cpu);
}

/* The time spent translating is held to about that spent running. */

static bool has_credit(const struct engine *engine)
{
    return engine->eager || engine->paid_until < engine->worked + NATIVE_MOST_CREDIT;
}

static void pay(struct engine *engine, uint64_t cost)
{
    engine->paid_until =
        (engine->paid_until > engine->worked ? engine->paid_until : engine->worked) + cost;
}

/* Translating. */

static const uint8_t *finish_code(struct cpu *cpu)
{
    struct translator *translator = cpu->engine.translator;
    size_t length;
    const uint8_t *code = host_end(translator->host, &length);
    if (!code) {
        cpu->engine.counts.failures++;
        return NULL;
    }
    code = arena_add(&translator->arena, code, length);
    cpu->engine.counts.code_bytes += length;
    if (translator->arena.refused)
        give_up(cpu);
    else if (!code && translator->arena.chunk_count == ARENA_MOST_CHUNKS)
        start_afresh(cpu);
    else if (!code)
        translator->starved = true;
    return code;
}

static bool make_ready(struct cpu *cpu)
{
    struct translator *translator = cpu->engine.translator;
    if (!translator->host)
        translator->host = host_create();
    if (translator->host && !translator->door) {
        host_begin(translator->host);
        emit_door(translator->host);
        translator->door = (native_door *)finish_code(cpu);
    }
    if (!translator->host)
        give_up(cpu);
    return translator->door;
}

static struct region *carry_out(struct cpu *cpu, struct plan *plan)
{
    struct translator *translator = cpu->engine.translator;
    struct catalog *catalog = &translator->catalog;
    plan_known_addresses(plan);
    plan_windows(plan);
    plan_flow(plan);
    struct region *region =
        catalog_add_region(catalog, plan->entry->address, plan->count, emit_ops_needed(plan));
    host_begin(translator->host);
    emit_region(plan, translator->host, region, catalog->region_count - 1);
    region->code = finish_code(cpu);
    region->outdated = !region->code;
    cpu->engine.counts.regions++;
    cpu->engine.counts.instructions += plan->count;
    if (catalog->region_bytes > CATALOG_MOST_REGION_BYTES)
        start_afresh(cpu);
    return region->code ? region : NULL;
}

/* For a test that runs a few instructions at a time, an eager region is no longer than that. */
static struct region *translate(struct cpu *cpu, const struct entry *entry, uint64_t left)
{
    struct engine *engine = &cpu->engine;
    if (engine->translator->starved)
        return NULL;
    pay(engine, REGION_COST);
    if (!make_ready(cpu))
        return NULL;
    struct plan *plan = memory_resize(NULL, 1, sizeof *plan);
    plan->cpu = cpu;
    plan->catalog = &engine->translator->catalog;
    plan->rules = &engine->translator->rules;
    plan->entry = entry;
    plan->most = (unsigned)least(engine->eager ? left : UINT64_MAX, PLAN_MOST_INSTRUCTIONS);
    plan->hot_passes = engine->eager ? 0 : WORTH_FOLLOWING;
    plan->overflow_is_masked = !(cpu->psw.program_mask & MASK_FIXED_OVERFLOW) && !entry->masks_vary;
    struct region *region = plan_discover(plan) ? carry_out(cpu, plan) : NULL;
    pay(engine, (uint64_t)plan->count * INSTRUCTION_COST);
    memory_free(plan);
    return region;
}

static struct region *revive(struct cpu *cpu, const struct entry *entry)
{
    uint64_t steps = 0;
    struct region *region = catalog_recall(&cpu->engine.translator->catalog, cpu, entry, &steps);
    cpu->engine.counts.revivals += region != NULL;
    pay(&cpu->engine, steps * STEP_COST);
    return region;
}

static void watch_registers(const struct cpu *cpu, struct entry *entry)
{
    for (unsigned n = 0; n < GPR_COUNT; n++) {
        if (entry->passes > 1 && entry->seen[n] != (uint16_t)cpu->gpr[n])
            entry->varied |= just(n);
        entry->seen[n] = (uint16_t)cpu->gpr[n];
    }
}

static void attach(struct cpu *cpu, struct entry *entry, struct region *region, bool urgent)
{
    struct translator *translator = cpu->engine.translator;
    if (urgent && !arena_has_placed(&translator->arena, region->code)) {
        arena_place(&translator->arena);
        pay(&cpu->engine, PLACING_COST);
    }
    if (translator->arena.refused)
        give_up(cpu);
    else if (arena_has_placed(&translator->arena, region->code))
        catalog_attach(&translator->catalog, cpu, entry, region);
}

/* A new region waits a few passes to be placed, and is then found again like an old one. */
static NEVER_INLINE void consider(struct cpu *cpu, struct entry *entry, uint64_t left)
{
    struct engine *engine = &cpu->engine;
    bool hot = engine->eager || entry->passes >= HOT;
    if (!entry->waiting)
        watch_registers(cpu, entry);
    entry->next_look = entry->passes + (hot ? HOT : entry->passes);
    if ((!hot && entry->passes != WORTH_REVIVING) || cpu->cache.full || !has_credit(engine))
        return;
    struct region *region = revive(cpu, entry);
    entry->waiting = !region && hot && (region = translate(cpu, entry, left)) && !engine->eager;
    if (entry->waiting)
        entry->next_look = entry->passes + PLACED_AFTER;
    if (region)
        attach(cpu, entry, region, !entry->waiting);
}

/* Learning from the ways out. */

static void outdate(struct cpu *cpu, struct region *region, struct entry *entry)
{
    region->outdated = true;
    if (entry && entry->region == region) {
        catalog_detach(cpu, entry);
        entry->passes = HOT / 2 - 1;
    }
}

static struct entry *entry_of(struct cpu *cpu, const struct region *region)
{
    uint32_t real;
    return access_locate_instruction(cpu, region->address, &real)
               ? catalog_find(&cpu->engine.translator->catalog, region->address, real)
               : NULL;
}

/* Misses that only fill the TLB come seldom. In the secondary space every operand misses. */
static void note_miss(struct cpu *cpu, struct region *region, struct source *source)
{
    struct engine *engine = &cpu->engine;
    engine->counts.misses++;
    if (source->misses++ == 0)
        source->missing_since = (uint32_t)engine->worked;
    if (source->misses < (engine->eager ? EAGER_MISSES : MANY_MISSES))
        return;
    source->misses = 0;
    if ((uint32_t)engine->worked - source->missing_since < FREQUENT_MISSES && !cpu->psw.secondary) {
        source->careful = true;
        outdate(cpu, region, entry_of(cpu, region));
    }
}

static void note_refusal(struct cpu *cpu, struct region *region)
{
    struct entry *entry = entry_of(cpu, region);
    if (!entry)
        return;
    for (unsigned n = 0; n < GPR_COUNT; n++) {
        if ((cpu->gpr[n] & cpu->psw.address_mask) != region->values[n])
            entry->varied |= region->guarded & just(n);
    }
    entry->masks_vary |= cpu->psw.program_mask & MASK_FIXED_OVERFLOW;
    if (region->refusals < MANY_REFUSALS && ++region->refusals < MANY_REFUSALS)
        return;
    if (entry->wrong_guesses < UINT8_MAX)
        entry->wrong_guesses++;
    outdate(cpu, region, entry);
}

/* Running. Each of these that returns an op has left the count and the code in the engine. */

static enum exit_kind kind_of(uint32_t exit)
{
    return (enum exit_kind)(exit & ((1U << EXIT_INSTRUCTION_SHIFT) - 1));
}

static struct op *leave_at_instruction(struct cpu *cpu, uint32_t exit)
{
    struct engine *engine = &cpu->engine;
    struct region *region = engine->translator->catalog.regions[exit >> EXIT_REGION_SHIFT];
    struct source *source =
        &region->sources[(exit & ((1U << EXIT_REGION_SHIFT) - 1)) >> EXIT_INSTRUCTION_SHIFT];
    enum exit_kind kind = kind_of(exit);
    engine->left -= source->owed;
    cpu->psw.address = block_of(region->address) + source->offset;
    cpu_leave(cpu, NULL, engine->left, engine->cc);
    if (engine->left == 0)
        return NULL;
    if (kind == EXIT_MISS)
        note_miss(cpu, region, source);
    else if (kind == EXIT_REFUSED)
        note_refusal(cpu, region);
    return cache_find_ungated(cpu);
}

/* Goes back in for as long as all that is wrong is that a generation has ended. */
static uint32_t run_code(struct cpu *cpu, const uint8_t *code, uint64_t left, condition cc)
{
    struct engine *engine = &cpu->engine;
    uint32_t exit;
    engine->disturbed = false;
    engine->translator->inside = true;
    do {
        exit = engine->translator->door(cpu, code, left, cc);
        if (kind_of(exit) != EXIT_JUMP)
            break;
        left = engine->left;
        cc = engine->cc;
        cpu_leave(cpu, NULL, left, cc);
    } while (left && (code = catalog_mend_jump(cpu)));
    engine->translator->inside = false;
    return exit;
}

static NEVER_INLINE struct op *run_region(struct cpu *cpu, const struct entry *entry, uint64_t left,
                                          condition cc)
{
    uint64_t start = cpu->horizon - left;
    catalog_publish(&cpu->engine.translator->catalog, cpu, entry);
    uint32_t exit = run_code(cpu, entry->region->code, left, cc);
    struct op *next = NULL;
    if (kind_of(exit) == EXIT_JUMP)
        next = cpu->engine.left ? cache_find(cpu) : NULL;
    else if (kind_of(exit) != EXIT_ENDED)
        next = leave_at_instruction(cpu, exit);
    cpu->engine.counts.executed += cpu->cycles - start;
    return next;
}

static void pass_gate(struct cpu *cpu, struct op *op, uint64_t left, condition cc)
{
    struct engine *engine = &cpu->engine;
    struct translator *translator = engine->translator;
    struct entry *entry = (struct entry *)op;
    if (translator->inside) {
        cpu_leave(cpu, op, left, cc);
        engine->left_after_jump = left;
        return;
    }
    if (!entry->region && (left >= END_OF_BURST || engine->eager) &&
        UNLIKELY(++entry->passes >= entry->next_look))
        consider(cpu, entry, left);
    if (UNLIKELY(translator->trail != cpu->watch.trail.on))
        start_afresh(cpu);
    if (!entry->region || left < entry->region->longest || cpu->cache.full) {
        op->link->run(cpu, op->link, left, cc);
        return;
    }
    struct op *next = run_region(cpu, entry, left, cc);
    if (next)
        next->run(cpu, next, engine->left, engine->cc);
}

/* The interpreter's calls. */

static void wake(struct cpu *cpu)
{
    struct translator *translator = memory_new(1, sizeof *translator);
    translator->trail = cpu->watch.trail.on;
    cpu->engine.translator = translator;
}

static struct op *gate(struct cpu *cpu, struct op *op, uint32_t real)
{
    struct catalog *catalog = &cpu->engine.translator->catalog;
    struct entry *entry = catalog_find(catalog, cpu->psw.address, real);
    if (!entry)
        entry = catalog_add_entry(catalog, cpu->psw.address, real, &cpu->cache.full);
    entry->gate = (struct op){.run = pass_gate, .offset = op->offset, .link = op};
    return &entry->gate;
}

/* A guest can crowd a block with regions. If it cannot pay for the search, it loses them all. */
static void overwritten(struct cpu *cpu, uint32_t real, uint32_t length)
{
    struct engine *engine = &cpu->engine;
    engine->disturbed = true;
    if (engine->translator->spent)
        return;
    uint64_t steps = catalog_overwritten(&engine->translator->catalog, cpu, real, length);
    pay(engine, steps * STEP_COST);
    if (steps > LONG_SEARCH && !has_credit(engine))
        start_afresh(cpu);
}

static size_t private_bytes(const struct cpu *cpu)
{
    const struct translator *translator = cpu->engine.translator;
    return sizeof *translator + catalog_private_bytes(&translator->catalog, &cpu->engine) +
           host_private_bytes(translator->host) + arena_private_bytes(&translator->arena);
}

void native_attach(struct cpu *cpu, enum native_use use)
{
    static const struct engine_calls calls = {wake,  gate,      overwritten,
                                              clear, make_room, private_bytes};
    struct engine *engine = &cpu->engine;
    engine->calls = &calls;
    engine->hopeless = use == NATIVE_NEVER || !host_exists();
    engine->eager = use == NATIVE_ALWAYS;
    engine->wake_at = engine->eager ? 0 : WAKE_AFTER;
    for (unsigned code = 0; code < COUNT_OF(engine->codes); code++) {
        engine->conditions[code] = condition_from_code(code);
        engine->codes[code] = code << STATUS_CONDITION_SHIFT;
    }
}

bool native_is_possible(void)
{
    struct host *host = host_create();
    bool possible = host;
    host_destroy(host);
    return possible;
}

struct native_counts native_counts(const struct machine *machine)
{
    return cpu_of(machine)->engine.counts;
}
