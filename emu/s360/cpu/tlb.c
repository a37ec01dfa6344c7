#include "emu/base/memory.h"
#include "emu/s360/cpu/cpu.h"

#define NO_TAG UINT32_MAX

enum {
    GROWTH = 4,
    MOST_ENTRIES = MACHINE_MOST_STORAGE / BLOCK_SIZE,
    MOST_BYTES = 1 << 20, /* of all a machine's tables; past it none grows */
};

_Static_assert(BLOCK_SIZE % sizeof(struct tlb_entry) == 0, "tlb_entry finds an offset by a shift");

const uint8_t tlb_no_marks[BLOCK_SIZE + sizeof(uint64_t)] = {0};

static size_t entry_count(const struct tlb_table *table)
{
    return table->tlb.entries ? table->tlb.mask / sizeof(struct tlb_entry) + 1 : 0;
}

static void drop(struct tlb_entry *entry)
{
    entry->fetch_tag = NO_TAG;
    entry->store_tag = NO_TAG;
}

static void free_table(struct tlb_table *table)
{
    memory_free(table->tlb.entries);
    memory_free(table->used);
    *table = (struct tlb_table){0};
}

static void make_table(struct tlb_table *table, size_t count)
{
    table->tlb.entries = memory_new(count, sizeof *table->tlb.entries);
    table->tlb.mask = (uint32_t)((count - 1) * sizeof *table->tlb.entries);
    table->used = memory_new(count, sizeof *table->used);
    for (size_t i = 0; i < count; i++)
        drop(&table->tlb.entries[i]);
}

void tlb_create(struct cpu *cpu, unsigned space)
{
    make_table(&cpu->tlbs[space], TLB_FEWEST_ENTRIES);
    cpu->tlb = cpu->tlbs[space].tlb;
}

void tlb_free_all(struct cpu *cpu)
{
    for (unsigned space = 0; space < TLB_SPACES; space++)
        free_table(&cpu->tlbs[space]);
    cpu->tlb = (struct tlb){0};
}

size_t tlb_private_bytes(const struct cpu *cpu)
{
    size_t entries = 0;
    for (unsigned space = 0; space < TLB_SPACES; space++)
        entries += entry_count(&cpu->tlbs[space]);
    return entries * (sizeof(struct tlb_entry) + sizeof(uint16_t));
}

static void note_displacement(struct cpu *cpu, struct tlb_table *table)
{
    size_t count = entry_count(table);
    if (++table->displaced < count)
        return;
    table->displaced = 0;
    if (count == MOST_ENTRIES || tlb_private_bytes(cpu) >= MOST_BYTES)
        return;
    bool current = cpu->tlb.entries == table->tlb.entries;
    free_table(table);
    make_table(table, count * GROWTH);
    if (current)
        cpu->tlb = table->tlb;
}

void tlb_enter(struct cpu *cpu, unsigned space, uint32_t address, uint32_t real, enum access access)
{
    struct tlb_table *table = &cpu->tlbs[space];
    uint32_t tag = block_of(address);
    uint32_t former = tlb_tag(&table->tlb, address, ACCESS_FETCH);
    if (former != NO_TAG && block_of(former) != tag)
        note_displacement(cpu, table);

    struct tlb_entry *entry = tlb_entry(&table->tlb, address);
    real = block_of(real);
    unsigned watched = cpu->watch.references ? watch_block(&cpu->watch, tag, real, entry) : 0;
    if (UNLIKELY(tag == 0) && cpu_protects_low_storage(cpu)) {
        entry->first_watched = 0;
        if (!watched || entry->last_watched < LOW_PROTECTED_END)
            entry->last_watched = LOW_PROTECTED_END - 1;
        watched |= ACCESS_STORE;
    }
    if (!entry->marks)
        table->used[table->used_count++] = (uint16_t)(entry - table->tlb.entries);
    if (access & ACCESS_STORE)
        entry->store_tag = tag | (watched ? TLB_WATCHED : 0);
    else if (block_of(entry->store_tag) != tag)
        entry->store_tag = NO_TAG;
    entry->fetch_tag = tag | (watched & ACCESS_FETCH ? TLB_WATCHED : 0);
    entry->bytes = (uintptr_t)storage_bytes(&cpu->storage, real) - tag;
    entry->marks = (uintptr_t)cache_marks(&cpu->cache, real) - tag;
    entry->real = real;
}

static void purge_from(struct cpu *cpu, unsigned first_space)
{
    for (unsigned space = first_space; space < TLB_SPACES; space++) {
        struct tlb_table *table = &cpu->tlbs[space];
        while (table->used_count > 0) {
            struct tlb_entry *entry = &table->tlb.entries[table->used[--table->used_count]];
            drop(entry);
            entry->marks = 0;
        }
    }
}

void tlb_purge_all(struct cpu *cpu)
{
    purge_from(cpu, 0);
}

void tlb_purge_translated(struct cpu *cpu)
{
    purge_from(cpu, TLB_TRANSLATED);
    cache_unlink(cpu);
}

void tlb_purge_block(struct cpu *cpu, uint32_t real)
{
    real = block_of(real);
    for (unsigned space = 0; space < TLB_TRANSLATED; space++) {
        if (cpu->tlbs[space].used_count > 0)
            drop(tlb_entry(&cpu->tlbs[space].tlb, real));
    }
    for (unsigned space = TLB_TRANSLATED; space < TLB_SPACES; space++) {
        const struct tlb_table *table = &cpu->tlbs[space];
        for (uint32_t i = 0; i < table->used_count; i++) {
            struct tlb_entry *entry = &table->tlb.entries[table->used[i]];
            if (entry->real == real)
                drop(entry);
        }
    }
}

void tlb_purge_address(struct cpu *cpu, uint32_t address)
{
    for (unsigned space = 0; space < TLB_SPACES; space++) {
        if (cpu->tlbs[space].used_count > 0)
            drop(tlb_entry(&cpu->tlbs[space].tlb, address));
    }
}
