#include "emu/s360/native/catalog.h"

#include "emu/base/memory.h"
#include "emu/s360/cpu/opcode.h"

enum {
    LONGEST_CHAIN = 64, /* only a guest that aims at one bucket comes near it */
    MOST_VERSIONS = 8,  /* of one address that are compared with storage */
    FEWEST_BUCKETS = 256,
    FEWEST_JUMPS = 256,
    MOST_JUMPS = 0x8000,
    JUMPS_FOR_A_REGION = 4,
};

static size_t hash_of(uint32_t address, uint32_t real)
{
    return (size_t)(((uint64_t)block_of(real) << 13 ^ address) * UINT64_C(0x9E3779B97F4A7C15) >>
                    40);
}

static size_t version_bucket(uint32_t address)
{
    return hash_of(address, 0) % CATALOG_VERSIONS;
}

static struct entry **bucket_of(const struct catalog *catalog, uint32_t address, uint32_t real)
{
    return &catalog->entries[hash_of(address, real) & (catalog->bucket_count - 1)];
}

static struct entry **list_of(struct catalog *catalog, uint32_t real)
{
    return &catalog->blocks[real / BLOCK_SIZE % CATALOG_BLOCKS];
}

static struct native_jump *ways_for(const struct engine *engine, uint32_t address)
{
    return (struct native_jump *)((char *)engine->jumps +
                                  (jump_offset(address) & engine->jump_mask));
}

static size_t jump_count(const struct engine *engine)
{
    return engine->jumps ? engine->jump_mask / sizeof(struct native_jumps) + 1 : 0;
}

const uint8_t *catalog_mend_jump(struct cpu *cpu)
{
    struct native_jump *ways = ways_for(&cpu->engine, cpu->psw.address);
    for (struct native_jump *way = ways; way < ways + 2; way++) {
        if (cache_still_holds(cpu, way->tag)) {
            way->tag = cpu->context | cpu->psw.address;
            return way->code;
        }
    }
    return NULL;
}

/* The table grows with the regions. What it held is found again as it is needed. */
void catalog_publish(struct catalog *catalog, struct cpu *cpu, const struct entry *entry)
{
    struct engine *engine = &cpu->engine;
    size_t count = jump_count(engine);
    if (UNLIKELY(count < catalog->region_count * JUMPS_FOR_A_REGION) && count < MOST_JUMPS) {
        size_t more = count ? count : FEWEST_JUMPS;
        memory_free(engine->jumps);
        engine->jumps = memory_new(count + more, sizeof(struct native_jumps));
        engine->jump_mask = (uint32_t)((count + more - 1) * sizeof(struct native_jumps));
    }
    struct native_jump *ways = ways_for(engine, entry->address);
    uint64_t tag = cpu->context | entry->address;
    if (ways[0].tag == tag || ways[1].tag == tag)
        return;
    ways[1] = ways[0];
    ways[0] = (struct native_jump){tag, entry->region->code};
}

void catalog_drop_entries(struct catalog *catalog, struct engine *engine)
{
    memory_free(engine->jumps);
    engine->jumps = NULL;
    for (size_t i = 0; i < catalog->bucket_count; i++) {
        for (struct entry *entry; (entry = catalog->entries[i]); memory_free(entry))
            catalog->entries[i] = entry->next;
    }
    memset((void *)catalog->blocks, 0, sizeof catalog->blocks);
    catalog->entry_count = 0;
}

void catalog_free(struct catalog *catalog, struct engine *engine)
{
    catalog_drop_entries(catalog, engine);
    memory_free((void *)catalog->entries);
    for (size_t i = 0; i < catalog->region_count; i++)
        memory_free(catalog->regions[i]);
    memory_free((void *)catalog->regions);
}

size_t catalog_private_bytes(const struct catalog *catalog, const struct engine *engine)
{
    return catalog->entry_count * sizeof(struct entry) + catalog->region_bytes +
           (catalog->bucket_count + catalog->region_capacity) * sizeof(void *) +
           jump_count(engine) * sizeof(struct native_jumps);
}

struct entry *catalog_find(const struct catalog *catalog, uint32_t address, uint32_t real)
{
    struct entry *entry = catalog->entries ? *bucket_of(catalog, address, real) : NULL;
    while (entry && (entry->address != address || entry->real != real))
        entry = entry->next;
    return entry;
}

static void add_buckets(struct catalog *catalog)
{
    struct entry **old = catalog->entries;
    size_t old_count = catalog->bucket_count;
    catalog->bucket_count = old_count ? 4 * old_count : FEWEST_BUCKETS;
    catalog->entries = (struct entry **)memory_new(catalog->bucket_count, sizeof(struct entry *));
    for (size_t i = 0; i < old_count; i++) {
        for (struct entry *entry; (entry = old[i]);) {
            struct entry **bucket = bucket_of(catalog, entry->address, entry->real);
            old[i] = entry->next;
            entry->next = *bucket;
            *bucket = entry;
        }
    }
    memory_free((void *)old);
}

struct entry *catalog_add_entry(struct catalog *catalog, uint32_t address, uint32_t real,
                                bool *crowded)
{
    if (catalog->entry_count == catalog->bucket_count &&
        catalog->entry_count < CATALOG_MOST_ENTRIES)
        add_buckets(catalog);
    struct entry **bucket = bucket_of(catalog, address, real);
    unsigned length = 0;
    for (const struct entry *other = *bucket; other; other = other->next)
        length++;
    *crowded |= ++catalog->entry_count >= CATALOG_MOST_ENTRIES || length >= LONGEST_CHAIN;

    struct entry *entry = memory_resize(NULL, 1, sizeof *entry);
    *entry = (struct entry){.address = address, .real = real, .next = *bucket};
    return *bucket = entry;
}

struct region *catalog_add_region(struct catalog *catalog, uint32_t address, unsigned sources,
                                  unsigned ops)
{
    size_t before_ops = sizeof(struct region) + sources * sizeof(struct source);
    struct region *region = memory_new(1, before_ops + ops * sizeof(struct op));
    region->ops = (struct op *)((char *)region + before_ops);
    region->address = address;
    region->source_count = (uint8_t)sources;
    region->next = catalog->versions[version_bucket(address)];
    catalog->versions[version_bucket(address)] = region;
    catalog->regions = memory_grow(catalog->regions, catalog->region_count,
                                   &catalog->region_capacity, sizeof *catalog->regions);
    catalog->region_bytes += before_ops + ops * sizeof(struct op);
    return catalog->regions[catalog->region_count++] = region;
}

static bool is_present(const struct cpu *cpu, const struct source *source, uint32_t block)
{
    if (source->patched == EVERY_BYTE)
        return true;
    uint32_t real = block + source->offset;
    const uint8_t *bytes = storage_bytes(&cpu->storage, real);
    for (unsigned i = 0; i < source->length; i++) {
        if (bytes[i] != text_byte(source->text, i) && !(source->patched >> i & 1))
            return false;
    }
    return !(cache_patched(&cpu->cache, real, source->length) & ~source->patched) &&
           !cache_may_stop(cpu, real, source->text);
}

static bool fits(const struct cpu *cpu, const struct region *region, const struct entry *entry)
{
    for (unsigned i = 0; i < region->source_count; i++) {
        if (!is_present(cpu, &region->sources[i], block_of(entry->real)))
            return false;
    }
    return true;
}

struct region *catalog_recall(const struct catalog *catalog, const struct cpu *cpu,
                              const struct entry *entry, uint64_t *steps)
{
    struct region *region = catalog->versions[version_bucket(entry->address)];
    for (unsigned seen = 0, tried = 0; region && seen < LONGEST_CHAIN && tried < MOST_VERSIONS;
         seen++, region = region->next) {
        if (region->address != entry->address || region->outdated)
            continue;
        *steps += region->source_count;
        if (fits(cpu, region, entry))
            return region;
        tried++;
    }
    return NULL;
}

void catalog_attach(struct catalog *catalog, struct cpu *cpu, struct entry *entry,
                    struct region *region)
{
    for (unsigned i = 0; i < region->source_count; i++) {
        const struct source *source = &region->sources[i];
        cache_mark_native(cpu, block_of(entry->real) + source->offset,
                          ((1U << source->length) - 1) & ~(unsigned)source->patched);
    }
    entry->region = region;
    if (!entry->listed) {
        entry->listed = true;
        entry->next_in_block = *list_of(catalog, entry->real);
        *list_of(catalog, entry->real) = entry;
    }
}

void catalog_detach(struct cpu *cpu, struct entry *entry)
{
    if (cpu->engine.jumps)
        memset(ways_for(&cpu->engine, entry->address), 0, sizeof(struct native_jumps));
    entry->former = entry->region;
    entry->region = NULL;
    entry->passes = entry->next_look = 0;
}

static bool depends_on(const struct region *region, uint32_t from, uint32_t to, uint64_t *steps)
{
    if (region->sources[0].offset >= to ||
        region->sources[region->source_count - 1].offset + (uint32_t)INSTRUCTION_MOST_BYTES <= from)
        return false;
    *steps += region->source_count;
    for (unsigned i = 0; i < region->source_count && region->sources[i].offset < to; i++) {
        const struct source *source = &region->sources[i];
        for (uint32_t at = source->offset; at < source->offset + source->length; at++) {
            if (at >= from && at < to && !(source->patched >> (at - source->offset) & 1))
                return true;
        }
    }
    return false;
}

uint64_t catalog_overwritten(struct catalog *catalog, struct cpu *cpu, uint32_t real,
                             uint32_t length)
{
    uint32_t from = real & BLOCK_OFFSET;
    uint64_t steps = 0;
    for (struct entry **link = list_of(catalog, real), *entry; (entry = *link); steps++) {
        if (entry->region && block_of(entry->real) == block_of(real) &&
            depends_on(entry->region, from, from + length, &steps))
            catalog_detach(cpu, entry);
        entry->listed = entry->region;
        if (entry->listed)
            link = &entry->next_in_block;
        else
            *link = entry->next_in_block;
    }
    return steps;
}
